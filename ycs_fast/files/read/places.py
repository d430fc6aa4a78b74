"""The columns of a table that say where a task is: its block, and the bay within a position such as A1-23-04-2."""

from __future__ import annotations

import re
from collections import Counter
from itertools import islice
from typing import Any, NamedTuple

from .cells import Cells, is_blank, name_in
from .grids import Line, SheetRow, Uncalculated
from .headers import heading_of
from .moments import moment_in
from .numerals import Unreadable, is_numeral, refuse_uncalculated
from .sheets import block_on
from .table import Column, Table

SEPARATORS = re.compile(r"[-./_:|\s]+")
ASK = "say where its bay is, such as --position-format block-bay-row-tier or BBRRTT; or just bay, for a plain number"
# By the kinds of its parts, A with a letter and 9 without: what they are.
LAYOUTS = {
    r"[A9]9[A9]9": "block-bay-row-tier",
    r"9[A9]9": "bay-row-tier",
    r"A9[A9]": "block-bay-row",
    r"A9": "block-bay",
}
LETTERS = {"A": "block", "B": "bay", "R": "row", "T": "tier"}
BAY_WORD = re.compile(r"(?i)^(bay|slot)\W*")
VEHICLE = re.compile(
    r"(?i)(truck|lorry|lkw|camion|trailer|chassis|tractor|itv|agv|wagon|railcar|train|barge|vessel|ship|gate|lane)(?![a-z])"
)
TYPED, TYPED_LAYOUT = re.compile(r"[A-Z]-"), "type-yard-block-bay-row-tier"  # Y is in the yard, T a truck, V a vessel
# A position of one shape is in doubt among at least as many of these.
STRANGERS = {"worded": ("plain", "packed", "cell", "parted"), "packed": ("parted",), "cell": ("parted", "plain")}
MOST_ROWS, MOST_TIERS, ON_DECK = 40, 20, 70  # a ship's tiers count anew on deck


class Place(NamedTuple):
    block: str
    bay: int


class Route(NamedTuple):
    """Where a row's task begins and ends. Each has the block's name, or an empty one."""

    first: Place
    last: Place


def one_block(cells: Cells, routes: list[Route]) -> tuple[Cells, dict[str, Any]]:
    """The rows of the chosen block, and their `slots` and `to_slots`."""
    table, block = cells.table, _chosen_block(cells, routes)
    kept = [
        i for i, route in enumerate(routes) if block is None or block in (place.block.casefold() for place in route)
    ]
    if len(kept) < len(routes):
        table.source.note(
            f"left out {len(routes) - len(kept):,} of {len(routes):,} tasks, "
            f"which are not in block {cells.hints.block!r}"
        )
    cells, routes = cells.on_lines([table.lines[i] for i in kept]), [routes[i] for i in kept]
    note_crossings(cells.table, routes)
    return cells, slots_in(cells, routes, block)


def slots_in(cells: Cells, routes: list[Route], block: str | None) -> dict[str, Any]:
    """Of a move between two blocks, only the end that lies in this one."""
    bays = [[place.bay for place in route if block is None or place.block.casefold() == block] for route in routes]
    count = len(cells.used.keys() & {"slot", "to_slot"})
    return dict(list({"slots": [ends[0] for ends in bays], "to_slots": [ends[-1] for ends in bays]}.items())[:count])


def crosses(route: Route) -> bool:
    return route.first.block.casefold() != route.last.block.casefold()


def note_crossings(table: Table, routes: list[Route]) -> None:
    if lines := [
        line
        for line, route in zip(table.lines, routes, strict=True)
        if route.first is not route.last and crosses(route)
    ]:
        table.source.note(
            f"{_rows(table, lines)}: a move between two blocks is a pick in one and a drop in the other, "
            "each with the move's duration; their times are not tied"
        )


def _rows(table: Table, lines: list[Line]) -> str:
    return table.place(lines[0]) + f" and {len(lines) - 1:,} more" * (len(lines) > 1)


