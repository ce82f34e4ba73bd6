/* The band factorization K = L·D·Lᵀ, without pivoting, and its solves, a tile of columns at a time.
 * Solves read the b rows on either side of the tile, so a system is stored between b zero rows. */
#include "vector.h"

enum { NARROW = 15 }; /* up to this half-bandwidth, the loops are unrolled into registers */

#define EACH_NARROW \
    CASE(0) CASE(1) CASE(2) CASE(3) CASE(4) CASE(5) CASE(6) CASE(7) CASE(8) CASE(9) CASE(10) CASE(11) \
    CASE(12) CASE(13) CASE(14) CASE(15)

/* Clang unrolls nested loops only if each has a constant bound before the function is inlined. */
#define UNROLL_WHILE(k, most, condition) UNROLL for (int k = 0; k < most; k++) if (condition)

/* A row of K with a zero diagonal is dropped if its pivot is no larger than the floor. */
SIZED double invert(double pivot, double diagonal, double floor)
{
    return RARELY(fabs(pivot) <= floor) && diagonal == 0 ? 0 : 1 / pivot;
}

SIZED int is_positive(double inverse) { return (inverse > 0) & (inverse < INFINITY); }

SIZED Index factor_scalars(double *F, const double *K, Index period, Index n, Index ld, double *window, double floor,
                         const int b)
{
    const Index stride = ld + LANES;
    double w[SCALAR_BAND + 1][SCALAR_BAND + 1], a[SCALAR_BAND + 1];
    Index positive = 0;
    UNROLL_WHILE(i, SCALAR_BAND, i < b)
        UNROLL_WHILE(c, SCALAR_BAND, i + c < b) w[i][c] = window[i * stride + c];
    /* w[0][0] in parts, so that a pivot waits only for the last division and one multiply-add. */
    double owed = b ? w[0][0] : 0, square = 0, inverse = 0;
    for (Index j = 0, phase = 0; j < n; j++, F += ld) {
        const double *column = K + phase * ld;
        if (++phase == period) phase = 0;
        UNROLL_WHILE(c, SCALAR_BAND + 1, c <= b) a[c] = c < b ? column[c] + w[0][c] : column[c];
        F[0] = inverse = invert((column[0] + owed) - square * inverse, column[0], floor);
        positive += is_positive(inverse);
        owed = b > 1 ? w[1][0] : 0, square = b ? a[1] * a[1] : 0;
        UNROLL_WHILE(i, SCALAR_BAND, i < b) {
            const double l = F[i + 1] = a[i + 1] * inverse;
            UNROLL_WHILE(c, SCALAR_BAND, i + c < b)
                w[i][c] = i + c + 1 < b ? w[i + 1][c] - l * a[i + 1 + c] : -l * a[i + 1 + c];
        }
    }
    UNROLL_WHILE(i, SCALAR_BAND, i < b)
        UNROLL_WHILE(c, SCALAR_BAND, i + c < b) window[i * stride + c] = w[i][c];
    return positive;
}

/* The same for a half-bandwidth of count·LANES − 1. A column is shifted in registers, since a load that
 * straddles two recent stores would wait for both. */
SIZED Index factor_vectors(double *F, const double *K, Index period, Index n, Index ld, double *window, double floor,
                          const int count)
{
    const int b = count * LANES - 1;
    const Index stride = ld + LANES;
    Vector w[NARROW + 1][4], a[5] = {0}, from[NARROW + 1]; /* from[c] is a[c..c + 3] */
    Index positive = 0;
    UNROLL_WHILE(i, NARROW, i < b)
        UNROLL_WHILE(v, 4, i + v * LANES < b) w[i][v] = AT(window + i * stride + v * LANES);
    for (Index j = 0, phase = 0; j < n; j++, F += ld) {
        const double *column = K + phase * ld;
        if (++phase == period) phase = 0;
        UNROLL_WHILE(v, 4, v < count) a[v] = add(AT(column + v * LANES), w[0][v]);
        const Vector inverse = splat(invert(LANE(a[0], 0), column[0], floor));
        UNROLL_WHILE(v, 4, v < count) {
            const Vector middle = PICK(a[v], a[v + 1], 2, 3, 4, 5);
            from[v * LANES] = a[v], from[v * LANES + 1] = PICK(a[v], middle, 1, 4, 3, 6);
            from[v * LANES + 2] = middle, from[v * LANES + 3] = PICK(middle, a[v + 1], 1, 4, 3, 6);
            AT(F + v * LANES) = mul(a[v], inverse);
        }
        positive += is_positive(F[0] = LANE(inverse, 0));
        const double *volatile stored = F; /* a broadcast from memory is cheaper than one from a lane */
        const double *l = stored;
        UNROLL_WHILE(i, NARROW, i < b) {
            const Vector factor = i ? splat(l[i + 1]) : mul(splat(LANE(a[0], 1)), inverse);
            UNROLL_WHILE(v, 4, i + v * LANES < b) {
                const Vector product = mul(factor, from[i + 1 + v * LANES]);
                w[i][v] = i + 1 + v * LANES < b ? sub(w[i + 1][v], product) : neg(product);
            }
        }
    }
    UNROLL_WHILE(i, NARROW, i < b)
        UNROLL_WHILE(v, 4, i + v * LANES < b) AT(window + i * stride + v * LANES) = w[i][v];
    return positive;
}

