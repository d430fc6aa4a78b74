/* The batch evaluator. setup.py compiles it once for each instruction set and lane width. */
#include <stdlib.h>

#include "kernels.h"

#define UNROLL UNROLL_BY(16)
#include "order/advance.h"
#include "order/going_order.h"
#include "order/pair_tile.h"
#include "order/row_check.h"
#include "order/tile_cost.h"
#include "order/transpose.h"

typedef struct {
    Block block;
    const Terms *terms;
    Advance *advance;
    Pairing pairing;
    Group *groups; /* too large for a small stack */
    u8 *met;       /* for each group */
    Sorter sorter;
    i32 *rows;  /* rows of our own, for those that cannot be read in place */
    i32 *went;  /* by lane and task: its place in the going order */
    unit *ends; /* by place and lane */
} Workspace;

/* The spare lanes of a short group repeat its last row. */
INLINE void read_cranes(const Block *block, const i32 *assignment, int used, int count, Group *group)
{
    for (int l = 0; l < LANES; l++, assignment += l < used ? block->tasks : 0)
        UNROLL_BY(4) for (int i = 0; i < count; i++)
            group->crane[i].each[l] = assignment[group->task[i].each[l]];
    for (int i = 0; i < count; i++)
        group->crane[i].all = clamp_index(group->crane[i].all + group->partly, splat(block->cranes - 1 + group->partly))
                              - group->partly;
}

/* The lanes run on to the next gene that has to wait for the ends of its predecessors. */
static void advance_with_precedence(const Workspace *work, Group *group, i32 first, int count)
{
    const Block *block = &work->block;
    const u16 *waits = work->sorter.waits + first;
    for (int from = 0, to; from < count; from = to) {
        Lanes floor = {group->last};
        for (u32 lanes = waits[from]; lanes; lanes &= lanes - 1) {
            const int l = trailing_zeros(lanes);
            const i32 task = (i32)group->task[from].each[l], *went = work->went + (i64)l * block->tasks;
            for (i32 i = block->predecessor_start[task]; i < block->predecessor_start[task + 1]; i++)
                follow_predecessor(floor.each + l, work->ends[(i64)went[block->predecessors[i]] * LANES + l]);
        }
        group->last = floor.all;
        for (to = from + 1; to < count && !waits[to]; to++)
            ;
        work->advance(block, group, from, to);
        memcpy(work->ends + (i64)(first + from) * LANES, group->end + from, (to - from) * sizeof(Lanes));
    }
}

INLINE void write_tile(const Workspace *work, const Group *group, const Record *record, i64 row, int used, int count)
{
    const i64 origin = time_origin(work->terms), n = work->block.tasks;
    for (int l = 0; l < used; l++) {
        i32 *restrict crane = record->crane + (row + l) * n;
        i64 *restrict start = record->start + (row + l) * n;
        UNROLL_BY(4) for (int i = 0; i < count; i++) {
            const unit task = group->task[i].each[l];
            crane[task] = (i32)group->crane[i].each[l];
            start[task] = origin + group->start[i].each[l];
        }
    }
}

INLINE void write_values(const Workspace *work, const Group *group, Tally *tally, const Batch *batch, i64 row, int used)
{
    const Lanes makespan = {group->makespan};
    i64 values[LANES] = {0};
    EACH_LANE tally->of[MAKESPAN][l] = makespan.each[l];
    UNROLL_BY(16) for (int m = 0; m < MEASURES; m++)
        if (work->block.wanted >> m & 1 && !batch->record.tallies)
            EACH_LANE values[l] += share_of(work->terms, tally, m, l);
    for (int l = 0; l < used; l++)
        batch->values[row + l] = values[l];
    if (batch->record.tallies)
        write_tally(work->terms, tally, batch->record.tallies + row * MEASURES, used);
}

/* Decode one group, or a pair of full ones. Of its rows the first `used` are real; one alone is read by every lane.
   Returns a bit for each row that proved wrong. */
INLINE u32 decode_groups(const Workspace *work, Group *groups, int halves, const char *rows, int bytes,
                         const i32 *assignment, int used, const Batch *batch, i64 row)
{
    const Block *block = &work->block;
    const i32 n = block->tasks;
    const i64 pitch = used > 1 ? n * bytes : 0;
    Tally tally[HALVES];
    lane changed[HALVES];
    u32 wrong = 0;
    for (int h = 0; h < halves; h++) {
        UNROLL for (int m = 0; m < MEASURES; m++)
            if (block->wanted >> m & 1 || batch->record.tallies)
                memset(tally[h].of[m], 0, sizeof tally[h].of[m]);
        groups[h].last = groups[h].makespan = changed[h] = splat(0);
        groups[h].met = work->met + (i64)h * LANES * n;
    }
    if (halves > 1)
        reset_pair(block, groups);
    else
        reset_cranes(block, block->cranes, &groups->state);
    for (i32 first = 0, count; first < n; first += count) {
        count = n - first <= TILE ? n - first : n - first < TILE + QUAD_BYTES ? TILE / 2 : TILE; /* none is too short */
        for (int h = 0; h < halves; h++) {
            const char *genes = rows + h * LANES * pitch + first * bytes;
            changed[h] |= BY_ANY_GENES(transpose, bytes, genes, n, pitch, count, groups[h].task);
        }
        if (assignment)
            read_cranes(block, assignment, used, count, groups);
        if (halves > 1)
            advance_in_pair(block, work->terms, &work->pairing, groups, count, block->features & BARE && !batch->record.start);
        else if (block->features & TIMED_PRECEDENCE)
            advance_with_precedence(work, groups, first, count);
        else
            work->advance(block, groups, 0, count);
        for (int h = 0; batch->record.start && h < halves; h++)
            write_tile(work, groups + h, &batch->record, row + h * LANES, used, count);
        if (block->wanted & ~(1 << MAKESPAN))
            charge_tile(block, groups, halves, count, tally);
    }
    for (int h = 0; h < halves; h++) {
        write_values(work, groups + h, tally + h, batch, row + h * LANES, used);
        const u32 out_of_range = lanes_in(above(changed[h], splat(0)) | above(splat(0), changed[h]));
        wrong |= (out_of_range | (groups->is_checked ? lanes_that_lack_a_task(groups[h].met, n) : 0)) << h * LANES;
    }
    return wrong;
}

