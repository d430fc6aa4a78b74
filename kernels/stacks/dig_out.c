/* A beam over the moves of a bay. The bound drops what cannot win, and the rule of thumb ranks the rest. A beam that
   had room for all has proven its answer. */
#include "stacks/bay.h"
#include "support/arena.h"
#include "support/random.h"

#define PLAYED 4 /* for each place in the beam: so many moves are played out by the rule */

typedef struct {
    i32 parent;
    Dig dig;
} Step;

typedef struct {
    u64 rank, hash;
    i32 bound;
    Step step;
} Child;

typedef struct {
    Digging *digging;
    Bay root;
    const i32 *halt;
    i32 width, depth, count; /* the last is of the bays in the beam */
    u16 *bays, *next, *trial, *played;
    Step *steps; /* by depth and place in the beam */
    Child *children;
    i64 born, room;
    u64 *seen, seen_mask;
    i64 dropped; /* the least bound of all for which there was no room */
} Beam;

/* The same for any order of the rows. */
static u64 hash_of(Bay bay)
{
    u64 sum = 0;
    for (int row = 0; row < bay.rows; row++) {
        u64 own = GOLDEN_STEP;
        for (int tier = 1; tier <= heights_of(bay)[row]; tier++)
            own = (own ^ own >> 29 ^ pile_of(bay, row)[tier].turn) * GOLDEN_STEP;
        sum += scramble(own);
    }
    return sum;
}

/* It forgets some, which only costs time. */
static int was_seen(Beam *beam, u64 hash)
{
    u64 *entry = beam->seen + (hash & beam->seen_mask), was = *entry;
    return (*entry = hash) == was;
}

static Bay bay_after(const Beam *beam, Step step, u16 *cells)
{
    Bay bay = beam->root;
    bay.cells = beam->bays + step.parent * bay_cells(bay);
    bay = copy_into(cells, bay);
    move_box(bay, step.dig.from, step.dig.to);
    let_leave(bay);
    return bay;
}

static int by_rank(const void *a, const void *b)
{
    const Child *one = a, *other = b;
    return one->rank != other->rank ? (one->rank > other->rank) * 2 - 1 : (one->hash > other->hash) - (one->hash < other->hash);
}

static void keep_best(Beam *beam, i64 count)
{
    if (beam->born <= count)
        return;
    qsort(beam->children, beam->born, sizeof(Child), by_rank);
    for (i64 i = count; i < beam->born; i++)
        beam->dropped = beam->children[i].bound < beam->dropped ? beam->children[i].bound : beam->dropped;
    beam->born = count;
}

static int goes_on(Beam *beam, i64 effort) { return (beam->digging->effort -= effort) > 0 && !READ_FLAG(beam->halt); }

/* How well the piles can take more boxes. */
static u64 openness_of(Bay bay)
{
    u64 sum = 0, most = bay.rows * bay.tiers;
    for (int row = 0; row < bay.rows; row++) {
        const u64 first = top_of(bay, row).first;
        sum += has_room(bay, row) ? first < most ? first : most : 0;
    }
    return sum;
}

static int branch(Beam *beam, i32 parent)
{
    Bay bay = beam->root;
    bay.cells = beam->bays + parent * bay_cells(bay);
    const u16 next = let_leave(bay);
    const int enough = (int)beam->digging->count - beam->depth - 1;
    for (int from = 0; from < bay.rows; from++) {
        const Box box = top_of(bay, from);
        if (box.turn == GROUND || (bay.restricted && box.first != next))
            continue;
        for (int to = 0; to < bay.rows; to++) {
            if (to == from || !has_room(bay, to) || *blocking_in(bay) - blocks(box) + (box.turn > top_of(bay, to).first) >= enough)
                continue;
            Child child = {0, 0, 0, {parent, {(u8)from, (u8)to}}};
            const Bay after = bay_after(beam, child.step, beam->trial);
            const int bound = bound_of(after, enough);
            if (!goes_on(beam, bay.rows * bay.tiers))
                return 0;
            if (bound >= enough || was_seen(beam, child.hash = hash_of(after)))
                continue;
            child.bound = beam->depth + 1 + bound;
            child.rank = (u64)bound << 22 | ((1 << 22) - 1 - openness_of(after));
            beam->children[beam->born++] = child;
            if (beam->born == beam->room)
                keep_best(beam, (i64)PLAYED * beam->width);
        }
    }
    return 1;
}

