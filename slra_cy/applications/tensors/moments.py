"""The directions of a symmetric tensor's terms, from its matrix of moments.

The entries of Σ wᵢ·vᵢ⊗…⊗vᵢ are moments of the points vᵢ/vᵢ₀, so the quasi-Hankel matrix of moments has
rank r. Where that matrix needs moments of a higher degree than the tensor holds, they are missing elements,
which the penalized factorization fills. Its image is spanned by the points' monomials, so multiplication
by each variable acts on it by commuting matrices, whose joint eigenvectors give the points.
"""

import itertools

import numpy as np

from ...checks import Array
from ...models.eigen import eigenpairs
from ...models.subspace import shift_matrix
from .forms import Form, count, monomials, multiplicities, products

_COMPLETION_STEPS = 30
_SHRINK = 0.3  # scales the points down, so that the missing moments do not dominate the known ones


def _degree(n: int, rank: int) -> int:
    return next(k for k in itertools.count() if count(n, k) >= rank)


def completed_rows(form: Form, rank: int) -> int:
    """The rows of the matrix that has to be completed; 0 if the tensor holds all of its moments."""
    degree = _degree(form.n, rank)
    return 0 if form.order > 2 * degree else count(form.n, degree + 1)


def moment_vectors(form: Form, rank: int, rng: np.random.Generator) -> Array:
    """The terms' directions, from the completed quasi-Hankel matrix by joint diagonalization."""
    n, degree = form.n, _degree(form.n, rank)
    shifted = _moment_image(form, degree, rank)[products(n, degree, 1)]  # [monomial, variable, term]
    combination = shift_matrix(np.vstack([shifted[:, 0], rng.standard_normal(n) @ shifted]), len(shifted))
    separated = shifted @ eigenpairs(combination)[1]
    return np.linalg.svd(separated.transpose(2, 1, 0), full_matrices=False)[0][:, :, 0].T


def _moment_image(form: Form, degree: int, rank: int) -> Array:
    """A basis of the image of a moment matrix of this rank, whose rows are the monomials of `degree` + 1."""
    from scipy import sparse

    from ...kernels.general.free_part import FreePart
    from ...solvers.image.bases import leading_image
    from ...solvers.image.factorization import Schedule, factorize

    n, height = form.n, degree + 1
    complete = not completed_rows(form, rank)
    width = form.order - height if complete else height
    table = products(n, height, width)
    rows = np.sqrt(multiplicities(n, height))[:, None]
    if complete:
        return leading_image(rows * form.entries[table] * np.sqrt(multiplicities(n, width)), rank) / rows

    rows = rows * _SHRINK ** np.count_nonzero(monomials(n, height), axis=1)[:, None]
    basis = sparse.csr_array(((rows * rows.T).ravel(), (np.arange(table.size), table.ravel())))
    missing = np.zeros(count(n, 2 * height) - form.entries.size)
    weights = np.append(np.full(form.entries.size, np.inf), missing)
    part = FreePart(np.append(form.entries, missing), np.zeros(table.shape), basis, weights, None)
    image0 = leading_image(part.data[:, : count(n, degree)], rank)
    return factorize(part, image0, Schedule(), _COMPLETION_STEPS).P / rows
