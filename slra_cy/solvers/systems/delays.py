"""The search for each input's delay.

The cost rises steadily on either side of the true delay, for about as long as the plant remembers. So a
correlation brings each delay within that range, and steps that double and halve find the bottom.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...checks import Array
from ...models import blocks
from .plant import Fit, Form, Plant

_POLES = np.array([0, 0.7, 0.93])  # of the responses that are sought in the residual
_CLEAR = 0.02  # of the cost: what such a response must explain to be worth a descent
_TIED = 0.9  # of the highest correlation: of a periodic input's equal peaks, the first is taken
_STEPS = 4  # iterations in which the poles follow a change of delay
_FEW = 3  # inputs. With more, the others hold the poles in place, and a change must pay without those steps
_MOST_TRIALS = 60  # for one input: enough to double and halve across any record


class Delays:
    """Changes to a fit's delays, of the inputs that are `free`, up to half the longest experiment."""

    def __init__(self, plant: Plant, free: list[int]) -> None:
        self.plant, self.free, self.most = plant, free, plant.longest // 2

    def moved(self, fit: Fit, j: int, delay: int, target: float = np.inf) -> Fit:
        """With input j at another delay, after a few steps."""
        form = _with_delay(fit.form, j, delay)
        if self.plant.inputs > _FEW and (cost := self.plant.value(fit.table, form)) >= fit.cost:
            return fit._replace(form=form, cost=cost)
        return self.plant.rough(fit.table, form, _STEPS, target)

    def tuned(self, fit: Fit) -> Fit:
        """At a local minimum over each delay."""
        for j in self.free:
            step, tried = 1 + fit.form.delays[j] // 8, {fit.form.delays[j]}
            way = -1
            while step and len(tried) < _MOST_TRIALS and fit.cost > self.plant.exact_cost:
                for sign in way, -way:
                    delay = min(max(fit.form.delays[j] + sign * step, 0), self.most)
                    if delay not in tried:
                        tried.add(delay)
                        if (trial := self.moved(fit, j, delay, fit.cost)).cost < fit.cost:
                            fit, way, step = trial, sign, 2 * step
                            break
                else:
                    step //= 2
        return fit

    @cached_property
    def _filtered(self) -> Array:
        """The spectra of the inputs' responses, of unit norm: frequencies × poles × inputs."""
        u = self.plant.u[:, self.free]
        size = 1 << (len(u) + self.most).bit_length()
        back = np.exp(-2j * np.pi * np.fft.rfftfreq(size))
        spectra = (
            np.fft.rfft(u - u.mean(axis=0), size, axis=0)[:, None] / (1 - back[:, None] * _POLES)[..., None]
        )
        return np.asarray(spectra / (np.linalg.norm(spectra, axis=0) * np.sqrt(2 / size) + 1e-300))

    def scanned(self, fit: Fit) -> Fit:
        """With each delay moved to where its input shows in the residual, if that lowers the cost."""
        size = 2 * len(self._filtered) - 2
        residual = np.fft.rfft(self.plant.residual(fit), size, axis=0)
        for k, j in enumerate(self.free):
            sums = np.fft.irfft(self._filtered[:, :, k, None].conj() * residual[:, None], size, axis=0)
            gains = np.sum(sums[: self.most + 1] ** 2, axis=2).max(axis=1)
            delay = int(np.argmax(gains >= _TIED * gains.max()))
            if gains[delay] > _CLEAR * fit.cost and delay != fit.form.delays[j]:
                fit = min(fit, self.moved(fit, j, delay), key=lambda each: each.cost)
        return fit

    def traded(self, fit: Fit) -> Iterator[tuple[Array, Form]]:
        """Starts with one more state: a model of too low an order passes its missing lags off as delay."""
        for j in self.free if len(fit.table) else ():
            if (lag := fit.form.delays[j] // 2) > 0:
                self.plant.value(fit.table, fit.form)
                cost = self.plant.cost(fit.form)
                shape = cost.table()[abs(cost.solution()[0][:, j]).argmax(), blocks.SHAPE :]
                added = blocks.mode(complex(np.exp(-1 / lag)), shape)
                yield np.concatenate([fit.table, added]), _with_delay(fit.form, j, fit.form.delays[j] - lag)


def _with_delay(form: Form, j: int, delay: int) -> Form:
    return form._replace(delays=(*form.delays[:j], delay, *form.delays[j + 1 :]))
