"""The text that CuPy compiles, and how the evaluator lays out its working memory."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .tables import Features, Tables

OPTIONS = ("--std=c++17", "--fmad=false")  # fused multiply-adds would lead the annealer another way than the CPU's
WARP, THREADS, TILE = 32, 128, 16
SHARED_BYTES = 48 * 1024  # what every device grants without being asked
KEPT_WORDS = 3072  # of 8 bytes, for each chain of the annealer
PLAIN_KIND, USUAL_KIND, YARD_KIND = range(3)


class Variant(NamedTuple):
    """What the evaluator is compiled for."""

    cranes: int
    kind: int
    wide: bool
    assigned: bool


def variant_for(tables: Tables, assigned: bool) -> Variant:
    kind = YARD_KIND if tables.features & Features.YARD else USUAL_KIND
    return Variant(
        tables.cranes, PLAIN_KIND if tables.features & Features.PLAIN else kind, tables.narrow is None, assigned
    )


@cache
def evaluator_source(variant: Variant) -> str:
    own = {"CRANES": variant.cranes, "UNIT_BITS": 64 if variant.wide else 32, "KIND": variant.kind}
    return _source("evaluate", **own, IS_ASSIGNED=int(variant.assigned), THREADS=THREADS, TILE=TILE)


@cache
def breeder_source() -> str:
    return _source("breed")


@cache
def annealer_source() -> str:
    return _source("anneal", KEPT_WORDS=KEPT_WORDS)


def _source(kernel: str, **defines: int) -> str:
    return "".join(f"#define {name} {value}\n" for name, value in defines.items()) + _text(f"cuda/{kernel}.cu", set())


def _text(name: str, included: set[str]) -> str:
    """With its headers pasted in, because CuPy's cache would not notice a change in them."""
    if name in included or name in ("lanes/avx512.h", "lanes/vector.h"):
        return ""
    included.add(name)
    package = Path(__file__).parents[1]
    folder = package / "kernels" if (package / "kernels" / name).exists() else package.parent / "kernels"
    text = (folder / name).read_text(encoding="utf-8")
    return re.sub(r'^#include "(.+)"$', lambda match: _text(match[1], included), text, flags=re.MULTILINE)


class Layout(NamedTuple):
    """Offsets in shared memory, -1 for what does not fit; and the global scratch of one row, in elements."""

    shared_bytes: int
    table_at: int
    met_at: int
    cranes_at: int
    cranes_pitch: int
    met: int
    cranes: int
    queues: int
    earliest: int

    @property
    def scratch_bytes(self) -> int:
        return 4 * self.met + self.cranes + 4 * self.queues + 8 * self.earliest


def layout_for(tables: Tables, assigned: bool, checked: bool) -> Layout:
    words = -(-tables.tasks // 32) if checked else 0
    pitch = 4 * (-(-tables.tasks // 4) | 1) if assigned else 0  # an odd number of words, to spread over the banks
    used, offsets = 4 * THREADS * (TILE + 1), []
    for size in (tables.narrowest.nbytes, 4 * THREADS * words, THREADS * pitch):
        fits = used + size <= SHARED_BYTES
        offsets.append(used if fits else -1)
        used += size * fits
    table_at, met_at, cranes_at = offsets
    deferred = tables.tasks if tables.features & Features.HAS_PRECEDENCE else 0
    met, cranes = words * (met_at < 0), pitch * (cranes_at < 0)
    return Layout(used, table_at, met_at, cranes_at, pitch, met, cranes, 3 * deferred, deferred)
