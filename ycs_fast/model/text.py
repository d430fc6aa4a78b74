"""Numbers and tables as people read them."""

from __future__ import annotations

from collections.abc import Sequence

from .arguments import Number
from .instance import Instance


def number_text(value: Number) -> str:
    return f"{value:.13g}" if isinstance(value, float) else str(value)


def time_text(instance: Instance, when: Number) -> str:
    return instance.clock.text(when) if instance.clock else number_text(when)


def printable(text: str) -> str:
    """Text on one line, with nothing that a terminal would obey."""
    return text if text.isprintable() else "".join(sign if sign.isprintable() else " " for sign in text)


def table_text(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Columns aligned on the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(printable(cell).rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows)
    return "\n".join((indent + line).rstrip() for line in lines)
