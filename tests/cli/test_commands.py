import json
import subprocess
import sys

import pytest

from tests.support.cases import CASES, EXPECTED, case
from tests.support.commands import invoke
from tests.support.misbehaving import infeasible
from tests.support.processes import MISBEHAVING

TOWN, PLAN = CASES / "town.nc", CASES / "town.csv"
RECORD_FIELDS = {
    *("instance", "solver", "seed", "status", "ending", "objective", "shortfall"),
    *("energy_shortfall", "site_energy", "uav_energy", "uncovered", "bound", "gap"),
    *("primal_integral", "rejected", "wall_s", "cpu_s", "peak_mb", "message"),
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_check_scores_a_feasible_schedule():
    done = invoke("check", TOWN, PLAN, "--json")
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["feasible"], answer["violations"]) == (0, True, [])
    assert answer["objective"] == EXPECTED["town"]["objective"]
    assert {"shortfall", "site_energy", "uav_energy", "uncovered"} <= set(answer)


def test_check_lists_violations_and_exits_1():
    infeasible(case("town")).save("bad.csv")
    done = invoke("check", TOWN, "bad.csv", "--json")
    [violation] = json.loads(done.stdout)["violations"]
    assert (done.exit_code, violation["rule"], violation["slot"]) == (1, "arc", 1)
    assert "objective" not in json.loads(done.stdout)
    assert f"bad.csv: {violation['message']}" in invoke("check", TOWN, "bad.csv").stdout


def test_solve_prints_one_record_and_writes_the_schedule_that_it_scored():
    done = invoke("solve", TOWN, "-s", "keep-covering", "--json", "--out", "deep/plan.csv")
    record = json.loads(done.stdout)
    assert done.exit_code == 0
    assert set(record) >= RECORD_FIELDS
    assert record["gap"] is None
    checked = json.loads(invoke("check", TOWN, "deep/plan.csv", "--json").stdout)
    assert checked["objective"] == record["objective"]


def test_what_a_solver_prints_stays_off_standard_output():
    done = invoke("solve", TOWN, "-s", "raises", "--plugin", MISBEHAVING, "--json")
    assert (done.exit_code, json.loads(done.stdout)["ending"]) == (0, "crashed")
    assert "last words" in done.stderr


def test_solve_exits_1_without_a_schedule(tmp_path):
    done = invoke("solve", TOWN, "-s", "declines", "--plugin", MISBEHAVING, "--out", "plan.csv")
    assert done.exit_code == 1
    assert "too cloudy" in done.stdout
    assert not (tmp_path / "plan.csv").exists()


def test_run_ends_with_a_leaderboard_and_a_report_and_then_reuses(tmp_path):
    first = invoke("run", "-i", TOWN, "-s", "keep-covering", "--seeds", 2, "--jobs", 9999)
    assert first.exit_code == 0
    assert "keep-covering" in first.stdout
    assert "each thread has a core" in first.stderr
    assert (tmp_path / "results" / "report.html").is_file()
    again = invoke("run", "-i", TOWN, "-s", "keep-covering", "-s", "slips", "--plugin", MISBEHAVING)
    assert again.exit_code == 1
    assert "1 run to make; 1 reused" in again.stderr
    records = json.loads(invoke("results", "results", "--format", "json").stdout)
    assert [record["solver"] for record in records] == ["keep-covering"] * 2 + ["slips"]


def test_list_names_the_built_ins_and_a_broken_plugin(tmp_path):
    (tmp_path / "broken.py").write_text("import no_such_module")
    done = invoke("list", "solvers", "--json", "--plugin", "broken.py")
    names = {entry["name"] for entry in json.loads(done.stdout)}
    assert names >= {"emuc", "emuc-age", "d-emuc", "gaup-ls", "keep-covering", "arc-flow"}
    [warning] = done.stderr.splitlines()
    assert "broken.py" in warning
    assert "no_such_module" in warning
    assert "frascati-age" in invoke("list", "instances").stdout
    assert "quick" in invoke("list", "suites").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["check", "absent.nc", PLAN], "absent.nc: no such file"),
        (["check", "cut.nc", PLAN], "cut.nc"),
        (["check", PLAN, PLAN], "town.csv"),
        (["check", TOWN, TOWN], "town.nc"),
        (["check", TOWN, "absent.csv"], "absent.csv: no such file"),
        (["solve", "frascatti", "-s", "emuc"], "Did you mean 'frascati'?"),
        (["solve", "frascati", "-s", "mine.py"], "--plugin FILE.py"),
        (["solve", "frascati", "-s", "gaup"], "Did you mean 'gaup-ls'?"),
        (["solve", "frascati", "-s", "d-emuc[windows=2]"], "Did you mean 'window'?"),
        (["solve", "frascati", "-s", "d-emuc[window=wide]"], "whole number"),
        (["solve", "frascati[alpha=-1]", "-s", "emuc"], "at least 0"),
        (["solve", "frascati", "-s", "emuc", "--time-limit", "0"], "time limit"),
        (["solve", "frascati", "-s", "emuc", "--out", "cut.nc/plan.csv"], "cannot write"),
        (["solve", "frascati", "-s", "emuc", "--plugin", "absent.py"], "absent.py: no such file"),
        (["run", "--suite", "quik"], "Did you mean 'quick'?"),
        (["run", "--seeds", "0"], "--seeds"),
        (["run", "--out", "cut.nc/results"], "cannot write"),
        (["run", "--sweet"], "--sweet"),
        (["--sweet"], "--sweet"),
        (["walk"], "walk"),
        (["results", "absent"], "absent"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(tmp_path, arguments, cause):
    (tmp_path / "cut.nc").write_bytes(TOWN.read_bytes()[:3000])
    done = invoke(*arguments)
    [line] = done.stderr.splitlines()
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in line
    assert not (tmp_path / "results").exists()


def test_help_list_and_check_import_no_more_than_they_need():
    code = f"""
import sys
from emucbench.cli import main
def loaded(*arguments):
    try:
        main(list(arguments))
    except SystemExit as exit:
        assert not exit.code
    return {{name.partition(".")[0] for name in sys.modules}}
assert not loaded("--help") & {{"numpy", "xarray"}}
heavy = {{"highspy", "linopy", "pygad", "matplotlib", "pvlib"}}
assert not loaded("list", "solvers") & heavy
assert not loaded("check", {str(TOWN)!r}, {str(PLAN)!r}) & heavy
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_run_ranks_an_edited_instance_without_its_earlier_content():
    for cover_wh in (200.0, 150.0):
        edited = case("town").replace(cover_wh=cover_wh)
        edited.save("town.nc")
        done = invoke("run", "-i", "town.nc", "-s", "keep-covering", "--seeds", 2)
    assert "means over 1 instance," in done.stdout
    assert "means over 2 instances," in invoke("results", "results").stdout
