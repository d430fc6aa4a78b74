/* What the evaluator does for the loop in pairs.c: it joins the numbers of two groups into lanes of 16 bits. */

typedef struct {
    AdvancePair *advance; /* or NULL */
    i32 *moves, *due;     /* in a yard. One record has all of a move but its due time, so one load a lane fetches it. */
    ShortTables *tables;  /* for real cranes */
} Pairing;

#if HALVES > 1
/* Beside RELEASE, each with two numbers of 16 bits. */
enum { POSITIONS, PICK_AND_DROP, LENGTH_AND_ABLE = 3 };

static Pairing pairing_for(const Block *block, const Terms *terms, Arena *arena)
{
    Pairing pairing = {.advance = ENTRY(advance_for_pair)(terms)};
    if (block->features & REAL_CRANES && (pairing.tables = arena_take(arena, 1, sizeof(ShortTables)))) {
        memset(pairing.tables, 0, sizeof(ShortTables));
        for (int c = 0; c < block->cranes; c++)
            pairing.tables->slowness[c] = (short)block->slowness[c];
        for (int i = 0; block->kinds <= MOST_SHORT_KINDS && i < (block->kinds + 1) * block->kinds; i++)
            pairing.tables->setups[i] = (short)block->setups[i];
    }
    if (!pairing.advance || !(block->features & YARD))
        return pairing;
    pairing.moves = arena_take(arena, RECORD * block->tasks, sizeof(i32));
    pairing.due = arena_take(arena, block->tasks, sizeof(i32));
    for (i32 task = 0; !arena->failed && task < block->tasks; task++) {
        const i32 *record = block->records + RECORD * task, *extra = block->extras + RECORD * task;
        i32 *move = pairing.moves + RECORD * task;
        move[POSITIONS] = record[POSITION] | extra[TO_POSITION] << 16;
        move[PICK_AND_DROP] = extra[PICK] | extra[DROP] << 16;
        move[LENGTH_AND_ABLE] = record[LENGTH] | extra[ABLE] << 16;
        move[RELEASE] = record[RELEASE];
        pairing.due[task] = record[DUE];
    }
    return pairing;
}

INLINE void reset_pair(const Block *block, Group *pair)
{
    for (int c = 0; c < block->cranes; c++) {
        const unit free = block->first_free[c] + block->reach;
        pair->state.spot[c] = pair->state.pick_spot[c] = splat((u16)block->first_spot[c] * 0x10001u);
        pair->state.free[c] = pair->state.pick_end[c] = splat(free > 0 ? free * 0x10001 : 0);
        pair->state.kind[c] = splat(NO_KIND(block) * 0x10001);
    }
}

INLINE void read_standing_tasks(const Block *block, Group *restrict pair, int count)
{
    for (int i = 0; i < count; i++) {
        lane records[2][RECORD];
        UNROLL for (int half = 0; half < 2; half++) {
            read_records(block->records, pair[half].task[i].each, records[half]);
            pair[half].arrival[i].all = records[half][RELEASE];
            pair[half].due[i].all = records[half][DUE];
        }
        pair->position[i].all = records[0][POSITION] | records[1][POSITION] << 16;
        pair->length[i].all = records[0][LENGTH] | records[1][LENGTH] << 16;
    }
    for (int i = 0; block->features & HAS_SETUPS && i < count; i++)
        pair->kind[i].all = kinds_of(block, pair[0].task[i].each) | kinds_of(block, pair[1].task[i].each) << 16;
}

/* The two numbers of one word of each group's records. A drop's position may be below 0. */
INLINE void unpack(lane moves[2][RECORD], int word, Lanes *low, Lanes *high)
{
    low->all = (moves[0][word] & 0xFFFF) | moves[1][word] << 16;
    high->all = (moves[0][word] >> 16 & 0xFFFF) | (moves[1][word] & ~0xFFFF);
}

INLINE void read_moves(const Block *block, const Pairing *pairing, Group *restrict pair, int count)
{
    for (int i = 0; i < count; i++) {
        lane moves[2][RECORD];
        UNROLL for (int half = 0; half < 2; half++) {
            read_records(pairing->moves, pair[half].task[i].each, moves[half]);
            pair[half].arrival[i].all = moves[half][RELEASE];
        }
        Lanes *extra = pair->extras[i];
        unpack(moves, POSITIONS, pair->position + i, extra + TO_POSITION);
        unpack(moves, PICK_AND_DROP, extra + PICK, extra + DROP);
        unpack(moves, LENGTH_AND_ABLE, pair->length + i, extra + ABLE);
    }
    for (int i = 0; block->wanted & ~(1 << MAKESPAN | 1 << WAITING) && i < count; i++) /* those ask for no due time */
        UNROLL for (int half = 0; half < 2; half++)
            pair[half].due[i].all = look_up(pairing->due, pair[half].task[i].each);
}

/* `bare` if the block is, and no start is to be written. */
static void advance_in_pair(const Block *block, const Terms *terms, const Pairing *pairing, Group *restrict pair,
                            int count, int bare)
{
    if (pairing->moves)
        read_moves(block, pairing, pair, count);
    else if (!bare)
        read_standing_tasks(block, pair, count);
    pairing->advance(terms, pair, count, bare ? block->length : NULL, pairing->tables);
}
#else
#define pairing_for(...) ((Pairing){0})
#define reset_pair(...) ((void)0)
#define advance_in_pair(...) ((void)0)
#endif
