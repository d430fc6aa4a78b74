"""The default search: in each generation, every operator that has earned a turn works on the best schedule."""

from __future__ import annotations

from collections.abc import Sequence

from ..bounds import lower_bound
from ..model.problem import Timing
from ..model.result import StopReason
from ..stream import Stream
from . import tuning
from .accounts import Account
from .draft import drafts
from .operators import OPERATORS
from .operators.annealing import anneal
from .operators.operator import Operator, Turn
from .rules_of_thumb import first_schedules
from .run import Run
from .windows import WINDOWS, cross


class DefaultSearch:
    arrays = ()  # it breeds its populations anew in each generation

    def __init__(self, run: Run) -> None:
        self.run = run
        self.operators = [kind(run) for kind in OPERATORS if kind.supports(run.problem)]
        self.has_windows = run.problem.is_known_to(WINDOWS)

    def begin(self, initial: Sequence[Timing]) -> None:
        run = self.run
        for timing in first_schedules(run.timetables, run.stop):
            run.offer(timing, timed=True)
        run.rehearse_the_end()
        run.raise_bound(lower_bound(run.problem, run.stop))
        for operator in self.operators:
            if operator.begins and run.goes_on():
                self._give_turn(operator, 0)
        for drafted in drafts(run) if self.has_windows and run.goes_on() else ():
            run.offer(drafted, timed=True)
        run.donors = [timing for timing in initial if timing is not run.best]
        self._cross_donors()
        self._tidy()

    def advance(self) -> None:
        run = self.run
        self._cross_donors()
        rivals = [self._account(operator) for operator in self.operators if operator.competes]
        chosen = [each for each in self.operators if not each.competes or self._account(each).earns_a_turn(rivals)]
        for operator in chosen:
            if run.goes_on():
                before, account = run.best.value, self._account(operator)
                steps = self._give_turn(operator, account.turns + 1)
                account.book(before - run.best.value, steps)
        self._tidy()

    def take_up(self) -> bool:
        return True

    def is_over(self, limited: bool) -> StopReason | None:
        patience = tuning.MAKESPAN_PATIENCE if self.run.problem.only_makespan else tuning.PATIENCE
        return self.run.reason_to_end(limited, patience, tuning.MOST_GENERATIONS)

    def _account(self, operator: Operator) -> Account:
        return self.run.accounts.setdefault(operator.name, Account())

    def _give_turn(self, operator: Operator, number: int) -> int:
        return operator.apply(Turn(number, self._random(self.operators.index(operator))))

    def _random(self, purpose: int) -> Stream:
        return Stream(self.run.settings.seed, len(self.run.history), purpose)

    def _cross_donors(self) -> None:
        run, random = self.run, self._random(-1)
        while run.donors and self.has_windows and run.goes_on():
            cross(run, run.donors.pop(), random)

    def _tidy(self) -> None:
        """Lose needless travel and delay, if the run ends here."""
        run = self.run
        if self.has_windows and run.is_optimal and run.problem.tasks <= tuning.MOST_TASKS_TO_TIDY and not run.stop():
            anneal(run, 1, tuning.TIDYING_PASSES, self._random(-2), tidying=True)
