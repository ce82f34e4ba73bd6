/* A bank of first- and second-order filters side by side in the vector lanes, fed by several inputs. */
#include "vector.h"

SIZED Vector advanced(Vector x, Vector u, Vector own, Vector other, Vector gain)
{
    const Vector kept = mul(own, x); /* GCC fuses the first product, and x should wait for no other */
    return add_mul(add_mul(kept, gain, u), other, swapped(x));
}

/* Up to KEPT channels hold their states in registers, if `kept` gives their number as a constant. */
enum { KEPT = 3 };

SIZED void run_lanes(double *rows, Index ld, Index n, const double *u, Index step, const Bank *bank, Index lane,
                     const int with_slopes, const int kept)
{
    const Index width = bank->width, order = bank->order, channels = kept ? kept : bank->channels;
    const Vector own = AT(bank->own + lane), other = AT(bank->other + lane), gain = AT(bank->gain + lane);
    double *const state = bank->state + lane;
    const double *const mix = bank->mix + lane;
    Vector slope = AT(state + channels * width), held[KEPT];
    for (int j = 0; j < kept; j++) held[j] = AT(state + j * width);
    for (Index t = 0; t < n; t++, rows += ld, u += step) {
        Vector drive = splat(FLOOR);
        for (Index j = 0; j < channels; j++) {
            const Vector x = kept ? held[j] : AT(state + j * width);
            const Vector next = advanced(x, splat(FLOOR + u[j]), own, other, gain);
            AT(rows + j * order + lane) = x;
            if (kept) held[j] = next;
            else AT(state + j * width) = next;
            const Vector now = !kept && step < 0 ? next : x;
            if (with_slopes) {
                const Vector straight = mul(AT(mix + 2 * j * width), now);
                drive = add(drive, add_mul(straight, AT(mix + (2 * j + 1) * width), swapped(now)));
            }
        }
        if (with_slopes) {
            AT(rows + channels * order + lane) = slope;
            slope = advanced(slope, drive, own, other, gain);
        }
    }
    for (int j = 0; j < kept; j++) AT(state + j * width) = held[j];
    AT(state + channels * width) = slope;
}

/* Row t, at rows + t·ld, receives the states for each channel in turn, and then the slopes, before the inputs
 * u[t·step + channel]. The last lanes go first, since their padding spills over the next channel's first lanes.
 * The last channel's spills past the row. `ld` and `step` are negative to run backwards in time. */
void LOOP(bank)(double *rows, Index ld, Index n, const double *u, Index step, const Bank *bank, int with_slopes)
{
    for (Index lane = bank->width - LANES; lane >= 0; lane -= LANES)
        switch (step > 0 && bank->channels <= KEPT ? bank->channels : 0) {
#define CASE(kept) \
    case kept: \
        if (with_slopes) run_lanes(rows, ld, n, u, step, bank, lane, 1, kept); \
        else run_lanes(rows, ld, n, u, step, bank, lane, 0, kept); \
        break;
            CASE(0) CASE(1) CASE(2) CASE(3)
#undef CASE
        }
}