static Index factor_wide(double *F, const double *K, Index period, Index n, Index b, Index ld, double *window,
                  double floor)
{
    const Index stride = ld + LANES;
    double *a = window + ld * stride;
    Index positive = 0;
    memset(a, 0, stride * sizeof *a);
    for (Index j = 0; j < n; j++, F += ld) {
        const double *column = K + j % period * ld;
        for (Index c = 0; c <= b; c++) a[c] = column[c] + window[c];
        const double inverse = invert(a[0], column[0], floor);
        for (Index c = 1; c <= b; c++) F[c] = a[c] * inverse;
        positive += is_positive(F[0] = inverse);
        for (Index i = 0; i < b; i++) {
            const Vector l = splat(F[i + 1]);
            double *w = window + i * stride;
            for (Index c = 0; i + c < b; c += LANES) AT(w + c) = sub_mul(AT(w + stride + c), l, AT(a + i + 1 + c));
        }
    }
    return positive;
}

/* Factor n more columns, and count their positive pivots. K holds `period` columns that repeat, and may be F itself.
 * window[i][c], with ld + 1 rows of ld + LANES, carries the update owed to entry (j + i + c, j + i). */
Index LOOP(factor)(double *F, const double *K, Index period, Index n, Index b, Index ld, double *window,
                  double floor)
{
    switch (b > SCALAR_BAND ? b | (LANES - 1) : b) {
#define CASE(size) case size: return factor_scalars(F, K, period, n, ld, window, floor, size);
        CASE(0) CASE(1) CASE(2) CASE(3) CASE(4) CASE(5) CASE(6)
#undef CASE
#define CASE(count) case count * LANES - 1: return factor_vectors(F, K, period, n, ld, window, floor, count);
        CASE(2) CASE(3) CASE(4)
#undef CASE
    default: return factor_wide(F, K, period, n, b, ld, window, floor);
    }
}

/* The same for a scalar Toeplitz K, in O(b) a column, by Schur's recursion in its stable mixed form.
 * The generators start as u = K's first column, and v = u without its first entry, followed by zeros. */
Index LOOP(schur)(double *F, Index n, Index b, Index ld, double *u, double *v)
{
    Index positive = 0;
    for (Index j = 0; j < n; j++, F += ld) {
        const double inverse = 1 / u[0], k = v[0] * inverse, shrink = (1 - k) * (1 + k);
        for (Index c = 0; c <= b; c++) F[c] = u[c] * inverse;
        positive += is_positive(F[0] = inverse);
        u[0] *= shrink;
        for (Index c = 1; c <= b; c++) {
            const double next = v[c] - k * u[c];
            u[c] = shrink * u[c] - k * next;
            v[c - 1] = next;
        }
    }
    return positive;
}

/* Here and in backward_narrow, the values move along in the loop that uses them. Clang would make a call of
 * memmove of a loop that did nothing else. */
SIZED void forward_narrow(double *x, const double *F, Index n, Index ld, const int b)
{
    double past[NARROW + 1] = {0};
    UNROLL_WHILE(c, NARROW + 1, c && c <= b) past[c] = x[-c];
    for (Index j = 0; j < n; j++, F += ld) {
        double sum = x[j];
        UNROLL for (int c = NARROW; c > 0; c--) if (c <= b) sum -= F[c - c * ld] * past[c], past[c] = past[c - 1];
        x[j] = past[1] = sum;
    }
}

/* x ← L⁻¹·x */
void LOOP(forward)(double *x, const double *F, Index n, Index b, Index ld)
{
    switch (b) {
#define CASE(size) case size: forward_narrow(x, F, n, ld, size); return;
        EACH_NARROW
#undef CASE
    }
    for (Index j = 0; j < n; j++, F += ld) {
        double sum[4] = {x[j], 0, 0, 0};
        Index c = b;
        for (; c > 4; c -= 4)
            UNROLL for (int k = 0; k < 4; k++) sum[k] -= F[(c - k) * (1 - ld)] * x[j - c + k];
        double all = (sum[0] + sum[1]) + (sum[2] + sum[3]);
        for (; c > 0; c--) all -= F[c - c * ld] * x[j - c];
        x[j] = all;
    }
}

