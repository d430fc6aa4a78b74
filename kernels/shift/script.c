/* Turning a plan into a script: what each task and break has to wait for, whatever the day brings. */
#include "kernels.h"
#include "rule/single.h"

#include "shift/follow.h"
#include "shift/scored.h"
#include "shift/shift.h"

/* A pick, a drop, a task done in one place, or a break. */
typedef struct {
    i64 begin, end, spot;
    i32 rank, step, crane;
    char is_drop, is_placed;
} Stop;

typedef struct {
    i64 spot, end; /* the latter as a script names it */
    i32 below;    /* in its stack, or -1 */
} Mark;

typedef struct {
    Block block;
    const Plan *plan;
    Stop *stops;
    i32 count, steps;
    Mark *marks;        /* two for each stop */
    i64 *links, linked; /* in the order of the stops */
    i64 *first, *size;  /* of the links of each step's pick and drop */
    i32 *trail;
    char *state;
} Writer;

static int compare_stops(const void *first, const void *second)
{
    const Stop *a = first, *b = second;
    if (a->begin != b->begin || a->end != b->end)
        return (a->begin != b->begin ? a->begin < b->begin : a->end < b->end) ? -1 : 1;
    return a->rank != b->rank ? a->rank - b->rank : a->is_drop - b->is_drop;
}

/* In order of time; or with `by_task`, each drop right after its pick. */
static void list_stops(Writer *writer, int by_task)
{
    const Block *block = &writer->block;
    Stop *stop = writer->stops;
    for (i32 rank = 0; rank < block->tasks; rank++) {
        const i32 index = writer->plan->order[rank], crane = writer->plan->crane[index];
        const Task task = task_on(block, index, crane);
        const i64 start = writer->plan->start[index], end = start + task.length;
        *stop++ = (Stop){start, by_task ? end : start + task.pick, task.spot, rank, index, crane, 0, 1};
        if (task.spot != task.to_spot)
            *stop++ = (Stop){start + task.drop * !by_task, end, task.to_spot, rank, index, crane, 1, 1};
    }
    for (i32 f = 0; f < block->fixed_count; f++) {
        const Break one = break_in(block, f);
        *stop++ = (Stop){one.start, one.end, one.spot, f - block->fixed_count, block->tasks + f, one.crane, 0, one.is_parked};
    }
    writer->count = (i32)(stop - writer->stops);
    qsort(writer->stops, writer->count, sizeof(Stop), compare_stops);
}

INLINE void link_to(Writer *writer, i64 end, i64 lag)
{
    writer->links[writer->linked++] = end;
    writer->links[writer->linked++] = lag;
}

/* What is known of a crane's stops so far. Each stack holds those that no later one has gone beyond, on one side. */
typedef struct {
    i32 top[2];
    i64 farthest[2], last_task, rests;
    i32 awaited[MAX_CRANES]; /* the latest mark of each other crane that it has waited for */
} Route;

/* Of another crane's stops only the latest in conflict counts, and not even that if this crane has waited for it. */
static void link_to_cranes(Writer *writer, Route *routes, const Stop *stop, i64 lead)
{
    const Rail rail = writer->block.rail;
    for (int v = 0; v < writer->block.cranes; v++) {
        const int side = stop->crane - v, stack = side > 0;
        i32 mark = routes[v].top[stack], *awaited = routes[stop->crane].awaited + v;
        if (mark < 0 || (!side && stop->is_drop) || !conflict(rail, side, routes[v].farthest[stack], stop->spot))
            continue;
        while (mark > *awaited && !conflict(rail, side, writer->marks[mark].spot, stop->spot))
            mark = writer->marks[mark].below;
        if (mark > *awaited)
            link_to(writer, writer->marks[*awaited = mark].end, gap(rail, writer->marks[mark].spot, stop->spot) - lead);
    }
}

static void leave_marks(Writer *writer, Route *route, i32 index, i64 end)
{
    const i64 spot = writer->stops[index].spot;
    for (int stack = 0; stack < 2; stack++) {
        i32 below = route->top[stack];
        while (below >= 0 && (stack ? writer->marks[below].spot <= spot : writer->marks[below].spot >= spot))
            below = writer->marks[below].below;
        writer->marks[route->top[stack] = 2 * index + stack] = (Mark){spot, end, below};
        route->farthest[stack] = below < 0 ? spot : route->farthest[stack];
    }
}

