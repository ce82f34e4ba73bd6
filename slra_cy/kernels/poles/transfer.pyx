"""From a cascade's transfer functions φ(z) = (z·I − F)⁻¹·g: recurrences, and each mode's worth."""

import numpy as np

from libc.math cimport M_PI, cos, hypot, sin, sqrt
from libc.string cimport memcpy, memset

from ..dense cimport dot, solve_lower, transpose
from ..dispatch cimport Section
from ..memory cimport Arena, new_array
from .cascade cimport Cascade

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


cdef void coefficients(Complex* out, const Complex* values, Index rows, Index count) noexcept nogil:
    """Of each row of values round the unit circle, lowest degree first. `out` has a further row."""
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
            out[i * count + j] = total * shift


cdef void write_recurrence(
    double* row, const double* poles, Index rank, bint is_complex, double* work
) noexcept nogil:
    cdef Complex* values = <Complex*> work
    cdef Index count = rank + 1
    evaluate(poles, rank, values)
    coefficients(values + count, values, 1, count)
    transpose(row, 1, work + 2 * count, 2 - is_complex, count * (1 + is_complex), 1)


def recurrence_of(poles, bint is_complex):
    """The kernel of one row. Unlike a product of factors, it is accurate beside its norm at any order."""
    cdef bytes given = np.asarray(poles, complex).tobytes()
    cdef Index rank = len(poles)
    cdef Arena arena = Arena()
    cdef double* out
    row = new_array((1, rank + 1), &out, is_complex)
    write_recurrence(out, <const double*> <const char*> given, rank, is_complex, arena.doubles(6 * rank + 6))
    return row


cdef int write_covariance(double* out, PoleCost cost, double freedom, double* work) except -1 nogil:
    """E[δ·δᴴ] by columns, for that kernel A of the last poles, all free. Returns 0 if they have none.

    A step c changes A by −A·cᵀφ, of which only the part orthogonal to A counts.
    """
    cdef Index z = cost.z, rank = cost.rank, count = rank + 1, ld = cost.ld, i, j, k
    cdef Complex* rows = <Complex*> work
    cdef Complex* values = rows + rank * count
    cdef Complex* slopes = values + 2 * count
    cdef Complex* A = slopes + rank * count
    cdef const double* C
    cdef Complex share
    if not cost.has_model:
        cost.linearize(NULL)
    for j in range(rank * z):
        if freedom <= 0 or cost.total[j * (ld + 1)] == 0:
            return 0
    evaluate(cost.poles, rank, values)
    for k in range(count):
        transfer(cost.forward, 0, values[count + k], values[k], slopes)
        transfer(cost.backward, 0, values[count + k].conjugate(), values[k], slopes + cost.forward.order)
        for j in range(rank):
            rows[j * count + k] = slopes[j]
    coefficients(slopes, rows, count, count)
    for j in range(rank):  # the slopes become C⁻ᵀ times their orthogonal parts
        share = 0
        for k in range(count):
            share += slopes[j * count + k] * A[k].conjugate()
        for k in range(count):
            slopes[j * count + k] -= share * A[k]
        for i in range(j):
            C = cost.total + z * (i * ld + j)
            share = C[0] - 1j * C[1] if z == 2 else C[0]
            for k in range(count):
                slopes[j * count + k] -= share * slopes[i * count + k]
        for k in range(count):
            slopes[j * count + k] *= 1 / cost.total[z * j * (ld + 1)]
    for i in range(count):
        for k in range(count):
            share = 0
            for j in range(rank):
                share += slopes[j * count + i] * slopes[j * count + k].conjugate()
            share *= cost.f / freedom
            memcpy(out + z * (k * count + i), &share, z * sizeof(double))
    return 1


def recurrence_covariance(PoleCost cost, double freedom):
    """That of the kernel of the poles last evaluated, with so many degrees of freedom; or None."""
    cdef Arena arena = Arena()
    cdef double* work = arena.doubles(transfer_work(cost.rank))
    cdef double* out
    cdef bint exists
    covariance = new_array((cost.rank + 1,) * 2, &out, cost.z == 2)
    with nogil:
        exists = write_covariance(out, cost, freedom, work)
    return covariance if exists else None


cdef Index write_losses(double* modes, double* rises, PoleCost cost, double* work) noexcept nogil:
    """Each free mode's pole, and what the cost would rise by without it while the other poles stay put.

    A fit lacks a pole if its amplitudes annihilate that eigenvector of F. These are two real equations for a
    pair or a complex pole, and the loss is the square of their residual in the metric of R₁₁ᵀR₁₁.
    """
    cdef Index count = write_part(modes, rises, cost, cost.forward, work)
    return count + write_part(modes + 2 * count, rises + count, cost, cost.backward, work)


cdef Index write_part(
    double* modes, double* rises, PoleCost cost, Cascade cascade, double* work
) noexcept nogil:
    cdef Index size = cost.rank * cost.z, at = cost.forward.order if cascade is cost.backward else 0, k, j
    cdef Complex* v = <Complex*> work
    cdef double* equations = work + 2 * cost.rank
    cdef const Section* s
    cdef Complex z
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
        rises[k] = loss(cost, equations, size)
        if cascade is cost.backward:
            z = 1 / (z.conjugate() if cost.z == 1 else z)
        modes[2 * k], modes[2 * k + 1] = z.real, z.imag
        at += s.order
    return cascade.free_count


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
