import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import assume, given, strategies as st

import ycs_fast as ycs

from ..support.blocks import ALL_OBJECTIVES, blocks

NAME, BLOCK = "ycs_fast.gym:ycs_fast/Yard-v1", ycs.generate(30, 2, kind="trucks")
DAYS = ycs.Days.sample(BLOCK, 5, arrival_error=120, duration_spread=0.25, no_shows=0.1)
WAYS = pytest.mark.parametrize(
    "options", [{"days": DAYS}, {"arrival_error": 60, "no_shows": 0.1}], ids=["days", "spread"]
)


def rewards_of(env, choose, **reset):
    env.reset(**reset)
    rewards, over = [], False
    while not over:
        _, reward, over, _, _ = env.step(choose(np.flatnonzero(env.get_wrapper_attr("action_masks")())))
        rewards.append(reward)
    return np.array(rewards)


@WAYS
def test_gymnasiums_own_checker_accepts_it(options):
    check_env(env := gymnasium.make(NAME, instance=BLOCK, **options).unwrapped)
    assert env.action_masks().dtype == bool


@given(blocks(30, 6), st.sampled_from([*ALL_OBJECTIVES, "longest_wait"]))
def test_the_rewards_add_up_to_the_value(drawn, objective):
    block, rng = drawn
    env = gymnasium.make(NAME, instance=block, objective=objective, duration_spread=0.3)
    total, day = -rewards_of(env, rng.choice, seed=0).sum(), env.unwrapped.schedule()
    assume(block.travel_time or day.instance.durations.all() or "travel" not in objective)
    assert total == pytest.approx(day.value(objective))


def test_waiting_is_charged_as_it_accrues():
    env = gymnasium.make(NAME, instance=ycs.Instance([10] * 3, 1, release=[0, 4, 25]))
    assert rewards_of(env, max).tolist() == [-4, -42, -20, -10, 0]
    env = gymnasium.make(NAME, instance=ycs.generate(200, 4, kind="trucks"))
    busy, idle = (
        rewards @ 0.99 ** np.arange(len(rewards)) for rewards in (rewards_of(env, each) for each in (min, max))
    )
    assert idle < 2 * busy


def test_a_day_can_be_chosen():
    env = gymnasium.make(NAME, instance=BLOCK, days=DAYS)
    rewards_of(env, min, options={"day": 3})
    assert env.unwrapped.schedule().instance.release.tolist() == DAYS.release[3, ~DAYS.absent[3]].tolist()
    with pytest.raises(ValueError, match="day"):
        env.reset(options={"day": 5})
    with pytest.raises(ValueError, match="combined with arrival_error"):
        gymnasium.make(NAME, instance=BLOCK, days=DAYS, arrival_error=5)


@WAYS
@pytest.mark.parametrize("limit", [None, 7])
def test_seeds_truncation_and_resets_are_those_of_gymnasiums_own_vector(options, limit):
    options, rng = options | {"instance": BLOCK, "max_episode_steps": limit}, np.random.default_rng(0)
    envs = [gymnasium.make_vec(NAME, 3, mode, **options) for mode in ("vector_entry_point", "sync")]
    seen = [env.reset(seed=5) for env in envs]
    for step in range(150):
        assert gymnasium.utils.env_checker.data_equivalence(*(each[:-1] for each in seen))
        assert (envs[0].unwrapped.action_masks() == envs[1].call("action_masks")).all()
        actions, envs[0] = rng.integers(9, size=3), pickle.loads(pickle.dumps(envs[0])) if step == 70 else envs[0]
        some = np.array([True, False, True])
        seen = [env.reset(options={"reset_mask": some}) if step == 50 else env.step(actions) for env in envs]
