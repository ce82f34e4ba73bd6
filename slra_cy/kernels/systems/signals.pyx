"""The few signals of which every output of a system in blocks, and every slope of it, is a combination.

A channel is an input, or the pulse that sets a free initial state. For each channel, each block gives the
states z of z(t + 1) = A·z(t) + e·u(t), where e is the last unit vector. With N = A − s·I, the states for any
column (b₁, b₂) of B are (b₂·I + b₁·N)·z. For the slopes, each block is fed its own first state.

A row holds the signals of the forward blocks, those of the backward ones, the trend's powers of time, and
with a feedthrough the inputs. Rows are made a block of samples at a time, and are not kept.
"""

cimport cython
from libc.string cimport memcpy, memset

from ..dispatch cimport LANES, loops, padded
from .blocks cimport CENTRE, SIZE, SQUARE


@cython.final
cdef class Signals:
    """For the states of `blocks`, up to `capacity`. Each row has room for one number an output at its end."""

    def __cinit__(self, Blocks blocks, Index capacity, u, before, delays, is_free, trend, has_feedthrough):
        cdef Index width = padded(capacity), k
        self.arena, self.blocks, self.u, self.before, self.delays = Arena(), blocks, u, before, delays
        self.is_free, self.trend, self.has_feedthrough = is_free, trend, has_feedthrough
        self.m, self.longest = self.u.shape[1], <Index> blocks.length
        self.channels = self.m + self.is_free
        self.rows = self.arena.doubles(
            BLOCK * padded((self.channels + 1) * capacity + self.trend + self.m + blocks.p + LANES)
        )
        self.inputs = self.arena.doubles((BLOCK + 1) * self.channels)
        self.marks = self.arena.doubles((self.longest // BLOCK + 1) * (self.channels + 1) * width)
        self.places = <Index*> self.arena.take(2 * capacity, sizeof(Index))
        for k in range(2):
            self.banks[k].own = self.arena.doubles((3 * self.channels + 4) * width)
            self.banks[k].channels = self.channels

    cdef void tune(self, bint with_slopes) noexcept nogil:
        """Follow the blocks. State k has its signal for a channel at places[2k] + channel·places[2k + 1]."""
        cdef Index way, k, first
        cdef Bank* bank
        cdef const double* row
        cdef double s, d, inverse
        self.with_slopes, self.direct = with_slopes, (self.channels + with_slopes) * self.blocks.n
        self.count = self.direct + self.trend + self.has_feedthrough * self.m
        self.ld = padded(self.count + self.blocks.p)
        for way in range(2):
            bank, first = &self.banks[way], way * self.blocks.forward
            bank.order = self.blocks.n - first if way else self.blocks.forward
            bank.width = padded(bank.order)
            self.ld = max(self.ld, padded(self.direct + bank.width - bank.order))
            bank.other, bank.gain = bank.own + bank.width, bank.own + 2 * bank.width
            bank.state = bank.own + 3 * bank.width
            bank.mix = bank.state + (self.channels + 1) * bank.width
            memset(bank.own, 0, (3 * self.channels + 4) * bank.width * sizeof(double))
            for k in range(bank.order):
                self.places[2 * (first + k)] = first * (self.channels + with_slopes) + k
                self.places[2 * (first + k) + 1] = bank.order
                row = self.blocks.table + (first + k) * self.blocks.ld
                s, d = row[CENTRE], row[SQUARE]
                if row[SIZE] == 1:
                    bank.own[k], bank.gain[k] = 1 / s if way else s, -1 / s if way else 1
                elif row[SIZE] == 2 and way:  # z(t − 1) = A⁻¹·(z(t) − e·u(t − 1))
                    inverse = 1 / (s * s - d)
                    bank.own[k], bank.other[k], bank.gain[k] = s * inverse, -inverse, inverse
                    bank.own[k + 1], bank.other[k + 1] = s * inverse, -d * inverse
                    bank.gain[k + 1] = -s * inverse
                elif row[SIZE] == 2:
                    bank.own[k], bank.other[k] = s, 1
                    bank.own[k + 1], bank.other[k + 1], bank.gain[k + 1] = s, d, 1

    cdef void open(self, Index experiment, Index first, Index length, const double** gains) noexcept nogil:
        """Begin an experiment. For the slopes, `gains` has each channel's column of B."""
        cdef Index forward = self.blocks.forward, k, j, lane, width, size
        cdef Bank* bank
        cdef double* mix
        self.first, self.length, self.early = first, length, &self.before[experiment, 0]
        for k in range(2):
            memset(self.banks[k].state, 0, (self.channels + 1) * self.banks[k].width * sizeof(double))
        for k in range(self.blocks.n):
            size = <Index> self.blocks.table[k * self.blocks.ld + SIZE]
            bank, lane = &self.banks[k >= forward], k - forward * (k >= forward)
            width = bank.width
            for j in range(self.channels if self.with_slopes and size else 0):
                mix = bank.mix + 2 * j * width + lane
                mix[0] = gains[j][k + size - 1]
                if size == 2:
                    mix[1], mix[width], mix[width + 1] = gains[j][k], gains[j][k], gains[j][k + 1]
            if size and self.is_free:
                bank.state[lane + size - 1] = 1
            elif size:
                self.settle(k, size)
        size = (self.channels + 1) * self.banks[1].width
        for k in range((length - 1) // BLOCK if size else -1, -1, -1):
            memcpy(self.marks + k * size, self.banks[1].state, size * sizeof(double))
            if k:
                self.run_backwards(self.read(k * BLOCK))

    cdef void settle(self, Index k, Index size) noexcept nogil:
        """Put a block in the state in which the inputs before the record would have left it for good."""
        cdef const double* row = self.blocks.table + k * self.blocks.ld
        cdef Bank* bank = &self.banks[0]
        cdef double rest = 1 - row[CENTRE], level, drive = 0
        cdef double* z
        cdef Index j
        for j in range(self.channels + 1):
            z, level = bank.state + j * bank.width + k, self.early[j] if j < self.channels else drive
            if level:
                z[0] = level / (rest * rest - row[SQUARE] if size == 2 else rest)
                z[size - 1] = z[0] * (rest if size == 2 else 1)
                if j < self.channels:
                    drive += bank.mix[2 * j * bank.width + k] * z[0]
                    drive += bank.mix[(2 * j + 1) * bank.width + k] * z[size - 1]

    cdef Index read(self, Index t0) noexcept nogil:
        """Take the delayed inputs of the block that begins at t0, and the one before. Returns its length."""
        cdef Index count = min(<Index> BLOCK, self.length - t0), step = self.channels, j, t, start, padding
        cdef double* out
        cdef const double* source
        for j in range(self.m):
            out, start = self.inputs + self.is_free + j, t0 - 1 - self.delays[j]
            padding = min(max(-start, 0), count + 1)
            for t in range(padding):
                out[t * step] = self.early[j]
            source = &self.u[self.first, j]
            for t in range(padding, count + 1):
                out[t * step] = source[(start + t) * self.m]
        return count

    cdef void run_backwards(self, Index count) noexcept nogil:
        cdef double* last = self.rows + (count - 1) * self.ld + self.places[2 * self.blocks.forward]
        cdef const double* u = self.inputs + (count - 1) * self.channels
        loops.bank(last, -self.ld, count, u, -self.channels, &self.banks[1], self.with_slopes)

    cdef Index fill(self, Index t0) noexcept nogil:
        """Write the rows of the block that begins at t0, and return their number. Blocks go in order."""
        cdef Index count = self.read(t0), step = self.channels, size = (step + 1) * self.banks[1].width
        cdef Index ld = self.ld, t, j
        cdef double* out = self.rows + self.direct
        cdef const double* u = self.inputs + step
        cdef double tick = 1.0 / self.longest
        loops.bank(self.rows, ld, count, u, step, &self.banks[0], self.with_slopes)
        if size:
            memcpy(self.banks[1].state, self.marks + t0 // BLOCK * size, size * sizeof(double))
            self.run_backwards(count)
        for j in range(self.trend):
            for t in range(count):
                out[t * ld + j] = (t0 + t) * tick if j else 1
        for j in range(self.has_feedthrough * self.m):
            for t in range(count):
                out[t * ld + self.trend + j] = u[t * step + self.is_free + j]
        return count
