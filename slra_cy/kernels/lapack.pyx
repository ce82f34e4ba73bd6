"""The LAPACK routines that run without the GIL, for square matrices stored by columns.

SciPy's integers have 32 bits or 64, as it was built. A `cimport` would fix one width in our binary, so the
routines are looked up on import, and are given integers that read the same at either width.
"""

import sys

from scipy.linalg import cython_lapack

from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer
from libc.stdint cimport int64_t

from .dense cimport transpose
from .memory cimport Arena, copy_in, new_array

ctypedef int64_t Integer
ctypedef void (*Gesvd)(
    const char*, const char*, Integer*, Integer*, double*, Integer*, double*, double*, Integer*, double*,
    Integer*, double*, Integer*, Integer*,
) noexcept nogil
ctypedef void (*RealGeev)(
    const char*, const char*, Integer*, double*, Integer*, double*, double*, double*, Integer*, double*,
    Integer*, double*, Integer*, Integer*,
) noexcept nogil
ctypedef void (*ComplexGeev)(
    const char*, const char*, Integer*, double*, Integer*, double*, double*, Integer*, double*, Integer*,
    double*, Integer*, double*, Integer*,
) noexcept nogil


cdef void* routine(str name) except NULL:
    capsule = cython_lapack.__pyx_capi__[name]
    return PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))


cdef Gesvd dgesvd = <Gesvd> routine("dgesvd")
cdef RealGeev dgeev = <RealGeev> routine("dgeev")
cdef ComplexGeev zgeev = <ComplexGeev> routine("zgeev")

# The first four bytes of an Integer are its low half, except on a big-endian machine. There a narrow integer
# must be moved to the high half.
cdef bytes signature = PyCapsule_GetName(cython_lapack.__pyx_capi__["dgeev"])
cdef int shift = 32 if sys.byteorder == "big" and b" int *" in signature else 0


cdef inline Integer integer(Index count) noexcept nogil:
    return <Integer> count << shift


cdef bint singular_values(
    double* A, Index n, double* sigma, double* U, double* Vt, double* work, Index size
) noexcept nogil:
    """A = U·diag(σ)·Vᵀ, or False. A is destroyed, `Vt` may be NULL, and `work` has `size` ≥ 5·n doubles."""
    cdef Integer order = integer(n), length = integer(size), info = 0
    cdef const char* right = b"S"
    if Vt == NULL:
        right = b"N"
    dgesvd("S", right, &order, &order, A, &order, sigma, U, &order, Vt, &order, work, &length, &info)
    return info == 0


def left_singular_of_square(matrix):
    """U, σ, and whether they failed to converge. SciPy's wrapper would compute V as well."""
    cdef Index n = len(matrix), size = (5 if n < 128 else 128) * n
    cdef Arena arena = Arena()
    cdef double* A = arena.doubles(n * n + size)
    cdef double* U
    cdef double* sigma
    cdef bint converged
    copy_in(A, matrix.T, n * n)
    left, values = new_array((n, n), &U), new_array((n,), &sigma)
    with nogil:
        converged = singular_values(A, n, sigma, U, NULL, A + n * n, size)
    return left, values, not converged


cdef bint general_eigenvalues(
    double* A, Index n, bint is_complex, double* out, double* work, Index size
) noexcept nogil:
    """A's eigenvalues, each as two doubles, or False. A is destroyed.

    `work` has 2·n doubles, and then `size` ≥ 3·n numbers of A's type.
    """
    cdef Integer order = integer(n), length = integer(size), one = integer(1), info = 0
    cdef double* rest = work + 2 * n
    if is_complex:
        zgeev("N", "N", &order, A, &order, out, NULL, &one, NULL, &one, rest, &length, work, &info)
    else:
        dgeev("N", "N", &order, A, &order, work, work + n, NULL, &one, NULL, &one, rest, &length, &info)
        transpose(out, 2, work, n, 2, n)
    return info == 0
