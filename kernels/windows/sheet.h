/* A window as the annealer reads it: a sheet of 32-bit numbers, some of them the bits of floats.

   All that lies outside the window has been boiled down to the spans in which each task may start on each crane.
   Times and spots are rounded to fit. That is safe, since whatever comes of a sheet is timed again exactly. */
#ifndef YCS_SHEET_H
#define YCS_SHEET_H

#include "support/shared.h"

#define MOST_GENES 8192 /* of a draft; a window that is grafted or annealed has at most: */
#define MOST_GRAFTED 512
#define MOST_ANNEALED 128
#define MOST_WINDOW_CRANES 12
#define MOST_HOLES 3
#define WIDEST_LOOKAHEAD (1 << 14)
#define SHEET_TIME_BITS 27
#define LONG_AGO (-(1 << 29))
#define NO_CRANE 31 /* that of a gene which only fills a sheet up */
#define BUNDLE 32   /* chains that try the same places at the same step; a multiple of any number of lanes */

enum { WITH_MOVES = 1, WITH_PRECEDENCE = 2, WITH_TRAVEL = 4, WITH_REAL_CRANES = 8, MIXES = 16 };
#define EACH_MIX_OF_FEATURES(DO) DO(0) DO(1) DO(2) DO(3) DO(4) DO(5) DO(6) DO(7) DO(8) DO(9) DO(14) DO(15)

/* The least of those mixes that has some features. */
INLINE i32 mix_with(i32 features) { return features > 9 ? features | WITH_PRECEDENCE | WITH_TRAVEL : features; }

/* What all windows of a round share. A window has `genes` free genes, then for each crane a tail that stays last.
   `effort` is the passes of a chain, or the width of a beam. */
SHARED_STRUCT(Round,
    i32 genes, cranes, holes, features, effort, stride;
    u64 stream;
    const float *setups; /* in typical lengths, as the tables lay them out; or NULL */
    i32 kinds;
);

/* One run of annealing, or one beam, on one window. */
SHARED_STRUCT(Chain,
    i32 window, whole; /* `whole`: its proposal is taken whole or not at all */
    float dial;        /* a chain's temperature, or a beam's price on unused crane time */
);

enum { SPOT_STEP, SIGHT, LEAST_TOP, TOP_PRICE, WAY_PRICE, OVERRUN_PRICE, HEAT, OVERHEAD, FROM_SPOTS };
enum { SHEET_HEAD = FROM_SPOTS + MOST_WINDOW_CRANES };

/* A span is the earliest start, -1 on a crane that cannot do the task; the latest; and pairs that bound holes. */
enum { EARLIEST, LATEST, HOLES, SPAN = HOLES + 2 * MOST_HOLES };

/* A gene carries the span of its present crane. Its cost is a parabola in its start, and its weight for each tick late.
   Its name is its place in the sheet. It is G_LONGER on its crane than on the quickest.
   Its home is the crane, in 256ths, that would have it if the cranes shared the tasks evenly by position.
   Its turn is the time before which a beam need not look at it, and its pressure how dear crane time is around it. */
enum {
    G_NAME, G_CRANE, G_SPOT, G_LENGTH, G_LATE_FROM, G_SLOPE, G_WEIGHT, G_CURVE, G_HOME,
    G_TO_SPOT, G_PICK, G_DROP, G_BIT, G_AWAITS, G_KIND, G_LONGER, G_SPAN,
    G_TURN = G_SPAN + SPAN, G_PRESSURE, GENE = (G_PRESSURE + 4) / 4 * 4
};

/* With real cranes, each span is followed by the times that the task takes on that crane. */
enum { OWN_LENGTH = SPAN, OWN_PICK, OWN_DROP, OWN_LONGER, LONG_SPAN };
INLINE i32 span_size(i32 features) { return features & WITH_REAL_CRANES ? (i32)LONG_SPAN : (i32)SPAN; }

INLINE i32 spans_at(const Round *round) { return SHEET_HEAD + (round->genes + round->cranes) * GENE; }
INLINE i32 sheet_size(const Round *round)
{
    return spans_at(round) + (round->genes + round->cranes) * round->cranes * span_size(round->features);
}

/* A proposal lists the genes, each as its name above its crane. */
#define NAME_SHIFT 8

#endif
