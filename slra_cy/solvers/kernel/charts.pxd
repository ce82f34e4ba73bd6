from ...kernels.cost cimport Cost, Kind
from ...kernels.memory cimport Arena
from ...optimizers.objective cimport Objective


cdef class Chart(Objective):
    cdef Cost cost
    cdef Kind kind
    cdef Arena arena
    cdef Py_ssize_t size
    cdef double* origin
    cdef double* E
    cdef double* point
    cdef double* slope

    cdef void tangent(self, const double* x, double* out) noexcept nogil
    cdef void locate(self, const double* x) noexcept nogil
