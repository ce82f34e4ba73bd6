"""`slra-cy compare`: one script on the original package and on this one, side by side."""

import json
import math
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .report import counted, plain

if TYPE_CHECKING:
    from slra_cy.mex_shim.records import Call, Run
    from slra_cy.mex_shim.verdicts import Pair

CHECK_FAILED = 3
PACKAGES = ("the original", "slra-cy")
FIGURES = {"cost": ".9g", "iterations": ".0f", "seconds": ".3f"}


def _figure(call: "Call | None", field: str) -> str:
    if call is not None and call.error:
        return "failed" if field == "cost" else "-"
    return (
        "-"
        if call is None or math.isnan(getattr(call, field))
        else format(getattr(call, field), FIGURES[field])
    )


def _print_table(pairs: list["Pair"]) -> None:
    outputs = ["ph", *(name for name in ("sysh", "xini") if any(name in pair.changes for pair in pairs))]
    rows = [
        [
            "",
            "",
            *(text for field in FIGURES for text in (f"{field}:", "")),
            "change in:",
            *[""] * len(outputs),
        ],
        ["call", "function", *["original", "slra-cy"] * len(FIGURES), *outputs, "verdict"],
    ]
    for number, pair in enumerate(pairs, 1):
        figures = [_figure(call, field) for field in FIGURES for call in (pair.original, pair.ours)]
        changes = [f"{pair.changes[name]:.1e}" if name in pair.changes else "-" for name in outputs]
        rows.append([str(number), pair.function, *figures, *changes, pair.verdict])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def _print_report(pairs: list["Pair"], runs: tuple["Run", "Run"], verdict: str) -> None:
    if pairs:
        _print_table(pairs)
    for number, pair in enumerate(pairs, 1):
        if pair.reason:
            click.echo(f"Call {number}: {pair.reason}.")
        for package, call in zip(PACKAGES, (pair.original, pair.ours), strict=True):
            if call and call.error:
                click.echo(f"Call {number} failed on {package}: {call.error}")
    for package, run in zip(PACKAGES, runs, strict=True):
        if run.error:
            click.echo(f"The script stopped on {package}: {run.error.splitlines()[0]}")
    if not pairs:
        click.echo("The script called no solver.")
    counts = ", ".join(f"{count} {each}" for each, count in Counter(pair.verdict for pair in pairs).items())
    calls = counted(len(pairs), "call") + " before the script stopped" * any(run.error for run in runs)
    click.echo(f"Verdict: {verdict}" + f" ({calls}: {counts})" * bool(pairs))


def _facts(pairs: list["Pair"], runs: tuple["Run", "Run"], verdict: str) -> dict[str, Any]:
    def figures(call: "Call | None") -> dict[str, Any] | None:
        return (
            {field: getattr(call, field) for field in FIGURES} | {"error": call.error or None}
            if call
            else None
        )

    calls = [
        {
            "function": pair.function,
            "verdict": pair.verdict,
            "reason": pair.reason or None,
            "original": figures(pair.original),
            "ours": figures(pair.ours),
            "changes": pair.changes,
        }
        for pair in pairs
    ]
    stopped = {"original": runs[0].error or None, "ours": runs[1].error or None}
    return {"verdict": verdict, "calls": calls, "stopped": stopped}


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
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object in place of the table.")
@click.option(
    "--check", is_flag=True, help="Exit with status 3 unless the verdict is 'same' or 'ours lower'."
)
def compare(script: Path, original: Path, seed: int, as_json: bool, check: bool) -> None:
    """Run an Octave script on the original package and on this one.

    Prints the cost, iterations and time of each call of slra, ident or another solver, how far the
    two answers differ, and a verdict. The script runs twice, in its own folder, and neither pauses
    nor draws. The exit status is 1 if it stops with an error on this package.
    """
    from slra_cy.compat.bridge.build import HostError
    from slra_cy.mex_shim import comparison
    from slra_cy.mex_shim.verdicts import Verdict, overall, paired

    try:
        runs = comparison.compare(script, original, seed)
    except (HostError, OSError) as error:
        raise click.ClickException(str(error)) from error

    pairs = paired(*runs)
    verdict = overall(pairs, *runs)
    if as_json:
        click.echo(json.dumps(plain(_facts(pairs, runs, verdict)), allow_nan=False))
    else:
        _print_report(pairs, runs, verdict)
    if runs[1].error:
        raise SystemExit(1)
    if check and verdict not in (Verdict.SAME, Verdict.LOWER):
        raise SystemExit(CHECK_FAILED)
