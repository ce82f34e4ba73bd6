/* Reduction of a block of rows into a small square matrix: its Gram matrix, or its QR triangle. */
#include "vector.h"

SIZED void gram_panel(double *H, const double *X, const double *Y, Index n, Index width, const int count)
{
    Wide sum[LANES][3] = {0};
    for (Index r = 0; r < n; r++, X += width, Y += width)
        UNROLL for (int i = 0; i < LANES; i++) EACH_WIDE sum[i][v] = plus_scaled(sum[i][v], Y[i], FETCH(X));
    UNROLL for (int i = 0; i < LANES; i++, H += width) EACH_WIDE STORE(H, summed(FETCH(H), sum[i][v]));
}

/* LANES rows of H += Yᵀ·X, from column `first` up to `last`. */
static void gram_rows(double *H, const double *X, const double *Y, Index n, Index first, Index last, Index width)
{
    for (Index c = first, count; c < last; c += count * LANES)
        switch (count = wide_group((last - c) / LANES)) {
#define CASE(size) case size: gram_panel(H + c, X + c, Y, n, width, size); break;
            EACH_SIZE
#undef CASE
        }
}

/* The last two panels, whose chains are too few to fill the pipeline alone. */
static void gram_corner(double *H, const double *X, const double *Y, Index n, Index width)
{
    Vector sum[LANES][3] = {0};
    for (Index r = 0; r < n; r++, X += width, Y += width)
        UNROLL for (int i = 0; i < LANES; i++) {
            sum[i][0] = add_mul(sum[i][0], splat(Y[i]), AT(X));
            sum[i][1] = add_mul(sum[i][1], splat(Y[i]), AT(X + LANES));
            sum[i][2] = add_mul(sum[i][2], splat(Y[LANES + i]), AT(X + LANES));
        }
    UNROLL for (int i = 0; i < LANES; i++, H += width) {
        double *below = H + LANES * width + LANES;
        AT(H) = add(AT(H), sum[i][0]), AT(H + LANES) = add(AT(H + LANES), sum[i][1]);
        AT(below) = add(AT(below), sum[i][2]);
    }
}

/* H += Yᵀ·X, on and above the diagonal. Entries just below it receive values too. */
void LOOP(gram)(double *H, const double *X, const double *Y, Index n, Index width)
{
    const Index corner = width < 2 * LANES ? width : width - 2 * LANES;
    for (Index i = 0; i < corner; i += LANES) gram_rows(H + i * width, X, Y + i, n, i, width, width);
    if (corner < width) gram_corner(H + corner * (width + 1), X + corner, Y + corner, n, width);
}

/* H += Yᵀ·X in full, over the first `count` columns of each: a multiple of LANES. */
void LOOP(cross)(double *H, const double *Y, const double *X, Index n, Index count, Index width)
{
    enum { ROWS = 48 }; /* at a time, which stay in the first-level cache */
    for (Index t = 0; t < n; t += ROWS)
        for (Index i = 0; i < count; i += LANES)
            gram_rows(H + i * width, X + t * width, Y + t * width + i, smaller(ROWS, n - t), 0, count, width);
}

/* The reflectors of LANES columns from `first` on, of which `count` are wanted. Each has its entry `head` in C,
 * the rest in its column of X, the scale −2/‖u‖², and its `products` with those before it. */
typedef struct {
    double *C, *X;
    Index n, width, first, count;
    double head[LANES], scale[LANES], products[LANES][LANES];
} Panel;

/* One pass down the panel, with four rows as independent chains. It may apply column i's reflector, as
 * X += x·w, and returns the products of column i + 1 with them all. */
SIZED Vector pass(const Panel *P, Vector w, const int i)
{
    const Index width = P->width;
    const int next = i + 1 < LANES ? i + 1 : i;
    Vector sum[4] = {0};
    double *row = P->X + P->first;
    for (Index left = P->n; left > 0; left -= 4)
        UNROLL for (int r = 0; r < 4; r++)
            if (r == 0 || r < left) {
                Vector entries = AT(row), x = splat(row[next]);
                if (i >= 0) {
                    const Vector own = splat(row[i < 0 ? 0 : i]);
                    x = add_mul(x, own, splat(LANE(w, next)));
                    AT(row) = entries = add_mul(entries, own, w);
                }
                sum[r] = add_mul(sum[r], x, entries), row += width;
            }
    return add(add(sum[0], sum[1]), add(sum[2], sum[3]));
}

static void factor_panel(Panel *P)
{
    static const double steps[] = {0, 0, 0, 0, 1, 1, 1};
    Vector sums = pass(P, splat(0), -1);
    UNROLL for (int i = 0; i < LANES; i++)
        if (i < P->count) {
            double *C = P->C + (P->first + i) * P->width + P->first, diagonal = C[i];
            if (!(LANE(sums, i) < 1e-290)) {
                diagonal = -copysign(sqrt(C[i] * C[i] + LANE(sums, i)), C[i]);
                P->head[i] = C[i] - diagonal, P->scale[i] = 1 / (diagonal * P->head[i]);
            }
            const Vector head = splat(P->head[i]), later = mul(splat(P->scale[i]), AT(steps + LANES - 1 - i));
            const Vector w = mul(add_mul(sums, head, AT(C)), later);
            AT(C) = add_mul(AT(C), head, w), AT(P->products[i]) = sums;
            C[i] = diagonal;
            if (i + 1 < LANES) sums = pass(P, w, i);
        }
}

/* Apply all its reflectors at once to `count` vectors from column c on. */
SIZED void reflect(const Panel *P, Index c, const int count)
{
    const Index width = P->width;
    Wide w[LANES][3] = {0};
    const double *V = P->X + P->first;
    double *X = P->X + c;
    for (Index r = 0; r < P->n; r++)
        UNROLL for (int i = 0; i < LANES; i++)
            EACH_WIDE w[i][v] = plus_scaled(w[i][v], V[r * width + i], FETCH(X + r * width));
    UNROLL for (int i = 0; i < LANES; i++)
        EACH_WIDE {
            double *C = P->C + (P->first + (i < P->count ? i : 0)) * width + c;
            UNROLL for (int l = 0; l < LANES; l++)
                if (l < i) w[i][v] = plus_scaled(w[i][v], P->products[i][l], w[l][v]);
            w[i][v] = scaled(P->scale[i], plus_scaled(w[i][v], P->head[i], FETCH(C)));
            STORE(C, plus_scaled(FETCH(C), P->head[i], w[i][v]));
        }
    for (Index r = P->n; r > 0; r--, V += width, X += width) {
        Wide entries[3];
        EACH_WIDE entries[v] = FETCH(X);
        UNROLL for (int i = 0; i < LANES; i++) EACH_WIDE entries[v] = plus_scaled(entries[v], V[i], w[i][v]);
        EACH_WIDE STORE(X, entries[v]);
    }
}

/* Replace the upper triangular C by the triangle of the QR factorization of [C; X], in its first k
 * columns; later columns are carried along. X is destroyed. With `staircase`, X is upper triangular. */
void LOOP(fold)(double *C, double *X, Index n, Index k, Index width, int staircase)
{
    for (Index j = 0; j < k; j += LANES) {
        const Index count = smaller(LANES, k - j);
        Panel P = {C, X, staircase ? smaller(n, j + count) : n, width, j, count, {0}, {0}, {{0}}};
        factor_panel(&P);
        for (Index c = j + LANES, vectors; c < width; c += vectors * LANES)
            switch (vectors = wide_group((width - c) / LANES)) {
#define CASE(size) case size: reflect(&P, c, size); break;
                EACH_SIZE
#undef CASE
            }
    }
}
