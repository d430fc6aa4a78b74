/* A shift in the middle of being played, with a row in each lane.

   Each zone keeps its next few tasks in view. All lanes visit the cranes in the same order, and at each visit the
   crane starts a task in the lanes where its turn has come. So a task costs the same however many cranes there are.
   The state is plain memory, which lets a launch or a step of the environment go on where the last one ended. */
#ifndef YCS_SHIFT_H
#define YCS_SHIFT_H

#include "shift/cell.h"
#include "rule/decoder.h"
#include "rule/precedence.h"

#define BLOCKED (NEVER / 2) /* above every real time and score */
#define TAG_SHIFT 6         /* a tag is a task, above the side from which a crane sees it, above its place in view */
#define SIDE_SHIFT 4

typedef struct {
    Cell tag, position;
    Cell floor[SIDES];    /* no start is earlier, on the crane below the zone's, on that one, and on the one above */
    Cell handicap[SIDES]; /* at least BLOCKED for a crane that cannot do it */
} Place;

typedef struct {
    Cell spot, free, pick_spot, pick_end;        /* its latest stops */
    Cell high_spot, high_end, low_spot, low_end; /* two stops that hold up no less than all its earlier ones do */
    Cell at;                                   /* where its last task ended, or NOWHERE */
    Cell next, beyond;                         /* in its zone's queue */
    Cell score, tag, start;                    /* of its choice */
    Cell worked, rests;                        /* the end of its last task; and when it may next choose */
} Crane;

typedef struct {
    Block block;
    Play play;
    const Terms *terms;
    i64 first, origin; /* the row of lane 0, and the time that counts as 0 */
    int used, view;
    Crane *cranes; /* with one more at either end, which is in nobody's way */
    Place *places;
    Cell *kinds; /* with set-ups: of the task in each place, and then of each crane's last one */
    Cell *next_break, *awaited, *earliest, *level, *queue;
    Tally tally;
} Shift;

INLINE i64 shift_cells(const Terms *terms, int view, int keyed, int assigned)
{
    const i64 columns = 2 * (terms->pairs > 0) + keyed + assigned;
    return ((terms->cranes + 2) * sizeof(Crane) + terms->cranes * view * sizeof(Place)) / sizeof(Cell) + 1
           + columns * terms->tasks + (terms->features & HAS_SETUPS ? terms->cranes * (view + 1) : 0);
}

INLINE void open_shift(Shift *shift, const Terms *terms, const Block *block, const Play *play, int view, Cell *memory,
                       i64 first)
{
    const i64 linked = terms->pairs ? block->tasks : 0;
    shift->block = *block;
    shift->play = *play;
    shift->first = first;
    shift->origin = time_origin(terms);
    shift->terms = terms;
    shift->used = play->rows - first < LANES ? (int)(play->rows - first) : LANES;
    shift->view = view;
    shift->cranes = (Crane *)memory + 1;
    shift->places = (Place *)(shift->cranes + block->cranes + 1);
    shift->kinds = (Cell *)(shift->places + block->cranes * view);
    shift->next_break = shift->kinds + (block->features & HAS_SETUPS ? block->cranes * (view + 1) : 0);
    shift->awaited = shift->next_break + 1;
    shift->earliest = shift->awaited + linked;
    shift->level = shift->earliest + linked;
    shift->queue = shift->level + (play->keys ? block->tasks : 0);
}

INLINE Cell *kind_cell(const Shift *shift, int c) { return shift->kinds + shift->block.cranes * shift->view + c; }
INLINE lane last_kind_of(const Shift *shift, int c)
{
    return shift->block.features & HAS_SETUPS ? kind_cell(shift, c)->all : splat(0);
}

INLINE Guide guide_of(const Shift *shift)
{
    const Block *terms = &shift->block;
    const i64 *next = shift->play.guide;
    Guide parts;
    EACH_GUIDE_PART(AIM_AT_PART)
    return parts;
}

INLINE const i64 *guidance_for(const Shift *shift, i64 task) { return guide_of(shift).guidance + RECORD * task; }

