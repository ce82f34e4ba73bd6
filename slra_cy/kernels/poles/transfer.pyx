"""From a cascade's transfer functions φ(z) = (z·I − F)⁻¹·g: recurrences, and each mode's worth."""

import numpy as np

from libc.math cimport M_PI, cos, hypot, sin, sqrt
from libc.string cimport memset

from ..dense cimport dot, solve_lower
from ..dispatch cimport Index, Section
from ..memory cimport Arena, copy_out
from .cascade cimport Cascade
from .cost cimport PoleCost

ctypedef double complex Complex

cdef double TURN = 0.382  # of a step round the unit circle: no real or periodic series has a pole there
cdef double APART = 1e-18  # the distance that is put between equal poles, whose modes are then alike


cdef inline Complex unit(double angle) noexcept nogil:
    return cos(angle) + 1j * sin(angle)


cdef void transfer(Cascade cascade, Index first, Complex z, Complex u, Complex* x) noexcept nogil:
    """The states of the sections from `first` on, when that one is fed u·zᵗ."""
    cdef Index k
    cdef const Section* s
    cdef Complex shift, scale
    for k in range(first, cascade.count):
        s = cascade.sections + k
        if s.order == 1:
            shift = z - s.pole[0] - 1j * s.pole[1]
            x[0] = s.gain * u / (shift if shift != 0 else APART)
            u = s.pass_ * u + (s.feed[0] + 1j * s.feed[1]) * x[0]
        else:
            shift = z - s.pole[0]
            scale = shift * shift - s.pole[1] * s.coupling
            scale = s.gain * u / (scale if scale != 0 else APART)
            x[0], x[1] = scale * shift, scale * s.coupling
            u = s.pass_ * u + s.feed[0] * x[0] + s.feed[1] * x[1]
        x += s.order


cdef void evaluate(const double* poles, Index rank, Complex* values) noexcept nogil:
    """Round the unit circle, the polynomial with these roots whose coefficients have unit norm."""
    cdef Index count = rank + 1, j, k
    cdef Complex* points = values + count
    cdef double scale
    for k in range(count):
        points[k], values[k] = unit(2 * M_PI * (k + TURN) / count), 1
    for j in range(rank):
        scale = 1 / max(hypot(poles[2 * j], poles[2 * j + 1]), 1)
        for k in range(count):
            values[k] *= (points[k] - poles[2 * j] - 1j * poles[2 * j + 1]) * scale
        scale = 1 / sqrt(dot(<double*> values, <double*> values, 2 * count) / count)
        for k in range(count):
            values[k] *= scale


cdef object coefficients(const Complex* values, Index rows, Index count, bint is_complex):
    """Of each row of values round the unit circle, lowest degree first."""
    cdef Arena arena = Arena()
    cdef Complex* out = <Complex*> arena.doubles(2 * (rows + 1) * count)
    cdef Complex* turns = out + rows * count
    cdef Complex total, shift
    cdef Index i, j, k, at
    for k in range(count):
        turns[k] = unit(-2 * M_PI * k / count)
    for j in range(count):
        shift = unit(-2 * M_PI * TURN * j / count) * (1.0 / count)
        for i in range(rows):
            total, at = 0, 0
            for k in range(count):
                total += values[i * count + k] * turns[at]
                at += j - (count if at + j >= count else 0)
            if is_complex:
                out[i * count + j] = total * shift
            else:
                (<double*> out)[i * count + j] = (total * shift).real
    found = copy_out(<double*> out, (1 + is_complex) * rows * count)
    return (found.view(complex) if is_complex else found).reshape(rows, count)


def recurrence_of(poles, bint is_complex):
    """The kernel of one row. Unlike a product of factors, it is accurate beside its norm at any order."""
    cdef bytes given = np.asarray(poles, complex).tobytes()
    cdef Index rank = len(poles)
    cdef Arena arena = Arena()
    cdef Complex* values = <Complex*> arena.doubles(4 * (rank + 1))
    evaluate(<const double*> <const char*> given, rank, values)
    return coefficients(values, 1, rank + 1, is_complex)


