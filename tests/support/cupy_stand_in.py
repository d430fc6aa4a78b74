"""The part of CuPy that ycs_fast uses, in host memory. Like CuPy, it never mixes host and device arrays unasked.

As on a device, a launch only joins a queue. It runs when its results are needed, or when the host waits.
"""

import operator
from types import SimpleNamespace

import numpy as np

from . import cuda_kernels

CUDA_DEVICE = 2  # in DLPack


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        super().__init__(f"CUDA status {status}")
        self.status = status


def unwrapped(value):
    if isinstance(value, np.ndarray):
        raise TypeError("a host array was used on the device")
    if isinstance(value, tuple):
        return tuple(map(unwrapped, value))
    return value.memory if isinstance(value, DeviceArray) else value


def on_device(function):
    def call(*arguments, **options):
        owner = next(value for value in arguments if isinstance(value, DeviceArray))
        owner.cupy.catch_up()
        answer = function(*map(unwrapped, arguments), **{name: unwrapped(value) for name, value in options.items()})
        return None if answer is None else DeviceArray(owner.cupy, np.asarray(answer))

    return call


class DeviceArray:
    def __init__(self, cupy, memory):
        self.cupy, self.memory, self.device = cupy, memory, SimpleNamespace(id=0)
        self.shape, self.ndim, self.size = memory.shape, memory.ndim, memory.size
        self.dtype, self.itemsize = memory.dtype, memory.itemsize

    def get(self):
        self.cupy.synchronize()
        self.cupy.bytes_moved += self.memory.nbytes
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


OPERATORS = "getitem setitem eq ne lt ge rshift truediv add sub mul"
for name in OPERATORS.split():
    setattr(DeviceArray, f"__{name}__", on_device(getattr(operator, name)))
for name in ("min", "max", "argmin", "argmax", "sum", "all", "any", "fill", "view", "copy", "astype", "reshape"):
    setattr(DeviceArray, name, on_device(getattr(np.ndarray, name)))


class CuPy:
    """Put one in `sys.modules`. Tests may set its attributes, and read `launches`, `grids` and `bytes_moved`."""

    ndarray = DeviceArray
    ascontiguousarray, broadcast_to, clip, cumsum, floor_divide, maximum, minimum, where = (
        staticmethod(on_device(function))
        for function in (
            np.ascontiguousarray,
            np.broadcast_to,
            np.clip,
            np.cumsum,
            np.floor_divide,
            np.maximum,
            np.minimum,
            np.where,
        )
    )
    argsort = staticmethod(on_device(lambda keys, axis, kind=None: np.argsort(keys, axis, kind="stable")))

    def __init__(self):
        self.free_bytes, self.status, self.driver, self.edit_source = 1 << 33, 0, 12090, lambda source: source
        self.launches, self.bytes_moved, self.pool_limit, self.refusal = [], 0, 0, None
        self.__spec__, self.grids, self.queue, self.awaited = None, [], [], 0
        runtime = SimpleNamespace(
            CUDARuntimeError=CUDARuntimeError,
            driverGetVersion=lambda: self.driver,
            getDevice=lambda: 0,
            getDeviceCount=self.count_devices,
            getDeviceProperties=lambda device: {"name": b"stand-in"},
            memGetInfo=lambda: (self.free_bytes, self.free_bytes),
        )
        self.cuda = SimpleNamespace(runtime=runtime, get_current_stream=lambda: self)

    def catch_up(self):
        while self.queue:
            self.queue.pop(0)()

    def synchronize(self):
        """`awaited` counts the launches that the host knows to be over."""
        self.catch_up()
        self.awaited = len(self.launches)

    def zeros(self, shape, dtype):
        array = self.empty(shape, dtype)
        array.memory.fill(0)
        return array

    def arange(self, count):
        return DeviceArray(self, np.arange(count))

    def count_devices(self):
        if self.status:
            raise CUDARuntimeError(self.status)
        return 1

    def get_default_memory_pool(self):
        return SimpleNamespace(free_bytes=lambda: 0, used_bytes=lambda: 0, get_limit=lambda: self.pool_limit)

    def empty(self, shape, dtype):
        memory = np.empty(shape, dtype)
        if memory.nbytes > min(self.free_bytes, self.pool_limit or self.free_bytes):
            raise MemoryError(f"out of device memory: {memory.nbytes} bytes")
        memory.fill(123)
        return DeviceArray(self, memory)

    def asarray(self, values, dtype=None):
        if isinstance(values, DeviceArray):
            return values
        values = np.asarray(values, dtype)
        array = self.empty(values.shape, values.dtype)
        array.memory[...] = values
        self.bytes_moved += values.nbytes
        return array

    def from_dlpack(self, array):
        return array.__dlpack__(stream=1)

    def RawKernel(self, source, name, options):
        def compile():
            if self.refusal:
                raise cuda_kernels.CompileException(self.refusal)
            cuda_kernels.library(self.edit_source(source), options)

        def call(grid, block, arguments, *, shared_mem=0):
            compile()
            self.launches.append(name)
            self.grids.append(grid[0])
            self.queue.append(
                cuda_kernels.launch(self.edit_source(source), options, name, grid, block, arguments, shared_mem)
            )

        call.compile = compile
        return call
