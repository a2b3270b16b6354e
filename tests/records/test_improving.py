import os
import signal
import subprocess
import sys
import time

import pytest
from click.testing import CliRunner

from emucbench.cli import main
from emucbench.harness import Store
from emucbench.records import Book, enter
from emucbench.scenarios import generate
from tests.support.cases import CASES
from tests.support.solving import registry

TOWN = str(CASES / "town.nc")
QUICK = "anneal[moves=2000]"
PLUGIN = """
import pathlib, time
from emucbench import Solver, hookimpl

def wait(instance, run):
    pathlib.Path("begun").touch()
    time.sleep(60)

@hookimpl
def emucbench_solvers():
    return [Solver("broken", "1", lambda instance, run: 1 / 0), Solver("waiting", "1", wait)]
"""


def improve(*args, seeds=1):
    command = ["records", "improve", "--book", "book", "--jobs", "1", "--seeds", str(seeds), *args]
    return CliRunner().invoke(main, command, catch_exceptions=False)


def runs():
    return sorted(Store("results-records").records(superseded=True), key=lambda run: run.seed)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(PLUGIN)


def test_each_run_begins_from_the_record_and_none_is_made_twice(desk):
    desk.enter(desk.run(desk.poor))
    result = improve("-i", TOWN, "-s", QUICK, seeds=2)
    assert result.exit_code == 0 and "town: objective" in result.stdout
    first, second = runs()
    assert first.trace[0][1] < first.objective == second.trace[0][1]
    found = Book("book").entries[desk.instance.fingerprint].found
    assert (found.solver, found.from_start) == (QUICK, True)
    assert desk.record().objective == second.objective

    assert "seed" not in improve("-i", TOWN, "-s", QUICK, seeds=2).stderr
    improve("-i", TOWN, "-s", QUICK, seeds=3)
    assert [run.seed for run in runs()] == [0, 1, 2]


def test_the_widest_gap_comes_first_and_a_closed_record_is_left_alone(desk):
    instances = []
    for name, spare in ("near", 500), ("closed", 0), ("far", 50_000):
        instances.append(desk.instance.replace(name=name, gamma=1e5 + len(instances)))
        instances[-1].save(f"{name}.nc")
        store = desk.run(desk.good, "emuc", instances[-1], bound=desk.best + spare)
        desk.enter(store, instances=instances[-1:])
    named = [word for one in instances for word in ("-i", f"{one.name}.nc")]
    said = improve(*named, "-i", "frascati", "-s", "keep-covering").stderr.splitlines()
    assert [line.split()[2] for line in said[:-1]] == ["frascati,", "far,", "near,"]


def test_a_run_that_was_stored_but_not_entered_is_entered_first(desk):
    desk.run(desk.good, store=Store("results-records"))
    assert "by gaup-ls" in improve("-i", TOWN, "-s", "keep-covering").stdout
    assert desk.record().objective == desk.best


def test_a_bound_counts_from_a_run_that_was_given_a_start():
    (instance := generate(1, 2, 4, slots=6)).save("tiny.nc")
    improve("-i", "tiny.nc", "-s", "keep-covering")
    result = improve("-i", "tiny.nc", "-s", "arc-flow", seeds=2)
    assert "passed over" not in result.stderr and len(runs()) == 2
    entry = Book("book").entries[instance.fingerprint]
    assert entry.closed and entry.certificate
    assert not enter(Book("book"), [instance], [Store("results-records")], registry()).entered


def test_a_crash_is_reported_and_stops_no_other_run(desk):
    result = improve("-i", TOWN, "-s", "broken", "-s", "keep-covering", "--plugin", "mine.py")
    assert result.exit_code == 1 and "ZeroDivisionError" in result.stderr
    assert desk.record().found_by == "keep-covering"


def test_a_start_of_ones_own_is_refused():
    result = improve("-i", TOWN, "-s", "anneal[start=mine.csv]")
    assert result.exit_code == 2 and "begins from the best known schedule" in result.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_keeps_what_was_found_and_stores_no_half_run(desk, tmp_path, stop):
    solvers = "-s", "keep-covering", "-s", "waiting", "--plugin", "mine.py"
    command = "-m", "emucbench", "records", "improve", "--book", "book", "-i", TOWN, *solvers
    with subprocess.Popen([sys.executable, *command, "--jobs", "1"]) as process:
        while not (tmp_path / "begun").exists():
            assert process.poll() is None
            time.sleep(0.05)
        os.kill(process.pid, stop)
    assert process.returncode != 0
    assert [run.solver for run in runs()] == [desk.record().found_by] == ["keep-covering"]
