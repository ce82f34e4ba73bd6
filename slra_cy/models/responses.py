"""A system's gain, poles and responses, each with the standard error that follows from those of its matrices.

`changes` is a stack of independent changes of [A B; C D], each of one standard deviation.
"""

import numpy as np

from ..checks import Array
from .eigen import eigenpairs
from .statespace import System, stepped


def transfer(system: System, points: Array, changes: Array) -> tuple[Array, Array]:
    """G(z) = C·(z·I − A)⁻¹·B + D, as points × outputs × inputs; and its changes, in a stack.

    G is infinite at a pole.
    """
    A, B, C, D = system
    shifted = points[:, None, None] * np.eye(len(A)) - A
    is_pole = np.linalg.slogdet(shifted)[0] == 0
    shifted[is_pole] = np.eye(len(A))
    inverse = np.linalg.inv(shifted)
    right = np.concatenate(
        [inverse @ B, np.broadcast_to(np.eye(D.shape[1]), (len(points), *2 * D.shape[1:]))], 1
    )
    left = np.concatenate([C @ inverse, np.broadcast_to(np.eye(len(D)), (len(points), len(D), len(D)))], 2)
    G = C @ right[:, : len(A)] + D
    G[is_pole] = np.inf
    return G, left @ changes[:, None] @ right


def pole_errors(A: Array, changes: Array) -> tuple[Array, Array]:
    """The poles, and the root of the expected squared distance to each."""
    poles, right = eigenpairs(A)
    moves = np.einsum(
        "ki,cij,jk->ck", np.linalg.pinv(right, 0), changes[:, : len(A), : len(A)], right, optimize=True
    )
    return poles, np.linalg.norm(moves, axis=0)


def step_errors(system: System, steps: int, changes: Array) -> Array:
    """The standard errors of the responses to unit steps, as steps × outputs × inputs."""
    n, errors = system.order, np.zeros((steps, system.outputs, system.inputs))
    for j, unit in enumerate(np.eye(system.inputs)):
        u = np.broadcast_to(unit, (steps, len(unit)))
        moved = np.tensordot(np.hstack([system.states(u, np.zeros(n))[:-1], u]), changes, (1, 2)).transpose(
            0, 2, 1
        )
        moved[1:, n:] += system.C @ stepped(system.A, moved[:-1, :n])
        errors[:, :, j] = np.linalg.norm(moved[:, n:], axis=2)
    return errors
