/* What the bindings tell Python of the kernels' constants and layouts. Nothing else includes this. */
#define YCS_BINDINGS
#include "kernels.h"

typedef struct {
    const char *name, *text;
    i64 value;
} Named;

#define N(name) {#name, 0, name}
static const Named CONSTANTS[] = {
    N(MAX_CRANES), N(WRONG_ROW), N(MEASURES), N(PLAIN_KIND), N(USUAL_KIND), N(YARD_KIND), N(DEFERRAL_COLUMNS),
    N(PLAIN), N(BARE), N(YARD), N(HAS_MOVES), N(HAS_READY), N(HAS_RAIL), N(HAS_WAITED), N(HAS_WEIGHTS),
    N(HAS_PRECEDENCE), N(TIMED_PRECEDENCE), N(IN_CHAINS), N(HAS_DEADLINES), N(SHORT), N(MOST_RANKED),
    N(HAS_OVERHEAD), N(HAS_FACTORS), N(HAS_SETUPS), N(REAL_CRANES), N(WITH_REAL_CRANES), N(MOST_SHORT_KINDS),
    N(RECORD), N(LENGTH), N(POSITION), N(RELEASE), N(DUE), N(TO_POSITION), N(PICK), N(DROP), N(ABLE),
    N(FIXED_CRANE), N(FIXED_START), N(FIXED_END), N(FIXED_SPOT), N(BELOW), N(OWN), N(ABOVE), N(ZONE),
    N(DECODER_VIEW), N(RULE_VIEW), N(DAY_TILE), N(KEY_BITS), N(WRONG_TALLY), N(FIRST_COME), N(NEAREST_FIRST),
    N(DOUBLE_KEYS), N(FLOAT_KEYS), N(SHORT_KEYS), N(ORDERS), N(OFFERED), N(OBSERVED), N(MOST_SEEN), N(NO_ACTION),
    N(NEW_DAY), N(FUTURES), N(OUTLOOKS), N(TAIL_POINTS), N(WITH_MOVES), N(WITH_PRECEDENCE), N(WITH_TRAVEL),
    N(SIDES), N(PLACES), N(NUMBER), N(RULE_FEATURES), N(NAME_SHIFT), N(ROUNDS), N(BEST_BOUND), N(PRICES), {0}};

#define MEASURE(name, how, in, amount, factor) N(name),
static const Named MEASURE_NAMES[] = {EACH_MEASURE(MEASURE) {0}};

#define S(name) {#name, name##_text, sizeof(name)}
static const Named STRUCTS[] = {S(Terms), S(Round), S(Chain), S(Aim), S(Steering), S(Apportioning), S(RoutedTask),
                                S(Coming), S(Working), S(Stood), S(Prospect), S(Surveyed), S(Scales), {0}};

/* The parts of an array, with their lengths. Returns how many there are. */
enum { MOST_PARTS = 16 };
#define LIST_PART(type, name, length) parts[count++] = (Named){#name, 0, length};
#define LIST_ARRAY(name, EACH_PART) if (!strcmp(array, name)) { EACH_PART(LIST_PART) }

static int list_parts(const char *array, const Terms *terms, Named *parts)
{
    int count = 0;
    LIST_ARRAY("table", EACH_TABLE_PART)
    LIST_ARRAY("links", EACH_LINKS_PART)
    LIST_ARRAY("guide", EACH_GUIDE_PART)
    return count;
}
