/* A counter-based generator: SplitMix64, keyed by (seed, generation, individual). */
#ifndef YCS_RANDOM_H
#define YCS_RANDOM_H

#include "support/portable.h"

#define GOLDEN_STEP 0x9E3779B97F4A7C15ULL

INLINE u64 scramble(u64 x)
{
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL;
    return x ^ (x >> 31);
}

INLINE u64 stream_of(u64 seed, u64 generation, u64 individual)
{
    return scramble(scramble(scramble(seed + GOLDEN_STEP) + generation) + individual);
}

INLINE u64 draw(u64 *stream) { return scramble(*stream += GOLDEN_STEP); }

INLINE i64 draw_below(u64 *stream, i64 bound) { return (i64)HIGH_PRODUCT(draw(stream), (u64)bound); }

/* `rate` is a probability times 2^32. */
INLINE int draw_event(u64 *stream, i64 rate) { return (i64)(draw(stream) >> 32) < rate; }

#endif
