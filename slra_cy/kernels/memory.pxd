cdef class Arena:
    cdef void* chain
    cdef list large

    cdef void* take(self, Py_ssize_t count, size_t size) except NULL
    cdef double* doubles(self, Py_ssize_t count) except NULL


cdef object new_array(tuple shape, double** entries, bint is_complex=*)
cdef object copy_out(const double* source, Py_ssize_t count)
cdef object by_columns(const double* source, tuple shape, bint is_complex=*)
cdef int copy_in(double* target, object array, Py_ssize_t count) except -1
