"""An objective in whole numbers, and the way from such a value back to the caller's units."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .arguments import Number
from .objective import MEASURES, Measure, Objective, factors_of, objective_text
from .ticks import MOST_TICKS, Ticks, exact_sum, whole_weights


@dataclass(frozen=True, eq=False)
class Pricing:
    """What a unit of each measure costs, in the order of `MEASURES`. Times count in ticks, and weights are whole."""

    factors: tuple[tuple[Measure, Number], ...]  # as the caller gave them
    prices: tuple[int, ...]
    scale: int  # of values
    most: int  # no value is higher
    slack: int  # the most that rounded times add to a value
    share: float  # the least ratio of a true price to its rounded one

    def of(self, name: Measure) -> int:
        return self.prices[MEASURES.index(name)]

    def without(self, *names: Measure) -> Pricing:
        return replace(self, prices=tuple(0 if name in names else self.of(name) for name in MEASURES))

    @property
    def makespan(self) -> int:
        return self.of("makespan")

    @property
    def travel(self) -> int:
        return self.of("travel")

    @property
    def exact(self) -> bool:
        return not self.slack and self.share == 1

    def to_value(self, value: int) -> Number:
        return value if self.scale == 1 else value / self.scale

    def to_bound(self, bound: int) -> Number:
        """A bound for the rounded instance, lowered until it holds for the true one."""
        return self.to_value(bound) if self.exact else self.share * max(0, bound - self.slack) / self.scale


def pricing_for(ticks: Ticks, objective: Objective) -> Pricing:
    factors = factors_of(objective)
    weighted, timed = "waiting" in factors or "tardiness" in factors, list(factors) != ["travel"]
    weight_scale, time_scale = ticks.weight_scale if weighted else 1, ticks.scale if timed else 1
    units = {"makespan": weight_scale, "waiting": 1, "tardiness": 1, "travel": weight_scale * time_scale}
    units["overrun"] = weight_scale
    weights = exact_sum(ticks.weight)
    ranges = {
        "makespan": ticks.horizon,
        "waiting": weights * (ticks.horizon - int((ticks.release + ticks.length).min())),
        "tardiness": weights * (ticks.horizon - int(ticks.due.min())),
        "travel": len(ticks.length) * ticks.width,
        "overrun": exact_sum(ticks.horizon - ticks.deadline),
    }
    largest = max(1, *(units[name] * ranges[name] for name in factors))
    whole, factor_scale, share = whole_weights(np.array(list(factors.values())), min(1 << 28, MOST_TICKS / 2 / largest))
    prices = dict.fromkeys(units, 0) | {name: int(one) * units[name] for name, one in zip(factors, whole, strict=True)}
    most = sum(prices[name] * ranges[name] for name in factors)
    if (most >= MOST_TICKS and prices != {**dict.fromkeys(units, 0), "makespan": 1}) or max(
        prices.values()
    ) >= MOST_TICKS:
        raise ValueError(
            f"weights times delays are too large for 64 bits in {objective_text(objective)!r}; use coarser units"
        )
    return Pricing(
        factors=tuple(factors.items()),
        prices=tuple(prices[name] for name in MEASURES),
        scale=time_scale * weight_scale * factor_scale,
        most=most,
        slack=ticks.slack
        * (
            prices["makespan"]
            + prices["overrun"] * len(ticks.length)
            + (prices["waiting"] + prices["tardiness"]) * weights
        ),
        share=share * (ticks.weight_share if weighted else 1),
    )
