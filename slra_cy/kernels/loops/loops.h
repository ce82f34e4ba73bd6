/* The vector loops. Each source here is compiled once for every instruction set, and callers
 * reach one build through a Loops table.
 *
 * A band factor K = L·D·Lᵀ is stored by columns, `ld` doubles each: 1/D[j], then L[j+1..j+b, j].
 * Blocks X, Y and H are stored by rows of `width` doubles, a multiple of LANES, aligned to LANES.
 */
#ifndef SLRA_LOOPS_H
#define SLRA_LOOPS_H

#include <stddef.h>

enum { LANES = 4, SCALAR_BAND = 6 }; /* past this half-bandwidth, `ld` must be a multiple of LANES */

typedef ptrdiff_t Index;
typedef const double *Series;

/* One block column. Its system has d rows for each column t of S(p), and after them a row for each
 * missing element that no later column holds. */
typedef struct {
    Index n, rows;
    Index p0, x0, y0, f0;   /* where it starts in p, the solution, a plane of y, and the factor */
    const double *variance; /* 1/weight of each block; typical values, if elements have their own */
    const Index *first;     /* the first row of each column, and the row count; NULL if none is missing */
    const Index *gap_block, *gap_time, *gap_row; /* the missing elements, in the order of their rows */
    const Index *tile_band; /* the half-bandwidth that each tile needs; NULL if none is missing */
    Index owner;            /* the block column whose factor this one uses */
    Index settled;          /* from this column on, the factor repeats */
} Segment;

typedef struct {
    Index q, d, M, mu, lags; /* blocks, kernel rows, Σm, max m, and Γ's bandwidth in blocks */
    Index b, plane, tile;    /* stored half-bandwidth, stride between y's planes, columns in a tile */
    const Index *m, *offset; /* each block's height and first row */
    const double *p;
    const double *variance;  /* 1/weight of each element, or NULL */
    const double *R;         /* d×M, by rows */
    double gap_ridge;        /* a missing element's weight over its block's, in the extended loops */
    double ridge;            /* added to Γ's diagonal by the extended loops */
} Mosaic;

static inline Index block_start(const Mosaic *S, const Segment *g, Index i)
{
    return g->p0 + S->offset[i] + i * (g->n - 1);
}

static inline Index first_row(const Mosaic *S, const Segment *g, Index t)
{
    return g->first ? g->first[t] : t * S->d;
}

/* The number of missing elements whose rows come before column t. */
static inline Index gaps_before(const Mosaic *S, const Segment *g, Index t)
{
    return first_row(S, g, t) - t * S->d;
}

/* The right-hand sides E·S(α·p − β·Δp) − γ·G·W⁻¹·G'ᵀ·y, for each E with a single 1 in one of the
 * listed mosaic rows. Entry (a, listed row r) has the place r·d + a. */
typedef struct {
    double alpha, beta, gamma;
    Index count, width;
    const Index *block, *lag;
    const double *correction, *y;
} Columns;

typedef struct {
    double hi, lo;
} Extended;

/* x ← pole·x + gain·u, then u ← pass·u + feed·x, where pole and feed are complex in a complex cascade.
 * A real section of order 2 has the matrix [pole₀ pole₁; coupling pole₀], and a feed for each state. */
typedef struct {
    double pole[2], feed[2], gain, pass, coupling;
    Index order;
} Section;

enum { SECTION_WORK = 4 * LANES };

/* Filters side by side, the same for each channel: x ← own·x + other·x' + gain·u, where x' is x with its lanes
 * swapped in pairs. Each array has rows of `width`. `state` has one a channel, and one for the slopes, whose
 * input is Σ mix·x + mix'·x' with two rows of `mix` a channel. */
typedef struct {
    Index order, width, channels;
    double *own, *other, *gain, *state, *mix;
} Bank;

/* Fourier transforms of length LANES·size, a power of two. `twiddles` has size/2 complex numbers, and `order`
 * the bit reversal of each place. `turn` is exp(−2πi·l/length) in lane l: the real parts, then the imaginary. */
typedef struct {
    Index size;
    const double *twiddles;
    const Index *order;
    double turn[2 * LANES];
} Fourier;

