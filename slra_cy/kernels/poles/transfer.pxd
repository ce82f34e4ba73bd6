from ..dispatch cimport Index
from .cost cimport PoleCost


cdef void write_recurrence(
    double* row, const double* poles, Index rank, bint is_complex, double* work
) noexcept nogil
cdef int write_covariance(double* out, PoleCost cost, double freedom, double* work) except -1 nogil
cdef Index write_losses(double* modes, double* rises, PoleCost cost, double* work) noexcept nogil


cdef inline Index transfer_work(Index rank) noexcept nogil:
    """The doubles of work space that each of these needs."""
    return 4 * (rank + 1) * (rank + 4)
