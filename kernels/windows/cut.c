/* Cutting windows out of a schedule, as sheets for the annealer. */
#include "windows/window.h"

#define OVERRUN_FACTOR 1.5 /* how much more than a typical delay it costs to be in the way of what stays */
#define STRAY 8 /* typical lengths */
#define NEARLY_LATE 0.7 /* typical lengths */
#define MOST_PRESSURE 9
#define FEW_OBSTACLES 24
#define FAR_TAIL 8 /* typical lengths, from which on a crane's next task only says where it has to go */
#define SHEET_END (1 << SHEET_TIME_BITS)

typedef struct {
    Window window;
    const Placed **near; /* the obstacles of the task in hand */
    i32 near_count;
    Interval *intervals;
    double scale, spot_scale; /* from ticks and from positions to the sheet's numbers */
} Cutter;

INLINE void put_real(i32 *entry, double value)
{
    const double size = value < 0 ? -value : value;
    const float narrow = size < 1e-18 ? 0 : (float)(size < 1e12 ? value : value / size * 1e12);
    COPY_BITS(*entry, narrow);
}

INLINE i32 sheet_time(const Cutter *cutter, i64 time)
{
    const double scaled = (double)(time - cutter->window.from) * cutter->scale;
    return scaled < -SHEET_END ? -SHEET_END : scaled > 2 * SHEET_END ? 2 * SHEET_END : (i32)scaled;
}

/* With spacing, equal spots are no conflict: so each crane's spots are a hair above those of the one below. */
INLINE i32 spot_step(const Cutter *cutter)
{
    const i64 spacing = cutter->window.table.block.spacing;
    return spacing ? (i32)(spacing * cutter->spot_scale) - 1 : 0;
}

/* From a position. A stand may lie far outside the window. */
INLINE i32 sheet_spot(const Cutter *cutter, i64 position, int crane)
{
    const Window *window = &cutter->window;
    const double spot =
        (double)(position - window->low_crane * window->table.block.spacing - window->low_spot) * cutter->spot_scale;
    return (spot < -SHEET_END ? -SHEET_END : spot > SHEET_END ? SHEET_END : (i32)spot) - crane * spot_step(cutter);
}

/* The stretches in which a task may start on a crane: the one that holds its present start or else the next, and
   around it as many as there are holes for. */
static void write_span(const Cutter *cutter, i32 index, int crane, Interval leeway, i32 *span)
{
    const Window *window = &cutter->window;
    const Block *block = &window->table.block;
    const Task task = task_on(block, index, crane);
    Interval *free = cutter->intervals;
    i64 earliest = larger(leeway.from, ready_for(block, crane, task.kind));
    leeway.to -= task.length;
    i32 count = 0, stretches = 0, present = 0;
    for (i32 k = 0; k < cutter->near_count; k++) {
        const Interval one = forbidden_by(block, cutter->near[k], task, crane);
        if (one.to <= earliest || one.from >= leeway.to || one.from >= one.to)
            continue;
        i32 place = count++;
        for (; place && free[place - 1].from > one.from; place--)
            free[place] = free[place - 1];
        free[place] = one;
    }
    free[count] = (Interval){leeway.to, NEVER};
    for (i32 k = 0; k <= count; k++) {
        const Interval one = free[k];
        if (one.from >= earliest) {
            present += one.from < window->table.start[index];
            free[stretches++] = (Interval){earliest, one.from};
        }
        earliest = larger(earliest, one.to);
    }
    const i32 holes = window->round->holes, last_first = (i32)larger(0, stretches - 1 - holes);
    const i32 first = (i32)smaller(larger(0, present - (holes + (window->round->stream & 1)) / 2), last_first);
    const i32 last = (i32)smaller(first + holes, stretches - 1);
    if (!stretches)
        return;
    span[EARLIEST] = sheet_time(cutter, free[first].from);
    span[LATEST] = sheet_time(cutter, free[last].to);
    for (i32 k = first; k < last; k++) {
        span[HOLES + 2 * (k - first)] = sheet_time(cutter, free[k].to);
        span[HOLES + 2 * (k - first) + 1] = sheet_time(cutter, free[k + 1].from);
    }
}

INLINE i64 stray_of(const Window *window) { return smaller(window->aim->typical, NEVER / 2 / STRAY) * STRAY; }

