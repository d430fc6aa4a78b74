/* Rows of keys, as the orders that they stand for. setup.py compiles it once for each instruction set.

   Each key is cut down to a few bits above its index, and a sorting network takes a row in each lane.
   The rare keys that this makes equal are put in order afterwards. */
#include "kernels.h"
#include "lanes/lanes.h"

#define INFINITE_BITS 0x7F800000

INLINE double key_at(const void *keys, int is_double, i64 i)
{
    return is_double ? ((const double *)keys)[i] : ((const float *)keys)[i];
}

/* Its own inverse, between the bits of floats and integers that are in the same order. */
INLINE i32 in_order(i32 bits) { return bits ^ (bits >> 31 & 0x7FFFFFFF); }

/* Returns 0 if there is a NaN. */
INLINE int cut_down(const void *keys, int is_double, i32 tasks, int index_bits, float *restrict floats, i32 *restrict out)
{
    i32 least = INFINITE_BITS, most = -INFINITE_BITS - 1, bits;
    for (i32 i = 0; i < tasks; i++) {
        const float key = floats[i] = (float)key_at(keys, is_double, i);
        COPY_BITS(bits, key);
        least = in_order(bits) < least ? in_order(bits) : least;
        most = in_order(bits) > most ? in_order(bits) : most;
    }
    float low, high;
    bits = in_order(least), COPY_BITS(low, bits);
    bits = in_order(most), COPY_BITS(high, bits);
    const float scale = 0.99f * (float)(1u << (31 - index_bits)) / (high - low);
    if (scale > 1e-30f && scale < 1e30f) {
        for (i32 i = 0; i < tasks; i++)
            out[i] = (i32)((floats[i] - low) * scale) << index_bits | i;
    } else {
        for (i32 i = 0; i < tasks; i++)
            out[i] = i;
    }
    return most <= INFINITE_BITS && least >= -INFINITE_BITS - 1;
}

/* Batcher's merge exchange, which takes any length. */
static void sort_lanes(Lanes *entries, i32 count, int index_bits)
{
    const i32 top = 1 << (index_bits - 1);
    for (i32 p = top; p; p /= 2)
        for (i32 q = top, r = 0, d = p; d; d = q - p, q /= 2, r = p)
            for (i32 i = 0; i + r + d < count; i = ((i | p) + 1) & ~p) {
                Lanes *a = entries + i + r, *b = a + d;
                const lane first = a->all, second = b->all;
                a->all = smaller(first, second);
                b->all = larger(first, second);
            }
}

/* A stable merge sort by the whole keys. */
static void sort_exactly(const void *keys, int is_double, i32 *order, i32 count, i32 *spare)
{
    if (count < 2)
        return;
    const i32 half = count / 2;
    sort_exactly(keys, is_double, order, half, spare);
    sort_exactly(keys, is_double, order + half, count - half, spare);
    memcpy(spare, order, half * sizeof(i32));
    for (i32 left = 0, right = half, out = 0; left < half; out++)
        order[out] = right < count && key_at(keys, is_double, order[right]) < key_at(keys, is_double, spare[left])
                         ? order[right++]
                         : spare[left++];
}

i64 ENTRY(sort_keys)(const void *keys, int is_double, i64 rows, i32 tasks, i32 *orders)
{
    const int index_bits = 64 - leading_zeros((u64)(tasks - 1) | 1);
    const i64 row_bytes = (i64)tasks * (is_double ? sizeof(double) : sizeof(float));
    Arena arena = {0};
    Lanes *entries = arena_take_aligned(&arena, tasks * sizeof(Lanes));
    float *floats = arena_reserve(&arena, tasks, sizeof(float));
    i32 *spare = arena_reserve(&arena, tasks, sizeof(i32));
    i64 unknown = 0;
    for (i64 first = 0; !arena.failed && first < rows; first += LANES) {
        const int used = rows - first < LANES ? (int)(rows - first) : LANES;
        for (int l = 0; l < used; l++) {
            const char *row = (const char *)keys + (first + l) * row_bytes;
            unknown += !(is_double ? cut_down(row, 1, tasks, index_bits, floats, spare)
                                   : cut_down(row, 0, tasks, index_bits, floats, spare));
            UNROLL_BY(8) for (i32 i = 0; i < tasks; i++)
                entries[i].each[l] = spare[i];
        }
        sort_lanes(entries, tasks, index_bits);
        Lanes closest = {splat(NEVER)};
        for (i32 i = 1; i < tasks; i++)
            closest.all = smaller(closest.all, (entries[i].all ^ entries[i - 1].all) >> index_bits);
        for (int l = 0; l < used; l++) {
            i32 *order = orders + (first + l) * tasks;
            UNROLL_BY(8) for (i32 i = 0; i < tasks; i++)
                order[i] = entries[i].each[l] & ((1 << index_bits) - 1);
            for (i32 from = 0, to = 1; !closest.each[l] && from < tasks; from = to++) {
                while (to < tasks && !((entries[to].each[l] ^ entries[from].each[l]) >> index_bits))
                    to++;
                if (to > from + 1)
                    sort_exactly((const char *)keys + (first + l) * row_bytes, is_double, order + from, to - from, spare);
            }
        }
    }
    return arena_free(&arena) == NO_MEMORY ? NO_MEMORY : unknown;
}
