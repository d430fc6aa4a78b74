/* The crossover of the default search. A proposal for a window is timed exactly, against the schedule as it is by now.
   Where the two differ, they fall into parts that do not touch each other, and each part is taken from the better. */
#include "windows/window.h"

#define MOST_MEMBERS (MOST_GRAFTED + MOST_WINDOW_CRANES)
#define KEPT_PART (-1)

/* Counted from the present schedule. All but the first are in order of importance. */
typedef struct {
    i64 exact;      /* the objective's value */
    double value;   /* with the tails' credit */
    double steered; /* if the aim breaks ties by its steering */
    double roaming; /* empty travel and later starts */
} Score;

typedef struct {
    Window window;
    Placed present[MOST_MEMBERS], proposed[MOST_MEMBERS]; /* by gene */
    int part[MOST_MEMBERS];                                /* by gene: another of its part, or KEPT_PART */
    char spoilt[MOST_MEMBERS], taken[MOST_MEMBERS];
    const Placed **by_start; /* both kinds of gene, and the obstacles on the window's cranes */
    i32 by_start_count;
    Tally outside;     /* the largest measures, of all tasks but the members */
    i64 present_value; /* of the window as it is, on the scale of `score_of` */
} Grafter;

/* The first start from `start` on that no obstacle forbids. */
static i64 fit(const Window *window, Task task, int crane, i64 start)
{
    for (i64 before = -1; before < start && start <= window->to;) {
        before = start;
        for (i32 k = window->obstacle_count; k--;) {
            if (!is_near(window, window->obstacles + k, start, start + task.length))
                continue;
            const Interval interval = forbidden_by(&window->table.block, window->obstacles + k, task, crane);
            start = holds(interval, start) ? interval.to : start;
        }
    }
    return start;
}

/* Returns 0 if the proposal names a gene twice or not at all, or breaks precedence, or a crane cannot do its task. */
static int time_proposal(Grafter *grafter, const i32 *proposal, int low_crane)
{
    const Window *window = &grafter->window;
    const Block *block = &window->table.block;
    const Placed *earlier[MOST_MEMBERS];
    i64 top[MOST_MEMBERS]; /* the latest end up to each of them */
    const i64 widest = crossing_time(window);
    char named[MOST_MEMBERS] = {0};
    for (int i = 0, count = 0; i < window->listed; i++) {
        const u32 gene = (u32)proposal[i] >> NAME_SHIFT;
        const int crane = low_crane + (proposal[i] & ((1 << NAME_SHIFT) - 1));
        if (gene >= (u32)window->listed || named[gene]++)
            return 0;
        const i32 index = window->members[gene];
        if (index < 0)
            continue;
        if (crane > window->high_crane || !can_do(block, index, crane))
            return 0;
        const Interval leeway = leeway_of(window, index);
        Placed own = placed_at(block, index, crane, 0);
        own.start = larger(leeway.from, ready_for(block, crane, own.task.kind));
        for (i32 k = block->predecessor_start[index]; k < block->predecessor_start[index + 1]; k++) {
            const int before = window->gene_of[block->predecessors[k]] - 1;
            if (before >= 0 && !named[before])
                return 0;
            if (before >= 0)
                own.start = after_predecessor(own.start, end_at(grafter->proposed + before));
        }
        for (int j = count; j-- && top[j] + widest > own.start;) {
            own.start = after_task(block->rail, block->features & HAS_MOVES, own.start, crane - earlier[j]->crane,
                                   trace_of(earlier[j]->task, earlier[j]->start), own.task);
            if (block->features & HAS_SETUPS && earlier[j]->crane == crane)
                own.start = after_setup(block, own.start, earlier[j]->task.kind, end_at(earlier[j]), own.task.kind);
        }
        own.start = fit(window, own.task, crane, own.start);
        grafter->spoilt[gene] = end_at(&own) > leeway.to;
        grafter->present[gene] = placed_in(&window->table, index);
        grafter->proposed[gene] = own;
        top[count] = larger(count ? top[count - 1] : 0, end_at(&own));
        earlier[count++] = grafter->proposed + gene;
    }
    return 1;
}

static int part_of(int *part, int gene)
{
    while (part[gene] != gene)
        gene = part[gene] = part[part[gene]];
    return gene;
}

INLINE void join(int *part, int a, int b) { part[part_of(part, a)] = part_of(part, b); }

/* Two genes are in one part if the proposal for one clashes with the present place of the other. Returns how many
 * differ. */
