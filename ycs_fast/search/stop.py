"""The clock and Ctrl-C: the two things that may end a run in the middle of a generation."""

from __future__ import annotations

import math
import signal
import threading
from time import perf_counter

from ..backends.single import Halt
from ..model.arguments import number


class Stop:
    """Call it, from any thread, to learn whether to stop. As a context it turns Ctrl-C into such a stop."""

    def __init__(self, time_limit: float | None) -> None:
        self.began = perf_counter()
        unlimited = time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf)
        self.limit = None if unlimited else number("time_limit", time_limit)
        self.reserve = 0.0  # seconds kept back for winding up
        self.reason = ""
        self.halt = Halt()
        self._handling = False

    def __call__(self) -> bool:
        if not self.reason and self.limit is not None and self.elapsed() + self.reserve >= self.limit:
            self.now("time_limit")
        return bool(self.reason)

    def now(self, reason: str) -> None:
        self.reason = self.reason or reason
        self.halt.set()

    def elapsed(self) -> float:
        return perf_counter() - self.began

    def remaining(self) -> float:
        return math.inf if self.limit is None else max(0.0, self.limit - self.elapsed())

    def __enter__(self) -> Stop:
        # A program that has its own handler keeps it.
        usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        self._handling = usual and threading.current_thread() is threading.main_thread()
        if self._handling:
            signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if self._handling:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _interrupt(self, *_: object) -> None:
        if self.reason == "interrupted":
            raise KeyboardInterrupt
        self.reason = "interrupted"
        self.halt.set()
