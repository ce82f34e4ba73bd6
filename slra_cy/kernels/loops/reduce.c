/* Reduction of a block of rows into a small square matrix: its Gram matrix, or its QR triangle. */
#include "vector.h"

SIZED void gram_panel(double *H, const double *X, const double *Y, Index n, Index width, const int count)
{
    Vector sum[LANES][3] = {0};
    for (Index r = 0; r < n; r++, X += width, Y += width)
        UNROLL for (int i = 0; i < LANES; i++) {
            const Vector y = splat(Y[i]);
            UNROLL for (int v = 0; v < count; v++) sum[i][v] = add_mul(sum[i][v], y, AT(X + v * LANES));
        }
    UNROLL for (int i = 0; i < LANES; i++, H += width)
        UNROLL for (int v = 0; v < count; v++) AT(H + v * LANES) = add(AT(H + v * LANES), sum[i][v]);
}

/* LANES rows of H += Yᵀ·X, from column `first` up to `last`. */
static void gram_rows(double *H, const double *X, const double *Y, Index n, Index first, Index last, Index width)
{
    for (Index c = first, count; c < last; c += count * LANES)
        switch (count = group((last - c) / LANES, 3)) {
#define CASE(size) case size: gram_panel(H + c, X + c, Y, n, width, size); break;
            CASE(1) CASE(2) CASE(3)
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
 * the rest in its column of X, and the scale −2/‖u‖². */
typedef struct {
    double *C, *X;
    Index n, width, first, count;
    double head[LANES], scale[LANES];
} Panel;

/* One pass over `count` vectors of each row from column c on, with `rows` rows as independent chains. It may
 * apply column j's reflector, as X += x·w, and then leave in w the products with column j + 1. If that is
 * among the vectors, `lead` is its entry of w. */
SIZED void pass(const Panel *P, Index j, Index c, Vector *w, double lead, const int applies, const int multiplies,
                const int is_own, const int count)
{
    const int rows = count > 2 ? 1 : 4 / count;
    const Index width = P->width;
    Vector sum[4] = {0};
    double *row = P->X;
    for (Index left = P->n; left > 0; left -= rows)
        UNROLL for (int r = 0; r < 4; r++)
            if (r < rows && (r == 0 || r < left)) {
                const Vector x = applies ? splat(row[j]) : splat(0);
                Vector next = multiplies ? splat(row[j + 1]) : splat(0);
                if (applies && multiplies && is_own) next = add_mul(next, x, splat(lead));
                UNROLL for (int v = 0; v < count; v++) {
                    Vector entries = AT(row + c + v * LANES);
                    if (applies) AT(row + c + v * LANES) = entries = add_mul(entries, x, w[v]);
                    if (multiplies) sum[r * count + v] = add_mul(sum[r * count + v], next, entries);
                }
                row += width;
            }
    if (count == 1) w[0] = add(add(sum[0], sum[1]), add(sum[2], sum[3]));
    else UNROLL for (int v = 0; v < count; v++) w[v] = count == 2 ? add(sum[v % 2], sum[v % 2 + 2]) : sum[v];
}

/* Apply the panel to `count` vectors from column c on. Those that hold the panel come first, and find it. */
SIZED void reflect(Panel *P, Index c, const int is_own, const int count)
{
    static const double steps[] = {0, 0, 0, 0, 1, 1, 1};
    Vector w[4];
    pass(P, P->first - 1, c, w, 0, 0, 1, is_own, count);
    for (Index i = 0, j = P->first; i < P->count; i++, j++) {
        double *C = P->C + j * P->width, diagonal = C[j], lanes[LANES];
        if (is_own) {
            AT(lanes) = w[0];
            P->head[i] = P->scale[i] = 0;
            if (!(lanes[i] < 1e-290)) {
                diagonal = -copysign(sqrt(C[j] * C[j] + lanes[i]), C[j]);
                P->head[i] = C[j] - diagonal, P->scale[i] = 1 / (diagonal * P->head[i]);
            }
        }
        const Vector head = splat(P->head[i]), scale = splat(P->scale[i]);
        UNROLL for (int v = 0; v < count; v++) {
            const Vector top = AT(C + c + v * LANES);
            w[v] = mul(add_mul(w[v], head, top), is_own && !v ? mul(scale, AT(steps + LANES - 1 - i)) : scale);
            AT(C + c + v * LANES) = add_mul(top, head, w[v]);
        }
        C[j] = diagonal, AT(lanes) = w[0];
        if (i + 1 < P->count) pass(P, j, c, w, lanes[i + 1], 1, 1, is_own, count);
        else if (j + 1 < P->width) pass(P, j, c, w, 0, 1, 0, is_own, count);
    }
}

/* Replace the upper triangular C by the triangle of the QR factorization of [C; X], in its first k
 * columns; later columns are carried along. X is destroyed. With `staircase`, X is upper triangular. */
void LOOP(fold)(double *C, double *X, Index n, Index k, Index width, int staircase)
{
    for (Index j = 0; j < k; j += LANES) {
        Panel P = {C, X, staircase ? smaller(n, smaller(j + LANES, k)) : n, width, j, smaller(LANES, k - j), {0}, {0}};
        for (Index c = j, count; c < width; c += count * LANES)
            switch (count = group((width - c) / LANES, 4)) {
#define CASE(size) case size: c == j ? reflect(&P, c, 1, size) : reflect(&P, c, 0, size); break;
                CASE(1) CASE(2) CASE(3) CASE(4)
#undef CASE
            }
    }
}
