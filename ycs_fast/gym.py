"""A block as a Gymnasium environment, ``ycs_fast/Yard-v1`` and its version 0. It needs the extra ``gym``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .extras import require
from .model.arguments import Array, shown, whole_number
from .model.days import Days, Uncertainty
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

__all__ = ["YardEnv", "YardEnvV1", "YardVectorEnv", "YardVectorEnvV1"]

Info = dict[str, Any]


def _yards(
    count: int,
    days: Days | None,
    accrues: bool,
    /,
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
    spread = Uncertainty.checked(instance, arrival_error, duration_spread, no_shows)
    if days is not None and (spread != Uncertainty() or not isinstance(days, Days)):
        raise ValueError(
            "days must be ycs_fast.Days, and cannot be combined with arrival_error, duration_spread or no_shows"
        )
    return SteppedYards(instance, objective, spread if days is None else days, count, accrues)


def _begin_days(yards: SteppedYards, which: Array, randoms: list[np.random.Generator], days: Any = None) -> None:
    """Each yard draws from its own generator, unless its day is chosen."""
    if not isinstance(yards.spread, Days):
        if days is not None:
            raise ValueError("the option 'day' picks one of the environment's days, and it was made without any")
        for yard in which.tolist():
            yards.draw_days(np.array([yard]), randoms[yard])
        return
    count = len(yards.spread)
    if days is None:
        days = [randoms[yard].integers(count) for yard in which.tolist()]
    elif np.shape(days) in ((), (len(randoms),)):
        days = [whole_number("day", day, most=count - 1) for day in np.broadcast_to(days, len(randoms))[which]]
    else:
        raise ValueError(f"day must be one number, or one for each of the {len(randoms)} yards, not {shown(days)}")
    yards.take_days(which, np.array(days, np.int64))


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
    """``ycs_fast/Yard-v0``: in each step, one idle crane takes one of up to eight waiting tasks, or waits.

    The reward is the negative of a task's cost, in the block's unit of time, and comes when the task is served.

    Parameters
    ----------
    instance
        The block. Default: 200 trucks on 4 cranes.
    **options
        ``objective`` as for `simulate`; and ``arrival_error``, ``duration_spread`` and ``no_shows`` as for
        `Days.sample`.

    Raises
    ------
    TypeError, ValueError
        If an option is unknown or wrong.
    """

    def __init__(self, instance: Instance | None = None, **options: Any) -> None:
        self._set_up(_yards(1, None, False, instance, **options))

    def _set_up(self, yards: SteppedYards) -> None:
        self._yards = yards
        self.observation_space, self.action_space = _spaces()

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Array, Info]:
        """Begin a new day, drawn with `seed`. In version 1, `options` may pick one, as in ``{"day": 3}``."""
        super().reset(seed=seed)
        self._begin_day(options or {})
        self._yards.step(np.array([C.NEW_DAY]))
        return self._yards.observations[0].copy(), self._info()

    def step(self, action: Any) -> tuple[Array, float, bool, bool, Info]:
        """Take an `action`: 0 to 7 picks a task, and 8 waits for the next event.

        One that ``info["action_mask"]`` forbids counts as 0, and any other number raises `ValueError`.
        """
        yards = self._yards
        cost = yards.step(_actions(action, (), yards))[0]
        return yards.observations[0].copy(), -float(cost), bool(yards.over[0]), False, self._info()

    def schedule(self) -> Schedule:
        """The day as far as it has been played, on that day's own instance."""
        return self._yards.schedule(0)

    def _begin_day(self, options: Info) -> None:
        self._yards.draw_days(np.arange(1), self.np_random)

    def _info(self) -> Info:
        return {"action_mask": self._yards.allowed[0].copy()}


class YardVectorEnv(gymnasium.vector.VectorEnv):
    """Many of `YardEnv`, stepped in one call. A yard whose day is over begins a new one in the next step.

    Parameters
    ----------
    num_envs
        How many yards there are.
    instance, **options
        As for `YardEnv`.

    Raises
    ------
    TypeError, ValueError
        If an option is unknown or wrong.
    """

    metadata = {"autoreset_mode": gymnasium.vector.AutoresetMode.NEXT_STEP, "render_modes": []}  # noqa: RUF012

    def __init__(self, num_envs: int = 1, instance: Instance | None = None, **options: Any) -> None:
        self._set_up(_yards(whole_number("num_envs", num_envs, least=1), None, False, instance, **options))

    def _set_up(self, yards: SteppedYards) -> None:
        self.num_envs = num_envs = len(yards.values)
        self._yards, self._over = yards, np.zeros(num_envs, bool)
        self.single_observation_space, self.single_action_space = spaces = _spaces()
        self.observation_space, self.action_space = (
            gymnasium.vector.utils.batch_space(one, num_envs) for one in spaces
        )

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Array, Info]:
        """Begin a new day in every yard, drawn with `seed`. The `options` are not used."""
        super().reset(seed=seed)
        self._over[:] = True
        observations, *_, info = self._advance(np.zeros(self.num_envs, np.int64))
        return observations, info

    def step(self, actions: Any) -> tuple[Array, Array, Array, Array, Info]:
        """Take `actions`, one for each yard, as in `YardEnv.step`."""
        return self._advance(_actions(actions, (self.num_envs,), self._yards))

    def schedule(self, yard: int) -> Schedule:
        """The day of one `yard`, counted from 0, as far as it has been played."""
        return self._yards.schedule(whole_number("yard", yard, most=self.num_envs - 1))

    def _begin_days(self, yards: Array) -> None:
        self._yards.draw_days(yards, self.np_random)

    def _advance(self, actions: Array) -> tuple[Array, Array, Array, Array, Info]:
        yards, anew = self._yards, np.flatnonzero(self._over)
        if len(anew):
            self._begin_days(anew)
            actions[anew] = C.NEW_DAY
        rewards = -yards.step(actions)
        self._over = yards.over & ~self._over
        return yards.observations.copy(), rewards, self._over.copy(), np.zeros(self.num_envs, bool), self._info()

    def _info(self) -> Info:
        return {"action_mask": self._yards.allowed.copy(), "_action_mask": np.ones(self.num_envs, bool)}


