"""The tables of the Fourier transforms in loops/fourier.c."""

cimport cython
from libc.math cimport M_PI, cos, sin

from .dispatch cimport LANES


cdef Index transform_length(Index count) noexcept nogil:
    """Of the shortest transform that holds so many samples."""
    cdef Index length = 8 * LANES
    while length < count:
        length *= 2
    return length


@cython.final
cdef class Transforms:
    """For up to so many samples. A shorter transform takes the first of the twiddles."""

    def __cinit__(self, Index count):
        cdef Index size = transform_length(count) // LANES, half = 1, k
        self.arena = Arena()
        self.twiddles = self.arena.doubles(size)
        self.orders = <Index*> self.arena.take(2 * size, sizeof(Index))
        while half < size:  # the order for each size starts at that place
            for k in range(half):
                self.orders[2 * half + k] = 2 * self.orders[half + k]
                self.orders[3 * half + k] = 2 * self.orders[half + k] + 1
            half *= 2
        for k in range(size // 2):
            self.twiddles[2 * k] = cos(M_PI * self.orders[size + k] / size)
            self.twiddles[2 * k + 1] = -sin(M_PI * self.orders[size + k] / size)

    cdef Fourier plan(self, Index count) noexcept nogil:
        cdef Fourier plan
        cdef Index length = transform_length(count), lane
        plan.size, plan.twiddles, plan.order = length // LANES, self.twiddles, self.orders + length // LANES
        for lane in range(LANES):
            plan.turn[lane] = cos(2 * M_PI * lane / length)
            plan.turn[LANES + lane] = -sin(2 * M_PI * lane / length)
        return plan
