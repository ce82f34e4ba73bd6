"""`slra-cy compare`: one script on the original package and on this one, side by side."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from slra_cy.mex_shim.comparison import Call

HEADINGS = (
    ("", "", "cost:", "", "iterations:", "", "seconds:", "", "relative"),
    ("call", "function", "original", "slra-cy", "original", "slra-cy", "original", "slra-cy", "change in ph"),
)


def _figure(call: "Call | None", field: str, form: str) -> str:
    if call is not None and call.error:
        return "failed" if field == "cost" else "-"
    return "-" if call is None or math.isnan(getattr(call, field)) else format(getattr(call, field), form)


def _row(number: int, original: "Call | None", ours: "Call | None") -> tuple[str, ...]:
    from slra_cy.mex_shim.comparison import ph_difference

    calls = (original, ours)
    functions = " / ".join(dict.fromkeys(call.function for call in calls if call))
    forms = {"cost": ".9g", "iterations": ".0f", "seconds": ".3f"}
    figures = [_figure(call, field, form) for field, form in forms.items() for call in calls]
    difference = ph_difference(original, ours) if original and ours else math.nan
    return str(number), functions, *figures, "-" if math.isnan(difference) else f"{difference:.1e}"


@click.command()
@click.argument("script", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--original",
    required=True,
    envvar="SLRA_ORIGINAL",
    show_envvar=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder of the original package, built for Octave.",
)
@click.option(
    "--seed", type=click.IntRange(0, 2**32 - 1), default=0, show_default=True, help="For both runs."
)
def compare(script: Path, original: Path, seed: int) -> None:
    """Run an Octave script on the original package and on this one.

    Prints the cost, iterations and time of each call of slra, ident or another solver, and how far
    the two approximations differ. The script runs twice, in its own folder, and does not pause.
    The exit status is 1 if it stops with an error on this package.
    """
    from slra_cy.compat.bridge.build import HostError
    from slra_cy.mex_shim import comparison

    try:
        runs = comparison.compare(script, original, seed)
    except (HostError, OSError) as error:
        raise click.ClickException(str(error)) from error

    rows = [_row(number, *pair) for number, pair in enumerate(comparison.paired(*runs), 1)]
    widths = [max(map(len, column)) for column in zip(*HEADINGS, *rows, strict=True)]
    for row in [*HEADINGS, *rows] if rows else []:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    if not rows:
        click.echo("The script called no solver.")
    for package, run in zip(("the original", "slra-cy"), runs, strict=True):
        for number, call in enumerate(run.calls, 1):
            if call.error:
                click.echo(f"Call {number} failed on {package}: {call.error}")
        if run.error:
            click.echo(f"The script stopped on {package}: {run.error.splitlines()[0]}")
    if runs[1].error:
        raise SystemExit(1)