static int find_parts(Grafter *grafter, int whole)
{
    const Window *window = &grafter->window;
    const Block *block = &window->table.block;
    const Placed *present = grafter->present, *proposed = grafter->proposed;
    const i64 widest = crossing_time(window);
    int *part = grafter->part, changed[MOST_MEMBERS], count = 0;
    for (int gene = 0; gene < window->listed; gene++) {
        const int same = window->members[gene] < 0
            || (present[gene].start == proposed[gene].start && present[gene].crane == proposed[gene].crane);
        part[gene] = same ? KEPT_PART : gene;
        if (!same)
            changed[count++] = gene;
    }
    /* The latest present end up to each, and the earliest start from it on. */
    i64 top[MOST_MEMBERS], bottom[MOST_MEMBERS];
    for (int i = 0, j = count - 1; i < count; i++, j--) {
        top[i] = larger(i ? top[i - 1] : 0, end_at(present + changed[i]));
        bottom[j] = smaller(i ? bottom[j + 1] : NEVER, present[changed[j]].start);
    }
    for (int i = 0; i < count; i++) {
        const int a = changed[i];
        const Placed *own = proposed + a;
        int j = i;
        while (j && top[j - 1] + widest > own->start)
            j--;
        for (; j < count && bottom[j] < end_at(own) + widest; j++)
            if (holds(forbidden_by(block, present + changed[j], own->task, own->crane), own->start))
                join(part, a, changed[j]);
        if (whole)
            join(part, a, changed[0]);
        for (i32 k = block->successor_start[own->index]; k < block->successor_start[own->index + 1]; k++) {
            const int b = window->gene_of[block->successors[k]] - 1;
            if (b >= 0 && part[b] != KEPT_PART &&
                (present[b].start < end_at(own) ||
                 proposed[b].start < end_at(present + a)))
                join(part, a, b);
        }
    }
    for (int i = 0; i < count; i++) {
        part[changed[i]] = part_of(part, changed[i]);
        grafter->spoilt[part[changed[i]]] |= grafter->spoilt[changed[i]];
    }
    return count;
}

INLINE int placed_before(const Placed *a, const Placed *b)
{
    if (a->start != b->start)
        return a->start < b->start;
    return a->task.length != b->task.length ? a->task.length < b->task.length : a->index < b->index;
}

INLINE void list_by_start(Grafter *grafter, const Placed *placed)
{
    i32 place = grafter->by_start_count++;
    for (; place && placed_before(placed, grafter->by_start[place - 1]); place--)
        grafter->by_start[place] = grafter->by_start[place - 1];
    grafter->by_start[place] = placed;
}

/* Those before the members apart from the others, since sorting by insertion is quick only for what comes in order. */
static void list_outsiders(Grafter *grafter, int early)
{
    const Window *window = &grafter->window;
    const i64 first = window->table.start[window->members[0]];
    for (const Placed *other = window->obstacles + window->obstacle_count; other-- > window->obstacles;)
        if (other->index >= 0 && other->crane >= window->low_crane && other->crane <= window->high_crane
            && (other->start <= first) == early)
            list_by_start(grafter, other);
}

static Tally largest_outside(const Window *window)
{
    const Block *block = &window->table.block;
    const int wanted = block->wanted & LARGEST_MEASURES & ~(1 << MAKESPAN); /* the window knows that one */
    Tally tally = no_tally();
    tally.of[MAKESPAN][0] = window->others_end;
    for (i32 task = 0; wanted && task < block->tasks; task++) {
        const Placed own = placed_in(&window->table, task);
        charge_placed(block, window->gene_of[task] ? 0 : wanted, &tally, &own, 0);
    }
    return tally;
}

INLINE double steered_cost(const Window *window, const Placed *placed)
{
    const Steering *steering = window->aim->steering + placed->index;
    const double wait = (double)(placed->start - tariff_for(&window->table.block, placed->index).arrival);
    return (steering->wait_price + steering->square_price * wait) * wait
        + steering->late_price * (double)beyond(end_at(placed), steering->due);
}

/* Of the window with the proposal in place of the present for each gene that is `taken`; at first, for none. */
static Score score_of(Grafter *grafter, int is_first)
{
    const Window *window = &grafter->window;
    const Block *block = &window->table.block;
    i64 spot[MAX_CRANES], travelled = 0;
    Tally tally = grafter->outside;
    Score score = {0, 0, 0, 0};
    for (int c = window->low_crane; c <= window->high_crane; c++)
        spot[c] = has_stand(block, c) ? block->first_spot[c] : NEVER;
    for (i32 i = 0; i < grafter->by_start_count; i++) {
        const Placed *own = grafter->by_start[i];
        const int gene = window->gene_of[own->index] - 1;
        if (gene >= 0 && own != (grafter->taken[gene] ? grafter->proposed : grafter->present) + gene)
            continue;
        const i64 way = spot[own->crane] == NEVER ? 0 : magnitude(own->task.spot - spot[own->crane]);
        travelled += way;
        spot[own->crane] = own->task.to_spot;
        charge_placed(block, block->wanted, &tally, own, way);
        if (gene < 0 || !grafter->taken[gene])
            continue;
        const Placed *present = grafter->present + gene;
        score.value += credit_of(window, gene) * (double)(end_at(own) - end_at(present));
        score.steered += window->aim->breaks_ties ? steered_cost(window, own) - steered_cost(window, present) : 0;
        score.roaming += (double)(end_at(own) - end_at(present));
    }
    const i64 value = value_of(window->table.terms, &tally, 0);
    grafter->present_value = is_first ? value : grafter->present_value;
    score.exact = value - grafter->present_value;
    score.value += (double)score.exact;
    /* Where starts have a price of their own, or would all be alike, it is travel that tells schedules apart. */
    const double per_position = has_travel(block->rail) ? 1 : (double)window->aim->typical / 16;
    score.roaming +=
        (double)travelled * per_position * (window->aim->way_price > 0 ? window->aim->way_price / window->aim->start_price : 1);
    return score;
}

