"""A block as a Gymnasium environment, ``ycs_fast/Yard-v0``. It needs the extra ``gym``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .extras import require
from .model.arguments import Array, shown, whole_number
from .model.days import Uncertainty
from .model.generate import generate
from .model.instance import Instance
from .model.objective import Objective
from .model.schedule import Schedule
from .native import C
from .simulation.yards import SteppedYards

if TYPE_CHECKING:
    import gymnasium
else:
    gymnasium = require("gymnasium", "gym")

__all__ = ["YardEnv", "YardVectorEnv"]

Info = dict[str, Any]


def _yards(
    count: int,
    instance: Instance | None = None,
    objective: Objective = "waiting",
    arrival_error: Any = 0,
    duration_spread: float = 0,
    no_shows: float = 0,
    render_mode: None = None,
) -> SteppedYards:
    if render_mode is not None:
        raise ValueError("a yard is not rendered; draw env.unwrapped.schedule() with ycs_fast.plots")
    instance = generate(200, 4, kind="trucks") if instance is None else instance
    return SteppedYards(
        instance, objective, Uncertainty.checked(instance, arrival_error, duration_spread, no_shows), count
    )


def _spaces() -> tuple[Any, Any]:
    observed = gymnasium.spaces.Box(-C.MOST_SEEN, C.MOST_SEEN, (C.OFFERED + 1, C.OBSERVED), np.float32)
    return observed, gymnasium.spaces.Discrete(C.OFFERED + 1)


def _actions(given: Any, shape: tuple[int, ...], yards: SteppedYards) -> Array:
    actions = np.asarray(given)
    if not yards.steps:
        raise gymnasium.error.ResetNeeded("call reset before step")
    if actions.shape != shape or actions.dtype.kind not in "iu" or actions.min() < 0 or actions.max() > C.OFFERED:
        raise ValueError(f"an action is a whole number from 0 to {C.OFFERED}, in the shape {shape}; not {shown(given)}")
    return actions.astype(np.int64).reshape(-1)


class YardEnv(gymnasium.Env):
    """A step is one choice of one crane: one of up to eight waiting tasks, or to wait for the next event.

    The options are `instance` (default: 200 trucks on 4 cranes), `objective`, and those of `Days.sample`:
    `arrival_error`, `duration_spread` and `no_shows`. An action that the mask forbids counts as the first.
    """

    def __init__(self, instance: Instance | None = None, **options: Any) -> None:
        self._yards = _yards(1, instance, **options)
        self.observation_space, self.action_space = _spaces()

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Array, Info]:
        super().reset(seed=seed)
        self._yards.draw_days(np.arange(1), self.np_random)
        self._yards.step(np.array([C.NEW_DAY]))
        return self._yards.observations[0].copy(), self._info()

    def step(self, action: Any) -> tuple[Array, float, bool, bool, Info]:
        yards = self._yards
        cost = yards.step(_actions(action, (), yards))[0]
        return yards.observations[0].copy(), -float(cost), bool(yards.over[0]), False, self._info()

    def schedule(self) -> Schedule:
        """The day as far as it has been played, on that day's own instance."""
        return self._yards.schedule(0)

    def _info(self) -> Info:
        return {"action_mask": self._yards.allowed[0].copy()}


class YardVectorEnv(gymnasium.vector.VectorEnv):
    """Many of `YardEnv`, stepped in one call of the kernel. A yard whose day is over begins a new one a step later."""

    metadata = {"autoreset_mode": gymnasium.vector.AutoresetMode.NEXT_STEP, "render_modes": []}  # noqa: RUF012

    def __init__(self, num_envs: int = 1, instance: Instance | None = None, **options: Any) -> None:
        self.num_envs = whole_number("num_envs", num_envs, least=1)
        self._yards, self._over = _yards(self.num_envs, instance, **options), np.zeros(self.num_envs, bool)
        self.single_observation_space, self.single_action_space = spaces = _spaces()
        self.observation_space, self.action_space = (
            gymnasium.vector.utils.batch_space(one, num_envs) for one in spaces
        )

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Array, Info]:
        super().reset(seed=seed)
        self._over[:] = True
        observations, *_, info = self._advance(np.zeros(self.num_envs, np.int64))
        return observations, info

    def step(self, actions: Any) -> tuple[Array, Array, Array, Array, Info]:
        return self._advance(_actions(actions, (self.num_envs,), self._yards))

    def schedule(self, yard: int) -> Schedule:
        """One yard's day, as far as it has been played."""
        return self._yards.schedule(whole_number("yard", yard, most=self.num_envs - 1))

    def _advance(self, actions: Array) -> tuple[Array, Array, Array, Array, Info]:
        yards, anew = self._yards, np.flatnonzero(self._over)
        if len(anew):
            yards.draw_days(anew, self.np_random)
            actions[anew] = C.NEW_DAY
        rewards = -yards.step(actions)
        self._over = yards.over & ~self._over
        info = {"action_mask": yards.allowed.copy(), "_action_mask": np.ones(self.num_envs, bool)}
        return yards.observations.copy(), rewards, self._over.copy(), np.zeros(self.num_envs, bool), info


gymnasium.register("ycs_fast/Yard-v0", f"{__name__}:YardEnv", vector_entry_point=f"{__name__}:YardVectorEnv")