SIZED double backward_narrow(double *x, const double *F, Index n, Index ld, const int b)
{
    double next[NARROW + 1] = {0}, form = 0;
    UNROLL_WHILE(c, NARROW + 1, c && c <= b) next[c] = x[n - 1 + c];
    for (Index j = n - 1; j >= 0; j--) {
        const double *column = F + j * ld;
        double sum = x[j] * column[0];
        form += sum * x[j];
        UNROLL for (int c = NARROW; c > 0; c--) if (c <= b) sum -= column[c] * next[c], next[c] = next[c - 1];
        x[j] = next[1] = sum;
    }
    return form;
}

/* x ← L⁻ᵀ·D⁻¹·x; returns xᵀ·D⁻¹·x of the x that came in. */
double LOOP(backward)(double *x, const double *F, Index n, Index b, Index ld)
{
    switch (b) {
#define CASE(size) case size: return backward_narrow(x, F, n, ld, size);
        EACH_NARROW
#undef CASE
    }
    double form = 0;
    for (Index j = n - 1; j >= 0; j--) {
        const double *column = F + j * ld;
        Vector distant = splat(0);
        Index c = b; /* the nearest entries were only just stored, and are quicker to read singly */
        for (; c >= 2 * LANES; c -= LANES)
            distant = add_mul(distant, AT(column + c - LANES + 1), AT(x + j + c - LANES + 1));
        double sum = x[j] * column[0];
        form += sum * x[j];
        for (sum -= total(distant); c > 0; c--) sum -= column[c] * x[j + c];
        x[j] = sum;
    }
    return form;
}

/* What forward_block does to `count` vectors of each row. */
typedef struct {
    double *X, *Y;
    const double *F, *scales;
    Index width, b, ld, step;
} Block;

SIZED void forward_row(Block B, Index j, const int count)
{
    double *x = B.X + j * B.width;
    EACH_WIDE {
        Wide sum = FETCH(x);
        for (Index c = B.b; c > 0; c--) sum = minus_scaled(sum, B.F[(j - c) * B.ld + c], FETCH(x - c * B.width));
        STORE(x, sum), STORE(B.Y + j * B.width, scaled(B.scales[j * B.step], sum));
    }
}

/* Two rows at a time are two chains, which share the rows that they read. The last two stay in registers. */
SIZED void forward_pairs(Block B, Index n, const int count)
{
    const Index width = B.width, b = B.b, ld = B.ld;
    Wide older[3], last[3], even[3], odd[3];
    EACH_WIDE older[v] = FETCH(B.X - 2 * width), last[v] = FETCH(B.X - width);
    for (; n > 0; n -= 2, B.X += 2 * width, B.Y += 2 * width, B.F += 2 * ld, B.scales += 2 * B.step) {
        EACH_WIDE even[v] = FETCH(B.X), odd[v] = FETCH(B.X + width);
        if (b > 2) {
            const double *l = B.F + b - b * ld, *row = B.X - b * width;
            EACH_WIDE even[v] = minus_scaled(even[v], *l, FETCH(row));
            for (row += width, l += ld - 1; row != B.X - 2 * width; row += width, l += ld - 1)
                EACH_WIDE {
                    const Wide x = FETCH(row);
                    even[v] = minus_scaled(even[v], l[0], x), odd[v] = minus_scaled(odd[v], l[1], x);
                }
            EACH_WIDE odd[v] = minus_scaled(odd[v], l[1], older[v]);
        }
        EACH_WIDE {
            older[v] = minus_scaled(minus_scaled(even[v], B.F[2 - 2 * ld], older[v]), B.F[1 - ld], last[v]);
            last[v] = minus_scaled(minus_scaled(odd[v], B.F[2 - ld], last[v]), B.F[1], older[v]);
        }
        const double first = B.scales[0], second = B.scales[B.step];
        EACH_WIDE {
            STORE(B.X, older[v]), STORE(B.Y, scaled(first, older[v]));
            STORE(B.X + width, last[v]), STORE(B.Y + width, scaled(second, last[v]));
        }
    }
}

SIZED void forward_vectors(Block B, Index n, const int count)
{
    const Index paired = B.b > 1 ? n - n % 2 : 0;
    if (paired) forward_pairs(B, paired, count);
    for (Index j = paired; j < n; j++) forward_row(B, j, count);
}

/* X ← L⁻¹·X, and row j of Y is that of X times scales[j·step]. The recurrence runs down the rows, so vectors
 * run across the columns. */
void LOOP(forward_block)(double *X, double *Y, Index width, const double *F, Index n, Index b, Index ld,
                         const double *scales, Index step)
{
    for (Index c = 0, count; c < width; c += count * LANES) {
        const Block B = {X + c, Y + c, F, scales, width, b, ld, step};
        switch (count = wide_group((width - c) / LANES)) {
#define CASE(size) case size: forward_vectors(B, n, size); break;
            EACH_SIZE
#undef CASE
        }
    }
}

/* out ← D^(−1/2) */
void LOOP(pivot_roots)(double *out, const double *F, Index n, Index ld)
{
    for (Index j = 0; j < n; j++) out[j] = F[j * ld];
    for (Index j = 0; j < n; j++) out[j] = sqrt(out[j]);
}
