"""A plan as one web page that needs no network."""

from __future__ import annotations

import json
from datetime import datetime, timezone
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from ..extras import require
from ..model.clock import SECONDS_IN, Clock
from ..model.instance import crane_name
from ..model.result import Result
from ..model.schedule import Schedule
from ..model.timed import by_crane, overruns
from ..model.views.solved import schedule_in
from ..model.views.summary import crane_lines, headlines, missed_lines
from ..model.views.work_list import shown_columns, with_details
from .bays import bays_part
from .layout import Window, close_up, colours_of, labels_of, now_of, setup_spans, task_stops

NO_FIELDS = str.maketrans({"@": "&#64;", "$": "&#36;"})  # Bokeh would take these signs for fields
TICK_TEXT = """
const shift = shifts.findLast(entry => entry[0] <= tick) ?? shifts[0];
const text = new Date(Math.round(tick * unit + shift[1]) * 1000).toISOString(), apart = (ticks[1] - ticks[0]) * unit;
return (apart >= 21600 ? text.slice(5, 10) + " " : "") + text.slice(11, apart < 60 ? 19 : 16);
"""
ROUND_TICKS = """
const {start, end} = cb_data, wanted = (end - start) * unit / 10;
const step = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200]
    .find(s => s >= wanted) ?? 86400 * Math.ceil(wanted / 86400);
const ticks = [];
const first = Math.ceil((start * unit + shifts[0][1]) / step) * step - shifts[0][1];
for (let at = first; at <= end * unit; at += step) ticks.push(at / unit);
return ticks;
"""


def chart_library() -> str:
    return require("bokeh.resources", "plot").Resources("inline", components=["bokeh"]).render_js()


def page_of(item: Schedule | Result, window: Window, library: str | None = None) -> str:
    schedule = schedule_in(item)
    instance, finish = schedule.instance, float(schedule.makespan) or 1.0
    first, last = close_up(schedule)
    rows = by_crane(schedule)
    shown = with_details(shown_columns(schedule, rows), schedule, rows)
    facts = {
        "cranes": [crane_name(instance, k) for k in range(instance.cranes)],
        "colours": colours_of(np.arange(instance.cranes)),
        "searched": ["label", *(f"shown{i}" for i in range(len(shown) - len(instance.details or ()), len(shown)))],
        "closeUp": last - first,
        "unit": instance.clock and SECONDS_IN[instance.clock.unit],
        "dated": instance.clock and isinstance(instance.clock.origin, datetime),
        "shifts": _shifts(instance.clock, finish) if instance.clock else [],
    }
    charts, (rail, space, gantt) = require("bokeh.embed", "plot").components(_figures(schedule, shown, facts, window))
    title, *gain = map(escape, headlines(item))
    texts = {name: Path(__file__).with_name(f"page.{name}").read_text(encoding="utf-8") for name in ("html", "js")}
    return Template(texts["html"]).substitute(
        title=title,
        gain="".join(gain),
        cranes="<br>".join(map(escape, [*missed_lines(item), *crane_lines(schedule)])),
        open="open" * (instance.cranes <= 4),
        first=window[0],
        finish=finish,
        library=library or chart_library(),
        facts=json.dumps(facts).replace("<", "\\u003c"),
        charts=charts,
        controls=texts["js"],
        rail=rail,
        space=space,
        gantt=gantt,
        bays=bays_part(schedule),
    )


def _shifts(clock: Clock, finish: float) -> list[tuple[float, float]]:
    """From which time on, how many seconds turn a time into the wall clock's. That changes with daylight saving."""
    unit, shifts = SECONDS_IN[clock.unit], list[tuple[float, float]]()
    quarter = -clock.at(0).minute % 15 * 60 - clock.at(0).second
    for seconds in (0, *range(quarter, int(min(finish * unit, 400 * 86400)), 900)):
        shift = clock.at(seconds / unit).replace(tzinfo=timezone.utc).timestamp() - seconds
        shifts += [(seconds / unit, shift)] if not shifts or abs(shift - shifts[-1][1]) > 1 else []
    return shifts