def recurrence_slopes(PoleCost cost):
    """That kernel A in the last row, and above it A·φ: minus its change for each coordinate of the cost."""
    cdef Index rank = cost.rank, count = rank + 1, j, k
    cdef Arena arena = Arena()
    cdef Complex* rows = <Complex*> arena.doubles(2 * (rank + 3) * count)
    cdef Complex* values = rows + rank * count
    cdef Complex* x = values + 2 * count
    evaluate(cost.poles, rank, values)
    for k in range(count):
        transfer(cost.forward, 0, values[count + k], values[k], x)
        transfer(cost.backward, 0, values[count + k].conjugate(), values[k], x + cost.forward.order)
        for j in range(rank):
            rows[j * count + k] = x[j]
    return coefficients(rows, count, count, cost.z == 2)


def losses(PoleCost cost):
    """Each free mode's pole, and what the cost would rise by without it while the other poles stay put.

    A fit lacks a pole if its amplitudes annihilate that eigenvector of F. These are two real equations for a
    pair or a complex pole, and the loss is the square of their residual in the metric of R₁₁ᵀR₁₁.
    """
    cdef Index size = cost.rank * cost.z, count = cost.forward.free_count + cost.backward.free_count
    cdef Index done = 0, at, k, j
    cdef Arena arena = Arena()
    cdef double* out = arena.doubles(3 * count + 2 * cost.rank + 4 * size)
    cdef Complex* v = <Complex*> (out + 3 * count)
    cdef double* equations = out + 3 * count + 2 * cost.rank
    cdef const Section* s
    cdef Complex z
    cdef Cascade cascade
    for cascade in (cost.forward, cost.backward):
        at = cost.forward.order if cascade is cost.backward else 0
        for k in range(cascade.free_count):
            s = cascade.sections + k
            z = s.pole[0] + 1j * (s.pole[1] if s.order == 1 else sqrt(-s.pole[1] * s.coupling))
            memset(v, 0, cost.rank * sizeof(Complex))
            if s.order == 1:
                v[at] = 1
                transfer(cascade, k + 1, z, s.feed[0] + 1j * s.feed[1], v + at + 1)
            else:
                v[at], v[at + 1] = 1j * z.imag / s.coupling, 1
                transfer(cascade, k + 1, z, s.feed[0] * v[at] + s.feed[1], v + at + 2)
            for j in range(cost.rank):
                if cost.z == 2:
                    equations[2 * j], equations[2 * j + 1] = v[j].real, -v[j].imag
                    equations[size + 2 * j], equations[size + 2 * j + 1] = v[j].imag, v[j].real
                else:
                    equations[j], equations[size + j] = v[j].real, v[j].imag
            out[2 * count + done] = loss(cost, equations, size)
            if cascade is cost.backward:
                z = 1 / (z.conjugate() if cost.z == 1 else z)
            out[2 * done], out[2 * done + 1] = z.real, z.imag
            at, done = at + s.order, done + 1
    return copy_out(out, 2 * count).view(complex), copy_out(out + 2 * count, count)


cdef double loss(PoleCost cost, double* equations, Index size) noexcept nogil:
    """For two equations, of which the second may be 0 = 0. As much work space follows them."""
    cdef Index ld = cost.ld, k, j
    cdef double* one = equations + 2 * size
    cdef double* two = one + size
    cdef double total = 0, first, second, squares, share
    for k in range(cost.records):
        for j in range(2 * size):
            one[j] = equations[j]
        first, second = dot(one, cost.amplitudes + k * ld, size), dot(two, cost.amplitudes + k * ld, size)
        solve_lower(cost.factors + k * ld * ld, size, ld, one)
        solve_lower(cost.factors + k * ld * ld, size, ld, two)
        squares = dot(one, one, size)
        if squares > 0:
            total += cost.weights[k] * first * first / squares
            share = dot(one, two, size) / squares
            second -= share * first
            for j in range(size):
                two[j] -= share * one[j]
        squares = dot(two, two, size)
        if squares > 0:
            total += cost.weights[k] * second * second / squares
    return total if total == total else 0  # many equal poles overflow; any one of them is worth little
