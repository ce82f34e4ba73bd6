/* A cascade of first- and second-order sections, and the loops over the rows of states that it writes.
 * A complex number is two doubles in turn. */
#include "vector.h"

SIZED void real_step(double *next, const double *x, double u, const Section *s, const Section *end)
{
    for (; s < end; s++)
        if (s->order == 1) {
            const double x0 = *x++;
            *next++ = s->pole[0] * x0 + s->gain * u;
            u = s->pass * u + s->feed[0] * x0;
        } else {
            const double x0 = *x++, x1 = *x++;
            *next++ = s->pole[0] * x0 + (s->pole[1] * x1 + s->gain * u);
            *next++ = s->pole[0] * x1 + s->coupling * x0;
            u = s->pass * u + (s->feed[0] * x0 + s->feed[1] * x1);
        }
}

SIZED void complex_step(double *next, const double *x, double re, double im, const Section *s, const Section *end)
{
    for (; s < end; s++) {
        const double x0 = *x++, x1 = *x++;
        *next++ = s->pole[0] * x0 + (s->gain * re - s->pole[1] * x1);
        *next++ = s->pole[0] * x1 + (s->gain * im + s->pole[1] * x0);
        re = s->pass * re + (s->feed[0] * x0 - s->feed[1] * x1);
        im = s->pass * im + (s->feed[0] * x1 + s->feed[1] * x0);
    }
}

/* Row t, at rows + t·ld, receives the state before the input u[t·step], for n ≥ 1 rows. `state` holds the
 * first, and is left at the one after the last. `ld` and `step` are negative to run backwards in time. */
void LOOP(cascade)(double *rows, Index ld, Index n, const double *u, Index step, const Section *sections,
                   Index count, double *state, Index width, int is_complex)
{
    memcpy(rows, state, width * sizeof *state);
    for (Index t = 0; t < n; t++, rows += ld) {
        double *next = t + 1 < n ? rows + ld : state;
        const double re = FLOOR + (u ? u[t * step] : 0);
        if (is_complex) complex_step(next, rows, re, FLOOR + (u ? u[t * step + 1] : 0), sections, sections + count);
        else real_step(next, rows, re, sections, sections + count);
    }
}

/* out[t] = Σ a[j]·rows[t·ld + j], over `width` doubles. */
void LOOP(row_sums)(double *out, const double *rows, Index ld, Index n, const double *a, Index width, int is_complex)
{
    for (Index t = 0; t < n; t++, rows += ld) {
        Vector straight = splat(0), crossed = splat(0);
        Index j = 0;
        for (; j + LANES <= width; j += LANES) {
            const Vector x = AT(rows + j), factors = AT(a + j);
            straight = add_mul(straight, x, factors);
            if (is_complex) crossed = add_mul(crossed, x, swapped(factors));
        }
        if (is_complex) {
            double re = (LANE(straight, 0) + LANE(straight, 2)) - (LANE(straight, 1) + LANE(straight, 3));
            double im = total(crossed);
            if (j < width) re += rows[j] * a[j] - rows[j + 1] * a[j + 1], im += rows[j] * a[j + 1] + rows[j + 1] * a[j];
            out[2 * t] = re, out[2 * t + 1] = im;
        } else {
            double sum = total(straight);
            for (; j < width; j++) sum += rows[j] * a[j];
            out[t] = sum;
        }
    }
}

/* Copy `count` doubles of each row, times its factor, into the rows of X; rows of factor 0 are left out.
 * `factors` may be NULL for all 1. Returns the number of rows written. */
Index LOOP(gather)(double *X, Index width, const double *rows, Index ld, Index n, Index count, const double *factors)
{
    Index kept = 0;
    for (Index t = 0; t < n; t++, rows += ld) {
        const double factor = factors ? factors[t] : 1;
        if (factor == 0) continue;
        double *out = X + kept++ * width;
        Index j = 0;
        for (; j + LANES <= count; j += LANES) AT(out + j) = mul(splat(factor), AT(rows + j));
        UNROLL for (int rest = 0; rest < LANES - 1; rest++)
            if (j + rest < count) out[j + rest] = factor * rows[j + rest];
    }
    return kept;
}