/* The known entries of a matrix. Line j has those from starts[j] up to starts[j + 1], at the given places. */
typedef struct {
    Index lines;
    const int *starts, *places;
} Entries;

/* name, return type, parameters */
#define SLRA_LOOPS(X) \
    X(combine, void, (double *out, Index n, const Series *series, const double *factors, Index terms)) \
    X(combine_many, void, (double *const *outs, Index rows, Index n, const Series *series, \
                           const double *factors, Index terms)) \
    X(dots, void, (double *sums, const double *x, Index n, const Series *series, Index terms)) \
    X(product, void, (double *out, const double *x, const double *y, Index n)) \
    X(interleave, void, (double *X, const Index *at, Index t0, Index t1, Index width, const Series *plus, \
                         const Series *minus)) \
    X(factor, Index, (double *F, const double *K, Index period, Index n, Index b, Index ld, double *window, \
                     double floor)) \
    X(schur, Index, (double *F, Index n, Index b, Index ld, double *u, double *v)) \
    X(forward, void, (double *x, const double *F, Index n, Index b, Index ld)) \
    X(backward, double, (double *x, const double *F, Index n, Index b, Index ld)) \
    X(forward_block, void, (double *X, double *Y, Index width, const double *F, Index n, Index b, Index ld, \
                            const double *scales, Index step)) \
    X(pivot_roots, void, (double *out, const double *F, Index n, Index ld)) \
    X(gram, void, (double *H, const double *X, const double *Y, Index n, Index width)) \
    X(cross, void, (double *H, const double *Y, const double *X, Index n, Index count, Index width)) \
    X(cascade, void, (double *rows, Index ld, Index n, const double *u, Index step, const Section *sections, \
                      Index count, double *state, double *work, int is_complex)) \
    X(spectrum, void, (double *Z, const Fourier *plan, const double *re, const double *im, Index step, Index n, \
                       double ratio)) \
    X(add_power, void, (double *power, const double *Z, const Fourier *plan, double factor)) \
    X(correlation, void, (double *re, double *im, Index n, double *Z, const double *other, const Fourier *plan)) \
    X(bank, void, (double *rows, Index ld, Index n, const double *u, Index step, const Bank *bank, \
                   int with_slopes)) \
    X(row_sums, void, (double *out, const double *rows, Index ld, Index n, const double *a, Index width, \
                       int is_complex)) \
    X(gather, Index, (double *X, Index width, const double *rows, Index ld, Index n, Index count, \
                      const double *factors)) \
    X(fold, void, (double *C, double *X, Index n, Index k, Index width, int staircase)) \
    X(line_sums, void, (double *own, const Entries *K, const double *values, const double *table, Index width)) \
    X(place_sums, void, (double *table, const Entries *K, const double *values, const double *own, Index width)) \
    X(line_residuals, void, (double *out, const Entries *K, const double *values, const double *own, \
                             const double *table, Index width)) \
    X(line_grams, void, (double *H, const Entries *K, const double *weights, const double *table, Index width)) \
    X(extended_assemble, void, (const Mosaic *S, const Segment *g, Extended *F, Extended *x, Index t0, Index t1)) \
    X(extended_factor, int, (const Mosaic *S, const Segment *g, Extended *F, Extended *x, const double *floors, \
                             double slack, Index t0, Index t1)) \
    X(extended_backward, void, (const Mosaic *S, const Segment *g, const Extended *F, Extended *x, double *y, \
                                Index t0, Index t1)) \
    X(extended_correct, double, (const Mosaic *S, const Segment *g, const Extended *x, double *correction)) \
    X(extended_gram, void, (const Mosaic *S, const Segment *g, const Columns *columns, const Extended *F, \
                            double sign, double *H, double *ring, Index t0, Index t1)) \
    X(extended_shift_gram, void, (const Mosaic *S, const Segment *g, const Columns *columns, double sign, \
                                  double *H, double *ring, Index t0, Index t1)) \
    X(extended_cholesky, void, (double *H, Index k, Index width))

#define SLRA_MEMBER(name, type, parameters) type(*name) parameters;
typedef struct {
    SLRA_LOOPS(SLRA_MEMBER)
} Loops;

enum { INFEASIBLE = 1, UNDETERMINED = 2, SINGULAR = 4 }; /* flags from extended_factor */

#endif
