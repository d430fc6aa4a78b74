"""``ycs-fast simulate``: the policies side by side, on the same days."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from typing import Any

import numpy as np

from ..atomic import replacing
from ..evolve import evolve
from ..files.read.option_times import length_in
from ..files.read.reading import read_schedule
from ..files.write.lists import delimited
from ..files.write.spreadsheet import Book
from ..files.write.writing import SUFFIXES, checked_suffix
from ..model.arguments import Array, whole_number
from ..model.cost import Times
from ..model.days import Days, patience_of
from ..model.instance import Instance
from ..model.objective import objective_text
from ..model.schedule import Schedule
from ..model.text import length_text, table_text
from ..model.timed import waits
from ..model.views.awaited import is_awaited
from ..plots.days import save_spread
from ..simulation.figures import FIGURES, figures_by_day, summary_of
from ..simulation.simulate import simulate
from ..threads import thread_count
from .arguments import DONE, SCHEDULE_HINTS, check_targets, given, instance_of
from .report import understanding

FORMAT, VERSION = "ycs_fast simulation", 3
TITLES = {
    "plan": "the plan, followed",
    "fcfs": "first come, first served",
    "nearest": "nearest first",
    "live": "live dispatch",
}
LIVE_TASKS, LEAST_LIVE_DAYS = 2000, 2  # that the dispatcher plays by default
TASKS_A_STEP = 500_000  # of the progress bar, under the other policies


def run_simulate(options: Namespace) -> int:
    for path in options.output:
        checked_suffix(path, SUFFIXES)
    if options.plot:
        checked_suffix(options.plot, (".png", ".svg", ".pdf"))
    check_targets(options, [options.file, options.initial], options.output)
    instance, listing = instance_of(options)
    spread = {
        name: length_in(f"--{name.replace('_', '-')}", value, listing.unit)
        for name, value in given(options, "arrival_error", "patience").items()
    }
    spread |= given(options, "duration_spread", "no_shows", "seed")
    days = Days.sample(instance, options.days, **spread)
    live_days = (
        max(LEAST_LIVE_DAYS, LIVE_TASKS // instance.tasks)
        if options.live_days is None
        else whole_number("--live-days", options.live_days)
    )
    if listing.headings:
        print(understanding([instance], listing), file=sys.stderr if options.json else sys.stdout, flush=True)
    plan, settings = _plan(options, instance), given(options, "objective", "threads", "backend")
    played = _played(instance, plan, days, min(live_days, len(days)), settings)
    summaries = {name: summary_of(own) for name, own in played.items()}
    document = {
        "format": FORMAT,
        "version": VERSION,
        "objective": options.objective,
        "unit": listing.unit,
        "days": len(days),
    }
    promised = waits(plan)[is_awaited(instance)]
    document |= spread | {"promised_mean_wait": float(promised.sum() / max(len(promised), 1)), "policies": summaries}
    for path in options.output:
        _write(path, document, played)
    if options.plot:
        by_title = {TITLES[name]: own["mean_wait"] for name, own in played.items()}
        save_spread(by_title, document["promised_mean_wait"], listing.unit, options.plot)
    print(json.dumps(document) if options.json else _report(instance, days, document, played))
    return DONE


def _plan(options: Namespace, instance: Instance) -> Schedule:
    if options.initial:
        return read_schedule(options.initial, instance, **given(options, *SCHEDULE_HINTS))
    seconds = length_in("--time-limit", options.time_limit, "s")
    return evolve(
        instance, time_limit=seconds, progress=True, **given(options, "objective", "seed", "threads")
    ).schedule


def _played(
    instance: Instance, plan: Schedule, days: Days, live_days: int, settings: dict[str, Any]
) -> dict[str, dict[str, Array]]:
    from tqdm import tqdm

    steps = []
    for name in TITLES:
        count, step = (
            (live_days, thread_count(settings.get("threads")))
            if name == "live"
            else (len(days), TASKS_A_STEP // instance.tasks)
        )
        steps += [(name, first, min(step, count - first)) for first in range(0, count, step)]
    parts: dict[str, list[dict[str, Array]]] = {}
    for name, first, count in tqdm(steps, "playing days", leave=False, disable=None, ncols=79):
        own, policy = days[first : first + count], plan if name == "plan" else name
        run = simulate(instance, policy, own, **settings)
        parts.setdefault(name, []).append(
            figures_by_day(instance, own, run.values, Times(run.crane, run.start, run.end))
        )
    return {name: {key: np.concatenate([part[key] for part in own]) for key in FIGURES} for name, own in parts.items()}


def _write(path: str, document: dict[str, Any], played: dict[str, dict[str, Array]]) -> None:
    """With each day's figures."""
    suffix, unit = checked_suffix(path, SUFFIXES), f" ({document['unit']})" * bool(document["unit"])
    columns: dict[str, list[Any]] = {"policy": [name for name, own in played.items() for _ in own["value"]]}
    columns["day"] = [day + 1 for own in played.values() for day in range(len(own["value"]))]
    for key in FIGURES:
        heading = key.replace("_", " ") + (unit if "wait" in key else " (slots)" * ("travel" in key))
        columns[heading] = [value for own in played.values() for value in own[key].tolist()]
    columns["ycs_fast_format"] = [VERSION] * len(columns["day"])
    with replacing(path) as file:
        if suffix == ".json":
            by_day = {name: {key: values.tolist() for key, values in own.items()} for name, own in played.items()}
            file.write(json.dumps(document | {"by_day": by_day}).encode() + b"\n")
        elif suffix == ".xlsx":
            (book := Book(None)).sheet("days", columns)
            book.save(file)
        else:
            file.write(delimited(columns, "\t" if suffix == ".tsv" else ","))


def _report(instance: Instance, days: Days, document: dict[str, Any], played: dict[str, dict[str, Array]]) -> str:
    rows = [["policy", "days", "mean wait", "± (95%)", "90th percentile", "late", "deadlines missed", "empty travel"]]
    for name, own in document["policies"].items():
        error = "-" if own["mean_wait_error"] is None else length_text(instance, own["mean_wait_error"])
        lengths = [length_text(instance, own["mean_wait"]), error, length_text(instance, own["wait_p90"])]
        late = "-" if instance.due is None else f"{own['share_late']:.1%}"
        missed = "-" if instance.deadlines is None else f"{own['deadlines_missed']:.2f}"
        rows.append([TITLES[name], f"{own['days']:,}", *lengths, late, missed, f"{own['empty_travel']:,.0f} slots"])
    promised = length_text(instance, document["promised_mean_wait"])
    count = document["policies"].get("live", {}).get("days")
    lines = [f"The plan for least {objective_text(document['objective'])} promises a mean wait of {promised}."]
    lines += ["That holds if the times hold. A real day has, on average:", "", table_text(rows), ""]
    if count and count < len(days):
        means = {TITLES[name]: float(own["mean_wait"][:count].mean()) for name, own in played.items() if name != "live"}
        lines.append(f"Live dispatch played only the first {count} of the {len(days):,} days (--live-days). On those:")
        lines += [f"  {title}: {length_text(instance, mean)}" for title, mean in means.items()]
    if days.absent.any():
        patience = length_text(instance, patience_of(instance, days.patience))
        lines.append(f"A truck that stays away is given up {patience} after it was due (--patience).")
    return "\n".join(lines).rstrip()
