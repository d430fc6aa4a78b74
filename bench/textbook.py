"""A random-key GA as the textbooks have it, with nothing of ours but `evaluate`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

import ycs_fast as ycs

ELITE, FRESH, BIAS = 0.2, 0.05, 0.7


def textbook_ga(block: ycs.Instance, rows: int = 200, seed: int = 0, **options: Any) -> Iterator[float]:
    """The best value of each generation, without end. `options` are those of `evaluate`."""
    random, elite, fresh = np.random.default_rng(seed), int(ELITE * rows), int(FRESH * rows)
    keys, bred = random.random((rows, block.tasks), np.float32), rows - elite - fresh
    values = ycs.evaluate(block, keys, keys=True, **options)
    while True:
        ranked = np.argsort(values, kind="stable")
        keys, values = keys[ranked], values[ranked]
        yield values[0].item()
        better, other = keys[random.integers(0, elite, bred)], keys[random.integers(elite, rows, bred)]
        keys[elite + fresh :] = np.where(random.random(better.shape, np.float32) < BIAS, better, other)
        keys[elite : elite + fresh] = random.random((fresh, block.tasks), np.float32)
        values[elite:] = ycs.evaluate(block, keys[elite:], keys=True, **options)
