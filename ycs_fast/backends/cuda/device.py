"""Finding CuPy, a driver and a device, or saying which of them is missing."""

from __future__ import annotations

import importlib
import os
from functools import lru_cache
from typing import Any

from .source import OPTIONS

INSUFFICIENT_DRIVER, NO_DEVICE = 35, 100  # CUDA's status codes
OR_CPU = "or use backend='cpu'"


class CudaUnavailable(RuntimeError):
    """CuPy, the NVIDIA driver or a device is missing."""


_started_in: list[int] = []  # the process that first found a device


def load_cupy() -> Any:
    if _started_in and _started_in[0] != os.getpid():
        raise RuntimeError(f"CUDA does not survive a fork. Start processes with the method 'spawn', {OR_CPU}")
    try:
        cupy = importlib.import_module("cupy")
    except ImportError as error:
        fault = "is not installed" if error.name == "cupy" else f"cannot be imported ({' '.join(str(error).split())})"
        raise CudaUnavailable(
            f'the GPU needs CuPy, which {fault}. Run `python -m pip install ".[cuda12]"` in a checkout of ycs_fast '
            f"(cuda13 for CUDA 13), {OR_CPU}"
        ) from error
    runtime = cupy.cuda.runtime
    try:
        devices = runtime.getDeviceCount()
    except runtime.CUDARuntimeError as error:
        if error.status == INSUFFICIENT_DRIVER:
            fault = "is too old for this CuPy. Update it" if runtime.driverGetVersion() else "is missing. Install it"
            raise CudaUnavailable(f"the NVIDIA driver {fault}, {OR_CPU}") from error
        if error.status != NO_DEVICE:
            raise CudaUnavailable(f"the NVIDIA driver does not start ({error}). Try nvidia-smi, {OR_CPU}") from error
        devices = 0
    if not devices:
        raise CudaUnavailable(f"there is no CUDA device. See nvidia-smi and CUDA_VISIBLE_DEVICES, {OR_CPU}")
    _started_in[:] = [os.getpid()]
    return cupy


@lru_cache(maxsize=256)
def compiled(cupy: Any, device: int, source: str, name: str) -> Any:
    kernel = cupy.RawKernel(source, name, options=OPTIONS)
    try:
        kernel.compile()
    except Exception as error:
        lines = [" ".join(line.split()) for line in str(error).splitlines() if line.strip()] or [type(error).__name__]
        cause = next((line for line in lines if "error" in line.lower()), lines[0])
        if "architecture" in str(error) or "INVALID_OPTION" in str(error):
            cause = (
                f"this NVRTC does not know its architecture ({cause}). CUDA 13 needs sm_75; the extra cuda12 does not"
            )
        raise RuntimeError(f"the kernel `{name}` does not compile for the GPU {device_name()}: {cause}") from None
    return kernel


def device_name() -> str:
    runtime = load_cupy().cuda.runtime
    return runtime.getDeviceProperties(runtime.getDevice())["name"].decode()


def on_current_device(name: str, array: Any) -> Any:
    """Any CUDA array as a CuPy array, with no copy."""
    cupy = load_cupy()
    array = array if isinstance(array, cupy.ndarray) else cupy.from_dlpack(array)
    if array.device.id != (current := cupy.cuda.runtime.getDevice()):
        raise ValueError(
            f"{name} is on CUDA device {array.device.id}, but the current device is {current}; "
            f"make the call inside `with cupy.cuda.Device({array.device.id}):`"
        )
    return array
