"""The moves of the search over kernels. Each makes a start, from the data or from the best run so far.

A mosaic's kernel is a matrix of polynomials, whose degree is the lag. Local minima mostly differ in which
modes they spend that degree on, so the moves for mosaics go by way of other lags.
"""

import cmath
import collections
import contextlib
import itertools
from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...kernels.banded.accuracy import FOR_START
from ...results import Result
from ...structures import MosaicHankel
from ..problem import Problem
from ..search import ROUGH, Move, Search
from ..svd import MOST_ENTRIES, interpolated, left_singular, root_of, row_root, weakest
from .constraint import nearest_kernel
from .variable_projection import Projection

_TALL = (
    4  # times the lag, for a subspace estimate: noise then hardly biases it, and it costs a few iterations
)
_SCALES = 1.5  # powers of ten, either way, by which a random start favours a block row
_WIDTHS = (-2.0, -0.3)  # the range, in powers of ten, of a random resonance's distance from the unit circle
# A mosaic's moves, by how often each bettered the fits of real plants for its work.
_FIRST = "grown", "reweighted", "random", "mirrored", "grown", "reweighted"
_LATER = "swapped", "grown", "subspace", "reweighted", "random", "mirrored", "shrunk"


def moves(search: Search[Result], projection: Projection) -> Iterator[Move[Result]]:
    """Each kind of move in turn, without end."""
    return (Move(name, partial(projection.descend, start)) for name, start in starts(search, projection))


def starts(search: Search[Result], projection: Projection) -> Iterator[tuple[str, Array]]:
    """Their names and kernels."""
    problem = projection.problem
    source = _MosaicMoves(search, problem) if problem.is_banded else _Moves(search, problem)
    for name, make in source.in_turn():
        start = None
        with contextlib.suppress(InputError, np.linalg.LinAlgError):  # no model of that lag
            if (kernel := make()) is not None and np.isfinite(kernel).all() and kernel.any():
                start = nearest_kernel(kernel, projection.constraint)
        if start is not None:
            yield name, start


