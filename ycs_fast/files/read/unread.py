"""Columns that were not read, and may hold just what the table lacks.

A column is in doubt for its values and its heading together. That is an error only if reading it is as plausible as
leaving it out. Otherwise it is named in a note, like any other that is not read.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from .cells import Cells, is_blank, is_flag
from .grids import Line, Padded
from .headers import HARMLESS, PLACE_WORDS, SCHEDULE_FIELDS, TASK_FIELDS, heading_of, rank_of, words_of
from .moment_columns import Times
from .moments import DAY, HOUR, LONGEST_MOMENT, compact_clock, moment_in, moment_in_digits
from .numerals import Unreadable
from .places import Route, is_packed_position, is_position, parts_of
from .table import Column, Table

Filled = list[tuple[Line, Any]]

SAMPLE = 200  # cells of a column by which it is judged
LONGEST_LIST = 3 * DAY  # times that lie further apart are no arrivals of one list


def _any_of(words: str) -> re.Pattern[str]:
    """It is matched against a heading's words, with a space between them."""
    return re.compile(rf"\b({words})\b")


ARRIVAL = _any_of(r"\w*arriv\w*|eta|ata|appt|appoint\w*|gate ?in|in ?gate|check(ed)? ?in|ankunft\w*")
MAYBE_ARRIVAL = _any_of(r"gate\w*|book\w*|expected|planned|scheduled|estimated|requested|announced|confirmed|promised")
END = _any_of(r"complet\w*|finish\w*|done|end|ended|ends|stop|stopped|ende")
OF_TIME = _any_of(r"\w*time|\w*stamp|ts|epoch|unix|when|at|hours?|clock|hhmm|\w*zeit|heure|hora|tijd")
OF_NUMBER = _any_of(r"no|nr|nbr|num|\w*number|id|ref\w*|code|pass|pin|voy\w*|order|seal|phone|tel|bl|iso|permit|ticket")
# Words that leave the meaning of an arrival or an end as it is.
NEUTRAL = _any_of(
    r"trucks?|lorry|driver|haulier|job|task|move|lift|planned|expected|estimated|scheduled|booked|actual|real|time|date"
    r"|datetime|\w*stamp|ts|start|at|of|on|value|local|utc"
)
NO_ARRIVAL = _any_of(
    r"\w+ed|\w*(updat|modif|chang|creat|print|export|report|edit|sync|depart|closing|deadline|expir|inspect)\w*"
    r"|etd|atd|cut ?off|due|free|out|end|complet\w*|finish\w*|done|since|last|until|duration|wait\w*|lateness|overrun"
    r"|stack\w*|weigh\w*|survey|receipt|status|latest|opening"
    r"|vessel|ship|barge|train|rail|port|yard|berth\w*|sail\w*|customs|reefer|discharge|storage|dwell|hold|invoice"
)
FREE_TEXT = _any_of(r"remarks?|notes?|comments?|info\w*|text|instructions?|description|message|memo|bemerkung\w*")
CLOCK_IN_TEXT = re.compile(r"(?<![\d:.-])(?!00?:)[012]?\d[:h][0-5]\d(?!\d)|\d[ T](?!00:00)00:[0-5]\d|\d ?[AaPp][Mm]$")
WORDS_OF_A_TIME = re.compile(r"(?i)[ap]\.?m|h|hrs|uhr|to|bis|utc|gmt|z|today|tomorrow|(mon|tue|wed|thu|fri|sat|sun)\w*")

