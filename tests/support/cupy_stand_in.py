"""The part of CuPy that ycs_fast uses, in host memory. Like CuPy, it never mixes host and device arrays unasked.

As on a device, a launch only joins a queue. It runs when its results are needed, or when the host waits.

Given the real CuPy, it does everything a second time with that, on twins of its arrays. The values still come from the
host, so the real one needs no more than the driver of idle_driver.py.
"""

import operator
import weakref
from functools import partial
from types import SimpleNamespace

import numpy as np

from . import cuda_kernels

CUDA_DEVICE = 2  # in DLPack
SORTING_BYTES = 40  # for each number, that CuPy and Thrust take beside the result of `argsort`


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        super().__init__(f"CUDA status {status}")
        self.status = status


def unwrapped(value, side="memory"):
    if isinstance(value, np.ndarray):
        raise TypeError("a host array was used on the device")
    if isinstance(value, tuple):
        return tuple(unwrapped(each, side) for each in value)
    if isinstance(value, dict):
        return {name: unwrapped(each, side) for name, each in value.items()}
    return getattr(value, side) if isinstance(value, DeviceArray) else value


def on_device(function, real_one):
    """`real_one` finds the same function in the real CuPy."""

    def call(*arguments, **options):
        candidates = (*arguments, *arguments[0]) if isinstance(arguments[0], tuple) else arguments
        cupy = next(value for value in candidates if isinstance(value, DeviceArray)).cupy
        cupy.catch_up()
        answer = function(*unwrapped(arguments), **unwrapped(options))
        twin = cupy.real and real_one(cupy.real)(*unwrapped(arguments, "twin"), **unwrapped(options, "twin"))
        return None if answer is None else DeviceArray(cupy, np.asarray(answer), twin)

    return call


class DeviceArray:
    def __init__(self, cupy, memory, twin):
        self.cupy, self.memory, self.twin, self.device = cupy, memory, twin, SimpleNamespace(id=0)
        self.shape, self.ndim, self.size = memory.shape, memory.ndim, memory.size
        self.dtype, self.itemsize = memory.dtype, memory.itemsize
        assert not cupy.real or (twin.shape, twin.dtype) == (self.shape, self.dtype)
        cupy.hold(memory if memory.base is None else memory.base)

    def get(self):
        self.cupy.wait()
        self.cupy.bytes_moved += self.memory.nbytes
        if self.cupy.real:
            self.twin.get()
        return self.memory.copy()

    def __int__(self):
        return int(self.get())

    def __float__(self):
        return float(self.get())

    def __bool__(self):
        return bool(self.get())

    def __len__(self):
        return len(self.memory)

    def __array__(self, *_, **__):
        raise TypeError("a device array was used on the host")

    def __dlpack_device__(self):
        return CUDA_DEVICE, self.device.id

    def __dlpack__(self, **_):
        return self


