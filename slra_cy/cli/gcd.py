"""`slra-cy gcd`: the nearest polynomials that have a common divisor."""

import re
from typing import TYPE_CHECKING

import click
import numpy as np

from ..applications.gcd import CommonDivisor, approximate_gcd
from ..checks import Array
from ..files.table import FileError, ReadOptions, Table, abridged
from ..plot.axes import MAX_PANELS
from .options import EFFORT, FILE, file_options, opened
from .report import Destinations, Report, progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@click.command()
@click.argument("file", type=FILE)
@click.option("-d", "--degree", type=click.IntRange(0), metavar="D", help="The degree of the divisor.")
@click.option(
    "--tolerance", type=float, metavar="T", help="In place of a degree: the highest within this distance."
)
@click.option(
    "--relative", is_flag=True, help="Measure each change against its coefficient, as physical units need."
)
@click.option(
    "--highest-first", is_flag=True, help="Read and write coefficients as MATLAB's roots takes them."
)
@click.option("--layout", type=click.Choice(["rows", "columns"]), help="What holds one polynomial.")
@click.option("-c", "--columns", multiple=True, metavar="COLUMNS", help="Names, numbers from 1 or ranges.")
@EFFORT
@click.option("--max-iterations", type=click.IntRange(0), metavar="N", help="The limit for each start.")
@file_options(samples=False)
def gcd(
    file: str,
    degree: int | None,
    tolerance: float | None,
    relative: bool,
    highest_first: bool,
    layout: str | None,
    columns: tuple[str, ...],
    effort: str,
    max_iterations: int | None,
    reading: ReadOptions,
    destinations: Destinations,
) -> None:
    """Find an approximate common divisor of polynomials.

    FILE holds a polynomial on each row, or in each column under a header, with the coefficients from
    the lowest degree up. Their lengths may differ.

    \b
    printf '5 -6 1\\n5.72 -6.3 1\\n' | slra-cy gcd - --degree 1
    """
    if (degree is None) == (tolerance is None):
        raise click.UsageError("Give either --degree or --tolerance.")
    with opened(file, reading) as table:
        names, given = _read(table, columns, layout, degree or 0)
    order = slice(None, None, -1 if highest_first else 1)
    given = [polynomial[order] for polynomial in given]
    with progress("dividing") as callback:
        found = approximate_gcd(
            given,
            degree,
            tolerance=tolerance,
            relative=relative,
            effort=effort,
            max_iterations=max_iterations,
            callback=callback,
        )
    _report(names, given, found, order).deliver(destinations)


def _read(
    table: Table, choices: tuple[str, ...], layout: str | None, degree: int
) -> tuple[list[str], list[Array]]:
    chosen = table.find("--columns", choices) or [
        i for i, column in enumerate(table.columns) if column.is_data and not _is_index(table, i)
    ]
    if not chosen:
        raise FileError("has no column of numbers")
    matrix = np.column_stack([table.numbers(i) for i in chosen])
    height, width = matrix.shape
    # The columns of a saved matrix are named x(1), x(2), ..., which says nothing of its layout.
    headed = any(table.columns[i].names and not table.name(i).endswith(")") for i in chosen)
    if layout is None and (height < width if headed else height > width > degree):
        raise FileError(
            f"may hold {height} polynomials in its rows or {width} in its columns; "
            "give --layout rows or columns"
        )
    if layout == "columns" or (layout is None and (headed or height > width)):
        names, parts = [table.name(i) for i in chosen], list(matrix.T)
    else:
        names, parts = [table.place(row) for row in range(height)], list(matrix)
    return names, [part[: np.flatnonzero(~np.isnan(part)).max(initial=0) + 1] for part in parts]


def _is_index(table: Table, index: int) -> bool:
    """Whether a column only numbers the rows, and has no name of a polynomial where the others have."""
    column = table.columns[index]
    if column.values is None or index or not table.columns[-1].names or (np.diff(column.values) != 1).any():
        return False
    return not column.names or bool(re.fullmatch("power|degree|index|[kin]", column.names[0], re.I))


def _report(names: list[str], given: list[Array], found: CommonDivisor, order: slice) -> Report:
    roots = np.roots(found.divisor[::-1]).astype(complex)
    condition = found.condition
    longest = max(map(len, found.polynomials))

    def padded(polynomials: list[Array]) -> Array:
        """One a column, with NaN below the shorter ones."""
        return np.column_stack([np.append(p[order], [np.nan] * (longest - len(p))) for p in polynomials])

    def draw(figure: "Figure") -> None:
        figure.set_size_inches(6.5, 6)
        ax = figure.subplots()
        for name, polynomial in zip(names[:MAX_PANELS], given, strict=False):
            if not np.isnan(polynomial).any():
                own = np.roots(polynomial[::-1])
                ax.plot(own.real, own.imag, "o", mfc="none", ms=9, label=name.replace("$", r"\$"))
        ax.plot(roots.real, roots.imag, "k+", ms=12, label="divisor")
        ax.set(xlabel="real part", ylabel="imaginary part", title="Roots")
        ax.set_aspect("equal", adjustable="datalim")
        ax.legend()

    return Report(
        found,
        summary={
            "data": abridged([f"{name} (degree {len(p) - 1})" for name, p in zip(names, given, strict=True)]),
            "degree": str(found.degree),
            "divisor": _listed(found.divisor[order])
            + f" ({'highest' if order.step < 0 else 'lowest'} degree first)",
            "roots": _listed(roots),
            "distance": f"{np.sqrt(found.cost):.6g}",
            "condition": f"{condition:.3g}",
        },
        facts={
            "degree": found.degree,
            "divisor": found.divisor[order],
            "roots": roots,
            "condition": condition,
            "names": names,
            "polynomials": [p[order] for p in found.polynomials],
            "cofactors": [p[order] for p in found.cofactors],
        },
        arrays={"polynomials": padded(found.polynomials), "cofactors": padded(found.cofactors)},
        columns=list(zip([*names, "divisor"], padded([*found.polynomials, found.divisor]).T, strict=True)),
        draw=draw,
    )


def _listed(numbers: Array) -> str:
    return abridged([f"{z:.6g}".replace("j", "i") if z.imag else f"{z.real:.6g}" for z in numbers])
