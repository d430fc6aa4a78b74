"""Server-sent events. Sending never waits for a reader."""

from __future__ import annotations

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

MOST_BEHIND = 200  # answers; a reader that is further behind gets only each block's latest
HEARTBEAT = 2  # seconds of silence, after which a comment shows that the line is alive


class _Reader:
    def __init__(self) -> None:
        self.pending: list[tuple[str, bytes]] = []
        self.has_news = asyncio.Event()


class Stream:
    def __init__(self) -> None:
        self._readers: set[_Reader] = set()
        self._is_open = True

    def send(self, block: str, answer: dict[str, Any]) -> None:
        message = f"data: {json.dumps(answer)}\n\n".encode() if self._readers else b""
        for reader in self._readers:
            reader.pending.append((block, message))
            if len(reader.pending) > MOST_BEHIND:
                reader.pending = list(dict(reader.pending).items())
            reader.has_news.set()

    async def read(self, every: float) -> AsyncIterator[bytes]:
        """With `every`, it rests for so many seconds after each message, and then has only each block's latest."""
        self._readers.add(reader := _Reader())
        try:
            yield b": connected\n\n"
            while self._is_open:
                with suppress(asyncio.TimeoutError):
                    await asyncio.wait_for(reader.has_news.wait(), HEARTBEAT)
                reader.has_news.clear()
                messages, reader.pending = list(dict(reader.pending).items()) if every else reader.pending, []
                yield b"".join(message for _, message in messages) or b": alive\n\n"
                await asyncio.sleep(every if messages else 0)
        finally:
            self._readers.discard(reader)

    def close(self) -> None:
        """Ends every reader's response, which would otherwise hold up the server's end."""
        self._is_open = False
        for reader in self._readers:
            reader.has_news.set()
