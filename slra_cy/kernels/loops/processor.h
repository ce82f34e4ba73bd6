/* Which builds of the loops this processor runs, asked of the processor itself: not every compiler has
 * __builtin_cpu_supports, and some that have it always answer no. */
#ifndef SLRA_PROCESSOR_H
#define SLRA_PROCESSOR_H

#include "loops.h"

extern const Loops slra_loops_baseline, slra_loops_v3, slra_loops_v4;

#if defined(__x86_64__) || defined(_M_X64)

typedef struct {
    unsigned a, b, c, d;
} Registers;

#ifdef _MSC_VER
#include <intrin.h>

static Registers identify(int leaf)
{
    int r[4];
    __cpuidex(r, leaf, 0);
    return (Registers){r[0], r[1], r[2], r[3]};
}

static unsigned saved_registers(void) { return (unsigned)_xgetbv(0); }
#else
#include <cpuid.h>

static Registers identify(int leaf)
{
    Registers r;
    __cpuid_count(leaf, 0, r.a, r.b, r.c, r.d);
    return r;
}

static unsigned saved_registers(void)
{
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static int has(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/* The processor must have the instructions, and the system must save their registers. Each level asks for all
 * that MSVC's /arch may emit, which is more than GCC's flags allow. */
static int highest_level(void)
{
    const unsigned fma = 1u << 12, xgetbv = 1u << 27, avx = 1u << 28;              /* leaf 1, c */
    const unsigned bmi = 1u << 3 | 1u << 8, avx2 = 1u << 5;                        /* leaf 7, b */
    const unsigned avx512 = 1u << 16 | 1u << 17 | 1u << 28 | 1u << 30 | 1u << 31;  /* F, DQ, CD, BW, VL */
    const unsigned ymm = 0x06, zmm = 0xe6;
    if (identify(0).a < 7 || !has(identify(1).c, fma | xgetbv | avx)) return 0;
    const unsigned features = identify(7).b, saved = saved_registers();
    if (!has(features, bmi | avx2) || !has(saved, ymm)) return 0;
    return has(features, avx512) && has(saved, zmm) ? 2 : 1;
}

static const Loops *const builds[] = {&slra_loops_baseline, &slra_loops_v3, &slra_loops_v4};
#else
static int highest_level(void) { return 0; }

static const Loops *const builds[] = {&slra_loops_baseline};
#endif

#endif
