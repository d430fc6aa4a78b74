/* A row in the order in which its tasks go. Only the tasks that have precedence are looked at one by one. */
#include "rule/precedence.h"

#define COPIED 8 /* tasks of a chain that are copied without asking how many are needed */

typedef struct {
    i32 *row, *place, *followers, *deferral; /* each as long as the block, and `deferral` three times so */
    u64 *linked_places;
    u16 *waits; /* by place in the going order: a bit for each lane whose task there has predecessors */
} Sorter;

/* Note the place of each task, and say whether all are there. The genes are in range. */
INLINE int note_places(const i32 *restrict row, i32 tasks, i32 *restrict place)
{
    i32 missing = 0;
    memset(place, -1, (u32)tasks * sizeof(i32));
    UNROLL_BY(8) for (i32 i = 0; i < tasks; i++)
        place[(u32)row[i]] = i;
    for (i32 task = 0; task < tasks; task++)
        missing |= place[task];
    return missing >= 0;
}

/* Whether it is quicker to look for each task that has precedence than to note the places of all. Rows are then
   checked like those of a block with none. */
INLINE int has_few_links(const Block *block) { return !(block->features & IN_CHAINS) && block->linked <= LANES / 2; }

/* Note the place of each task that has precedence, and say whether all those are there. */
INLINE int find_places(const Block *block, const i32 *restrict row, i32 *restrict place)
{
    i32 missing = 0;
    for (i32 k = 0; k < block->linked; k++) {
        const i32 task = block->listing[k];
        i32 after = 0;
        for (i32 i = 0, tasks = block->tasks; i < tasks; i++) {
            const i32 here = (i + 1) & -(row[i] == task);
            after = here > after ? here : after;
        }
        missing |= place[task] = after - 1;
    }
    return missing >= 0;
}

/* In a chain, a task that is listed after all before it goes at once, and takes along those that waited for it.
   No branch depends on the row. `out` has COPIED spare entries. */
INLINE void order_chains(const Block *block, const Sorter *sorter, i32 *restrict out)
{
    const i32 *restrict listing = block->listing, *restrict rank = block->rank, *restrict row = sorter->row;
    i32 *restrict followers = sorter->followers;
    const i32 *restrict place = sorter->place, *restrict chain_floor = sorter->deferral;
    i64 leader = 0; /* its chain, its place and its rank, so that a maximum finds it */
    for (i32 k = 0, linked = block->linked; k < linked; k++) {
        const i64 own = (i64)chain_floor[k] << 40 | (i64)place[listing[k]] << 20 | k;
        leader = own > leader ? own : leader;
        followers[k] = 0;
        followers[leader & 0xFFFFF] = k + 1 - (i32)(leader & 0xFFFFF);
    }
    UNROLL_BY(4) for (i32 i = 0, tasks = block->tasks; i < tasks; i++) {
        const u32 k = rank[(u32)row[i]], count = followers[k];
        memcpy(out, listing + k, COPIED * sizeof(i32));
        if (count > COPIED)
            memcpy(out, listing + k, count * sizeof(i32));
        out += count;
    }
}

static void prepare_chains(const Block *block, const Sorter *sorter)
{
    for (i32 k = 0, chain = 0; k < block->tasks; k++) {
        const i32 task = block->listing[k];
        sorter->followers[k] = 1;
        sorter->deferral[k] = chain += block->predecessor_start[task] == block->predecessor_start[task + 1];
    }
}

/* For any precedence, in place. It leaves in `went` the place of each linked task in the going order. */
static void order_linked(const Block *block, const Sorter *sorter, int lane_index, i32 *went, i32 *row)
{
    const i32 words = (block->tasks + 63) / 64;
    Deferral queue = deferral_begin(block, sorter->deferral, 1);
    memset(sorter->linked_places, 0, words * sizeof(u64));
    for (i32 k = 0; k < block->linked; k++) {
        const i32 place = sorter->place[block->listing[k]];
        sorter->linked_places[place >> 6] |= 1ULL << (place & 63);
    }
    i32 read = 0, written = 0;
    for (i32 word = 0; word < words; word++)
        for (u64 places = sorter->linked_places[word]; places; places &= places - 1) {
            const i32 place = 64 * word + trailing_zeros(places);
            if (written < read)
                memmove(row + written, row + read, (place - read) * sizeof(i32));
            written += place - read;
            read = place + 1;
            deferral_meet(&queue, row[place], place);
            for (i32 task; (task = deferral_next(&queue, block)) >= 0; row[written++] = task) {
                const int waits = block->predecessor_start[task] < block->predecessor_start[task + 1];
                went[task] = written;
                sorter->waits[written] |= waits << lane_index;
            }
        }
}
