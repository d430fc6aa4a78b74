"""Charts on Matplotlib's axes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from ..extras import require
from ..files.read.option_times import moment_on
from ..model.arguments import Array, choice, number, shown
from ..model.breaks import parked
from ..model.clock import SECONDS_IN, Clock
from ..model.instance import crane_name
from ..model.objective import objective_text
from ..model.result import Result
from ..model.schedule import Schedule
from ..model.text import number_text, printable, time_text
from ..model.timed import overruns
from ..model.views.solved import schedule_in
from .layout import COLOURS, Window, colours_of, labels_of, now_of, setup_spans, task_stops

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Time = float | str | datetime | time | timedelta
Span = tuple[_Time, _Time]

AXES = ("generation", "time")
MOST_LABELS = 1000
LABEL_POINTS = 8
BREAK = {"facecolors": "0.9", "edgecolors": "0.6", "hatch": "///", "linewidths": 0}
SETUP = {"facecolors": "0.25", "linewidths": 0, "label": "set-up"}
MISSED = {"facecolors": "none", "edgecolors": "black", "hatch": "xx", "linewidths": 1.2}
CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)  # seconds


def gantt(schedule: Schedule | Result, *, ax: Axes | None = None, window: Span | None = None) -> Axes:
    """Draw a bar for each task in the row of its crane, and return the axes. A thin bar before it is its set-up.

    Parameters
    ----------
    schedule
        A `Schedule` or a `Result`.
    ax
        The Matplotlib axes to draw on. Default: those of a new figure.
    window
        The first and the last time to show, as numbers in the block's unit or as clock times. Default: all.

    Raises
    ------
    TypeError, ValueError
        If there is no schedule, or the window does not end after it begins.
    """
    schedule, ax = checked_schedule(schedule), _axes(ax)
    instance, (first, last) = schedule.instance, window_of(schedule, window)
    seen = np.flatnonzero((schedule.end >= first) & (schedule.start <= last))
    _bars(ax, schedule.start[seen], schedule.end[seen], schedule.crane[seen] + 1.0, 0.7, _style(schedule.crane[seen]))
    if instance.breaks:
        cranes, starts, ends = np.array([entry[:3] for entry in instance.breaks]).T
        _bars(ax, starts, ends, cranes + 1.0, 0.7, BREAK)
    cranes, starts, ends = setup_spans(schedule)
    if len(cranes):
        _bars(ax, starts, ends, cranes + 1.0, 0.3, SETUP)
    if len(missed := np.flatnonzero(overruns(schedule))):
        own, deadlines = schedule.crane[missed] + 1.0, schedule.end[missed] - overruns(schedule)[missed]
        _bars(ax, schedule.start[missed], schedule.end[missed], own, 0.7, MISSED)
        ax.hlines(own - 0.42, deadlines, schedule.end[missed], "black", label="past its deadline")
    if len(cranes) or len(missed):
        above: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        ax.legend(frameon=False, fontsize=LABEL_POINTS, ncols=2, **above)
    _time_axis(ax, schedule, (first, last))
    ax.set_ylim(0.4, instance.cranes + 0.6)
    rows = range(0, instance.cranes, 1 + instance.cranes // 33)
    ax.set_yticks([k + 1 for k in rows], [printable(crane_name(instance, k)) for k in rows], parse_math=False)
    ax.set_ylabel("crane")
    box, labels, points = ax.get_window_extent(), labels_of(schedule), 72 / ax.figure.dpi
    starts, ends = schedule.start.clip(first, last), schedule.end.clip(first, last)
    widths = (ends - starts) / (last - first) * box.width * points
    height = 0.7 * box.height * points / (instance.cranes + 0.2)
    for task in np.argsort(-widths)[:MOST_LABELS].tolist():
        # The end of a container's number tells it from the others.
        text, lying = printable(labels[task]), widths[task] >= min(height, 0.66 * LABEL_POINTS * len(labels[task]))
        along, across = (widths[task], height) if lying else (height, widths[task])
        room = int(along / (0.66 * LABEL_POINTS))
        if across >= LABEL_POINTS and room >= min(len(text), 4):
            style: dict[str, Any] = {
                "ha": "center",
                "va": "center",
                "size": LABEL_POINTS,
                "color": "white",
                "weight": "bold",
            }
            lines = text.split(" ", 1) if len(text) > room and across >= 2.4 * LABEL_POINTS else [text]
            text = "\n".join(line if len(line) <= room else "…" + line[1 - room :] for line in lines)
            ax.text(
                (starts[task] + ends[task]) / 2,
                schedule.crane[task] + 1,
                text,
                rotation=0 if lying else 90,
                parse_math=False,
                usetex=False,
                clip_on=True,
                **style,
            )
    return ax


def time_space(schedule: Schedule | Result, *, ax: Axes | None = None, window: Span | None = None) -> Axes:
    """Draw each crane's path along the rail over time, with a bar where it works, and return the axes.

    Parameters
    ----------
    schedule, ax, window
        As for `gantt`: what to draw, the axes, and the first and the last time in the block's unit.

    Raises
    ------
    TypeError, ValueError
        As for `gantt`.
    """
    schedule, ax = checked_schedule(schedule), _axes(ax)
    instance, paths, (first, last) = schedule.instance, schedule.paths(), window_of(schedule, window)
    low, high = min(path[:, 1].min() for path in paths), max(path[:, 1].max() for path in paths)
    owner, slot, start, end = task_stops(schedule)
    seen, thick = (end >= first) & (start <= last), max(0.6, (high - low) / 120)
    # Without spacing, cranes may stand in one place; a small offset keeps all their lines in sight.
    offsets = 0.4 * ((np.arange(instance.cranes) + 0.5) / instance.cranes - 0.5) * (not instance.spacing)
    at_the_end = np.array([np.interp(last, *path.T) for path in paths])
    if not (np.diff(at_the_end) > (high - low) / 30).all():
        at_the_end = low + (np.arange(instance.cranes) + 0.5) * (high - low) / instance.cranes
    for crane, path in enumerate(paths):
        colour, name = COLOURS[crane % len(COLOURS)], printable(f"crane {crane_name(instance, crane)}")
        ax.plot(path[:, 0], path[:, 1] + offsets[crane], color=colour, linewidth=1 if seen.sum() < 300 else 0.6)
        if instance.cranes <= 20:
            beside: dict[str, Any] = {
                "xycoords": ("axes fraction", "data"),
                "xytext": (4, 0),
                "textcoords": "offset points",
            }
            ax.annotate(
                name, (1, at_the_end[crane]), va="center", size=LABEL_POINTS, color=colour, parse_math=False, **beside
            )
    _bars(ax, start[seen], end[seen], slot[seen].astype(float), thick, _style(schedule.crane[owner[seen]]))
    if breaks := parked(instance.breaks):
        starts, ends, slots = np.array(breaks)[:, 2:].T
        _bars(ax, starts, ends, slots, thick, BREAK)
    _time_axis(ax, schedule, (first, last))
    margin = max(0.8, (high - low) / 40)
    ax.set_ylim(low - margin, high + margin)
    ax.locator_params(axis="y", integer=True)
    ax.set_ylabel("slot")
    return ax


def convergence(
    result: Result | Mapping[str, Result] | Sequence[Result], *, ax: Axes | None = None, against: str | None = None
) -> Axes:
    """Draw how the best value and the lower bound changed during a run, and return the axes.

    Parameters
    ----------
    result
        A `Result`; or several, in a list or in a mapping by label.
    ax
        The Matplotlib axes to draw on. Default: those of a new figure.
    against
        ``"generation"``, which is the default for one run; or ``"time"`` in seconds, the default for several.

    Raises
    ------
    TypeError, ValueError
        If there is no result, or one from an old file is drawn against time, which it did not record.
    """
    runs = _labelled(result)
    by_time = choice("against", against or ("generation" if isinstance(result, Result) else "time"), AXES) == "time"
    if by_time and not all(run.trace for run in runs.values()):
        raise ValueError(
            "a result of an earlier release has no trace of when it improved; draw it against='generation'"
        )
    ax = _axes(ax)
    for label, run in runs.items():
        along = [row.seconds for row in run.trace] if by_time else range(len(run.history))
        label = printable(f"{label}: {number_text(run.value)}").replace("$", r"\$")
        ax.plot(along, run.history, drawstyle="steps-post", marker="o", markevery=[len(along) - 1], label=label)
    bound, objective = max(run.lower_bound for run in runs.values()), next(iter(runs.values())).objective
    ax.axhline(bound, color="0.3", linestyle="--", linewidth=1, label=f"lower bound: {number_text(bound)}")
    ax.set(xlabel="seconds" if by_time else "generation", ylabel=objective_text(objective))
    if not by_time:
        last = max(1, *(len(run.history) - 1 for run in runs.values()))
        ax.set_xlim(-0.02 * last, 1.02 * last)
        ax.locator_params(axis="x", integer=True)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(frameon=False)
    return ax


def _labelled(given: Any) -> dict[str, Result]:
    runs = {"best": given} if isinstance(given, Result) else given
    if isinstance(runs, list | tuple) and all(isinstance(run, Result) for run in runs):
        runs = {f"run {i} ({run.method}, seed {run.seed})": run for i, run in enumerate(runs, 1)}
    if not (isinstance(runs, Mapping) and runs and all(isinstance(run, Result) for run in runs.values())):
        raise TypeError(f"convergence needs a Result, or a mapping of labels to results, not {shown(given)}")
    return dict(runs)


def checked_schedule(item: object) -> Schedule:
    if not isinstance(item, Schedule | Result):
        raise TypeError(f"a chart needs a Schedule or a Result, not {shown(item)}")
    return schedule_in(item)


def window_of(schedule: Schedule, window: Span | None) -> Window:
    if window is None:
        return 0, 1.01 * (float(schedule.makespan) or 1.0)
    if not isinstance(window, tuple | list) or len(window) != 2:
        raise TypeError(f"window must be a first and a last time, not {shown(window)}")
    clock = schedule.instance.clock
    first, last = (
        number("window", moment_on("window", end, clock.unit if clock else None, clock), least=None) for end in window
    )
    if first >= last:
        raise ValueError(f"window must end after it begins, and is {shown(window)}")
    return first, last


def _axes(ax: Axes | None) -> Axes:
    return require("matplotlib.pyplot", "plot").subplots(figsize=(10, 4), layout="constrained")[1] if ax is None else ax


def _style(cranes: Array) -> dict[str, Any]:
    most = np.bincount(cranes, minlength=1).max()
    return {
        "facecolors": colours_of(cranes),
        "edgecolors": "white",
        "linewidths": 0.6 if most <= 60 else 0.2 if most <= 300 else 0,
    }


def _bars(ax: Axes, start: Array, end: Array, middle: Array, height: float, style: dict[str, Any]) -> None:
    corners = np.stack(
        [np.column_stack([start, end, end, start]), middle[:, None] + height * np.array([-0.5, -0.5, 0.5, 0.5])], axis=2
    )
    ax.add_collection(
        require("matplotlib.collections", "plot").PolyCollection(
            corners, zorder=2.5, rasterized=len(corners) > 5000, **style
        )
    )


def _time_axis(ax: Axes, schedule: Schedule, window: Window) -> None:
    instance = schedule.instance
    ax.set_xlabel(
        "time" + f" (the plan goes on until {time_text(instance, schedule.makespan)})" * (window[1] < schedule.makespan)
    )
    if (now := now_of(schedule)) is not None:
        ax.axvspan(min(window[0], now), now, color="white", alpha=0.5, linewidth=0, zorder=2.7)
        ax.axvline(now, color="black", linewidth=1, zorder=3)
        ax.annotate("now", (now, 1), xycoords=("data", "axes fraction"), ha="center", va="bottom", size=LABEL_POINTS)
    ax.grid(axis="x", color="0.9")
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    if instance.clock:
        ax.set_xticks(*_clock_ticks(instance.clock, *window))
    ax.set_xlim(*window)


def _clock_ticks(clock: Clock, first: float, last: float) -> tuple[Array, list[str]]:
    """At round times on the clock."""
    unit, origin, begins = SECONDS_IN[clock.unit], clock.at(0), clock.at(first)
    span = (last - first) * unit
    step = next((step for step in CLOCK_STEPS if span <= 12.2 * step), 86400 * np.ceil(span / 12 / 86400))
    since_midnight = 3600 * begins.hour + 60 * begins.minute + begins.second + begins.microsecond / 1e6
    ticks = first + np.arange(-since_midnight % step, span + 1e-9, step) / unit
    layout = "%H:%M:%S" if step < 60 else "%H:%M"
    dated = isinstance(clock.origin, datetime)
    labels, day = [], origin.date() if not dated else None
    for moment in map(clock.at, ticks):
        new_day = moment.date().isoformat() if dated else f"{(moment.date() - origin.date()).days:+}d"
        labels.append(moment.strftime(layout) + (f"\n{new_day}" if moment.date() != day else ""))
        day = moment.date()
    return ticks, labels
