"""Saving a run between generations, and taking it up again.

A file is one line of JSON, then the arrays as little-endian integers, then the SHA-256 of all that.
"""

from __future__ import annotations

import hashlib
import json
import os
import warnings
from collections.abc import Iterator
from dataclasses import astuple, fields
from typing import Any, BinaryIO

import numpy as np

from ..atomic import Location, check_writable, replacing
from ..backends.population import values_of
from ..model.arguments import Array
from ..model.check import impossibilities
from ..model.features import LABELS, OF_REAL_CRANES
from ..model.problem import Problem
from ..model.result import true_bound
from ..native.rows import fault_in
from .accounts import Account
from .run import Mark, Run, SearchMethod

FORMAT, VERSION = "ycs_fast checkpoint", 3
GENES_AT_A_TIME = 1 << 20
LEAST_PAUSE = 0.5  # seconds between saves
MOST_SHARE = 0.1  # of a run's time goes to saving
LONGEST_HEADER = 1 << 16
DIGEST_BYTES = 32
MOST_DONORS = 256  # of a version 1 population, best first


class Checkpoint:
    def __init__(self, path: Location, problem: Problem) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be a path, not {path!r}")
        check_writable(path)
        self.path, self.fingerprint = path, _fingerprint(problem)
        self.saved_generation, self.due, self.cost, self.has_warned = -1, 0.0, 0.0, False
        self.header: dict[str, Any] | None = None
        if os.path.exists(path):
            with open(path, "rb") as file:
                self.header = self._read_header(file)

    def defaults(self) -> dict[str, Any]:
        """The settings of the saved run. Defaults change between releases, and a run keeps those that it began with."""
        settings = self.header and self.header.get("settings")
        return settings if isinstance(settings, dict) else {}

    def save(self, run: Run, method: SearchMethod, *, if_due: bool = False) -> None:
        began = run.stop.elapsed()
        if not run.whole or run.generation == self.saved_generation or run.problem.is_over:
            return
        in_the_way = run.stop.limit is not None and began + self.cost + run.stop.reserve > run.stop.limit
        if if_due and (began < self.due or in_the_way):
            return
        header = {
            "format": FORMAT,
            "version": VERSION,
            "instance": self.fingerprint,
            "settings": run.settings._asdict(),
        }
        header |= {"generation": run.generation, "bound": run.bound, "evaluations": run.evaluations}
        header |= {
            "prices": len(run.task_prices),
            "accounts": {name: astuple(one) for name, one in run.accounts.items()},
        }
        try:
            self._write(header, run, method)
            self.saved_generation = run.generation
        except OSError as error:
            if not self.has_warned:
                warnings.warn(f"the checkpoint {self.path} was not saved ({error}); the run goes on", RuntimeWarning, 2)
            self.has_warned = True
        self.cost = run.stop.elapsed() - began
        self.due = began + max(LEAST_PAUSE, self.cost / MOST_SHARE)

    def _write(self, header: dict[str, Any], run: Run, method: SearchMethod) -> None:
        digest, marks = hashlib.sha256(), [(round(seconds * 1e6), *rest) for seconds, *rest in run.marks]
        with replacing(self.path) as file:

            def write(data: bytes) -> None:
                digest.update(data)
                file.write(data)

            write(json.dumps(header).encode() + b"\n")
            for numbers in (run.history, run.best.crane, run.best.start, run.task_prices, marks):
                write(np.array(numbers, "<i8").tobytes())
            for part, size in _parts(run, method):
                write(run.backend.to_host(part).astype(f"<i{size}", copy=False).tobytes())
            file.write(digest.digest())

    def restore(self, run: Run, method: SearchMethod) -> bool:
        """Whether there was a file to take up."""
        if self.header is None:
            return False
        for name, value in run.settings._asdict().items():
            if (saved := self.defaults().get(name)) != value:
                raise self._refusal(f"belongs to a run with {name}={saved!r}, not {value!r}")
        with open(self.path, "rb") as file:
            file.readline(LONGEST_HEADER)
            try:
                _read_state(file, self.header, run, method)
            except (AttributeError, LookupError, TypeError, ValueError, OverflowError) as error:
                raise self._refusal("is damaged: its contents do not fit together") from error
        self.saved_generation, run.whole = run.generation, True
        return True

    def _refusal(self, fault: str) -> ValueError:
        return ValueError(f"checkpoint {self.path} {fault}. It was left as it is; name another file, or delete it")

    def _read_header(self, file: BinaryIO) -> dict[str, Any]:
        try:
            header = json.loads(line := file.readline(LONGEST_HEADER))
        except (ValueError, RecursionError):
            header = None
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            raise self._refusal("is damaged, or is no checkpoint of ycs_fast")
        if header.get("version") not in range(1, VERSION + 1):
            raise self._refusal(f"has format version {header.get('version')}, and this release reads up to {VERSION}")
        digest, left = hashlib.sha256(line), os.fstat(file.fileno()).st_size - len(line) - DIGEST_BYTES
        while left > 0 and (data := file.read(min(left, 1 << 22))):
            digest.update(data)
            left -= len(data)
        if file.read() != digest.digest():
            raise self._refusal("is damaged: its checksum does not match")
        if header.get("instance") != self.fingerprint:
            raise self._refusal("belongs to another instance")
        return header


