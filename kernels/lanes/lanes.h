/* The abstract lane: UNIT_BITS wide, and as many side by side as fit in VECTOR_BYTES, or one if that is 0.
   scalar.h says what each operation means. Lanes of 16 bits are always vectors, and have two more: `less_by` is a
   difference that stops at 0, and `look_up_words` fills a vector with half as many numbers of 32 bits. */
#ifndef YCS_LANES_H
#define YCS_LANES_H

#include "support/portable.h"

#if UNIT_BITS == 16
typedef short unit;
#elif UNIT_BITS == 32
typedef i32 unit;
#else
typedef i64 unit;
#endif
#define NEVER ((unit)(1LL << (UNIT_BITS - 2)))

/* Tables are read with one plain load a lane. That beats the gather instructions, which are slow
   on AMD and, since the microcode fix for Downfall, on most of Intel's processors. */
#define EACH_LANE UNROLL_BY(16) for (int l = 0; l < LANES; l++)

#if VECTOR_BYTES == 0
#include "lanes/scalar.h"
#elif VECTOR_BYTES == 64
#include "lanes/avx512.h"
#else
#include "lanes/vector.h"
#endif

typedef union {
    lane all;
    unit each[LANES];
} Lanes;

#if VECTOR_BYTES && !defined(HAS_LOOK_UP)
INLINE lane look_up(const unit *table, const unit *index)
{
    lane out = {0};
    EACH_LANE out[l] = table[index[l]];
    return out;
}
#endif

/* From a table of `length` numbers, after which a whole vector may be read. A short one is read by permutes. */
INLINE lane look_up_in(const unit *table, int length, lane index)
{
#if LANES == 1
    return table[index];
#else
#ifdef PERMUTED
    if (length <= 6 * PERMUTED) {
        lane found = permuted(table, index);
        for (int first = PERMUTED; first < length; first += PERMUTED)
            found = pick(above(index, splat(first - 1)), permuted(table + first, index), found);
        return found;
    }
#endif
    const Lanes indexes = {index};
    return look_up(table, indexes.each);
#endif
}

INLINE lane lane_indexes(void)
{
    Lanes indexes;
    EACH_LANE indexes.each[l] = l;
    return indexes.all;
}

/* A bit for each lane of a mask. */
INLINE int lanes_in(mask m)
{
#if VECTOR_BYTES == 16
    int found = 0;
    EACH_LANE found |= (m[l] != 0) << l;
    return found;
#elif VECTOR_BYTES == 32
    return any(m);
#else
    return m;
#endif
}

#ifndef HAS_FLOAT_MODE
INLINE u32 enter_lanes(void) { return 0; }
INLINE void leave_lanes(u32 mode) { (void)mode; }
#endif

/* Four successive numbers from `table` at four times each lane's index, as four lanes. */
INLINE void read_records(const unit *table, const unit *index, lane *record)
{
#ifdef HAS_TRANSPOSE
    const unit *quads[LANES];
    EACH_LANE quads[l] = table + (i64)index[l] * 4;
    transpose_four(quads, record);
#else
    UNROLL_BY(4) for (int part = 0; part < 4; part++) {
        Lanes column;
        EACH_LANE column.each[l] = table[(i64)index[l] * 4 + part];
        record[part] = column.all;
    }
#endif
}

#endif