def _fast_length(count: int) -> int:
    """For a Fourier transform of so many samples: 4, 5 or 6 times a power of two."""
    return min(factor << ((count - 1) // factor).bit_length() for factor in (4, 5, 6))


def _transform(like: Array) -> Callable[[Array, int], Array]:
    return np.fft.fft if np.iscomplexobj(like) else np.fft.rfft


Makers = Iterator[tuple[str, Callable[[], Array | None]]]


class _Moves:
    """The moves that suit any structure. Each takes the number of times that it has been made before."""

    def __init__(self, search: Search[Result], problem: Problem) -> None:
        self.search, self.problem = search, problem

    def in_turn(self) -> Makers:
        for round_ in itertools.count():
            yield "random", partial(self.random, round_)
            yield "reweighted", partial(self.reweighted, round_)

    def normal(self, *shape: int) -> Array:
        return self.search.normal(shape, self.problem.is_complex)

    @cached_property
    def data(self) -> Array:
        return interpolated(self.problem)

    @cached_property
    def root(self) -> Array:
        return row_root(self.problem, self.data)

    @cached_property
    def spectrum(self) -> tuple[Array, Array] | None:
        """The Fourier transform of each row of S(p), and its frequencies."""
        if self.problem.rows * self.problem.columns > MOST_ENTRIES:
            return None
        matrix = np.ascontiguousarray(self.problem.structure.matrix(self.data))
        spectrum = _transform(matrix)(matrix, size := _fast_length(matrix.shape[1]))
        return spectrum, np.exp(-2j * np.pi / size * np.arange(spectrum.shape[1]))

    @cached_property
    def directions(self) -> Array:
        """The left singular vectors of S(p), as rows, each divided by its singular value."""
        left, values = left_singular(self.root)
        values = values / (values[0] or 1)
        return np.asarray(left.conj().T / np.maximum(values, 1e-8)[:, None])

    def random(self, round_: int) -> Array:
        """A random kernel. In every other one, strong and weak directions leave like residuals."""
        kernel = self.normal(self.problem.d, self.problem.rows)
        return kernel if round_ % 2 else np.linalg.qr((kernel @ self.directions).T)[0].T

    def reweighted(self, round_: int) -> Array | None:
        """The SVD start after a random filter along the rows, which changes no exact kernel."""
        if self.spectrum is None:
            return None
        spectrum, turns = self.spectrum
        scales = self.row_scales() if round_ % 2 else np.ones(len(spectrum))
        weighted = spectrum * (1 / abs(1 - self.random_pole() * turns))
        root = root_of(weighted if self.problem.is_complex else weighted.view(float))
        return weakest(scales[:, None] * root, self.problem.d) * scales

    def row_scales(self) -> Array:
        return np.asarray(10 ** self.search.random.uniform(-_SCALES, _SCALES, self.problem.rows))

    def random_pole(self) -> complex:
        """Inside the unit circle. Real records are mostly oversampled, so low frequencies are likelier."""
        random = self.search.random
        angle = np.pi * (random.uniform(-1, 1) if self.problem.is_complex else random.random() ** 2)
        return self.random_size() * cmath.exp(1j * angle)

    def random_size(self) -> float:
        return float(1 - 10 ** self.search.random.uniform(*_WIDTHS))


class _MosaicMoves(_Moves):
    """These work on the mosaic without Φ."""

    def __init__(self, search: Search[Result], problem: Problem) -> None:
        super().__init__(search, problem)
        assert isinstance(problem.structure, MosaicHankel)
        self.phi, self.heights = problem.structure.phi, np.array(problem.structure.m)
        self.widths = np.array(problem.structure.widths(problem.p.size))
        self._models: dict[int, Result | None] = {}
        self._projections: dict[int, Projection] = {}

    def in_turn(self) -> Makers:
        """Each new best fit is swapped at once, which is the move that most often finds a better one."""
        made, settled = collections.Counter[str](swapped=1), None
        for name in itertools.chain(_FIRST, itertools.cycle(_LATER)):
            while self.search.best is not settled:
                settled = self.search.best
                yield "swapped", partial(self._with_phi, self.swapped, 0)
            make = getattr(self, name)
            yield name, partial(make if hasattr(_Moves, name) else partial(self._with_phi, make), made[name])
            made[name] += 1

    def _with_phi(self, make: Callable[[int], Array | None], round_: int) -> Array | None:
        kernel = make(round_)
        return kernel if kernel is None or self.phi is None else kernel @ np.linalg.pinv(self.phi)

    def row_scales(self) -> Array:
        if self.phi is not None:
            return super().row_scales()
        sizes = np.maximum.reduceat(abs(self.root).max(axis=1), np.cumsum(self.heights) - self.heights)
        sizes[sizes == 0] = 1
        return np.repeat(super().row_scales()[: len(sizes)] * sizes.min() / sizes, self.heights)

    def at_lag(self, change: int) -> Problem | None:
        """The same data and number of equations a column, with every block so many rows taller."""
        heights, widths, d = (self.heights + change).tolist(), (self.widths - change).tolist(), self.problem.d
        if min(heights) < 1 or min(widths) < 1 or sum(heights) < d:
            return None
        return self.problem.restructured(MosaicHankel(heights, widths), sum(heights) - d)

    def rough_model(self, change: int, near: Array) -> Result | None:
        """A few steps at another lag, from the kernel that suits the approximation `near`."""
        if change not in self._projections:
            if (other := self.at_lag(change)) is None or other.columns <= other.rank:
                return None
            self._projections[change] = Projection(other, None, accuracy=FOR_START)
        other = self._projections[change].problem
        price = (other.rows / self.heights.sum()) ** 2
        limits = self.search.settings.rough_limits()
        self.search.charge(price)
        found = self._projections[change].descend(weakest(row_root(other, near), other.d), limits)
        assert isinstance(found, Result)
        self.search.charge(found.iterations * price)
        return found

    def model(self, change: int) -> Result | None:
        if change not in self._models:
            self._models[change] = None
            self._models[change] = self.rough_model(change, self.data)
        return self._models[change]

    def grown(self, round_: int) -> Array | None:
        """A model of a lower lag, with new modes. It starts no higher than that model's cost."""
        change = -2 if round_ % 2 and self.heights.min() > 2 else -1
        return self.with_modes(self.model(change), -change, round_ < 2, self.random_size())

    def swapped(self, round_: int) -> Array | None:
        """The best model without its weakest modes, and with new ones."""
        change = -1 if round_ % 2 or self.heights.min() <= 2 else -2
        return self.with_modes(self.rough_model(change, self.search.best.p), -change, round_ < 2, 1.0)

    def with_modes(self, lower: Result | None, count: int, is_greedy: bool, size: float) -> Array | None:
        """The kernel times a polynomial of this degree: random, or the residual's peak at this size."""
        if lower is None:
            return None
        d = self.problem.d
        if count == 1:
            factor = self.normal(2, d, d)
        else:
            pole = size * self.strongest_pole(lower.p) if is_greedy else self.random_pole()
            factor = np.multiply.outer([abs(pole) ** 2, -2 * pole.real, 1], np.eye(d))
        blocks = np.arange(len(self.heights)).repeat(self.heights - count)
        places = np.arange(len(blocks)) + count * blocks
        kernel = np.zeros((d, self.heights.sum()), np.result_type(factor, lower.kernel))
        for k, term in enumerate(factor @ lower.kernel):
            kernel[:, places + k] += term
        return kernel

    def strongest_pole(self, approximation: Array) -> complex:
        """On the unit circle, at the peak of the residual's spectrum."""
        problem = self.problem
        residual = problem.p - approximation
        residual[problem.missing] = 0
        lengths = np.add.outer(self.widths, self.heights).ravel() - 1
        size, transform = 2 * _fast_length(int(lengths.max())), _transform(residual)
        is_even = lengths.min() == lengths.max()  # then one call transforms them all
        parts = (
            [residual.reshape(len(lengths), -1)]
            if is_even
            else np.split(residual[None], lengths.cumsum()[:-1], 1)
        )
        spectra = (transform(part, size).view(float) for part in parts)
        squares = np.asarray(sum(np.einsum("kf,kf->f", each, each) for each in spectra))
        return cmath.exp(2j * np.pi * (squares[::2] + squares[1::2]).argmax() / size)

    def shrunk(self, round_: int) -> Array | None:
        """The kernel that best suits the trajectory of a model of a higher lag."""
        higher, plain = self.model(round_ + 1) if round_ < 2 else None, self.at_lag(0)
        return None if higher is None or plain is None else weakest(row_root(plain, higher.p), plain.d)

    def mirrored(self, round_: int) -> Array | None:
        """The best kernel with the roots of some polynomials mirrored in the unit circle, which keeps Γ."""
        kernel, count = self.search.best.kernel, len(self.heights)
        if count == 1 or self.heights.max() == 1:
            return None
        kernel, ends = kernel if self.phi is None else kernel @ self.phi, self.heights.cumsum().tolist()
        blocks = [kernel[:, start:end] for start, end in itertools.pairwise([0, *ends])]
        chosen, signs = self.search.random.random((2, count)) < 0.5
        chosen[round_ % count] = True
        blocks = [block[:, ::-1].conj() if yes else block for block, yes in zip(blocks, chosen, strict=True)]
        return np.hstack([-block if yes else block for block, yes in zip(blocks, signs, strict=True)])

    def subspace(self, round_: int) -> Array | None:
        """The kernel of the signal subspace of a much taller mosaic."""
        change = min((_TALL - 1) * int(self.heights.max()), int(self.widths.min()) // (len(self.heights) + 2))
        tall = self.at_lag(change) if change and not round_ else None
        if tall is None or tall.rows**2 * tall.columns > ROUGH * MOST_ENTRIES:
            return None
        self.search.charge(_TALL)
        left, values = left_singular(row_root(tall, self.data))
        image = (left * values)[:, : max(tall.rank - tall.d * change, 1)]
        blocks = np.split(image, np.cumsum(self.heights + change)[:-1])
        windows = [
            np.vstack([block[k : len(block) - change + k] for block in blocks]) for k in range(change + 1)
        ]
        return weakest(root_of(np.hstack(windows)), tall.d)
