from importlib.metadata import distribution
from pathlib import Path

import pytest
from click.testing import CliRunner

from emucbench import EmucbenchError
from emucbench.authoring import conformance
from emucbench.authoring.cases import awkward_cases
from emucbench.cli.plugin import command
from tests.support import oracle
from tests.support.solving import registry

FAULTY = Path(__file__).with_name("faulty.py")
BUILT_IN = [
    "anneal",
    "arc-flow",
    "d-emuc",
    "d-emuc-paper",
    "emuc",
    "emuc-age",
    "gaup-ls",
    "gaup-ls-paper",
    "keep-covering",
]


@pytest.mark.parametrize("case", awkward_cases(), ids=lambda case: case.instance.name)
def test_each_stated_optimum_is_what_exhaustive_search_finds(case):
    assert case.optimum == pytest.approx(oracle.optimum(case.instance), abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("solver", BUILT_IN)
def test_every_built_in_passes_every_check(solver):
    assert [f for f in conformance(solver) if f.result != "passed"] == []


def test_no_built_in_is_left_out():
    names = registry().default_solvers()
    ours = {point.value for point in distribution("emucbench").entry_points}
    assert [name for name in names if registry().origin("solver", name) in ours] == BUILT_IN


@pytest.mark.parametrize(
    ("solver", "check", "message"),
    [
        ("parks_in_the_air", "feasible", "On airborne the checker rejected a schedule"),
        ("crashes_at_the_end", "feasible", "ended as crashed"),
        ("gives_nothing", "feasible", "gave no schedule"),
        ("declines_all", "feasible", "declined every instance"),
        ("overruns", "time-limit", "still running"),
        ("ignores_the_seed", "seed", "Two runs with seed 0 gave different schedules"),
        ("misprices", "bounds", "the verifier refused a certificate"),
        ("scribbles", "instance", "changed arrays.move_wh, dataset.solar_wh"),
    ],
)
def test_a_faulty_solver_is_caught(solver, check, message):
    limit_s = 0.05 if check == "time-limit" else 10
    (found,) = conformance(solver, plugin_files=[FAULTY], checks=[check], time_limit_s=limit_s)
    assert found.result == "failed" and message in found.message


def test_a_solver_that_stops_by_the_clock_is_not_blamed_for_its_seed():
    (found,) = conformance("anytime", plugin_files=[FAULTY], checks=["seed"], time_limit_s=0.1)
    assert found.result == "skipped"


def test_the_command_prints_each_finding_and_exits_1_on_a_failure():
    result = CliRunner().invoke(command, ["test", "boasts", "--plugin", str(FAULTY)])
    found = [line.split()[:2] for line in result.stdout.splitlines()]
    passed = [["passed", check] for check in ("feasible", "time-limit", "seed", "instance")]
    assert (result.exit_code, found) == (
        1,
        [*passed, ["failed", "bounds"], ["passed", "best-known"]],
    )
    assert "nothing beats -882650, but a schedule scores -783500" in result.stdout


def test_unknown_names_are_refused_before_anything_runs():
    with pytest.raises(EmucbenchError, match="Did you mean 'keep-covering'"):
        conformance("keep-coverin")
    with pytest.raises(EmucbenchError, match="Did you mean 'seed'"):
        conformance("keep-covering", checks=["seeds"])
