"""An objective in whole numbers, and the way from such a value back to the caller's units."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .arguments import Number
from .measures import FORMS, Form, Measure
from .objective import Objective, factors_of, objective_text
from .ticks import MOST_TICKS, Ticks, exact_sum, whole_weights


@dataclass(frozen=True, eq=False)
class Pricing:
    """What a unit of each measure costs. Times count in ticks, and weights are whole."""

    factors: dict[Measure, Number]  # as the caller gave them
    prices: dict[Measure, int]  # of those that count
    scale: int  # of values
    most: int  # no value is higher
    slack: int  # the most that rounded times add to a value
    share: float  # the least ratio of a true price to its rounded one

    def of(self, name: Measure) -> int:
        return self.prices.get(name, 0)

    def only(self, *names: Measure) -> Pricing:
        return replace(self, prices={name: price for name, price in self.prices.items() if name in names})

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


def _count(ticks: Ticks, form: Form) -> int:
    """How many times a measure has an amount that all tasks share."""
    factors = form.factors(ticks.weight)
    return int(factors.max()) if form.is_largest else exact_sum(factors)


def _range(ticks: Ticks, form: Form) -> int:
    """No decoded schedule measures more."""
    if form == FORMS["overrun"]:
        return exact_sum(ticks.horizon - ticks.deadline)
    since = {
        "end": 0,
        "wait": (ticks.release + ticks.length).min(),
        "lateness": ticks.due.min(),
        "overrun": ticks.deadline.min(),
    }
    return _count(ticks, form) * (ticks.width if form.amount == "way" else ticks.horizon - int(since[form.amount]))


def price_of_a_tick(ticks: Ticks, prices: Mapping[Measure, int]) -> int:
    """The most that it costs if every task starts a tick later."""
    return sum(price * _count(ticks, FORMS[name]) for name, price in prices.items() if FORMS[name].amount != "way")


def pricing_for(ticks: Ticks, objective: Objective) -> Pricing:
    factors = factors_of(objective)
    forms = {name: FORMS[name] for name in factors}
    # Each measure counts in its own fraction of the caller's unit, and a value in one that all of these are made of.
    scales = {
        name: (ticks.scale if form.amount != "way" else 1) * (ticks.weight_scale if form.is_weighted else 1)
        for name, form in forms.items()
    }
    weighted = any(form.is_weighted for form in forms.values())
    scale = (ticks.scale if list(forms) != ["travel"] else 1) * (ticks.weight_scale if weighted else 1)
    units, ranges = (
        {name: scale // scales[name] for name in forms},
        {name: _range(ticks, forms[name]) for name in forms},
    )
    largest = max(1, *(units[name] * ranges[name] for name in factors))
    whole, factor_scale, share = whole_weights(np.array(list(factors.values())), min(1 << 28, MOST_TICKS / 2 / largest))
    prices = {name: int(one) * units[name] for name, one in zip(factors, whole, strict=True)}
    most = sum(prices[name] * ranges[name] for name in factors)
    if (most >= MOST_TICKS and prices != {"makespan": 1}) or max(prices.values()) >= MOST_TICKS:
        raise ValueError(
            f"weights times delays are too large for 64 bits in {objective_text(objective)!r}; use coarser units"
        )
    return Pricing(
        factors=factors,
        prices=prices,
        scale=scale * factor_scale,
        most=most,
        slack=ticks.slack * price_of_a_tick(ticks, prices),
        share=share * (ticks.weight_share if weighted else 1),
    )
