"""Spreading jobs over threads. Threads live for one call, so a fork finds nothing to break."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..model.arguments import whole_number

Job = TypeVar("Job")
Answer = TypeVar("Answer")

MOST_THREADS = 1024


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return whole_number("threads", threads, least=1, most=MOST_THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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

    helpers = [threading.Thread(target=take_turns) for _ in range(min(threads, len(jobs)) - (watch is None))]
    try:
        for helper in helpers:
            helper.start()
        if watch is None:
            take_turns()
        for helper in helpers:
            while helper.is_alive():
                helper.join(0.004)
                if watch:
                    watch()
    except BaseException as error:
        fail(error)
        for helper in filter(threading.Thread.is_alive, helpers):
            helper.join()
    if errors:
        raise errors[0]
    return answers
