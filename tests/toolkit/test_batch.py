import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emucbench import Action, EmucbenchError, Schedule, check
from emucbench.problem import ScheduleError
from emucbench.toolkit import keep_covering, score_batch
from tests.support.cases import CASES, EXPECTED, case
from tests.support.generated import awkward, instances

SCORES = ("objective", "shortfall", "site_energy", "uav_energy", "uncovered")


def wander(arrays, rng):
    """One UAV's row that follows the links, but minds neither energy nor the other UAVs."""
    actions, places = [Action.START], [int(rng.integers(arrays.n_places))]
    for _ in range(arrays.n_slots):
        here = places[-1]
        targets = arrays.link_to[arrays.link_from == here]
        if targets.size and rng.random() < 0.3:
            action, here = Action.MOV, rng.choice(targets)
        else:
            action = Action.COV if here >= arrays.n_sites else rng.choice([Action.STAY, Action.REC])
        actions.append(action)
        places.append(here)
    return actions, places


def near_misses(instance, seed, count=24):
    """Rotas as they are, with one cell changed, and with one UAV wandering."""
    rng, arrays = np.random.default_rng(seed), instance.arrays
    rotas = [keep_covering(instance, rng) for _ in range(count)]
    actions = np.array([rota.actions for rota in rotas])
    places = np.array([rota.places for rota in rotas])
    for i in range(count):
        uav, slot = rng.integers(arrays.n_uavs), rng.integers(arrays.n_slots + 1)
        if i % 4 == 1:
            actions[i, uav, slot] = rng.integers(-1, 6)
        elif i % 4 == 2:
            places[i, uav, slot] = rng.integers(-1, arrays.n_places + 1)
        elif i % 4 == 3:
            actions[i, uav], places[i, uav] = wander(arrays, rng)
    return actions, places


def compare(instance, actions, places):
    """Hold each entry of the batch to the checker, and return the rules that each breaks."""
    batch, broken = score_batch(instance, actions, places), []
    for i in range(len(actions)):
        try:
            verdict = check(instance, Schedule(instance, actions[i], places[i]))
        except ScheduleError:
            broken.append({"shape"})
        else:
            broken.append({violation.rule for violation in verdict.violations})
        assert batch.feasible[i] == (not broken[-1]), broken[-1]
        for name in SCORES if batch.feasible[i] else ():
            expected = pytest.approx(getattr(verdict.scores, name), rel=1e-12, abs=1e-6)
            assert getattr(batch, name)[i] == expected
    return broken


@given(instances(sites=3, areas=4, uavs=5, slots=9), st.integers(0, 999))
def test_batch_scoring_equals_the_checker(instance, seed):
    compare(instance, *near_misses(instance, seed))


def test_each_rule_alone_makes_a_schedule_infeasible():
    alone = set()
    for seed in range(40):
        instance = awkward(seed)
        broken = compare(instance, *near_misses(instance, seed))
        alone |= {rule for rules in broken if len(rules) == 1 for rule in rules}
    rules = {"shape", "start", "arc", "uav-energy", "site-energy", "double-cover", "end-of-life"}
    assert alone == rules


def test_a_network_too_large_for_a_table_of_links_is_scored_alike():
    instance = awkward(1, sites=2, areas=3, uavs=4, slots=8)
    data = instance.dataset
    remote = [f"remote-{i}" for i in range(1100)]
    large = type(instance)(data.assign_coords(area=[*data.area.values, *remote]))
    broken = compare(large, *near_misses(large, 0, count=12))
    assert set() in broken and any("arc" in rules for rules in broken)


@pytest.mark.parametrize("name", sorted(EXPECTED))
def test_known_schedules_get_their_known_objectives(name):
    schedule = Schedule.load(case(name), CASES / f"{name}.csv")
    batch = score_batch(case(name), [schedule.actions], [schedule.places])
    assert batch.feasible.tolist() == [True]
    assert batch.objective[0] == pytest.approx(EXPECTED[name]["objective"], rel=1e-12)


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int64, np.uint64])
def test_any_integer_type_will_do_and_is_left_unchanged(dtype):
    instance = case("town")
    rota = keep_covering(instance)
    actions, places = rota.actions[None].astype(dtype), rota.places[None].astype(dtype)
    actions.flags.writeable = places.flags.writeable = False
    assert compare(instance, actions, places) == [set()]


def test_an_empty_batch_has_no_scores():
    nothing = np.zeros((0, 25, 25), dtype=int)
    assert score_batch(case("town"), nothing, nothing).objective.shape == (0,)


@pytest.mark.parametrize(
    "grid",
    [np.zeros((25, 25), dtype=int), np.zeros((1, 25, 24), dtype=int), np.zeros((1, 25, 25))],
    ids=["one schedule", "no slot 0", "floats"],
)
def test_other_arrays_are_refused_with_the_shape_needed(grid):
    with pytest.raises(EmucbenchError, match=r"integer arrays of shape \(n, 25, 25\)"):
        score_batch(case("town"), grid, grid)
