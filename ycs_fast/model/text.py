"""Numbers and tables as people read them."""

from __future__ import annotations

from collections.abc import Sequence

from .arguments import Number
from .clock import SECONDS_IN, Clock
from .instance import Instance


def number_text(value: Number) -> str:
    return f"{value:.13g}" if isinstance(value, float) else str(value)


def exact_time_text(instance: Instance, when: Number) -> str:
    return instance.clock.text(when) if instance.clock else number_text(when)


def to_the_second(clock: Clock, when: Number) -> float:
    """The nearest time at which the clock shows a whole second."""
    unit, fraction = SECONDS_IN[clock.unit], clock.origin.microsecond / 1e6
    return (round(when * unit + fraction) - fraction) / unit


def time_text(instance: Instance, when: Number) -> str:
    """For a person: on a clock, to the second."""
    return instance.clock.text(to_the_second(instance.clock, when)) if instance.clock else number_text(when)


def length_text(instance: Instance, length: Number) -> str:
    """A length of time for a person, such as ``2 min 5 s``."""
    if instance.clock is None:
        return number_text(round(length, 2) if abs(length) >= 1 else float(f"{length:.3g}"))
    hours, rest = divmod(round(length * SECONDS_IN[instance.clock.unit]), 3600)
    parts = zip((hours, *divmod(rest, 60)), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


def exact_length_text(instance: Instance, length: Number) -> str:
    return f"{length * SECONDS_IN[instance.clock.unit]:.9g} s" if instance.clock else number_text(length)


def printable(text: str) -> str:
    """Text on one line, with nothing that a terminal would obey."""
    return text if text.isprintable() else "".join(sign if sign.isprintable() else " " for sign in text)


def table_text(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Columns aligned on the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(printable(cell).rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows)
    return "\n".join((indent + line).rstrip() for line in lines)
