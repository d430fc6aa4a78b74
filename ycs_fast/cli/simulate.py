"""``ycs-fast simulate``: the policies side by side, on the same days."""

from __future__ import annotations

import json
import sys
import warnings
from argparse import Namespace
from typing import Any

import numpy as np

from ..atomic import replacing
from ..evolve import evolve
from ..files.read.headers import DAY_FIELDS
from ..files.read.option_times import length_in
from ..files.read.source import InputWarning
from ..files.write.lists import delimited
from ..files.write.spreadsheet import Book
from ..files.write.writing import SUFFIXES, checked_suffix
from ..model.arguments import Array, whole_number
from ..model.cost import Times
from ..model.days import Days
from ..model.instance import Instance
from ..model.objective import Objective, objective_text
from ..model.schedule import Schedule
from ..model.stacks import Stacks
from ..model.timed import times_of, waits
from ..model.views.awaited import is_awaited
from ..plots.days import save_spread
from ..simulation.figures import FIGURES, figures_by_day, summary_of
from ..simulation.logged_day import LoggedDay, logged_day
from ..simulation.simulate import simulate
from ..threads import thread_count
from .arguments import DONE, check_targets, given, instance_of, log_file, plan_file, rule_of, spread_of, stacks_of
from .days_report import TITLES, days_report
from .report import understanding

FORMAT, VERSION = "ycs_fast simulation", 3
DAYS = 200
LIVE_TASKS, LEAST_LIVE_DAYS = 2000, 2  # that the dispatcher plays by default
TASKS_A_STEP = 500_000  # of the progress bar, under the other policies


def run_simulate(options: Namespace) -> int:
    for path in options.output:
        checked_suffix(path, SUFFIXES)
    if options.plot:
        checked_suffix(options.plot, (".png", ".svg", ".pdf"))
    check_targets(options, [options.file, options.initial, options.log, options.rule], options.output)
    instance, listing = instance_of(options)
    spread, rule = spread_of(options, listing), rule_of(options)
    if stacks := stacks_of(options, {None: instance}, listing).get(None):
        for name in given(options, "log", "no_shows"):
            raise ValueError(
                f"--{name.replace('_', '-')} does not go with --inventory, since a plan's lifts need every truck"
            )
    live_days = max(LEAST_LIVE_DAYS, LIVE_TASKS // instance.tasks)
    usual_days = (
        max(LEAST_LIVE_DAYS, live_days // 4) if stacks else DAYS
    )  # with stacks, each policy needs the dispatcher
    day = _logged(options, instance, spread.get("patience")) if options.log else None
    days = day.days if day else Days.sample(instance, usual_days if options.days is None else options.days, **spread)
    if options.live_days is not None:
        live_days = whole_number("--live-days", options.live_days)
    if listing.headings:
        print(understanding([instance], listing), file=sys.stderr if options.json else sys.stdout, flush=True)
    plan, settings = (
        _plan(options, instance, day, stacks),
        given(options, "objective", "threads", "backend") | {"stacks": stacks},
    )
    instance = day.announced if day else instance
    # Where the list has no arrivals, a log may.
    counted = instance.replace(release=np.maximum(instance.release, days.release[0])) if day else instance
    played = {"yard": _yard(day, counted, options.objective)} if day else {}
    policies = (
        {"plan": plan, "fcfs": "fcfs", "nearest": "nearest"} | ({"rule": rule} if rule else {}) | {"live": "live"}
    )
    played |= _played(instance, counted, policies, days, min(live_days, len(days)), settings)
    promised = waits(plan)[: counted.tasks][is_awaited(counted)]
    document = {"format": FORMAT, "version": VERSION, "objective": options.objective, "unit": listing.unit}
    document |= {"days": len(days), **spread, "promised_mean_wait": float(promised.sum() / max(len(promised), 1))}
    document |= {"rule": str(rule)} if rule else {}
    document["policies"] = {name: summary_of(own) for name, own in played.items()}
    for path in options.output:
        _write(path, document, played)
    if options.plot:
        _draw(document, played, None if len(promised) else plan.value(options.objective), options.plot)
    is_foreseen = day is not None and day.is_foreseen
    print(json.dumps(document) if options.json else days_report(counted, days, document, played, is_foreseen))
    return DONE


def _logged(options: Namespace, instance: Instance, patience: Any) -> LoggedDay:
    for name in given(options, "arrival_error", "duration_spread", "no_shows", "days"):
        raise ValueError(f"--{name.replace('_', '-')} is for sampled days, and --log plays the one that happened")
    log = (file := log_file(options, options.log, DAY_FIELDS)).only_block(options.block).log(instance)
    file.source.give_notes()
    if not log:
        raise ValueError(f"{options.log}: no row has a start")
    day = logged_day(instance, log, patience)
    for note in day.notes:
        warnings.warn(f"{options.log}: {note}", InputWarning, stacklevel=1)
    return day


def _plan(options: Namespace, instance: Instance, day: LoggedDay | None, stacks: Stacks | None) -> Schedule:
    if options.initial:
        plan = (file := plan_file(options, options.initial)).only_block(options.block).schedule(instance, stacks)
        file.source.give_notes()
        return Schedule(day.announced, plan.crane[day.kept], plan.start[day.kept] + day.lead) if day else plan
    settings = given(options, "objective", "seed", "threads")
    seconds = length_in("--time-limit", options.time_limit, "s")
    return evolve(
        day.announced if day else instance, time_limit=seconds, progress=True, stacks=stacks, **settings
    ).schedule


def _yard(day: LoggedDay, counted: Instance, objective: Objective) -> dict[str, Array]:
    times = Times(*np.full((3, *day.days.absent.shape), -1.0))
    for column, real in zip(times, times_of(day.done), strict=True):
        column[~day.days.absent] = real
    values = np.array([day.done.value(objective)])
    return figures_by_day(counted, day.days, values, times._replace(crane=times.crane.astype(np.int64)))


def _played(
    instance: Instance,
    counted: Instance,
    policies: dict[str, Any],
    days: Days,
    live_days: int,
    settings: dict[str, Any],
) -> dict[str, dict[str, Array]]:
    from tqdm import tqdm

    steps = []
    for name in policies:
        count, step = (
            (live_days, thread_count(settings.get("threads")))
            if name == "live"
            else (len(days), TASKS_A_STEP // instance.tasks)
        )
        steps += [(name, first, min(step, count - first)) for first in range(0, count, step)]
    parts: dict[str, list[dict[str, Array]]] = {}
    for name, first, count in tqdm(steps, "playing days", leave=False, disable=None, ncols=79):
        own = days[first : first + count]
        run = simulate(instance, policies[name], own, **settings)
        parts.setdefault(name, []).append(
            figures_by_day(counted, own, run.values, Times(run.crane, run.start, run.end))
        )
    return {name: {key: np.concatenate([part[key] for part in own]) for key in FIGURES} for name, own in parts.items()}


def _draw(document: dict[str, Any], played: dict[str, dict[str, Array]], planned: float | None, path: str) -> None:
    """Where nobody waits, the objective is drawn, with the value that was `planned`."""
    key, promised = ("mean_wait", document["promised_mean_wait"]) if planned is None else ("value", planned)
    unit = f" ({document['unit']})" * bool(document["unit"])
    figure = f"mean wait{unit}" if planned is None else objective_text(document["objective"])
    save_spread({TITLES[name]: own[key] for name, own in played.items()}, promised, figure, path)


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
