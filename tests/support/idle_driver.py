"""The real CuPy on a machine without a GPU. It compiles and launches as ever, but the driver below it does nothing.

Device memory is only addresses, so no array holds values. What shows is errors, types, shapes, allocations and calls.
"""

import ctypes
import re
import sys
from collections import Counter
from functools import cache

calls = Counter()  # by the name of CuPy's wrapper; and "thrust.argsort"

ATTRIBUTES = {1: 1024, 10: 32, 16: 132, 75: 9, 76: 0}  # an H100: threads, warp, multiprocessors, and sm_90
NUMBERS = {"int": ctypes.c_int, "unsigned int": ctypes.c_uint, "size_t": ctypes.c_size_t, "intptr_t": ctypes.c_ssize_t}
IDLE_RUNTIME = """_ensure_context setDevice free freeHost memcpy memcpyAsync memset memsetAsync streamSynchronize
    deviceSynchronize eventDestroy eventRecord eventSynchronize"""

_alive = []  # what C code points to
_addresses = [1 << 44]


def _device_memory(size, *_):
    _addresses.append(_addresses[-1] + (size // 512 + 1) * 512)
    return _addresses[-2]


def _pinned_memory(size, *_):
    _alive.append(ctypes.create_string_buffer(size))
    return ctypes.addressof(_alive[-1])


RUNTIME = dict.fromkeys(IDLE_RUNTIME.split()) | {
    "getDevice": 0,
    "getDeviceCount": 1,
    "getDeviceProperties": {"name": b"idle driver", "warpSize": 32},
    "deviceGetAttribute": lambda number, *_: ATTRIBUTES.get(number, 0),
    "driverGetVersion": 13_000,
    "memGetInfo": (80 << 30, 80 << 30),
    "malloc": _device_memory,
    "hostAlloc": _pinned_memory,
    "pointerGetMemoryType": 0,
    "streamIsCapturing": 0,
    "eventCreateWithFlags": 1,
    "eventQuery": 0,
}
DRIVER = {
    "ctxGetCurrent": 1,
    "ctxGetDevice": 0,
    "moduleLoadData": 1,
    "moduleGetFunction": 1,
    "moduleUnload": None,
    "launchKernel": None,
}


def _counted(name, answer):
    def function(*arguments, **_):
        calls[name] += 1
        return answer(*arguments) if callable(answer) else answer

    return function


def _c_type(text):
    text = text.removesuffix("__pyx_skip_dispatch").strip()
    return ctypes.py_object if text == "PyObject *" else ctypes.c_void_p if text.endswith("*") else NUMBERS[text]


def _replace(module, name, function):
    """For Python, and for CuPy's compiled modules, which take a pointer from a capsule when they are imported."""
    setattr(module, name, function)
    capsule = module.__pyx_capi__[name]
    returned, listed = re.search(r'"(.*?)\((.*)\)"', repr(capsule)).groups()
    parameters = [] if listed == "void" else map(_c_type, listed.split(","))
    _alive.append(ctypes.PYFUNCTYPE(_c_type(returned), *parameters)(function))
    ctypes.pythonapi.PyCapsule_SetPointer(ctypes.py_object(capsule), ctypes.cast(_alive[-1], ctypes.c_void_p))


@cache
def real_cupy():
    assert "cupy" not in sys.modules, "the driver must be replaced before CuPy is imported"
    from cupy_backends.cuda.api import driver, runtime

    for module, answers in (runtime, RUNTIME), (driver, DRIVER):
        for name, answer in answers.items():
            _replace(module, name, _counted(name, answer))
    import cupy
    from cupy.cuda import thrust

    # These two come compiled, and would call the driver by themselves.
    cupy._core.set_routine_accelerators([])
    thrust.argsort = _counted("thrust.argsort", None)
    return cupy
