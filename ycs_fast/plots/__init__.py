"""Pictures of schedules and runs. They need the extra ``plot``."""

from __future__ import annotations

import warnings
from typing import Literal, get_args

from ..atomic import Location, replacing
from ..extras import require
from ..files.write.writing import checked_suffix, write
from ..model.arguments import choice
from ..model.result import Result
from ..model.schedule import Schedule
from ..model.terminal_plan import TerminalPlan
from ..model.views.summary import headlines
from .charts import Span, checked_schedule, convergence, gantt, time_space, window_of
from .layout import close_up
from .page import page_of

__all__ = ["convergence", "gantt", "save", "time_space"]

Chart = Literal["all", "gantt", "time-space", "convergence"]
SUFFIXES, CHARTS = (".png", ".svg", ".pdf", ".html"), get_args(Chart)


def save(
    item: Schedule | Result | TerminalPlan, path: Location, *, chart: Chart = "all", window: Span | None = None
) -> None:
    """Draw a plan into a file. This needs no screen.

    Parameters
    ----------
    item
        A `Schedule` or a `Result`; or for a web page, a `TerminalPlan`.
    path
        A ``.png``, ``.svg`` or ``.pdf`` file; or ``.html`` for a page to explore, which needs no network.
    chart
        ``"gantt"``, ``"time-space"`` or ``"convergence"``; or ``"all"``, which leaves out the last of these if no
        generation was bred. A page always has the first two.
    window
        The first and the last time to show, as numbers in the block's unit or as clock times. Default: as much of the
        beginning as can be read.

    Raises
    ------
    TypeError, ValueError
        If the suffix or the chart is unknown, or the window does not end after it begins.
    OSError
        If the file cannot be written.
    ImportError
        If the extra ``plot`` is not installed.
    """
    if isinstance(item, TerminalPlan):
        checked_suffix(path, (".html",))
        return write(item, path)
    suffix, schedule = checked_suffix(path, SUFFIXES), checked_schedule(item)
    cranes, chart = schedule.instance.cranes, choice("chart", chart, CHARTS)
    window = close_up(schedule) if window is None else window_of(schedule, window)
    if suffix == ".html":
        page = page_of(item, window).encode(errors="replace")
        with replacing(path) as file:
            file.write(page)
        return
    heights = {"gantt": min(1.2 + 0.8 * cranes, 12), "time-space": min(3.5 + 0.25 * cranes, 10), "convergence": 2.6}
    drawn = [chart] if chart != "all" else list(heights)[: 2 + (isinstance(item, Result) and item.generations > 0)]
    ratios = [heights[name] for name in drawn]
    figure = require("matplotlib.figure", "plot").Figure(figsize=(12, 0.5 + sum(ratios)), dpi=120, layout="constrained")
    for name, ax in zip(drawn, figure.subplots(len(drawn), squeeze=False, height_ratios=ratios)[:, 0], strict=True):
        if name == "convergence":
            convergence(item, ax=ax)  # type: ignore[arg-type]
        else:
            (gantt if name == "gantt" else time_space)(item, ax=ax, window=window)
    figure.suptitle("\n".join(headlines(item)), parse_math=False)
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=suffix[1:])