INLINE i64 entry_of(const Shift *shift, int l, i32 task) { return (shift->first + l) * shift->block.tasks + task; }
INLINE void refuse(Shift *shift, int l) { shift->tally.of[MAKESPAN][LANES > 1 ? l : 0] = WRONG_TALLY; }

/* The crane that a row names for a task, or else -1. */
INLINE i32 named_crane(Shift *shift, int l, i32 task)
{
    const i32 crane = shift->play.assignments ? shift->play.assignments[entry_of(shift, l, task)] : -1;
    if (crane == -1 || can_do(&shift->block, task, crane))
        return crane;
    refuse(shift, l);
    return -1;
}

INLINE i32 zone_of(Shift *shift, int l, i32 task)
{
    const i32 named = named_crane(shift, l, task);
    return named < 0 ? (i32)guidance_for(shift, task)[ZONE] : named;
}

/* On a processor each lane's levels lie in a row, so that they are written as vectors. */
INLINE unit *level_of(const Shift *shift, i64 l, i64 task)
{
    return CELL_WIDTH > LANES ? shift->level[task].each : (unit *)shift->level + l * shift->block.tasks + task;
}

INLINE unit real_time(const Shift *shift, const void *times, int l, i32 task)
{
    return *day_times(&shift->play.days, times, shift->block.tasks, shift->first + l, task);
}

INLINE void set_floors(Shift *shift, int policy, i64 l, i64 task, Place *place)
{
    unit floor = policy == BY_KEYS ? release_of(&shift->block, task) : real_time(shift, shift->play.days.arrival, l, task);
    if (shift->block.features & HAS_PRECEDENCE) {
        const unit earliest = shift->earliest[task].each[l];
        floor = shift->awaited[task].each[l] > 0 ? BLOCKED : earliest > floor ? earliest : floor;
    }
    for (int side = 0; side < SIDES; side++)
        place->floor[side].each[l] = floor;
}

/* Put the next task of a zone into a place of its view. */
INLINE void admit(Shift *shift, int policy, i64 l, i64 zone, i64 index)
{
    Place *place = shift->places + zone * shift->view + index;
    Crane *owner = shift->cranes + zone;
    const i64 next = owner->next.each[l];
    if (next >= owner->beyond.each[l]) {
        place->tag.each[l] = (unit)index;
        for (int side = 0; side < SIDES; side++)
            place->floor[side].each[l] = BLOCKED;
        return;
    }
    i64 task = policy != BY_KEYS         ? shift->play.queues[entry_of(shift, l, next)]
               : shift->play.assignments ? shift->queue[next].each[l]
                                         : guide_of(shift).queued[next];
    task = policy == BY_KEYS || (u64)task < (u64)shift->block.tasks ? task : 0;
    const i64 *handicaps = guidance_for(shift, task), whole = *guide_of(shift).nudge;
    const u64 level = policy == BY_KEYS ? *level_of(shift, l, task) : 0;
    const unit nudge = (unit)(UNIT_BITS == 32 ? level * whole >> KEY_BITS
                                              : HIGH_PRODUCT(level << (64 - KEY_BITS), (u64)whole));
    owner->next.each[l] = (unit)next + 1;
    place->tag.each[l] = (unit)((task + 1) << TAG_SHIFT | index);
    place->position.each[l] = position_of(&shift->block, task);
    if (shift->block.features & HAS_SETUPS)
        shift->kinds[zone * shift->view + index].each[l] = shift->block.kind[task];
    for (int side = 0; side < SIDES; side++)
        place->handicap[side].each[l] = ((unit)handicaps[side] & (2 * BLOCKED - 1)) + nudge;
    if (named_crane(shift, l, task) >= 0)
        place->handicap[BELOW].each[l] = place->handicap[ABOVE].each[l] = BLOCKED;
    set_floors(shift, policy, l, task, place);
}

/* An empty place's tag has no task, and reads as task 0 so that tables may be looked at. */
INLINE lane task_in_tag(lane tag) { return larger((tag >> TAG_SHIFT) - 1, splat(0)); }
INLINE int side_in_tag(unit tag) { return tag >> SIDE_SHIFT & 3; }

