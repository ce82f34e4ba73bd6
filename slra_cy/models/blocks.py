"""The matrices A and C of a system as a table of blocks of one or two poles.

A table has a row for each state: the size of the block that begins there (else 0), s, d, and the state's
column of C. A block is [[s]], or [[s, 1], [d, s]] with the poles s ± √d.
"""

import numpy as np

from ..checks import Array
from .eigen import eigenpairs

SIZE, CENTRE, SQUARE, SHAPE = range(4)


def empty(outputs: int) -> Array:
    """The table of order 0."""
    return np.zeros((0, SHAPE + outputs))


def mode(pole: complex, shape: Array) -> Array:
    """The block of a real pole, or of a pole and its conjugate, which the outputs see in this shape."""
    rows = np.zeros((1 + bool(pole.imag), SHAPE + len(shape)))
    rows[0, :SHAPE], rows[0, SHAPE:] = (len(rows), pole.real, -(pole.imag**2)), shape.real
    if pole.imag:
        rows[1, SHAPE:] = shape.imag / pole.imag
    return rows


def of_modes(poles: Array, shapes: Array) -> Array:
    """From poles that come with their conjugates, and their shapes in columns."""
    modes = [
        mode(complex(pole), shape) for pole, shape in zip(poles, shapes.T, strict=True) if pole.imag >= 0
    ]
    return np.vstack([empty(len(shapes)), *modes])


def of_system(A: Array, C: Array) -> Array:
    """By the eigenvectors. Only the space of outputs that the table spans matters, and not its basis."""
    poles, vectors = eigenpairs(A)
    return of_modes(poles, C @ vectors)


def spans(table: Array) -> list[slice]:
    """The rows of each block."""
    return [slice(k, k + int(size)) for k, size in enumerate(table[:, SIZE].tolist()) if size]


def matrices(table: Array) -> tuple[Array, Array]:
    """A and C."""
    A = np.diag(table[:, CENTRE])
    k = np.flatnonzero(table[:, SIZE] == 2)
    A[k, k + 1], A[k + 1, k], A[k + 1, k + 1] = 1, table[k, SQUARE], table[k, CENTRE]
    return A, table[:, SHAPE:].T.copy()


def modes(table: Array) -> tuple[Array, Array]:
    """The inverse of `of_modes`."""
    poles, shapes = table[:, CENTRE].astype(complex), table[:, SHAPE:].astype(complex)
    k = np.flatnonzero(table[:, SIZE] == 2)
    root = np.sqrt(table[k, SQUARE] + 0j)
    poles[k], poles[k + 1] = poles[k] + root, poles[k] - root
    shift = root[:, None] * shapes[k + 1]
    shapes[k], shapes[k + 1] = shapes[k] + shift, shapes[k] - shift
    return poles, shapes.T


def mirrored(table: Array, chosen: Array) -> Array:
    """With the chosen poles, in the order of `modes`, at their mirror images in the unit circle."""
    poles, shapes = modes(table)
    return of_modes(np.where(chosen, poles / np.maximum(abs(poles) ** 2, 1e-6), poles), shapes)


def stabilized(table: Array) -> Array:
    """With the poles that grow mirrored."""
    grows = abs(modes(table)[0]) > 1
    return mirrored(table, grows) if grows.any() else table


def at_higher_rate(table: Array, factor: int) -> Array:
    """The same modes with so many samples for each one. A negative pole only keeps its rate of decay."""
    if factor == 1:
        return table
    poles, shapes = modes(table)
    return of_modes(np.where(poles.imag == 0, abs(poles), poles) ** (1 / factor), shapes)
