"""The runs of an experiment, and their table."""

from __future__ import annotations

import csv
import io
import re
import statistics
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from ..atomic import Location, replacing
from ..extras import require
from .arguments import Number
from .objective import Objective, objective_text
from .result import Result
from .schedule import Schedule
from .text import printable, table_text

if TYPE_CHECKING:
    import pandas

LAYOUTS = {"best": ".10g", "mean": ".1f", "spread": ".1f", "gap": ".2%", "time": ".3f"}
MOST_FAILURES_SHOWN = 10
IN_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}


class Trial(NamedTuple):
    """One run of `compare`. One that failed has its `error`, and None for its value, seconds and schedule.

    `result` is None too if a function of your own returned no `Result`.
    """

    block: str
    method: str
    seed: int
    value: Number | None
    seconds: float | None
    schedule: Schedule | None
    result: Result | None
    error: Exception | None


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """The runs of an experiment, as `compare` returns them. Print it to see its table and the runs that failed.

    Attributes
    ----------
    runs
        One record for each block, method and seed. It has the fields ``block``, ``method``, ``seed``, ``value``,
        ``seconds``, ``schedule``, ``result`` and ``error``. A run that failed has an ``error`` and no value.
    objective
        The objective by which all runs are valued.
    references
        The values from which gaps are counted, for the blocks that were given one.
    """

    runs: list[Trial]
    objective: Objective
    references: Mapping[str, Number] = field(default_factory=dict)

    def table(self) -> list[dict[str, Any]]:
        """A row for each block and method, over the runs that did not fail.

        ``spread`` is the sample standard deviation, ``time`` the mean in seconds, and ``gap`` the share by which the
        mean lies above the block's reference, or else above the best value of any method. What is unknown is None.
        """
        groups, least = defaultdict[tuple[str, str], list[Trial]](list), dict[str, Number]()
        for run in self.runs:
            groups[run.block, run.method].append(run)
            least |= {} if run.value is None else {run.block: min(run.value, least.get(run.block, run.value))}
        rows = []
        for (block, method), runs in groups.items():
            values, base = (
                [run.value for run in runs if run.value is not None],
                self.references.get(block, least.get(block)),
            )
            mean = statistics.fmean(values) if values else None
            row = {"block": block, "method": method, "best": min(values, default=None), "mean": mean}
            row["spread"] = statistics.stdev(values) if len(values) > 1 else None
            row["gap"] = None if mean is None else mean / base - 1 if base else None if mean else 0.0
            row["time"] = statistics.fmean(run.seconds for run in runs if run.seconds is not None) if values else None
            rows.append(row | {"runs": len(values), "failed": len(runs) - len(values)})
        return rows

    def to_csv(self, path: Location | None = None) -> str:
        """The table with all its digits. It is also written to `path`, if that is given."""
        writer = csv.DictWriter(text := io.StringIO(), list((rows := self.table())[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return _written(text.getvalue(), path)

    def to_latex(self, path: Location | None = None) -> str:
        """The table as a ``tabular`` that needs no package. It is also written to `path`, if that is given."""
        header, *rows = (" & ".join(map(_in_latex, row)) + r" \\" for row in self._cells())
        start = rf"\begin{{tabular}}{{ll{'r' * (len(self._cells()[0]) - 2)}}}"
        return _written("\n".join([start, r"\hline", header, r"\hline", *rows, r"\hline", "\\end{tabular}\n"]), path)

    def to_frame(self) -> pandas.DataFrame:
        """The table for pandas, which comes with the extra ``frames``."""
        return require("pandas", "frames").DataFrame(self.table())

    def plot(self, path: Location | None = None) -> Any:
        """Draw each run's value against time, with a panel for each block, and return the Matplotlib figure.

        It is also saved to `path`, a PNG, SVG or PDF file, if that is given. This needs the extra ``plot``.
        """
        from ..plots.comparison import figure_of

        return figure_of(self.runs, objective_text(self.objective), path)

    def _cells(self) -> list[list[str]]:
        """With the headings first, and with the counts of runs only if some have failed."""
        rows = self.table()
        names = list(rows[0])[: None if any(row["failed"] for row in rows) else -2]
        cells = [
            ["-" if row[name] is None else format(row[name], LAYOUTS.get(name, "")) for name in names] for row in rows
        ]
        return [[name + " (s)" * (name == "time") for name in names], *cells]

    def _failures(self) -> list[str]:
        failed = [run for run in self.runs if run.error is not None]
        lines = [f"{run.method} failed on {run.block} with seed {run.seed}: {run.error!r}" for run in failed]
        return lines[:MOST_FAILURES_SHOWN] + ["..."] * (len(lines) > MOST_FAILURES_SHOWN)

    def __repr__(self) -> str:
        return "\n".join([table_text(self._cells()), *map(printable, self._failures())])

    def _repr_html_(self) -> str:
        rows = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in self._cells())
        table = "".join(f"<tr>{row}</tr>" for row in rows)
        return f"<table>{table}</table>" + "".join(f"<p>{escape(line)}</p>" for line in self._failures())


def _in_latex(text: str) -> str:
    return re.sub(r"[\\~^&%$#_{}]", lambda sign: IN_LATEX.get(sign[0], "\\" + sign[0]), printable(text))


def _written(text: str, path: Location | None) -> str:
    if path is not None:
        with replacing(path) as file:
            file.write(text.encode(errors="replace"))
    return text