INLINE Place *place_in_tag(const Shift *shift, int crane, unit tag)
{
    return shift->places + (crane + OWN - side_in_tag(tag)) * shift->view + (tag & ((1 << SIDE_SHIFT) - 1));
}

/* A task has had its turn: its successors may go from `end` on, and the next of its zone comes into view. */
INLINE void retire(Shift *shift, int policy, i64 l, i64 crane, unit tag, unit end)
{
    const Block *block = &shift->block;
    const i32 task = (i32)(tag >> TAG_SHIFT) - 1, linked = block->features & HAS_PRECEDENCE;
    for (i32 i = linked ? block->successor_start[task] : 0; linked && i < block->successor_start[task + 1]; i++) {
        const i32 successor = block->successors[i];
        follow_predecessor(shift->earliest[successor].each + l, end);
        if (--shift->awaited[successor].each[l])
            continue;
        Place *view = shift->places + zone_of(shift, l, successor) * shift->view;
        for (Place *place = view; place < view + shift->view; place++)
            if (place->tag.each[l] >> TAG_SHIFT == successor + 1)
                set_floors(shift, policy, l, successor, place);
    }
    admit(shift, policy, l, crane + OWN - side_in_tag(tag), tag & ((1 << SIDE_SHIFT) - 1));
}

INLINE Tariff tariff_in(const Shift *shift, lane index)
{
    const Lanes tasks = {index};
    lane record[RECORD];
    read_records(shift->block.records, tasks.each, record);
    return tariff_of(&shift->block, &tasks, record[RELEASE], record[DUE]);
}

/* Charge for the tasks that a crane starts, and write down what is wanted of them. */
INLINE Service note_tasks(Shift *shift, int c, mask goes, lane index, Task task, Tariff tariff, lane start, lane end)
{
    const Record *record = &shift->play.record;
    const unit offset = c * shift->block.spacing;
    Cell *at = &shift->cranes[c].at;
    const lane way = shift->block.wanted & WAY_MEASURES ? move_if(goes, at, task.spot + offset, task.to_spot + offset)
                                                        : splat(0);
    const Service service = {splat(c), start - tariff.arrival, end, way};
    const Lanes tasks = {index}, starts = {start};
    charge(&shift->block, shift->block.wanted, &shift->tally, goes, tariff, service);
    if (shift->block.features & HAS_SETUPS)
        kind_cell(shift, c)->all = pick(goes, task.kind, last_kind_of(shift, c));
    if (record->start)
        EACH_LANE_IN(l, goes) {
            record->crane[entry_of(shift, l, (i32)tasks.each[l])] = c;
            record->start[entry_of(shift, l, (i32)tasks.each[l])] = starts.each[l] + shift->origin;
        }
    return service;
}

INLINE Task task_for(const Block *block, int crane, lane index)
{
    const Lanes tasks = {index};
    lane record[RECORD], extra[RECORD];
    read_records(block->records, tasks.each, record);
    Task task = standing_task(record[POSITION], record[LENGTH]);
    if (block->features & HAS_MOVES) {
        read_records(block->extras, tasks.each, extra);
        task.to_spot = extra[TO_POSITION];
        task.pick = extra[PICK];
        task.drop = extra[DROP];
    }
    task.kind = kinds_of(block, tasks.each);
    return on_crane(block, task, splat(crane));
}

/* `start`, or else the first start from which a stop that begins `lead` later comes after those of a crane
   on one side. */
INLINE lane after_crane(const Shift *shift, Rail rail, int side, const Crane *other, lane start, lane spot, lane lead)
{
    start = after_stop_on(rail, start, side, other->spot.all, other->free.all - lead, spot);
    if (shift->block.features & HAS_MOVES)
        start = after_stop_on(rail, start, side, other->pick_spot.all, other->pick_end.all - lead, spot);
    if (side > 0)
        return after_stop_on(rail, start, side, other->high_spot.all, other->high_end.all - lead, spot);
    return side ? after_stop_on(rail, start, side, other->low_spot.all, other->low_end.all - lead, spot) : start;
}

