"""A million rows of text, from the file to the checked series, against `numpy.loadtxt`."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from slra_cy.files.read import read_table
from slra_cy.files.series import take_series
from slra_cy.files.table import ReadOptions

ROWS, TURNS = 10**6, 5


def files() -> Iterator[tuple[str, str, str, dict[str, Any]]]:
    """A name, the text, the text that `loadtxt` gets if it cannot read that, and its keywords."""
    rng, k = np.random.default_rng(0), np.arange(ROWS)
    t, u, y = (np.char.mod("%.6f", each) for each in (k / 1000, *rng.standard_normal((2, ROWS))))

    def text(header: str, *columns: Any) -> str:
        return "\n".join([header, *map(",".join, zip(*columns, strict=True)), ""])

    yield "one column", text("y", y), "", {}
    yield "time and one column", text("t,y", t, y), "", {}
    yield "time and two columns", (three := text("t,u,y", t, u, y)), "", {}
    yield (
        "17 digits, spaces",
        text("u y", *(map(repr, each.tolist()) for each in rng.random((2, ROWS)))).replace(",", " "),
        "",
        {"delimiter": None},
    )
    yield "semicolons and decimal commas", three.replace(",", ";").replace(".", ","), three, {}
    gaps = rng.random(ROWS) < 0.01
    yield (
        "1% empty cells",
        text("t,u,y", t, u, np.where(gaps, "", y)),
        text("t,u,y", t, u, np.where(gaps, "nan", y)),
        {},
    )
    dates = (np.datetime64("2024-01-01T00:00:00") + k).astype(str)
    yield "ISO dates and two columns", text("date,u,y", dates, u, y), "", {"dtype": "M8[s],f8,f8"}


def ours(path: Path) -> Any:
    return take_series(read_table(str(path), ReadOptions()), ReadOptions()).values


def seconds(read: Callable[[], Any]) -> float:
    start = time.perf_counter()
    assert len(read()) == ROWS
    return time.perf_counter() - start


def peak(read: Callable[[], Any]) -> int:
    tracemalloc.start()
    read()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, plain = Path(folder, "ours.csv"), Path(folder, "plain.csv")
        for name, text, cleaned, keywords in files():
            path.write_text(text)
            plain.write_text(cleaned or text)
            sides = (
                partial(ours, path),
                partial(np.loadtxt, plain, **{"delimiter": ",", "skiprows": 1} | keywords),
            )
            own, other = np.min([list(map(seconds, sides)) for _ in range(TURNS)], axis=0)
            memory = peak(sides[0]) / peak(sides[1])
            print(
                f"{name:32}{own:5.2f} s, {own / other:.1f} times the time and {memory:.1f} times the memory"
            )


if __name__ == "__main__":
    main()
