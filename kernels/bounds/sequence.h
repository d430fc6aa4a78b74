/* Whether some cranes can do the tasks that they were given by a target time: a search over all orders of start.

   It is quick where they have hardly any time to spare. No task has a length of 0. */
#include "kernels.h"
#include "rule/single.h"

#define REMEMBERED (1 << 15)

typedef struct {
    u64 words[MOST_TO_COVER / 64];
} Set;

typedef struct {
    Block block;
    const i32 *route, *crane; /* the task, and its crane or -1, at each place */
    i64 head[MOST_TO_COVER], tail[MOST_TO_COVER], start[MOST_TO_COVER]; /* by place */
    Set awaits[MOST_TO_COVER];
    i32 first[MAX_CRANES + 1], listed[MOST_TO_COVER]; /* the places of the cranes in hand, crane by crane */
    int low, high;
    i64 target, *effort, era, *memory;
    Cranes state;
} Sequencer;

INLINE int is_in(const Set *set, i32 place) { return set->words[place >> 6] >> (place & 63) & 1; }
INLINE void flip(Set *set, i32 place) { set->words[place >> 6] ^= 1ULL << (place & 63); }
INLINE i64 length_at(const Sequencer *search, i32 place) { return least_length(&search->block, search->route[place]); }

static void begin_sequencer(Sequencer *search)
{
    const Block *block = &search->block;
    i32 place_of[MOST_TO_COVER];
    for (i32 place = 0; place < block->tasks; place++) {
        place_of[search->route[place]] = place;
        search->head[place] = release_of(block, search->route[place]);
    }
    for (int again = 1; again--;)
        for (i32 task = 0; task < block->tasks; task++)
            for (i32 i = block->successor_start[task]; i < block->successor_start[task + 1]; i++) {
                const i32 a = place_of[task], b = place_of[block->successors[i]];
                const i64 head = search->head[a] + length_at(search, a), tail = search->tail[b] + length_at(search, b);
                Set *awaits = search->awaits + b, before = *awaits;
                for (int w = 0; w < MOST_TO_COVER / 64; w++)
                    awaits->words[w] |= search->awaits[a].words[w] | (u64)(w == a >> 6) << (a & 63);
                again |= head > search->head[b] || tail > search->tail[a] || memcmp(awaits, &before, sizeof before);
                search->head[b] = larger(search->head[b], head);
                search->tail[a] = larger(search->tail[a], tail);
            }
}

/* Whether a state with the same tasks left and the cranes in the same places has failed, though it was no later. */
static int has_failed(Sequencer *search, const Set *left, i64 last)
{
    const int words = MOST_TO_COVER / 64, cranes = search->high - search->low + 1;
    const i64 *spot = search->state.spot + search->low, *free = search->state.free + search->low;
    u64 hash = left->words[0] * GOLDEN_STEP + left->words[words - 1];
    for (int c = 0; c < cranes; c++)
        hash = (hash + spot[c] + (free[c] << 20)) * GOLDEN_STEP;
    i64 *entry = search->memory + scramble(hash) % REMEMBERED * (2 + words + 2 * search->block.cranes);
    if (entry[0] == search->era && entry[1] <= last && !memcmp(entry + 2, left, sizeof *left) &&
        !memcmp(entry + 2 + words, spot, cranes * sizeof(i64)) &&
        !memcmp(entry + 2 + words + cranes, free, cranes * sizeof(i64)))
        return 1;
    entry[0] = search->era;
    entry[1] = last;
    memcpy(entry + 2, left, sizeof *left);
    memcpy(entry + 2 + words, spot, cranes * sizeof(i64));
    memcpy(entry + 2 + words + cranes, free, cranes * sizeof(i64));
    return 0;
}

/* Each task starts as early as those before it allow. If that is before `last`, another order has it. */
static int sequence(Sequencer *search, Set left, i64 last)
{
    const Block *block = &search->block;
    struct {
        i64 start;
        i32 place;
    } choices[MOST_TO_COVER];
    i64 decided_by = NEVER; /* the latest start of the crane that is most pressed */
    int count = 0;
    for (int c = search->low; c <= search->high; c++) {
        i64 work = 0, lowest = NEVER, highest = 0, latest = -1;
        for (i32 i = search->first[c]; i < search->first[c + 1]; i++)
            if (is_in(&left, search->listed[i])) {
                work += length_at(search, search->listed[i]);
                const i64 position = position_of(block, search->route[search->listed[i]]);
                lowest = smaller(lowest, position);
                highest = larger(highest, position);
            }
        for (i32 i = search->first[c]; i < search->first[c + 1] && work; i++) {
            const i32 place = search->listed[i];
            const Set *awaits = search->awaits + place;
            if (!is_in(&left, place))
                continue;
            const Task task = task_of(block, 0, search->route[place]);
            const i64 way = highest - lowest + smaller(task.spot - lowest, highest - task.spot);
            const i64 due = search->target - larger(work + way, task.length + search->tail[place]);
            if (due < after_own_task(block->rail, last, search->state.spot[c], search->state.free[c],
                                     on_crane(block, task, c).spot))
                continue;
            i64 start = search->head[place];
            int waits = 0, waits_here = 0;
            for (int w = 0; w < MOST_TO_COVER / 64; w++)
                for (u64 bits = awaits->words[w]; bits; bits &= bits - 1) {
                    const i32 before = 64 * w + trailing_zeros(bits), its = search->crane[before];
                    waits |= is_in(&left, before);
                    waits_here |= is_in(&left, before) && its == c;
                    if (its >= search->low && its <= search->high && !is_in(&left, before))
                        start = after_predecessor(start, search->start[before] + length_at(search, before));
                }
            if (waits_here || (start = start_on(block, block->cranes, YARD_KIND, &search->state, task, start, c)) > due)
                continue;
            latest = larger(latest, due);
            if (!waits && start >= last) {
                int at = count++;
                for (; at && choices[at - 1].start > start; at--)
                    choices[at] = choices[at - 1];
                choices[at].start = start;
                choices[at].place = place;
            }
        }
        *search->effort -= 8 * (search->first[c + 1] - search->first[c]);
        if (work && latest < 0)
            return 0;
        decided_by = work ? smaller(decided_by, latest) : decided_by;
    }
    if (decided_by == NEVER || *search->effort < 0)
        return 1;
    if (has_failed(search, &left, last))
        return 0;
    for (int i = 0; i < count && choices[i].start <= decided_by; i++) {
        const i32 place = choices[i].place, c = search->crane[place];
        Cranes *state = &search->state;
        const Trace kept = latest_of(state, YARD_KIND, c);
        Set rest = left;
        flip(&rest, place);
        search->start[place] = choices[i].start;
        occupy(block, block->cranes, YARD_KIND, state, task_of(block, 0, search->route[place]),
               choices[i].start, c);
        if (sequence(search, rest, choices[i].start))
            return 1;
        state->spot[c] = state->pick_spot[c] = kept.to_spot;
        state->free[c] = state->pick_end[c] = kept.end;
    }
    return 0;
}

/* For the cranes from `low` to `high`. It also says yes when the effort runs out. */
static int can_sequence(Sequencer *search, int low, int high)
{
    Set left = {{0}};
    search->low = low;
    search->high = high;
    search->era++;
    search->first[low] = 0;
    for (int c = low, count = 0; c <= high; search->first[++c] = count)
        for (i32 place = 0; place < search->block.tasks; place++)
            if (search->crane[place] == c)
                flip(&left, search->listed[count++] = place);
    reset_cranes(&search->block, search->block.cranes, &search->state);
    return sequence(search, left, 0);
}