def read_routes(cells: Cells) -> list[Route]:
    table, nothing = cells.table, [None] * len(cells.table.lines)
    columns = {field: column for field in ("slot", "to_slot") if (column := cells.take(field))}
    texts = {column: _texts_in(table, column) for column in columns.values()}
    places = {
        field: _places_in(cells, column, texts, lenient="to_slot" in columns) for field, column in columns.items()
    }
    firsts, lasts = (places.get(field, nothing) for field in ("slot", "to_slot"))
    if len(columns) > 1 and (
        open_ended := [line for line, first in zip(table.lines, firsts, strict=True) if not first]
    ):
        table.source.note(
            f"{_rows(table, open_ended)}: with no position in column {columns['slot'].heading!r}, "
            f"a task is done at that in {columns['to_slot'].heading!r}"
        )
    named = (cells.take("block"), cells.take("to_block") if "to_slot" in columns else None)
    blocks = (cells.read(column, name_in, optional=True) if column else nothing for column in named)
    routes, nowhere = [], Place("", 0)
    for line, first, last, block, to_block in zip(table.lines, firsts, lasts, *blocks, strict=True):
        if columns and not (first or last):
            raise table.error(
                line, next(iter(columns.values())), "is not a position in the yard, and the task has no other"
            )
        if not (first and last):
            place, name = first or last or nowhere, block if first or not last else to_block or block
            first = last = Place(name, place.bay) if name else place
        else:
            elsewhere = last.block if first.block and last.block != first.block else ""
            block = block or first.block or to_block or last.block
            first, last = Place(block, first.bay), Place(to_block or elsewhere or block, last.bay)
        if not first.block and isinstance(line.number, SheetRow):
            first, last = Place(block_on(line), first.bay), Place(last.block or block_on(line), last.bay)
        routes.append(Route(first, last))
    _refuse_sheets_of_one_block(table, routes)
    return routes


def _refuse_sheets_of_one_block(table: Table, routes: list[Route]) -> None:
    """They may be two days, or a summary and its parts."""
    sheets: dict[str, str] = {}
    for line, route in zip(table.lines, routes, strict=True) if table.lines and block_on(table.lines[0]) else ():
        sheet = getattr(line.number, "sheet", "")
        if not crosses(route) and (first := sheets.setdefault(route.first.block.casefold(), sheet)) != sheet:
            where = f"block {route.first.block!r} on the sheets {first!r} and {sheet!r}"
            raise table.source.error(f"has {where}, so its sheets cannot be the blocks; name one sheet (--sheet)")


def block_names(cells: Cells, routes: list[Route], *, needed: bool) -> dict[str, str]:
    """By their folded spelling. Where it matters, each row must have one."""
    spellings = dict.fromkeys(place.block for route in routes for place in route)
    names = {name.casefold(): name for name in reversed(spellings) if name}
    if "" in spellings and names and needed:
        line = next(line for line, route in zip(cells.table.lines, routes, strict=True) if not route.first.block)
        column = cells.used.get("block") or cells.used.get("slot") or cells.used["to_slot"]
        raise cells.table.error(line, column, "names no block, as other rows do; fill it in, or delete the row")
    return dict(reversed(names.items()))


def _chosen_block(cells: Cells, routes: list[Route]) -> str | None:
    source, wanted = cells.table.source, cells.hints.block
    names = block_names(cells, routes, needed=wanted is not None)
    listed = ", ".join(map(repr, list(names.values())[:20])) + ", ..." * (len(names) > 20)
    if wanted is None and len(names) > 1:
        raise source.error(
            f"has tasks in the blocks {listed}, and each block is a problem of its own; "
            f"pick one (--block {next(iter(names.values()))}), or plan them all (--all-blocks)"
        )
    if wanted is not None and str(wanted).casefold() not in names:
        raise source.error(
            f"has no tasks in block {wanted!r}; " + (f"its blocks are {listed}" if names else "it names no blocks")
        )
    return None if wanted is None else str(wanted).casefold()


