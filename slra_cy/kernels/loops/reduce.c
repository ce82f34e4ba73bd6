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

/* H += Yᵀ·X, on and above the diagonal. Entries just below it receive values too. */
void LOOP(gram)(double *H, const double *X, const double *Y, Index n, Index width)
{
    for (Index i = 0; i < width; i += LANES) gram_rows(H + i * width, X, Y + i, n, i, width, width);
}

/* H += Yᵀ·X in full, over the first `count` columns of each: a multiple of LANES. */
void LOOP(cross)(double *H, const double *Y, const double *X, Index n, Index count, Index width)
{
    enum { ROWS = 48 }; /* at a time, which stay in the first-level cache */
    for (Index t = 0; t < n; t += ROWS)
        for (Index i = 0; i < count; i += LANES)
            gram_rows(H + i * width, X + t * width, Y + t * width + i, smaller(ROWS, n - t), 0, count, width);
}

/* Apply the reflector of X's column j to `count` vectors from column c on. The group that holds
 * column j comes first, and finds the reflector: head is its entry in C, and scale is −2/‖u‖². */
SIZED void reflect(double *C, double *X, Index n, Index width, Index j, Index c, double *head, double *scale,
                   const int count)
{
    Vector w[4] = {0}, other[4] = {0};
    const double *row = X;
    for (; row + width < X + n * width; row += 2 * width)
        UNROLL for (int v = 0; v < count; v++) {
            w[v] = add_mul(w[v], splat(row[j]), AT(row + c + v * LANES));
            other[v] = add_mul(other[v], splat(row[width + j]), AT(row + width + c + v * LANES));
        }
    UNROLL for (int v = 0; v < count; v++)
        w[v] = add(w[v], n % 2 ? add_mul(other[v], splat(row[j]), AT(row + c + v * LANES)) : other[v]);
    Vector live = splat(1);
    double diagonal = 0;
    if (c <= j) {
        const double squares = LANE(w[0], j - c);
        if (squares < 1e-290) {
            *scale = 0;
            return;
        }
        diagonal = -copysign(sqrt(C[j] * C[j] + squares), C[j]);
        *head = C[j] - diagonal;
        *scale = 1 / (diagonal * *head);
        static const double steps[] = {0, 0, 0, 0, 1, 1, 1};
        live = AT(steps + LANES - 1 - (j - c));
    }
    UNROLL for (int v = 0; v < count; v++) {
        const Vector top = AT(C + c + v * LANES);
        w[v] = mul(add_mul(w[v], splat(*head), top), v ? splat(*scale) : mul(splat(*scale), live));
        AT(C + c + v * LANES) = add_mul(top, splat(*head), w[v]);
    }
    if (c <= j) C[j] = diagonal;
    for (double *out = X; out < X + n * width; out += width) {
        const Vector x = splat(out[j]);
        UNROLL for (int v = 0; v < count; v++) AT(out + c + v * LANES) = add_mul(AT(out + c + v * LANES), x, w[v]);
    }
}

/* Replace the upper triangular C by the triangle of the QR factorization of [C; X], in its first k
 * columns; later columns are carried along. X is destroyed. With `staircase`, X is upper triangular. */
void LOOP(fold)(double *C, double *X, Index n, Index k, Index width, int staircase)
{
    for (Index j = 0; j < k; j++, C += width) {
        const Index rows = staircase ? smaller(n, j + 1) : n;
        double head = 0, scale = 1;
        for (Index c = j - j % LANES, count; c < width && scale != 0; c += count * LANES)
            switch (count = group((width - c) / LANES, 4)) {
#define CASE(size) case size: reflect(C, X, rows, width, j, c, &head, &scale, size); break;
                CASE(1) CASE(2) CASE(3) CASE(4)
#undef CASE
            }
    }
}
