"""The text that CuPy compiles."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...native import C
from ...native.tables import Tables

OPTIONS = ("--std=c++17", "--fmad=false")  # a fused multiply-add would round a key otherwise than the CPU does
WARP, THREADS, TILE = 32, 128, 16
LEAST_BLOCKS = 4  # on a multiprocessor; left to itself, the compiler spills registers to fit more
TILE_BYTES = 4 * THREADS * (TILE + 1)


class Variant(NamedTuple):
    """What the evaluator is compiled for."""

    cranes: int
    kind: int
    wide: bool
    assigned: bool
    real: bool = False  # whether it knows overheads, factors and set-ups


def variant_for(tables: Tables, assigned: bool) -> Variant:
    kind = C.YARD_KIND if tables.features & C.YARD else C.USUAL_KIND
    kind = C.PLAIN_KIND if tables.features & C.PLAIN else kind
    return Variant(tables.cranes, kind, tables.narrow is None, assigned, bool(tables.features & C.REAL_CRANES))


def player_for(tables: Tables) -> str:
    return player_source(tables.narrow is None, bool(tables.features & C.REAL_CRANES))


@cache
def evaluator_source(variant: Variant) -> str:
    own = {"CRANES": variant.cranes, "UNIT_BITS": 64 if variant.wide else 32, "KIND": variant.kind}
    return _source(
        "evaluate",
        **own,
        IS_ASSIGNED=int(variant.assigned),
        IS_REAL=int(variant.real),
        THREADS=THREADS,
        TILE=TILE,
        KEPT_WORDS=kept_words(variant.cranes),
    )


@cache
def breeder_source() -> str:
    return _source("breed")


@cache
def player_source(wide: bool, real: bool = False) -> str:
    blocks = LEAST_BLOCKS - wide - real  # they need more registers
    return _source("play", UNIT_BITS=64 if wide else 32, IS_REAL=int(real), THREADS=THREADS, LEAST_BLOCKS=blocks)


@cache
def scorer_source(real: bool) -> str:
    return _source("scored", UNIT_BITS=64, IS_REAL=int(real), THREADS=THREADS)


def kept_words(cranes: int) -> int:
    """Of 8 bytes: what a row of the evaluator keeps between launches."""
    return 5 * cranes + C.MEASURES + 2


def _source(kernel: str, **defines: int) -> str:
    return "".join(f"#define {name} {value}\n" for name, value in defines.items()) + _text(f"cuda/{kernel}.cu", set())


def _text(name: str, included: set[str]) -> str:
    """With its headers pasted in, because CuPy's cache would not notice a change in them."""
    if name in included or name in ("lanes/avx512.h", "lanes/vector.h"):
        return ""
    included.add(name)
    package = Path(__file__).parents[2]
    folder = package / "kernels" if (package / "kernels" / name).exists() else package.parent / "kernels"
    text = (folder / name).read_text(encoding="utf-8")
    return re.sub(r'^#include "(.+)"$', lambda match: _text(match[1], included), text, flags=re.MULTILINE)
