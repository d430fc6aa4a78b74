/* Real days that stop at each choice, for an agent to make. A crane may serve its own zone and its neighbours'. */
#include "kernels.h"
#include "rule/single.h"

#include "shift/rules.h"

#define MOST_FETCHED 1024

/* The choice at which a yard has stopped. */
typedef struct {
    i64 crane, now, wakes; /* the last is the next event, or BLOCKED if nothing is left to wait for */
    i64 count, waiting;    /* tasks on offer; and all that the crane could take */
    i64 tags[OFFERED], ways[OFFERED];
} Choice;

typedef struct {
    int low, high;
} Zones;

INLINE Zones zones_around(const Shift *shift, int c) { return (Zones){c - (c > 0), c + (c + 1 < shift->block.cranes)}; }

INLINE i64 floor_for(const Place *place, int side)
{
    return larger(place->floor[side].all, (place->handicap[side].all >= BLOCKED) * BLOCKED);
}

/* When a crane that is free from `free` on first has a task waiting. */
static i64 first_choice(const Shift *shift, int c, i64 free)
{
    const Zones zones = zones_around(shift, c);
    i64 first = BLOCKED;
    for (int index = 0; index < RULE_VIEW && first > free; index++)
        for (int zone = zones.low; zone <= zones.high; zone++)
            first = smaller(first, floor_for(shift->places + zone * RULE_VIEW + index, c + OWN - zone));
    return larger(first, free);
}

/* The crane whose turn comes first. Only those that might be first look at their tasks. */
static void find_turn(Shift *shift, Choice *choice)
{
    i64 turn[MAX_CRANES];
    for (int c = 0; c < shift->block.cranes; c++)
        turn[c] = larger(shift->cranes[c].free.all, shift->cranes[c].rests.all);
    for (u64 looked = 0;;) {
        int first = 0;
        for (int c = 1; c < shift->block.cranes; c++)
            first = turn[c] < turn[first] ? c : first;
        choice->crane = first;
        choice->now = turn[first];
        if (looked >> first & 1)
            return;
        looked |= 1ULL << first;
        turn[first] = first_choice(shift, first, turn[first]);
    }
}

static void take(Shift *shift, const Choice *choice, i64 tag)
{
    Crane *crane = shift->cranes + choice->crane;
    crane->tag.all = tag;
    crane->score.all = choice->now;
    set_out(shift, (int)choice->crane, above(1, 0));
}

/* Offer the nearest tasks, the crane's own zone first. Returns 0 if it met a truck that is given up instead. */
static int make_offer(Shift *shift, Choice *choice)
{
    const int c = (int)choice->crane;
    const Zones zones = zones_around(shift, c);
    const i64 here = shift->cranes[c].spot.all + c * shift->block.spacing;
    choice->count = choice->waiting = 0;
    choice->wakes = BLOCKED;
    for (int zone = zones.low; zone <= zones.high; zone++) {
        const int side = c + OWN - zone;
        if (shift->cranes[zone].free.all > choice->now)
            choice->wakes = smaller(choice->wakes, shift->cranes[zone].free.all);
        const Place *view = shift->places + zone * RULE_VIEW;
        u32 present = 0; /* as bits, since a branch on each place would be mispredicted */
        i64 wakes = choice->wakes;
        for (int index = 0; index < RULE_VIEW; index++) {
            const i64 floor = floor_for(view + index, side), is_present = floor <= choice->now;
            present |= (u32)is_present << index;
            wakes = smaller(wakes, floor + is_present * BLOCKED);
        }
        for (choice->wakes = wakes; present; present &= present - 1) {
            const Place *place = view + trailing_zeros(present);
            const i64 tag = place->tag.all | side << SIDE_SHIFT;
            if (real_time(shift, shift->play.days.length, 0, (i32)task_in_tag(tag)) < 0) {
                take(shift, choice, tag);
                return 0;
            }
            const i64 way = magnitude(place->position.all - here) + (side != OWN) * (BLOCKED / 2);
            i64 i = choice->count;
            for (choice->count += i < OFFERED; i > 0 && way < choice->ways[i - 1]; i--)
                if (i < OFFERED)
                    choice->ways[i] = choice->ways[i - 1], choice->tags[i] = choice->tags[i - 1];
            if (i < OFFERED)
                choice->ways[i] = way, choice->tags[i] = tag;
            choice->waiting++;
        }
    }
    return 1;
}

/* Play on to the next choice. When the day is over, nothing is on offer. */
static void play_on(Shift *shift, Choice *choice)
{
    for (;;) {
        find_turn(shift, choice);
        choice->count = 0;
        if (shift->block.fixed_count && any(take_breaks(shift, choice->now)))
            continue;
        if (choice->now >= BLOCKED || make_offer(shift, choice))
            return;
    }
}

INLINE float seen(float value) { return value > MOST_SEEN ? MOST_SEEN : value < -MOST_SEEN ? -MOST_SEEN : value; }

