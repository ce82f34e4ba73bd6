/* Double-double arithmetic, on scalars (Extended) and on vectors (Extendeds): a value is hi + lo, good
 * to about 1e-32 of the operands. The compiler must not contract products into sums here. */
#ifndef SLRA_EXTENDED_H
#define SLRA_EXTENDED_H

#include "vector.h"

typedef struct {
    Vector hi, lo;
} Extendeds;

/* a·b − p exactly, where p is a·b rounded */
SIZED double product_error(double a, double b, double p)
{
#if defined(__FMA__) || defined(FP_FAST_FMA) || defined(__ARM_FEATURE_FMA) || (defined(_MSC_VER) && defined(__AVX2__))
    return fma(a, b, -p);
#else
    const double split = (1 << 27) + 1, sa = split * a, sb = split * b;
    const double a1 = sa - (sa - a), a2 = a - a1, b1 = sb - (sb - b), b2 = b - b1;
    return ((a1 * b1 - p) + a1 * b2 + a2 * b1) + a2 * b2;
#endif
}

SIZED Vector product_errors(Vector a, Vector b, Vector p)
{
#ifdef FUSED
    return FUSED(a, b, neg(p));
#else
    Vector error;
    UNROLL for (int c = 0; c < LANES; c++) LANE(error, c) = product_error(LANE(a, c), LANE(b, c), LANE(p, c));
    return error;
#endif
}

SIZED double scalar_add(double a, double b) { return a + b; }
SIZED double scalar_sub(double a, double b) { return a - b; }
SIZED double scalar_mul(double a, double b) { return a * b; }

/* s + a·b */
#define DEFINE_ADD_PRODUCT(name, Pair, Part, add, sub, mul, error_of) \
    SIZED Pair name(Pair s, Pair a, Pair b) \
    { \
        const Part p = mul(a.hi, b.hi); \
        const Part error = add(error_of(a.hi, b.hi, p), add(mul(a.hi, b.lo), mul(a.lo, b.hi))); \
        const Part sum = add(s.hi, p), taken = sub(sum, s.hi); \
        const Part lost = add(sub(s.hi, sub(sum, taken)), sub(p, taken)); \
        const Part lo = add(lost, add(s.lo, error)), hi = add(sum, lo); \
        return (Pair){hi, sub(lo, sub(hi, sum))}; \
    }
DEFINE_ADD_PRODUCT(add_product, Extended, double, scalar_add, scalar_sub, scalar_mul, product_error)
DEFINE_ADD_PRODUCT(add_products, Extendeds, Vector, add, sub, mul, product_errors)

SIZED Extended exact(double x) { return (Extended){x, 0}; }
SIZED Extended negated(Extended x) { return (Extended){-x.hi, -x.lo}; }
SIZED Extended times(Extended a, Extended b) { return add_product(exact(0), a, b); }
SIZED Extendeds splats(Extended x) { return (Extendeds){splat(x.hi), splat(x.lo)}; }
SIZED Extended lane(Extendeds x, int c) { return (Extended){LANE(x.hi, c), LANE(x.lo, c)}; }

SIZED Extended reciprocal(Extended x)
{
    const Extended guess = exact(1 / x.hi);
    return add_product(guess, guess, add_product(exact(1), negated(x), guess));
}

SIZED double variance_of(const Mosaic *S, const Segment *g, Index i, Index tau)
{
    return S->variance ? S->variance[block_start(S, g, i) + tau] : g->variance[i];
}

#endif
