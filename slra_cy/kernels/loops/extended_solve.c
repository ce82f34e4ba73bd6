/* The inner problem in double-double arithmetic. Forming Γ squares G's condition number, and twice
 * the digits absorb that: the error is cond(G)²·1e-32, where a QR factorization of G has cond(G)·1e-16.
 * F and x have b spare rows after the last. Each function takes the columns t0 ≤ t < t1. */
#include "extended.h"

/* Γ[(t + lag, e), (t, a)] */
static Extended gamma_entry(const Mosaic *S, const Segment *g, Index t, Index a, Index lag, Index e)
{
    Extended sum = exact(lag == 0 && e == a ? S->ridge : 0);
    for (Index i = 0; i < S->q; i++) {
        const double *upper = S->R + a * S->M + S->offset[i], *lower = S->R + e * S->M + S->offset[i];
        for (Index j = lag; j < S->m[i]; j++)
            sum = add_product(sum, times(exact(upper[j]), exact(lower[j - lag])), exact(variance_of(S, g, i, t + j)));
    }
    return sum;
}

/* Fill the band of [Γ Gₘ; Gₘᵀ 0], and x with [vec(R·S(p)); 0]. */
void LOOP(extended_assemble)(const Mosaic *S, const Segment *g, Extended *F, Extended *x, Index t0, Index t1)
{
    const Index d = S->d, ld = S->b + 1, start = first_row(S, g, t0), rows = first_row(S, g, t1) - start;
    memset(F + start * ld, 0, rows * ld * sizeof *F);
    memset(x + start, 0, rows * sizeof *x);
    for (Index a = 0; a < d; a++) {
        for (Index lag = 0; lag < S->lags; lag++)
            for (Index e = lag ? 0 : a; e < d; e++) {
                Extended entry = exact(0);
                for (Index t = t0; t < smaller(t1, g->n - lag); t++) {
                    const Index column = first_row(S, g, t) + a;
                    if (S->variance || t == t0) entry = gamma_entry(S, g, t, a, lag, e);
                    F[column * ld + first_row(S, g, t + lag) + e - column] = entry;
                }
            }
        for (Index t = t0; t < t1; t += LANES) {
            const Index last = smaller(LANES, t1 - t) - 1;
            Extendeds sum = splats(exact(0));
            for (Index i = 0; i < S->q; i++)
                for (Index j = 0; j < S->m[i]; j++) {
                    const double *p = S->p + block_start(S, g, i) + t + j;
                    const Vector data = last == 3 ? AT(p) : VECTOR(p[0], p[last > 0], p[last], 0);
                    const Extendeds r = splats(exact(S->R[a * S->M + S->offset[i] + j]));
                    sum = add_products(sum, r, (Extendeds){data, splat(0)});
                }
            UNROLL for (int c = 0; c < LANES; c++)
                if (c <= last) x[first_row(S, g, t + c) + a] = lane(sum, c);
        }
    }
    for (Index k = gaps_before(S, g, t0); k < gaps_before(S, g, smaller(t1 + S->mu - 1, g->n)); k++) {
        const Index i = g->gap_block[k], tau = g->gap_time[k];
        if (g->gap_row[k] < start + rows) F[g->gap_row[k] * ld] = exact(-S->gap_ridge / g->variance[i]);
        for (Index t = larger(t0, tau - S->m[i] + 1); t < smaller(t1, tau + 1); t++)
            for (Index a = 0, column = g->first[t]; a < d; a++, column++)
                F[column * ld + g->gap_row[k] - column] = exact(S->R[a * S->M + S->offset[i] + tau - t]);
    }
}

SIZED Vector two(const Extended *x) { return VECTOR(x[0].hi, x[0].lo, x[1].hi, x[1].lo); }
SIZED void put_two(Extended *x, Vector v)
{
    x[0].hi = LANE(v, 0), x[0].lo = LANE(v, 1), x[1].hi = LANE(v, 2), x[1].lo = LANE(v, 3);
}

/* Two vectors of high and low parts by turns become a vector of each. The same exchange undoes it. */
SIZED Extendeds regrouped(Vector a, Vector b) { return (Extendeds){PICK(a, b, 0, 4, 2, 6), PICK(a, b, 1, 5, 3, 7)}; }

/* y += factor·x */
SIZED void add_multiple(Extended *y, Extended factor, const Extended *x, Index n)
{
    for (; n >= LANES; n -= LANES, x += LANES, y += LANES) {
        const Extendeds old = regrouped(two(y), two(y + 2)), step = regrouped(two(x), two(x + 2));
        const Extendeds sum = add_products(old, splats(factor), step), out = regrouped(sum.hi, sum.lo);
        put_two(y, out.hi), put_two(y + 2, out.lo);
    }
    UNROLL for (int c = 0; c < LANES - 1; c++)
        if (c < n) y[c] = add_product(y[c], factor, x[c]);
}