/* The same for all cranes. */
INLINE lane after_all(const Shift *shift, Rail rail, int crane, lane start, lane spot, lane lead)
{
    const Guide guide = guide_of(shift);
    const int anywhere = shift->play.assignments != 0;
    const Crane *own = shift->cranes + crane, *low = shift->cranes + (anywhere ? 0 : guide.lows[crane]);
    const Crane *high = shift->cranes + (anywhere ? shift->block.cranes - 1 : guide.highs[crane]);
    for (; low < own; low++)
        start = after_crane(shift, rail, 1, low, start, spot, lead);
    for (; high > own; high--)
        start = after_crane(shift, rail, -1, high, start, spot, lead);
    return after_crane(shift, rail, 0, own, start, spot, lead);
}

INLINE void keep_if(mask wanted, Cell *cell, lane value) { cell->all = pick(wanted, value, cell->all); }

/* A crane moves at no more than full speed, so it left its farthest stop no later than its last one allows. */
INLINE void occupy_if(mask goes, const Block *block, Crane *crane, Trace trace)
{
    const Rail rail = block->rail;
    const int moves = block->features & HAS_MOVES;
    const lane spot = crane->spot.all, free = crane->free.all, pick_spot = crane->pick_spot.all;
    const lane high = larger(crane->high_spot.all, moves ? larger(spot, pick_spot) : spot);
    const lane low = smaller(crane->low_spot.all, moves ? smaller(spot, pick_spot) : spot);
    keep_if(goes, &crane->high_spot, high);
    keep_if(goes, &crane->high_end, free - passing_times(rail, high - spot));
    keep_if(goes, &crane->low_spot, low);
    keep_if(goes, &crane->low_end, free - passing_times(rail, spot - low));
    keep_if(goes, &crane->spot, trace.to_spot);
    keep_if(goes, &crane->free, trace.end);
    if (moves) {
        keep_if(goes, &crane->pick_spot, trace.spot);
        keep_if(goes, &crane->pick_end, trace.pick_end);
    }
}

#define DEFINE_READ_KEYS(name, Key)                                               \
    INLINE void name(Shift *shift, int l)                                         \
    {                                                                             \
        const Key *keys = (const Key *)shift->play.keys + entry_of(shift, l, 0);  \
        const i32 n = shift->block.tasks;                                         \
        int strays = 0;                                                           \
        for (i32 task = 0; task < n; task++) {                                    \
            const Key most = (1 << KEY_BITS) - 1, level = keys[task] * (1 << KEY_BITS), least = level > 0 ? level : 0; \
            strays |= !((level >= 0) & (level <= most + 1));                      \
            *level_of(shift, l, task) = (i32)(least < most ? least : most);       \
        }                                                                         \
        for (i32 task = 0; strays && task < n; task++)                            \
            if (keys[task] != keys[task])                                         \
                refuse(shift, l);                                                 \
        if (strays && shift->play.clipped)                                        \
            *shift->play.clipped = 1;                                             \
    }
DEFINE_READ_KEYS(read_doubles, double)
DEFINE_READ_KEYS(read_floats, float)

/* A permutation stands for the keys (place + 0.5) / n. */
INLINE void read_order(Shift *shift, int l)
{
    const i32 n = shift->block.tasks, *order = (const i32 *)shift->play.keys + entry_of(shift, l, 0);
    /* Levels that are not whole lie at least 1/n below the next, so this margin mends the rounding and nothing else. */
    const double step = (double)(1 << KEY_BITS) / n, margin = 1e-8;
    unit missing = 0;
    for (i32 task = 0; task < n; task++)
        *level_of(shift, l, task) = -1;
    for (i32 place = 0; place < n; place++) {
        const u32 task = order[place];
        if (task < (u32)n)
            *level_of(shift, l, task) = (i32)((place + 0.5) * step + margin);
    }
    for (i32 task = 0; task < n; task++)
        missing |= *level_of(shift, l, task);
    if (missing < 0)
        refuse(shift, l);
}

