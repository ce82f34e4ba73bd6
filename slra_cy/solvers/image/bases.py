"""What the solvers that work on the image of S(p̂), and not on its kernel, have in common."""

import numpy as np

from ...checks import Array, require_memory
from ...errors import InputError
from ...kernels.general.free_part import ADVICE, FreePart
from ..problem import Problem

LOW_RANK = 1e-11  # the distance from S(p̂) to a matrix of low rank, relative to its norm, that counts as zero


def free_part(problem: Problem, constraint: Array | None) -> FreePart:
    """The problem's structure and weights. There is no kernel to constrain, so a constraint is refused."""
    if constraint is not None:
        raise InputError("constraint", "needs a method that works on the kernel, such as the default")
    require_memory("structure", 4 * problem.rows**2, "a kernel", ADVICE)
    offset, basis = problem.structure.affine(problem.p.size)
    p = problem.p.astype(complex) if problem.is_complex else problem.p
    return FreePart(p, offset, basis, problem.element_weights(), problem.weight_matrix)


def leading_image(matrix: Array, rank: int) -> Array:
    """The first `rank` left singular vectors."""
    return np.linalg.svd(matrix, full_matrices=rank > min(matrix.shape))[0][:, :rank]


def outside(image: Array, matrix: Array) -> Array:
    """The part of `matrix` that is orthogonal to the orthonormal columns of `image`."""
    return matrix - image @ (image.conj().T @ matrix)
