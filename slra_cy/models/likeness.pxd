cdef bint lie_alike(
    const double* one, Py_ssize_t count, const double* other, Py_ssize_t others, Py_ssize_t length
) noexcept nogil
