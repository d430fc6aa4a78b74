"""From the text of an option to its value."""

from __future__ import annotations

import argparse
import re
from typing import Any

from ..model.arguments import Number
from ..model.measures import MEASURES


def number(text: str) -> Number:
    return int(text) if re.fullmatch(r"\s*[+-]?\d+\s*", text) else float(text)


def numbers(text: str) -> list[Number]:
    return [number(part) for part in text.split(",")]


def share(text: str) -> float:
    value = float(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1)
    if value > 3 and "%" not in text:
        raise argparse.ArgumentTypeError(f"{text!r} is too large for a share; write it as {text}% or {value / 100:g}")
    return value


def kind_and_weight(text: str) -> tuple[str | None, Number]:
    kind, weight = kind_and_text(text)
    return kind, number(weight)


def texts(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def objective(text: str) -> str | dict[str, Number]:
    """A name, or names with factors: makespan,waiting=0.1."""
    terms = [term.partition("=") for term in texts(text)]
    if any(name not in MEASURES for name, *_ in terms) or len({name for name, *_ in terms}) < len(terms):
        raise argparse.ArgumentTypeError(
            f"invalid choice: {text!r} (choose from {', '.join(MEASURES)}, or add up as in makespan,waiting=0.1)"
        )
    return text if text in MEASURES else {name: number(factor) if sign else 1 for name, sign, factor in terms}


def crane_break(text: str) -> list[Any]:
    parts: list[Any] = texts(text)
    if len(parts) not in (3, 4):
        raise argparse.ArgumentTypeError(f"{text!r} must be CRANE,START,END or CRANE,START,END,SLOT")
    return parts[:3] + [number(slot) for slot in parts[3:]]


def kind_and_text(text: str) -> tuple[str | None, str]:
    kind, _, value = text.rpartition("=")
    return kind.strip() or None, value.strip()


def setup(text: str) -> str | list[str]:
    kinds, time = kind_and_text(text)
    if kinds is not None and len(texts(kinds)) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} must be TIME or KIND,KIND=TIME")
    return time if kinds is None else [*texts(kinds), time]


def field_and_heading(text: str) -> tuple[str, str]:
    field, heading = text.split("=", 1)
    return field.strip().lower(), heading
