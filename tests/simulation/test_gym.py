import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given, strategies as st

import ycs_fast as ycs
from ycs_fast.model.check import impossibilities

from ..support.blocks import ALL_OBJECTIVES, blocks

NAME, TRUCKS = "ycs_fast.gym:ycs_fast/Yard-v0", ycs.generate(30, 3, kind="trucks")
OPTIONS = {"instance": TRUCKS, "arrival_error": 200, "duration_spread": 0.3, "no_shows": 0.1}


def test_it_passes_the_checker():
    check_env(gymnasium.make(NAME, **OPTIONS).unwrapped)


@given(blocks(30, 8), st.sampled_from(ALL_OBJECTIVES))
def test_any_agent_plays_a_feasible_day_whose_value_the_rewards_add_up_to(drawn, objective):
    block, rng = drawn
    env = gymnasium.make(
        NAME, instance=block, objective=objective, arrival_error=float(block.durations.mean()), duration_spread=0.4
    )
    (observation, info), total, over = env.reset(seed=1), 0, False
    while not over:
        assert info["action_mask"][0] and env.observation_space.contains(observation)
        observation, reward, over, _, info = env.step(rng.choice(np.flatnonzero(info["action_mask"])))
        total += reward
    day = env.unwrapped.schedule()
    assert (day.instance.tasks, impossibilities(day.instance, day.crane, day.start)) == (block.tasks, [])
    if block.travel_time or day.instance.durations.all() or "travel" not in objective:
        assert -total == pytest.approx(day.value(objective))


def test_a_vector_starts_each_yard_anew_and_can_be_pickled_in_mid_day():
    env, rng = gymnasium.make_vec(NAME, 5, **OPTIONS), np.random.default_rng(0)
    assert env.metadata["autoreset_mode"] == gymnasium.vector.AutoresetMode.NEXT_STEP
    env.reset(seed=3)
    totals, days = np.zeros(5), 0
    for step in range(200):
        twin, actions = pickle.loads(pickle.dumps(env)) if step % 20 == 0 else twin, rng.integers(0, 9, 5)  # noqa: F821
        observations, rewards, over, *_ = env.step(actions)
        assert np.array_equal(twin.step(actions)[0], observations)
        totals += rewards
        for yard in np.flatnonzero(over):
            assert -totals[yard] == env.unwrapped.schedule(yard).value("waiting")
            totals[yard], days = 0, days + 1
    assert days > 15


def test_a_wrong_action_is_refused():
    env = gymnasium.make_vec(NAME, 2, **OPTIONS)
    env.reset()
    for actions in ([0], [0, 9], [0.5, 1]):
        with pytest.raises(ValueError, match="an action is a whole number from 0 to 8"):
            env.step(actions)
