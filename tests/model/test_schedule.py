import pickle

import numpy as np
from hypothesis import given, settings

import ycs_fast as ycs

from ..support.blocks import OBJECTIVES, blocks, random_rows


def small():
    return ycs.Schedule(ycs.Instance([30, 50, 20], 2), [0, 1, 1], [0, 20, 0])


def test_the_papers_matrices():
    assert small().x.tolist() == [[1, 0], [0, 1], [0, 1]]
    assert small().y.tolist() == [[0, 0, 0], [0, 0, 0], [0, 1, 0]]


def test_it_prints_like_the_papers_table_7():
    assert str(small()).splitlines() == [
        "Slot  Crane 1  Crane 2  Start  Completion time",
        "   1     *                  0               30",
        "   2              *        20               70",
        "   3              *         0               20",
    ]


def test_it_survives_pickling():
    assert pickle.loads(pickle.dumps(small())) == small()


def test_objectives():
    block = ycs.Instance([4, 6], 1, release=[1, 0], due=[20, 7], weights=[2, 3])
    assert [ycs.decode(block, [0, 1]).value(objective) for objective in OBJECTIVES] == [11, 15, 12]


@given(blocks(most_cranes=8, yard=["allowed", "breaks"]))
def test_its_order_and_cranes_decode_to_a_schedule_that_is_no_worse(drawn):
    block, rng = drawn
    schedule = ycs.decode(block, *(part[0] for part in random_rows(rng, block, 1)))
    assert (ycs.decode(block, schedule.order, schedule.crane).start <= schedule.start).all()


@settings(max_examples=4 * settings().max_examples)
@given(blocks(most_tasks=25, most_cranes=6, units=(1,)))
def test_paths_keep_their_distance_and_their_speed_and_stand_at_each_stop_and_break(drawn):
    block, rng = drawn
    schedule = ycs.decode(block, *(part[0] for part in random_rows(rng, block, 1)))
    if rng.integers(2):
        schedule = ycs.evolve(block, objective="waiting", generations=1).schedule
    paths = schedule.paths()
    times = np.arange(0.0123, paths[0][-1, 0], 0.25)
    places = np.array([np.interp(times, *path.T) for path in paths])
    assert (np.diff(places, axis=0) >= block.spacing - 1e-9).all()
    for crane, path in enumerate(paths):
        waits, moves = np.diff(path, axis=0).T
        assert (waits >= np.abs(moves) * block.travel_time - 1e-9).all()
        if block.crane_start is not None:
            assert path[0].tolist() == [0, block.crane_start[crane]]
            assert np.allclose(places[crane, times < block.crane_ready[crane]], block.crane_start[crane])
        if block.rail:
            assert block.rail[0] - 1e-9 <= path[:, 1].min() <= path[:, 1].max() <= block.rail[1] + 1e-9
    stops = [entry for entry in block.breaks or () if len(entry) == 4]
    for task, (crane, start, end) in enumerate(zip(schedule.crane, schedule.start, schedule.end, strict=True)):
        slot, last = block.slots[task], (block.slots if block.to_slots is None else block.to_slots)[task]
        pick = block.durations[task] / 2 if block.pick_durations is None else block.pick_durations[task]
        pick, drop = block.crane_factors[crane] * np.array([pick, block.durations[task] - pick])
        stops += [(crane, start, start + pick, slot), (crane, end - drop, end, last)]
    for crane, start, end, slot in stops:
        assert np.allclose(places[crane, (start < times) & (times < end)], slot)
