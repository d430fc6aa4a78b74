# cython: language_level=3, boundscheck=False, wraparound=False
"""The door to the C kernels. Each function checks shapes and indexes, then lets go of the GIL."""

cimport cython
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdlib cimport getenv
from libc.string cimport memcpy, memset

import re
from collections import namedtuple

import numpy as np

ctypedef int i32
ctypedef long long i64
ctypedef unsigned long long u64
cdef object INT32 = np.dtype(np.int32), INT64 = np.dtype(np.int64)

include "bindings/layouts.pxi"
include "bindings/tables.pxi"
include "bindings/order.pxi"
include "bindings/shift.pxi"
include "bindings/scoring.pxi"
include "bindings/breeding.pxi"
include "bindings/timetable.pxi"
include "bindings/windows.pxi"
include "bindings/makespan.pxi"
include "bindings/bounds.pxi"
include "bindings/live.pxi"
include "bindings/stacks.pxi"
