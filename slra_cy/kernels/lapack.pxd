from .dispatch cimport Index


cdef bint singular_values(
    double* A, Index n, double* sigma, double* U, double* Vt, double* work, Index size
) noexcept nogil
cdef bint general_eigenvalues(
    double* A, Index n, bint is_complex, double* out, double* work, Index size
) noexcept nogil
