"""NVRTC compiles with no driver. Set YCS_ALL_VARIANTS=1 for every number of cranes up to 16; it takes minutes."""

import os
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest

from ycs_fast.backends.cuda_source import Variant, breeder_source, evaluator_source

from ..support.nvrtc import assembler_report

ALL = bool(os.environ.get("YCS_ALL_VARIANTS"))
NO_LOCAL_MEMORY = (0, 0, 0)

pytestmark = pytest.mark.parametrize("architecture", ["sm_75", "sm_80", "sm_90"])


@pytest.fixture(scope="module")
def nvrtc():
    try:
        from cupy.cuda import nvrtc

        nvrtc.getVersion()
    except (ImportError, RuntimeError) as error:
        if ALL:
            raise
        pytest.skip(f"NVRTC comes with the extra cuda12 or cuda13: {error}")
    return nvrtc


def test_the_breeding_kernels_compile(nvrtc, architecture):
    assert set(assembler_report(nvrtc, breeder_source(), architecture)) == {"shuffle", "breed", "keep_better"}


@pytest.mark.parametrize("cranes", [*range(1, 18), 64] if ALL else [16])
def test_the_decoder_compiles_and_keeps_up_to_16_cranes_in_registers(nvrtc, architecture, cranes):
    sources = [evaluator_source(Variant(cranes, *flags)) for flags in product((False, True), repeat=3)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for report in pool.map(lambda source: assembler_report(nvrtc, source, architecture), sources):
            assert list(report) == ["evaluate"]
            assert cranes > 16 or report["evaluate"] == NO_LOCAL_MEMORY