INLINE void read_row(Shift *shift, int l)
{
    const int kind = shift->play.key_kind;
    if (kind == DOUBLE_KEYS)
        read_doubles(shift, l);
    if (kind == FLOAT_KEYS)
        read_floats(shift, l);
    if (kind == ORDERS)
        read_order(shift, l);
    for (i32 task = 0, n = kind == SHORT_KEYS ? shift->block.tasks : 0; task < n; task++)
        *level_of(shift, l, task) = ((const u16 *)shift->play.keys)[entry_of(shift, l, task)];
}

/* A task whose crane is named belongs to that crane's zone, so the row has queues of its own. */
INLINE void queue_up(Shift *shift, int l)
{
    const i32 n = shift->block.tasks;
    const i64 *in_turn = guide_of(shift).in_turn;
    Crane *cranes = shift->cranes;
    for (int c = 0; c < shift->block.cranes; c++)
        cranes[c].beyond.each[l] = 0;
    for (i32 task = 0; task < n; task++)
        cranes[zone_of(shift, l, task)].beyond.each[l]++;
    for (i32 c = 0, first = 0; c < shift->block.cranes; c++) {
        const i32 count = (i32)cranes[c].beyond.each[l];
        cranes[c].next.each[l] = cranes[c].beyond.each[l] = first;
        first += count;
    }
    /* Another thread may write to the caller's array between the two passes. */
    for (i32 i = 0; i < n; i++) {
        unit *beyond = cranes[zone_of(shift, l, (i32)in_turn[i])].beyond.each + l;
        if (*beyond < n)
            shift->queue[(*beyond)++].each[l] = (unit)in_turn[i];
    }
}

INLINE void begin_shift(Shift *shift, int policy)
{
    const Block *block = &shift->block;
    const Guide guide = guide_of(shift);
    shift->tally = no_tally();
    shift->next_break->all = splat(0);
    for (int c = -1; c <= block->cranes; c++) {
        Crane *crane = shift->cranes + c;
        const int exists = c >= 0 && c < block->cranes;
        const unit spot = exists ? block->first_spot[c] : 0, free = exists ? block->first_free[c] : -BLOCKED;
        crane->spot.all = crane->pick_spot.all = crane->high_spot.all = crane->low_spot.all = splat(spot);
        crane->free.all = crane->pick_end.all = crane->high_end.all = crane->low_end.all = splat(free);
        crane->at.all = splat(free == block->no_stand ? NOWHERE : spot + c * block->spacing);
        crane->score.all = splat(BLOCKED);
        crane->worked.all = splat(-BLOCKED);
        if (exists && block->features & HAS_SETUPS)
            kind_cell(shift, c)->all = splat(NO_KIND(block));
        crane->rests.all = splat(exists ? block->ready[c] : 0);
        crane->next.all = splat(exists ? (unit)guide.firsts[c] : 0);
        for (int l = 0; l < LANES; l++)
            crane->beyond.each[l] = exists && l < shift->used ? (unit)guide.firsts[c + 1] : 0;
    }
    for (i32 task = 0; block->features & HAS_PRECEDENCE && task < block->tasks; task++) {
        shift->awaited[task].all = splat(block->predecessor_start[task + 1] - block->predecessor_start[task]);
        shift->earliest[task].all = splat(0);
    }
    for (int l = 0; policy == BY_KEYS && l < shift->used; l++)
        read_row(shift, l);
    for (int l = 0; shift->play.assignments && l < shift->used; l++)
        queue_up(shift, l);
    for (int zone = 0; zone < block->cranes; zone++)
        for (int index = 0; index < shift->view; index++) {
            Place *place = shift->places + zone * shift->view + index;
            place->position.all = place->handicap[BELOW].all = place->handicap[OWN].all = place->handicap[ABOVE].all
                = splat(0);
            if (block->features & HAS_SETUPS)
                shift->kinds[zone * shift->view + index].all = splat(0);
            for (int l = 0; l < LANES; l++)
                admit(shift, policy, l, zone, index);
        }
}

#endif
