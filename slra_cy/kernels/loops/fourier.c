/* Fourier transforms for the paths that run without the GIL, where SciPy's cannot be called.
 *
 * Lane l has the frequencies LANES·k + l. They are the transform, of a quarter the length, of the series times
 * turnᵗ and folded. So the lanes are independent transforms, and nothing is shuffled. A spectrum Z has, for each
 * k in bit-reversed order, a vector of real parts and one of imaginary parts. */
#include "vector.h"

enum { PAIR = 2 * LANES };

typedef struct {
    Vector re, im;
} Complexes;

SIZED Complexes get(const double *Z) { return (Complexes){AT(Z), AT(Z + LANES)}; }
SIZED void put(double *Z, Complexes z) { AT(Z) = z.re, AT(Z + LANES) = z.im; }
SIZED Complexes plus(Complexes a, Complexes b) { return (Complexes){add(a.re, b.re), add(a.im, b.im)}; }
SIZED Complexes minus(Complexes a, Complexes b) { return (Complexes){sub(a.re, b.re), sub(a.im, b.im)}; }
SIZED Complexes conjugate(Complexes a) { return (Complexes){a.re, neg(a.im)}; }
SIZED Complexes spread(const double *z) { return (Complexes){splat(z[0]), splat(z[1])}; }

SIZED Complexes times(Complexes a, Complexes b)
{
    return (Complexes){sub_mul(mul(a.re, b.re), a.im, b.im), add_mul(mul(a.re, b.im), a.im, b.re)};
}

/* The first step splits a polynomial modulo zⁿ − w² into those modulo z^(n/2) ∓ w. So a block has one
 * twiddle, the k-th in bit-reversed order, and its halves are the blocks 2k and 2k + 1. */
SIZED void split(double *Z, Index half, Complexes w)
{
    for (double *end = Z + half * PAIR; Z < end; Z += PAIR) {
        const Complexes a = get(Z), b = times(w, get(Z + half * PAIR));
        put(Z, plus(a, b)), put(Z + half * PAIR, minus(a, b));
    }
}

SIZED void join(double *Z, Index half, Complexes w)
{
    for (double *end = Z + half * PAIR; Z < end; Z += PAIR) {
        const Complexes a = get(Z), b = get(Z + half * PAIR);
        put(Z, plus(a, b)), put(Z + half * PAIR, times(conjugate(w), minus(a, b)));
    }
}

/* All the steps of a block of constant size, or their inverses but for a factor. */
SIZED void leaf(double *Z, const double *twiddles, Index k, const int levels, const int inverse)
{
    UNROLL for (int step = 0; step < 3; step++) {
        const int level = inverse ? levels - 1 - step : step;
        UNROLL for (int part = 0; part < 4; part++)
            if (step < levels && part < 1 << level) {
                const Index half = 1 << (levels - 1 - level);
                const Complexes w = spread(twiddles + 2 * ((k << level) + part));
                if (inverse) join(Z + 2 * part * half * PAIR, half, w);
                else split(Z + 2 * part * half * PAIR, half, w);
            }
    }
}

static void forward(double *Z, Index n, const double *twiddles, Index k)
{
    for (; n > 8; Z += n * PAIR, k++) {
        split(Z, n /= 2, spread(twiddles + 2 * k));
        forward(Z, n, twiddles, k *= 2);
    }
    leaf(Z, twiddles, k, 3, 0);
}

static void backward(double *Z, Index n, const double *twiddles, Index k)
{
    if (n == 8) {
        leaf(Z, twiddles, k, 3, 1);
        return;
    }
    backward(Z, n / 2, twiddles, 2 * k);
    backward(Z + n / 2 * PAIR, n / 2, twiddles, 2 * k + 1);
    join(Z, n / 2, spread(twiddles + 2 * k));
}

/* turn^size is (−i)ˡ, so the quarters of a series are folded with these factors. */
SIZED Complexes quarter_turns(Index count)
{
    static const double table[LANES][PAIR] = {
        {1, 1, 1, 1, 0, 0, 0, 0}, {1, 0, -1, 0, 0, -1, 0, 1}, {1, -1, 1, -1, 0, 0, 0, 0}, {1, 0, -1, 0, 0, 1, 0, -1}};
    return get(table[count]);
}

/* Z ← the transform of (re + i·im)[t·step]·ratioᵗ for t < n, and zeros after it. `im` may be NULL. */
void LOOP(spectrum)(double *Z, const Fourier *plan, const double *re, const double *im, Index step, Index n,
                    double ratio)
{
    const Index size = plan->size;
    double far = ratio;
    for (Index k = 1; k < size; k *= 2) far *= far;
    Complexes factors[LANES];
    double scale = 1;
    for (int k = 0; k < LANES; k++, scale *= far)
        factors[k] = times(quarter_turns(k), (Complexes){splat(scale), splat(0)});
    const Complexes turn = {mul(splat(ratio), AT(plan->turn)), mul(splat(ratio), AT(plan->turn + LANES))};
    const Complexes twice = times(turn, turn);
    Complexes now = factors[0], next = turn; /* two chains of powers */
    for (Index t = 0; t < size; t++) {
        Complexes sum = {splat(t < n ? re[t * step] : 0), splat(t < n && im ? im[t * step] : 0)};
        for (Index k = 1, at = t + size; at < n; k++, at += size)
            sum = plus(sum, times(factors[k], (Complexes){splat(re[at * step]), splat(im ? im[at * step] : 0)}));
        put(Z + t * PAIR, times(now, sum));
        const Complexes later = times(now, twice);
        now = next, next = later;
    }
    forward(Z, size, plan->twiddles, 0);
}

/* power[f] += factor·|Z(f)|², by rising frequency. */
void LOOP(add_power)(double *power, const double *Z, const Fourier *plan, double factor)
{
    for (Index k = 0; k < plan->size; k++, Z += PAIR) {
        const Complexes z = get(Z);
        double *out = power + plan->order[k] * LANES;
        AT(out) = add_mul(AT(out), splat(factor), add_mul(mul(z.re, z.re), z.im, z.im));
    }
}

/* (re + i·im)[t] += Σ x[t + s]·conj(z[s]) for t < n, round the circle, where `other` is the spectrum of x and
 * Z that of z. Z is destroyed. */
void LOOP(correlation)(double *re, double *im, Index n, double *Z, const double *other, const Fourier *plan)
{
    const Index size = plan->size;
    for (Index at = 0; at < size * PAIR; at += PAIR) put(Z + at, times(get(other + at), conjugate(get(Z + at))));
    backward(Z, size, plan->twiddles, 0);
    const Complexes turn = conjugate(get(plan->turn)), twice = times(turn, turn);
    Complexes now = {splat(1.0 / (LANES * size)), splat(0)}, next = times(now, turn);
    for (Index t = 0; t < smaller(size, n); t++) {
        const Complexes z = times(now, get(Z + t * PAIR)), later = times(now, twice);
        for (Index k = 0, at = t; at < n; k++, at += size) {
            const Complexes turned = k ? times(z, conjugate(quarter_turns(k))) : z;
            re[at] += total(turned.re), im[at] += total(turned.im);
        }
        now = next, next = later;
    }
}
