"""Pictures of schedules and runs. They need the extra ``plot``."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from .atomic import Location, replacing
from .extras import require
from .files.writing import checked_suffix
from .model.arguments import Array, choice, shown
from .model.clock import SECONDS_IN
from .model.instance import Instance
from .model.result import Result
from .model.schedule import Schedule
from .model.text import number_text, printable

__all__ = ["convergence", "gantt", "save", "time_space"]

SUFFIXES = (".png", ".svg", ".pdf")
CHARTS = ("all", "gantt", "time-space", "convergence")
MOST_LABELS = 400
LABEL_POINTS = 8
CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)  # seconds


def gantt(schedule: Schedule | Result, *, ax: Any = None) -> Any:
    """A bar for each task in the row of its crane, with its name or slot where that fits. Returns the axes."""
    schedule, ax = _schedule(schedule), _axes(ax)
    instance = schedule.instance
    _bars(ax, schedule, schedule.crane + 1.0, 0.7)
    _time_axis(ax, schedule)
    ax.set_ylim(0.4, instance.cranes + 0.6)
    ax.set_yticks(range(1, instance.cranes + 1, 1 + instance.cranes // 21))
    ax.set_ylabel("crane")
    box = ax.get_window_extent()
    widths = (schedule.end - schedule.start) / ax.get_xlim()[1] * box.width * 72 / ax.figure.dpi
    height = 0.7 * box.height * 72 / ax.figure.dpi / (instance.cranes + 0.2)
    for task in np.argsort(-widths)[:MOST_LABELS].tolist():
        text = printable((instance.names and instance.names[task]) or str(instance.slots[task]))
        length = 0.66 * LABEL_POINTS * len(text)
        lying = length <= widths[task] and height >= LABEL_POINTS
        if lying or (length <= height and widths[task] >= LABEL_POINTS):
            middle = (schedule.start[task] + schedule.end[task]) / 2, schedule.crane[task] + 1
            style = {"ha": "center", "va": "center", "size": LABEL_POINTS, "color": "white", "weight": "bold"}
            ax.text(*middle, text, rotation=0 if lying else 90, parse_math=False, usetex=False, clip_on=True, **style)
    return ax


def time_space(schedule: Schedule | Result, *, ax: Any = None) -> Any:
    """Each crane's path along the rail, giving way included, and a bar where it works. Returns the axes."""
    schedule, ax = _schedule(schedule), _axes(ax)
    instance, paths = schedule.instance, schedule.paths()
    low, high = min(path[:, 1].min() for path in paths), max(path[:, 1].max() for path in paths)
    # Without spacing, cranes may stand in one place; a small offset keeps all their lines in sight.
    offsets = (
        np.zeros(instance.cranes) if instance.spacing else (np.arange(instance.cranes) + 0.5) / instance.cranes - 0.5
    )
    colours, ends_apart = _colours(), _ends_apart(paths, high - low)
    for crane, path in enumerate(paths):
        slots, colour = path[:, 1] + 0.4 * offsets[crane], colours[crane % 10]
        ax.plot(path[:, 0], slots, color=colour, linewidth=1 if instance.tasks < 300 else 0.6)
        if instance.cranes <= 20:
            label_at = slots[-1] if ends_apart else low + (crane + 0.5) * (high - low) / instance.cranes
            ax.annotate(
                f"crane {crane + 1}",
                (1, label_at),
                xycoords=("axes fraction", "data"),
                xytext=(4, 0),
                textcoords="offset points",
                va="center",
                size=LABEL_POINTS,
                color=colour,
            )
    _bars(ax, schedule, instance.slots.astype(float), max(0.6, (high - low) / 120))
    _time_axis(ax, schedule)
    margin = max(0.8, (high - low) / 40)
    ax.set_ylim(low - margin, high + margin)
    ax.locator_params(axis="y", integer=True)
    ax.set_ylabel("slot")
    return ax


def convergence(result: Result, *, ax: Any = None) -> Any:
    """The best value after each generation, against the lower bound. Returns the axes."""
    if not isinstance(result, Result):
        raise TypeError(f"convergence needs a Result, not {shown(result)}")
    ax, last = _axes(ax), len(result.history) - 1
    best, bound = f"best: {number_text(result.value)}", f"lower bound: {number_text(result.lower_bound)}"
    ax.plot(result.history, drawstyle="steps-post", marker="o", markevery=[last], label=best)
    ax.axhline(result.lower_bound, color="0.3", linestyle="--", linewidth=1, label=bound)
    ax.set(xlabel="generation", ylabel=result.objective, xlim=(-0.02 * max(last, 1), 1.02 * max(last, 1)))
    ax.locator_params(axis="x", integer=True)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(frameon=False)
    return ax


