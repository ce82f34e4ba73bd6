"""Three ways to write the common divisor problem as a cost over kernels.

With p̂ₖ = gₖ∗h, either factor makes the problem linear in the other.

divisor     The kernel is h. The multiples of h are the orthogonal complement of the sequences that obey the
            recurrence h̄, so this is the image form of a Hankel problem: in the data v·p with the weights 1/v,
            whose approximation is v·(p − p̂).
cofactor    The kernel is the stacked gₖ, in the image form of a mosaic with a block row for each polynomial.
sylvester   The kernel is the stacked gₖ too, and annihilates the subresultant matrix: p̂₁∗gₖ = p̂ₖ∗g₁.
"""

from dataclasses import replace

import numpy as np

from ...checks import Array, require_memory
from ...kernels.banded.accuracy import BEST, Accuracy
from ...kernels.complement import ComplementCost
from ...kernels.cost import Cost
from ...solvers.kernel.inner import make_cost
from ...solvers.kernel.real_form import RealForm, real_matrix
from ...solvers.problem import Problem
from ...structures import Affine, MosaicHankel
from .polynomials import Polynomials

FORMS = ("divisor", "cofactor", "sylvester")
_SLIGHT = 1e-10  # the weight of a missing coefficient, beside 1 for the others


class Form:
    """One form of a problem whose weights are finite and positive.

    Attributes
    ----------
    problem : Problem
        A real problem that gives the kernel's shape and the cost's units.
    cost : Cost
        The squared weighted distance, divided by `unit`.
    """

    def __init__(self, name: str, data: Polynomials, degree: int, accuracy: Accuracy = BEST) -> None:
        self._data, self._is_image = data, name != "sylvester"
        widths = data.lengths - degree
        if self._is_image:
            mosaic = (
                MosaicHankel(degree + 1, widths) if name == "divisor" else MosaicHankel(widths, degree + 1)
            )
            source = Problem(data.weights * data.p, mosaic, None, 1 / data.weights)
            self._positions = np.arange(data.p.size)
        else:
            source, self._positions = _subresultant_problem(data, degree)
        self._real = RealForm(source) if data.is_complex else None
        self.problem = problem = self._real.problem if self._real else source
        self._scale = source.scale
        self.unit = source.cost_scale * (problem.cost_scale if self._real else 1)
        self.cost: Cost = make_cost(problem, accuracy)
        if self._is_image:
            self.cost = ComplementCost(self.cost, problem.p, problem.element_weights())

    def kernel(self, factor: Array) -> Array:
        """The kernel that stands for a divisor, or for stacked cofactors."""
        row = factor[None].conj() if self._is_image else factor[None]
        return real_matrix(row) if self._real else row

    def constraint(self, psi: Array | None = None) -> Array | None:
        """The constraint on the kernel, for factors that are combinations of the rows of `psi`."""
        if self._real is None:
            return psi
        return self._real.constraint(psi.conj() if psi is not None and self._is_image else psi)

    def factor(self, kernel: Array) -> Array:
        """The inverse of `kernel`."""
        row = (self._real.complex_kernel(kernel) if self._real else kernel)[0]
        return np.asarray(row.conj() if self._is_image else row)

    def approximation(self, kernel: Array) -> Array:
        """The nearest polynomials with this divisor or these cofactors."""
        p = self.cost.approximation(kernel)
        p = (self._real.complex_parameters(p) if self._real else p)[self._positions] * self._scale
        return np.asarray(p / self._data.weights if self._is_image else p)


def completed(data: Polynomials, name: str, factor: Array, degree: int) -> Polynomials:
    """The data with each missing coefficient at the value that suits this divisor, or these cofactors."""
    missing = data.weights == 0
    if not missing.any():
        return data
    form = Form(name, replace(data, weights=np.where(missing, _SLIGHT, 1)), degree)
    kernel = form.kernel(factor / abs(factor).max())
    return replace(data, p=np.where(missing, form.approximation(kernel), data.p))


def cheapest_form(data: Polynomials, degree: int) -> str:
    """The image form with the fewer unknowns. The other factor is eliminated at linear cost."""
    return "divisor" if degree + 1 <= (data.lengths - degree).sum() else "cofactor"


def subresultant_indices(lengths: Array, degree: int, every_pair: bool = False) -> Array:
    """Signed positions, counted from 1, of the matrix S with g·S = (g₁∗pₖ − gₖ∗p₁ for each k > 1)."""
    count, heights = len(lengths), lengths - degree
    pairs = [(i, j) for i in range(count if every_pair else 1) for j in range(i + 1, count)]
    widths = [heights[i] + lengths[j] - 1 for i, j in pairs]
    require_memory(
        "polynomials",
        4.0 * heights.sum() * sum(widths),
        "the Sylvester matrix",
        "give a start and another form",
    )
    firsts, tops = np.cumsum(lengths) - lengths, np.cumsum(heights) - heights
    table, left = np.zeros((heights.sum(), sum(widths)), int), 0
    for (i, j), width in zip(pairs, widths, strict=True):
        for cofactor, polynomial, sign in ((i, j, 1), (j, i, -1)):
            shifts, powers = np.arange(heights[cofactor])[:, None], np.arange(lengths[polynomial])
            table[tops[cofactor] + shifts, left + shifts + powers] = sign * (firsts[polynomial] + powers + 1)
        left += width
    return table


def _subresultant_problem(data: Polynomials, degree: int) -> tuple[Problem, Array]:
    """The problem, and where the coefficients lie in its data. For two polynomials it is a mosaic."""
    heights = data.lengths - degree
    signs = np.where(np.arange(heights.sum()) < heights[0], 1.0, -1.0)
    if len(heights) > 2:
        structure = Affine(abs(subresultant_indices(data.lengths, degree)) - 1, None, np.diag(signs))
        return Problem(data.p, structure, None, data.weights), np.arange(data.p.size)
    # Each polynomial, between fixed zeros, fills the Hankel block that the other's reversed cofactor meets.
    (first, second), width = data.lengths, heights[0] + data.lengths[1] - 1
    positions = np.r_[width + heights.sum() - 2 + np.arange(first), heights[0] - 1 + np.arange(second)]
    p, weights = (
        np.zeros(2 * width + heights.sum() - 2, data.p.dtype),
        np.full(2 * width + heights.sum() - 2, np.inf),
    )
    p[positions], weights[positions] = data.p, data.weights
    phi = np.diag(signs)[:, np.r_[heights[0] - 1 : -1 : -1, heights.sum() - 1 : heights[0] - 1 : -1]]
    return Problem(p, MosaicHankel(heights, width, phi), None, weights), positions
