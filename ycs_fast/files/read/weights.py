"""How much each task's delay counts: from a column, and by kind of move."""

from __future__ import annotations

import re
from statistics import median

from ...model.arguments import Number, number
from .cells import Cells, is_blank
from .headers import TASK_FIELDS, UNITS, heading_of, rank_of
from .kinds import as_mapping, by_kind
from .numerals import plain

BOX_HEADINGS = {"length", "lengthft", "size", "feet", "ft", "iso", "isocode", "sizetype"}
BOX_SIZES = {"20", "22", "40", "42", "45"}
KILOGRAMS, TONNES = 500, (1.5, 50)  # the least median of masses in the one, and the range of containers in the other


def weights_in(cells: Cells) -> list[Number] | None:
    own = None
    if _holds_priorities(cells) and (column := cells.take("weight")):
        own = [1 if one is None else plain(one) for one in cells.read(column, cells.size, optional=True)]
    if not (given := {kind: number("weight", value) for kind, value in as_mapping(cells.hints.weight).items()}):
        return own
    pairs = zip(own or [1] * len(cells.table.lines), by_kind(cells, given, "--weight")[0], strict=True)
    return [one if usual is None else usual for one, usual in pairs]


def _holds_priorities(cells: Cells) -> bool:
    """A container's mass is not how much its delay counts."""
    table = cells.table
    if "weight" in cells.hints.columns:
        return True
    if not (column := table.column("weight")):
        return False
    filled = [(line, cell) for line, cell in table.cells(column) if not is_blank(cell)]
    with_unit = any(UNITS.get(re.sub(r"[\d\W]", "", str(cell)).lower()) == "mass" for _, cell in filled[:100])
    grouped = (
        sum(bool(re.fullmatch(r"\d\d?[.,'’\s]\d{3}([.,]\d+)?", str(cell))) for _, cell in filled) > len(filled) / 2
    )
    sizes = [
        float(match[0].replace(",", ".")) for _, cell in filled if (match := re.match(r"\d{1,15}([.,]\d+)?", str(cell)))
    ]
    option = f'--column "weight={column.heading}"'
    if with_unit or (sizes and (median(sizes) >= KILOGRAMS or (grouped and min(sizes) >= TONNES[0]))):
        table.source.note(
            f"column {column.heading!r} holds masses, not priorities; if they are priorities, say {option}"
        )
        return False
    name = table.column("name")
    of_containers = name is not None and rank_of(heading_of(name.heading).key, TASK_FIELDS["name"]) == 1
    of_containers |= any(
        heading_of(other.heading).key in BOX_HEADINGS and {str(cell)[:2] for _, cell in table.cells(other)} & BOX_SIZES
        for other in table.columns()
    )
    if (
        sizes
        and TONNES[0] <= min(sizes)
        and 10 < max(sizes) <= TONNES[1]
        and (of_containers or any(size % 1 for size in sizes))
    ):
        raise table.error(
            filled[0][0],
            column,
            f"may be a mass in tonnes or a priority; say --column weight= if it is a mass, or {option} if not",
        )
    return True
