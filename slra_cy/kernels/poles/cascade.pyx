"""A basis of the series that have given poles, as the states of one linear filter.

The filter x(t + 1) = F·x(t) + g·u(t) is a cascade with a section for each pole z, or conjugate pair. From
one section to the next the input passes through (σ − w)/(σ − z)/|w|, where w is the mirror image of z in the
unit circle. The states' impulse responses are then orthogonal (Takenaka and Malmquist), however close the
poles. w is pushed out by a few Fourier bins, which keeps them nearly so on a finite record when |z| = 1.
"""

cimport cython
from libc.math cimport exp, fabs, log
from libc.string cimport memcpy, memset

from ..dense cimport modulus
from ..dispatch cimport SECTION_WORK, loops

cdef double WIDTH = 4  # over the record's length: the least distance from a pole to its mirror image
cdef double FARTHEST = 2  # the logarithm of the largest |w|, which serves all poles near 0


@cython.final
cdef class Cascade:
    """Up to `capacity` poles. The free ones come first, so that they make a cascade of their own."""

    def __cinit__(self, Index capacity, bint is_complex):
        self.arena, self.z = Arena(), 1 + is_complex
        self.sections = <Section*> self.arena.take(capacity + 1, sizeof(Section))
        self.work = self.arena.doubles((capacity + 1) * SECTION_WORK)

    cdef void clear(self) noexcept nogil:
        self.count = self.order = self.free_count = self.free_order = 0

    cdef void add(self, double re, double im, double length, bint is_free) noexcept nogil:
        """Append a pole. In a real cascade one with an imaginary part brings its conjugate."""
        cdef Section* s = self.sections + self.count
        cdef double size = modulus(re, im), growth = log(size + 1e-300)
        cdef double radius = exp(min(fabs(growth) + WIDTH / length, FARTHEST + max(growth, 0)))
        cdef double distance = radius - size
        cdef double cosine = re / size if size else 1, sine = im / size if size else 0
        s.order, s.gain, s.pass_ = 1, distance / radius, 1 / radius
        s.pole[0], s.pole[1], s.feed[0], s.feed[1] = re, im, -cosine, -sine
        if self.z == 1 and im:  # the states are Re x and a multiple of Im x that survives im → 0
            s.order, s.coupling, s.pass_ = 2, modulus(im, s.gain), 1 / (radius * radius)
            s.pole[1], s.feed[0] = -im * im / s.coupling, -2 * cosine / radius
            s.feed[1] = (distance * cosine * cosine + (radius + size) * sine * sine) / (s.coupling * radius)
        self.count, self.order = self.count + 1, self.order + s.order
        if is_free:
            self.free_count, self.free_order = self.count, self.order

    cdef void impulse(self, double* state) noexcept nogil:
        """state ← g"""
        cdef Index k
        cdef double u = 1
        memset(state, 0, self.order * self.z * sizeof(double))
        for k in range(self.count):
            state[0] = self.sections[k].gain * u
            u *= self.sections[k].pass_
            state += self.sections[k].order * self.z

    cdef void realize(self, double* F, double* g, bint free) noexcept nogil:
        """F by columns, and g, of all sections or of the free ones. `g` has room for a state of all."""
        cdef Index z = self.z, order = self.free_order if free else self.order, at = 0, k, j, part, later, row
        cdef Index count = self.free_count if free else self.count
        cdef const Section* s
        cdef double u
        self.impulse(g)
        memset(F, 0, order * order * z * sizeof(double))
        for k in range(count):
            s = self.sections + k
            for j in range(s.order):
                for part in range(z):
                    F[((at + j) * (order + 1)) * z + part], u = s.pole[part], s.feed[j + part]
                    row = at + s.order
                    for later in range(k + 1, count):
                        F[((at + j) * order + row) * z + part] = self.sections[later].gain * u
                        u, row = u * self.sections[later].pass_, row + self.sections[later].order
            if s.order == 2:
                F[at * (order + 1) + 1], F[at * (order + 1) + order] = s.coupling, s.pole[1]
            at += s.order


@cython.final
cdef class Stream:
    """A cascade's states along a record, a block of rows at a time and in the order of time.

    With an input it is that of the free sections, from rest; without one, the impulse response of all.
    A backward stream runs from the record's end, so it first marks the state at which each block begins.
    """

    def __cinit__(self, Cascade cascade, bint backward, Index ld, Index block, Index longest):
        self.arena, self.cascade, self.backward, self.ld, self.block = Arena(), cascade, backward, ld, block
        self.state = self.arena.doubles((2 + backward * longest // block) * ld)
        self.marks = self.state + ld

    cdef void open(self, double* rows, Index n, const double* u) noexcept nogil:
        """Begin a record of n samples. Its blocks will be written at `rows`."""
        cdef Index k
        self.rows, self.n, self.u, self.free = rows, n, u, u != NULL
        if self.free:
            memset(self.state, 0, self.ld * sizeof(double))
        else:
            self.cascade.impulse(self.state)
        for k in range((n - 1) // self.block if self.backward and self.cascade.count else -1, -1, -1):
            memcpy(self.marks + k * self.ld, self.state, self.ld * sizeof(double))
            if k:
                self.run(k * self.block)

    cdef void fill(self, Index t0) noexcept nogil:
        """Write the block that begins at t0."""
        if self.backward and self.cascade.count:
            memcpy(self.state, self.marks + t0 // self.block * self.ld, self.ld * sizeof(double))
        self.run(t0)

    cdef void run(self, Index t0) noexcept nogil:
        cdef Index z = self.cascade.z, n = min(self.block, self.n - t0), way = 1 - 2 * self.backward
        cdef Index first = (n - 1) * self.backward
        cdef Index count = self.cascade.free_count if self.free else self.cascade.count
        if count:
            loops.cascade(
                self.rows + first * self.ld, way * self.ld, n, self.u + (t0 + first) * z if self.u else NULL,
                way * z, self.cascade.sections, count, self.state, self.cascade.work, z == 2,
            )
