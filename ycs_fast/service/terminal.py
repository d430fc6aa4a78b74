"""All blocks of the service."""

from __future__ import annotations

import asyncio
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..files.read.blocks import ONLY_BLOCK
from ..files.read.source import InputWarning
from ..live.journal import OtherList
from ..live.keeper import Keeper
from ..live.shift import Setting, Shift
from ..model.arguments import Number, shown
from ..model.instance import Instance
from .desk import Desk
from .exports import Export, Update
from .refusal import Refusal
from .store import Store
from .stream import Stream

MOST_NAMED = 20
LISTED = "added", "changed", "cancelled", "left"


class Terminal:
    def __init__(
        self,
        store: Store,
        blocks: Mapping[str, Instance],
        setting_of: Callable[[str, Instance], Setting],
        max_gap: Number | None,
    ) -> None:
        self.store, self.stream, self.desks = store, Stream(), dict[str, Desk]()
        self._setting_of, self._max_gap, self._updating = setting_of, max_gap, asyncio.Lock()
        blocks = {**blocks, **{name: block for name, block in store.later_blocks().items() if name not in blocks}}
        strays = store.journals() - set(map(store.journal_of, blocks))
        try:
            if strays and strays == store.journals() and store.first_export():
                raise OtherList(f"{store.folder} has the journals of other blocks")
            # Those that have a journal come first, so that a wrong export leaves no new file behind.
            for name in sorted(blocks, key=lambda name: not store.journal_of(name).exists()):
                self.desks[name] = self._opened(name, blocks[name])
        except BaseException as fault:
            self.close()
            if isinstance(fault, OtherList) and (first := store.first_export()):
                raise ValueError(
                    f"{store.folder} holds a shift that began with another export, or with other options; to go on "
                    f"with it, serve {first} as before, and for a new shift choose a new folder"
                ) from None
            raise
        self.desks = {name: self.desks[name] for name in blocks}
        for path in sorted(strays):
            warnings.warn(f"{path} is the journal of no block of the export", InputWarning, stacklevel=1)

    def _opened(self, name: str, block: Instance) -> Desk:
        keeper = Keeper(self._setting_of(name, block), self.store.journal_of(name), answering=True)
        return Desk(name, keeper, self.stream, self._max_gap)

    def desk(self, name: str) -> Desk:
        if desk := self._find(name):
            return desk
        names = ", ".join(list(self.desks)[:MOST_NAMED]) + ", ..." * (len(self.desks) > MOST_NAMED)
        raise Refusal(404, f"there is no block {shown(name)}; there are {names}")

    def _find(self, name: str) -> Desk | None:
        """As in an export, case does not count."""
        alike = (desk for own, desk in self.desks.items() if own.casefold() == name.casefold())
        return self.desks.get(name) or next(alike, None)

    async def take(self, export: Export) -> dict[str, Any]:
        """It is tried on every block before it changes any. Each block is held up only for its own part."""
        async with self._updating:
            blocks, new = self._by_desk(export)
            added = {name for block in new.values() for name in block.names or ()}
            for desk, block in blocks.items():
                update = await desk.in_turn(partial(_updated, desk, block, export, set(), is_a_trial=True))
                added.update(entry["task"] for entry in update.report["added"])
            for name, block in new.items():
                await asyncio.to_thread(lambda own: Shift(own).latest_orders(), self._setting_of(name, block))
            report: dict[str, Any] = {kind: [] for kind in LISTED} | {"missing": 0, "notes": export.notes}
            try:
                for desk in list(self.desks.values()):
                    update = await desk.in_turn(partial(_updated, desk, blocks.get(desk), export, added))
                    report["missing"] += len(update.report["missing"])
                    for kind in LISTED:
                        report[kind] += [{"block": desk.name} | entry for entry in update.report[kind]]
                for name, block in new.items():
                    await self._add_block(name, block)
                    report["added"] += [{"block": name, "task": task} for task in block.names or ()]
            except (OSError, ValueError) as fault:
                if not any(report[kind] for kind in LISTED[:3]):
                    raise
                raise Refusal(503, f"only some blocks have taken the export ({fault}); send it again") from None
            return report | {"new_blocks": list(new)}

    def _by_desk(self, export: Export) -> tuple[dict[Desk, Instance], dict[str, Instance]]:
        """And the blocks that are new."""
        if len(export.blocks) == len(self.desks) == 1 and ONLY_BLOCK in (*export.blocks, *self.desks):
            return dict(zip(self.desks.values(), export.blocks.values(), strict=True)), {}
        desks = {name: self._find(name) for name in export.blocks}
        known = {desk: export.blocks[name] for name, desk in desks.items() if desk}
        return known, {name: export.blocks[name] for name, desk in desks.items() if not desk}

    async def _add_block(self, name: str, block: Instance) -> None:
        await asyncio.to_thread(self.store.keep_later_block, name, block)
        self.desks[name] = desk = await asyncio.to_thread(self._opened, name, block)
        self.stream.send(name, {"block": name} | desk.answer)

    def close(self) -> None:
        for desk in self.desks.values():
            desk.keeper.abandon()


def _updated(
    desk: Desk, block: Instance | None, export: Export, elsewhere: set[str], *, is_a_trial: bool = False
) -> Update:
    try:
        update = desk.keeper.asking(lambda shift: Update(shift.ledger, block, export.lacks, elsewhere))
        event = {"event": "update", "time": desk.keeper.shift.ledger.now, "events": update.events}
        if update.events and is_a_trial:
            desk.keeper.asking(lambda shift: shift.try_out(event))
        elif update.events:
            desk.take(event)
    except (ValueError, TypeError) as fault:
        raise ValueError(f"the export does not fit block {desk.name}: {fault}") from None
    return update
