"""The poles that a fit may have, and coordinates that keep them so."""

import numpy as np

from ...checks import Array
from ...kernels.poles.cost import PoleCost
from ...models.eigen import eigenpairs
from ...models.recurrence import ON_CIRCLE
from ...optimizers.objective import Objective
from .records import Records

FAMILIES = ("any", "stable", "undamped", "real")
_FASTEST = 300.0  # e-folds a sample, either way: a double's range, and a mode of one sample long before


def upper(poles: Array, is_complex: bool) -> Array:
    """One pole for each mode: of a real series' conjugate pair, the upper."""
    return poles if is_complex else poles[poles.imag >= 0]


def whole(modes: Array, is_complex: bool) -> Array:
    """The inverse of `upper`."""
    modes = np.asarray(modes, complex)
    return modes if is_complex else np.append(modes, modes[modes.imag != 0].conj())


def allowed(poles: Array, family: str, is_complex: bool) -> Array:
    """As many poles, near these, in the family."""
    if family == "any":
        return poles
    sizes = np.clip(abs(poles), np.exp(-_FASTEST), np.exp(_FASTEST))
    if family == "real":  # a pair parts along the real axis
        return np.asarray(sizes * np.exp(np.clip(np.angle(poles), -1, 1) * (poles.imag != 0) / 2) + 0j)
    return np.where(poles == 0, family == "undamped", poles / np.maximum(sizes, family == "stable"))


class PolarChart(Objective):
    """Steps in the logarithm of each pole, in units of its line width, along what the family leaves free.

    Under "stable", a pole that would leave the unit circle is held on it. Equal poles move as one.
    """

    def __init__(
        self, cost: PoleCost, poles: Array, known: Array, floor: float, family: str, records: Records
    ) -> None:
        self._cost, self._known, self._family = cost, known, family
        self._length, self._is_complex = records.longest, records.is_complex
        modes, self._counts = np.unique(upper(poles, self._is_complex), return_counts=True)
        self._modes = self._trial = modes
        self._is_paired = (modes.imag != 0) & (not self._is_complex)
        radial = np.arange(len(modes) * (family != "undamped"))
        turning = np.flatnonzero((self._is_paired | self._is_complex) & (family != "real"))
        self._moved = np.append(radial, turning)
        self._ways = np.repeat([1, 1j], [len(radial), len(turning)])
        self._is_held = np.zeros(len(self._moved), bool)
        super().__init__(len(self._moved), floor)

    def poles(self) -> Array:
        """The free poles at the last iterate."""
        return self._all(self._modes)

    def _all(self, modes: Array) -> Array:
        paired = self._is_paired
        return np.append(modes.repeat(self._counts), modes[paired].conj().repeat(self._counts[paired]))

    def _steps(self) -> Array:
        """The change in its pole's logarithm for a unit of each coordinate."""
        widths = np.minimum(abs(np.log(abs(self._modes) + 1e-300)) + 2 / self._length, 1)
        return np.asarray(self._ways * widths[self._moved])

    def _value(self, x: Array) -> float:
        changes = np.zeros(len(self._modes), complex)
        np.add.at(changes, self._moved, self._steps() * x * ~self._is_held)
        modes = self._modes * np.exp(changes)
        self._trial = allowed(modes, "stable", True) if self._family == "stable" and x.any() else modes
        return self._cost.value(self._all(self._trial), self._known)

    def _recenter(self, x: Array) -> Array:
        self._modes = self._trial
        return np.zeros(self.n)

    def _model(self) -> tuple[Array, Array]:
        if not self.n:
            return np.zeros((0, 0)), np.zeros(0)
        C, c = self._cost.gauss_newton()
        J = C @ self._directions().T
        is_on_circle = np.log(abs(self._modes[self._moved]) + 1e-300) > -ON_CIRCLE
        self._is_held = is_on_circle & (self._ways == 1) & (c @ J < 0) & (self._family == "stable")
        free = np.flatnonzero(~self._is_held)
        triangle = np.zeros((self.n + 1, self.n + 1))
        rows = np.vstack([np.column_stack([J[:, free], c]), np.zeros(len(free) + 1)])
        triangle[np.ix_(np.append(free, self.n), np.append(free, self.n))] = np.linalg.qr(rows, "r")
        return triangle[:-1, :-1], triangle[:-1, -1]

    def _directions(self) -> Array:
        """Each coordinate in those of the cost. To move a pole z by δ is to add δ/(σ − z) to cᵀφ."""
        values, shifts, at, size = [], [], 0, self._cost.free
        for (F, g, n), way in zip(self._cost.cascades(), (1, -1), strict=True):
            poles, left = eigenpairs(F[:n, :n].T)
            values.append((poles + 1e-300 + 0j) ** way)
            shifts.append(np.pad((left * (way * poles / (g[:n] @ left))).T, [(0, 0), (at, size - at - n)]))
            at += n
        nearest = abs(self._modes[self._moved, None] - np.concatenate(values)).argmin(axis=1)
        rows = np.vstack(shifts)[nearest] * (self._steps() * self._counts[self._moved])[:, None]
        return np.asarray(
            rows.view(float) if self._is_complex else rows.real * (1 + self._is_paired[self._moved, None])
        )
