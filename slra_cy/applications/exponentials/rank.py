"""The choice of a rank, by the likelihood of each rank's residual as autoregressive noise.

A mode must earn more than the best mode of mere noise would. Since the noise may be coloured, a mode that
only follows a broad hump of the spectrum earns nothing: a few coefficients of the noise explain that too.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...models.noise import MOST_ORDER, ORDER_PRICE, SAMPLES_AN_ORDER, WHITE, Noise, estimates
from ...solvers.poles.descent import PoleProblem
from ...solvers.poles.exploration import Moves
from ...solvers.poles.modes import Refit, noise_gain
from ...solvers.search import Search, Settings
from .channels import Channels

_HIGHEST = 200  # rank that is tried; the ladder's work grows as its cube
_MOST_WORK = 5e8  # samples × rank², which takes about a minute; a thorough search has no such limit
LEAST_LIMIT = 20  # on the rank, however long the record
_SAMPLES_A_POLE = 4  # the fewest, so that the residual can still tell noise from signal
_PATIENCE = 4  # ranks past the best one that are still tried
_SMOOTH_ORDER = 2  # at which the noise follows one hump, and no line
_PLAIN = 0.7  # of an oscillation's price, for a real exponential: noise offers it fewer chances
_NOT_NOISE = 10.0  # log-variance above rounding's: a filter that leaves less has cancelled modes, not noise


class Evidence(NamedTuple):
    """For each rank that was tried: the cost, and the score by which the rank was chosen, the least.

    A score is minus twice the log-likelihood plus a price on each mode, less that of the chosen rank.
    """

    ranks: Array
    costs: Array
    scores: Array


class Rung(NamedTuple):
    """The free poles of one rank, judged."""

    poles: Array
    cost: float
    score: float
    white_score: float
    noise: Noise


def choose(data: Channels, problem: PoleProblem, settings: Settings) -> tuple[Rung, Evidence]:
    """The best rung, of a ladder on the data and, if their noise is coloured, of ladders on whitened data.

    The first spends its poles on the noise's hump, and may never reach a weak mode away from it. A noise
    model of high order hides such a mode too, in a notch, so only its first coefficients whiten at first.
    """
    judge = _Judge(data, problem, settings.effort == "thorough")
    rungs = judge.ladder(problem, settings)
    for least, most in (1, _SMOOTH_ORDER), (_SMOOTH_ORDER + 1, MOST_ORDER):
        noise = Noise(min(rungs, key=lambda rung: rung.score).noise.reflections[:most])
        if noise.order >= least and 2 * (white := data.whitened(noise)).records.known > data.records.known:
            pairs = itertools.zip_longest(rungs, judge.ladder(problem.on(white.records), settings))
            rungs = [_better(list(filter(None, pair))) for pair in pairs]
    best = min(rungs, key=lambda rung: rung.score)
    costs, scores = np.array([(rung.cost, rung.score - best.score) for rung in rungs]).T
    return best, Evidence(len(problem.known) + np.arange(len(rungs)), costs, scores)


def _better(rungs: list[Rung]) -> Rung:
    """Of one rank: the best judged, with the least cost of any."""
    return min(rungs, key=lambda rung: rung.score)._replace(cost=min(rung.cost for rung in rungs))


class _Judge:
    """Scores poles on the data as they are."""

    def __init__(self, data: Channels, problem: PoleProblem, is_thorough: bool) -> None:
        self._data, self._problem, records = data, problem, data.records
        self._parts = 1 + data.is_complex
        self._price = noise_gain(records)
        self._highest = min(
            _HIGHEST, records.known // (_SAMPLES_A_POLE * len(records.sizes)), data.highest_rank()
        )
        if not is_thorough:
            self._highest = min(self._highest, max(int(math.sqrt(_MOST_WORK / records.known)), LEAST_LIMIT))

    def ladder(self, problem: PoleProblem, settings: Settings) -> list[Rung]:
        """Up until more poles earn nothing; then down, since a close pair may show only at a higher rank."""
        moves = Moves(Search(settings), problem)
        rungs = list(self._climb(moves))
        for rank in range(len(rungs) - 2, max(_best(rungs, "score") - _PATIENCE, 0), -1):
            sources = rungs[rank + 1 : rank + (2 if problem.is_complex else 3)]
            starts = [
                way.poles
                for up in sources
                for way in moves.modes.removals(up.poles, len(up.poles) - rank)[:1]
            ]
            fits = [moves.rough(poles) for poles in starts]
            if fits and (fit := min(fits, key=lambda each: each.cost)).cost < problem.value(
                rungs[rank].poles
            ):
                rungs[rank] = _better([rungs[rank], self._judged(fit.poles)])
        while self._split(moves, rungs):
            pass
        return rungs

    def _split(self, moves: Moves, rungs: list[Rung]) -> bool:
        """Try the best rung with one of its lines as two. Returns whether a higher rung is now the best."""
        best = _best(rungs, "score")
        if rungs[best].cost > self._data.records.exact_cost:
            for addition in moves.modes.additions(rungs[best].poles, Refit.POLES, 2):
                if (rank := len(addition.poles)) < len(rungs):
                    fit = moves.rough(moves.rough(addition.poles).poles)
                    rungs[rank] = _better([rungs[rank], self._judged(fit.poles)])
        return _best(rungs, "score") > best

    def _climb(self, moves: Moves) -> Iterator[Rung]:
        """While the residual holds more than white noise would, up to twice as far as the best rank."""
        rungs: list[Rung] = []
        for rank, fit in enumerate(moves.rungs()):
            rungs.append(self._judged(fit.poles))
            yield rungs[-1]
            best = _best(rungs, "score")
            is_over = (
                rank >= max(best, _best(rungs, "white_score")) + _PATIENCE or rank >= 2 * best + 3 * _PATIENCE
            )
            if (
                is_over
                or rank + len(self._problem.known) >= self._highest
                or rungs[-1].cost <= self._data.records.exact_cost
            ):
                return

    def _judged(self, poles: Array) -> Rung:
        data, problem, records = self._data, self._problem, self._data.records
        cost, rank = problem.value(poles), len(poles) + len(problem.known)
        residual = (data.values - problem.cost.fitted().reshape(data.values.shape, order="F")) * np.sqrt(
            data.weights
        )
        # The fit has absorbed as much noise as it has parameters, which matters in a short record.
        observations = self._parts * records.known
        spent = self._parts * (rank * len(records.sizes) + len(poles))
        modes = (
            len(poles)
            if data.is_complex
            else np.count_nonzero(poles.imag) / 2 + _PLAIN * np.count_nonzero(poles.imag == 0)
        )
        price = self._price * modes * observations / max(observations - spent, 1)
        exact = math.log(records.exact_cost / records.known + 1e-300)
        if cost <= records.exact_cost:
            return Rung(poles, cost, observations * exact + price, observations * exact + price, WHITE)
        scores: list[tuple[float, Noise]] = []
        most = min(MOST_ORDER, records.known // SAMPLES_AN_ORDER)
        for noise, deviance in itertools.islice(estimates(residual, data.known, centred=True), most + 1):
            deviance = max(deviance, exact + _NOT_NOISE) if noise.order else deviance
            scores.append((observations * deviance + ORDER_PRICE * self._parts * noise.order + price, noise))
            score, best = min(scores, key=lambda each: each[0])
            if 2 * noise.order >= MOST_ORDER and not best.order:
                break
        return Rung(poles, cost, score, scores[0][0], best)


def _best(rungs: list[Rung], name: str) -> int:
    return int(np.argmin([getattr(rung, name) for rung in rungs]))
