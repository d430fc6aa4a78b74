import numpy as np
import pytest

import ycs_fast as ycs
from bench.hard_blocks import clusters, random_clusters


def waiting_under_each_rule(block, objective="waiting"):
    days = ycs.Days.sample(block, 1)
    played = [ycs.simulate(block, rule, days, objective=objective).values[0] for rule in ("fcfs", "nearest")]
    return [ycs.evolve(block, objective=objective, method="population", generations=0).baseline, *played]


@pytest.mark.parametrize("bays", [[10, 11, 12, 50, 51], *map(random_clusters, range(3))])
def test_one_crane_more_does_not_make_a_rule_of_thumb_worse(bays):
    waiting = np.array([waiting_under_each_rule(clusters(bays, cranes, 1)) for cranes in range(1, 8)])
    assert (waiting[1:] <= 1.25 * waiting[:-1]).all() and (waiting[-1] < waiting[0] / 20).all()


@pytest.mark.parametrize(("kind", "tasks", "cranes"), [("trucks", 3000, 16), ("hall", 400, 4), ("twin", 400, 2)])
def test_the_baseline_is_about_as_good_as_first_come_first_served_on_a_real_day(kind, tasks, cranes):
    baseline, played, _ = waiting_under_each_rule(ycs.generate(tasks, cranes, kind=kind))
    assert baseline < 1.15 * played
