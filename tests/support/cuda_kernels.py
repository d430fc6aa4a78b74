"""Compiles CUDA source for the host, and launches it as strictly as a kernel's signature demands."""

import ctypes
import functools
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import threading
from pathlib import Path

import numpy as np

COMPILER = shlex.split(os.environ.get("CXX", "c++"))
HAS_COMPILER = shutil.which(COMPILER[0]) is not None
DTYPES = {"i32": "int32", "u32": "uint32", "i64": "int64", "u64": "uint64", "u16": "uint16"}
HEADER = Path(__file__).with_name(os.environ.get("YCS_CUDA_HEADER", "cuda_builtins.h"))
MOST_THREADS, MOST_SHARED_BYTES = 128, 48 * 1024
FAULTS = {1: "a barrier was not reached by all threads", 2: "shared memory was overrun"}

one_launch_at_a_time = threading.Lock()


class CompileException(Exception):
    """As in CuPy, it carries the whole log."""


def signatures(source):
    """By kernel: the type, whether it is a pointer, and the name of each parameter."""
    unit = re.search(r"#define UNIT_BITS (\w+)", source)
    found = {}
    for name, listed in re.findall(r"__global__ void\s+(?:__launch_bounds__\(.*?\)\s+)?(\w+)\((.*?)\)", source, re.S):
        parts = [re.fullmatch(r"(?:const )?([\w ]+?) (\*?)(\w+)", part.strip()).groups() for part in listed.split(",")]
        found[name] = [(f"i{unit[1]}" if kind == "unit" else kind, bool(star), label) for kind, star, label in parts]
    return found


@functools.cache
def library(source, options):
    text = f'#include "{HEADER}"\n{source}\nstatic void **given;\n'
    for name, parameters in signatures(source).items():
        read = ", ".join(f"*({kind} {'*' * pointer}*)given[{i}]" for i, (kind, pointer, _) in enumerate(parameters))
        text += (
            f'extern "C" int launch_{name}(void **arguments, unsigned blocks, unsigned threads, unsigned shared) '
            f"{{ given = arguments; return run_grid([] {{ using namespace ycs; ycs::{name}({read}); }}, "
            "blocks, threads, shared); }\n"
        )
    with tempfile.TemporaryDirectory() as folder:
        options = [{"--fmad=false": "-ffp-contract=off"}.get(option, option) for option in options]
        flags = [*options, *shlex.split(os.environ.get("CXXFLAGS", "")), "-D_XOPEN_SOURCE=600", "-shared", "-fPIC"]
        command = [*COMPILER, *flags, "-x", "c++", "-", "-o", f"{folder}/kernels.so"]
        done = subprocess.run(command, input=text, text=True, capture_output=True, env=os.environ | {"LD_PRELOAD": ""})
        if done.returncode:
            raise CompileException(done.stderr)
        return ctypes.CDLL(f"{folder}/kernels.so")


def packed(argument, kind, pointer, name):
    """An argument's bytes, as the driver would get them."""
    if not pointer:
        if not isinstance(argument, np.generic) or argument.dtype != DTYPES[kind]:
            raise TypeError(f"{name} must be a NumPy {DTYPES[kind]}, not {argument!r}")
        return np.array(argument)
    # CuPy 13 passes None as some address, so only an explicit zero will do.
    if isinstance(argument, np.uint64) and argument == 0:
        return np.array(0, np.uintp)
    memory = getattr(argument, "memory", None)
    if memory is None or memory.dtype != DTYPES.get(kind, memory.dtype) or not memory.flags.c_contiguous:
        raise TypeError(f"{name} must be a C-ordered device array of {kind}")
    return np.array(memory.ctypes.data, np.uintp)


def launch(source, options, name, grid, block, arguments, shared_bytes):
    """It checks the call at once, and returns what carries it out."""
    (blocks,), (threads,) = grid, block
    if not (0 < blocks < 2**31 and 0 < threads <= MOST_THREADS and 0 <= shared_bytes <= MOST_SHARED_BYTES):
        raise ValueError(f"cannot launch {blocks} blocks of {threads} threads with {shared_bytes} shared bytes")
    parameters = signatures(source)[name]
    if not isinstance(arguments, tuple) or len(arguments) != len(parameters):
        raise TypeError(f"{name} takes a tuple of {len(parameters)} arguments")
    values = [packed(argument, *parameter) for argument, parameter in zip(arguments, parameters, strict=True)]
    addresses = (ctypes.c_void_p * len(values))(*(value.ctypes.data for value in values))

    def run(alive=(values, arguments)):
        with one_launch_at_a_time:
            fault = getattr(library(source, options), f"launch_{name}")(addresses, blocks, threads, shared_bytes)
        if fault:
            raise RuntimeError(f"{name}: {FAULTS[fault]}")

    return run