static void find_links(Writer *writer, Route *routes, i64 *earlier_rest)
{
    const Block *block = &writer->block;
    memset(routes, -1, block->cranes * sizeof(Route));
    memset(writer->size, 0, 2 * (size_t)writer->steps * sizeof(i64));
    writer->linked = 0;
    for (i32 i = 0; i < writer->count; i++) {
        const Stop *stop = writer->stops + i;
        Route *route = routes + stop->crane;
        const i32 step = stop->step, is_task = step < block->tasks;
        const Task task = task_on(block, is_task ? step : 0, stop->crane);
        const i64 lead = stop->is_drop ? task.drop - task.pick : 0, before = writer->linked;
        if (stop->is_placed) {
            link_to_cranes(writer, routes, stop, lead);
            leave_marks(writer, route, i, 2 * step + 2 - (is_task && !stop->is_drop && task.spot != task.to_spot));
        } else {
            if (route->last_task >= 0)
                link_to(writer, 2 * route->last_task + 2, 0);
            earlier_rest[step - block->tasks] = route->rests;
            route->rests = step;
        }
        if (is_task) {
            const i64 clear = after_stands(block, standing_task(stop->spot, 0), stop->crane, 0);
            if (clear - lead > 0 && (route->last_task < 0 || stop->is_drop || block->cranes > 1))
                link_to(writer, 0, clear - lead);
            route->last_task = step;
        }
        if (is_task && !stop->is_drop) {
            for (; route->rests >= 0; route->rests = earlier_rest[route->rests - block->tasks])
                link_to(writer, 2 * route->rests + 2, 0);
            for (i32 k = block->predecessor_start[step]; k < block->predecessor_start[step + 1]; k++)
                link_to(writer, 2 * block->predecessors[k] + 2, 0);
        }
        writer->first[2 * step + stop->is_drop] = before;
        writer->size[2 * step + stop->is_drop] = (writer->linked - before) / 2;
    }
}

/* A step that `step` waits for and that is not written yet, or -1. */
static i32 unwritten_before(const Writer *writer, i32 step)
{
    for (int part = 2 * step; part < 2 * step + 2; part++)
        for (i64 i = 0; i < writer->size[part]; i++) {
            const i64 end = writer->links[writer->first[part] + 2 * i];
            if (end && writer->state[(end - 1) / 2] != 2)
                return (i32)((end - 1) / 2);
        }
    return -1;
}

/* Each step after all that it waits for. Returns the script's end, or NULL if they wait in a ring. */
static i64 *write_steps(Writer *writer, i64 *out)
{
    memset(writer->state, 0, writer->steps);
    for (i32 i = 0, depth = 0; i < writer->count; i++) {
        if (!writer->state[writer->stops[i].step])
            writer->state[writer->trail[depth++] = writer->stops[i].step] = 1;
        while (depth) {
            const i32 step = writer->trail[depth - 1], before = unwritten_before(writer, step);
            if (before >= 0 && writer->state[before])
                return NULL;
            if (before >= 0) {
                writer->state[writer->trail[depth++] = before] = 1;
                continue;
            }
            writer->state[step] = 2;
            depth--;
            *out++ = step;
            *out++ = step < writer->block.tasks ? writer->plan->crane[step] : 0;
            *out++ = writer->size[2 * step];
            *out++ = writer->size[2 * step + 1];
            for (int part = 2 * step; part < 2 * step + 2; out += 2 * writer->size[part++])
                if (writer->size[part])
                    memcpy(out, writer->links + writer->first[part], 2 * writer->size[part] * sizeof(i64));
        }
    }
    return out;
}

i64 ycs_scored_bytes(const Model *model, i64 stacked) { return day_bytes(&model->terms, stacked); }

i64 ycs_shift_cells(const Model *model, int keyed, int assigned)
{
    return shift_cells(&model->terms, keyed ? DECODER_VIEW : RULE_VIEW, keyed, assigned);
}

i64 ycs_follow_cells(const Model *model) { return follow_cells(&model->terms); }

i64 ycs_script_room(const Model *model)
{
    const Terms *terms = &model->terms;
    const i64 stops = terms->tasks * (terms->features & HAS_MOVES ? 2 : 1) + terms->fixed;
    return stops * (STEP_HEAD + 2 * (terms->cranes + 2)) + 2 * terms->pairs;
}

i64 ycs_script(const Model *model, Plan *plan, i64 *script)
{
    Writer writer = {.block = block_in(model), .plan = plan, .steps = (i32)(model->terms.tasks + model->terms.fixed)};
    const size_t steps = writer.steps;
    Arena arena = {0};
    writer.stops = arena_reserve(&arena, 2 * steps, sizeof(Stop));
    writer.marks = arena_reserve(&arena, 4 * steps, sizeof(Mark));
    writer.links = arena_reserve(&arena, ycs_script_room(model), sizeof(i64));
    writer.first = arena_reserve(&arena, 2 * steps, sizeof(i64));
    writer.size = arena_reserve(&arena, 2 * steps, sizeof(i64));
    writer.trail = arena_reserve(&arena, steps, sizeof(i32));
    writer.state = arena_reserve(&arena, steps, 1);
    Route *routes = arena_reserve(&arena, writer.block.cranes, sizeof(Route));
    i64 *earlier_rest = arena_reserve(&arena, writer.block.fixed_count, sizeof(i64)), *end = NULL;
    arena.failed = arena.failed || ycs_settle(model, 0, 1, plan, NULL) == NO_MEMORY;
    /* Stops of no length may wait for each other in a ring, which whole tasks of a feasible plan never do. */
    for (int by_task = 0; !arena.failed && !end && by_task < 2; by_task++) {
        list_stops(&writer, by_task);
        find_links(&writer, routes, earlier_rest);
        end = write_steps(&writer, script);
    }
    return arena_free(&arena) == NO_MEMORY ? NO_MEMORY : end ? end - script : 0;
}
