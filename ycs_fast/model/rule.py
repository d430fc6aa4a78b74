"""The public `Rule`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .arguments import Array, Number, frozen, shown
from .formula import FEATURES, LARGEST_NUMBER, LEAST_NUMBER, Formula, parsed
from .objective import Objective

# Learnt by `python -m bench.default_rule`.
DEFAULT = (
    "0.529*start - 0.013*travel - 0.186*duration - 0.031*waited + 0.897*coming - 0.117*until - 0.061*overdue "
    "+ 0.026*blocked - 0.316*sooner + 0.098*delays + 0.048*stray + 0.193*far + 0.214*near - 0.083*crowd - 0.029*queue "
    "+ 0.178*detour - 0.045*weight - 0.002*slack + 0.051*urgency - 0.711*danger - 0.131*setup - 0.19*chain "
    "+ 1.0*skips + 0.053*own_delays - 0.124*pull"
)


class Report(NamedTuple):
    """How a rule was learnt, and its mean value on days that it was not trained on."""

    objective: Objective
    value: float
    nearest: float  # of nearest first, on those days
    default: float  # and of ``Rule()``
    test_days: int
    training_days: int
    generations: int
    runtime: Number
    stop_reason: str


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Rule:
    """A dispatching rule. It gives a score to each pair of a crane and a task, and the least score goes first.

    ``str(rule)`` is its formula. The times among its features count in mean lengths of a task, so one rule serves
    blocks with any unit of time.

    Parameters
    ----------
    given
        A formula such as ``"start + 0.5*travel - 0.4*min(crowd, 2)"``, or a weight for each name in `Rule.features`.
        Default: the rule that comes with the package.

    Attributes
    ----------
    features
        The names that a formula may use, in the order of the weights.
    weights
        The weight of each feature, or None if the formula is not a plain weighted sum.
    report
        For a rule from `learn`: its mean ``value`` on the ``test_days`` that it did not train on, and those of
        ``nearest`` first and of the ``default`` rule. Otherwise None.

    Raises
    ------
    TypeError, ValueError
        If the formula cannot be read or has an unknown name, or the number of weights is wrong.
    """

    features: ClassVar[tuple[str, ...]] = FEATURES
    weights: Array | None
    report: Report | None
    _formula: Formula
    _text: str

    def __init__(self, given: str | Iterable[float] | Rule | None = None) -> None:
        given = DEFAULT if given is None else str(given) if isinstance(given, Rule) else given
        text = " ".join(given.split()) if isinstance(given, str) else _text_of(checked_weights([given], "weights")[0])
        formula = parsed(given if isinstance(given, str) else text)
        vars(self).update(weights=_weights_in(formula), report=None, _formula=formula, _text=text)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"Rule({self._text!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rule) and self._formula == other._formula

    def __hash__(self) -> int:
        return hash(self._formula)


def with_report(rule: Rule, report: Report | None) -> Rule:
    vars(own := Rule(rule))["report"] = report
    return own


def checked_weights(rows: Any, name: str) -> Array:
    """A row for each rule, as the kernels hold them."""
    try:
        table = np.asarray(rows)
    except ValueError:
        raise ValueError(
            f"{name} must have {len(FEATURES)} weights in each row, but its rows differ in length"
        ) from None
    if table.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a formula or numbers, not {shown(rows if name == 'rules' else rows[0])}")
    if table.shape[1:] != (len(FEATURES),):
        shape = table.shape[name != "rules" :]
        raise ValueError(
            f"{name} has the shape {shape}, but a rule has one weight for each of the {len(FEATURES)} features"
        )
    for row, feature in np.argwhere(~(np.abs(table) <= LARGEST_NUMBER))[:1].tolist():
        place = f"rules[{row}]" if name == "rules" else "the rule"
        raise ValueError(
            f"{place} has {table[row, feature]} as the weight of {FEATURES[feature]}; "
            f"it must be a number within ±{LARGEST_NUMBER:g}"
        )
    return np.where(np.abs(table) < LEAST_NUMBER, 0, table).astype(np.float32)


def _text_of(weights: Array) -> str:
    terms = [f"{weight!s}*{name}" for weight, name in zip(weights, FEATURES, strict=True) if weight]
    return " + ".join(terms).replace("+ -", "- ") or "0*start"


def _weights_in(formula: Formula) -> Array | None:
    """If it is a sum that goes through the features in their order, which gives the same bits either way."""
    weights, steps, last = np.zeros(len(FEATURES), np.float32), list(formula.steps), -1
    while steps:
        if isinstance(steps[0], float) and steps[2:3] == ["mul"]:
            factor, name, steps = steps[0], steps[1], steps[3:]
        else:
            factor, name, steps = 1.0, steps[0], steps[1:]
        sign = "add" if last < 0 else steps.pop(0) if steps else None
        if name not in FEATURES[last + 1 :] or sign not in ("add", "sub"):
            return None
        weights[last := FEATURES.index(str(name))] = factor if sign == "add" else -factor
    return frozen(weights)
