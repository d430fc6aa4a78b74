"""Builds the extension: most kernels once, and those that run on the lanes once for each instruction set."""

import compileall
import hashlib
import os
import platform
import re
import shutil
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from glob import glob
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

# The sources that run on the lanes, and the widths of lane that each is built for.
LANE_SOURCES = {
    "kernels/order/evaluate.c": (32, 64),
    "kernels/order/pairs.c": (32,),
    "kernels/order/sort_keys.c": (32,),
    "kernels/shift/play.c": (32, 64),
    "kernels/shift/play_real.c": (32, 64),
    "kernels/shift/scored.c": (64,),
    "kernels/live/foresee.c": (64,),
    "kernels/live/foresee_real.c": (64,),
    "kernels/windows/anneal.c": (32,),
    "kernels/windows/lookahead.c": (32,),
}
# Fused multiply-adds would let a search take another path on another processor.
# Times may wrap in a row that is no permutation, whose value is thrown away.
FLAGS = ["-O3", "-std=gnu11", "-g0", "-ffp-contract=off", "-fwrapv", "-fno-trapping-math", "-Wno-maybe-uninitialized"]
MSVC_FLAGS = ["/O2", "/std:c11", "/fp:precise"]

# By instruction set: the bytes in a vector, and the flags that only its kernels may see.
SCALAR: dict[str, tuple[int, list[str]]] = {"scalar": (0, [])}
X86 = {"avx2": (32, ["-mavx2"]), "avx512": (64, ["-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl"])}
ARM: dict[str, tuple[int, list[str]]] = {"neon": (16, [])}


def instruction_sets() -> dict[str, tuple[int, list[str]]]:
    """A build for a test is quicker without those that YCS_LEAVE_OUT names."""
    target = sysconfig.get_platform().rsplit("-", 1)[-1]
    machine = platform.machine() if target == "universal2" else target
    vectors = {"x86_64": X86, "amd64": X86, "aarch64": ARM, "arm64": ARM}.get(machine, {})
    left_out = os.environ.get("YCS_LEAVE_OUT", "").split()
    return SCALAR | {name: each for name, each in vectors.items() if name not in left_out}


def text_of(source: str, seen: set[str]) -> str:
    """With all the headers that it may include."""
    seen.add(source)
    text = Path(source).read_text(encoding="utf-8")
    headers = (f"kernels/{name}" for name in re.findall(r'#include "(.+)"', text))
    return text + "".join(text_of(header, seen) for header in headers if header not in seen)


class BuildKernels(build_ext):
    def run(self) -> None:
        super().run()
        if self.inplace:
            # As pip does for a wheel: where Python may not write bytecode, each import would compile anew.
            compileall.compile_dir("ycs_fast", quiet=1)

    def build_extension(self, ext: Extension) -> None:
        sets, ext.extra_compile_args = self.prepare_compiler()
        jobs = [
            (source, [*flags, f"-DVECTOR_BYTES={size}", f"-DUNIT_BITS={bits}", f"-DBUILD={name}_{bits}"])
            for source, widths in LANE_SOURCES.items()
            for bits in widths
            for name, (size, flags) in sets.items()
        ]
        built = [f"-DYCS_BUILT_{name}" for name in sets]
        jobs += [(source, built) for source in C_SOURCES if source not in LANE_SOURCES]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            ext.extra_objects = list(pool.map(lambda job: self.compiled(job[0], ext.extra_compile_args + job[1]), jobs))
        super().build_extension(ext)

    def prepare_compiler(self) -> tuple[dict[str, tuple[int, list[str]]], list[str]]:
        """Returns the instruction sets that it can build, and its flags."""
        if self.compiler.compiler_type == "msvc":
            self.compiler.initialize()
            if not (clang := shutil.which("clang-cl")):
                self.warn(
                    "MSVC builds the scalar kernels only; with clang-cl on the PATH they are several times as fast"
                )
                return SCALAR, MSVC_FLAGS
            self.compiler.cc = clang
            return instruction_sets(), [f"/clang:{flag}" for flag in FLAGS]
        if sysconfig.get_platform().endswith("universal2"):
            # Such a Python compiles for two processors at once, which per-set flags cannot do.
            for command in (self.compiler.compiler_so, self.compiler.linker_so):
                command[:] = [platform.machine() if word in ("x86_64", "arm64") else word for word in command]
        return instruction_sets(), FLAGS

    def compiled(self, source: str, flags: list[str]) -> str:
        """The object file. One that was built from the same text in the same way is used again."""
        recipe = repr((text_of(source, set()), flags, getattr(self.compiler, "compiler_so", None)))
        folder = os.path.join(self.build_temp, hashlib.sha256(recipe.encode()).hexdigest()[:16])
        [path] = self.compiler.object_filenames([source], output_dir=folder)
        if not os.path.exists(path):
            self.compiler.compile([source], output_dir=folder, include_dirs=["kernels"], extra_postargs=flags)
        return str(path)


class BuildPackage(build_py):
    def run(self) -> None:
        """The package carries the CUDA sources, which CuPy compiles at run time, and the example files."""
        super().run()
        places = {source: source for source in (*Path("kernels").rglob("*.h"), *Path("kernels").rglob("*.cu"))}
        places |= {source: Path("example_files", source.name) for source in Path("examples").glob("*.*")}
        for source, place in places.items():
            copy = Path(self.build_lib, "ycs_fast", place)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)


C_SOURCES = sorted(Path(path).as_posix() for path in glob("kernels/**/*.c", recursive=True))
native = Extension(
    "ycs_fast.native._kernels",
    sources=["ycs_fast/native/_kernels.pyx"],
    depends=[*C_SOURCES, *sorted(glob("kernels/**/*.h", recursive=True))],
    include_dirs=["kernels"],
)

setup(
    ext_modules=cythonize([native], build_dir="build"), cmdclass={"build_ext": BuildKernels, "build_py": BuildPackage}
)
