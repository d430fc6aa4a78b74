import pickle

import pytest

import ycs_fast as ycs

from ..support.results import course

BLOCK = ycs.generate(40, 3, kind="trucks")


@pytest.mark.parametrize("method", ["auto", "paper", "population"])
def test_steps_from_outside_make_the_run_of_evolve(method):
    options = {"objective": "waiting", "method": method, "generations": 3}
    search, seen = ycs.Search(BLOCK, **options), []
    while state := search.step():
        seen.append((state.generation, state.value))
        assert search.result().value == state.value
    result = ycs.evolve(BLOCK, **options)
    assert (course(search.result()), seen, search.step()) == (course(result), list(enumerate(result.history)), None)


def test_progress_keeps_its_own_schedule_and_can_be_pickled():
    states = list(ycs.Search(BLOCK, objective="waiting", method="paper", generations=20))
    copies = pickle.loads(pickle.dumps(states))
    assert copies == states
    assert [copy.schedule.value("waiting") for copy in copies] == [state.value for state in states]
    assert states[0].value > states[-1].value
