"""Long work in a process of its own and at a low priority, so that it holds up no block's orders."""

from __future__ import annotations

import asyncio
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from .refusal import Refusal

MOST_WAITING = 8  # requests for one worker
WATCHED_EVERY = 0.25  # seconds
NICENESS = 8  # at the lowest priority, any other program on the machine would starve it


class Worker:
    """It does one piece of work at a time. Its process starts with the first."""

    def __init__(self, work: Callable[..., Any], seconds: float) -> None:
        self._work, self._seconds, self._turn, self._waiting = work, seconds, asyncio.Lock(), 0
        self._process: Any = None
        self._pipe: Any = None

    @asynccontextmanager
    async def place_in_line(self) -> AsyncIterator[None]:
        """To be had before a body is read, so that those in line take bounded memory."""
        if self._waiting > MOST_WAITING:
            raise Refusal(
                429, f"{MOST_WAITING} requests wait for this route already; try again later", {"Retry-After": "1"}
            )
        self._waiting += 1
        try:
            yield
        finally:
            self._waiting -= 1

    async def run(self, is_given_up: Callable[[], Awaitable[bool]], *arguments: Any) -> Any:
        async with self._turn:
            if await is_given_up():
                raise Refusal(400, "the client has gone")
            await asyncio.to_thread(self._start)
            exchange = asyncio.ensure_future(asyncio.to_thread(self._exchange, arguments))
            until = time.monotonic() + self._seconds
            try:
                while not (await asyncio.wait([exchange], timeout=WATCHED_EVERY))[0]:
                    if time.monotonic() > until or await is_given_up():
                        raise Refusal(422, f"the work was stopped, since it was not done in {self._seconds:g} s")
            finally:
                if not exchange.done():
                    self.stop()
                    await exchange
        if isinstance(outcome := exchange.result(), Exception):
            raise outcome
        return outcome

    def _start(self) -> None:
        if not (self._process and self._process.is_alive()):
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            self._process = context.Process(target=_serve, args=(self._work, theirs), daemon=True)
            self._process.start()
            theirs.close()

    def _exchange(self, arguments: tuple[Any, ...]) -> Any:
        try:
            self._pipe.send(arguments)
            return self._pipe.recv()
        except (EOFError, OSError):
            self._process.join()
            return Refusal(503, "the process that did the work was ended, perhaps for lack of memory")

    def stop(self) -> None:
        if self._process:
            self._process.kill()


def _serve(work: Callable[..., Any], pipe: Any) -> None:
    with suppress(AttributeError):  # Windows has neither
        os.nice(NICENESS)
        os.setpgid(0, 0)  # Ctrl-C is for the server
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    with suppress(EOFError, OSError, KeyboardInterrupt):
        while True:
            pipe.send(_outcome(work, pipe.recv()))


def _outcome(work: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return work(*arguments)
    except (ValueError, TypeError, MemoryError, OverflowError, RecursionError, ImportError, RuntimeError) as fault:
        return Refusal(422, str(fault) or type(fault).__name__)
    except Exception as fault:
        return fault


def _end_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
