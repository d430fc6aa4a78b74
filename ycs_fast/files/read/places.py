"""The columns of a table that say where a task is: its block, and the bay within a position such as A1-23-04-2."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from .cells import Cells, is_blank, name_in
from .grids import Padded, Uncalculated
from .headers import HARMLESS, PLACE_WORDS, heading_of, rank_of
from .moments import moment_in
from .numerals import Unreadable, is_numeral, refuse_uncalculated
from .table import OWN_HEADING, Column

SEPARATORS = re.compile(r"[-./_:|\s]+")
ASK = "say where its bay is, such as --position-format block-bay-row-tier or BBRRTT; or just bay, for a plain number"
# By the kinds of its parts, A with a letter and 9 without: what they are.
LAYOUTS = {
    r"[A9]9[A9]9": "block-bay-row-tier",
    r"9[A9]9": "bay-row-tier",
    r"A9[A9]": "block-bay-row",
    r"A9": "block-bay",
}
MOST_ROWS, MOST_TIERS, ON_DECK = 40, 20, 70  # a ship's tiers count anew on deck


class Place(NamedTuple):
    block: str
    bay: int


def read_places(cells: Cells) -> dict[str, Any]:
    """The arguments `slots` and `to_slots`. It leaves only the lines of one block in the table."""
    table = cells.table
    columns = {field: column for field in ("slot", "to_slot") if (column := table.take(field))}
    places = {field: _places_in(cells, column, lenient="to_slot" in columns) for field, column in columns.items()}
    firsts, lasts = (places.get(field, [None] * len(table.lines)) for field in ("slot", "to_slot"))
    if len(columns) > 1 and (
        open_ended := [line for line, first in zip(table.lines, firsts, strict=True) if not first]
    ):
        table.source.note(
            f"{table.place(open_ended[0])}{f' and {len(open_ended) - 1:,} more' * (len(open_ended) > 1)}: with no "
            f"position in column {columns['slot'].heading!r}, a task is done at that in {columns['to_slot'].heading!r}"
        )
    firsts = [first or last for first, last in zip(firsts, lasts, strict=True)]
    for line, first in zip(table.lines, firsts, strict=True) if columns else ():
        if first is None:
            raise table.error(line, next(iter(columns.values())), "is no position, and the task has no other")
    named = table.take("block")
    blocks = cells.read(named, name_in) if named else [first.block if first else "" for first in firsts]
    kept = _rows_of_one_block(cells, blocks)
    for i in kept:
        if lasts[i] and lasts[i].block and firsts[i].block and lasts[i].block != firsts[i].block:
            raise table.error(
                table.lines[i], columns["to_slot"], "lies in another block, which these cranes cannot reach"
            )
    table.lines = [table.lines[i] for i in kept]
    arguments = {"slots": [firsts[i].bay for i in kept]} if columns else {}
    return arguments | ({"to_slots": [(lasts[i] or firsts[i]).bay for i in kept]} if len(columns) > 1 else {})


def _rows_of_one_block(cells: Cells, blocks: list[str]) -> list[int]:
    source, wanted = cells.table.source, cells.hints.block
    names = list({block.casefold(): block for block in blocks if block}.values())
    listed = ", ".join(map(repr, names[:20])) + ", ..." * (len(names) > 20)
    if wanted is None:
        if len(names) > 1:
            raise source.error(
                f"has tasks in the blocks {listed}, and each block is a problem of its own; "
                f"pick one (--block {names[0]})"
            )
        return list(range(len(blocks)))
    kept = [i for i, block in enumerate(blocks) if block.casefold() == str(wanted).casefold()]
    if not kept:
        raise source.error(
            f"has no tasks in block {wanted!r}; " + (f"its blocks are {listed}" if names else "it names no blocks")
        )
    if len(kept) < len(blocks):
        source.note(f"left out {len(blocks) - len(kept):,} of {len(blocks):,} tasks, which are not in block {wanted!r}")
    return kept


def _places_in(cells: Cells, column: Column, *, lenient: bool) -> list[Any]:
    """With `lenient`, a cell that is empty or a word such as TRUCK gives None."""
    table, stated = cells.table, cells.hints.position_format
    texts = {
        cell if isinstance(cell, Uncalculated) else name_in(cell)
        for _, cell in table.cells(column)
        if not is_blank(cell)
    }
    if OWN_HEADING in table.header.cells:
        stated = "bay"
    packed = stated or _packed_layout(column, {text for text in texts if text.isdigit()})
    guessed: dict[str, str] = {}

    def place_in(cell: Any, column: Column) -> Place | None:
        refuse_uncalculated(cell)
        text = re.sub(r"(?i)^(bay|slot)\W*", "", name_in(cell))
        if lenient and not re.search(r"\d", text):
            guessed.setdefault("no position, so that task is done in one place", text)
            return None
        if (
            packed == "bay"
            or not re.search(r"\d", text)
            or text.endswith("!")
            or (not packed and is_numeral(text) and text.count(".") < 2)
        ):
            return Place("", cells.whole(text if isinstance(cell, str) and text else cell, column))
        if not isinstance(cell, str | int | float):
            raise Unreadable("is a date; a spreadsheet may have made it from a position, so format the column as text")
        layout = stated or (packed if text.isdigit() else _layout_of(text))
        if layout == "?":
            raise Unreadable(f"may hold bay, row and tier; {ASK}")
        if not stated:
            guessed.setdefault(str(layout), text)
        return _place(text, str(layout))

    places = cells.read(column, place_in, optional=lenient)
    for layout, text in guessed.items():
        table.source.note(
            f"in column {column.heading!r}, {text!r} was read as {layout}"
            + " (--position-format)" * ("," not in layout)
        )
    if guessed or stated not in (None, "bay"):
        table.kept.add(column)
    return places


def _packed_layout(column: Column, digits: set[str]) -> str | None:
    """None for plain numbers, and ? where that is unclear."""
    lengths = set(map(len, digits))
    padded = any(text[0] == "0" for text in digits)
    if not lengths or min(lengths) < 4 + (not padded) or max(lengths) < 5:
        return None
    rows, tiers = ({int(text[part]) for text in digits} for part in (slice(-4, -2), slice(-2, None)))
    if (
        max(lengths) <= 7
        and max(rows) <= MOST_ROWS
        and all(0 < tier <= MOST_TIERS or tier >= ON_DECK for tier in tiers)
    ):
        return "B" * max(2, max(lengths) - 4) + "RRTT" if max(lengths) > 5 or not padded else "?"
    return "?" if padded or heading_of(column.heading).key not in ("slot", "slots") else None


def _layout_of(text: str) -> str:
    parts = _parts(text)
    kinds = "".join("9" if part.isdigit() and len(part) < 4 else "?" if part.isdigit() else "A" for part in parts)
    if kinds == "A?" and _packed_layout(Column(0, "", None), {parts[1]}) not in (None, "?"):
        return "block-" + "B" * (len(parts[1]) - 4) + "RRTT"
    return next((layout for pattern, layout in LAYOUTS.items() if re.fullmatch(pattern, kinds)), "?")


def _parts(text: str) -> list[str]:
    match = re.fullmatch(r"([^\W\d_]+)(\d{1,3})", text)
    return list(match.groups()) if match else SEPARATORS.split(text)


def _place(text: str, layout: str) -> Place:
    """A layout names the parts; or has a letter for each sign of a part: A for the block, B for the bay, any other."""
    names, block, bay = SEPARATORS.split(layout), "", ""
    parts = _parts(text) if len(names) > 1 else [text]
    for name, part in zip(names, parts, strict=False):
        if name.lower() in ("block", "bay", "row", "tier"):
            block, bay = part if name.lower() == "block" else block, part if name.lower() == "bay" else bay
        elif len(part := part.zfill(len(name)) if part.isdigit() else part) == len(name):
            block, bay = (
                own + "".join(sign for sign, letter in zip(part, name.upper(), strict=True) if letter == wanted)
                for own, wanted in ((block, "A"), (bay, "B"))
            )
    if len(parts) != len(names) or not (bay.isascii() and bay.isdigit() and len(bay) < 19):
        raise Unreadable(f"has no bay in the layout {layout}; {ASK}")
    return Place(block, int(bay))


def refuse_lookalikes(cells: Cells, ignored: Iterable[Column]) -> None:
    """Slots are numbered by row only if no column could be the position."""
    table = cells.table
    for column in ignored if "slot" not in cells.hints.columns else ():
        key, unit = heading_of(column.heading)
        filled = [(line, cell) for line, cell in table.cells(column) if not is_blank(cell)]
        texts = [str(cell) for _, cell in filled[:1000] if re.search(r"\d", str(cell))]
        if not texts or 2 * len(texts) < min(len(table.lines), 1000):
            continue
        numbers = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 4]
        counts_rows = numbers == list(range(min(numbers, default=0), max(numbers, default=0) + 1))
        as_bays = len(numbers) == len(texts) and len(set(numbers)) > 1 and not counts_rows
        as_positions = all(len(_parts(text)) > 2 and _layout_of(text) != "?" and not _is_moment(text) for text in texts)
        as_packed = all(text.isdigit() for text in texts) and _packed_layout(column, set(texts)) not in (None, "?")
        harmless = unit or rank_of(key, (HARMLESS,)) is not None or isinstance(filled[0][1], float | Padded)
        if PLACE_WORDS.search(key) or as_positions or ((as_bays or as_packed) and not harmless):
            fault = (
                f'may be the position; if so, say --column "slot={column.heading}", '
                "and if the tasks stand in a row, --column slot="
            )
            raise table.error(filled[0][0], column, fault)


def _is_moment(text: str) -> bool:
    try:
        return moment_in(text, "dmy") is not None and (":" in text or bool(re.search(r"\d{4}|[a-z]{3}", text.lower())))
    except Unreadable:
        return ":" in text or bool(re.search(r"\d{4}", text))