class CuPy:
    """Tests may set its attributes, and read `launches`, `grids`, `waits`, `bytes_moved` and `refused`."""

    ndarray = DeviceArray

    def __init__(self, real=None):
        self.real, self.capacity, self.multiprocessors, self.pool_limit = real, 1 << 33, 1, 0
        self.status, self.driver, self.refusal, self.edit_source = 0, 12090, None, lambda source: source
        self.launches, self.grids, self.waits, self.bytes_moved = [], [], 0, 0
        self.taken_unseen = 0  # by another program, since the free memory was last asked for
        self.refused = 0  # allocations
        self.__spec__, self.queue, self.awaited, self._held = None, [], 0, {}
        runtime = SimpleNamespace(
            CUDARuntimeError=CUDARuntimeError,
            driverGetVersion=lambda: self.driver,
            getDevice=lambda: 0,
            getDeviceCount=self.count_devices,
            getDeviceProperties=lambda device: {"name": b"stand-in"},
            deviceGetAttribute=self.attribute,
            memGetInfo=lambda: (self.capacity - self.used_bytes(), self.capacity),
        )
        self.cuda = SimpleNamespace(runtime=runtime, get_current_stream=lambda: self)

    def catch_up(self):
        while self.queue:
            self.queue.pop(0)()

    def wait(self):
        """`awaited` counts the launches that the host knows to be over."""
        self.catch_up()
        self.awaited, self.waits = len(self.launches), self.waits + 1

    def synchronize(self):
        self.wait()
        if self.real:
            self.real.cuda.get_current_stream().synchronize()

    def count_devices(self):
        if self.status:
            raise CUDARuntimeError(self.status)
        return 1

    def attribute(self, number, device):
        assert number == 16
        assert not self.real or self.real.cuda.runtime.cudaDevAttrMultiProcessorCount == number
        return self.multiprocessors

    def used_bytes(self):
        return sum(self._held.values())

    def get_default_memory_pool(self):
        return SimpleNamespace(free_bytes=lambda: 0, used_bytes=self.used_bytes, get_limit=lambda: self.pool_limit)

    def check_room(self, size):
        self.catch_up()  # a pool hands out again what only a queued launch still uses
        if self.used_bytes() + size > min(self.capacity - self.taken_unseen, self.pool_limit or self.capacity):
            self.refused += 1
            raise MemoryError(f"out of device memory: {size} bytes")

    def hold(self, memory):
        if id(memory) not in self._held:
            self.check_room(memory.nbytes)
            self._held[id(memory)] = memory.nbytes
            weakref.finalize(memory, self._held.pop, id(memory))

    def empty(self, shape, dtype):
        return DeviceArray(self, np.full(shape, 123, dtype), self.real and self.real.empty(shape, dtype))

    def zeros(self, shape, dtype):
        return DeviceArray(self, np.zeros(shape, dtype), self.real and self.real.zeros(shape, dtype))

    def arange(self, count):
        return DeviceArray(self, np.arange(count), self.real and self.real.arange(count))

    def asarray(self, values, dtype=None, **options):
        if isinstance(values, DeviceArray):
            return values
        twin = self.real and self.real.asarray(values, dtype, **options)
        array = DeviceArray(self, np.array(values, dtype), twin)
        self.bytes_moved += array.memory.nbytes
        return array

    def argsort(self, keys, *arguments, **options):
        self.check_room((SORTING_BYTES + 8) * keys.size)
        return on_device(partial(np.argsort, kind="stable"), lambda real: real.argsort)(keys, *arguments, **options)

    def from_dlpack(self, array):
        return array.__dlpack__(stream=1)

    def RawKernel(self, source, name, options):
        twin = self.real and self.real.RawKernel(source, name, options=options)

        def compile():
            if self.refusal:
                raise cuda_kernels.CompileException(self.refusal)
            cuda_kernels.library(self.edit_source(source), options)
            if twin:
                twin.compile()

        def call(grid, block, arguments, *, shared_mem=0):
            compile()
            self.launches.append(name)
            self.grids.append(grid[0])
            self.queue.append(
                cuda_kernels.launch(self.edit_source(source), options, name, grid, block, arguments, shared_mem)
            )
            if twin:
                twin(grid, block, unwrapped(arguments, "twin"), shared_mem=shared_mem)

        call.compile = compile
        return call


OPERATORS = "getitem setitem eq ne lt ge rshift truediv add sub mul pow"
METHODS = "min max argmin sum cumsum all any fill copy astype reshape"
FUNCTIONS = "ascontiguousarray broadcast_to clip concatenate cumsum floor_divide maximum minimum where"
for name in OPERATORS.split():
    setattr(DeviceArray, f"__{name}__", on_device(operation := getattr(operator, name), lambda _, same=operation: same))
for name in METHODS.split():
    setattr(DeviceArray, name, on_device(getattr(np.ndarray, name), operator.attrgetter(f"ndarray.{name}")))
for name in FUNCTIONS.split():
    setattr(CuPy, name, staticmethod(on_device(getattr(np, name), operator.attrgetter(name))))
