"""What a command has found, and its delivery: progress, a summary or JSON, a file and a figure."""

import contextlib
import json
import math
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from ..checks import Array
from ..files.series import Series
from ..files.table import abridged
from ..files.write import write_result
from ..models.storage import replacing
from ..plot import figures
from ..results import BaseResult, Callback

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NOT_CONVERGED = 3
_QUIET_SECONDS = 0.5  # work that is over by then shows no progress


@dataclass(frozen=True)
class Destinations:
    """Where the user wants the result."""

    as_json: bool
    output: Path | None
    plot: Path | None


@dataclass
class Report:
    """One result in each of its forms.

    Attributes
    ----------
    result : BaseResult
        Every form gives its `cost`, `iterations`, `converged` and `message`.
    summary : dict
        The lines of the summary, by their labels.
    facts : dict
        The JSON object's other keys, which MAT and NPZ files hold too.
    arrays : dict
        What MAT and NPZ files hold besides, or in another form.
    columns : list
        The names and values of a CSV file's columns.
    draw : callable
        Fills an empty figure.
    """

    result: BaseResult
    summary: dict[str, str]
    facts: dict[str, Any]
    arrays: dict[str, Any]
    columns: list[tuple[str, Array]]
    draw: Callable[["Figure"], None]

    def deliver(self, to: Destinations) -> None:
        """Write the files, print the result, and exit with the status that it deserves."""
        result = self.result
        facts = {key: getattr(result, key) for key in ("cost", "iterations", "converged", "message")}
        facts |= self.facts
        if to.output:
            write_result(to.output, self.columns, facts | self.arrays)
        if to.plot:
            figure = figures.matplotlib("figure").Figure(layout="constrained")
            self.draw(figure)
            with replacing(to.plot) as file:
                figure.savefig(file, format=to.plot.suffix[1:].lower(), dpi=130)
        if to.as_json:
            click.echo(json.dumps(plain(facts), allow_nan=False))
        else:
            lines = self.summary | {
                "cost": f"{result.cost:.10g}",
                "iterations": str(result.iterations),
                "result": result.message,
                "wrote": ", ".join(click.format_filename(path) for path in (to.output, to.plot) if path),
            }
            echo_labelled(lines)
        if not result.converged:
            warn(result.message)
            sys.exit(NOT_CONVERGED)


def plain(value: Any) -> Any:
    """`value` in JSON's types: null for NaN and Inf, and the parts of complex numbers apart."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind == "c":
            return {"real": plain(value.real), "imag": plain(value.imag)}
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def echo_labelled(lines: dict[str, str]) -> None:
    """Print texts beside their labels, leaving out the empty ones."""
    width = max(map(len, lines)) + 2
    for label, text in lines.items():
        if text:
            click.echo(label.ljust(width) + text.replace("\n", "\n" + " " * width))


def warn(message: str) -> None:
    """Print a warning on standard error."""
    click.echo(f"Warning: {message}", err=True)


def counted(count: int, noun: str) -> str:
    """Such as '1 sample' and '1,000 samples'."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def describe_samples(names: Sequence[str], values: Array) -> str:
    """Which columns were read, and how many samples they hold and lack."""
    missing = int(np.isnan(values).sum())
    return f"{abridged(names)}: {counted(len(values), 'sample')}" + f", {missing:,} missing" * bool(missing)


def describe_poles(poles: Array, real: bool, most: int = 8) -> str:
    """A line for each pole or conjugate pair, the slowest first, with the period of its oscillation."""
    lines = []
    for pole in sorted(poles[poles.imag >= 0] if real else poles, key=lambda z: -abs(z)):
        line = f"{pole.real: .4f}"
        if pole.imag:
            sign = "±" if real else "+-"[int(pole.imag < 0)]
            period = 2 * np.pi / abs(np.angle(pole))
            line += f" {sign} {abs(pole.imag):.4f}i  (modulus {abs(pole):.4f}, period {period:.4g} samples)"
        lines.append(line)
    return "\n".join(lines[:most] + [f" and {len(lines) - most} more"] * (len(lines) > most))


@contextlib.contextmanager
def progress(activity: str) -> Iterator[Callback | None]:
    """Show on a terminal how long the work has taken. Gives a callback that adds the iteration and cost."""
    if not sys.stderr.isatty():
        yield None
        return

    from tqdm import tqdm

    done = threading.Event()
    with tqdm(
        desc=activity, delay=_QUIET_SECONDS, leave=False, miniters=1, bar_format="{desc}: {elapsed}{postfix}"
    ) as bar:

        def tick() -> None:
            while not done.wait(0.2):
                bar.update()

        def show(iteration: int, cost: float, kernel: Array) -> None:
            bar.set_postfix_str(f"iteration {iteration}, cost {cost:.8g}", refresh=False)

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield show
        finally:
            done.set()
            clock.join()


def draw_overview(figure: "Figure", series: Series, fitted: Array, below: int) -> list[Any]:
    """Draw the fit of each variable, and return the axes of a row of smaller plots under them."""
    shown = slice(figures.MAX_PANELS)
    names = series.names[shown]
    height = 0.8 + 2 * len(names)
    figure.set_size_inches(11, height + 3.4)
    upper, lower = figure.subfigures(2, height_ratios=[height, 3.4], squeeze=False).flat
    panels = list(upper.subplots(len(names), sharex=True, squeeze=False).flat)
    figures.fit(series.values[:, shown], fitted[:, shown], times=series.times, names=names, ax=panels)
    panels[-1].set_xlabel(series.time_name, parse_math=False)
    return list(lower.subplots(1, below))
