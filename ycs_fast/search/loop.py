"""The default search. Each generation breeds a population of candidates for every window of the best schedule,
and crosses them into it. Where only the makespan counts, it also looks for one-way sweeps."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property

from ..backends.stream import Stream
from ..backends.threads import spread
from ..bounds import lower_bound, without_delays
from ..bounds.routes import RouteBound
from ..model.problem import Timing
from ..model.result import StopReason
from . import windows
from .draft import drafts
from .operators import proofs, sweeps
from .operators.sweeps import Brief, Find
from .rules_of_thumb import first_schedules
from .run import Run
from .settings import default_rows

WIDTH, PASSES = 16, 60  # the units of a beam's and of a chain's effort
# The bound's steps for each task in a generation, from the generation given on. The schedule comes first.
BOUND_STEPS = {24: 9000, 4: 1000, 0: 0}
LARGEST_SCALE = 128
LEAST_PATIENCE = 24  # generations without a gain, before a run with no limit ends
MOST_GENERATIONS = 127  # of a run with no limit
MOST_TASKS_TO_TIDY, TIDYING_DEPTH = 2000, 40


class DefaultSearch:
    arrays = ()  # it breeds its populations anew in each generation

    def __init__(self, run: Run) -> None:
        self.run = run

    def begin(self, initial: Sequence[Timing]) -> None:
        run = self.run
        for timing in first_schedules(run.timetables, run.stop):
            run.offer(timing)
            run.evaluations += 1
        run.rehearse_the_end()
        run.bound = lower_bound(run.problem, run.stop)
        if sweeps.suits(run.problem):
            self._do_jobs([sweeps.sweep] * 2, generation=0)
        if self._goes_on() and not sweeps.suffices(run.problem):
            for drafted in drafts(run):
                run.offer(drafted)
        run.donors = [timing for timing in initial if timing is not run.best]
        self._cross_donors(generation=0)
        self._tidy(generation=0)

    def take_up(self) -> bool:
        return True

    def advance(self) -> None:
        run, generation = self.run, self.run.generation + 1
        self._cross_donors(generation)
        jobs = proofs.jobs_for(run.problem, generation)
        self._do_jobs(jobs + sweeps.jobs_for(run.problem), generation)
        if generation % 2 or not sweeps.turns_back(run.problem):
            self._search_windows(generation)
        self._tidy(generation)

    def _search_windows(self, generation: int) -> None:
        run = self.run
        # The first generations are short, so that all of a large block soon has its turn. Every eighth goes deeper.
        depth = max(1, min(generation & -generation, LARGEST_SCALE // 2) // 4)
        width, passes = min(generation + 1, 4) * WIDTH * depth, min(generation + 1, 5) * PASSES * depth
        # The rows of a round all start from one schedule, so a large population takes several rounds.
        size = run.settings.population_size
        rounds = math.isqrt((size - 1) // default_rows(run.problem.tasks)) + 1
        for turn in range(rounds):
            rows, random = (size + turn) // rounds, Stream(run.settings.seed, generation, turn)
            if self._goes_on() and not sweeps.suffices(run.problem):
                windows.look_ahead(run, rows, width, random)
            if self._goes_on():
                windows.anneal(run, rows, passes, random)
        self._raise_bound(generation, depth)

    def is_over(self, limited: bool) -> StopReason | None:
        return self.run.reason_to_end(limited, LEAST_PATIENCE, MOST_GENERATIONS)

    def _goes_on(self) -> bool:
        return not (self.run.stop() or self.run.is_optimal)

    @cached_property
    def _routes(self) -> tuple[RouteBound, int]:
        return RouteBound(self.run.problem), without_delays(self.run.problem, self.run.stop)

    def _raise_bound(self, generation: int, depth: int) -> None:
        run = self.run
        steps = depth * next(steps for first, steps in BOUND_STEPS.items() if generation >= first)
        steps *= math.isqrt(default_rows(run.problem.tasks))  # a small block's generation has more rows
        if steps and run.problem.has_delays and self._goes_on():
            routes, rest = self._routes
            run.task_prices, bound = routes.raised(run.task_prices, steps, run.threads, run.stop, run.stop.halt)
            run.bound = max(run.bound, rest + bound)

    def _cross_donors(self, generation: int) -> None:
        run, random = self.run, Stream(self.run.settings.seed, generation, 1 << 41)
        while run.donors and self._goes_on():
            windows.cross(run, run.donors.pop(), random)

    def _do_jobs(self, jobs: list[Callable[[Brief], Find]], generation: int) -> None:
        run = self.run
        if not (jobs and self._goes_on()):
            return
        # 1, 2, 1, 4, 1, 2, 1, 8, ...: each size of job gets the same share of the time.
        scale = min(generation & -generation, LARGEST_SCALE)

        def work(i: int) -> Find:
            random = Stream(run.settings.seed, generation, -1 - i)
            brief = Brief(run.timetables, run.best, run.bound, scale, i % 2 == 1, random)
            return Find(None) if run.stop() else jobs[i](brief)

        for find in spread(work, range(len(jobs)), run.threads, watch=run.stop, cancel=run.stop.halt.set):
            run.offer(find.timing)
            run.bound = max(run.bound, find.bound)
            run.evaluations += find.evaluations

    def _tidy(self, generation: int) -> None:
        """Lose needless travel and delay, if the run ends here or its routes may zigzag."""
        run = self.run
        is_due = run.is_optimal or (generation and sweeps.turns_back(run.problem))
        if is_due and run.problem.tasks <= MOST_TASKS_TO_TIDY and not run.stop():
            windows.anneal(run, 1, TIDYING_DEPTH, Stream(run.settings.seed, generation, 1 << 40), tidying=True)
