"""A header of two rows, such as From and To over Bay, Row and Tier."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import zip_longest

from .grids import Line
from .headers import UNITS, key_of, words_of
from .numerals import is_numeral

# Other names for the groups of a move's two ends.
ENDS = {
    "From": re.compile(r"(from|origin|source|pick ?(up)?|current|von)( position| location)?"),
    "To": re.compile(r"(to|dest|destination|drop ?(off)?|set ?down|target|new|nach)( position| location)?"),
}


def joined_header(upper: Line, lower: Line, is_known: Callable[[str], bool]) -> Line | None:
    """None unless both rows are words. A group's name holds for the columns to its right, where that makes sense."""
    own = [cell for cell in lower.cells if cell is not None]
    if lower.number != upper.number + 1 or not all(isinstance(cell, str | None) for cell in (*upper.cells, *own)):
        return None
    if any(map(is_numeral, own)) or all(key_of(cell) in UNITS or cell in upper.cells for cell in own):
        return None
    headings, group = [], None
    for above, below in zip_longest(upper.cells, lower.cells):
        stands_alone = below is None or below == above
        group = None if stands_alone else above or group
        end = next((word for word, usual in ENDS.items() if usual.fullmatch(words_of(group or ""))), None)
        both = f"{end} {below}" if end and not is_known(f"{group} {below}") else f"{group} {below}"
        if stands_alone or group is None:
            headings.append(below or above)
        elif is_known(both) or own.count(below) > 1:
            headings.append(both)
        else:
            headings.append(below if is_known(below) or not above else both)
    return Line(lower.number, headings)
