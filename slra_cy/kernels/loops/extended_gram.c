/* Gram matrices of the Jacobian's parts in double-double arithmetic.
 * A row of H or of the ring is `width` high parts followed by `width` low parts. */
#include "extended.h"

SIZED Extended get(const double *row, Index width, Index c) { return (Extended){row[c], row[width + c]}; }
SIZED void put(double *row, Index width, Index c, Extended x) { row[c] = x.hi, row[width + c] = x.lo; }

/* row += factor·other, from the vector that holds column `from` up to column `to` */
SIZED void add_row(double *row, Extended factor, const double *other, Index width, Index from, Index to)
{
    const Extendeds f = splats(factor);
    for (Index c = from - from % LANES; c < to; c += LANES) {
        const Extendeds sum = add_products((Extendeds){AT(row + c), AT(row + width + c)}, f,
                                           (Extendeds){AT(other + c), AT(other + width + c)});
        AT(row + c) = sum.hi, AT(row + width + c) = sum.lo;
    }
}

/* H += factor·rowᵀ·row, where the row is zero outside the columns from ≤ c < to */
static void add_square(double *H, Extended factor, const double *row, Index width, Index from, Index to)
{
    for (Index c = from; c < to; c++) add_row(H + 2 * width * c, times(factor, get(row, width, c)), row, width, c, to);
}

/* Column c of G'ᵀ·y, at element tau of its block. */
SIZED double shifted_y(const Mosaic *S, const Segment *g, const Columns *E, Index r, Index a, Index tau)
{
    return E->y[a * S->plane + g->y0 + tau - E->lag[r]];
}

static void constraint_row(const Mosaic *S, const Segment *g, const Columns *E, Index t, Index e, double *row)
{
    const Index d = S->d, width = E->width;
    for (Index r = 0; r < E->count; r++) {
        const Index i = E->block[r], at = block_start(S, g, i) + t + E->lag[r];
        put(row, width, r * d + e, add_product(exact(E->alpha * S->p[at]), exact(-E->beta), exact(E->correction[at])));
        for (Index j = 0; E->gamma != 0 && j < S->m[i]; j++) {
            const double entry = -E->gamma * S->R[e * S->M + S->offset[i] + j];
            const Extended factor = times(exact(entry), exact(variance_of(S, g, i, t + j)));
            for (Index a = 0, c = r * d; a < d; a++, c++)
                put(row, width, c, add_product(get(row, width, c), factor, exact(shifted_y(S, g, E, r, a, t + j))));
        }
    }
}

/* H += sign·Xᵀ·K⁻¹·X for the right-hand sides X. The ring keeps the last b + 1 rows of L⁻¹·X. */
void LOOP(extended_gram)(const Mosaic *S, const Segment *g, const Columns *E, const Extended *F, double sign, double *H,
                         double *ring, Index t0, Index t1)
{
    const Index d = S->d, ld = S->b + 1, width = E->width, k = E->count * d;
    for (Index t = t0; t < t1; t++) {
        const Index start = first_row(S, g, t), oldest = first_row(S, g, larger(0, t - S->lags + 1));
        for (Index j = start; j < first_row(S, g, t + 1); j++) {
            double *row = ring + j % ld * 2 * width;
            memset(row, 0, 2 * width * sizeof *row);
            if (j < start + d) constraint_row(S, g, E, t, j - start, row);
            else
                for (Index r = 0, gap = gaps_before(S, g, t) + j - start - d; r < E->count; r++)
                    for (Index a = 0; a < d && E->block[r] == g->gap_block[gap]; a++)
                        row[r * d + a] = -E->gamma * shifted_y(S, g, E, r, a, g->gap_time[gap]);
            for (Index past = oldest; past < j; past++)
                add_row(row, negated(F[past * ld + j - past]), ring + past % ld * 2 * width, width, 0, k);
            add_square(H, times(exact(sign), F[j * ld]), row, width, 0, k);
        }
    }
}

/* H += sign·VᵀV. The last tile also takes the elements past column n. */
void LOOP(extended_shift_gram)(const Mosaic *S, const Segment *g, const Columns *E, double sign, double *H, double *row,
                               Index t0, Index t1)
{
    const Index d = S->d;
    for (Index from = 0, to; from < E->count; from = to) {
        const Index i = E->block[from];
        for (to = from; to < E->count && E->block[to] == i;) to++;
        memset(row, 0, 2 * E->width * sizeof *row);
        for (Index tau = t0; tau < (t1 < g->n ? t1 : t1 + S->m[i] - 1); tau++) {
            for (Index r = from; r < to; r++)
                for (Index a = 0; a < d; a++) row[r * d + a] = shifted_y(S, g, E, r, a, tau);
            add_square(H, exact(sign * variance_of(S, g, i, tau)), row, E->width, from * d, to * d);
        }
    }
}

/* Replace H by its upper Cholesky factor, rounded, in rows of `width`. A dependent row becomes zero. */
void LOOP(extended_cholesky)(double *H, Index k, Index width)
{
    for (Index j = 0; j < k; j++) {
        double *row = H + 2 * width * j, *out = H + width * j;
        const Extended pivot = get(row, width, j);
        double diagonal = pivot.hi;
        for (Index i = 0; i < j; i++) diagonal += H[width * i + j] * H[width * i + j];
        const int kept = pivot.hi > 1e-29 * fabs(diagonal);
        if (kept) add_square(H, negated(reciprocal(pivot)), row, width, j + 1, k);
        for (Index c = 0; c < width; c++) out[c] = kept && c >= j && c < k ? row[c] / sqrt(pivot.hi) : 0;
    }
}