INLINE int is_no_worse(Score a, Score b)
{
    return a.value != b.value       ? a.value < b.value
           : a.steered != b.steered ? a.steered < b.steered
                                    : a.roaming <= b.roaming;
}

/* Returns by how much they change the value. */
static i64 take_gains(Grafter *grafter)
{
    const Window *window = &grafter->window;
    grafter->by_start_count = 0;
    list_outsiders(grafter, 1);
    memset(grafter->taken, 0, window->listed);
    for (int gene = 0; gene < window->listed; gene++) {
        if (window->members[gene] >= 0)
            list_by_start(grafter, grafter->present + gene);
        if (grafter->part[gene] != KEPT_PART)
            list_by_start(grafter, grafter->proposed + gene);
    }
    list_outsiders(grafter, 0);
    grafter->outside = largest_outside(window);
    Score best = score_of(grafter, 1);
    for (int part = 0; part < window->listed; part++) {
        if (grafter->part[part] != part || grafter->spoilt[part])
            continue;
        for (int gene = 0; gene < window->listed; gene++)
            grafter->taken[gene] |= grafter->part[gene] == part;
        const Score score = score_of(grafter, 0);
        if (is_no_worse(score, best))
            best = score;
        else
            for (int gene = 0; gene < window->listed; gene++)
                grafter->taken[gene] &= grafter->part[gene] != part;
    }
    return best.exact;
}

/* Put what was taken into the timetable. In each list, only the stretch that the window covers changes. */
static void carry_out(Grafter *grafter)
{
    Window *window = &grafter->window;
    Timetable *table = &window->table;
    i32 first[MAX_CRANES], beyond[MAX_CRANES];
    for (int c = window->low_crane; c <= window->high_crane; c++) {
        first[c] = started_by(table, c, window->from - 1);
        beyond[c] = started_by(table, c, window->to);
    }
    i32 count = 0, grown[MAX_CRANES] = {0};
    for (i32 i = 0; i < grafter->by_start_count; i++) {
        const Placed *own = grafter->by_start[i];
        const int gene = window->gene_of[own->index] - 1;
        if (gene < 0 ? own->start >= window->from && own->start <= window->to
                     : own == (grafter->taken[gene] ? grafter->proposed : grafter->present) + gene) {
            grafter->by_start[count++] = own;
            grown[own->crane]++;
        }
    }
    for (int c = window->low_crane; c <= window->high_crane; c++) {
        const i32 rest = table->count[c] - beyond[c];
        if (first[c] + grown[c] != beyond[c])
            memmove(table->list[c] + first[c] + grown[c], table->list[c] + beyond[c], rest * sizeof(i32));
        table->count[c] = first[c] + grown[c] + rest;
    }
    for (i32 i = 0; i < count; i++) {
        const Placed *own = grafter->by_start[i];
        table->list[own->crane][first[own->crane]++] = own->index;
        table->crane[own->index] = own->crane;
        table->start[own->index] = own->start;
        note_spots(table, own->index);
    }
}

int ycs_graft(const Model *model, Plan *plan, const Round *round, const Aim *aim, const i32 *windows, i32 count,
              const Chain *chains, const i32 *proposals)
{
    Arena arena = {0};
    Grafter *grafter = arena_take(&arena, 1, sizeof(Grafter));
    if (!grafter)
        return arena_free(&arena);
    Window *window = &grafter->window;
    *window = window_on(model, plan, round, aim, 1, &arena);
    const Block *block = &window->table.block;
    grafter->by_start = arena_reserve(&arena, (size_t)block->tasks + MOST_MEMBERS, sizeof(Placed *));
    for (i32 chain = 0; chain < count && !arena.failed; chain++) {
        const i32 *entry = windows + (i64)chains[chain].window * (1 + window->listed);
        open_window(window, entry);
        if (time_proposal(grafter, proposals + (i64)chain * window->listed, entry[0])
            && find_parts(grafter, chains[chain].whole)) {
            const i64 before = WITH_ASSERTS ? value_in(&window->table) : 0, change = take_gains(grafter);
            if (memchr(grafter->taken, 1, (u16)window->listed))
                carry_out(grafter);
            ASSERT_SAME_COST(before + change, value_in(&window->table));
        }
        mark_members(window, 0);
    }
    for (i32 c = 0, *out = plan->order; !arena.failed && c < block->cranes; out += window->table.count[c++])
        memcpy(out, window->table.list[c], window->table.count[c] * sizeof(i32));
    return arena_free(&arena);
}
