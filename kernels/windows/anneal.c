/* The annealer on a processor. setup.py compiles it once for each instruction set. */
#include "kernels.h"
#include "windows/annealer.h"

typedef void Pass(Annealer *annealer, i32 bundle, const Lanes *temperature, i32 pass);

#define DEFINE_PASS(features)                                                                       \
    static void pass_##features(Annealer *annealer, i32 bundle, const Lanes *temperature, i32 pass) \
    {                                                                                               \
        take_passes(annealer, features, bundle, as_real(temperature->all), pass, pass + 1);         \
    }
#define LIST_PASS(features) [features] = pass_##features,

EACH_MIX_OF_FEATURES(DEFINE_PASS)

int ENTRY(anneal)(const Round *round, const i32 *sheets, const Chain *chains, i32 first, i32 last, const i32 *halt,
                  i32 *proposals)
{
    static Pass *const passes[] = {EACH_MIX_OF_FEATURES(LIST_PASS)};
    Arena arena = {0};
    Annealer *annealer = arena_take_aligned(&arena, sizeof(Annealer));
    for (; annealer && first < last && !READ_FLAG(halt); first += LANES) {
        const int used = last - first < LANES ? last - first : LANES;
        const Lanes temperature = {as_lane(begin_chains(annealer, round, sheets, chains, first, used))};
        for (i32 pass = 0; pass < round->effort && !READ_FLAG(halt); pass++)
            passes[round->features](annealer, first / BUNDLE, &temperature, pass);
        write_proposals(annealer, used, proposals + (i64)first * (round->genes + round->cranes));
    }
    return arena_free(&arena);
}
