/* How tours would end if tasks could be split at will: each crane in turn takes all that it can, from the top. */
#include "kernels.h"
#include "support/beam.h"
#include "makespan/tour.h"

#define REMEMBERED 4096
#define CRANES_IN_DETAIL 3 /* behind so many, little counts but how much work is left */

typedef struct {
    u64 mark;
    i64 spare;
} Memory;

typedef struct {
    Apportioning aim;
    i32 slot_count;
    Slot *slots;
    Berth *berths; /* by crane and slot */
    Cell *cells;   /* of the state in hand */
    i32 low, high; /* below these slots no state has changed anything, and above them none has work left */
    Cell *trial;
    i32 spoilt; /* below this slot `trial` is as it began */
    Memory *memory;
    i64 steps;
} Stretch;

typedef struct {
    i64 spare;       /* of the hindmost crane */
    i64 added;       /* to the work of the crane in hand */
    double pressure; /* the sum of the times for which it keeps the next crane out of the slots */
} Outlook;

INLINE const Berth *berths_of(const Stretch *stretch, int k)
{
    return stretch->berths + (size_t)k * stretch->slot_count;
}

/* How much of a slot's work goes on each leg: first into time that the crane would wait, then where it costs least. */
INLINE void share_out(const Apportioning *aim, const Tour *tour, const i64 *from, i64 left, int must, i64 *work)
{
    int leg = aim->usual_leg;
    work[OUT] = work[BACK] = 0;
    if (aim->turns) {
        const i64 idle = idle_from(tour, leg, from[leg]), other_idle = idle_from(tour, !leg, from[!leg]);
        work[leg] = smaller(left, larger(0, idle));
        work[!leg] = smaller(left - work[leg], larger(0, other_idle));
        leg = work[!leg] - other_idle < work[leg] - idle ? !leg : leg;
    }
    left -= work[!leg];
    work[leg] = must ? left : larger(0, smaller(left, room_from(tour, aim->target, leg, from[leg])));
}

/* The hindmost crane must take all, in time or not. Returns the last slot seen. */
INLINE i32 fill(const Stretch *stretch, int k, Tour *tour, i32 slot)
{
    const i64 target = stretch->aim.target;
    for (; slot >= 0; slot--) {
        const Berth *berth = berths_of(stretch, k) + slot;
        Cell *cell = stretch->trial + slot;
        if (!cell->left || (k && !berth->reached))
            continue;
        Tour own = turning_by(*tour, berth, cell);
        const i64 from[LEGS] = {floor_at(berth, cell, OUT), floor_at(berth, cell, BACK)};
        i64 work[LEGS];
        share_out(&stretch->aim, &own, from, cell->left, !k, work);
        for (int leg = 0; leg < LEGS; leg++)
            if (work[leg] && (!k || spare_of(&own, target) >= 0)) {
                take(&own, leg, from[leg], work[leg]);
                cell->taken[leg] += work[leg];
                cell->left -= work[leg];
                *tour = own;
            }
        if (cell->left && tour->turn != NO_LEVEL && room_from(&own, target, OUT, berth->least[OUT]) <= 0
            && room_from(&own, target, BACK, berth->least[BACK]) <= 0)
            return slot;
    }
    return 0;
}

static double pressure_on(const Stretch *stretch, int k, i32 high)
{
    double pressure = 0;
    for (i32 slot = stretch->spoilt; slot <= high; slot++)
        for (int leg = 0; leg < LEGS; leg++) {
            const Cell *cell = stretch->trial + slot;
            const double time = (double)(cell->floor[leg] + berths_of(stretch, k)[slot].spot);
            if (cell->left && cell->floor[leg] > NO_LEVEL)
                pressure += leg == stretch->aim.usual_leg ? time : 2 * time;
        }
    return pressure;
}

/* Crane k goes on with its tour from `slot`, and `left` is all the work that is still open. */
static Outlook outlook_of(Stretch *stretch, int k, Tour tour, i32 slot, i64 left)
{
    const i32 from = smaller(stretch->spoilt, stretch->low);
    memcpy(stretch->trial + from, stretch->cells + from, (stretch->high + 1 - from) * sizeof(Cell));
    stretch->spoilt = stretch->low;
    Outlook outlook = {0};
    u64 marks[MAX_CRANES];
    int unknown = 0;
    for (i32 high = stretch->high, seen = 1;; k--, seen++, slot = high, tour = no_tour()) {
        const i64 before = work_of(&tour);
        const i32 top = high;
        stretch->spoilt = smaller(stretch->spoilt, fill(stretch, k, &tour, slot));
        stretch->steps += high - stretch->spoilt + 4;
        left -= work_of(&tour) - before;
        outlook.added = seen == 1 ? work_of(&tour) - before : outlook.added;
        outlook.spare = spare_of(&tour, stretch->aim.target);
        if (!k)
            break;
        while (high && !stretch->trial[high].left)
            high--;
        if (seen >= CRANES_IN_DETAIL) {
            const u64 mark = scramble(hash_more(hash_more(k, high), left)) | 1ULL << 63;
            if (stretch->memory[mark % REMEMBERED].mark == mark) {
                outlook.spare = stretch->memory[mark % REMEMBERED].spare;
                break;
            }
            marks[unknown++] = mark;
        }
        stretch->spoilt = stretch->slots[stretch->spoilt].first_pusher;
        pass_floors_on(stretch->slots, berths_of(stretch, k), stretch->trial, stretch->spoilt, top);
        outlook.pressure = seen == 1 ? pressure_on(stretch, k - 1, high) : outlook.pressure;
    }
    while (unknown--)
        stretch->memory[marks[unknown] % REMEMBERED] = (Memory){marks[unknown], outlook.spare};
    return outlook;
}
