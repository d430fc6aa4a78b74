"""Learn a linear dispatching rule by the cross-entropy method, and try it on days that it has not seen."""

import sys
from typing import Any

import gymnasium
import numpy as np

import ycs_fast as ycs

ROUNDS, RULES, DAYS = int(sys.argv[1]) if sys.argv[1:] else 25, 50, 40
BLOCK = ycs.generate(200, 4, kind="trucks")
SPREAD: dict[str, Any] = {"arrival_error": 300, "duration_spread": 0.25}
FEATURES = {1: "waited", 2: "way", 3: "length", 7: "another zone", 8: "hindered"}  # columns of an observation


def mean_waits(rules: np.ndarray, seed: int) -> np.ndarray:
    """A day for each rule. Its last weight is the score of waiting."""
    yards = gymnasium.make_vec("ycs_fast.gym:ycs_fast/Yard-v0", len(rules), instance=BLOCK, **SPREAD)
    (seen, info), total, playing = yards.reset(seed=seed), np.zeros(len(rules)), np.ones(len(rules), bool)
    while playing.any():
        scores = np.einsum("yof,yf->yo", seen[:, :, list(FEATURES)], rules[:, :-1])
        scores[:, -1] = rules[:, -1]
        seen, rewards, over, _, info = yards.step(np.where(info["action_mask"], scores, -np.inf).argmax(axis=1))
        total, playing = total - rewards * playing, playing & ~over
    return total / BLOCK.tasks


random = np.random.default_rng(0)
mean, spread = np.array([0, -1, 0, 0, 0, -2.0]), np.ones(len(FEATURES) + 1)
for seed in range(ROUNDS):
    rules = random.normal(mean, spread, (RULES, len(mean)))
    best = rules[mean_waits(rules.repeat(DAYS, axis=0), seed).reshape(RULES, DAYS).mean(axis=1).argsort()[: RULES // 5]]
    mean, spread = best.mean(axis=0), best.std(axis=0) + 0.05

print("weights:", dict(zip([*FEATURES.values(), "to wait"], mean.round(2).tolist(), strict=True)))
nearest = ycs.simulate(BLOCK, "nearest", ycs.Days.sample(BLOCK, 2000, **SPREAD))
learnt = mean_waits(np.tile(mean, (2000, 1)), seed=ROUNDS).mean()
print(f"mean wait on new days: {learnt:.0f} s, and {nearest.values.mean() / BLOCK.tasks:.0f} s under nearest first")
