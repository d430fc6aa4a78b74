import atexit
import os
import shutil
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ycs_fast.backends.cuda.device import CudaUnavailable, load_cupy
from ycs_fast.native import AVAILABLE, LANES

from .support import cuda_kernels, cupy_stand_in

ROOT = Path(__file__).parents[1]
REAL_GPU = pytest.param("gpu", marks=pytest.mark.gpu)

quick = {"derandomize": True, "deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=40, **quick)
settings.register_profile("thorough", max_examples=120, **quick)
settings.load_profile("quick")


def pytest_sessionfinish(exitstatus):
    """As Python shuts down, CuPy frees its memory through the idle driver, which is Python too and already gone."""
    if os.environ.get("YCS_IDLE_DRIVER"):
        atexit.register(os._exit, int(exitstatus))
        atexit.register(sys.stdout.flush)


@pytest.fixture(autouse=True)
def _ctrl_c_is_heard():
    """A shell starts background jobs with SIGINT ignored, and the tests that send it would wait for ever."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def stand_in(monkeypatch):
    """CuPy, played by the host."""
    if not cuda_kernels.HAS_COMPILER:
        pytest.skip("the stand-in for CUDA needs a C++ compiler")
    monkeypatch.setitem(sys.modules, "cupy", cupy := cupy_stand_in.CuPy())
    return cupy


def cupy_named(name, request):
    if name == "stand-in":
        return request.getfixturevalue("stand_in")
    try:
        return load_cupy()
    except CudaUnavailable as error:
        pytest.skip(str(error))


@pytest.fixture(params=["stand-in", REAL_GPU])
def cupy(request):
    return cupy_named(request.param, request)


@pytest.fixture(params=[*LANES, "reference", "stand-in", REAL_GPU])
def backend(request, monkeypatch):
    """The `backend=` argument for every path there is."""
    if request.param == "reference":
        return "reference"
    if request.param not in LANES:
        cupy_named(request.param, request)
        return "cuda"
    if request.param not in AVAILABLE:
        pytest.skip(f"this processor lacks {request.param}")
    monkeypatch.setenv("YCS_FAST_SIMD", request.param)
    return "cpu"


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program) as browser:
        yield browser


@pytest.fixture
def root():
    return ROOT
