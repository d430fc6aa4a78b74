"""Numbers as people type them: with decimal commas, groups of thousands or units."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from ...model.arguments import LARGEST_NUMBER
from .grids import Uncalculated

GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
NUMERAL = re.compile(r"([+-]?)([\d.,]*\d[.,]?)([eE][+-]?\d{1,3})?")
LONGEST_NUMERAL = 60


class Unreadable(ValueError):
    """Its text goes on from the value, as in "is not a number"."""


def _parts(text: str) -> tuple[str, ...] | None:
    """The sign, the digits with their marks, and the exponent."""
    if len(text) > LONGEST_NUMERAL:
        return None
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").removeprefix("'")
    match = NUMERAL.fullmatch(re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text))
    return match.groups("") if match else None


def _readings(digits: str) -> dict[str, str]:
    """By the decimal mark under which the digits make sense: what they then are."""
    readings = {}
    for mark, other in (".,", ",."):
        whole, _, fraction = digits.partition(mark)
        if (not whole or whole.isdigit() or GROUPED[other].fullmatch(whole)) and (not fraction or fraction.isdigit()):
            readings[mark] = f"{whole.replace(other, '') or 0}.{fraction}"
    return readings


def decimal_mark(cells: Iterable[Any], delimiter: str, stated: str | None) -> dict[str, str]:
    """For 1.234 and 1,234: by the mark in them, the decimal mark to read them with. Missing where that is unclear."""
    if stated:
        return dict.fromkeys(".,", stated)
    proven: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit() and ":" not in cell and (parts := _parts(cell)):
            marks = list(_readings(parts[1]))
            proven.update(marks if len(marks) == 1 else ())
    if len(proven) == 1:
        return dict.fromkeys(".,", proven.pop())
    return {} if proven else {",": ","} if delimiter == ";" else {".": "."}


def refuse_uncalculated(cell: Any) -> None:
    if isinstance(cell, Uncalculated):
        raise Unreadable("is a formula that was saved without its value; open the workbook and save it again")


def number_in(cell: Any, marks: dict[str, str]) -> Decimal:
    refuse_uncalculated(cell)
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) < 19:
        return Decimal(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool) and cell == cell and abs(cell) != math.inf:
        value = Decimal(repr(float(cell)) if isinstance(cell, float) else int(cell))
    elif isinstance(cell, str) and (parts := _parts(cell)) and (readings := _readings(parts[1])):
        sign, digits, exponent = parts
        if len(set(readings.values())) > 1:
            mark = "," if "," in digits else "."
            if mark not in marks:
                raise Unreadable("may have a decimal mark or a mark of thousands; name the decimal mark (--decimal)")
            readings = {mark: readings[marks[mark]]}
        value = Decimal(sign + readings.popitem()[1] + exponent)
    else:
        raise Unreadable("needs a value" if cell is None else "is not a number")
    if abs(value) >= LARGEST_NUMBER:
        raise Unreadable("is too large for 64 bits")
    return value


def size_in(cell: Any, marks: dict[str, str]) -> Decimal:
    value = number_in(cell, marks)
    if value < 0:
        raise Unreadable("is negative")
    return value


def is_numeral(cell: Any) -> bool:
    try:
        number_in(cell, {".": ".", ",": ","})
    except Unreadable:
        return False
    return True


def plain(value: Decimal) -> int | float:
    return int(value) if value == int(value) else float(value)


def without_point(text: str) -> str:
    """A whole number as it was before a spreadsheet wrote it as 4.0 or 4E+00; any other text as it is."""
    match = re.fullmatch(r"\d{1,15}[.,]0+|\d([.,]\d{1,15})?[Ee]\+[01]\d", text)
    number = Decimal(text.replace(",", ".")) if match else None
    return str(int(number)) if number is not None and number == int(number) else text
