cdef int write_triangle(const double* p, tuple heights, tuple widths, double* out) except -1
