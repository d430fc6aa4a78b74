"""A work list of ours, also after a spreadsheet has saved it again or its columns were reordered."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import Any

from ...model.views.work_list import PLANNED_BLOCK, is_own_heading
from ..layout import OWN_HEADING, STANDS_HEADING
from .grids import Line
from .headers import heading_of, key_of

MARKS = {key_of(heading): heading for heading in (OWN_HEADING, STANDS_HEADING, "to_slot")}
# Earlier releases let a user's column have one of these headings if ours was not there. Ours comes with the second.
COMPANIONS = {"release": "wait", "due": "lateness", "deadline": "overrun"}


def as_written(header: Line) -> Line:
    """With our own spelling, also if all headings were put in another case."""
    marks = [cell for cell in header.cells if isinstance(cell, str) and cell[:3].lower() == "ycs"]
    if key_of(OWN_HEADING) not in map(key_of, marks):
        return header

    def spelt(text: str) -> str:
        plain = " ".join(unicodedata.normalize("NFKC", text).replace("(", " (").split())
        if OWN_HEADING in marks:
            return plain if is_own_heading(plain) else text
        return MARKS.get(key_of(text)) or (own if is_own_heading(own := plain.lower().replace("_", " ")) else text)

    return Line(header.number, [spelt(cell) if isinstance(cell, str) else cell for cell in header.cells])


def own_fields(headings: Sequence[Any]) -> dict[str, int]:
    """The index of each column that we wrote, by its field. The others are the user's."""
    own = [(i, text) for i, text in enumerate(headings) if isinstance(text, str) and is_own_heading(text)]
    fields = {
        "block" if text == PLANNED_BLOCK else heading_of(text).key if "(" in text else text.replace(" ", "_"): i
        for i, text in reversed(own)
    }
    last = fields.get("duration", len(headings)) if headings[0] == "number" else len(headings)
    return {name: i for name, i in fields.items() if i <= last or COMPANIONS.get(name, name) in fields}
