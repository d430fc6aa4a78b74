"""How many processors and how much memory this process may use."""

from __future__ import annotations

import ctypes
import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

GROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def processors() -> int:
    """Those that it may run on, as far as a container's quota lets it keep them busy."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(count, _quota() or count)


def host_memory() -> int:
    """In bytes. Asked for in advance, because a system that overcommits kills rather than refuses."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # a MEMORYSTATUSEX, whose first field is its size
        return int(status[2]) if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else sys.maxsize
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    with suppress(OSError, IndexError):
        limits.append(1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0]))
    for group in _groups("memory"):
        for limit, held in (("memory.max", "anon"), ("memory.limit_in_bytes", "total_rss")):
            with suppress(OSError, ValueError):
                limits.append(max(1, int((group / limit).read_text()) - _statistic(group, held)))
    return min(limit for limit in limits if limit > 0)


def check_memory(what: str, size: int) -> None:
    if size > 1 << 26 and size > (free := host_memory()):
        raise MemoryError(f"{what} need {size / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB are free")


def _statistic(group: Path, name: str) -> int:
    with suppress(OSError, ValueError):
        words = (group / "memory.stat").read_text().split()
        return int(words[words.index(name) + 1])
    return 0


@cache
def _quota() -> int | None:
    shares = []
    for group in _groups("cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError, ZeroDivisionError):
                quota, period = map(int, " ".join((group / name).read_text() for name in files).split())
                shares += [math.ceil(quota / period)] if quota > 0 else []
    return min(shares, default=None)


def _groups(controller: str) -> Iterator[Path]:
    """This process's control group and all that it lies within, in either version's layout."""
    yield from (GROUPS, GROUPS / controller)
    with suppress(OSError, ValueError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                yield from (GROUPS / (controller if controllers else "") / part for part in (own, *own.parents))