def save(item: Schedule | Result, path: Location, *, chart: str = "all") -> None:
    """Draw into a PNG, SVG or PDF file, with no need of a screen.

    `chart` is ``"gantt"``, ``"time-space"`` or ``"convergence"``; or ``"all"``, which leaves out the last of
    these if no generation was bred.
    """
    suffix, cranes = checked_suffix(path, SUFFIXES), _schedule(item).instance.cranes
    charts: dict[str, tuple[Any, float]] = {
        "gantt": (gantt, min(1.2 + 0.6 * cranes, 6)),
        "time-space": (time_space, min(3.5 + 0.25 * cranes, 8)),
        "convergence": (convergence, 2.6),
    }
    bred = isinstance(item, Result) and item.generations > 0
    drawn = [charts[chart]] if choice("chart", chart, CHARTS) != "all" else list(charts.values())[: 2 + bred]
    heights = [height for _, height in drawn]
    figure = require("matplotlib.figure", "plot").Figure(figsize=(12, sum(heights)), dpi=120, layout="constrained")
    for (draw, _), ax in zip(
        drawn, figure.subplots(len(drawn), squeeze=False, height_ratios=heights)[:, 0], strict=True
    ):
        draw(item, ax=ax)
    if isinstance(item, Result):
        figure.suptitle(str(item).splitlines()[0])
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=suffix[1:])


def _schedule(item: Any) -> Schedule:
    if not isinstance(item, Schedule | Result):
        raise TypeError(f"a chart needs a Schedule or a Result, not {shown(item)}")
    return item.schedule if isinstance(item, Result) else item


def _axes(ax: Any) -> Any:
    return require("matplotlib.pyplot", "plot").subplots(figsize=(10, 4), layout="constrained")[1] if ax is None else ax


def _colours() -> Array:
    return np.array(require("matplotlib", "plot").colormaps["tab10"].colors)


def _ends_apart(paths: list[Array], span: float) -> bool:
    return bool((np.diff([path[-1, 1] for path in paths]) > span / 30).all())


def _bars(ax: Any, schedule: Schedule, middle: Array, height: float) -> None:
    times = np.column_stack([schedule.start, schedule.end, schedule.end, schedule.start])
    corners = np.stack([times, middle[:, None] + height * np.array([-0.5, -0.5, 0.5, 0.5])], axis=2)
    per_crane = np.bincount(schedule.crane).max()
    bars = require("matplotlib.collections", "plot").PolyCollection(
        corners,
        facecolors=_colours()[schedule.crane % 10],
        edgecolors="white",
        linewidths=0.6 if per_crane <= 60 else 0.2 if per_crane <= 300 else 0,
        zorder=2.5,
        rasterized=len(corners) > 5000,
    )
    ax.add_collection(bars)


def _time_axis(ax: Any, schedule: Schedule) -> None:
    instance, finish = schedule.instance, float(schedule.makespan) or 1.0
    ax.set_xlim(0, 1.01 * finish)
    ax.set_xlabel("time")
    ax.grid(axis="x", color="0.9")
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    if instance.clock:
        ax.set_xticks(*_clock_ticks(instance, finish))


def _clock_ticks(instance: Instance, finish: float) -> tuple[Array, list[str]]:
    """At round times on the clock."""
    clock: Any = instance.clock
    unit, origin = SECONDS_IN[clock.unit], clock.at(0)
    step = next(
        (step for step in CLOCK_STEPS if finish * unit <= 12 * step), 86400 * np.ceil(finish * unit / 12 / 86400)
    )
    since_midnight = 3600 * origin.hour + 60 * origin.minute + origin.second + origin.microsecond / 1e6
    ticks = np.arange(-since_midnight % step, finish * unit + 1e-9, step) / unit
    layout = "%H:%M:%S" if step < 60 else "%H:%M"
    labels, day = [], origin.date() if origin != clock.origin else None
    for moment in map(clock.at, ticks):
        new_day = moment.date().isoformat() if origin == clock.origin else f"{(moment.date() - origin.date()).days:+}d"
        labels.append(moment.strftime(layout) + (f"\n{new_day}" if moment.date() != day else ""))
        day = moment.date()
    return ticks, labels
