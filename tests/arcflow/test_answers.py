"""The solver against answers that were found in other ways.

EMUCBENCH_ARCFLOW_SEEDS=300 widens each comparison to so many generated instances.
"""

import os

import pytest

from emucbench.problem import is_optimal, is_refuted
from emucbench_arcflow import search
from tests.support.cases import EXPECTED, TINY, case
from tests.support.generated import awkward
from tests.support.oracle import optimum
from tests.support.solving import solve

COARSENINGS = [
    "step_wh=7",
    "step_wh=130,wear_groups=2",
    "wear_groups=1",
    "step_wh=0.3,wear_groups=3",
    "step_wh=5000",
]


def seeds(quick):
    return range(int(os.environ.get("EMUCBENCH_ARCFLOW_SEEDS", quick)))


def assert_no_false_bound(instance, solved, objective):
    best = max(objective, solved.best.objective)
    assert not [bound for bound in solved.bounds if is_refuted(bound, best, instance.ceiling)]


def assert_proven(instance, solved, objective):
    assert_no_false_bound(instance, solved, objective)
    assert is_optimal(solved.bounds[-1], solved.best.objective, solved.best.energy_shortfall)
    assert not solved.notes


@pytest.mark.parametrize("name", TINY)
def test_finds_and_proves_the_optimum_of_each_tiny_case(name):
    solved, expected = solve("arc-flow", case(name)), EXPECTED[name]
    assert solved.best.objective == pytest.approx(expected["objective"], abs=1e-3)
    assert_proven(case(name), solved, expected["objective"])


@pytest.mark.parametrize("seed", seeds(25))
def test_agrees_with_exhaustive_search(seed):
    instance = awkward(seed, sites=2, areas=2, uavs=2, slots=4)
    solved, best = solve("arc-flow", instance, seed=seed), optimum(instance)
    assert solved.best.objective <= best + 1e-6
    assert_proven(instance, solved, best)


@pytest.mark.parametrize("seed", seeds(8))
def test_agrees_with_the_papers_milp(seed):
    instance = awkward(1000 + seed, sites=2, areas=3, uavs=4, slots=7, ageing=seed % 2 == 1)
    milp = solve("emuc-age" if instance.arrays.ageing else "emuc", instance)
    solved = solve("arc-flow", instance, seed=seed)
    assert_proven(instance, solved, milp.best.objective)
    assert not is_refuted(min(milp.bounds), solved.best.objective, instance.ceiling)


@pytest.mark.parametrize("seed", seeds(20))
def test_no_coarsening_gives_a_false_bound(seed):
    instance = awkward(2000 + seed, sites=2, areas=3, uavs=4, slots=7, ageing=seed % 3 > 0)
    best = solve("arc-flow", instance).best.objective
    coarse = solve(f"arc-flow[{COARSENINGS[seed % len(COARSENINGS)]}]", instance)
    assert_no_false_bound(instance, coarse, best)


@pytest.mark.parametrize("name", TINY)
@pytest.mark.parametrize("coarsening", COARSENINGS[:2])
def test_coarse_bounds_hold_on_the_tiny_cases(name, coarsening):
    solved = solve(f"arc-flow[{coarsening}]", case(name))
    assert_no_false_bound(case(name), solved, EXPECTED[name]["objective"])


@pytest.mark.parametrize("seed", sorted({24, 62, *seeds(3)}))
@pytest.mark.parametrize("pool", [10, 25])
def test_a_small_pool_proves_only_its_own_margin(seed, pool, monkeypatch):
    """As on a hard instance: the first relaxation is cut short and the dive finds nothing."""
    relax = search.Search.relax
    monkeypatch.setattr(
        search.Search, "relax", lambda self, share: relax(self, share if self.lp.solves else -1)
    )
    monkeypatch.setattr(search.Search, "_dive", lambda self, rounds: self._best)
    monkeypatch.setattr(search, "_POOL_LEGS_PER_MB", pool / 4096)
    instance = awkward(seed, sites=2, areas=2, uavs=2, slots=5)
    solved = solve("arc-flow[rounds=2]", instance, memory_mb=4096)
    assert_no_false_bound(instance, solved, optimum(instance))