ONWARD = _any_of(
    r"to|dest\w*|drop\w*|target|new|next|put\w*|deliver\w*|end|final|goal|after|other"
    r"|set ?down|unload\w*|second|2nd|nach|ziel\w*|2"
)
DESTINATION = re.compile(r"(dest\w*|drop\w*|target|set ?down|put|move to|nach|ziel)( (off|down|point|at))*")
ELSEWHERE = _any_of(r"vessel|ship|stow\w*|board|barge|train|rail|wagon|port|old|prev\w*|last|former|prior|orig\w*|time")
WITHIN_A_BAY = _any_of(r"rows?|tiers?|level|lane|height|reihe|lage")
BLOCK = _any_of(r"\w*blocks?|blk|blok|bloc|bloque|blocco")
AREA = _any_of(r"area|zone|yard|section|sector|module|stack|pad|bereich")
OF_AN_AREA = _any_of(r"from|source|origin|pick ?(up)?|current|storage|yard|id|no|nr|name|code|\d")


def with_plain_meaning(cells: Cells, field: str) -> Table:
    """If the table lacks its arrivals or its ends, and one column of times says in other words that it has them."""
    table, words = cells.table, ARRIVAL if field == "release" else END
    if table.column(field) or field in cells.hints.columns or table.is_own:
        return table
    found = [
        column
        for column in cells.unclaimed()
        if words.search(heading := words_of(column.heading))
        and not NEUTRAL.sub("", words.sub("", heading)).strip()
        and (filled := _filled(table, column))
        and all(_is_readable_time(cell) for _, cell in filled)
    ]
    if len(found) != 1:
        return table
    meaning = "arrival" if field == "release" else field
    table.source.note(
        f"took column {found[0].heading!r} as the {meaning} ({cells.hints.column_option} {field}=HEADING)"
    )
    return table.with_column(field, found[0])


def refuse_unread_arrivals(cells: Cells, times: Mapping[str, Times]) -> None:
    """A list has no arrivals, or only their days, unless no other column could hold them."""
    table, arrivals = cells.table, times["release"].values if "release" in times else []
    has_hours = any(
        value is not None and not (isinstance(value, datetime) and value.time() == time()) for value in arrivals
    )
    if has_hours or "release" in cells.hints.columns or table.is_own:
        return
    ignored = cells.ignored()
    is_plan = any(rank_of(heading_of(column.heading).key, SCHEDULE_FIELDS["crane"]) is not None for column in ignored)
    for column in ignored:
        heading, filled = words_of(column.heading), _filled(table, column)
        rest = MAYBE_ARRIVAL.sub("", ARRIVAL.sub("", heading))
        if NO_ARRIVAL.search(rest) or FREE_TEXT.search(rest) or (is_plan and heading.startswith(("start", "begin"))):
            continue
        if heading_of(column.heading).unit != "m:ss" and _may_be_arrivals(heading, [cell for _, cell in filled]):
            fault = "is a time that was not understood, and the list has no arrivals"
            raise _doubt(table, column, filled, fault, "release", "these are the arrivals")


def _may_be_arrivals(heading: str, values: list[Any]) -> bool:
    texts, is_named = [str(cell) for cell in values], ARRIVAL.search(heading) and not OF_NUMBER.search(heading)
    if values and all(text.isdigit() for text in texts):
        is_timed = is_named or (OF_TIME.search(heading) and not OF_NUMBER.search(heading))
        if all(len(text) == 4 and compact_clock(text, 4) is not None for text in texts):
            return bool(is_timed) and any(text[0] == "0" or is_named for text in texts)
        stamps = [moment_in_digits(text) if len(text) >= 10 else None for text in texts]
        is_spelt_out = min(map(len, texts)) in (12, 14) and not (OF_NUMBER.search(heading) or "book" in heading)
        return all(stamps) and bool(is_timed or is_spelt_out) and _span_of(stamps) <= LONGEST_LIST
    is_clock = r"\d:\d\d|\dE\+\d" if is_named else None  # also within a sentence, or as a stamp that was rounded
    is_telling = is_clock and any(re.search(is_clock, text) and re.search("[1-9]", text[-8:]) for text in texts)
    is_at_the_gate = heading.startswith("gate") and all(map(_is_readable_time, values))  # also just after midnight
    if not values or not (is_telling or is_at_the_gate or 2 * sum(map(_is_time_of_day, values)) > len(values)):
        return False
    # One time for all rows is that of the export.
    is_stamp = len(values) > 2 and len(set(texts)) == 1 and not is_named
    return not is_stamp and min(_span_of(_moments_in(values, order)) for order in ("dmy", "mdy")) <= LONGEST_LIST


