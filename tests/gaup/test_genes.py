import numpy as np
import pytest
from hypothesis import given

from emucbench import Action, Schedule
from emucbench.toolkit import keep_covering, score_batch
from emucbench_gaup.genes import Encoding
from emucbench_gaup.operators import fitness, mutate, wheel_shares
from tests.support.cases import CASES, TINY, case
from tests.support.generated import instances


def decoded(instance, encoding, chromosome):
    actions, places = encoding.decode(chromosome[None])
    return Schedule(instance, actions[0], places[0])


@pytest.mark.parametrize("name", [*TINY, "town"])
def test_genes_with_chargers_hold_any_schedule(name):
    instance = case(name)
    schedule = Schedule.load(instance, CASES / f"{name}.csv")
    encoding = Encoding(instance.arrays, chargers=True)
    assert decoded(instance, encoding, encoding.encode(schedule)) == schedule


def test_plain_genes_are_places_slot_after_slot_and_give_the_rota_back():
    town = case("town")
    rota, encoding = keep_covering(town), Encoding(town.arrays, chargers=False)
    chromosome = encoding.encode(rota)
    assert chromosome[25:50].tolist() == rota.places[:, 1].tolist()
    assert decoded(town, encoding, chromosome) == rota


@given(instances(uavs=5))
def test_the_decoding_rule_never_drains_a_site_or_retires_a_uav(instance):
    arrays = instance.arrays
    instance = instance.replace(uav_start="*")
    parked = np.zeros(arrays.n_uavs * (arrays.n_slots + 1), dtype=np.int32)
    actions, places = Encoding(arrays, chargers=False).decode(parked[None])
    assert score_batch(instance, actions, places).feasible.all()
    recharges = (actions[0] == Action.REC).sum(axis=1)
    assert (arrays.cycles_initial + recharges < arrays.cycles_max)[recharges > 0].all()


def test_the_emptiest_uav_recharges_when_the_site_can_serve_only_one():
    town = case("town")
    charge_wh = np.full(25, 1000.0)
    charge_wh[[3, 9]] = 500, 300
    short = town.replace(uav_initial_wh=charge_wh, site_initial_wh=town.arrays.site_min_wh + 1500)
    actions, _ = Encoding(short.arrays, chargers=False).decode(np.zeros((1, 625), dtype=np.int32))
    assert np.flatnonzero(actions[0, :, 1] == Action.REC).tolist() == [9]


@pytest.mark.parametrize("literal", [False, True])
def test_only_the_literal_fitness_calls_an_uncovered_slot_infeasible(literal):
    town = case("town")
    encoding = Encoding(town.arrays, chargers=False)
    rota = encoding.encode(keep_covering(town))
    parked = np.zeros_like(rota)
    broken = parked.copy()
    broken[-1] = 1  # No link joins two sites.
    scores = score_batch(town, *encoding.decode(np.array([rota, parked, broken])))
    covered, uncovered, infeasible = fitness(town.arrays, scores, literal=literal)
    assert covered == scores.objective[0] > uncovered
    assert uncovered == infeasible if literal else uncovered == scores.objective[1] > infeasible


def test_the_wheel_goes_by_rank_unless_literal():
    values = np.array([3e6, 3e6 + 9, -1e9, 3e6 + 5])
    assert wheel_shares(values, literal=False) == pytest.approx([3**-0.5, 1, 0.5, 2**-0.5])
    assert wheel_shares(values, literal=True).tolist() == [3e6, 3e6 + 9, 1, 3e6 + 5]


@pytest.mark.parametrize(("kind", "near_share"), [("uniform", 0.2), ("gaussian", 0.64)])
def test_mutation_changes_so_many_genes_and_spares_fixed_starts(kind, near_share):
    town = case("town").replace(uav_start=case("town").arrays.sites[0])
    children = np.zeros((400, 625), dtype=np.int32)
    encoding = Encoding(town.arrays, chargers=False)
    mutate(encoding, children, np.random.default_rng(0), kind=kind, genes=6)
    changed = children[children != 0]
    assert len(changed) == pytest.approx(400 * 6, rel=0.1)
    assert not children[:, :25].any()
    assert changed.max() == 10
    assert np.isin(changed, (1, 10)).mean() == pytest.approx(near_share, abs=0.05)
