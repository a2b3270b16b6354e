import pytest
from hypothesis import given

from emucbench import EmucbenchError, Instance, Schedule
from emucbench.analysis import Quantities
from emucbench.problem import levels
from emucbench.toolkit import keep_covering
from tests.support.cases import CASES, EXPECTED, case
from tests.support.generated import instances


def schedule_of(instance, *days):
    rows = [
        (uav, slot, *step.split("@"))
        for uav, day in zip(instance.arrays.uavs, days, strict=True)
        for slot, step in enumerate(day.split())
    ]
    return Schedule.from_rows(instance, rows)


@pytest.fixture
def example():
    """Two sites without sun, two areas, six slots, and UAVs that hold 700 and 1000 Wh."""
    instance = case("tiny-04").replace(uav_start="*")
    return instance, schedule_of(
        instance,
        "START@S1 REC@S1 MOV@A1 COV@A1 COV@A1 MOV@S1 REC@S1",
        "START@A0 COV@A0 MOV@S0 REC@S0 STAY@S0 REC@S0 STAY@S0",
    )


def test_a_worked_example(example):
    site_energy = (2 * 7200 + 2 * 6200 + 2 * 5200) + (5 * 3800 + 2800)
    uav_energy = (1000 + 881 + 681 + 481 + 362 + 1000) + (2 * 800 + 4 * 1000)
    assert Quantities.of(*example) == Quantities(
        objective=site_energy + 10 * uav_energy - 9e5,
        site_energy=site_energy,
        site_energy_min=6 * 5 * 720,
        site_energy_max=6 * 5 * 2400,
        uav_energy=uav_energy,
        uav_energy_min=6 * 2 * 100,
        uav_energy_max=6 * 2 * 1000,
        penalty=9e5,
        uncovered=9,
        uncovered_share=0.75,
        cover_wh=600,
        move_wh=238,
        recharge_wh=4000,
        stored_wh=300 + 638 + 200,
        mission_slots=(4,),  # The second UAV does not fly between its recharges.
    )


def test_the_order_of_the_uavs_does_not_matter(example):
    instance, schedule = example
    reordered = Instance(instance.dataset.isel(uav=[1, 0]))
    assert Quantities.of(reordered, schedule) == Quantities.of(instance, schedule)


def test_an_infeasible_schedule_is_refused(example):
    instance, schedule = example
    with pytest.raises(EmucbenchError, match="infeasible: U0 runs down"):
        Quantities.of(instance.replace(cover_wh=450), schedule)


@pytest.mark.parametrize("name", sorted(EXPECTED))
def test_the_terms_add_up_to_the_known_objective_and_keep_their_limits(name):
    instance = case(name)
    found = Quantities.of(instance, Schedule.load(instance, CASES / f"{name}.csv"))
    total = found.site_energy + instance.arrays.alpha * found.uav_energy - found.penalty
    assert total == pytest.approx(EXPECTED[name]["objective"])
    assert found.site_energy_min <= found.site_energy <= found.site_energy_max
    assert found.uav_energy_min <= found.uav_energy <= found.uav_energy_max


@given(instances(slots=12))
def test_the_fleet_ends_with_what_it_had_and_stored_less_what_it_used(instance):
    schedule = keep_covering(instance)
    found, uav_wh = Quantities.of(instance, schedule), levels(instance, schedule).uav_wh
    balance = found.stored_wh - found.cover_wh - found.move_wh
    assert balance == pytest.approx(uav_wh[:, -1].sum() - uav_wh[:, 0].sum(), abs=1e-6)
    assert found.stored_wh <= found.recharge_wh + 1e-6
