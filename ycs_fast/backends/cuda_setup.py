"""Finding CuPy, a driver and a device, or saying which of them is missing."""

from __future__ import annotations

import importlib
from typing import Any

INSUFFICIENT_DRIVER, NO_DEVICE = 35, 100  # CUDA's status codes
OR_CPU = "or use backend='cpu'"


class CudaUnavailable(RuntimeError):
    """CuPy, the NVIDIA driver or a device is missing."""


def load_cupy() -> Any:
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
    return cupy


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
