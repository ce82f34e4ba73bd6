"""Small dense matrices, stored by rows.

At these sizes a BLAS call costs more than its arithmetic, and may wake BLAS's own threads.
A triangle C is upper triangular. A zero on its diagonal marks a dependent column.
"""

from libc.math cimport fabs
from libc.string cimport memset

from .dispatch cimport Series, loops

cdef enum:
    TERMS = 64
    SHORT = 8  # elements, under which a call of the vector loops costs more than it saves


cdef inline void add_rows(
    double* out, Index n, double keep, double sign, const double* factors, Index stride,
    const double* B, Index ldb, Index inner,
) noexcept nogil:
    """out ← keep·out + sign·Σ factors[i·stride]·B[i], passing over zero factors. `keep` is 0 or 1."""
    cdef Series series[TERMS]
    cdef double kept[TERMS]
    cdef Index i, terms = keep != 0
    series[0], kept[0] = out, 1
    for i in range(inner):
        if factors[i * stride] != 0:
            if terms == TERMS:
                loops.combine(out, n, series, kept, terms)
                series[0], kept[0], terms = out, 1, 1
            series[terms], kept[terms] = B + i * ldb, sign * factors[i * stride]
            terms += 1
    loops.combine(out, n, series, kept, terms)


cdef void multiply(
    double* out, Index ldo, const double* A, Index lda, const double* B, Index ldb,
    Index rows, Index inner, Index columns,
) noexcept nogil:
    """out ← A·B, quickly if A is sparse."""
    cdef Index i
    for i in range(rows):
        add_rows(out + i * ldo, columns, 0, 1, A + i * lda, 1, B, ldb, inner)


cdef void transpose(
    double* out, Index ldo, const double* A, Index lda, Index rows, Index columns
) noexcept nogil:
    cdef Index i, j
    for i in range(rows):
        for j in range(columns):
            out[j * ldo + i] = A[i * lda + j]


cdef double cholesky(double* H, Index k, Index ld, double floor) noexcept nogil:
    """Replace H's upper triangle by C, with CᵀC = H. Returns the least ratio of a pivot to its diagonal.

    A row whose ratio is not above `floor` becomes zero. Rows of H that are zero do not count.
    """
    cdef Index i, j
    cdef double least = 1, diagonal, ratio
    cdef double* row
    for j in range(k):
        row = H + j * ld
        diagonal = row[j]
        memset(row, 0, j * sizeof(double))
        add_rows(row + j, k - j, 1, -1, H + j, ld, H + j, ld, j)
        ratio = row[j] / fabs(diagonal) if diagonal != 0 or row[j] != 0 else 1
        if not ratio >= least:
            least = ratio if ratio == ratio else -1
        ratio = 1 / sqrt(row[j]) if ratio > floor and row[j] > 0 else 0
        for i in range(j, k):
            row[i] = row[i] * ratio if ratio else 0
    return least


cdef double least_pivot(const double* C, Index k, Index ld) noexcept nogil:
    """What `cholesky` would return for CᵀC."""
    cdef Index i, j
    cdef double least = 1, diagonal
    for j in range(k):
        diagonal = 0
        for i in range(j + 1):
            diagonal += C[i * ld + j] * C[i * ld + j]
        if diagonal > 0:
            least = min(least, C[j * ld + j] * C[j * ld + j] / diagonal)
    return least


cdef void solve_upper(const double* C, Index k, Index ld, double* x) noexcept nogil:
    """x ← C⁻¹·x"""
    cdef Index j
    cdef const double* row
    for j in range(k - 1, -1, -1):
        row = C + j * ld + j
        x[j] = (x[j] - dot(row + 1, x + j + 1, k - j - 1)) / row[0] if row[0] != 0 else 0


cdef void solve_lower(const double* C, Index k, Index ld, double* x) noexcept nogil:
    """x ← C⁻ᵀ·x"""
    cdef Index i, j
    cdef double value
    for j in range(k):
        value = x[j] / C[j * ld + j] if C[j * ld + j] != 0 else 0
        x[j] = value
        for i in range(j + 1, k):
            x[i] -= value * C[j * ld + i]


cdef void solve_square(const double* C, Index k, double* B, Index n) noexcept nogil:
    """B ← (CᵀC)⁻¹·B, for a regular triangle and k rows of n."""
    cdef Index j, turn
    cdef double scale
    cdef Series row
    for turn in range(2 * k):
        j = turn if turn < k else 2 * k - 1 - turn
        if turn < k:
            add_rows(B + j * n, n, 1, -1, C + j, k, B, n, j)
        else:
            add_rows(B + j * n, n, 1, -1, C + j * (k + 1) + 1, 1, B + (j + 1) * n, n, k - j - 1)
        row, scale = B + j * n, 1 / C[j * (k + 1)]
        loops.combine(B + j * n, n, &row, &scale, 1)


cdef double dot(const double* x, const double* y, Index n) noexcept nogil:
    cdef double total = 0
    cdef Index j
    if n < SHORT:
        for j in range(n):
            total += x[j] * y[j]
    else:
        loops.dots(&total, x, n, &y, 1)
    return total


cdef double norm(const double* x, Index n) noexcept nogil:
    return sqrt(dot(x, x, n))


def length(const double[::1] x):
    """The 2-norm, without waking BLAS's threads."""
    return norm(&x[0], x.shape[0]) if x.shape[0] else 0.0


cdef double norm1(const double* x, Index n) noexcept nogil:
    cdef Index j
    cdef double total = 0
    for j in range(n):
        total += fabs(x[j])
    return total