def refuse_unread_ends(cells: Cells) -> None:
    """Without its end, a lift of a log would count as still under way."""
    table = cells.table
    if table.column("end") or "end" in cells.hints.columns:
        return
    starts = _moments_in([cell for _, cell in islice(table.cells(table.candidates["start"][0]), SAMPLE)], "dmy")
    for column in cells.unclaimed():
        heading, values = words_of(column.heading), [cell for _, cell in islice(table.cells(column), SAMPLE)]
        if any(words.search(heading) for words in (ARRIVAL, MAYBE_ARRIVAL, FREE_TEXT)):
            continue
        if rank_of(heading_of(column.heading).key, TASK_FIELDS["due"]) is not None:
            continue
        lengths = [_between(*pair) for pair in zip(starts, _moments_in(values, "dmy"), strict=True) if None not in pair]
        is_soon_after = 2 * sum(timedelta(0) < length < HOUR for length in lengths) > len(lengths)
        filled = _filled(table, column)
        if is_soon_after or (END.search(heading) and any(re.search(r"\d\d", str(cell)) for _, cell in filled)):
            option = cells.hints.column_option
            fault = f'may be the end of a lift; if so, say {option} "end={column.heading}", and if not, {option} end='
            raise table.error(filled[0][0], column, fault)


def refuse_unread_slots(cells: Cells) -> None:
    """Slots are numbered by row only if no column could be the position."""
    table = cells.table
    for column in cells.ignored() if "slot" not in cells.hints.columns else ():
        (key, unit), filled = heading_of(column.heading), _filled(table, column, 5 * SAMPLE)
        texts = [str(cell) for _, cell in filled if re.search(r"\d", str(cell))]
        if not texts or 2 * len(texts) < min(len(table.lines), 5 * SAMPLE):
            continue
        numbers = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 4]
        counts_rows = numbers == list(range(min(numbers, default=0), max(numbers, default=0) + 1))
        as_bays = len(numbers) == len(texts) and len(set(numbers)) > 1 and not counts_rows
        harmless = unit or rank_of(key, (HARMLESS,)) is not None or isinstance(filled[0][1], float | Padded)
        as_numbers = (as_bays or is_packed_position(column, texts)) and not harmless
        if PLACE_WORDS.search(key) or all(map(is_position, texts)) or as_numbers:
            fault = f'if so, say --column "slot={column.heading}", and if the tasks stand in a row, --column slot='
            raise table.error(filled[0][0], column, f"may be the position; {fault}")


def refuse_unread_places(cells: Cells, routes: Sequence[Route]) -> None:
    """A second position would make tasks moves, and a block would part them among several rails."""
    table, lacks = cells.table, {"to_slot", "block", "to_block"} - cells.used.keys() - cells.hints.columns.keys()
    if table.is_own or not (slot := cells.used.get("slot")):
        return
    has_blocks = any(route.first.block for route in routes[:SAMPLE])
    for column in cells.unclaimed():
        heading = words_of(column.heading)
        if ELSEWHERE.search(heading) or WITHIN_A_BAY.search(heading) or FREE_TEXT.search(heading):
            continue
        if not (filled := _filled(table, column)) or all(is_flag(cell) for _, cell in filled):
            continue
        if _names_blocks(heading, column, table, filled):
            field = "to_block" if ONWARD.search(heading) else "block"
            is_lacking = "to_slot" in cells.used and has_blocks if field == "to_block" else not has_blocks
            if field in lacks and is_lacking:
                raise _doubt(table, column, filled, "may be a block, with a rail of its own", field, "it is")
        elif "to_slot" in lacks and _is_second_position(heading, slot, filled):
            raise _doubt(table, column, filled, "may be where a move ends", "to_slot", "it is")


