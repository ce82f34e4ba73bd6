"""Stand-ins for a long record: a part, which shows the quick modes, and averages, for the slow ones."""

import itertools

import numpy as np

from ...checks import Array
from .plant import Plant

LONG = 2**13  # samples in a stand-in
_FEWEST = 64  # averages in an experiment that is worth keeping


def busiest_part(plant: Plant) -> Plant:
    """The stretches in which the inputs vary most, and the outputs are known."""
    pieces = [
        slice(start, min(start + LONG, last))
        for first, last in itertools.pairwise(plant.edges.tolist())
        for start in range(first, last, LONG)
    ]
    pieces.sort(key=lambda rows: -np.sum(plant.u[rows].std(axis=0)) * np.count_nonzero(plant.known[rows]))
    count = np.searchsorted(np.cumsum([rows.stop - rows.start for rows in pieces]), LONG) + 1
    return Plant.of([(plant.u[rows], _outputs(plant)[rows]) for rows in pieces[:count]])


def averaged(plant: Plant) -> tuple[Plant, int] | None:
    """The means of blocks of samples, and the length of a block; None if the experiments are too short."""
    block, records, y = -(-len(plant.y) // LONG), [], _outputs(plant)
    for first, last in itertools.pairwise(plant.edges.tolist()):
        if (count := (last - first) // block) >= _FEWEST:
            u, outputs = (
                each[first : first + count * block].reshape(count, block, -1) for each in (plant.u, y)
            )
            known = ~np.isnan(outputs)
            with np.errstate(invalid="ignore"):
                records.append((u.mean(axis=1), outputs.sum(axis=1, where=known) / known.sum(axis=1)))
    return (Plant.of(records), block) if any(np.isfinite(y).any() for _, y in records) else None


def _outputs(plant: Plant) -> Array:
    return plant.y if plant.roots is None else np.where(plant.known, plant.y, np.nan)
