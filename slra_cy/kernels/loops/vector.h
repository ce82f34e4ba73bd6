/* What the loops share: the vector type, and names that carry the instruction set. */
#ifndef SLRA_VECTOR_H
#define SLRA_VECTOR_H

#include <math.h>
#include <string.h>

#include "loops.h"

#define JOIN_(name, isa) slra_##name##_##isa
#define JOIN(name, isa) JOIN_(name, isa)
#define LOOP(name) JOIN(name, ISA)
#define SLRA_DECLARE(name, type, parameters) __attribute__((visibility("hidden"))) type LOOP(name) parameters;
SLRA_LOOPS(SLRA_DECLARE)

/* A body marked so is instantiated for each constant size that its caller's switch passes. */
#define SIZED static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

typedef double Vector __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));

#define AT(pointer) (*(Vector *)(pointer))

#if defined(__clang__) || __GNUC__ >= 12
#define PICK(a, b, i, j, k, l) __builtin_shufflevector(a, b, i, j, k, l)
#else
typedef long long Choice __attribute__((vector_size(sizeof(Vector))));
#define PICK(a, b, i, j, k, l) __builtin_shuffle(a, b, (Choice){i, j, k, l})
#endif

/* Added to a filter's input, this keeps a response that has died away out of the slow subnormal range. */
#define FLOOR 1e-100

SIZED Vector splat(double x) { return (Vector){x, x, x, x}; }
SIZED double total(Vector v) { return (v[0] + v[2]) + (v[1] + v[3]); }
SIZED Index smaller(Index a, Index b) { return a < b ? a : b; }
SIZED Index larger(Index a, Index b) { return a > b ? a : b; }

/* The size of the next group when `left` items are split evenly into groups of at most `most`. */
SIZED Index group(Index left, Index most)
{
    Index groups = (left + most - 1) / most;
    return (left + groups - 1) / groups;
}

#endif