/* Nothing here depends on what happens after the choice. docs/days.md lists the columns. */
static void observe(const Shift *shift, const Choice *choice, const Stepping *stepping, float *out, signed char *allowed)
{
    const Block *block = &shift->block;
    const int c = (int)choice->crane;
    const Zones zones = zones_around(shift, c);
    const float per_tick = stepping->per_tick;
    memset(out, 0, (OFFERED + 1) * OBSERVED * sizeof(float));
    for (int i = 0; i < OFFERED; i++)
        allowed[i] = i < choice->count;
    allowed[OFFERED] = !choice->count || choice->wakes < BLOCKED;
    for (i64 i = 0; i < choice->count; i++) {
        const i32 index = (i32)task_in_tag(choice->tags[i]);
        const Task task = task_on(block, index, c);
        const i64 deadline = block->features & HAS_DEADLINES ? block->deadline[index] : stepping->horizon;
        int hindered = 0;
        for (int v = zones.low; v <= zones.high; v++) {
            const Crane *other = shift->cranes + v;
            const i64 spot = v < c ? smaller(task.spot, task.to_spot) : larger(task.spot, task.to_spot);
            hindered |= other->free.all > choice->now && any(conflict(block->rail, c - v, other->spot.all, spot));
        }
        float *row = out + i * OBSERVED;
        row[0] = 1;
        row[1] = seen((choice->now - real_time(shift, shift->play.days.arrival, 0, index)) * per_tick);
        const i64 way = gap(block->rail, shift->cranes[c].spot.all, task.spot);
        row[2] = seen(larger(way, setup_time(block, last_kind_of(shift, c), task.kind)) * per_tick);
        row[3] = seen(task.length * per_tick);
        row[4] = seen(block->weight[index] * stepping->per_weight);
        row[5] = due_of(block, index) < stepping->horizon ? seen((due_of(block, index) - choice->now) * per_tick) : MOST_SEEN;
        row[6] = deadline < stepping->horizon ? seen((deadline - choice->now) * per_tick) : MOST_SEEN;
        row[7] = side_in_tag(choice->tags[i]) != OWN;
        row[8] = (float)hindered;
    }
    if (!choice->count)
        return;
    float *last = out + OFFERED * OBSERVED;
    last[0] = allowed[OFFERED];
    last[1] = seen(choice->now * per_tick * block->cranes / block->tasks);
    last[2] = (float)choice->waiting;
    last[3] = (c + 0.5f) / block->cranes;
}

INLINE void accrue_task(const Shift *shift, i64 now, i32 task, Tally *tally)
{
    Tariff tariff = tariff_for(&shift->block, task);
    tariff.arrival = real_time(shift, shift->play.days.arrival, 0, task);
    const Service service = {ANY_CRANE, now - tariff.arrival, now, 0};
    const int waits = tariff.arrival <= now && real_time(shift, shift->play.days.length, 0, task) >= 0;
    charge(&shift->block, shift->block.wanted, tally, waits, tariff, service);
}

/* What has been served, and what the trucks that wait have cost until now. */
static Tally accrued_by(const Shift *shift, i64 now)
{
    Tally tally = shift->tally;
    for (int c = 0; now < BLOCKED && c < shift->block.cranes; c++) {
        for (const Place *place = shift->places + c * RULE_VIEW; place < shift->places + (c + 1) * RULE_VIEW; place++)
            if (place->tag.all >> TAG_SHIFT)
                accrue_task(shift, now, (i32)task_in_tag(place->tag.all), &tally);
        for (i64 next = shift->cranes[c].next.all; next < shift->cranes[c].beyond.all; next++) {
            const i32 task = clamp_index(shift->play.queues[entry_of(shift, 0, next)], shift->block.tasks - 1);
            if (real_time(shift, shift->play.days.arrival, 0, task) > now)
                break;
            accrue_task(shift, now, task, &tally);
        }
    }
    return tally;
}

i64 ycs_yard_cells(const Model *model) { return ycs_shift_cells(model, 0, 0) + sizeof(Choice) / sizeof(Cell); }

void ycs_step_yards(const Model *model, const Play *play, const Stepping *stepping)
{
    const Block block = block_in(model);
    const i64 cells = ycs_yard_cells(model);
    Shift shift;
    for (i64 yard = 0; yard < play->rows; yard++) {
        const i64 action = stepping->actions[yard];
        if (action == NO_ACTION)
            continue;
        Choice *choice = (Choice *)(stepping->memory + yard * cells);
#ifdef __GNUC__
        /* A thousand yards do not fit the nearer caches. */
        for (i64 cell = 0; yard + 1 < play->rows && cell < cells && cell < MOST_FETCHED; cell += 8)
            __builtin_prefetch(stepping->memory + (yard + 1) * cells + cell);
#endif
        open_shift(&shift, &model->terms, &block, play, RULE_VIEW, (Cell *)(choice + 1), yard);
        read_tally(&model->terms, &shift.tally, play->record.tallies + yard * MEASURES);
        if (action == NEW_DAY)
            begin_shift(&shift, FIRST_COME);
        else if (!choice->count)
            continue;
        else if (action == OFFERED && choice->wakes < BLOCKED)
            shift.cranes[choice->crane].rests.all = choice->wakes;
        else
            take(&shift, choice, choice->tags[(u64)action < (u64)choice->count ? action : 0]);
        play_on(&shift, choice);
        write_tally(&model->terms, &shift.tally, play->record.tallies + yard * MEASURES, 1);
        if (stepping->accrued) {
            const Tally tally = accrued_by(&shift, choice->now);
            write_tally(&model->terms, &tally, stepping->accrued + yard * MEASURES, 1);
        }
        observe(&shift, choice, stepping, stepping->observations + yard * (OFFERED + 1) * OBSERVED,
                stepping->allowed + yard * (OFFERED + 1));
    }
}