def _texts_in(table: Table, column: Column) -> set[str]:
    cells = {cell if isinstance(cell, str | int | float) else str(cell): type(cell) for _, cell in table.cells(column)}
    return {
        str(cell) if kind is Uncalculated else name_in(cell)
        for cell, kind in cells.items()
        if not is_blank(cell) and kind is not type(None)
    }


def _places_in(cells: Cells, column: Column, texts: dict[Column, set[str]], *, lenient: bool) -> list[Any]:
    """With `lenient`, a cell that is empty or off the yard, such as TRUCK 12 or a cell on board, gives None."""
    table, stated = cells.table, "bay" if cells.table.is_own else cells.hints.position_format
    packed = stated or _packed_layout(column, {text for text in texts[column] if text.isdigit()})
    neighbours = [text for own in texts.values() for text in islice(sorted(own) if len(own) < 5000 else own, 5000)]
    is_typed = not stated and any(
        TYPED.match(text) and text[0] == "Y" and len(parts_of(text)) == 6 for text in neighbours
    )
    shapes = Counter(_shape_of(text, lenient) for text in neighbours if not VEHICLE.match(text))
    # A ship has even tiers only, so beside an odd one a cell on deck shows that the list mixes ship and yard.
    tiers = {int(text[-2:]) for text in neighbours if lenient and text.isdigit() and _shape_of(text, lenient) == "cell"}
    mixes_ship_in = not stated and any(tier % 2 for tier in tiers)
    guessed: dict[str, str] = {}

    def is_off_the_yard(text: str) -> bool:
        if not re.search(r"\d", text) or VEHICLE.match(text):
            return True
        if is_typed or (stated or "").lower().startswith("type"):
            return bool(TYPED.match(text)) and text[0] != "Y"
        if _is_on_a_vehicle(text) and (shapes["parted"] or shapes["plain"]):
            return True
        among_parted = len(SEPARATORS.split(stated)) > 1 if stated else shapes["parted"] + shapes["plain"] > 0
        return among_parted and _shape_of(text, lenient) == "cell" and (bool(stated) or int(text[-2:]) >= ON_DECK)

    def place_in(cell: Any, column: Column) -> Place | None:
        refuse_uncalculated(cell)
        if isinstance(cell, dict | list):
            raise Unreadable("is a nested object or list that has no bay; give the position a column of its own")
        text = BAY_WORD.sub("", name_in(cell))
        if lenient and is_off_the_yard(text):
            guessed.setdefault("no position, so that task is done in one place", text)
            return None
        if not stated and (
            VEHICLE.match(text)
            or (mixes_ship_in and _shape_of(text, lenient) == "cell" and int(text[-2:]) >= ON_DECK)
            or any(
                shapes[other] >= shapes[_shape_of(text, lenient)]
                for other in STRANGERS.get(_shape_of(text, lenient), ())
            )
        ):
            raise Unreadable(
                f"fits no pattern of its neighbours; if it lies in the yard, {ASK}; and if not, say --blank {text!r}"
            )
        if (
            packed == "bay"
            or not re.search(r"\d", text)
            or text.endswith("!")
            or (not packed and is_numeral(text) and text.count(".") < 2)
        ):
            return Place("", cells.whole(text if isinstance(cell, str) and text else cell, column))
        if not isinstance(cell, str | int | float):
            raise Unreadable("is a date; a spreadsheet may have made it from a position, so format the column as text")
        layout = stated or (TYPED_LAYOUT if is_typed else packed if text.isdigit() else _layout_of(text))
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
    cells.layouts[column] = (
        [stated] if stated else [one for one in guessed if "," not in one] + ["bay"] * (shapes["plain"] > 0)
    )
    if guessed or stated not in (None, "bay"):
        cells.kept.add(column)
    return places