def _figures(schedule: Schedule, shown: dict[str, list[str]], facts: dict[str, Any], window: Window) -> list[Any]:
    models, figure = require("bokeh.models", "plot"), require("bokeh.plotting", "plot").figure
    instance, rows, paths = schedule.instance, by_crane(schedule), schedule.paths()
    low, high = min(path[:, 1].min() for path in paths), max(path[:, 1].max() for path in paths)
    time, along, thick = models.Range1d(*window, name="time"), (low - 1.5, high + 1.5), max(0.4, (high - low) / 240)

    def source(name: str, *empty: str, **columns: Any) -> Any:
        return models.ColumnDataSource({key: [] for key in empty} | columns, name=name)

    def chart(name: str, height: int, label: str, tools: str, **options: Any) -> Any:
        made = figure(
            name=name,
            x_range=time,
            height=height,
            y_axis_label=label,
            tools=tools,
            toolbar_location="above",
            sizing_mode="stretch_width",
            min_border_left=90,
            **options,
        )
        made.toolbar.logo = None
        made.toolbar.active_scroll = made.select_one(models.WheelZoomTool)
        made.ygrid.visible = False
        if facts["unit"]:
            clock = {"unit": facts["unit"], "shifts": facts["shifts"]}
            made.xaxis.ticker = made.xgrid.ticker = models.CustomJSTicker(args=clock, major_code=ROUND_TICKS)
            made.xaxis.formatter = models.CustomJSTickFormatter(args=clock, code=TICK_TEXT)
        if (now := now_of(schedule)) is not None:
            made.add_layout(
                models.BoxAnnotation(right=now, fill_color="white", fill_alpha=0.5, line_color="black", line_alpha=1)
            )
        return made

    def with_details_on_hover(made: Any, bars: Any) -> None:
        tips = "".join(
            f'<div><span style="color:#777">{escape(key).translate(NO_FIELDS)}</span> @shown{i}</div>'
            for i, key in enumerate(shown)
        )
        made.add_tools(models.HoverTool(renderers=[bars], tooltips=tips, visible=False))

    labels = labels_of(schedule)
    colours = colours_of(schedule.crane[rows])
    times = {
        name: array[rows].astype(float)
        for name, array in (
            ("start", schedule.start),
            ("end", schedule.end),
            ("release", instance.release),
            ("place", instance.slots),
            ("row", schedule.crane + 1),
        )
    }
    texts = {f"shown{i}": column for i, column in enumerate(shown.values())}
    tasks = source("tasks", **times, label=[labels[task] for task in rows.tolist()], colour=colours, **texts)
    found = source("found", "start", "end", "place", "row")
    marked = {"fill_color": None, "line_color": "black", "line_width": 2.5}
    bars = {"left": "start", "right": "end", "fill_color": "colour", "line_color": None}

    space = chart(
        "space", int(min(300 + 14 * instance.cranes, 800)), "slot", "xpan,xwheel_zoom,box_zoom,reset", y_range=along
    )
    space.multi_line(
        "xs",
        "ys",
        line_color="colour",
        source=source(
            "paths", xs=[path[:, 0] for path in paths], ys=[path[:, 1] for path in paths], colour=facts["colours"]
        ),
    )
    owner, slot, start, end = task_stops(schedule)
    stops = tasks
    if len(owner) > instance.tasks:
        place = np.argsort(rows)[owner].tolist()
        stops = source(
            "stops",
            place=slot,
            start=start,
            end=end,
            **{key: [column[i] for i in place] for key, column in (texts | {"colour": colours}).items()},
        )
    with_details_on_hover(space, space.hbar(y="place", height=2 * thick, source=stops, **bars))
    space.hbar(y="place", height=3 * thick, left="start", right="end", source=found, **marked)

    gantt = chart(
        "gantt",
        int(min(90 + 34 * instance.cranes, 1000)),
        "crane",
        "xpan,xwheel_zoom,reset",
        y_range=(0.4, instance.cranes + 0.6),
    )
    gantt.yaxis.ticker = list(range(1, instance.cranes + 1))
    gantt.yaxis.formatter = models.CustomJSTickFormatter(
        args={"names": facts["cranes"]}, code="return names[tick - 1].replaceAll('$', '$\\u200b')"
    )
    breaks = np.array([entry[:3] for entry in instance.breaks or ()], float).reshape(-1, 3)
    gantt.hbar(
        y=breaks[:, 0] + 1,
        left=breaks[:, 1],
        right=breaks[:, 2],
        height=0.7,
        color="#ddd",
        hatch_pattern="/",
        hatch_color="#999",
    )
    crane, start, end = setup_spans(schedule)
    gantt.hbar(y=crane + 1, left=start, right=end, height=0.3, color="#404040", line_color=None, name="setups")
    with_details_on_hover(
        gantt, gantt.hbar(y="row", height=0.7, source=tasks, **bars | {"line_color": "white", "line_width": 0.4})
    )
    gantt.hbar(y="row", height=0.8, left="start", right="end", source=found, **marked)
    missed = np.flatnonzero(overruns(schedule))
    ends = {"left": schedule.start[missed], "right": schedule.end[missed]}
    gantt.hbar(y=schedule.crane[missed] + 1, height=0.7, hatch_pattern="x", **ends, **marked)
    centred = {"text_align": "center", "text_font_size": "11px"}
    gantt.text(
        "x",
        "y",
        "text",
        source=source("labels", "x", "y", "text"),
        text_color="white",
        text_baseline="middle",
        **centred,
    )

    rail = figure(
        x_range=along,
        y_range=(-1.3, 1.6),
        height=130,
        tools="xpan,xwheel_zoom,reset",
        toolbar_location=None,
        sizing_mode="stretch_width",
        min_border_left=90,
        outline_line_color=None,
    )
    rail.yaxis.visible = rail.grid.visible = False
    rail.line(along, (0, 0), color="#888", line_width=2)
    cranes = source("cranes", "place", "colour", "text", "alpha")
    rail.scatter(
        "place",
        0,
        marker="square",
        size=18 if instance.cranes <= 32 else 10,
        color="colour",
        fill_alpha="alpha",
        source=cranes,
    )
    rail.text("place", 0.4, "text", source=cranes, **centred)
    rail.scatter("place", "height", size=6, color="#555", source=source("waiting", "place", "height"))
    return [rail, space, gantt]
