"""The clock and Ctrl-C: the two things that may end a run in the middle of a generation."""

from __future__ import annotations

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from ..model.arguments import number
from ..model.result import StopReason
from ..native import Halt

RESERVE = 1.5  # times what winding up took before


class StopSignal:
    """Call it, from any thread, to learn whether to stop. As a context it turns Ctrl-C into such a stop."""

    last_signal: int = signal.SIGINT

    def __init__(self, time_limit: float | None) -> None:
        self.began = perf_counter()
        unlimited = time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf)
        self.limit = None if unlimited else number("time_limit", time_limit)
        self.reserve = 0.0  # seconds kept back for winding up
        self.reason: StopReason | None = None
        self._took: dict[str, float] = {}
        self.halt = Halt()
        self._handlers: dict[signal.Signals, Any] = {}

    def __call__(self) -> bool:
        if not self.reason and self.limit is not None and self.elapsed() + self.reserve >= self.limit:
            self.now("time_limit")
        return bool(self.reason)

    def now(self, reason: StopReason) -> None:
        self.reason = self.reason or reason
        self.halt.set()

    @contextmanager
    def kept_in_reserve(self, *steps: str) -> Iterator[None]:
        """Time a step that will also have to be taken after a stop. It may stand in for others that are yet to come."""
        began = perf_counter()
        yield
        self._took |= dict.fromkeys(steps, perf_counter() - began)
        self.reserve = RESERVE * sum(self._took.values())

    def elapsed(self) -> float:
        return perf_counter() - self.began

    def remaining(self) -> float:
        return math.inf if self.limit is None else max(0.0, self.limit - self.elapsed())

    def __enter__(self) -> StopSignal:
        # It takes over only the signals that would raise KeyboardInterrupt. A program's own handler stays.
        if threading.current_thread() is threading.main_thread():
            usual = signal.default_int_handler, terminate
            self._handlers = {
                kind: own for kind in (signal.SIGINT, signal.SIGTERM) if (own := signal.getsignal(kind)) in usual
            }
        for kind in self._handlers:
            signal.signal(kind, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        for kind, own in self._handlers.items():
            signal.signal(kind, own)

    def _interrupt(self, kind: int, _: object) -> None:
        StopSignal.last_signal = kind
        if self.reason == "interrupted":
            raise KeyboardInterrupt
        self.reason = "interrupted"
        self.halt.set()


def terminate(kind: int, _: object) -> None:
    """A handler that makes SIGTERM act as Ctrl-C."""
    StopSignal.last_signal = kind
    raise KeyboardInterrupt
