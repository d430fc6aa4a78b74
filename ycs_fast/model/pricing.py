"""An objective in whole numbers, and the way from such a value back to the caller's units."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .arguments import Number
from .measures import FORMS, Form, Measure
from .objective import Objective, factors_of, objective_text
from .ticks import MOST_TICKS, ROUNDED_DIGITS, Ticks, exact_sum, whole_weights

LEAST_SHARE = 0.9999  # of a factor in its rounded value, beside squares


@dataclass(frozen=True, eq=False)
class Pricing:
    """What a unit of each measure costs. Times count in ticks, and weights are whole."""

    factors: dict[Measure, Number]  # as the caller gave them
    prices: dict[Measure, int]  # of those that count
    scale: int  # of values
    most: int  # no value is higher
    slack: int  # the most that rounded times add to a value
    share: float  # the least ratio of a true price to its rounded one
    square_divisor: int  # each task's weighted square is divided by this, and rounded down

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
    def square_share(self) -> float:
        return 1 / self.square_divisor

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


def _largest_amount(ticks: Ticks, form: Form) -> int:
    """In any decoded schedule."""
    since = {
        "end": 0,
        "wait": (ticks.release + ticks.length).min(),
        "lateness": ticks.due.min(),
        "overrun": ticks.deadline.min(),
    }
    return ticks.width if form.amount == "way" else ticks.horizon - int(since[form.amount])


def _range(ticks: Ticks, form: Form, divisor: int) -> int:
    if form == FORMS["overrun"]:
        return exact_sum(ticks.horizon - ticks.deadline)
    return _count(ticks, form) * _largest_amount(ticks, form) ** form.power // divisor ** (form.power - 1)


def price_of_a_tick(ticks: Ticks, prices: Mapping[Measure, int], divisor: int) -> int:
    """The most that it costs if every task starts a tick later."""

    def growth(form: Form) -> int:
        own = _count(ticks, form) * (form.amount != "way")
        return own if form.power == 1 else own * 2 * (_largest_amount(ticks, form) + 1) // divisor + len(ticks.length)

    return sum(price * growth(FORMS[name]) for name, price in prices.items())


def pricing_for(ticks: Ticks, objective: Objective) -> Pricing:
    factors = factors_of(objective)
    # Each measure counts in its own fraction of the caller's unit, and a value in one that all of these are made of.
    scales = {
        name: ticks.scale ** (form.power * (form.amount != "way")) * ticks.weight_scale**form.is_weighted
        for name, form in FORMS.items()
        if name in factors
    }
    weighted = any(FORMS[name].is_weighted for name in factors)
    scale = (
        ticks.scale ** max(FORMS[name].power * (name != "travel") for name in factors) * ticks.weight_scale**weighted
    )
    units = {name: scale // own for name, own in scales.items()}
    for divisor in _divisors(ticks, scale, units):
        if pricing := _pricing(ticks, factors, scale, units, divisor):
            return replace(pricing, share=pricing.share * (ticks.weight_share if weighted else 1))
    most = sum(factor * _range(ticks, FORMS[name], 1) / scales[name] for name, factor in factors.items())
    raise ValueError(
        f"weights times delays are too large for 64 bits in {objective_text(objective)!r}: its value could reach "
        f"{most:.3g}, and the limit is 2^61 = {MOST_TICKS:.3g} of its finest step; use coarser units or rounder factors"
    )


def _divisors(ticks: Ticks, scale: int, units: Mapping[Measure, int]) -> list[int]:
    """What squares may be divided by, if they do not fit as they are. Those of whole numbers never are."""
    if all(FORMS[name].power == 1 for name in units):
        return [1]
    room = math.gcd(scale, *(unit for name, unit in units.items() if FORMS[name].power == 1))
    possible = [10**digits for digits in range(1, 60) if room % 10**digits == 0]
    # Once they are rounded at all, they keep as many digits as times do, which leaves room for a price on deadlines.
    coarsest = float(ticks.length.mean()) ** 2 * float(ticks.weight.mean()) / 10**ROUNDED_DIGITS
    return [1, *possible[max(0, bisect_right(possible, coarsest) - 1) :]]


def _pricing(
    ticks: Ticks, factors: dict[Measure, Number], scale: int, units: Mapping[Measure, int], divisor: int
) -> Pricing | None:
    """None if a value might not fit."""
    units = {name: unit // (divisor if FORMS[name].power == 1 else 1) for name, unit in units.items()}
    ranges = {name: units[name] * _range(ticks, FORMS[name], divisor) for name in factors}
    largest, has_squares = max(1, *ranges.values()), any(FORMS[name].power > 1 for name in factors)
    if has_squares:  # they dwarf the other measures, and their factor is mostly small
        largest = max(
            1, math.ceil(np.average([float(each) for each in ranges.values()], weights=list(factors.values())))
        )
    whole, factor_scale, share = whole_weights(np.array(list(factors.values())), min(1 << 28, MOST_TICKS / 2 / largest))
    prices = {name: int(one) * units[name] for name, one in zip(factors, whole, strict=True)}
    most = sum(int(one) * own for one, own in zip(whole, ranges.values(), strict=True))
    is_too_large = (most >= MOST_TICKS and prices != {"makespan": 1}) or max(prices.values()) >= MOST_TICKS
    if is_too_large or (has_squares and share < LEAST_SHARE):
        return None
    slack = ticks.slack * price_of_a_tick(ticks, prices, divisor) + (1 + (most >> 50)) * (divisor > 1)
    return Pricing(factors, prices, scale // divisor * factor_scale, most, slack, share, divisor)
