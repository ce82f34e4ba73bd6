ctypedef void (*Task)(void*) noexcept nogil

cdef struct Pulse:
    double work
    double checked


cdef struct Helper:
    Task task
    void* argument
    void* done


cdef double seconds() noexcept nogil
cdef int beat(Pulse* pulse, double work) except -1 nogil
cdef bint start(Helper* helper, Task task, void* argument) noexcept nogil
cdef void join(Helper* helper) noexcept nogil
cdef void count_run(int change) noexcept nogil
