"""``ycs-fast solve``: one block, the rest of its shift, or a whole terminal."""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from .. import plots
from ..evolve import evolve
from ..exact import solve_exact
from ..files.read.option_times import length_in, moment_on
from ..files.read.source import InputWarning
from ..files.read.task_table import Listing
from ..files.write.terminal import TERMINAL_SUFFIXES, terminal_json
from ..files.write.writing import SUFFIXES, checked_suffix, write
from ..model.instance import Instance
from ..model.result import Result
from ..model.stacks import Stacks
from ..model.views.document import json_text
from ..search.stop import StopSignal
from ..terminal.planning import plan_terminal
from .arguments import (
    DONE,
    FAILED,
    MISSED,
    SIGNALLED,
    AfterOutput,
    blocks_of,
    check_targets,
    given,
    instance_of,
    stacks_of,
)
from .options import EXACT_METHODS
from .past import of_block, of_terminal
from .report import report, terminal_report, understanding

SEARCH_OPTIONS = ("generations", "population_size", "crossover_rate", "mutation_rate", "checkpoint", "backend")
PAST_OPTIONS = ("initial", "now", "done", "broken")


def run_solve(options: Namespace) -> int:
    for path in options.output:
        checked_suffix(path, TERMINAL_SUFFIXES if options.all_blocks else SUFFIXES)
    check_targets(options, [options.file, options.initial, options.done], [*options.output, options.checkpoint])
    if options.all_blocks:
        return _solve_terminal(options)
    instance, listing = instance_of(options)
    window = window_of(options, instance, listing)
    stacks = stacks_of(options, {None: instance}, listing).get(None)
    _say_what_was_read(options, [instance], listing)
    result = _search(options, instance, listing, stacks)
    _hand_out(options, result, listing, json_text(result) if options.json else report(result), window)
    return _status([result])


def _solve_terminal(options: Namespace) -> int:
    for name in given(options, *SEARCH_OPTIONS, "block", "window") | (
        {} if options.method == "auto" else {"method": 1}
    ):
        raise ValueError(f"--{name.replace('_', '-')} does not apply to --all-blocks")
    if options.plot:
        checked_suffix(options.plot, (".html",))
    blocks, listing = blocks_of(options)
    stacks = stacks_of(options, blocks, listing)
    _say_what_was_read(options, list(blocks.values()), listing)
    seconds = length_in("--time-limit", options.time_limit, "s")
    arguments = of_terminal(options, blocks, listing, stacks) | given(options, "objective", "seed", "threads")
    plan = plan_terminal(time_limit=seconds, stacks=stacks, **arguments)
    _hand_out(options, plan, listing, terminal_json(plan) if options.json else terminal_report(plan), None)
    status = _status(plan.results.values())
    return FAILED if plan.failed and status < SIGNALLED else status


def _say_what_was_read(options: Namespace, blocks: list[Instance], listing: Listing) -> None:
    if listing.headings:
        print(understanding(blocks, listing), file=sys.stderr if options.json else sys.stdout, flush=True)
    if options.objective is None and any(block.release.any() for block in blocks):
        advice = "the tasks have arrival times, so --objective waiting is probably what is wanted"
        warnings.warn(f"{advice}: the default, makespan, may leave trucks standing", InputWarning, stacklevel=1)


def _hand_out(options: Namespace, plan: Any, listing: Listing, text: str, window: Any) -> None:
    """Files come first, and a first Ctrl-C waits for them. If one fails, the plan is still printed."""
    failure = None
    with StopSignal(None):
        try:
            for path in options.output:
                write(plan, path)
            if options.plot:
                plots.save(plan, options.plot, chart=options.chart, window=window)
        except (OSError, ValueError) as error:
            failure = error
    print("\n" * bool(listing.headings and not options.json) + text.rstrip())
    if failure:
        raise AfterOutput from failure


def _status(results: Iterable[Result]) -> int:
    statuses = [
        SIGNALLED + StopSignal.last_signal if one.stop_reason == "interrupted" else MISSED if one.missed else DONE
        for one in results
    ]
    return max(statuses, default=DONE)


def _search(options: Namespace, instance: Instance, listing: Listing, stacks: Stacks | None) -> Result:
    common, genetic = given(options, "objective", "seed", "threads"), given(options, *SEARCH_OPTIONS)
    common["time_limit"] = length_in("--time-limit", options.time_limit, "s")
    if options.method in EXACT_METHODS:
        for name in genetic | given(options, *PAST_OPTIONS, "inventory"):
            raise ValueError(f"--{name.replace('_', '-')} does not apply to --method {options.method}")
        return solve_exact(instance, method=EXACT_METHODS[options.method], **common)
    instance, initial, now = of_block(options, instance, listing, stacks)
    return evolve(
        instance, method=options.method, progress=True, initial=initial, now=now, stacks=stacks, **common, **genetic
    )


def window_of(options: Namespace, instance: Instance, listing: Listing) -> tuple[float, float] | None:
    if options.window is None:
        return None
    first, last = (moment_on("--window", end, listing.unit, instance.clock) for end in options.window)
    if first >= last:
        raise ValueError(f"--window must end after it begins, and is {' to '.join(options.window)}")
    return first, last
