import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emucbench import Action, Instance, check
from emucbench.toolkit import keep_covering
from tests.support import oracle
from tests.support.cases import TINY, case
from tests.support.generated import instances
from tests.support.solving import solve


def uncovered(instance, rng=None):
    verdict = check(instance, keep_covering(instance, rng))
    assert verdict.feasible, verdict.violations[:3]
    return verdict.scores.uncovered


def aged(instance, recharges_left):
    fleet = np.ones(instance.arrays.n_uavs, dtype=int)
    return Instance(
        instance.dataset.assign(
            capacity_wh=("cycle", [1000.0]),
            cycles_initial=("uav", 0 * fleet),
            cycles_max=("uav", recharges_left * fleet),
        )
    )


@settings(max_examples=150)
@given(instances(sites=3, areas=5, uavs=8, slots=16), st.integers(0, 999))
def test_the_rota_is_always_feasible(instance, seed):
    for rng in (None, np.random.default_rng(seed)):
        assert oracle.replay(instance, keep_covering(instance, rng)) is not None


@pytest.mark.parametrize("name", ["town", "region"])
def test_a_large_enough_fleet_covers_everything(name):
    assert uncovered(case(name)) == 0


def test_coverage_falls_step_by_step_with_the_fleet():
    data = case("town").dataset
    sizes = (25, 12, 8, 4, 2, 1)
    lost = [uncovered(Instance(data.isel(uav=slice(size)))) for size in sizes]
    assert lost == sorted(set(lost))
    # A UAV covers at least three slots in every seven: out, three covers, home and a recharge.
    assert all(
        192 - gone >= 24 * size * 3 // 7 for gone, size in zip(lost[1:], sizes[1:], strict=True)
    )


def test_coverage_falls_step_by_step_with_the_sun():
    town = case("town").replace(batteries=1, site_initial_wh=720)
    sun = town.dataset.solar_wh.values
    lost = [uncovered(town.replace(solar_wh=share * sun)) for share in (1, 0.1, 0.03, 0)]
    assert lost == sorted(set(lost))
    assert lost[-1] <= 192 - 25 * 2  # The charge that the UAVs begin with is still used.


def test_coverage_falls_step_by_step_with_battery_life():
    lost = [uncovered(aged(case("town"), left)) for left in (50, 2, 1, 0)]
    assert lost == sorted(set(lost))
    assert (lost[0], lost[-1]) == (0, 192)


def test_a_worn_out_fleet_stays_on_the_ground():
    assert (keep_covering(aged(case("town"), 0)).actions[:, 1:] == Action.STAY).all()


def test_an_area_with_no_link_to_a_site_is_reached_over_another():
    data = case("town").dataset
    remote, sites = data.area.values[0], data.site.values
    ends = np.array([data.link_from.values, data.link_to.values])
    direct = (ends == remote).any(axis=0) & np.isin(ends, sites).any(axis=0)
    instance = Instance(data.isel(link=~direct))
    rota = keep_covering(instance)
    covers = (rota.actions == Action.COV) & (rota.places == instance.arrays.places.index(remote))
    assert direct.any() and check(instance, rota).feasible
    assert covers[:, 12:].any()


def test_a_generator_gives_different_rotas_that_repeat():
    rotas = [keep_covering(case("town"), np.random.default_rng(seed)) for seed in (0, 1, 2, 0)]
    assert len(set(rotas)) == 3 and rotas[0] == rotas[3]


@pytest.mark.parametrize("name", TINY)
def test_the_solver_hands_in_the_rota(name):
    assert solve("keep-covering", case(name)).schedules == [keep_covering(case(name))]
