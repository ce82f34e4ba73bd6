"""A system with its delays, operating point and drift: all that turns the caller's inputs into outputs."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...checks import Array, require_memory
from ...models.statespace import System, delayed
from .measurements import Measurements


class OperatingPoint(NamedTuple):
    """A steady state, from which a model's inputs and outputs are counted."""

    inputs: Array
    outputs: Array


class Simulator(NamedTuple):
    """`rise` is the outputs' drift in one sample."""

    system: System
    delay: Array
    point: OperatingPoint
    rise: Array

    def run(self, u: Array, state: Array, before: Array) -> Array:
        """From this state, with the inputs at `before` until the first sample."""
        late = delayed(u, self.delay, before) - self.point.inputs
        y = self.system.simulate(late, state) + self.point.outputs
        return np.asarray(y + np.outer(np.arange(len(u)), self.rise)) if self.rise.any() else y

    def steady_state(self, u: Array) -> Array:
        """Under constant inputs. With a pole at 1, the least state that comes nearest to one."""
        A, B, _, _ = self.system
        return np.asarray(np.linalg.lstsq(np.eye(len(A)) - A, B @ (u - self.point.inputs), rcond=1e-16)[0])

    def nearest(self, data: Measurements, weights: Array, with_offset: bool = False) -> tuple[Array, Array]:
        """The simulation from the best initial states, and those in columns. Each output has its weight.

        Under a delay the first outputs follow from unknown inputs, so the state is fitted again after them.
        """
        fitted, states, (n, p) = np.empty(data.y.shape), [], self.system.C.T.shape
        delay, roots = int(self.delay.max(initial=0)), np.sqrt(weights)[:, None]
        for rows in data.rows:
            u, y = data.u[rows], data.y[rows]
            require_memory("y", 4.0 * y.size * (n + p), "the initial state", "give a part of the record")
            befores = [u[0], self.point.inputs] if self.delay.any() else [u[0]]
            with np.errstate(all="ignore"):
                free = self.system.observability(len(y))
                if with_offset:
                    free = np.concatenate([free, np.broadcast_to(np.eye(p), (len(y), p, p))], axis=2)
                forced = np.stack([self.run(u, np.zeros(n), before) for before in befores], axis=2)
                lead = min(delay, len(y)) or len(y)
                fitted[rows][:lead], state = _nearest(y[:lead], forced[:lead], free[:lead], roots)
                if lead < len(y):
                    fitted[rows][lead:] = _nearest(y[lead:], forced[lead:], free[:-lead], roots)[0]
            states.append(state[:n])
        return fitted, np.array(states).T

    def with_delays_as_states(self) -> System:
        """The same system, followed in its state by each input's last samples, the oldest first."""
        if not self.delay.any():
            return self.system
        require_memory(
            "model", 4.0 * float(self.delay.sum()) ** 2, "its delays as states", "take every few samples"
        )
        lines = [
            (np.eye(d, k=1), np.eye(d, 1, 1 - d), np.eye(1, d), np.full((1, 1), not d)) for d in self.delay
        ]
        F, G, H, J = (linalg.block_diag(*matrices) for matrices in zip(*lines, strict=True))
        A, B, C, D = self.system
        return System(
            np.block([[A, B @ H], [np.zeros((len(F), len(A))), F]]),
            np.vstack([B @ J, G]),
            np.hstack([C, D @ H]),
            D @ J,
        )


def _nearest(y: Array, forced: Array, free: Array, roots: Array) -> tuple[Array, Array]:
    """One of the forced responses plus a combination of the free ones, and that; Inf if they overflow."""
    known = ~np.isnan(y)
    M, errors = (free * roots)[known], ((y[:, :, None] - forced) * roots)[known]
    if not np.isfinite(np.sum(M**2) + np.sum(errors**2)):
        return np.full(y.shape, np.inf), np.zeros(M.shape[1])
    norms = np.linalg.norm(M, axis=0) + 1e-300
    found = np.linalg.lstsq(M / norms, errors, rcond=1e-14)[0] / norms[:, None]
    best = np.sum((errors - M @ found) ** 2, axis=0).argmin()
    return forced[:, :, best] + free @ found[:, best], found[:, best]
