/* Loops along time series. None reads or writes past element n − 1. */
#include "vector.h"

SIZED void combine_vectors(double *out, Index t, const Series *series, const double *factors, Index terms,
                           const int count)
{
    Wide sum[8] = {0};
    for (Index k = 0; k < terms; k++) EACH_WIDE sum[v] = plus_scaled(sum[v], factors[k], FETCH(series[k] + t));
    EACH_WIDE STORE(out + t, sum[v]);
}

/* out[t] = Σ factors[k]·series[k][t]. `out` may be one of the series, unshifted. */
void LOOP(combine)(double *out, Index n, const Series *series, const double *factors, Index terms)
{
    Index t = 0;
    for (; t + 8 * SPAN * LANES <= n; t += 8 * SPAN * LANES) combine_vectors(out, t, series, factors, terms, 8 * SPAN);
    UNROLL for (int count = 4 * SPAN; count; count /= 2)
        if (t + count * LANES <= n) {
            combine_vectors(out, t, series, factors, terms, count);
            t += count * LANES;
        }
    for (; t < n; t++) {
        double sum = 0;
        for (Index k = 0; k < terms; k++) sum += factors[k] * series[k][t];
        out[t] = sum;
    }
}

SIZED void combine_tile(double *const *outs, Index t, const Series *series, const double *factors, Index terms,
                        const int rows, const int count)
{
    Wide sum[3][4] = {0};
    for (Index k = 0; k < terms; k++)
        EACH_WIDE {
            const Wide x = FETCH(series[k] + t);
            UNROLL for (int r = 0; r < rows; r++) sum[r][v] = plus_scaled(sum[r][v], factors[r * terms + k], x);
        }
    UNROLL for (int r = 0; r < rows; r++) EACH_WIDE STORE(outs[r] + t, sum[r][v]);
}

/* The last vector overlaps the one before it. */
SIZED void combine_rows(double *const *outs, Index n, const Series *series, const double *factors, Index terms,
                        const int rows)
{
    Index t = 0;
    for (; t + 4 * SPAN * LANES <= n; t += 4 * SPAN * LANES) combine_tile(outs, t, series, factors, terms, rows, 4 * SPAN);
    for (; t < n; t += LANES) combine_tile(outs, smaller(t, n - LANES), series, factors, terms, rows, 1);
}

/* `combine` for each of so many rows of factors, which share the loads. No `outs` may be among the series. */
void LOOP(combine_many)(double *const *outs, Index rows, Index n, const Series *series, const double *factors,
                        Index terms)
{
    for (Index r = 0, count; r < rows; r += count)
        switch (count = n < LANES ? 1 : group(rows - r, 3)) {
        case 1: LOOP(combine)(outs[r], n, series, factors + r * terms, terms); break;
        case 2: combine_rows(outs + r, n, series, factors + r * terms, terms, 2); break;
        case 3: combine_rows(outs + r, n, series, factors + r * terms, terms, 3); break;
        }
}

SIZED void dots_group(double *sums, const double *x, Index n, const Series *series, const int count)
{
    Vector even[4] = {0}, odd[4] = {0};
    Index t = 0;
    for (; t + 2 * LANES <= n; t += 2 * LANES) {
        const Vector a = AT(x + t), b = AT(x + t + LANES);
        UNROLL for (int k = 0; k < count; k++) {
            even[k] = add_mul(even[k], a, AT(series[k] + t));
            odd[k] = add_mul(odd[k], b, AT(series[k] + t + LANES));
        }
    }
    UNROLL for (int k = 0; k < count; k++) {
        double sum = total(add(even[k], odd[k]));
        for (Index rest = t; rest < n; rest++) sum += x[rest] * series[k][rest];
        sums[k] += sum;
    }
}

/* sums[k] += Σ x[t]·series[k][t] */
void LOOP(dots)(double *sums, const double *x, Index n, const Series *series, Index terms)
{
    for (Index k = 0, count; k < terms; k += count)
        switch (count = group(terms - k, 4)) {
#define CASE(size) case size: dots_group(sums + k, x, n, series + k, size); break;
            CASE(1) CASE(2) CASE(3) CASE(4)
#undef CASE
        }
}

void LOOP(product)(double *out, const double *x, const double *y, Index n)
{
    for (Index t = 0; t < n; t++) out[t] = x[t] * y[t];
}

SIZED void transpose(double *X, const Index *at, Index t, Index n, const Series *plus, const Series *minus,
                     const int subtract)
{
    const double *give[LANES], *take[LANES];
    UNROLL for (int c = 0; c < LANES; c++) give[c] = plus[c], take[c] = subtract ? minus[c] : NULL;
    for (; t + LANES <= n; t += LANES) {
        Vector in[LANES];
        UNROLL for (int c = 0; c < LANES; c++)
            in[c] = subtract ? sub(AT(give[c] + t), AT(take[c] + t)) : AT(give[c] + t);
        const Vector a = PICK(in[0], in[1], 0, 4, 2, 6), b = PICK(in[0], in[1], 1, 5, 3, 7);
        const Vector c = PICK(in[2], in[3], 0, 4, 2, 6), d = PICK(in[2], in[3], 1, 5, 3, 7);
        AT(X + at[t]) = PICK(a, c, 0, 1, 4, 5);
        AT(X + at[t + 1]) = PICK(b, d, 0, 1, 4, 5);
        AT(X + at[t + 2]) = PICK(a, c, 2, 3, 6, 7);
        AT(X + at[t + 3]) = PICK(b, d, 2, 3, 6, 7);
    }
    for (; t < n; t++)
        UNROLL for (int c = 0; c < LANES; c++) X[at[t] + c] = subtract ? give[c][t] - take[c][t] : give[c][t];
}

/* X[at[t] + c] = plus[c][t] − minus[c][t] for t0 ≤ t < t1: series become columns. `minus` may be NULL. */
void LOOP(interleave)(double *X, const Index *at, Index t0, Index t1, Index width, const Series *plus,
                      const Series *minus)
{
    for (Index c = 0; c < width; c += LANES) {
        if (minus) transpose(X + c, at, t0, t1, plus + c, minus + c, 1);
        else transpose(X + c, at, t0, t1, plus + c, NULL, 0);
    }
}
