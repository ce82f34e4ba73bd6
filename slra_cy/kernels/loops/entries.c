/* Sums over the known entries of a matrix. `own` has a row for each line and `table` one for each place along
 * a line, both of `width`. */
#include "vector.h"

#define ROW(table, K, e, width) ((table) + (K)->places[e] * (width))

/* own[j] = Σ values[e]·table[places[e]] */
void LOOP(line_sums)(double *own, const Entries *K, const double *values, const double *table, Index width)
{
    for (Index j = 0; j < K->lines; j++, own += width)
        for (Index c = 0; c < width; c += LANES) {
            Vector sum[LANES] = {0};
            Index e = K->starts[j];
            for (; e + LANES <= K->starts[j + 1]; e += LANES)
                UNROLL for (int i = 0; i < LANES; i++)
                    sum[i] = add_mul(sum[i], splat(values[e + i]), AT(ROW(table, K, e + i, width) + c));
            for (; e < K->starts[j + 1]; e++)
                sum[0] = add_mul(sum[0], splat(values[e]), AT(ROW(table, K, e, width) + c));
            AT(own + c) = add(add(sum[0], sum[1]), add(sum[2], sum[3]));
        }
}

/* table[places[e]] += values[e]·own[j] */
void LOOP(place_sums)(double *table, const Entries *K, const double *values, const double *own, Index width)
{
    const int *places = K->places;
    for (Index j = 0; j < K->lines; j++, own += width)
        for (Index c = 0; c < width; c += LANES) {
            const Vector line = AT(own + c);
            for (Index e = K->starts[j], end = K->starts[j + 1]; e < end; e++) {
                double *row = table + places[e] * width + c;
                AT(row) = add_mul(AT(row), splat(values[e]), line);
            }
        }
}

SIZED Vector lanewise_dot(const double *x, const double *y, Index width)
{
    Vector sum = mul(AT(x), AT(y));
    for (Index c = LANES; c < width; c += LANES) sum = add_mul(sum, AT(x + c), AT(y + c));
    return sum;
}

SIZED void samples_of(double *out, const Entries *K, const double *values, const double *own, const double *table,
                      const Index width)
{
    for (Index j = 0; j < K->lines; j++, own += width) {
        Index e = K->starts[j];
        const Index end = K->starts[j + 1];
        for (; e + LANES <= end; e += LANES) {
            Vector v[LANES];
            UNROLL for (int i = 0; i < LANES; i++) v[i] = lanewise_dot(own, ROW(table, K, e + i, width), width);
            const Vector a = add(PICK(v[0], v[1], 0, 4, 2, 6), PICK(v[0], v[1], 1, 5, 3, 7));
            const Vector b = add(PICK(v[2], v[3], 0, 4, 2, 6), PICK(v[2], v[3], 1, 5, 3, 7));
            const Vector sums = add(PICK(a, b, 0, 1, 4, 5), PICK(a, b, 2, 3, 6, 7));
            AT(out + e) = sub(values ? AT(values + e) : splat(0), sums);
        }
        for (; e < end; e++)
            out[e] = (values ? values[e] : 0) - total(lanewise_dot(own, ROW(table, K, e, width), width));
    }
}

/* out[e] = values[e] − own[j]·table[places[e]]. `values` may be NULL, for zeros. */
void LOOP(line_residuals)(double *out, const Entries *K, const double *values, const double *own,
                          const double *table, Index width)
{
    if (width == LANES)
        samples_of(out, K, values, own, table, LANES);
    else
        samples_of(out, K, values, own, table, width);
}

/* The rows from i and `count` vectors of columns from c, of one line's Gram matrix. */
SIZED void gram_block(double *H, const Entries *K, Index j, const double *weights, const double *table, Index width,
                      Index i, Index c, const int count)
{
    Vector sum[LANES][2] = {0};
    for (Index e = K->starts[j]; e < K->starts[j + 1]; e++) {
        const double *row = ROW(table, K, e, width);
        UNROLL for (int v = 0; v < count; v++) {
            const Vector x = weights ? mul(splat(weights[e]), AT(row + c + v * LANES)) : AT(row + c + v * LANES);
            UNROLL for (int k = 0; k < LANES; k++) sum[k][v] = add_mul(sum[k][v], splat(row[i + k]), x);
        }
    }
    UNROLL for (int k = 0; k < LANES; k++)
        UNROLL for (int v = 0; v < count; v++) AT(H + (i + k) * width + c + v * LANES) = sum[k][v];
}

/* H[j] = Σ weights[e]·vᵀ·v, where v = table[places[e]]. `weights` may be NULL, for ones. */
void LOOP(line_grams)(double *H, const Entries *K, const double *weights, const double *table, Index width)
{
    for (Index j = 0; j < K->lines; j++, H += width * width) {
        for (Index i = 0; i < width; i += LANES)
            for (Index c = i; c < width; c += 2 * LANES)
                if (c + LANES < width)
                    gram_block(H, K, j, weights, table, width, i, c, 2);
                else
                    gram_block(H, K, j, weights, table, width, i, c, 1);
        for (Index i = LANES; i < width; i++)
            for (Index c = 0; c < i - i % LANES; c++) H[i * width + c] = H[c * width + i];
    }
}
