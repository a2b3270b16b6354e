import numpy as np
import pytest
from hypothesis import given

from emucbench import Schedule, check
from emucbench.toolkit import keep_covering
from emucbench_gaup.annealing import Annealer
from emucbench_gaup.genes import Encoding
from emucbench_gaup.operators import mutate
from emucbench_gaup.plan import Plan
from emucbench_gaup.repair import repair
from tests.support.cases import case
from tests.support.generated import instances


def rota_grid(instance, seed=None):
    encoding = Encoding(instance.arrays, chargers=True)
    rng = None if seed is None else np.random.default_rng(seed)
    return encoding.grid(encoding.encode(keep_covering(instance, rng)))


def shortfall(instance, grid):
    actions, places = Encoding(instance.arrays, chargers=True).decode(grid.T.reshape(1, -1))
    verdict = check(instance, Schedule(instance, actions[0], places[0]))
    assert verdict.feasible, verdict.violations
    return verdict.scores.shortfall


@given(instances(sites=3, areas=4, uavs=5, slots=9))
def test_mission_moves_keep_a_plan_feasible_and_its_costs_those_of_the_checker(instance):
    arrays = instance.arrays
    plan = Plan(arrays, rota_grid(instance))
    annealer = Annealer(plan, seed=0)
    for _ in range(6):
        annealer.mutate(lambda: True)
        cost = sum(trip.cost for trip in plan.trips) + sum(plan.site_costs)
        penalties = arrays.gamma * arrays.n_areas * arrays.n_slots
        assert cost + penalties == pytest.approx(shortfall(instance, plan.grid()), abs=1e-4)


@given(instances(sites=3, areas=4, uavs=5, slots=9))
def test_a_repaired_child_is_feasible_and_no_worse_than_the_first_parent(instance):
    mother, father = rota_grid(instance, 1), rota_grid(instance, 2)
    encoding, rng = Encoding(instance.arrays, chargers=True), np.random.default_rng(0)
    child = np.where(rng.random(mother.shape) < 0.5, mother, father).T.reshape(1, -1)
    mutate(encoding, child, rng, kind="uniform", genes=2)
    plan = Plan(instance.arrays, father)
    repair(plan, encoding.grid(child[0]), mother, father)
    assert shortfall(instance, plan.grid()) <= shortfall(instance, mother) + 1e-6


def test_repair_adds_up_gains_that_the_parents_made_in_different_places():
    region = case("region")
    start, parents = rota_grid(region), []
    for seed in (0, 1):
        plan = Plan(region.arrays, start)
        Annealer(plan, seed).mutate(lambda: True)
        parents.append(plan.grid().copy())
    repair(plan, np.zeros_like(start), *parents)
    assert shortfall(region, plan.grid()) < min(shortfall(region, grid) for grid in parents)


def test_repair_keeps_a_gain_that_is_the_childs_own():
    town = case("town")
    parent = rota_grid(town)
    plan = Plan(town.arrays, parent)
    Annealer(plan, 0).mutate(lambda: True)
    child = plan.grid().copy()
    repair(plan, child, parent, parent)
    assert shortfall(town, plan.grid()) < shortfall(town, parent)
