import json
from dataclasses import replace

import pytest

from emucbench import EmucbenchError, Option, Registry, Solver
from emucbench.authoring import tune
from emucbench.authoring.tuning.space import space_of
from emucbench.harness import Store
from emucbench.plugins import Configured
from emucbench.scenarios import generate
from tests.support.commands import invoke

PLUGIN = """
from functools import partial
import numpy as np
from emucbench import Action, NamedInstance, Option, Schedule, Solver, Suite, Unsupported, hookimpl
from emucbench.scenarios import generate
from emucbench.toolkit import keep_covering

def solve(instance, run):
    '''The keep-covering schedule, with the more UAVs left on the ground the further x is from 3.'''
    schedule = keep_covering(instance)
    if run.options["mode"] != "sound":
        run.report(schedule)
        raise RuntimeError("broken")
    actions, places = schedule.actions.copy(), schedule.places.copy()
    idle = np.argsort(-(actions == Action.COV).sum(axis=1))[: abs(run.options["x"] - 3)]
    actions[idle, 1:], places[idle] = Action.STAY, 0
    return Schedule(instance, actions, places)

@hookimpl
def emucbench_solvers():
    mode = Option("mode", "sound", choices=("sound", "crash"))
    return [Solver("toy", "1", solve, [Option("x", 1, minimum=0, maximum=7), mode])]

@hookimpl
def emucbench_instances():
    nets = [NamedInstance(f"n{i}", partial(generate, 2, slots=6, seed=i)) for i in range(11)]
    names = [net.name for net in nets]
    suites = {"a": names[:5], "b": names[5:], "leak": ["n9", "n0[alpha=10]"]}
    return [*nets, *(Suite(name, own, time_limit_s=30) for name, own in suites.items())]
"""


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    (path := tmp_path_factory.mktemp("plugin") / "toy.py").write_text(PLUGIN)
    return path


def command(plugin, out, spec, *more, test="b"):
    return invoke(
        "tune", spec, "--train", "a", "--test", test, "--plugin", plugin, "--out", out, *more
    )


def suites(registry):
    return ([registry.instance(name) for name in registry.suite(own).instances] for own in "ab")


@pytest.fixture(scope="module")
def tuned(plugin, tmp_path_factory):
    out = tmp_path_factory.mktemp("tuned")
    done = command(plugin, out, "toy", "--trials", 14, "--jobs", 1, "--json")
    assert done.exit_code == 0, done.output
    return out, json.loads(done.stdout), done.stderr


@pytest.mark.slow
def test_it_finds_a_better_setting_and_shows_that_on_the_test_suite(tuned):
    out, found, said = tuned
    assert found["best"] == found["better"] == "toy[x=3]"
    assert found["verdict"] == "significant" and found["p"] == 2**-5
    assert found["train_gap"] == found["test_gap"] == 0 < found["default_test_gap"]
    assert "Tuning x 0 to 7; mode sound or crash." in said and "[14/14]" in said
    assert {run.instance for run in Store(out / "train").records()} == {f"n{i}" for i in range(5)}
    assert {run.solver for run in Store(out / "test").records()} == {"toy", "toy[x=3]"}


@pytest.mark.slow
def test_bad_settings_end_early_and_a_crash_is_not_hidden_by_its_schedule(tuned):
    trials = tuned[1]["trials"]
    crashes = [trial for trial in trials if "crash" in trial["solver"]]
    assert crashes and {(t["ending"], t["instances"], t["gain"]) for t in crashes} == {
        ("failed", 1, -1)
    }
    assert "RuntimeError: broken" in crashes[0]["reason"]
    assert {trial["instances"] for trial in trials if trial["ending"] == "pruned"} == {3}


@pytest.mark.slow
def test_after_an_interruption_it_goes_on_to_the_same_end(plugin, tuned, tmp_path):
    registry, made = Registry([plugin]), []

    def count(record):
        made.append(record.key)
        if len(made) == 9:
            raise KeyboardInterrupt

    def go():
        solver = registry.solver("toy")
        return tune(solver, *suites(registry), tmp_path, trials=14, jobs=2, on_record=count)

    with pytest.raises(KeyboardInterrupt):
        go()
    assert [trial.solver for trial in go().trials] == [t["solver"] for t in tuned[1]["trials"]]
    assert len(made) == len(set(made))


