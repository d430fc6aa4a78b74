"""Compiles CUDA source with NVRTC, which needs no driver, as CuPy would."""

import re

from ycs_fast.backends.cuda_source import OPTIONS

ADDED_BY_CUPY = ("-ftz=true", "--device-as-default-execution-space")


def assembler_report(nvrtc, source, architecture):
    """By kernel: the bytes of stack frame, of spill stores and of spill loads."""
    program = nvrtc.createProgram(source, "kern.cu", (), ())
    try:
        nvrtc.compileProgram(program, (*OPTIONS, *ADDED_BY_CUPY, f"-arch={architecture}", "--ptxas-options=-v"))
        log = nvrtc.getProgramLog(program)
        assert nvrtc.getCUBIN(program)
    except nvrtc.NVRTCError as error:
        raise AssertionError(nvrtc.getProgramLog(program)) from error
    finally:
        nvrtc.destroyProgram(program)
    assert "warning" not in log, log
    pattern = r"properties for (\w+)\s.*?(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes spill loads"
    return {name: tuple(map(int, sizes)) for name, *sizes in re.findall(pattern, log, re.S)}
