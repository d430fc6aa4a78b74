"""A whole terminal's listing, split into the arguments of each block."""

from __future__ import annotations

from typing import Any

from ...model.instance import BY_TASK
from .places import block_names, note_crossings, slots_in
from .task_table import Listing

ONLY_BLOCK = "block"  # the name of one that has none


def split_into_blocks(listing: Listing) -> dict[str, dict[str, Any]]:
    if listing.blocks:
        return dict(listing.blocks)
    if listing.cells is None or not listing.routes:
        return {str((listing.cells and listing.cells.hints.block) or ONLY_BLOCK): listing.arguments}
    table, routes, arguments = listing.cells.table, list(listing.routes), listing.arguments
    names, rows_of = block_names(listing.cells, routes, needed=True) or {"": ONLY_BLOCK}, dict[str, list[int]]()
    note_crossings(table, routes)
    for row, route in enumerate(routes):
        for block in {place.block.casefold() for place in route}:
            rows_of.setdefault(block, []).append(row)
    blocks, tied = {}, set[tuple[int, int]]()
    for block, name in names.items():
        rows, index = rows_of[block], {row: i for i, row in enumerate(rows_of[block])}
        own = {key: [values[row] for row in rows] if key in BY_TASK else values for key, values in arguments.items()}
        own["details"] = {heading: [texts[row] for row in rows] for heading, texts in arguments["details"].items()}
        tied.update(
            pairs := [pair for pair in arguments.get("precedence", ()) if pair[0] in index and pair[1] in index]
        )
        own["precedence"] = [(index[before], index[after]) for before, after in pairs]
        if not any(own.get("allowed_cranes", ())):
            own.pop("allowed_cranes", None)
        blocks[name] = own | slots_in(listing.cells, [routes[row] for row in rows], block)
    if loose := [after for before, after in arguments.get("precedence", ()) if (before, after) not in tied]:
        more = f" and {len(loose) - 1:,} more" * (len(loose) > 1)
        table.source.note(
            f"{table.place(table.lines[loose[0]])}{more}: a predecessor in another block is not waited for"
        )
    return blocks
