/* Charging for a tile that has been decoded. */

INLINE void charge_gene(const Block *block, int weighted, int wanted, const Group *group, int i, Tally *restrict tally)
{
    Tariff tariff = tariff_of(block, group->task + i, group->arrival[i].all, group->due[i].all);
    tariff.weight = weighted ? group->weight[i].all : tariff.weight;
    const lane wait = group->start[i].all - tariff.arrival;
    const Service service = {group->crane[i].all, wait, group->end[i].all, group->way[i].all};
    charge(block, wanted, tally, above(splat(1), splat(0)), tariff, service);
}

/* The sums of two groups take turns, since each has to wait for its last. */
INLINE void charge_tile_with(Block block, int weighted, int wanted, const Group *groups, int halves, int count,
                             Tally *restrict tallies)
{
    block.features &= HAS_DEADLINES;
    for (int i = 0; i < count; i++) {
        charge_gene(&block, weighted, wanted, groups, i, tallies);
        if (HALVES > 1 && halves > 1)
            charge_gene(&block, weighted, wanted, groups + 1, i, tallies + 1);
    }
}

/* One measure at a time, so that each loop is compiled for its own. The decoder has kept the makespan. */
static void charge_tile(const Block *block, Group *groups, int halves, int count, Tally *restrict tallies)
{
    const int weighted = block->features & (HAS_WEIGHTS | HAS_WAITED);
    for (Group *group = groups; weighted && group < groups + halves; group++)
        for (int i = 0; i < count; i++) {
            const Tariff tariff = tariff_of(block, group->task + i, group->arrival[i].all, splat(0));
            group->weight[i].all = tariff.weight;
            group->arrival[i].all = tariff.arrival;
        }
#define CHARGE_TILE(name, how, in, amount, factor)                                        \
    if (name != MAKESPAN && block->wanted >> name & 1)                                    \
        weighted ? charge_tile_with(*block, 1, 1 << name, groups, halves, count, tallies) \
                 : charge_tile_with(*block, 0, 1 << name, groups, halves, count, tallies);
    EACH_MEASURE(CHARGE_TILE)
}
