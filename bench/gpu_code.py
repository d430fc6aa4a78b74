"""What the compiler makes of each CUDA kernel. It needs the extra cuda12 or cuda13, but no GPU."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ycs_fast.backends.cuda import source as cuda_source
from ycs_fast.backends.cuda.source import OPTIONS, THREADS, TILE_BYTES, WARP, Variant
from ycs_fast.native import C

from .measure import print_table

ADDED_BY_CUPY = ("-ftz=true", "--device-as-default-execution-space")
# Of a multiprocessor, by NVIDIA's guide: warps, blocks, bytes of shared memory, and those kept for each block.
LIMITS = {"sm_75": (32, 16, 64 << 10, 0), "sm_80": (64, 32, 164 << 10, 1024), "sm_90": (64, 32, 228 << 10, 1024)}
REGISTERS = 1 << 16
REPORT = r"properties for (\w+)\s.*?(\d+) bytes stack frame, (\d+) bytes spill stores.*?Used (\d+) registers"


class Use(NamedTuple):
    stack: int
    spilled: int
    registers: int


def assembler_report(nvrtc: Any, source: str, architecture: str) -> dict[str, Use]:
    """It compiles as CuPy would."""
    program = nvrtc.createProgram(source, "kern.cu", (), ())
    try:
        nvrtc.compileProgram(program, (*OPTIONS, *ADDED_BY_CUPY, f"-arch={architecture}", "--ptxas-options=-v"))
        log = nvrtc.getProgramLog(program)
    except nvrtc.NVRTCError as error:
        raise RuntimeError(nvrtc.getProgramLog(program)) from error
    finally:
        nvrtc.destroyProgram(program)
    if "warning" in log:
        raise RuntimeError(log)
    return {name: Use(*map(int, sizes)) for name, *sizes in re.findall(REPORT, log, re.S)}


def occupancy(architecture: str, registers: int, threads: int, shared: int) -> float:
    warps, blocks, memory, kept = LIMITS[architecture]
    by_registers = REGISTERS // (-(-registers // 8) * 8 * WARP) // 4 * 4 * WARP // threads
    return min(blocks, warps * WARP // threads, by_registers, memory // max(shared + kept, 1)) * threads / WARP / warps


def main() -> None:
    from cupy.cuda import nvrtc

    variants = {
        "4 cranes": Variant(4, C.USUAL_KIND, False, False),
        "4 cranes, assigned": Variant(4, C.USUAL_KIND, False, True),
        "4 cranes, moves": Variant(4, C.YARD_KIND, False, False),
        "4 real cranes": Variant(4, C.USUAL_KIND, False, False, True),
        "32 cranes": Variant(32, C.USUAL_KIND, False, False),
    }
    sources = [(f", {title}", cuda_source.evaluator_source(one), THREADS) for title, one in variants.items()]
    sources += [("", cuda_source.player_source(False), THREADS), ("", cuda_source.breeder_source(), WARP)]
    rows = []
    for title, source, threads in sources:
        reports = {architecture: assembler_report(nvrtc, source, architecture) for architecture in LIMITS}
        for name in reports["sm_75"]:
            shared, uses = {"evaluate": TILE_BYTES, "breed": 28}.get(name, 0), [own[name] for own in reports.values()]
            shares = (
                f"{occupancy(one, use.registers, threads, shared):.0%}" for one, use in zip(LIMITS, uses, strict=True)
            )
            stack, spilled, registers = (" / ".join(map(str, column)) for column in zip(*uses, strict=True))
            rows.append([f"`{name}`{title}", registers, shared, spilled, stack, " / ".join(shares)])
    header = ["kernel", "registers", "shared bytes", "spilled bytes", "stack bytes", "occupancy"]
    print_table(
        f"For {' / '.join(LIMITS)}, with NVRTC {'.'.join(map(str, nvrtc.getVersion()))}, at 200 tasks", header, rows
    )


if __name__ == "__main__":
    main()
