/* Scoring rules on a processor. setup.py compiles it once for each instruction set, whose vectors hold a zone's places. */
#include "kernels.h"
#undef VECTOR_BYTES
#include "rule/single.h"

#include "shift/scored.h"

int ENTRY(play_scored)(const Model *model, const Scoring *scoring)
{
    const Terms *terms = &model->terms;
    const Block block = block_in(model);
    Arena arena = {0};
    Cell *cells = arena_take(&arena, shift_cells(terms, 0, 0, 0), sizeof(Cell));
    char *memory = arena_take_aligned(&arena, day_bytes(terms, scoring->stacked));
    for (i64 row = 0; !arena.failed && row < scoring->play.rows; row++) {
        Day day;
        open_day(&day, terms, &block, scoring, row, cells, memory);
        begin_day(&day);
        while (take_moment(&day))
            ;
        write_tally(terms, &day.shift.tally, scoring->play.record.tallies + row * MEASURES, 1);
    }
    return arena_free(&arena);
}
