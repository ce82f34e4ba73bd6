"""A sum of exponentials in its modes: their amplitudes, and the uncertainty of all its parameters.

A mode is c·(t/N)ᵏ·exp(λ·t), or for a real series the real part of that, where k counts the repeats of its
pole before it. Complex numbers are two real parameters, and a complex sample is two observations. A long
record is taken in blocks, so that nothing of the size of its Jacobian is formed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.linalg import lapack

from ..checks import Array
from .noise import Noise
from .recurrence import ON_CIRCLE

_BLOCK = 2**14  # samples
_LEAST = 1e-150  # modulus, which stands for that of a pole at 0
_REGULAR = 1e10  # the largest entry of a triangle's inverse at which no direction is near to being lost
_OWN_VARIANCE = 20  # degrees of freedom from which a channel's noise is estimated from it alone


@dataclass(frozen=True)
class Modes:
    """Modes by rising frequency, over a record of `length` samples.

    Attributes
    ----------
    poles, powers : ndarray
        One a mode; of a real series' conjugate pair, the upper pole.
    ways : ndarray
        Parameters × modes: the change in each λ for each of the poles' free parameters: 0, 1 or i.
    """

    poles: Array
    powers: Array
    ways: Array
    length: int
    is_complex: bool

    @classmethod
    def of(cls, poles: Array, may_decay: Array, may_turn: Array, length: int, is_complex: bool) -> "Modes":
        """From all poles, and which of them have a free modulus and a free angle. Equal poles move as one."""
        kept = np.flatnonzero((poles.imag >= 0) | is_complex)
        angles = np.angle(poles + 0j)  # −0 would put a negative pole at −π
        kept = kept[np.lexsort([-abs(poles[kept]), angles[kept]])]
        poles, is_same = poles[kept] + 0j, poles[kept, None] == poles[kept]
        powers = np.tril(is_same, -1).sum(axis=1)
        decays, turns = ((powers == 0) & (is_same @ ~free[kept] == 0) for free in (may_decay, may_turn))
        turns &= (poles.imag > 0) | is_complex
        return cls(poles, powers, np.vstack([is_same[decays] + 0j, 1j * is_same[turns]]), length, is_complex)

    @cached_property
    def exponents(self) -> Array:
        growths = np.log(np.maximum(abs(self.poles), _LEAST))
        return np.where(abs(growths) > ON_CIRCLE, growths, 0) + 1j * np.angle(self.poles)

    @property
    def has_phase(self) -> Array:
        """Which amplitudes c are complex."""
        return np.asarray((self.poles.imag > 0) | self.is_complex)

    @property
    def log_scales(self) -> Array:
        """A growing mode is divided by its last value, so that it cannot overflow within the record."""
        return np.asarray(np.maximum(self.exponents.real, 0) * (self.length - 1))

    def waves(self, times: Array) -> Array:
        """Samples × modes, for c = 1."""
        t = times[:, None]
        waves = np.exp(t * self.exponents - self.log_scales)
        return np.asarray(waves * (t / self.length) ** self.powers if self.powers.any() else waves)

    def slopes(self, times: Array, c: Array | None = None) -> Array:
        """By the real parts of c, by their imaginary parts, and if c is given by the poles' parameters."""
        waves = self.waves(times)
        parts = [waves, 1j * waves[:, self.has_phase]]
        parts += [] if c is None else [times[:, None] * (waves @ (self.ways * c).T)]
        return np.hstack(parts if self.is_complex else [part.real for part in parts])

    def amplitudes(self, parameters: Array) -> Array:
        """c, from its real and imaginary parts along the first axis."""
        c = parameters[: len(self.poles)] + 0j
        c[self.has_phase] += 1j * parameters[len(self.poles) :]
        return np.asarray(c)


@dataclass(frozen=True)
class Estimate:
    """Each channel's amplitudes, and a root of their covariance with the poles' parameters.

    The errors are `spread`·x in the poles' parameters, and own·y − coupling·`spread`·x in a channel's
    amplitudes, for independent standard x and y.

    Attributes
    ----------
    c : ndarray
        Channels × modes.
    own, coupling : ndarray
        A matrix for each channel.
    deviations : ndarray
        Of each channel's real observations of weight 1; of the innovations, under a noise model.
    freedom : ndarray
        The degrees of freedom of each of those.
    """

    c: Array
    own: Array
    coupling: Array
    spread: Array
    deviations: Array
    freedom: Array

    def root(self, channel: int) -> Array:
        """L, with L·Lᵀ the covariance of the parameters in the order of `Modes.slopes`."""
        own, shared = self.own[channel], -self.coupling[channel] @ self.spread
        return np.block([[own, shared], [np.zeros((len(self.spread), len(own))), self.spread]])


