"""The search over poles.

Its main move is a swap: add the strongest mode of the residual, descend, drop the mode that is then worth
least, and descend again. The same scan tells when to stop: if the residual holds nothing that compares with
the fit's weakest mode, no other poles can do better. Only where it does are there further moves.
"""

import contextlib
import itertools
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from ... import checks
from ...blas import single_threaded_blas
from ...checks import Array
from ...errors import InputError
from ...models.eigen import eigenvalues
from ...models.recurrence import are_alike, poles_of
from ...models.subspace import shift_matrix, signal_subspace
from ...results import Result
from ...structures import MosaicHankel
from ..kernel.variable_projection import Projection
from ..problem import Problem
from ..search import PARTS, ROUGH, Limits, Move, Search, Settings
from ..svd import svd_start
from .descent import Fit, PoleProblem
from .families import whole
from .modes import Change, Modes, Refit, noise_gain

_BUDGET, _BUDGET_A_POLE = 100, 40  # iterations: enough for a ladder from rank 1, and a few swaps of each mode
_ROUGH_GAIN = 1e-4  # of the cost: what a step must promise in a descent that only makes a start
_NO_SWAP = 0.07  # of the weakest mode's loss: swaps were seen to succeed from a gain of 0.25, and not below
_RIVAL = 0.2  # of that loss: from this gain on, quite other poles may do as well
_SLIGHT = 0.1  # of the cost: a smaller gain is not worth further moves, if white noise would offer as much
_MEAN_ROUNDING = 1e-14  # of the data's squared norm, from which the cost of the mean is a difference
_LONG = 2**14  # samples, beyond which the search is made on a part and on block averages
_AVERAGES = 2**10  # that a long record is shortened to, for its slow modes
_CHEAP_KERNEL = 10**5  # samples × rank², up to which the kernel form's own start is tried


def new_search(problem: PoleProblem, settings: Settings, rank: int) -> Search[Fit]:
    """With the budget for so many free poles."""
    return Search(settings, _BUDGET + _BUDGET_A_POLE * rank, problem.records.exact_cost)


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
        self._limits = Limits(search.settings.for_start().max_iterations)

    @cached_property
    def modes(self) -> Modes:
        return Modes(self.problem)

    def first_estimate(self, rank: int) -> tuple[str, Array]:
        """The estimate of least cost; or a polynomial, if the mean costs less than that."""
        problem = self.problem
        mean = max(self.records.means()[1], _MEAN_ROUNDING * self.records.squared_norm)
        estimates = [(problem.value(poles), name, poles) for name, poles in self.estimates(rank)]
        cost, name, poles = min(estimates, key=lambda each: each[0], default=(np.inf, "", None))
        return (name, poles) if poles is not None and cost <= mean else ("polynomial", np.ones(rank, complex))

    def estimates(self, rank: int) -> Iterator[tuple[str, Array]]:
        """What the signal subspace shows; for a long record, the best poles of a part and of its averages."""
        problem, records, settings = self.problem, self.records, self.search.settings
        if not rank or records.longest <= rank + len(problem.known):
            return
        if records.longest <= max(_LONG, 4 * PARTS * rank):
            yield "subspace", self.subspace(rank)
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
        lengths = records.lengths[records.chosen]
        rows = max((int(lengths[(len(lengths) - 1) // 2]) + 1) // 2, rank + len(known) + 1)
        count = int(np.count_nonzero(lengths >= rows))
        if not count:
            return np.ones(rank, complex)
        table = records.filled(fit)[:count]
        if count == 1 and lengths[0] == 2 * rows:  # for a square Hankel matrix
            table, lengths = table[:, :-1], lengths - 1
        basis = signal_subspace(table, lengths[:count], rows, rank + len(known))
        poles = eigenvalues(shift_matrix(basis)).astype(complex)
        for pole in known:
            poles = np.delete(poles, abs(poles - pole).argmin())
        if len(known) and not is_complex:  # one of a pair that has lost its partner becomes real
            is_paired = np.isin(poles.conj(), poles)
            poles = np.where(is_paired, poles, poles.real)
        return self.problem.allowed(poles)

    def rough(self, poles: Array) -> Fit:
        """A few steps, at any rank."""
        fit = self.problem.descend(poles, self._limits, _ROUGH_GAIN)
        assert isinstance(fit, Fit)
        self.search.charge(fit.iterations + 1)
        return fit

    def move(self, name: str, poles: Array) -> Move[Fit]:
        return Move(name, partial(self.problem.descend, poles))

    def all(self) -> Iterator[Move[Fit]]:
        """Swaps until none helps; then, while in doubt, one further move, and swaps again if it wins."""
        search, further = self.search, self.further()
        settled, is_doubtful, is_thorough = None, False, self.search.settings.effort == "thorough"
        while True:
            if (best := search.best) is not settled:
                loss = float(self.modes.losses(best.poles)[1].min())
                loss = 0 if is_thorough else loss
                if best.cost < _NO_SWAP * loss:
                    return
                gain = self.modes.additions(best.poles, Refit.NOTHING)[0].size
                if gain < _NO_SWAP * loss:
                    return
                share = noise_gain(self.records) / (self.records.known * (1 + self.records.is_complex))
                matters = gain > best.cost * min(_SLIGHT, share)
                is_doubtful = is_thorough or (gain > _RIVAL * loss and matters)
                additions = self.modes.additions(best.poles, Refit.POLES, 2)
                for poles in self.swaps(best, [each for each in additions if each.size >= _RIVAL * loss]):
                    yield self.move("swapped", poles)
                    if search.best is not best:
                        break
                settled = best
            elif is_doubtful and self.records.longest <= _LONG:
                yield next(further)
            else:
                return

    def swaps(self, fit: Fit, additions: list[Change]) -> Iterator[Array]:
        """The two cheapest ways back from each larger fit, unless one only undoes the addition."""
        for addition in additions:
            larger = self.rough(addition.poles)
            for removal in self.modes.removals(larger.poles, len(larger.poles) - len(fit.poles))[:2]:
                if removal.size * _NO_SWAP**2 > fit.cost - larger.cost:
                    break
                if not are_alike(removal.poles, fit.poles, self.records.longest):
                    yield removal.poles
                elif removal.size < 1.1 * (fit.cost - larger.cost):
                    break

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
        size = np.exp(random.choice([-1, -1, 1]) * (2 * self.records.longest) ** -random.random())
        if is_complex or (room > 1 and random.random() < 0.7):
            pole = size * np.exp(1j * np.pi * random.uniform(-is_complex, 1))
        else:
            pole = size * random.choice([-1, 1])
        return self.problem.allowed(whole(np.array([pole]), is_complex))
