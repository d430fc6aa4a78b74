"""``ycs-fast inspect``: how a file is read."""

from __future__ import annotations

import json
from argparse import Namespace
from typing import Any

from ..files.read.source import Source
from ..files.read.table import Column
from ..files.read.task_table import Listing
from ..model.instance import Instance, kind_name, last_slots
from ..model.text import exact_length_text, number_text, printable, table_text, time_text
from .arguments import DONE, blocks_of, check_targets
from .report import MEANINGS, understanding

FIRST_ROWS = 5


def run_inspect(options: Namespace) -> int:
    check_targets(options, [options.file], [])
    blocks, listing = blocks_of(options, source := Source(options.file))
    notes = [note.removeprefix(f"{source.name}: ") for note in dict.fromkeys(source.notes)]
    columns, rows = _columns(listing), _first_rows(blocks, listing)
    if options.json:
        print(
            json.dumps(
                {
                    "columns": columns,
                    "rows": rows,
                    "blocks": {name: own.tasks for name, own in blocks.items()},
                    "notes": notes,
                }
            )
        )
        return DONE
    parts = [table_text([list(columns[0]), *(list(column.values()) for column in columns)])] if columns else []
    for row in rows:
        cells = [[heading, cell, row["read"].get(heading, "")] for heading, cell in row["cells"].items()]
        parts.append(f"Row {row['row']}:\n" + table_text([["column", "cell", "read as"], *cells], "  "))
    parts.append(understanding(list(blocks.values()), listing))
    if len(blocks) > 1:
        parts.append(printable("Tasks by block: " + ", ".join(f"{name} {own.tasks:,}" for name, own in blocks.items())))
    parts.append(
        "\n".join(["Left out or guessed:", *(f"  {printable(note)}" for note in notes)])
        if notes
        else "Nothing was left out or guessed."
    )
    print("\n\n".join(parts))
    return DONE


def _roles(listing: Listing, column: Column) -> dict[str, Column]:
    used = listing.cells.used if listing.cells else {}
    return {role.removesuffix(f" {own.heading}"): own for role, own in used.items() if own == column}


def _columns(listing: Listing) -> list[dict[str, str]]:
    if not (cells := listing.cells):
        return []
    table, found = cells.table, []
    for column in table.columns():
        roles = _roles(listing, column)
        role = ", ".join(MEANINGS.get(one, one).replace("_", " ") for one in roles)
        unit = next((own.unit or listing.unit or "" for one, own in roles.items() if "duration" in one or own.unit), "")
        is_moment = any(one.split()[0] in ("release", "due", "deadline") for one in roles)
        clock = listing.arguments.get("clock")
        layout = (
            (f"date ({cells.date_order or 'ymd'}) and time" if hasattr(clock.origin, "date") else "time of day")
            if is_moment and clock
            else ""
        )
        layout = ", ".join(cells.layouts.get(column, ())) or layout
        unread = "ignored on purpose" if column in table.set_aside else "not read; kept for the work list"
        found.append(
            {
                "column": column.heading,
                "role": role or unread,
                "unit": unit or (listing.unit or "") * (is_moment and not clock),
                "layout": layout,
            }
        )
    return found


def _first_rows(blocks: dict[str, Instance], listing: Listing) -> list[dict[str, Any]]:
    if not (cells := listing.cells):
        return []
    by_name, seen, rows = {name.casefold(): name for name in blocks}, dict.fromkeys(blocks, 0), []
    for i, line in enumerate(cells.table.lines[:FIRST_ROWS]):
        names = (
            list(dict.fromkeys(by_name.get(place.block.casefold(), next(iter(blocks))) for place in listing.routes[i]))
            if listing.routes
            else list(blocks)
        )
        values = _values(blocks[names[0]], seen[names[0]]) | {
            "block": f"block {names[0]}",
            "to_block": f"block {names[-1]}",
        }
        values["to_slot"] = _values(blocks[names[-1]], seen[names[-1]])["to_slot"] + f" of block {names[-1]}" * (
            len(names) > 1
        )
        seen |= {name: seen[name] + 1 for name in names}
        texts = {column: "" if (cell := column.of(line)) is None else str(cell) for column in cells.table.columns()}
        read = {
            column.heading: " to ".join(values.get(role.split()[0], text) for role in roles)
            for column, text in texts.items()
            if (roles := _roles(listing, column))
        }
        rows.append(
            {"row": line.number, "cells": {column.heading: text for column, text in texts.items()}, "read": read}
        )
    return rows


def _values(block: Instance, task: int) -> dict[str, str]:
    times = {"release": block.release, "due": block.due, "deadline": block.deadlines}
    moments = {field: None if own is None else own.tolist()[task] for field, own in times.items()}
    return {field: "none" if when is None else time_text(block, when) for field, when in moments.items()} | {
        "slot": f"bay {block.slots[task]}",
        "to_slot": f"bay {last_slots(block)[task]}",
        "duration": exact_length_text(block, block.durations[task].item()),
        "weight": number_text(block.weights[task].item()),
        "setup_kind": "none" if block.setup_kinds is None else f"kind {kind_name(block, block.setup_kinds[task])}",
    }