def least_squares(modes: Modes, values: Array, weights: Array, noise: Noise) -> Array:
    """Each channel's c. `values` and `weights` are samples × channels."""
    found = []
    for y, w in zip(values.T, weights.T, strict=True):
        R = _triangle(w, noise, partial(_with_data, modes, y))
        found.append(modes.amplitudes(_inverse(R[:-1, :-1], is_truncated=True) @ R[:-1, -1]))
    return np.array(found)


def evaluate(modes: Modes, c: Array) -> Array:
    """The series over the record, samples × channels."""
    sums = [modes.waves(times) @ c.T for times in _blocks(modes.length)]
    return np.vstack(sums if modes.is_complex else [block.real for block in sums])


def estimate(modes: Modes, c: Array, costs: Array, weights: Array, noise: Noise) -> Estimate:
    """The linearized uncertainty, from each channel's cost. Channels need not have the same noise level."""
    n, count = len(modes.poles) + np.count_nonzero(modes.has_phase), len(modes.ways)
    triangles = [
        _triangle(w, noise, partial(modes.slopes, c=each)) for each, w in zip(c, weights.T, strict=True)
    ]
    observations = np.count_nonzero(weights, axis=0) * (1 + modes.is_complex)
    freedom = np.maximum(observations - n - (count + noise.order * (1 + modes.is_complex)) / len(c), 0)
    if freedom.min() < _OWN_VARIANCE:
        costs, freedom = np.full(len(c), costs.sum()), np.full(len(c), freedom.sum())
    with np.errstate(all="ignore"):  # what the data do not determine has an infinite error
        deviations = np.where(freedom > 0, np.sqrt(costs / freedom), np.inf)
        inverses = np.array([_inverse(R[:n, :n]) for R in triangles])
        coupling = inverses @ np.array([R[:n, n:] for R in triangles])
        shared = np.array([R[n:, n:] for R in triangles])
        inverse = _inverse(_r_factor(np.vstack(list(shared)))) if count else shared[0]
        noisy = np.vstack(list(deviations[:, None, None] * shared @ inverse))
        noisy = np.nan_to_num(noisy, nan=1e150, posinf=1e150, neginf=1e150)
        spread = inverse @ _r_factor(noisy).T if count else inverse
        return Estimate(c, deviations[:, None, None] * inverses, coupling, spread, deviations, freedom)


def _with_data(modes: Modes, y: Array, times: Array) -> Array:
    return np.column_stack([modes.slopes(times), y[times]])


def _blocks(length: int, overlap: int = 0) -> Iterator[Array]:
    return (np.arange(max(t - overlap, 0), min(t + _BLOCK, length)) for t in range(0, length, _BLOCK))


def _triangle(weights: Array, noise: Noise, rows_at: Callable[[Array], Array]) -> Array:
    """Of the QR factorization of a channel's whitened and weighted rows; square even if those are few."""
    R = None
    for times in _blocks(len(weights), noise.order):
        skipped = noise.order * (R is not None)
        rows = (noise.whiten(rows_at(times), weights[times] > 0) * np.sqrt(weights[times, None]))[skipped:]
        parts = [rows.real, rows.imag] if np.iscomplexobj(rows) else [rows]
        R = np.zeros((rows.shape[1],) * 2) if R is None else R
        R = _r_factor(np.vstack([*parts, R])) if R.size else R
    return np.asarray(R)


def _r_factor(rows: Array) -> Array:
    """Of a real matrix with no fewer rows than columns. NumPy's wrapper outlasts a small one's work."""
    R = lapack.dgeqrf(rows, 64 * rows.shape[1])[0][: rows.shape[1]]
    return np.asarray(R * (np.arange(len(R))[:, None] <= np.arange(len(R))))


def _inverse(R: Array, is_truncated: bool = False) -> Array:
    """Of a triangle of any scales. A direction that is lost in rounding gets a huge entry, or else none."""
    if not R.size:
        return R
    scales = np.maximum(np.linalg.norm(R, axis=0), _LEAST)
    inverse, is_singular = lapack.dtrtri(R / scales)
    if not is_singular and abs(inverse).max() < _REGULAR:
        return np.asarray(inverse / scales[:, None])
    left, values, right = np.linalg.svd(R / scales)
    values = np.where(values > 1e-15, values, np.inf if is_truncated else 1e-15)
    return np.asarray((right.T / values / scales[:, None]) @ left.T)