def _is_on_a_vehicle(text: str) -> bool:
    """Such as V-SHIP-380486, T-AB123 or ESSEX 380486; but V-12-03-2 is in block V."""
    parts = parts_of(text)
    is_on_deck = len(parts) > 1 and len(parts[-1]) in (6, 7) and parts[-1].isdigit() and int(parts[-1][-2:]) >= ON_DECK
    is_marked = re.match(r"[VTR]-", text) or any(map(VEHICLE.match, parts))
    return is_on_deck or bool(is_marked and _layout_of(text) == "?") or bool(re.fullmatch(r"V\d{4,5}[7-9]\d", text))


def _shape_of(text: str, lenient: bool) -> str:
    """Beside a second position, even a short word or a valid cell on board may be the far end of a move."""
    text = BAY_WORD.sub("", text)
    if text.isdigit():
        is_cell = lenient and len(text) > 5 and _packed_layout(Column(0, "", None), {text}) not in (None, "?")
        return "cell" if is_cell else "packed" if len(text) > 4 else "plain"
    parts = parts_of(text)
    is_worded = len(parts) == 2 and parts[0].isalpha() and (lenient or len(parts[0]) > 2)
    return "parted" if len(parts) > 2 else "worded" if is_worded else "other"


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
    parts = parts_of(text)
    kinds = "".join("9" if part.isdigit() and len(part) < 4 else "?" if part.isdigit() else "A" for part in parts)
    if kinds == "A?" and _packed_layout(Column(0, "", None), {parts[1]}) not in (None, "?"):
        return "block-" + "B" * (len(parts[1]) - 4) + "RRTT"
    return next((layout for pattern, layout in LAYOUTS.items() if re.fullmatch(pattern, kinds)), "?")


def parts_of(text: str) -> list[str]:
    match = re.fullmatch(r"([^\W\d_]+)(\d{1,3})", text)
    return list(match.groups()) if match else SEPARATORS.split(text)


def _named_parts(text: str, layout: str) -> dict[str, str]:
    """A layout names the parts; or has a letter for each sign of a part, of which those in LETTERS count."""
    names, found = SEPARATORS.split(layout), dict.fromkeys(LETTERS.values(), "")
    parts = parts_of(text) if len(names) > 1 else [text]
    for name, part in zip(names, parts, strict=True) if len(parts) == len(names) else ():
        if name.lower() in ("block", "bay", "row", "tier", "type", "yard", "area", "terminal", "stack"):
            found[name.lower().replace("stack", "row")] = part
        elif len(part := part.zfill(len(name)) if part.isdigit() else part) == len(name):
            for sign, letter in zip(part, name.upper(), strict=True):
                found[LETTERS.get(letter, "")] = found.get(LETTERS.get(letter, ""), "") + sign
    return found


def _place(text: str, layout: str) -> Place:
    parts = _named_parts(text, layout)
    if not ((bay := parts["bay"]).isascii() and bay.isdigit() and len(bay) < 19):
        raise Unreadable(f"has no bay in the layout {layout}; {ASK}")
    return Place(parts["block"], int(bay))


def parts_in(cells: Cells, column: Column, cell: Any) -> dict[str, str]:
    """Of a position whose column has been read, under the layout that it was read in."""
    text, layouts = BAY_WORD.sub("", name_in(cell)), cells.layouts[column]
    return _named_parts(text, _layout_of(text) if len(layouts) != 1 and not text.isdigit() else layouts[0])


def is_position(text: str) -> bool:
    """Of three parts or more, such as A1-23-04-2."""
    return len(parts_of(text)) > 2 and _layout_of(text) != "?" and not _is_moment(text)


def is_packed_position(column: Column, texts: list[str]) -> bool:
    return all(text.isdigit() for text in texts) and _packed_layout(column, set(texts)) not in (None, "?")


def _is_moment(text: str) -> bool:
    try:
        return moment_in(text, "dmy") is not None and (":" in text or bool(re.search(r"\d{4}|[a-z]{3}", text.lower())))
    except Unreadable:
        return ":" in text or bool(re.search(r"\d{4}", text))
