/* What the loops share: the vector type, and names that carry the instruction set.
 * Whatever is not standard C is here. The loops reach a Vector only through what this file defines, so they
 * also build where it is a plain struct: without GCC's extensions, or with SLRA_PLAIN_C. */
#ifndef SLRA_VECTOR_H
#define SLRA_VECTOR_H

#include <math.h>
#include <string.h>

#include "loops.h"

#define JOIN_(name, isa) slra_##name##_##isa
#define JOIN(name, isa) JOIN_(name, isa)
#define LOOP(name) JOIN(name, ISA)

/* SIZED marks a body that is instantiated for each constant size that its caller's switch passes. */
#if (defined(__GNUC__) || defined(__clang__)) && !defined(SLRA_PLAIN_C)

#ifdef _WIN32
#define HIDDEN
#else
#define HIDDEN __attribute__((visibility("hidden")))
#endif
#define SIZED static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(condition, 0)

/* Clang optimizes a body before it knows the size. Unrolling by a count then would keep its arrays out of
 * registers for good. */
#ifdef __clang__
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 16")
#endif

typedef double Vector __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));

#define VECTOR(a, b, c, d) ((Vector){a, b, c, d})
#define LANE(v, i) (v)[i]
#define LANEWISE(a, operator, b) ((a) operator (b))
#define OPPOSITE(a) (-(a))

#if defined(__clang__) || __GNUC__ >= 12
#define PICK(a, b, i, j, k, l) __builtin_shufflevector(a, b, i, j, k, l)
#else
typedef long long Choice __attribute__((vector_size(sizeof(Vector))));
#define PICK(a, b, i, j, k, l) __builtin_shuffle(a, b, (Choice){i, j, k, l})
#endif

#if defined(__FMA__) && !defined(__clang__)
#define FUSED(a, b, c) __builtin_ia32_vfmaddpd256(a, b, c)
#endif

#else

#define HIDDEN
#ifdef _MSC_VER
#define SIZED static __forceinline
#else
#define SIZED static inline
#endif
#define RARELY(condition) (condition)
#define UNROLL

typedef struct {
    double lane[LANES];
} Vector;

#define VECTOR(a, b, c, d) ((Vector){{a, b, c, d}})
#define LANE(v, i) (v).lane[i]
#define LANEWISE(a, operator, b) \
    VECTOR(LANE(a, 0) operator LANE(b, 0), LANE(a, 1) operator LANE(b, 1), LANE(a, 2) operator LANE(b, 2), \
           LANE(a, 3) operator LANE(b, 3))
#define OPPOSITE(a) VECTOR(-LANE(a, 0), -LANE(a, 1), -LANE(a, 2), -LANE(a, 3))

/* Lanes 0 to 3 are a's, and 4 to 7 are b's. */
#define EITHER(a, b, i) ((i) < LANES ? LANE(a, (i) % LANES) : LANE(b, (i) % LANES))
#define PICK(a, b, i, j, k, l) VECTOR(EITHER(a, b, i), EITHER(a, b, j), EITHER(a, b, k), EITHER(a, b, l))

#endif

#define SLRA_DECLARE(name, type, parameters) HIDDEN type LOOP(name) parameters;
SLRA_LOOPS(SLRA_DECLARE)

#define AT(pointer) (*(Vector *)(pointer))

/* Added to a filter's input, this keeps a response that has died away out of the slow subnormal range. */
#define FLOOR 1e-100

SIZED Vector splat(double x) { return VECTOR(x, x, x, x); }
SIZED Vector add(Vector a, Vector b) { return LANEWISE(a, +, b); }
SIZED Vector sub(Vector a, Vector b) { return LANEWISE(a, -, b); }
SIZED Vector mul(Vector a, Vector b) { return LANEWISE(a, *, b); }
SIZED Vector neg(Vector a) { return OPPOSITE(a); }
SIZED Vector add_mul(Vector s, Vector a, Vector b) { return add(s, mul(a, b)); }
SIZED Vector sub_mul(Vector s, Vector a, Vector b) { return sub(s, mul(a, b)); }
SIZED Vector swapped(Vector v) { return PICK(v, v, 1, 0, 3, 2); }
SIZED double total(Vector v) { return (LANE(v, 0) + LANE(v, 2)) + (LANE(v, 1) + LANE(v, 3)); }

/* A Wide is SPAN vectors side by side, for loops whose lanes never meet. `fetch` and `store` are told how many
 * vectors are `left`, a constant, and touch no more. */
#if defined(__AVX512F__) && defined(__GNUC__) && !defined(SLRA_PLAIN_C)

#include <immintrin.h>

#define SPAN 2
#define EACH_SIZE CASE(1) CASE(2) CASE(3) CASE(4) CASE(5) CASE(6)
typedef __m512d Wide;

SIZED Wide fetch(const double *p, const int left)
{
    return left > 1 ? _mm512_loadu_pd(p) : _mm512_insertf64x4(_mm512_setzero_pd(), _mm256_loadu_pd(p), 0);
}
SIZED void store(double *p, Wide w, const int left)
{
    if (left > 1) _mm512_storeu_pd(p, w);
    else _mm256_storeu_pd(p, _mm512_castpd512_pd256(w));
}
SIZED Wide summed(Wide a, Wide b) { return a + b; }
SIZED Wide scaled(double x, Wide a) { return _mm512_set1_pd(x) * a; }
SIZED Wide plus_scaled(Wide s, double x, Wide a) { return s + scaled(x, a); }
SIZED Wide minus_scaled(Wide s, double x, Wide a) { return s - scaled(x, a); }

#else

#define SPAN 1
#define EACH_SIZE CASE(1) CASE(2) CASE(3)
typedef Vector Wide;

SIZED Wide fetch(const double *p, const int left) { return (void)left, AT(p); }
SIZED void store(double *p, Wide w, const int left) { (void)left, AT(p) = w; }
SIZED Wide summed(Wide a, Wide b) { return add(a, b); }
SIZED Wide scaled(double x, Wide a) { return mul(splat(x), a); }
SIZED Wide plus_scaled(Wide s, double x, Wide a) { return add_mul(s, splat(x), a); }
SIZED Wide minus_scaled(Wide s, double x, Wide a) { return sub_mul(s, splat(x), a); }

#endif

/* Over the Wides that hold `count` vectors. Inside, FETCH and STORE reach the v-th from a pointer. */
#define EACH_WIDE UNROLL for (int v = 0; v < (count + SPAN - 1) / SPAN; v++)
#define FETCH(p) fetch((p) + v * SPAN * LANES, count - v * SPAN)
#define STORE(p, w) store((p) + v * SPAN * LANES, w, count - v * SPAN)

SIZED Index smaller(Index a, Index b) { return a < b ? a : b; }
SIZED Index larger(Index a, Index b) { return a > b ? a : b; }

/* The size of the next group when `left` items are split evenly into groups of at most `most`. */
SIZED Index group(Index left, Index most)
{
    Index groups = (left + most - 1) / most;
    return (left + groups - 1) / groups;
}

/* The same for vectors, in groups of at most three Wides, of which only the very last may be part empty. */
SIZED Index wide_group(Index left) { return smaller(SPAN * group((left + SPAN - 1) / SPAN, 3), left); }

#endif
