from .dispatch cimport Index


cdef bint eigenvalues(
    double* A, Index n, bint is_complex, double* out, double* work, Index size
) noexcept nogil