/* A task seldom gains by straying far, and the less it may stray, the fewer obstacles it has. */
static Interval narrow_down(Cutter *cutter, i32 index)
{
    const Window *window = &cutter->window;
    const i64 start = window->table.start[index], end = end_of(&window->table, index), stray = stray_of(window);
    Interval leeway = leeway_of(window, index);
    if (window->obstacle_count > FEW_OBSTACLES && !window->aim->drafting)
        leeway = (Interval){larger(leeway.from, start - stray), smaller(leeway.to, end + stray)};
    cutter->near_count = 0;
    for (const Placed *other = window->obstacles; other < window->obstacles + window->obstacle_count; other++) {
        cutter->near[cutter->near_count] = other;
        cutter->near_count += is_near(window, other, leeway.from, leeway.to);
    }
    return leeway;
}

static void write_lengths(const Cutter *cutter, i32 index, int crane, i32 *span)
{
    const Block *block = &cutter->window.table.block;
    const Task task = task_on(block, index, crane);
    const double most = 2.0 * SHEET_END / cutter->scale; /* a crane may be too slow for the window */
    span[OWN_LENGTH] = (i32)(smaller(task.length, (i64)most) * cutter->scale);
    span[OWN_PICK] = (i32)(smaller(task.pick, (i64)most) * cutter->scale);
    span[OWN_DROP] = (i32)(smaller(task.drop, (i64)most) * cutter->scale);
    span[OWN_LONGER] = span[OWN_LENGTH] - (i32)(least_length(block, index) * cutter->scale);
}

INLINE double in_typical_lengths(const Aim *aim, double ticks)
{
    const double lengths = ticks / (double)aim->typical;
    return lengths < 0 ? 0 : lengths < MOST_PRESSURE ? lengths : MOST_PRESSURE;
}

/* What a task's delay costs now, which tells how long the queue is. It is 1 where there is nothing to go by. */
static double pressure_on(const Window *window, i32 index)
{
    const Block *block = &window->table.block;
    const Aim *aim = window->aim;
    if (aim->drafting || !aim->has_delays)
        return 1;
    const i64 start = window->table.start[index], release = release_of(block, index);
    const Steering *steering = aim->steering + index;
    const i64 late_from = steering->due - length_in(&window->table, index);
    const double late = (double)(start - late_from) + (late_from > release ? NEARLY_LATE * (double)aim->typical : 0);
    const double wait_price = wait_price_at(window, index, (double)start);
    const double waiting = wait_price * in_typical_lengths(aim, (double)(start - release));
    return (waiting + steering->late_price * in_typical_lengths(aim, late)) / aim->weight;
}

static void write_gene(Cutter *cutter, int name, i32 *gene, i32 *spans)
{
    const Window *window = &cutter->window;
    const Block *block = &window->table.block;
    const Aim *aim = window->aim;
    const i32 index = window->members[name];
    const int own = window->table.crane[index] - window->low_crane, is_tail = name >= window->round->genes;
    const Task task = task_of(block, 1, index);
    const i32 size = span_size(window->round->features);
    const Interval leeway = narrow_down(cutter, index);
    for (int c = 0; c < window->round->cranes; c++)
        if (c == own || (!is_tail && (abs(c - own) <= 2 || aim->drafting || window->obstacle_count <= FEW_OBSTACLES)
                         && can_do(block, index, window->low_crane + c)))
            write_span(cutter, index, window->low_crane + c, leeway, spans + c * size);
    for (int c = 0; size > SPAN && c < window->round->cranes; c++)
        write_lengths(cutter, index, window->low_crane + c, spans + c * size);
    i32 *span = spans + own * size, on_own[LONG_SPAN];
    if (span[EARLIEST] < 0)
        span[EARLIEST] = span[LATEST] = sheet_time(cutter, window->table.start[index]);
    memcpy(gene + G_SPAN, span, SPAN * sizeof(i32));
    gene[G_CRANE] = own;
    /* A draft's genes come in the order in which they should be looked at. */
    gene[G_TURN] = aim->drafting ? 2 * SHEET_END : sheet_time(cutter, window->table.start[index] - stray_of(window));
    gene[G_SPOT] = sheet_spot(cutter, task.spot, own);
    gene[G_TO_SPOT] = sheet_spot(cutter, task.to_spot, own);
    write_lengths(cutter, index, window->table.crane[index], on_own);
    gene[G_LENGTH] = on_own[OWN_LENGTH], gene[G_PICK] = on_own[OWN_PICK], gene[G_DROP] = on_own[OWN_DROP];
    gene[G_LONGER] = on_own[OWN_LONGER];
    gene[G_KIND] = (i32)task.kind;
    /* Costs count from near the task's start, or a float would not tell one from the next. */
    const Steering *steering = aim->steering + index;
    gene[G_LATE_FROM] = sheet_time(cutter, steering->late_price ? steering->due - task.length : release_of(block, index));
    put_real(gene + G_WEIGHT, steering->late_price / aim->weight);
    put_real(gene + G_PRESSURE, pressure_on(window, index));
    const double slope = wait_price_at(window, index, (double)window->from + gene[G_LATE_FROM] / cutter->scale);
    put_real(gene + G_SLOPE, aim->start_price + (slope + credit_of(window, name)) / aim->weight);
    put_real(gene + G_CURVE, steering->square_price / aim->weight / cutter->scale);
}

