/* A cascade of first- and second-order sections, and the loops over the rows of states that it writes.
 * A complex number is two doubles in turn. */
#include "vector.h"

/* A section takes two lanes, and a real input stands in both. The cascade is cut in two chains, of which the
 * second is fed by the first and so runs a step behind it. A Pair has a section of each:
 *
 *     x ← own·x + other·x' + gain·u,    u ← pass·u + feed·x + cross·x',    where x' is x swapped. */
typedef struct {
    Vector x, own, other, gain, pass, feed, cross;
    Index at[2], doubles[2]; /* where each section's state lies in a row, and its size */
} Pair;

static void enter(Pair *pair, int half, const Section *s, const double *state, Index at, int is_complex)
{
    static const Section none = {{0, 0}, {0, 0}, 0, 1, 0, 0};
    s = s ? s : &none;
    const Index doubles = s->order << is_complex;
    const int is_pair = s->order == 2;
    const double imaginary = is_complex ? s->feed[1] : 0, second = is_pair ? s->feed[1] : 0;
    const double lanes[7][2] = {
        {doubles ? state[at] : 0, doubles == 2 ? state[at + 1] : 0},
        {s->pole[0], doubles == 2 ? s->pole[0] : 0},
        {is_complex ? -s->pole[1] : is_pair ? s->pole[1] : 0, is_complex ? s->pole[1] : is_pair ? s->coupling : 0},
        {s->gain, is_complex ? s->gain : 0},
        {s->pass, s->pass},
        {s->feed[0], is_complex ? s->feed[0] : second},
        {is_complex ? -imaginary : second, is_complex ? imaginary : s->feed[0]},
    };
    for (int k = 0; k < 7; k++) memcpy((double *)pair + k * LANES + 2 * half, lanes[k], sizeof lanes[k]);
    pair->at[half] = at, pair->doubles[half] = doubles;
}

SIZED void put_half(double *row, const Pair *pair, Vector x, const int half)
{
    const Vector moved = half ? PICK(x, x, 2, 3, 2, 3) : x;
    if (pair->doubles[half] == 2) memcpy(row + pair->at[half], &moved, 2 * sizeof(double));
    else if (pair->doubles[half]) row[pair->at[half]] = LANE(moved, 0);
}

/* Write the states of the chains that have a row, and move those on. Returns the chains' outputs. */
SIZED Vector advance(Pair *pairs, Index count, Vector u, double *first, double *second, const int has_first,
                     const int has_second)
{
    for (Index k = 0; k < count; k++) {
        Pair *p = pairs + k;
        const Vector x = p->x, turned = swapped(x);
        if (has_first) put_half(first, p, x, 0);
        if (has_second) put_half(second, p, x, 1);
        const Vector next = add_mul(add_mul(mul(p->own, x), p->gain, u), p->other, turned);
        p->x = !has_first ? PICK(x, next, 0, 1, 6, 7) : !has_second ? PICK(next, x, 0, 1, 6, 7) : next;
        u = add_mul(add_mul(mul(p->feed, x), p->cross, turned), p->pass, u);
    }
    return u;
}

SIZED Vector inputs(const double *u, Index at, int is_complex, Vector outputs)
{
    const double re = FLOOR + (u ? u[at] : 0), im = FLOOR + (u ? u[at + is_complex] : 0);
    return PICK(VECTOR(re, im, re, im), outputs, 0, 1, 4, 5);
}

/* The steps in which both chains move. */
SIZED Vector run(Pair *pairs, Index count, Vector out, double *rows, Index ld, Index n, const double *u, Index step,
                 int is_complex)
{
    for (Index t = 1; t < n; t++, rows += ld)
        out = advance(pairs, count, inputs(u, t * step, is_complex, out), rows + ld, rows, 1, 1);
    return out;
}

/* The same on a copy, whose states can stay in registers. */
SIZED Vector run_held(Pair *pairs, Vector out, double *rows, Index ld, Index n, const double *u, Index step,
                      int is_complex, const int count)
{
    Pair held[4];
    UNROLL for (int k = 0; k < count; k++) held[k] = pairs[k];
    out = run(held, count, out, rows, ld, n, u, step, is_complex);
    UNROLL for (int k = 0; k < count; k++) pairs[k].x = held[k].x;
    return out;
}

/* Row t, at rows + t·ld, receives the state before the input u[t·step], for n ≥ 1 rows. `state` holds the
 * first, and is left at the one after the last. `ld` and `step` are negative to run backwards in time.
 * `work` has SECTION_WORK doubles for each section, and for one more. */
void LOOP(cascade)(double *rows, Index ld, Index n, const double *u, Index step, const Section *sections,
                   Index count, double *state, double *work, int is_complex)
{
    Pair *pairs = (Pair *)work;
    const Index half = (count + 1) / 2;
    for (Index k = 0, at = 0; k < 2 * half; at += k < count ? sections[k].order << is_complex : 0, k++)
        enter(pairs + (k < half ? k : k - half), k >= half, k < count ? sections + k : NULL, state, at, is_complex);
    Vector out = advance(pairs, half, inputs(u, 0, is_complex, splat(0)), rows, NULL, 1, 0);
    switch (half) {
#define CASE(size) case size: out = run_held(pairs, out, rows, ld, n, u, step, is_complex, size); break;
        CASE(1) CASE(2) CASE(3) CASE(4)
#undef CASE
    default: out = run(pairs, half, out, rows, ld, n, u, step, is_complex);
    }
    advance(pairs, half, inputs(NULL, 0, is_complex, out), NULL, rows + (n - 1) * ld, 0, 1);
    for (Pair *p = pairs; p < pairs + half; p++) put_half(state, p, p->x, 0), put_half(state, p, p->x, 1);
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
    if (!factors) {
        Index j = 0;
        for (; j + LANES <= count; j += LANES)
            for (Index t = 0; t < n; t++) AT(X + t * width + j) = AT(rows + t * ld + j);
        for (; j + 2 <= count; j += 2)
            for (Index t = 0; t < n; t++) memcpy(X + t * width + j, rows + t * ld + j, 2 * sizeof *X);
        for (Index t = 0; t < n && j < count; t++) X[t * width + j] = rows[t * ld + j];
        return n;
    }
    for (Index t = 0; t < n; t++, rows += ld) {
        const double factor = factors[t];
        if (factor == 0) continue;
        double *out = X + kept++ * width;
        Index j = 0;
        for (; j + LANES <= count; j += LANES) AT(out + j) = mul(splat(factor), AT(rows + j));
        UNROLL for (int rest = 0; rest < LANES - 1; rest++)
            if (j + rest < count) out[j + rest] = factor * rows[j + rest];
    }
    return kept;
}
