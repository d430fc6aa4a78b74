"""Saving a run between generations, and taking it up again.

A file is one line of JSON, then the arrays as little-endian integers, then the SHA-256 of all that.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import fields
from typing import Any, BinaryIO

import numpy as np

from ..atomic import Location, check_writable, replacing
from ..backends.population import GENES_AT_A_TIME
from ..backends.rows import fault_in
from ..model.instance import Instance
from .run import Run

FORMAT, VERSION = "ycs_fast checkpoint", 1
LEAST_PAUSE = 0.5  # seconds between saves
MOST_SHARE = 0.1  # of a run's time goes to saving
LONGEST_HEADER = 1 << 16
DIGEST_BYTES = 32


class Checkpoint:
    def __init__(self, path: Location, run: Run) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be a path, not {path!r}")
        check_writable(path)
        self.path, self.run = path, run
        self.instance = _fingerprint(run.instance)
        self.saved_generation, self.due, self.cost = -1, 0.0, 0.0

    def save(self, *, if_due: bool = False) -> None:
        run = self.run
        began = run.stop.elapsed()
        if not run.whole or run.generation == self.saved_generation or (if_due and began < self.due):
            return
        if if_due and run.stop.limit is not None and began + self.cost + run.stop.reserve > run.stop.limit:
            return
        header = {"format": FORMAT, "version": VERSION, "instance": self.instance, "settings": run.settings._asdict()}
        header |= {"generation": run.generation, "bound": run.bound, "evaluations": run.evaluations}
        best = run.workshop.decode(run.best.order, run.best.assignment)
        digest = hashlib.sha256()
        with replacing(self.path) as file:

            def write(data: bytes) -> None:
                digest.update(data)
                file.write(data)

            write(json.dumps(header).encode() + b"\n")
            write(np.array(run.history, "<i8").tobytes() + np.array(best[1:], "<i4").tobytes())
            for part in _parts(run):
                write(run.population.backend.to_host(part).astype(f"<i{part.itemsize}", copy=False).tobytes())
            file.write(digest.digest())
        self.saved_generation, self.cost = run.generation, run.stop.elapsed() - began
        self.due = began + max(LEAST_PAUSE, self.cost / MOST_SHARE)

    def restore(self) -> bool:
        """Whether there was a file to take up."""
        if not os.path.exists(self.path):
            return False
        with open(self.path, "rb") as file:
            header = self._read_header(file)
            try:
                self._read_state(file, header)
            except (KeyError, TypeError, ValueError, OverflowError) as error:
                raise self._refusal("is damaged: its contents do not fit together") from error
        self.saved_generation, self.run.whole = self.run.generation, True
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
        if header.get("version") != VERSION:
            raise self._refusal(f"has format version {header.get('version')}, and this release reads {VERSION}")
        digest, left = hashlib.sha256(line), os.fstat(file.fileno()).st_size - len(line) - DIGEST_BYTES
        while left > 0 and (data := file.read(min(left, 1 << 22))):
            digest.update(data)
            left -= len(data)
        if file.read() != digest.digest():
            raise self._refusal("is damaged: its checksum does not match")
        if header.get("instance") != self.instance:
            raise self._refusal("belongs to another instance")
        for name, value in self.run.settings._asdict().items():
            if (saved := header.get("settings", {}).get(name)) != value:
                raise self._refusal(f"belongs to a run with {name}={saved!r}, not {value!r}")
        file.seek(len(line))
        return header

    def _read_state(self, file: BinaryIO, header: dict[str, Any]) -> None:
        def read(shape: tuple[int, ...], size: int) -> Any:
            data = file.read(min(size * int(np.prod(shape)), os.fstat(file.fileno()).st_size))
            return np.frombuffer(data, f"<i{size}").reshape(shape)

        run, backend = self.run, self.run.population.backend
        run.history = read((header["generation"] + 1,), 8).tolist()
        run.bound, run.evaluations = int(header["bound"]), int(header["evaluations"])
        order, assignment = read((2, run.instance.tasks), 4)
        for part in _parts(run):
            part[...] = backend.arrays.asarray(read(part.shape, part.itemsize))
        # Breeding trusts its rows, so a file must not be able to slip in a wrong one.
        orders, assignments, values = run.population.parents
        rows_hold = int(values.min()) >= 0 and bool((backend.evaluate(orders, assignments) == values).all())
        if not rows_hold or fault_in(run.instance, order, assignment) or not run.history:
            raise ValueError("wrong rows")
        run.best = run.workshop.decode(order, assignment)


def _parts(run: Run) -> Iterator[Any]:
    step = 1 + GENES_AT_A_TIME // run.instance.tasks
    for array in run.population.parents:
        for first in range(0, 0 if array is None else len(array), step):
            yield array[first : first + step]


def _fingerprint(instance: Instance) -> str:
    """Of all that bears on a schedule. Part of the file format: a new field may count only when it is used."""
    digest = hashlib.sha256()
    for name in sorted({field.name for field in fields(instance)} - {"names", "clock"}):
        if (value := getattr(instance, name)) is not None:
            array = np.asarray(value)
            array = np.nan_to_num(array.astype(float), nan=-1) if array.dtype == object else array
            digest.update(f"{name} {array.shape}".encode() + array.astype(f"<{array.dtype.kind}8").tobytes())
    return digest.hexdigest()
