import numpy as np
import pytest
from hypothesis import given

import ycs_fast as ycs
from ycs_fast.backends.choice import backend_for
from ycs_fast.backends.population import Draws, Population
from ycs_fast.backends.reference import operators
from ycs_fast.model.instance import ticks_of
from ycs_fast.model.problem import problem_of

from ..support.blocks import blocks

ALWAYS = 2**32


def never():
    return False


def population_on(backend, block, rows):
    return Population(backend_for(backend, problem_of(block, "makespan"), 1, "paper", rows=rows), rows, block.tasks)


def contents(population, generation):
    return [population.backend.to_host(array).tolist() for array in generation]


def test_the_papers_crossover():
    assert operators.order_crossover([5, 4, 3, 2, 1, 0], [0, 1, 2, 3, 4, 5], 1, 3) == [5, 1, 2, 4, 3, 0]


@given(blocks(most_cranes=3, units=(2,)))
def test_the_papers_generation_is_the_same_on_every_path(backend, drawn):
    block, rng = drawn
    seed, rows, seen = int(rng.integers(2**64, dtype=np.uint64)), int(rng.integers(1, 40)), []
    for name in (backend, "reference" if backend != "reference" else "cpu"):
        population = population_on(name, block, rows)
        population.shuffle(seed, never)
        population.breed(Draws(seed, 1, ALWAYS * 3 // 4, ALWAYS // 2), never)
        seen.append(contents(population, population.parents))
    assert seen[0] == seen[1]
    assert ycs.evaluate(block, seen[0][0]).tolist() == [ticks / ticks_of(block).scale for ticks in seen[0][1]]


@pytest.mark.parametrize(("tasks", "gene_bytes"), [(256, 1), (257, 2), (65_536, 2), (65_537, 4)])
def test_genes_are_as_narrow_as_the_tasks_allow(backend, tasks, gene_bytes):
    if backend != "cpu" and tasks > 257:
        pytest.skip("it is too slow there")
    population = population_on(backend, ycs.generate(tasks, 2), 3)
    population.shuffle(5, never)
    parents = population.backend.to_host(population.parents.orders)
    assert parents.itemsize == gene_bytes
    assert parents.tolist() == [operators.shuffled(5, row, tasks) for row in range(3)]
    wheel, draws = population.backend.to_host(population._wheel()), Draws(5, 1, ALWAYS, ALWAYS)
    population.breed(draws, never)
    children = contents(population, population.parents)[0]
    assert children == [operators.child(draws, row, wheel, parents) for row in range(3)]


def test_the_wheel_picks_in_proportion_to_one_over_the_value():
    population = population_on("cpu", ycs.Instance([1, 1], 1), 30_000)
    population.parents.orders[:] = [[0, 1], [1, 0]] * 15_000
    population.parents.values[:] = [100, 300] * 15_000
    population.breed(Draws(0, 1, 0, 0), never)
    assert population.parents.orders[:, 0].mean() == pytest.approx(0.25, abs=0.01)


def test_a_mutation_swaps_two_genes_at_its_rate():
    population = population_on("cpu", ycs.generate(10, 2), 30_000)
    population.parents.orders[:], population.parents.values[:] = np.arange(10), 1
    population.breed(Draws(0, 1, 0, round(0.09 * ALWAYS)), never)
    moved = (population.parents.orders != np.arange(10)).sum(axis=1)
    assert set(moved) == {0, 2}
    assert (moved > 0).mean() == pytest.approx(0.09, abs=0.01)


@pytest.mark.parametrize("spread", [1.1, 1000])
def test_a_large_wheel_picks_as_the_twin_does(spread):
    rows, seen = 3000, []
    for name in ("cpu", "reference"):
        population = population_on(name, ycs.generate(8, 1), rows)
        population.shuffle(0, never)
        population.parents.values[:] = np.geomspace(1000, 1000 * spread, rows)
        population.breed(Draws(0, 1, ALWAYS // 2, 0), never)
        seen.append(population.parents.orders.tolist())
    assert seen[0] == seen[1]
