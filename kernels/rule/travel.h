/* How long a journey takes. No other file reads `moving`.

   A position is a slot times the travel time, so a distance is also a time. A stop's spot is its position less the
   spacing of the cranes below its own: cranes keep apart exactly if their spots keep their order. */
#ifndef YCS_TRAVEL_H
#define YCS_TRAVEL_H

#include "lanes/lanes.h"

typedef struct {
    unit moving; /* all ones; or 0 without travel, which masks every journey away */
    unit clear;  /* the largest overlap of spots that is no conflict: 0 with spacing, and otherwise -1 */
    int stops;   /* whether `overhead` counts. Where the compiler knows that it does not, it costs nothing. */
    lane overhead;
} Rail;

INLINE int has_travel(Rail rail) { return rail.moving != 0; }
INLINE int has_overhead(Rail rail) { return IS_REAL && rail.stops; }

/* The rail on which spots may overlap by so much more. */
INLINE Rail widened(Rail rail, unit more)
{
    rail.clear += more;
    return rail;
}

/* When a crane that never stops passes a spot. Only kernels that need journeys to add up ask this. */
INLINE unit passing_time(Rail rail, unit spot) { return spot & rail.moving; }
INLINE lane passing_times(Rail rail, lane spots) { return spots & rail.moving; }

/* Over so many positions. A distance below 0 is one that the crane has already covered, and gives that time back. */
INLINE lane journey(Rail rail, lane distance)
{
    const lane cruise = passing_times(rail, distance);
    return has_overhead(rail) ? cruise + add_bits_if(above(distance, splat(0)), splat(0), rail.overhead) : cruise;
}

/* From one spot to another. Of two stops that conflict, one ends at least this long before the other starts. */
INLINE lane gap(Rail rail, lane other_spot, lane spot) { return journey(rail, magnitude(other_spot - spot)); }

#endif
