"""What a command has found, and its delivery: progress, a summary or JSON, a file and a figure."""

import contextlib
import json
import math
import re
import sys
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from ..checks import Array
from ..files.write import write_result
from ..models.storage import Saved, replacing
from ..plot.axes import matplotlib
from ..results import BaseResult, Callback

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NOT_CONVERGED = 3
_COMMANDS = {"fit_system": "slra-cy system", "fit_exponentials": "slra-cy approximate"}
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
    result : BaseResult or None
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
    saved : Saved or None
        A model, which MAT and NPZ files hold for `simulate`.
    """

    result: BaseResult | None
    summary: dict[str, str]
    facts: dict[str, Any]
    arrays: dict[str, Any]
    columns: list[tuple[str, Array]]
    draw: Callable[["Figure"], None]
    saved: Saved | None = None

    def deliver(self, to: Destinations) -> None:
        """Write the files, print the result, and exit with the status that it deserves."""
        result = self.result
        keys = ("cost", "iterations", "converged", "message") if result else ()
        facts = {key: getattr(result, key) for key in keys} | self.facts
        if to.output:
            write_result(to.output, self.columns, facts | self.arrays, self.saved)
        if to.plot:
            figure = matplotlib("figure").Figure(layout="constrained")
            self.draw(figure)
            with replacing(to.plot) as file:
                figure.savefig(file, format=to.plot.suffix[1:].lower(), dpi=130)
        if to.as_json:
            click.echo(json.dumps(plain(facts), allow_nan=False))
        else:
            lines = dict(self.summary)
            if result:
                lines |= {"cost": f"{result.cost:.10g}", "iterations": str(result.iterations)}
                lines["result"] = as_typed(result.message)
            lines["wrote"] = ", ".join(click.format_filename(path) for path in (to.output, to.plot) if path)
            click.echo(labelled(lines))
        if result and not result.converged:
            warn(as_typed(result.message))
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


def labelled(lines: dict[str, str]) -> str:
    """Texts beside their labels, without the empty ones."""
    shown = {label: text for label, text in lines.items() if text}
    width = max(map(len, shown)) + 2
    return "\n".join(
        label.ljust(width) + re.sub("\n(?=.)", "\n" + " " * width, text) for label, text in shown.items()
    )


def warn(message: str) -> None:
    """Print a warning on standard error."""
    click.echo(f"Warning: {message}", err=True)


def as_typed(message: str, command: click.Command | None = None) -> str:
    """A message of the library, with options for its keywords, and commands for its functions."""
    context = click.get_current_context(silent=True)
    params = command.params if command else context.command.params if context else []
    options = {each.name: each for each in params if isinstance(each, click.Option)}

    def typed(match: re.Match[str]) -> str:
        name, value = match[1], match[2]
        if name not in options or not (value or "_" in name):
            return _COMMANDS.get(match[0], match[0])
        flag, opposites = options[name].opts[-1], options[name].secondary_opts
        if value == "False":
            return opposites[-1] if opposites else match[0]
        return flag if value in (None, "True") else flag + " " + value.strip('"')

    return re.sub(r"""\b([a-z_]+)\b(?:=("[\w-]+"|\w+))?""", typed, message)


def counted(count: int, noun: str) -> str:
    """Such as '1 sample' and '1,000 samples'."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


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
