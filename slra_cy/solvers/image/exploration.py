"""The search in the image form. Its moves go by way of other ranks, and of what a fit leaves of the data."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...checks import Array
from ...kernels.image.defect import orthonormal_rows
from ..search import ROUGH, Limits, Move, Search
from .form import Estimate, Form, Found

BUDGET = 150  # iterations
_CLEAR = 0.5  # of the fit's least singular value: a residual under this holds nothing to take its place
_FAINT = 1e-5  # of the greatest singular value: exact data of a lower rank leave such directions
_RUNGS = 8  # of the ladder from rank 1, at most


def explore(search: Search[Found], form: Form, image0: Array | None) -> None:
    """Descend from the given image, or from the strongest directions of the data; then from moves."""
    moves = _Moves(search, form)
    if image0 is None:
        search.attempt("svd", moves.descent(partial(moves.grown_by, None, form.problem.rank)))
    else:
        search.attempt("given", moves.descent(partial(form.given, image0)))
    if search.has_answer and search.left and not search.is_stopped:
        best = search.best
        count = np.count_nonzero(best.fit.values > _FAINT * best.fit.values[0])
        if 0 < count < form.problem.rank:
            search.attempt(
                "lower rank", moves.descent(partial(form.rough, best.fit.image[:count], best.fit)), 1
            )
        search.explore(moves)


def from_image(form: Form, image: Array, limits: Limits) -> Found:
    """The descent from a random start."""
    return form.descend(form.restarted(orthonormal_rows(image)[0]), limits)


class _Moves:
    def __init__(self, search: Search[Found], form: Form) -> None:
        self.search, self.form, self.rank = search, form, form.problem.rank

    def __iter__(self) -> Iterator[Move[Found]]:
        """Until the residual holds nothing that compares with the fit's weakest direction."""
        search, form = self.search, self.form
        once = [("grown", self.grown), ("shrunk", self.shrunk)][self.rank == 1 :]
        kinds = itertools.chain(once, itertools.cycle([("swapped", self.swapped), ("random", self.random)]))
        for turn in itertools.count():
            best = search.best
            is_sound = best.status.converged and not form.is_wild(best.fit)
            if (
                is_sound
                and form.neglected(best.fit, 1, search.random).values[0] <= _CLEAR * best.fit.values[-1]
            ):
                return
            if is_sound or turn % 3 == 2:
                name, make = next(kinds)
                search.charge(ROUGH)
                yield Move(name, self.descent(make))
            else:
                search.charge(BUDGET / 4)
                yield Move("random", partial(from_image, form, self.random_image()))

    def descent(self, make: Callable[[], Estimate]) -> Callable[[Limits], Found]:
        return lambda limits: self.form.descend(make(), limits)

    def grown_by(self, fit: Estimate | None, count: int, dropped: int = 0) -> Estimate:
        """With so many of the strongest directions of what it leaves, in place of its weakest `dropped`."""
        image = self.form.neglected(fit, count, self.search.random).image
        if fit is not None:
            image = orthonormal_rows(np.vstack([fit.image[: len(fit.image) - dropped], image]))[0]
        return self.form.rough(image, fit)

    def grown(self) -> Estimate:
        """A few directions at a time, since gaps spread the strong ones over the weak."""
        first, *rungs = np.array_split(np.arange(self.rank), min(self.rank, _RUNGS))
        fit = self.grown_by(None, len(first))
        for rung in rungs:
            fit = self.grown_by(fit, len(rung))
        return fit

    def shrunk(self) -> Estimate:
        higher = self.grown_by(None, self.rank + 2 + self.rank // 4)
        return self.form.rough(higher.image[: self.rank], higher)

    def swapped(self) -> Estimate:
        """One direction, or a pair, which a real wave takes."""
        best = self.search.best.fit
        count = min(int(self.search.random.integers(1, 3)), len(best.image))
        return self.grown_by(best, count, count)

    def random(self) -> Estimate:
        return self.form.rough(orthonormal_rows(self.random_image())[0])

    def random_image(self) -> Array:
        return self.search.normal((self.rank, self.form.rows), self.form.problem.is_complex)
