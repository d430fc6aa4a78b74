/* Branch and bound for a makespan, from each crane's work and the stretch of rail that it must cover.

   Cranes keep their order, so their stretches do too, at both ends. A crane needs time for its own tasks, and to get
   from its stand to both ends of its stretch. Cranes choose their tasks in turn, from below. Each choice that leaves
   time enough is put in order, with that of the crane below; and at last all are. In a mirrored search, positions and
   the cranes' turns count from the other end. */
#include "bounds/sequence.h"

typedef struct {
    Block block;
    const i32 *route;
    i64 *position, *length; /* by place in the route */
    i32 *crane;             /* -1 while a task is open */
    int mirrored;
    Sequencer *sequencer;
    i64 target, effort;
    const i32 *halt;
} Cover;

/* A crane in the middle of its choice. */
typedef struct {
    int turn;
    i64 work, low, high;
} Stretch;

/* The time that a crane has left if its stretch reaches up to `high`. */
INLINE i64 spare_time(const Cover *cover, const Stretch *own, i64 high)
{
    const Block *block = &cover->block;
    high = larger(high, own->high);
    const int crane = crane_as_seen(block, cover->mirrored, own->turn);
    const i64 stand = as_seen(cover->mirrored, stand_of(block, crane));
    const i64 left = cover->target - own->work - larger(high - own->low, 0);
    return has_stand(block, crane) ? left - block->ready[crane] - smaller(stand - own->low, high - stand) : left;
}

/* Whoever does the lowest task that is left, this crane must go at least as far down. */
INLINE Stretch next_stretch(const Cover *cover, int turn, i64 lowest, i64 high_below)
{
    const Block *block = &cover->block;
    const int crane = crane_as_seen(block, cover->mirrored, turn);
    Stretch own = {turn, 0, lowest, high_below + block->spacing};
    if (has_stand(block, crane)) {
        const i64 stand = as_seen(cover->mirrored, stand_of(block, crane));
        own.low = smaller(own.low, stand);
        own.high = larger(own.high, stand);
    }
    return own;
}

/* Whether the rest can be done if tasks may be split. The crane in hand has passed over those before `place`. */
static int may_fit(Cover *cover, Stretch own, i32 place, i32 first_open)
{
    const i32 tasks = cover->block.tasks;
    i32 resumed = place;
    i64 begun = 0; /* of the task at `resumed` */
    cover->effort -= tasks - first_open + 8;
    for (; resumed < tasks; resumed++) {
        const i64 length = cover->crane[resumed] >= 0 ? 0 : cover->length[resumed];
        if ((begun = larger(0, spare_time(cover, &own, cover->position[resumed]))) < length)
            break;
        own.work += length;
    }
    for (i32 i = first_open, is_first = 1; i < tasks; i++) {
        if (i == place && (i = resumed) == tasks)
            break;
        for (i64 left = cover->crane[i] >= 0 ? 0 : cover->length[i] - (i == resumed ? begun : 0); left; is_first = 0) {
            const i64 spare = is_first ? 0 : smaller(left, larger(0, spare_time(cover, &own, cover->position[i])));
            own.work += spare;
            if ((left -= spare) && own.turn + 1 == cover->block.cranes)
                return 0;
            if (left)
                own = next_stretch(cover, own.turn + 1, cover->position[i], own.high);
        }
    }
    return 1;
}

/* Whether the last `count` cranes up to this one can be; first this one alone, which is the quicker. */
static int is_in_time(Cover *cover, int turn, int count)
{
    for (int first = turn; first >= 0 && first > turn - count; first--) {
        const int one = crane_as_seen(&cover->block, cover->mirrored, first);
        const int other = crane_as_seen(&cover->block, cover->mirrored, turn);
        if (!can_sequence(cover->sequencer, (int)smaller(one, other), (int)larger(one, other)))
            return 0;
    }
    return 1;
}

/* Returns 0 only if no choice from here on fits. */
static int choose(Cover *cover, Stretch own, i32 place, i32 first_open)
{
    const Block *block = &cover->block;
    const int crane = crane_as_seen(block, cover->mirrored, own.turn);
    while (first_open < block->tasks && cover->crane[first_open] >= 0)
        first_open++;
    for (place = larger(place, first_open); place < block->tasks; place++)
        if (cover->crane[place] < 0 && spare_time(cover, &own, cover->position[place]) >= cover->length[place]
            && can_do(block, cover->route[place], crane))
            break;
    if (first_open == block->tasks)
        return is_in_time(cover, own.turn, MAX_CRANES);
    if (first_open < place)
        own.low = smaller(own.low, cover->position[first_open] - block->spacing);
    if ((own.work && spare_time(cover, &own, own.high) < 0) || !may_fit(cover, own, place, first_open))
        return 0;
    if (READ_FLAG(cover->halt))
        cover->effort = -1;
    if (cover->effort < 0)
        return 1;
    if (place == block->tasks)
        return own.turn + 1 < block->cranes && is_in_time(cover, own.turn, 2)
            && choose(cover, next_stretch(cover, own.turn + 1, cover->position[first_open], own.high), 0, first_open);
    const Stretch with = {own.turn, own.work + cover->length[place], own.low,
                          larger(own.high, cover->position[place])};
    cover->crane[place] = crane;
    const int fits = choose(cover, with, place + 1, first_open);
    cover->crane[place] = fits ? crane : -1;
    return fits || choose(cover, own, place + 1, first_open);
}

int ycs_cover(const Model *model, const i32 *route, int mirrored, i64 target, i64 effort, const i32 *halt, Plan *plan,
              Outcome *outcome)
{
    Cover cover = {.block = block_in(model), .route = route, .mirrored = mirrored, .target = target, .halt = halt};
    const Block *block = &cover.block;
    Arena arena = {0};
    cover.effort = effort;
    cover.position = arena_reserve(&arena, block->tasks, sizeof(i64));
    cover.length = arena_reserve(&arena, block->tasks, sizeof(i64));
    cover.crane = arena_reserve(&arena, block->tasks, sizeof(i32));
    Sequencer *sequencer = cover.sequencer = arena_take(&arena, 1, sizeof(Sequencer));
    i64 *memory = arena_take(&arena, effort ? REMEMBERED : 0, (2 + 2 * block->cranes) * sizeof(i64) + sizeof(Set));
    for (i32 place = 0; place < block->tasks && !arena.failed; place++) {
        cover.position[place] = as_seen(mirrored, position_of(block, route[place]));
        cover.crane[place] = -1;
        cover.length[place] = least_length(block, route[place]);
    }
    if (arena.failed)
        return arena_free(&arena);
    *sequencer = (Sequencer){.block = *block, .route = route, .crane = cover.crane, .target = target,
                             .effort = &cover.effort, .memory = memory};
    if (effort)
        begin_sequencer(sequencer);
    const int fits = choose(&cover, next_stretch(&cover, 0, cover.position[0], -NEVER / 2), 0, 0);
    outcome->exhaustive = !fits;
    outcome->found = fits && cover.effort >= 0;
    for (i32 place = 0; place < block->tasks && outcome->found; place++) {
        plan->crane[route[place]] = cover.crane[place];
        plan->start[route[place]] = sequencer->start[place];
    }
    return arena_free(&arena);
}