/* Factor in place, and solve forward. A pivot under its floor (d for Γ's rows, then q for missing
 * elements) belongs to a dependent row, which is dropped: a constraint that must then hold within
 * `slack` by itself, or a missing element that nothing determines. */
int LOOP(extended_factor)(const Mosaic *S, const Segment *g, Extended *F, Extended *x, const double *floors,
                          double slack, Index t0, Index t1)
{
    const Index d = S->d, ld = S->b + 1;
    int flags = 0;
    for (Index t = t0; t < t1; t++) {
        const Index start = first_row(S, g, t), end = first_row(S, g, smaller(t + S->lags, g->n));
        for (Index j = start; j < first_row(S, g, t + 1); j++) {
            Extended *a = F + j * ld;
            const Index b = end - 1 - j, gap = gaps_before(S, g, t) + j - start - d;
            const int constraint = j < start + d;
            if (!(constraint ? a[0].hi > floors[j - start] : -a[0].hi > floors[d + g->gap_block[gap]])) {
                flags |= !constraint ? UNDETERMINED : fabs(x[j].hi) <= slack ? SINGULAR : INFEASIBLE;
                memset(a, 0, ld * sizeof *a);
                continue;
            }
            const Extended inverse = a[0] = reciprocal(a[0]);
            for (Index i = 1; i <= b; i++) {
                const Extended l = times(a[i], inverse), minus = negated(l);
                add_multiple(a + i * ld, minus, a + i, b + 1 - i);
                x[j + i] = add_product(x[j + i], minus, x[j]);
                a[i] = l;
            }
        }
    }
    return flags;
}

/* Solve backward, and round the multipliers into y's planes. */
void LOOP(extended_backward)(const Mosaic *S, const Segment *g, const Extended *F, Extended *x, double *y, Index t0,
                             Index t1)
{
    for (Index t = t1 - 1; t >= t0; t--) {
        const Index start = first_row(S, g, t), end = first_row(S, g, smaller(t + S->lags, g->n));
        for (Index j = first_row(S, g, t + 1) - 1; j >= start; j--) {
            const Extended *l = F + j * (S->b + 1);
            Extended sum = times(x[j], l[0]);
            for (Index c = end - 1 - j; c > 0; c--) sum = add_product(sum, negated(l[c]), x[j + c]);
            x[j] = sum;
        }
        for (Index a = 0; a < S->d; a++) y[a * S->plane + t] = x[start + a].hi;
    }
}

/* The multipliers of the columns from t on, one a lane; 0 outside the record. */
SIZED Extendeds multipliers(const Mosaic *S, const Segment *g, const Extended *x, Index t)
{
    static const Extended none = {0, 0};
    const Extended *at[LANES];
    if (RARELY(g->first || t < 0 || t + LANES > g->n))
        UNROLL for (int c = 0; c < LANES; c++) at[c] = t + c < 0 || t + c >= g->n ? &none : x + first_row(S, g, t + c);
    else
        UNROLL for (int c = 0; c < LANES; c++) at[c] = x + (t + c) * S->d;
    return regrouped(VECTOR(at[0]->hi, at[0]->lo, at[2]->hi, at[2]->lo),
                     VECTOR(at[1]->hi, at[1]->lo, at[3]->hi, at[3]->lo));
}

/* Δp = W⁻¹·Gᵀ·y, and the missing elements' own values; returns the cost. */
double LOOP(extended_correct)(const Mosaic *S, const Segment *g, const Extended *x, double *correction)
{
    Extendeds costs = splats(exact(0));
    for (Index i = 0; i < S->q; i++)
        for (Index tau = 0, length = g->n + S->m[i] - 1; tau < length; tau += LANES) {
            Extendeds z = splats(exact(0)), change = z;
            for (Index j = S->m[i] - 1; j >= 0; j--)
                for (Index a = 0; a < S->d; a++)
                    z = add_products(z, splats(exact(S->R[a * S->M + S->offset[i] + j])),
                                     multipliers(S, g, x + a, tau - j));
            UNROLL for (int c = 0; c < LANES; c++)
                if (tau + c < length) {
                    LANE(change.hi, c) = variance_of(S, g, i, tau + c) * LANE(z.hi, c);
                    correction[block_start(S, g, i) + tau + c] = LANE(change.hi, c);
                }
            costs = add_products(costs, change, z);
        }
    Extended cost = exact(0);
    UNROLL for (int c = 0; c < LANES; c++) cost = add_product(cost, exact(1), lane(costs, c));
    for (Index t = 0; S->ridge != 0 && t < g->n; t++)
        for (Index j = first_row(S, g, t); j < first_row(S, g, t) + S->d; j++)
            cost = add_product(cost, exact(S->ridge * x[j].hi), x[j]);
    for (Index k = 0; k < gaps_before(S, g, g->n); k++)
        correction[block_start(S, g, g->gap_block[k]) + g->gap_time[k]] += x[g->gap_row[k]].hi;
    return cost.hi;
}
