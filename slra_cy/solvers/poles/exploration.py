"""The search over poles: a first estimate, then swaps, and further moves only where those leave a doubt."""

import contextlib
import itertools
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from ... import checks
from ...blas import single_threaded_blas
from ...checks import Array
from ...errors import InputError
from ...kernels.poles.subspace import Subspace
from ...models.recurrence import poles_of
from ...results import Result
from ...structures import MosaicHankel
from ..kernel.variable_projection import Projection
from ..problem import Problem
from ..search import PARTS, ROUGH, Move, Search, Settings
from ..svd import svd_start
from .descent import Fit, PoleProblem
from .families import whole
from .modes import Modes, Refit
from .records import Records
from .swaps import Swaps

_BUDGET, _BUDGET_A_POLE = 100, 40  # iterations: enough for a ladder from rank 1, and a few swaps of each mode
MEAN_ROUNDING = 1e-14  # of the data's squared norm, from which the cost of the mean is a difference
LONG = 2**14  # samples, beyond which the search is made on a part and on block averages
_AVERAGES = 2**10  # that a long record is shortened to, for its slow modes
_CHEAP_KERNEL = 10**5  # samples × rank², up to which the kernel form's own start is tried


def budget(rank: int) -> int:
    """For the moves with so many free poles."""
    return _BUDGET + _BUDGET_A_POLE * rank


