"""What the headings of a table mean."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

# By field: groups of usual headings. A heading of an earlier group wins over one of a later group.
Vocabulary = Mapping[str, tuple[str, ...]]

NAMES = (
    "name, names, task name, job name, label",
    "container, containers, container id, container no, container nr, container number, container nbr, cntr, cntr no, "
    "ctr, ctr no, ctr nbr, unit nbr, unit no, unit nr, unit id, unit number, equipment id, equipment no, box id",
    "job, jobs, job id, job no, job nr, job number, move id, work instruction",
    "task, tasks, task id, task no, task number",
    "truck, truck id, truck no",
    "id",
)
SLOTS = (
    "from bay, from slot, from position, from pos, from location, from loc, origin bay, source bay, pick bay",
    "bay, bays, bay no, bay nr, bay nbr, bay number, yard bay",
    "slot, slots, slot no, slot number, yard slot",
    "position, pos, location, loc, yard position, yard pos, yard location, yard loc, stack position, current position, "
    "stellplatz",
    "from",
)
TO_SLOTS = (
    "to bay, to slot, to slots, to position, to pos, to location, to loc, destination bay, target bay, drop bay",
    "to",
)
WINDOWS = (
    "appointment, appointments, appointment time, appointment date, appointment window, appointment slot, appt, "
    "appt time, appt date, time window, window, time slot, booking slot"
)
TASK_FIELDS: Vocabulary = {
    "duration": (
        "duration, durations, processing time, processing times, process time, proc time, handling time, service time",
        "processing, handling, work time, workload, dauer, duree, duracion",
        "time, minutes, seconds, hours, p, ps",
    ),
    "pick_duration": ("pick duration, pick durations, pick time",),
    "slot": SLOTS,
    "to_slot": TO_SLOTS,
    "block": ("block, yard block, block id, block no, block name, from block, origin block, source block",),
    "to_block": ("to block, destination block, target block, dest block",),
    "release": (
        "release, release time, release date, arrival, arrivals, arrival time, arrival date, truck arrival",
        "arrival date time, arrival timestamp, arrival at, arrived at, gate in date time, gate in timestamp, "
        "gate in, gate in time, gate in date, in gate, time in, arrived",
        "arrives, eta, ready, ready time, earliest start, ankunft, window start, appointment start, appointment from, "
        "appt start, appt from, slot start, booking start, earliest, earliest time, earliest arrival",
        WINDOWS,
    ),
    "due": (
        "due, due time, due date, due by, deadline, deadlines, deadline date, deadline time",
        "latest end, latest finish, cut off, window end, appointment end, appointment to",
        "appt end, appt to, slot end, booking end, latest, latest time",
    ),
    "deadline": (),  # only ever by choice
    "day": ("date, day, datum, shift date",),
    "weight": ("weight, weights, priority weight",),
    "name": NAMES,
    "kind": ("move kind, move type, kind of move",),
    "setup_kind": ("setup kind, setup kinds, setup type, setup class, setup group, setup family",),
    "allowed_cranes": ("allowed cranes, allowed crane, allowed, cranes allowed, eligible cranes, permitted cranes",),
    "predecessors": ("predecessors, predecessor, preds, pred, precedence", "after, depends on, dependencies"),
}
SCHEDULE_FIELDS: Vocabulary = {
    "crane": ("crane, crane no, crane number, yard crane",),
    "start": ("start, start time, starts, begin, begins",),
    "exact_start": ("exact start",),
    "end": ("end, end time, ends, finish, completion time",),
    "number": ("number",),
    "slot": SLOTS,
    "to_slot": TO_SLOTS,
    "name": NAMES,
}
# A log's real times win over planned ones beside them. That of a whole day has the arrivals too.
LOG_FIELDS: Vocabulary = {
    **SCHEDULE_FIELDS,
    "start": ("actual start, real start, started, started at", *SCHEDULE_FIELDS["start"]),
    "end": ("actual end, real end, finished, finished at, completed, completed at", *SCHEDULE_FIELDS["end"]),
}
DAY_FIELDS: Vocabulary = {
    **LOG_FIELDS,
    "release": ("actual arrival, real arrival, ata", *reversed(TASK_FIELDS["release"][:2])),
}
INVENTORY_FIELDS: Vocabulary = {
    "name": (NAMES[1] + ", box, boxes, box no, box number, unit", NAMES[0], NAMES[-1]),
    "block": TASK_FIELDS["block"],
    "slot": SLOTS[1:4],
    "row": ("row, rows, row no, row nr, row nbr, row number, yard row, reihe", "stack, stack no, lane"),
    "tier": ("tier, tiers, tier no, tier nr, tier nbr, tier number, yard tier, lage", "level, layer"),
}
# Small whole numbers under any other heading may be positions.
HARMLESS = ", ".join(
    [
        "size, length, feet, ft, teu, iso, type, class, category, status, line, lifts, moves, count, quantity, qty, "
        "amount, priority, prio, rank, order, seq, sequence, no, nr, row, tier, level, height, gross weight, mass, "
        "vgm, temperature, cost, price, shift, week, year, month, lane, gate, wait, lateness, cranes, index, "
        "note, notes",
        *(group for fields in (TASK_FIELDS, SCHEDULE_FIELDS) for groups in fields.values() for group in groups),
    ]
)
PLACE_WORDS = re.compile(
    "(?<!al)(?<!b)loc(?!al|k)|(?<!pur)(?<!dis)(?<!de)pos(?!t)|bay|slot|stack(?!able)|platz|place|spot|where"
)
UNITS = {
    word: unit
    for unit, words in {
        "s": "s sec secs second seconds sek",
        "min": "m min mins minute minutes minuten",
        "h": "h hr hrs hour hours std",
        "d": "d day days",
        "ms": "ms milliseconds",
        "h:mm": "hhmm hmm hhmmss hmmss",
        "m:ss": "mmss mss",
        "mass": "kg kgs kgm kilo kilos kilogram kilograms t ton tons tonne tonnes tne lb lbs pounds mt",
    }.items()
    for word in words.split()
}
# In hours from UTC. Names that stand for several zones, such as EST and IST, say only that a time is local.
ZONES = {"z": 0, "utc": 0, "gmt": 0, "zulu": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
ZONES |= {"sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11}
_LOCAL = "local|lt|[ecmp][sd]t|[bi]st"
# At a heading's end; or anywhere, for the names that are no other word.
ZONE_IN_HEADING = re.compile(
    rf"(?<![^\W_])(utc|gmt|ces?t|local|(?<=[\W_])(?:{'|'.join(ZONES)}|{_LOCAL})(?=[\W\d_]*(?:time)?\W*$))(?![^\W\d_])"
    r"(?: ?([-+−])(\d\d?):?(\d\d)?)?(?: time\W*$)?"
)
ARRIVAL_OR_END = re.compile("arriv|release|eta|gate|app|due|deadline|cut|start|end|finish")  # headings with a zone
LONGEST_HEADING = 80


class Heading(NamedTuple):
    key: str  # its letters and digits, without the unit
    unit: str | None


def key_of(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


@lru_cache(maxsize=1024)
def heading_of(text: str) -> Heading:
    """From ``Duration (min)``, ``duration_min`` or ``Duration in minutes``: ``duration`` and ``min``."""
    text = re.sub(r"(?<=[a-z])(?=UTC|Utc|Local)", " ", unicodedata.normalize("NFKC", text[:LONGEST_HEADING])).casefold()
    if ARRIVAL_OR_END.search(text) and not text.endswith((")", "]", "}")):
        text = ZONE_IN_HEADING.sub("", text)
    brackets = r"[(\[{](.*?)[)\]}]"
    words = re.findall(r"[^\W_]+", re.sub(brackets, " ", text))
    unit = next((UNITS[key] for key in map(_bare_unit, re.findall(brackets, text)) if key in UNITS), None)
    if words and words[-1] in UNITS:
        unit = unit or UNITS[words[-1]]
        words = words[: -2 if words[-2:-1] == ["in"] else -1] or words
    return Heading(key_of("".join(words)), unit)


def words_of(text: str) -> str:
    """From ``TruckArrivalTime`` or ``bay_2``: ``truck arrival time`` and ``bay 2``."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text[:LONGEST_HEADING])
    plain = "".join(sign for sign in unicodedata.normalize("NFKD", parted) if not unicodedata.combining(sign))
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", plain).casefold()))


def _bare_unit(text: str) -> str:
    return key_of(text.strip().removeprefix("in "))


def rank_of(key: str, groups: tuple[str, ...]) -> int | None:
    return _ranks(groups).get(key)


@lru_cache
def _ranks(groups: tuple[str, ...]) -> dict[str, int]:
    return {key_of(name): rank for rank, group in enumerate(groups) for name in group.split(",")}