/* A gene that is always at the end of time, and in nobody's way. */
static void write_filler(i32 *gene)
{
    gene[G_CRANE] = NO_CRANE;
    gene[G_SPAN + EARLIEST] = gene[G_SPAN + LATEST] = gene[G_LATE_FROM] = -LONG_AGO;
    gene[G_LENGTH] = gene[G_PICK] = 3 * LONG_AGO;
}

/* Each task that a member waits for gets a bit. Two far apart may share one, which only forbids a little more. */
static void write_precedence(const Window *window, i32 *genes)
{
    const Block *block = &window->table.block;
    for (int name = 0, given = 0; name < window->listed; name++) {
        const i32 task = window->members[name];
        for (i32 i = task < 0 ? 0 : block->successor_start[task]; task >= 0 && i < block->successor_start[task + 1];
             i++) {
            const i32 successor = window->gene_of[block->successors[i]] - 1;
            i32 *bit = genes + name * GENE + G_BIT;
            if (successor < 0)
                continue;
            *bit = *bit ? *bit : (i32)(1u << (given++ & 31));
            genes[successor * GENE + G_AWAITS] |= *bit;
        }
    }
}

static void write_homes(const Window *window, i32 *genes)
{
    enum { BINS = 256 };
    const Block *block = &window->table.block;
    const double per_position = (BINS - 1) / (double)(window->high_spot - window->low_spot + 1);
    u8 bin[MOST_GENES];
    int up_to[BINS + 1] = {0}, count = 0;
    for (; count < window->round->genes && window->members[count] >= 0; count++) {
        const Task task = task_on(block, window->members[count], window->low_crane);
        up_to[1 + (bin[count] = (int)((double)((task.spot + task.to_spot) / 2 - window->low_spot) * per_position))]++;
    }
    for (int i = 0; i < BINS; i++)
        up_to[i + 1] += up_to[i];
    for (int name = 0; name < count; name++)
        genes[name * GENE + G_HOME] =
            128 * (up_to[bin[name]] + up_to[bin[name] + 1]) * window->round->cranes / count - 128;
}

static void choose_scale(Cutter *cutter)
{
    const Window *window = &cutter->window;
    const i64 spots = window->high_spot - window->low_spot + 1;
    /* Times of a chain that has gone astray must fit too. */
    const i64 longest = larger(window->to - window->from, smaller(larger(journey(window->table.block.rail, spots), window->longest_setup), NEVER / 64) * 16);
    const int shift = SHEET_TIME_BITS - 64 + leading_zeros(longest | 1);
    cutter->scale = shift < 0 ? 1.0 / (double)(1LL << -shift) : (double)(1LL << shift);
    /* Without travel, spots need only keep their order, and their gaps are too small to count. */
    const double in_order = spots < SHEET_END >> 12 ? 16 : (double)(SHEET_END >> 8) / spots;
    cutter->spot_scale = has_travel(window->table.block.rail) ? cutter->scale : in_order;
}

/* Where each crane comes from, and with no tail near, where it goes on to. */
static void write_ends(const Cutter *cutter, i32 *sheet)
{
    const Window *window = &cutter->window;
    const Block *block = &window->table.block;
    const i64 first_start = window->table.start[window->members[0]];
    for (int c = 0; c < window->round->cranes; c++) {
        const int crane = window->low_crane + c;
        const Placed *last = NULL, *next = NULL;
        for (const Placed *other = window->obstacles; other < window->obstacles + window->obstacle_count; other++) {
            if (other->crane == crane && other->index >= 0 && !last && other->start <= first_start)
                last = other;
            if (other->crane == crane && other->index >= 0 && other->start > first_start)
                next = other;
        }
        const i64 from = (last ? last->task.to_spot : block->first_spot[crane]) + crane * block->spacing;
        sheet[FROM_SPOTS + c] = last || has_stand(block, crane) ? sheet_spot(cutter, from, c) : LONG_AGO;
        i32 *tail = sheet + SHEET_HEAD + (window->round->genes + c) * GENE;
        if (next && tail[G_CRANE] == NO_CRANE) {
            tail[G_CRANE] = c;
            tail[G_SPOT] = tail[G_TO_SPOT] = sheet_spot(cutter, position_of(block, next->index), c);
        }
    }
}

