"""Builds the extension: the kernels once, and the evaluator once for each instruction set."""

import compileall
import os
import platform
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

EVALUATOR = "kernels/evaluate.c"
# Fused multiply-adds would let a search take another path on another processor.
# Times may wrap in a row that is no permutation, whose value is thrown away.
FLAGS = ["-O3", "-std=gnu11", "-g0", "-ffp-contract=off", "-fwrapv"]

# By instruction set: the bytes in a vector, and the flags that only its evaluator may see.
SCALAR: dict[str, tuple[int, list[str]]] = {"scalar": (0, [])}
X86 = {"avx2": (32, ["-mavx2"]), "avx512": (64, ["-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl"])}
ARM: dict[str, tuple[int, list[str]]] = {"neon": (16, [])}


def instruction_sets() -> dict[str, tuple[int, list[str]]]:
    target = sysconfig.get_platform().rsplit("-", 1)[-1]
    machine = platform.machine() if target == "universal2" else target
    return SCALAR | {"x86_64": X86, "aarch64": ARM, "arm64": ARM}.get(machine, {})


class BuildKernels(build_ext):
    def run(self) -> None:
        super().run()
        if self.inplace:
            # As pip does for a wheel: where Python may not write bytecode, each import would compile anew.
            compileall.compile_dir("ycs_fast", quiet=1)

    def build_extension(self, ext: Extension) -> None:
        def compile_evaluator(name: str, bits: int) -> str:
            vector_bytes, flags = sets[name]
            defines = [f"-DEVALUATE=ycs_evaluate_{name}_{bits}", f"-DUNIT_BITS={bits}"]
            return self.compiler.compile(
                [EVALUATOR],
                output_dir=os.path.join(self.build_temp, f"{name}_{bits}"),
                extra_postargs=[*ext.extra_compile_args, *flags, *defines, f"-DVECTOR_BYTES={vector_bytes}"],
            )[0]

        sets = instruction_sets()
        if sysconfig.get_platform().endswith("universal2"):
            # Such a Python compiles for two processors at once, which per-set flags cannot do.
            for command in (self.compiler.compiler_so, self.compiler.linker_so):
                command[:] = [platform.machine() if word in ("x86_64", "arm64") else word for word in command]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            jobs = [pool.submit(compile_evaluator, name, bits) for bits in (32, 64) for name in sets]
        ext.extra_objects = [job.result() for job in jobs]
        ext.define_macros = [(f"YCS_BUILT_{name}", "1") for name in sets]
        super().build_extension(ext)


native = Extension(
    "ycs_fast.backends._native",
    sources=["kernels/_native.pyx", *sorted(set(glob("kernels/*.c")) - {EVALUATOR})],
    depends=[EVALUATOR, *sorted(glob("kernels/*.h"))],
    include_dirs=["kernels"],
    extra_compile_args=FLAGS,
)

setup(ext_modules=cythonize([native], build_dir="build"), cmdclass={"build_ext": BuildKernels})
