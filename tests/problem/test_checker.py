import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from emucbench import Action, Instance, Schedule, check, check_file
from emucbench.toolkit import keep_covering
from tests.support import oracle
from tests.support.cases import CASES, EXPECTED, case
from tests.support.generated import instances

BASE = Instance(
    xr.Dataset(
        {
            "solar_wh": (("site", "slot"), [[0.0, 0.0, 0.0, 300.0]]),
            "panels": ("site", [2]),
            "batteries": ("site", [1]),
            "battery_min_wh": 720.0,
            "battery_max_wh": 2400.0,
            "site_initial_wh": ("site", [2400.0]),
            "link_from": ("link", ["S", "A", "A"]),
            "link_to": ("link", ["A", "S", "B"]),
            "move_wh": ("link", [50.0, 60.0, 10.0]),
            "cover_wh": 200.0,
            "recharge_wh": 1000.0,
            "uav_min_wh": 100.0,
            "uav_max_wh": 1000.0,
            "uav_initial_wh": ("uav", [1000.0, 900.0]),
            "uav_start": ("uav", ["S", "*"]),
            "alpha": 2.0,
            "gamma": 1000.0,
        },
        {"site": ["S"], "area": ["A", "B"], "uav": ["U", "V"], "slot": [1, 2, 3, 4]},
        {"format_version": 1, "name": "base"},
    )
)
RESTING = "START:S STAY:S STAY:S STAY:S STAY:S"
MISSION = "START:S MOV:A COV:A MOV:S REC:S"


def aged(cycles_max, capacity_wh=(1000.0, 800.0)):
    return Instance(
        BASE.dataset.assign(
            cycles_initial=("uav", [0, 0]),
            cycles_max=("uav", [cycles_max, 9]),
            capacity_wh=("cycle", list(capacity_wh)),
        )
    )


def judge(u=RESTING, v=RESTING, instance=BASE):
    plans = {"U": u.split(), "V": v.split()}
    rows = [(d, t, *step.split(":")) for d, plan in plans.items() for t, step in enumerate(plan)]
    return check(instance, Schedule.from_rows(instance, rows))


def broken(verdict):
    assert verdict.scores is None
    return [(v.rule, v.uav, v.place, v.slot) for v in verdict.violations]


@pytest.mark.parametrize("name", sorted(EXPECTED))
def test_the_known_cases_get_their_objectives(name):
    scores = check_file(case(name), CASES / f"{name}.csv").scores
    assert scores.objective == pytest.approx(EXPECTED[name]["objective"], abs=1e-6, rel=1e-12)
    assert scores.uncovered == EXPECTED[name]["uncovered"]
    assert scores.shortfall == pytest.approx(case(name).ceiling - scores.objective)


def test_every_score_of_a_schedule_worked_out_by_hand():
    scores = judge(MISSION).scores
    assert scores.site_energy == 3 * 2400 + (2400 + 600 - 1000)
    assert scores.uav_energy == (950 + 750 + 690 + 1000) + 4 * 900
    assert scores.uncovered == 7
    assert scores.objective == 9200 + 2 * 6990 - 7000
    assert BASE.ceiling == 4 * (2400 + 2 * 2 * 1000)
    assert (scores.shortfall, scores.energy_shortfall) == (9420, 2420)


def test_shape(tmp_path):
    (path := tmp_path / "plan.csv").write_text(keep_covering(BASE).to_csv().rsplit("V,4", 1)[0])
    assert broken(check_file(BASE, path)) == [("shape", "V", None, 4)]


def test_start():
    assert broken(judge("START:A MOV:S STAY:S STAY:S STAY:S")) == [("start", "U", "A", 0)]


@pytest.mark.parametrize(
    ("plan", "place"),
    [
        ("START:S STAY:S STAY:S STAY:S COV:S", "S"),
        ("START:S STAY:S STAY:S STAY:S MOV:S", "S"),
        ("START:S STAY:S STAY:S STAY:S MOV:B", "B"),
        ("START:S STAY:S STAY:S STAY:S COV:A", "A"),
        ("START:S STAY:S STAY:S MOV:A STAY:A", "A"),
        ("START:S STAY:S STAY:S MOV:A REC:A", "A"),
        ("START:S STAY:S STAY:S MOV:A STAY:S", "S"),
        ("START:S STAY:S MOV:A MOV:B MOV:A", "A"),
    ],
)
def test_arc(plan, place):
    assert broken(judge(plan)) == [("arc", "U", place, 4)]


def test_uav_energy_and_its_tolerance():
    plan = "START:A COV:A COV:A COV:A COV:A"
    assert judge(v=plan, instance=BASE.replace(uav_initial_wh=900 - 5e-7)).feasible
    verdict = judge(v=plan, instance=BASE.replace(uav_initial_wh=900 - 5e-6))
    assert broken(verdict) == [("uav-energy", "V", "A", 4)]


def test_a_start_that_rounding_puts_over_full_is_full():
    instance = BASE.replace(uav_initial_wh=1000 + 9e-7, cover_wh=(900 + 1.5e-6) / 4)
    verdict = judge(v="START:A COV:A COV:A COV:A COV:A", instance=instance)
    assert broken(verdict) == [("uav-energy", "V", "A", 4)]


def test_site_energy_pays_in_full_for_a_full_uav():
    plan = "START:S STAY:S STAY:S REC:S STAY:S"
    assert broken(judge(plan, plan)) == [("site-energy", None, "S", 3)]


def test_double_cover():
    assert broken(judge(MISSION, "START:A COV:A COV:A MOV:S STAY:S")) == [
        ("double-cover", "V", "A", 2)
    ]


def test_end_of_life():
    assert judge("START:S REC:S STAY:S STAY:S STAY:S", instance=aged(1)).feasible
    verdict = judge("START:S REC:S STAY:S STAY:S MOV:A", instance=aged(1))
    assert broken(verdict) == [("end-of-life", "U", "A", 4)]
    assert broken(judge("START:S REC:S STAY:S STAY:S STAY:S", instance=aged(0)))[0][3] == 1


def test_a_recharge_lowers_the_capacity_at_once_and_the_last_entry_holds():
    scores = judge("START:S STAY:S REC:S STAY:S REC:S", instance=aged(9)).scores
    assert scores.uav_energy == (1000 + 3 * 800) + 4 * 900


@given(instances(uavs=4, slots=8), st.integers(0, 2**32 - 1))
def test_the_checker_agrees_with_a_plain_replay(instance, seed):
    rng, rules, rota = np.random.default_rng(seed), oracle.Rules(instance), keep_covering(instance)
    labels = instance.arrays.places
    for _ in range(10):
        actions, places = rota.actions.copy(), rota.places.copy()
        d = rng.integers(len(actions))
        for t in range(rng.integers(1, actions.shape[1]), actions.shape[1]):
            moves = rules.moves_from(labels[places[d, t - 1]])
            action, place = moves[rng.integers(len(moves))]
            actions[d, t] = Action[action] if rng.random() < 0.95 else rng.integers(4)
            places[d, t] = labels.index(place)
        schedule = Schedule(instance, actions, places)
        scores, expected = check(instance, schedule).scores, oracle.replay(instance, schedule)
        assert (scores is None) == (expected is None)
        assert scores is None or scores.objective == pytest.approx(expected, abs=1e-6)
