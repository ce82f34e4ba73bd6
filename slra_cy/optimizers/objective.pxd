cdef class Objective:
    cdef bint has_marks
    cdef readonly Py_ssize_t n
    cdef double floor  # a value this small is zero to working accuracy

    cdef double value(self, const double* x) except? -1 nogil
    cdef int gradient(self, double* g) except -1 nogil
    cdef int model(self, double* C, double* c) except -1 nogil
    cdef int hessian(self, double* H) except -1 nogil
    cdef double rounding(self) noexcept nogil
    cdef int sharpen(self, double share) except -1 nogil
    cdef int recenter(self, double* x) except -1 nogil
    cdef int mark(self) except -1 nogil
    cdef int retreat(self) except -1 nogil
