"""Eigenvalues without the GIL: LAPACK's, or the QR algorithm's own for a small complex matrix.

On five rows LAPACK takes six times as long, mostly to look up its constants and to guard against overflow:
a quarter of a small spectrum's whole time. It still gets whatever is extreme or slow to converge.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport copysign, fabs, sqrt
from libc.string cimport memcpy

from .lapack cimport general_eigenvalues
from .memory cimport Arena, copy_in, new_array

ctypedef double complex Complex

cdef Index MOST = 16  # rows
cdef double MODERATE = 1e30

cdef struct Rotation:  # (x, y) ← (c̄·x + s̄·y, c·y − s·x)
    Complex c, s


def eigenvalues_of(A):
    """Of a real or complex matrix; None if they do not converge."""
    cdef Index n = len(A), z = 1 + np.iscomplexobj(A)
    cdef Arena arena = Arena()
    cdef double* matrix = arena.doubles(2 * n * (n + 41))
    cdef double* out
    copy_in(matrix, np.ravel(A, "F").view(float), z * n * n)
    values = new_array((n,), &out, True)
    return values if eigenvalues(matrix, n, z == 2, out, matrix + 2 * n * n, 40 * n) else None


cdef bint eigenvalues(
    double* A, Index n, bint is_complex, double* out, double* work, Index size
) noexcept nogil:
    """As `general_eigenvalues`."""
    cdef Index j
    cdef bint is_plain = is_complex and n <= MOST and n * n <= size
    for j in range(2 * n * n if is_plain else 0):
        is_plain &= fabs(A[j]) < MODERATE
    if is_plain and by_rotations(<Complex*> memcpy(work, A, 2 * n * n * sizeof(double)), n, <Complex*> out):
        return True
    return general_eigenvalues(A, n, is_complex, out, work, size)


cdef bint by_rotations(Complex* H, Index n, Complex* out) noexcept nogil:
    """H is taken by rows, which transposes it. It is made Hessenberg, and then loses a row at a time."""
    cdef Index i, j, first, last = n - 1, steps = 0
    cdef Complex x, y
    for j in range(n - 2):
        for i in range(n - 2, j, -1):
            rotate(H, n, i, rotation(H[i * n + j], H[(i + 1) * n + j]), j, n - 1, 0, n - 1)
            H[(i + 1) * n + j] = 0
    while last >= 0:
        first = last
        while first and size_of(H[first * (n + 1) - 1]) > DBL_EPSILON * (
            size_of(H[first * (n + 1)]) + size_of(H[(first - 1) * (n + 1)])
        ):
            first -= 1
        if first == last:
            out[last], last, steps = H[last * (n + 1)], last - 1, 0
            continue
        if (steps := steps + 1) > 12:
            return False
        x, y = H[first * (n + 1)] - shift(H + (last - 1) * (n + 1), n), H[(first + 1) * n + first]
        for i in range(first, last):
            rotate(H, n, i, rotation(x, y), max(i - 1, first), last, first, min(i + 2, last))
            if i > first:
                H[(i + 1) * n + i - 1] = 0
            if i + 1 < last:
                x, y = H[(i + 1) * n + i], H[(i + 2) * n + i]
    return True


cdef inline double size_of(Complex x) noexcept nogil:
    return fabs(x.real) + fabs(x.imag)


cdef inline double square(Complex x) noexcept nogil:
    return x.real * x.real + x.imag * x.imag


cdef inline Complex scaled(Complex x, double factor) noexcept nogil:
    x.real, x.imag = factor * x.real, factor * x.imag
    return x


cdef inline Rotation rotation(Complex x, Complex y) noexcept nogil:
    """That makes y zero."""
    cdef double squares = square(x) + square(y)
    if not squares > 1e-280:
        return Rotation(1, 0)
    squares = 1 / sqrt(squares)
    return Rotation(scaled(x, squares), scaled(y, squares))


cdef inline void rotate(
    Complex* H, Index n, Index i, Rotation G, Index left, Index right, Index top, Index bottom
) noexcept nogil:
    """Rows i and i + 1 between those columns, and then the same two columns between those rows."""
    cdef Complex x, y, c = G.c.conjugate(), s = G.s.conjugate()
    cdef Index k
    for k in range(i * n + left, i * n + right + 1):
        x, y = H[k], H[k + n]
        H[k], H[k + n] = c * x + s * y, G.c * y - G.s * x
    for k in range(top, bottom + 1):
        x, y = H[k * n + i], H[k * n + i + 1]
        H[k * n + i], H[k * n + i + 1] = G.c * x + G.s * y, c * y - s * x


cdef inline Complex shift(const Complex* corner, Index n) noexcept nogil:
    """Wilkinson's: the eigenvalue of a 2×2 block that is nearer to its last entry."""
    cdef Complex half = scaled(corner[0] - corner[n + 1], 0.5), product = corner[1] * corner[n]
    cdef Complex root = half * half + product
    cdef double larger = sqrt((sqrt(square(root)) + fabs(root.real)) / 2), smaller
    if not larger > 1e-70:
        return corner[n + 1]
    smaller = root.imag / (2 * larger)
    if root.real >= 0:
        root.real, root.imag = larger, smaller
    else:
        root.real, root.imag = smaller, larger
    half += scaled(root, copysign(1, half.real * root.real + half.imag * root.imag))
    return corner[n + 1] - product * scaled(half.conjugate(), 1 / square(half))