def new_subspace(records: Records, order: int) -> Subspace | None:
    """With matrices half as tall as most records are long; None if all are too short for so many poles."""
    lengths = records.lengths[records.chosen]
    rows = max((int(lengths[(len(lengths) - 1) // 2]) + 1) // 2, order + 1)
    if not len(used := records.chosen[lengths >= rows]):
        return None
    scales = np.sqrt(records.weights[used] / records.weights[used].max())
    return Subspace(records.starts[used], records.lengths[used], scales, rows, order, records.is_complex)


def new_search(problem: PoleProblem, settings: Settings, rank: int) -> Search[Fit]:
    """With the budget for so many free poles."""
    return Search(settings, budget(rank), problem.records.exact_cost)


def explore(
    search: Search[Fit], problem: PoleProblem, rank: int, start: Array | None = None, name: str = "given"
) -> None:
    """Search for so many free poles, from a given start or from the first estimate of least cost."""
    if (size := 8.0 * problem.records.p.size * (rank + len(problem.known))) > checks.MEMORY_LIMIT:
        raise InputError(
            "rank",
            f"gives a Jacobian of {size / 1e9:.3g} GB for every step to sweep; lower it, or use less data",
        )
    moves = Moves(search, problem)
    with single_threaded_blas() if problem.records.p.size * rank > 2000 else contextlib.nullcontext():
        name, poles = (name, start) if start is not None else moves.first_estimate(rank)
        search.attempt(name, partial(problem.descend, poles))
        if search.has_answer and rank:
            search.explore(moves.all(), doubts=True)


def best_poles(problem: PoleProblem, settings: Settings, rank: int) -> Array:
    """The winner of a search of its own."""
    search = new_search(problem, settings, rank)
    explore(search, problem, rank)
    return search.best.poles


class Moves:
    """Starts for a search, and the short descents at other ranks that lead to them."""

    def __init__(self, search: Search[Fit], problem: PoleProblem) -> None:
        self.search, self.problem, self.records = search, problem, problem.records
        self._limits = search.settings.rough_limits()

    @cached_property
    def modes(self) -> Modes:
        return Modes(self.problem)

    def first_estimate(self, rank: int) -> tuple[str, Array]:
        """The estimate of least cost; or a polynomial, if the mean costs less than that."""
        problem = self.problem
        mean = max(self.records.means()[1], MEAN_ROUNDING * self.records.squared_norm)
        estimates = [(problem.value(poles), name, poles) for name, poles in self.estimates(rank)]
        cost, name, poles = min(estimates, key=lambda each: each[0], default=(np.inf, "", None))
        return (name, poles) if poles is not None and cost <= mean else ("polynomial", np.ones(rank, complex))

    def estimates(self, rank: int) -> Iterator[tuple[str, Array]]:
        """What the signal subspace shows; for a long record, the best poles of a part and of its averages."""
        problem, records, settings = self.problem, self.records, self.search.settings
        if not rank or records.longest <= rank + len(problem.known):
            return
        if records.longest <= max(LONG, 4 * PARTS * rank):
            yield "subspace", self.subspace(rank)
            if (even := records.evened()) is not None:  # light samples may be as good as the others
                yield "subspace", Moves(self.search, problem.on(even)).subspace(rank)
            return
        settings = settings.for_start(settings.effort, None)
        yield "part", best_poles(problem.on(records.part(PARTS)), settings, rank)
        if records.longest >= _AVERAGES * (block := records.longest // max(_AVERAGES, 4 * rank)) > 0:
            slow = PoleProblem(records.averaged(block), problem.family, problem.known**block)
            poles = best_poles(slow, settings.for_start(), rank)
            poles = poles if problem.is_complex else np.where(poles.imag == 0, abs(poles), poles)
            yield "lower rate", problem.allowed(poles ** (1 / block))

    def subspace(self, rank: int, fit: Array | None = None) -> Array:
        """ESPRIT's poles, less the nearest to each known one. `fit` fills the gaps."""
        records, known, is_complex = self.records, self.problem.known, self.problem.is_complex
        if (subspace := new_subspace(records, rank + len(known))) is None:
            return np.ones(rank, complex)
        poles = subspace.poles(records.filled(fit))
        for pole in known:
            poles = np.delete(poles, abs(poles - pole).argmin())
        if len(known) and not is_complex:  # one of a pair that has lost its partner becomes real
            is_paired = np.isin(poles.conj(), poles)
            poles = np.where(is_paired, poles, poles.real)
        return self.problem.allowed(poles)

    def rough(self, poles: Array) -> Fit:
        """A few steps, at any rank."""
        fit = self.problem.descend(poles, self._limits)
        assert isinstance(fit, Fit)
        self.search.charge(fit.iterations + 1)
        return fit

    def move(self, name: str, poles: Array) -> Move[Fit]:
        return Move(name, partial(self.problem.descend, poles))

    def all(self) -> Iterator[Move[Fit]]:
        """Swaps until none helps; then, while in doubt, one further move, and swaps again if it wins."""
        search, further = self.search, self.further()
        settled, is_thorough = None, search.settings.effort == "thorough"
        swaps = Swaps(self.modes, len(search.best.poles), is_thorough, self.rough)
        while True:
            if (best := search.best) is not settled:
                if not swaps.are_worthwhile(best):
                    return
                for poles in swaps.starts():
                    yield self.move("swapped", poles)
                    if search.best is not best:
                        break
                settled = best
            elif swaps.is_doubtful and self.records.longest <= LONG:
                yield next(further)
            else:
                return

    def further(self) -> Iterator[Move[Fit]]:
        """Starts that owe less and less to the best fit, and then random changes to it without end."""
        search, problem, records = self.search, self.problem, self.records
        rank = len(search.best.poles)
        if records.roots is not None:
            problem.value(search.best.poles)
            yield self.move("subspace", self.subspace(rank, problem.cost.fitted()))
        yield self.move("polynomial", np.ones(rank, complex))
        yield self.move("grown", self.ladder(rank)[-1].poles)
        if (higher := rank + 4 + rank // 4) + len(problem.known) < records.longest // 2:
            yield self.move("shrunk", self.shrunk(self.rough(self.subspace(higher)), rank))
        if records.p.size * rank**2 <= _CHEAP_KERNEL and not len(problem.known):
            with contextlib.suppress(InputError):
                yield self.move("kernel", self.by_kernel(rank))
        for round_ in itertools.count():
            yield self.move("random", self.shaken(search.best.poles, round_))

    def ladder(self, rank: int) -> list[Fit]:
        """A rough fit at each rank from 0, each grown from those below it."""
        return list(itertools.islice(self.rungs(), rank + 1))

    def rungs(self) -> Iterator[Fit]:
        """The fits of `ladder`, without end. No cost is above the one before."""
        fit = self.rough(np.zeros(0, complex))
        starts: dict[int, list[Array]] = {}
        while True:
            yield fit
            rank = len(fit.poles) + 1
            for addition in self.modes.additions(fit.poles, Refit.AMPLITUDES):
                starts.setdefault(len(addition.poles), []).append(addition.poles)
            fit = min(map(self.rough, starts.pop(rank)), key=lambda each: each.cost)

    def shrunk(self, fit: Fit, rank: int) -> Array:
        """Drop the mode that is worth least, for each of its poles, until so many poles are left."""
        while (excess := len(fit.poles) - rank) > 0:
            counts = (1,) if self.problem.is_complex or excess == 1 else (1, 2)
            ways = [
                (way.size / n, way.poles) for n in counts for way in self.modes.removals(fit.poles, n)[:1]
            ]
            fit = self.rough(min(ways, key=lambda way: way[0])[1])
        return fit.poles

    def by_kernel(self, rank: int) -> Array:
        """The poles of a few steps in the kernel form, whose basins are not those of the poles."""
        records = self.records
        structure = MosaicHankel(rank + 1, records.sizes - rank)
        problem = Problem(records.p, structure, rank, records.element_weights())
        found = Projection(problem, None).descend(svd_start(problem), self._limits)
        assert isinstance(found, Result)
        self.search.charge(ROUGH)
        return self.problem.allowed(poles_of(found.kernel))

    def shaken(self, poles: Array, round_: int) -> Array:
        """In turn: a few modes, mostly weak ones, replaced by the residual's; or by random ones; or all."""
        problem, random, rank = self.problem, self.search.random, len(poles)
        modes, losses = self.modes.losses(poles)
        order = np.argsort(
            np.argsort(np.argsort(losses)) * random.random(len(modes)) + random.random(len(modes))
        )
        poles = whole(modes[order[random.integers(1, 4) :]], problem.is_complex)
        while (room := rank - len(poles)) > 0:
            if round_ % 2:
                poles = np.append(poles, self.random_mode(room))
            else:
                poles = self.rough(poles).poles
                fitting = [
                    each
                    for each in self.modes.additions(poles, Refit.AMPLITUDES, 3)
                    if len(each.poles) <= rank
                ]
                poles = fitting[random.integers(len(fitting))].poles
        return poles

    def random_mode(self, room: int) -> Array:
        """Of any frequency and any width, growing or not."""
        random, is_complex = self.search.random, self.problem.is_complex
        size = np.exp((-1, -1, 1)[random.integers(3)] * (2 * self.records.longest) ** -random.random())
        if is_complex or (room > 1 and random.random() < 0.7):
            pole = size * np.exp(1j * np.pi * random.uniform(-is_complex, 1))
        else:
            pole = size * (-1, 1)[random.integers(2)]
        return self.problem.allowed(whole(np.array([pole]), is_complex))
