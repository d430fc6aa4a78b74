"""The NEON path on other processors, by a cross compiler and an emulator."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings

from ycs_fast.backends.cpu import ReferenceBackend
from ycs_fast.backends.population import values_of
from ycs_fast.model.problem import problem_of

from ..conftest import ROOT
from ..support.blocks import OBJECTIVES, blocks, random_rows

COMPILER, EMULATOR = "aarch64-linux-gnu-gcc", "qemu-aarch64"


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    if not (shutil.which(COMPILER) and shutil.which(EMULATOR)):
        pytest.skip(f"it needs {COMPILER} and {EMULATOR}")
    folder = tmp_path_factory.mktemp("neon")

    def build(*arguments):
        subprocess.run([COMPILER, "-O3", "-fwrapv", f"-I{ROOT}/kernels", *arguments], cwd=folder, check=True)

    def compiled(name, bits):
        defines = [f"-DBUILD=neon_{bits}", f"-DUNIT_BITS={bits}", "-DVECTOR_BYTES=16"]
        build(*defines, "-c", ROOT / f"kernels/order/{name}.c", "-o", f"{name}_{bits}.o")
        return f"{name}_{bits}.o"

    with ThreadPoolExecutor() as pool:
        objects = list(pool.map(compiled, ("evaluate", "pairs", "evaluate"), (32, 32, 64)))
    build("-static", ROOT / "tests/support/evaluate_stdin.c", *objects, "-o", "evaluate")
    return folder / "evaluate"


@settings(max_examples=150)
@given(blocks(most_cranes=14))
def test_neon_matches_the_twin(program, drawn):
    block, rng = drawn
    twin, (orders, cranes) = (
        ReferenceBackend(problem_of(block, OBJECTIVES[rng.integers(3)])),
        random_rows(rng, block, 11),
    )
    orders[2, -1] = rng.integers(-1, block.tasks + 1)
    tables, assignments = twin.tables, cranes if rng.integers(2) else None
    arrays = (np.array([len(orders)]), tables.terms, tables.wide, tables.narrow, tables.links, orders, assignments)
    parts = [b"" if array is None else array.tobytes() for array in arrays]
    given_bytes = b"".join(len(part).to_bytes(8, "little") + part for part in parts)
    answer = subprocess.run([EMULATOR, program], input=given_bytes, capture_output=True, check=True).stdout
    assert np.frombuffer(answer, "<i8").tolist() == values_of(twin, orders, assignments).tolist()