/* Make our own copy of a group's rows, with precedence applied. Returns a bit for each row that proved wrong. */
static u32 copy_rows(const Workspace *work, const char *rows, int gene_bytes, int used)
{
    const Block *block = &work->block;
    const i64 n = block->tasks;
    const int deferred = block->features & HAS_PRECEDENCE, placed = !has_few_links(block);
    u32 wrong = 0;
    if (deferred)
        memset(work->sorter.waits, 0, n * sizeof *work->sorter.waits);
    for (int l = 0; l < used; l++, rows += n * gene_bytes) {
        i32 *out = work->rows + l * n, *copy = block->features & IN_CHAINS ? work->sorter.row : out;
        if (!BY_ANY_GENES(copy_in_range, gene_bytes, rows, (i32)n, placed, copy)
            || !(placed ? note_places(copy, (i32)n, work->sorter.place) : find_places(block, copy, work->sorter.place)))
            wrong |= 1u << l;
        else if (block->features & IN_CHAINS)
            order_chains(block, &work->sorter, out);
        else if (deferred)
            order_linked(block, &work->sorter, l % LANES, work->went + l % LANES * n, out);
    }
    for (int l = used; used > 1 && l < LANES; l++)
        memcpy(work->rows + l * n, work->rows + (used - 1) * n, n * sizeof(i32));
    return wrong;
}

static void evaluate_rows(Workspace *work, const Batch *batch)
{
    const Block *block = &work->block;
    const i64 n = block->tasks, row_bytes = n * batch->gene_bytes;
    const int deferred = block->features & HAS_PRECEDENCE;
    Group *groups = work->groups;
    groups->gene_bytes = batch->gene_bytes;
    groups->is_checked = batch->checked && has_few_links(block); /* other rows are checked as they are copied */
    groups->counts_travel = block->wanted & WAY_MEASURES;
    groups->partly = batch->partly && batch->assignments;
    groups->time_shift = batch->record.start ? 0 : time_shift_for(block, work->terms->longest);
    work->advance = advance_for(block, batch->assignments && !groups->partly, groups->time_shift);
    if (block->features & IN_CHAINS)
        prepare_chains(block, &work->sorter);
    for (i64 first = 0, taken; first < batch->rows; first += taken) {
        const i64 left = batch->rows - first;
        const int halves = work->pairing.advance && left >= HALVES * LANES ? HALVES : 1;
        const int used = left < LANES ? (int)left : LANES;
        const char *given = (const char *)batch->orders + first * row_bytes;
        const int in_place = !deferred && (used == LANES || used == 1), bytes = in_place ? batch->gene_bytes : 4;
        taken = halves * used;
        const u32 refused = in_place ? 0 : copy_rows(work, given, batch->gene_bytes, (int)taken);
        const char *rows = in_place ? given : (const char *)work->rows;
        const i32 *cranes = batch->assignments ? batch->assignments + first * n : NULL;
        groups->upcoming = given + taken * row_bytes;
        const u32 wrong = refused | decode_groups(work, groups, halves, rows, bytes, cranes, used, batch, first);
        for (int l = 0; batch->checked && (wrong || cranes) && l < taken; l++)
            if (wrong >> l & 1 || (cranes && !cranes_are_able(block, cranes + l * n, groups->partly)))
                batch->values[first + l] = WRONG_ROW;
    }
}

int ENTRY(evaluate)(const Model *model, const Batch *batch)
{
    Workspace work = {.block = block_in(model), .terms = &model->terms};
    const size_t n = work.block.tasks, linked = work.block.features & HAS_PRECEDENCE ? n : 0;
    const int copied = linked || batch->rows % LANES > 1;
    Arena arena = {0};
    if (HALVES > 1 && work.block.features & SHORT && !batch->assignments && batch->rows >= HALVES * LANES)
        work.pairing = pairing_for(&work.block, work.terms, &arena);
    const size_t halves = work.pairing.advance ? HALVES : 1;
    work.groups = aligned_within(arena_reserve(&arena, 1, halves * sizeof(Group) + ALIGNMENT));
    work.met = arena_take(&arena, halves * LANES * n, 1);
    work.rows = arena_take(&arena, copied ? halves * LANES * n + COPIED : 0, sizeof(i32));
    if (linked) {
        i32 *columns = arena_take(&arena, (3 + DEFERRAL_COLUMNS) * n, sizeof(i32));
        if (columns)
            work.sorter = (Sorter){columns, columns + n, columns + 2 * n, columns + 3 * n, NULL, NULL};
        work.sorter.linked_places = arena_take(&arena, n / 64 + 1, sizeof(u64));
        work.sorter.waits = arena_take(&arena, n, sizeof(u16));
        work.went = arena_take(&arena, work.block.features & IN_CHAINS ? 0 : LANES * n, sizeof(i32));
        work.ends = arena_take(&arena, work.block.features & TIMED_PRECEDENCE ? LANES * n : 0, sizeof(unit));
    }
    if (!arena.failed) {
        const u32 mode = enter_lanes();
        evaluate_rows(&work, batch);
        leave_lanes(mode);
    }
    return arena_free(&arena);
}
