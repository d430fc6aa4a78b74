"""NVRTC compiles with no driver. Set YCS_ALL_VARIANTS=1 for each number of cranes at which the code changes."""

import os
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, product

import pytest

from bench.gpu_code import assembler_report
from ycs_fast.backends.cuda.source import Variant, breeder_source, evaluator_source, player_source, scorer_source
from ycs_fast.native import C

ALL = bool(os.environ.get("YCS_ALL_VARIANTS"))

ARCHITECTURES = "sm_75", "sm_80", "sm_90"
# Registers are scarcest at 6 and 8 cranes, so those are compiled for all. The other counts take turns.
TIGHT = list(product(ARCHITECTURES, [6, 8] if ALL else [8]))
OTHERS = list(zip(cycle(ARCHITECTURES), [1, 2, 5, 17, 64] if ALL else []))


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


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_the_tables_of_the_search_compile(nvrtc, architecture):
    assert set(assembler_report(nvrtc, breeder_source(), architecture)) == {"shuffle", "breed", "mix"}
    assert list(assembler_report(nvrtc, scorer_source(True), architecture)) == ["play_scored"]
    for wide, real in product((False, True), repeat=2):
        report = assembler_report(nvrtc, player_source(wide, real), architecture)
        assert {name: use.spilled for name, use in report.items()} == dict.fromkeys(
            ["dispatch", "play_rule", "follow_plans"], 0
        )
        assert report["dispatch"].stack == 0


@pytest.mark.parametrize(("architecture", "cranes"), TIGHT + OTHERS)
def test_the_decoder_compiles_and_keeps_few_cranes_in_registers(nvrtc, architecture, cranes):
    variants = [Variant(cranes, *flags) for flags in product(range(3), (False, True), (False, True))]
    variants += [Variant(cranes, C.USUAL_KIND, False, False, True), Variant(cranes, C.YARD_KIND, True, True, True)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        reports = pool.map(lambda variant: assembler_report(nvrtc, evaluator_source(variant), architecture), variants)
        for variant, report in zip(variants, reports, strict=True):
            most = (4 if variant.real else 6) if variant.kind == C.YARD_KIND and variant.wide else 8
            assert list(report) == ["evaluate"]
            assert cranes > most or report["evaluate"].stack == report["evaluate"].spilled == 0, variant
