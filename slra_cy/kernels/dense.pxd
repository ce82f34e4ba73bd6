from libc.math cimport hypot, sqrt

from .dispatch cimport Index


cdef void multiply(
    double* out, Index ldo, const double* A, Index lda, const double* B, Index ldb,
    Index rows, Index inner, Index columns,
) noexcept nogil
cdef void transpose(
    double* out, Index ldo, const double* A, Index lda, Index rows, Index columns
) noexcept nogil
cdef double cholesky(double* H, Index k, Index ld, double floor) noexcept nogil
cdef double least_pivot(const double* C, Index k, Index ld) noexcept nogil
cdef void solve_upper(const double* C, Index k, Index ld, double* x) noexcept nogil
cdef void solve_lower(const double* C, Index k, Index ld, double* x) noexcept nogil
cdef void solve_square(const double* C, Index k, double* B, Index n) noexcept nogil
cdef double dot(const double* x, const double* y, Index n) noexcept nogil
cdef double norm(const double* x, Index n) noexcept nogil
cdef double norm1(const double* x, Index n) noexcept nogil


cdef inline double modulus(double re, double im) noexcept nogil:
    """`hypot` to about an ulp, in a quarter of the time."""
    cdef double squares = re * re + im * im
    return sqrt(squares) if 1e-280 < squares < 1e280 else hypot(re, im)