static void play_out(Beam *beam, Child *child)
{
    Digging *digging = beam->digging;
    const i64 count = beam->depth + 1 + dig_by_rule(bay_after(beam, child->step, beam->trial), 0);
    child->rank |= (u64)count << 40;
    if (count >= digging->count)
        return;
    digging->count = count;
    dig_by_rule(bay_after(beam, child->step, beam->trial), digging->digs + beam->depth + 1);
    Step step = child->step;
    for (i64 depth = beam->depth; depth >= 0; depth--) {
        digging->digs[depth] = step.dig;
        step = depth ? beam->steps[(depth - 1) * beam->width + step.parent] : step;
    }
}

/* Returns 0 if it was cut short. */
static int deepen(Beam *beam)
{
    const Bay root = beam->root;
    beam->born = 0;
    for (i32 parent = 0; parent < beam->count; parent++)
        if (!branch(beam, parent))
            return 0;
    keep_best(beam, (i64)PLAYED * beam->width);
    i64 alive = 0;
    for (i64 i = 0; i < beam->born; i++) {
        if (beam->children[i].bound >= beam->digging->count)
            continue;
        play_out(beam, beam->children + i);
        beam->children[alive++] = beam->children[i];
        if (!goes_on(beam, (i64)root.rows * (beam->digging->count - beam->depth) * 4))
            return 0;
    }
    beam->born = alive;
    keep_best(beam, beam->width);
    beam->count = 0;
    for (const Child *child = beam->children; child < beam->children + beam->born; child++)
        if (child->bound < beam->digging->count) {
            bay_after(beam, child->step, beam->next + beam->count * bay_cells(root));
            beam->steps[(i64)beam->depth * beam->width + beam->count++] = child->step;
        }
    u16 *const spent = beam->bays;
    beam->bays = beam->next;
    beam->next = spent;
    beam->depth++;
    return 1;
}

static void fill_bay(Bay bay, const i32 *boxes)
{
    const Box ground = {GROUND, GROUND};
    for (int row = 0; row < bay.rows; row++) {
        *pile_of(bay, row) = ground;
        for (int tier = 0; tier < bay.tiers && boxes[row * bay.tiers + tier]; tier++)
            put_on(bay, row, (u16)boxes[row * bay.tiers + tier]);
    }
    let_leave(bay);
}

int ycs_dig_out(Digging *digging, i32 width, const i32 *halt)
{
    Arena arena = {0};
    Beam beam = {digging, {digging->rows, digging->tiers, digging->restricted, 0}, halt, width, 0, 1};
    const size_t cells = bay_cells(beam.root);
    beam.root.cells = beam.bays = arena_take(&arena, cells * width, sizeof(u16));
    beam.next = arena_take(&arena, cells * width, sizeof(u16));
    beam.trial = arena_take(&arena, cells, sizeof(u16));
    if (arena.failed)
        return arena_free(&arena);
    fill_bay(beam.root, digging->boxes);
    if (digging->count < 0) {
        if ((digging->count = dig_by_rule(copy_into(beam.trial, beam.root), digging->digs)) < 0)
            return arena_free(&arena), NO_ROOM;
        digging->bound = bound_of(beam.root, (int)digging->count);
    }
    beam.room = 4LL * PLAYED * width + 64;
    beam.dropped = digging->count;
    beam.seen_mask = (1ULL << (64 - leading_zeros(256ULL * width))) - 1;
    beam.seen_mask = beam.seen_mask < (1 << 23) ? beam.seen_mask : (1 << 23) - 1;
    beam.seen = arena_take(&arena, beam.seen_mask + 1, sizeof(u64));
    beam.children = arena_reserve(&arena, beam.room, sizeof(Child));
    beam.steps = arena_reserve(&arena, digging->count * width, sizeof(Step));
    while (!arena.failed && beam.count && digging->bound < digging->count && deepen(&beam))
        ;
    const i64 proven = beam.dropped < digging->count ? beam.dropped : digging->count;
    if (!beam.count && proven > digging->bound)
        digging->bound = proven;
    return arena_free(&arena);
}