static void write_sheet(Cutter *cutter, i32 *sheet)
{
    const Window *window = &cutter->window;
    const Round *round = window->round;
    const Block *block = &window->table.block;
    const Aim *aim = window->aim;
    choose_scale(cutter);
    const i32 size = span_size(round->features);
    double dearest = 1;
    for (int name = 0; name < window->listed; name++) {
        i32 *gene = sheet + SHEET_HEAD + name * GENE, *spans = sheet + spans_at(round) + name * round->cranes * size;
        gene[G_NAME] = name;
        for (int c = 0; c < round->cranes; c++)
            spans[c * size + EARLIEST] = -1;
        if (window->members[name] < 0) {
            write_filler(gene);
            continue;
        }
        write_gene(cutter, name, gene, spans);
        const i32 task = window->members[name];
        const double own = wait_price_at(window, task, (double)window->table.start[task]) + aim->steering[task].late_price;
        const double price = (aim->has_delays * own + credit_of(window, name)) / aim->weight;
        dearest = price > dearest ? price : dearest;
    }
    write_precedence(window, sheet + SHEET_HEAD);
    write_homes(window, sheet + SHEET_HEAD);
    write_ends(cutter, sheet);
    const double widest = (double)crossing_time(window);
    const double sight = window->listed <= 24 ? widest : larger(widest / 8 + block->rail.overhead, window->longest_setup);
    const double per_spot = cutter->scale / cutter->spot_scale;
    sheet[SPOT_STEP] = spot_step(cutter);
    sheet[OVERHEAD] = (i32)(block->rail.overhead * cutter->scale);
    sheet[SIGHT] = (i32)(sight * cutter->scale);
    sheet[LEAST_TOP] = sheet_time(cutter, window->others_end);
    put_real(sheet + TOP_PRICE, aim->makespan_price / aim->weight);
    put_real(sheet + WAY_PRICE, (aim->way_price + aim->travel_price / aim->weight) * per_spot);
    put_real(sheet + OVERRUN_PRICE, OVERRUN_FACTOR + dearest);
    put_real(sheet + HEAT, aim->typical * cutter->scale);
}

/* The next task on each crane. It keeps its place, and stands for all that comes after it. */
static void add_tails(const Window *window, i32 *entry)
{
    const Timetable *table = &window->table;
    const int genes = window->round->genes;
    i32 *members = entry + 1, last = members[0];
    i64 end = 0;
    for (int i = 0; i < genes && members[i] >= 0; i++) {
        last = goes_before(table, last, members[i]) ? members[i] : last;
        end = larger(end, end_of(table, members[i]));
    }
    for (int c = 0; c < window->round->cranes; c++) {
        const int crane = entry[0] + c;
        const i32 next = started_by(table, crane, table->start[last]);
        const i32 task = next < table->count[crane] ? table->list[crane][next] : -1;
        members[genes + c] = task >= 0 && table->start[task] - end < FAR_TAIL * window->aim->typical ? task : -1;
    }
}

/* Tails have no order of their own to choose, so they take that of their starts. */
static void sort_tails(const Window *window, i32 *sheet)
{
    i32 *tails = sheet + SHEET_HEAD + window->round->genes * GENE, kept[GENE];
    for (int i = 1; i < window->round->cranes; i++)
        for (i32 *gene = tails + i * GENE; gene > tails; gene -= GENE) {
            const i32 own = window->members[gene[G_NAME]], before = window->members[gene[G_NAME - GENE]];
            if (own < 0 || (before >= 0 && goes_before(&window->table, before, own)))
                break;
            memcpy(kept, gene, sizeof kept);
            memcpy(gene, gene - GENE, sizeof kept);
            memcpy(gene - GENE, kept, sizeof kept);
        }
}

int ycs_cut(const Model *model, const Plan *plan, const Round *round, const Aim *aim, i32 count, i32 *windows,
            i32 *sheets)
{
    Arena arena = {0};
    Cutter cutter = {.window = window_on(model, plan, round, aim, 0, &arena)};
    Window *window = &cutter.window;
    const Block *block = &window->table.block;
    cutter.intervals =
        arena_reserve(&arena, (size_t)block->tasks + block->cranes + block->fixed_count + 1, sizeof(Interval));
    cutter.near =
        arena_reserve(&arena, (size_t)block->tasks + block->cranes + block->fixed_count + 1, sizeof(Placed *));
    for (i32 w = 0; w < count && !arena.failed; w++) {
        i32 *entry = windows + (i64)w * (1 + window->listed), *sheet = sheets + (i64)w * sheet_size(round);
        if (!aim->drafting)
            add_tails(window, entry);
        open_window(window, entry);
        memset(sheet, 0, sheet_size(round) * sizeof(i32));
        write_sheet(&cutter, sheet);
        sort_tails(window, sheet);
        mark_members(window, 0);
    }
    return arena_free(&arena);
}