@pytest.mark.slow
def test_a_finished_tuning_is_shown_again_without_a_run(plugin, tuned):
    done = command(plugin, tuned[0], "toy", "--trials", 14, "--jobs", 1)
    assert "\n." not in done.stderr
    assert "-s 'toy[x=3]'" in done.stdout and "significant for the tuned setting" in done.stdout


def test_defaults_that_nothing_beats_are_kept(plugin, tmp_path):
    done = command(plugin, tmp_path, "toy[x=3]", "--trials", 3, "--json")
    found = json.loads(done.stdout)
    assert (found["best"], found["verdict"], found["better"]) == (
        "toy[x=3]",
        "not significant",
        None,
    )
    assert found["test_gap"] == found["default_test_gap"]


@pytest.mark.slow
def test_defaults_that_crash_can_be_tuned_away_on_a_cluster(plugin, tmp_path):
    from distributed import LocalCluster

    from emucbench.toolkit import keep_covering

    def solve(instance, run):
        return keep_covering(instance) if run.options["works"] else 1 / 0

    solver = Solver("switch", "1", solve, [Option("works", False)])
    train, test = ([generate(1, slots=3, seed=seed)] for seed in (1, 2))
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", dashboard_address=None) as own:
        found = tune(solver, train, test, tmp_path, trials=5, scheduler=own.scheduler_address)
    assert found.best.label == "switch[works=true]" and "ZeroDivision" in found.trials[0].reason
    assert (found.test_gap, found.default_test_gap) == (0, 1)
    assert found.verdict == "too few runs to tell"


@pytest.mark.parametrize(
    ("spec", "test", "message"),
    [
        ("toy", "a", "overlap: 5 test instances"),
        ("toy", "leak", "n0[alpha=10]"),
        ("toy[x=1,mode=sound]", "b", "no option to tune"),
        ("keep-covering", "b", "no option to tune"),
    ],
)
def test_a_pointless_tuning_is_refused_before_any_run(plugin, tmp_path, spec, test, message):
    done = command(plugin, tmp_path, spec, test=test)
    assert done.exit_code == 2 and message in done.stderr and not list(tmp_path.iterdir())


def test_which_options_are_tuned():
    options = [
        Option("choice", "a", choices=("a", "b")),
        Option("flag", True),
        Option("ends", 1, minimum=0.5, maximum=9.5),
        Option("own", 0.0, minimum=0, maximum=1e9, tune=(0.01, 10), log=True),
        Option("out", 1, minimum=0, maximum=9, tune=False),
        Option("open", 1, minimum=0),
        Option("text", ""),
        *(Option(name, 1, minimum=0, maximum=9) for name in ("budget", "fixed", "changed")),
    ]
    solver = Solver("s", "1", print, options, budget={"budget": 2})
    space = space_of(Configured(solver, solver.settings({"changed": 2})), ["fixed"])
    assert {name: str(axis) for name, axis in space.items()} == {
        "choice": "a or b",
        "flag": "false or true",
        "ends": "1 to 9",
        "own": "0.01 to 10 on a log scale",
    }
    assert [space["own"].tidy(value) for value in (0.0123456, 9.87654)] == [0.0123, 9.88]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tune": (3, 2)}, "low below high"),
        ({"tune": 5}, "low below high"),
        ({"tune": (1, 20)}, "at most 9"),
        ({"tune": (1, 2.5)}, "a whole number"),
        ({"tune": (1, 2), "choices": (1, 2)}, "without choices"),
        ({"log": True}, "above 0"),
    ],
)
def test_a_range_that_cannot_be_tuned_is_refused(change, message):
    with pytest.raises(EmucbenchError, match=message):
        replace(Option("x", 1, minimum=0, maximum=9), **change)
