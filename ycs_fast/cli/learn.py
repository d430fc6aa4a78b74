"""``ycs-fast learn``: a dispatching rule for a list's real days."""

from __future__ import annotations

import sys
from argparse import Namespace

from ..files.read.option_times import length_in
from ..files.write.writing import checked_suffix, rule_text, write
from ..model.days import Days
from ..model.objective import objective_text
from ..model.rule import Report
from ..model.text import table_text
from ..search.stop import StopSignal
from ..simulation.learning import learn
from .arguments import DONE, SIGNALLED, check_targets, given, instance_of, spread_of
from .report import understanding

DAYS, MOST_TASKS = 400, 2_000_000  # by default: so many days, unless they have more tasks than this together


def run_learn(options: Namespace) -> int:
    if options.output:
        checked_suffix(options.output, (".json",))
    check_targets(options, [options.file], [options.output])
    instance, listing = instance_of(options)
    count = max(4, min(DAYS, MOST_TASKS // instance.tasks)) if options.days is None else options.days
    days = Days.sample(instance, count, **spread_of(options, listing))
    if listing.headings:
        print(understanding([instance], listing), file=sys.stderr if options.json else sys.stdout, flush=True)
    settings = given(options, "objective", "generations", "population_size", "seed", "threads", "backend")
    rule = learn(instance, days, time_limit=length_in("--time-limit", options.time_limit, "s"), **settings)
    assert rule.report
    unit = f", in {listing.unit}" * bool(listing.unit and options.objective in ("waiting", "tardiness", "makespan"))
    is_certain = (days.release == days.release[0]).all() and (days.durations == days.durations[0]).all()
    advice = "\nAll days were alike, so they do not test the rule: give --arrival-error or --duration-spread." * bool(
        is_certain
    )
    print(rule_text(rule).rstrip() if options.json else f"\n{rule}\n\n{_comparison(rule.report, unit)}{advice}")
    if options.output:
        write(rule, options.output)
    return SIGNALLED + StopSignal.last_signal if rule.report.stop_reason == "interrupted" else DONE


def _comparison(report: Report, unit: str) -> str:
    values = {"this rule": report.value, "the default rule": report.default, "nearest first": report.nearest}
    rows = [
        ["policy", objective_text(report.objective) + unit],
        *([name, f"{value:,.6g}"] for name, value in values.items()),
    ]
    return (
        f"Learnt on {report.training_days:,} days, in {report.generations:,} generations and {report.runtime:.1f} s. "
        f"The mean of {report.test_days:,} other days:\n\n{table_text(rows)}"
    )
