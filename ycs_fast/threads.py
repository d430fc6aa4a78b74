"""Spreading jobs over threads. Idle helpers are kept for the next call, and forgotten in the child of a fork."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from .model.arguments import whole_number
from .model.resources import processors

Job = TypeVar("Job")
Answer = TypeVar("Answer")

MOST_THREADS = 1024
IDLE_SECONDS = 1.0  # after which a helper ends
WATCH_SECONDS = 0.004


class _Helper:
    """A thread that sleeps on a lock, which wakes it sooner than a queue would."""

    def __init__(self) -> None:
        self.called, self.work = threading.Lock(), _nothing
        self.done = self.called
        self.called.acquire()
        threading.Thread(target=self._serve, name="ycs_fast", daemon=True).start()

    def begin(self, work: Callable[[], None]) -> threading.Lock:
        """Returns a lock that is free once the work is done."""
        self.work = work
        self.done = done = threading.Lock()
        done.acquire()
        self.called.release()
        return done

    def _serve(self) -> None:
        while True:
            if not self.called.acquire(timeout=IDLE_SECONDS):
                try:
                    return _idle.remove(self)
                except ValueError:  # a caller has just taken it
                    continue
            self.work()
            done, self.work = self.done, _nothing
            _idle.append(self)
            done.release()


def _nothing() -> None:
    pass


_idle: list[_Helper] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def _helper() -> _Helper:
    try:
        return _idle.pop()
    except IndexError:
        return _Helper()


def thread_count(threads: int | None) -> int:
    return processors() if threads is None else whole_number("threads", threads, least=1, most=MOST_THREADS)


def spread(
    work: Callable[[Job], Answer],
    jobs: Sequence[Job],
    threads: int,
    *,
    watch: Callable[[], Any] | None = None,
    cancel: Callable[[], Any] | None = None,
) -> list[Answer]:
    """``[work(job) for job in jobs]``, on up to `threads` threads.

    The calling thread works too. Jobs that are long come with `watch` instead: the caller then stays
    free for signals and calls it every few milliseconds. `cancel` is called if anything raises.
    """
    answers: list[Any] = [None] * len(jobs)
    errors: list[BaseException] = []
    turns = iter(range(len(jobs)))

    def fail(error: BaseException) -> None:
        errors.append(error)
        if cancel:
            cancel()

    def take_turns() -> None:
        try:
            while not errors and (turn := next(turns, None)) is not None:
                answers[turn] = work(jobs[turn])
        except BaseException as error:
            fail(error)

    def await_helper(done: threading.Lock) -> None:
        with_watch = WATCH_SECONDS if watch else -1
        while not done.acquire(timeout=with_watch):
            (watch or _nothing)()
        done.release()

    running: list[threading.Lock] = []
    try:
        running.extend(_helper().begin(take_turns) for _ in range(min(threads, len(jobs)) - (watch is None)))
        if watch is None:
            take_turns()
        for done in running:
            await_helper(done)
    except BaseException as error:
        fail(error)
        for done in running:
            done.acquire(timeout=IDLE_SECONDS)
    if errors:
        raise errors[0]
    return answers