class YardEnvV1(YardEnv):
    """``ycs_fast/Yard-v1``: like `YardEnv`, but a truck's cost is charged while it waits.

    Parameters
    ----------
    instance, **options
        As for `YardEnv`.
    days
        The `Days` to play, in place of the spreads among the options. Each episode is one of them, drawn at random
        or chosen by ``reset(options={"day": 3})``.

    Raises
    ------
    TypeError, ValueError
        If an option is unknown or wrong, or there are both days and spreads.
    """

    def __init__(self, instance: Instance | None = None, days: Days | None = None, **options: Any) -> None:
        self._set_up(_yards(1, days, True, instance, **options))

    def action_masks(self) -> Array:
        """A boolean for each action, which is true if it is allowed. This is the mask that sb3-contrib asks for."""
        return self._yards.allowed[0] > 0

    def _begin_day(self, options: Info) -> None:
        _begin_days(self._yards, np.arange(1), [self.np_random], options.get("day"))


class YardVectorEnvV1(YardVectorEnv):
    """Many of `YardEnvV1`. With the seed s, yard i plays the days that a single one would with the seed s + i.

    Parameters
    ----------
    num_envs
        How many yards there are.
    instance, days, **options
        As for `YardEnvV1`.
    max_episode_steps
        An episode is truncated after this many steps. Default: never.

    Raises
    ------
    TypeError, ValueError
        If an option is unknown or wrong.
    """

    def __init__(
        self,
        num_envs: int = 1,
        instance: Instance | None = None,
        days: Days | None = None,
        max_episode_steps: int | None = None,
        **options: Any,
    ) -> None:
        self._set_up(_yards(whole_number("num_envs", num_envs, least=1), days, True, instance, **options))
        self._limit = (
            np.inf if max_episode_steps is None else whole_number("max_episode_steps", max_episode_steps, least=1)
        )
        self._randoms, self._ages = (
            [np.random.default_rng() for _ in range(self.num_envs)],
            np.zeros(self.num_envs, np.int64),
        )

    def reset(self, *, seed: int | list[int | None] | None = None, options: Info | None = None) -> tuple[Array, Info]:
        """Begin new days. `seed` is one number, or a list with one for each yard.

        `options` may have a ``reset_mask`` of the yards to reset, and the ``day`` for all or for each.
        """
        options, yards = options or {}, self._yards
        anew = np.asarray(options.get("reset_mask", np.ones(self.num_envs, bool)))
        seeds = seed if isinstance(seed, list) else [None if seed is None else seed + i for i in range(self.num_envs)]
        if len(seeds) != self.num_envs or anew.shape != (self.num_envs,) or anew.dtype != bool:
            raise ValueError(
                f"a list of seeds, and a reset_mask of booleans, need one entry for each of the {self.num_envs} yards"
            )
        if not (yards.steps or anew.all()):
            raise gymnasium.error.ResetNeeded("the first reset must be for all yards, so leave out reset_mask")
        for yard in np.flatnonzero(anew).tolist():
            if seeds[yard] is not None:
                self._randoms[yard] = gymnasium.utils.seeding.np_random(seeds[yard])[0]
        _begin_days(yards, np.flatnonzero(anew), self._randoms, options.get("day"))
        yards.step(np.where(anew, C.NEW_DAY, C.NO_ACTION))
        self._over[anew], self._ages[anew] = False, 0
        return yards.observations.copy(), self._info()

    def step(self, actions: Any) -> tuple[Array, Array, Array, Array, Info]:
        """Take `actions`, one for each yard, as in `YardEnv.step`."""
        anew = self._over.copy()
        observations, rewards, terminated, _, info = super().step(actions)
        self._ages = np.where(anew, 0, self._ages + 1)
        self._over |= (truncated := self._ages >= self._limit)
        return observations, rewards, terminated, truncated, info

    def action_masks(self) -> Array:
        """Which actions are allowed, as a boolean array of yards by actions."""
        return self._yards.allowed > 0

    def _begin_days(self, yards: Array) -> None:
        _begin_days(self._yards, yards, self._randoms)


gymnasium.register("ycs_fast/Yard-v0", f"{__name__}:YardEnv", vector_entry_point=f"{__name__}:YardVectorEnv")
gymnasium.register("ycs_fast/Yard-v1", f"{__name__}:YardEnvV1", vector_entry_point=f"{__name__}:YardVectorEnvV1")