def _names_blocks(heading: str, column: Column, table: Table, filled: Filled) -> bool:
    """Under a vaguer heading, only names such as A1 do."""
    is_area = AREA.search(heading) and not ONWARD.sub("", OF_AN_AREA.sub("", AREA.sub("", heading))).strip()
    if not (is_area or (BLOCK.search(heading) and not re.search(r"customs|hold|reason|status", heading))):
        return False
    names = {str(cell).casefold() for _, cell in table.cells(column) if not is_blank(cell)}
    code = r"[a-z]{1,2}[ -]?\d{1,3}|\d{1,3}[a-z]{1,2}" + r"|[a-z]{1,2}|\d\d?|north|south|east|west" * (
        "stack" not in heading
    )
    are_codes = BLOCK.search(heading) or all(re.fullmatch(code, name) for name in names)
    return bool(are_codes) and (len(names) > 1 or bool(ONWARD.search(heading))) and max(map(len, names)) < 40


def _is_second_position(heading: str, slot: Column, filled: Filled) -> bool:
    pairs = [(str(cell), str(slot.of(line))) for line, cell in filled if re.search(r"\d", str(cell))]

    def shape(text: str) -> object:
        return [part.isdigit() and len(part) > 3 for part in parts_of(text)], text.isdigit() or is_position(text)

    alike = [own for own, first in pairs if own != first and shape(own) == shape(first)]
    if not alike or 2 * len(alike) < sum(own != first for own, first in pairs):
        return False
    is_place, is_onward = PLACE_WORDS.search(heading.replace(" ", "")), ONWARD.search(heading)
    if all(map(is_position, alike)):
        return bool(is_place or is_onward)
    return bool(is_place and is_onward) or bool(DESTINATION.fullmatch(heading))


def _doubt(table: Table, column: Column, filled: Filled, fault: str, field: str, case: str) -> ValueError:
    options = f'if {case}, say --column "{field}={column.heading}", and if not, --ignore "{column.heading}"'
    return table.error(filled[0][0], column, f"{fault}; {options}")


def _filled(table: Table, column: Column, most: int = SAMPLE) -> Filled:
    return list(islice(((line, cell) for line, cell in table.cells(column) if not is_blank(cell)), most))


def _moments_in(values: list[Any], order: Any) -> list[Any]:
    """None for what is no moment."""
    moments: list[Any] = [None] * len(values)
    for i, cell in enumerate(values):
        with suppress(Unreadable):
            moments[i] = moment_in(cell, order)
    return moments


def _span_of(moments: list[Any]) -> timedelta:
    dated = [moment.replace(tzinfo=None) for moment in moments if isinstance(moment, datetime)]
    return max(dated) - min(dated) if dated else timedelta(0)


def _between(first: Any, last: Any) -> timedelta:
    if isinstance(first, datetime) and isinstance(last, datetime):
        return last.replace(tzinfo=None) - first.replace(tzinfo=None)
    return (last - first) % DAY if isinstance(first, timedelta) and isinstance(last, timedelta) else DAY


def _is_readable_time(cell: Any) -> bool:
    return any(isinstance(_moments_in([cell], order)[0], datetime | timedelta) for order in ("dmy", "mdy"))


def _is_time_of_day(cell: Any) -> bool:
    """Perhaps with a date, and in a language that we do not read; but not within a sentence."""
    if isinstance(moment := _moments_in([cell], "dmy")[0], datetime | timedelta):
        return moment.time() != time() if isinstance(moment, datetime) else moment >= HOUR
    text = str(cell)[:LONGEST_MOMENT]
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not WORDS_OF_A_TIME.fullmatch(word)]
    has_date = re.search(r"\d{4}|\d[./-]\d+[./-]\d", text)
    return bool(CLOCK_IN_TEXT.search(text)) and len(words) <= (3 if has_date else 0)