def _read(file: BinaryIO, shape: tuple[int, ...], size: int) -> Array:
    data = file.read(min(size * int(np.prod(shape)), os.fstat(file.fileno()).st_size))
    return np.frombuffer(data, f"<i{size}").reshape(shape)


def _read_state(file: BinaryIO, header: dict[str, Any], run: Run, method: SearchMethod) -> None:
    """The search trusts what it holds, so a file must not be able to slip in a wrong row or schedule."""
    problem, backend = run.problem, run.backend
    run.history = _read(file, (header["generation"] + 1,), 8).tolist()
    run.bound, run.evaluations = int(header["bound"]), int(header["evaluations"])
    if rescaled := header["version"] < 3 and problem.ticks.scale != problem.ticks.rounded_scale:
        timed = list(problem.pricing.prices) != ["travel"]
        ratio = problem.ticks.scale / problem.ticks.rounded_scale if timed else 1
        run.history, run.bound = [round(value * ratio) for value in run.history], 0
    if header["version"] == 1:
        _read_version_1(file, run)
    else:
        run.best = (run.timetables.in_order_of if rescaled else run.timetables.taken_as_is)(
            *_read(file, (2, problem.tasks), 8)
        )
        run.task_prices = _read(file, (header["prices"],), 8)
        schedule = problem.schedule(run.best)
        if impossibilities(problem.instance, schedule.crane, schedule.start) or run.task_prices.min(initial=0) < 0:
            raise ValueError("a wrong schedule")
    run.marks = [Mark(0.0, 0, 0)] * len(run.history)
    if header["version"] >= 3:
        run.marks = [Mark(micros / 1e6, *rest) for micros, *rest in _read(file, (len(run.history), 3), 8).tolist()]
        run.accounts = {name: Account(int(one[0]), *map(float, one[1:])) for name, one in header["accounts"].items()}
        run.earlier_seconds = run.marks[-1][0]
    for part, size in _parts(run, method):
        part[...] = backend.arrays.asarray(_read(file, part.shape, size).astype(part.dtype))
    if rescaled:
        run.task_prices = run.task_prices[:0]
        for orders, values in [method.arrays] * bool(method.arrays):
            values[...] = values_of(backend, orders)
    run.bound = int(true_bound(run.bound, run.best.value))
    if not (run.history and method.take_up()):
        raise ValueError("no history, or wrong rows")


def _read_version_1(file: BinaryIO, run: Run) -> None:
    """Its best schedule was an order and an assignment, and so was each row of the default search's population."""
    tasks, rows = run.problem.tasks, 0 if run.settings.method == "paper" else run.settings.population_size
    best, (orders, assignments) = _read(file, (2, tasks), 4), _read(file, (2, rows, tasks), 4)
    values = values_of(run.backend, orders, assignments)
    if fault_in(run.problem, best[0], best[1]) or (values < 0).any():
        raise ValueError("wrong rows")
    run.best = run.timetables.decode(best[0], best[1])
    distinct = np.unique(values, return_index=True)[1][:MOST_DONORS]
    run.donors = [run.timetables.decode(orders[row], assignments[row]) for row in distinct]


def _parts(run: Run, method: SearchMethod) -> Iterator[tuple[Any, int]]:
    """Each with the bytes that its numbers have in a file. There a gene has four, however narrow it is in memory."""
    step = 1 + GENES_AT_A_TIME // run.problem.tasks
    for array in method.arrays:
        size = max(array.itemsize, 4) if run.settings.method == "paper" else array.itemsize
        for first in range(0, len(array), step):
            yield array[first : first + step], size


def _fingerprint(problem: Problem) -> str:
    """Of all that bears on a schedule. Part of the file format: a new field may count only when it is used."""
    digest, instance = hashlib.sha256(), problem.instance
    unused = set(OF_REAL_CRANES) - set(problem.features)
    for name in sorted({field.name for field in fields(instance)} - LABELS - unused):
        if (value := getattr(instance, name)) is None:
            continue
        if name in ("allowed_cranes", "breaks"):
            digest.update(f"{name} {json.dumps(value)}".encode())
            continue
        array = np.asarray(value)
        if array.dtype == object:
            # -1 stands for no due time, so one that has passed is moved out of its way.
            times = array.astype(float)
            array = np.nan_to_num(times - (times < 0), nan=-1)
        digest.update(f"{name} {array.shape}".encode() + array.astype(f"<{array.dtype.kind}8").tobytes())
    if past := problem.past:
        begun = np.delete(np.arange(instance.tasks), past.open)
        settled = begun, past.crane[begun], past.start[begun], problem.release
        digest.update(json.dumps([*(part.tolist() for part in settled), *past.mark]).encode())
    return digest.hexdigest()
