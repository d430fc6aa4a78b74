"""The random generator in plain Python: the twin of kernels/support/random.h."""

from __future__ import annotations

WORD = (1 << 64) - 1
GOLDEN_STEP = 0x9E3779B97F4A7C15


def _scramble(x: int) -> int:
    x &= WORD
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & WORD
    x = (x ^ x >> 27) * 0x94D049BB133111EB & WORD
    return x ^ x >> 31


class Stream:
    """SplitMix64, keyed by (seed, generation, individual)."""

    def __init__(self, seed: int, generation: int, individual: int) -> None:
        self.counter = _scramble(_scramble(_scramble(seed + GOLDEN_STEP) + generation) + individual)

    def draw(self) -> int:
        self.counter += GOLDEN_STEP
        return _scramble(self.counter)

    def below(self, bound: int) -> int:
        return self.draw() * bound >> 64

    def within(self, least: int, most: int) -> int:
        return least + self.below(most - least + 1)

    def event(self, rate: int) -> bool:
        return self.draw() >> 32 < rate

    def between(self, low: float, high: float) -> float:
        """Small values are the more likely, as befits a scale. Only exact arithmetic, so every machine agrees."""
        share = self.below(1 << 16) / (1 << 16)
        return low + (high - low) * share * share
