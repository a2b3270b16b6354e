import csv
import io
import json
import shutil

import pytest

from emucbench import Registry
from emucbench.harness import Limits, Store, benchmark
from tests.analysis.made import folder, run, table
from tests.support.cases import case
from tests.support.commands import invoke


def results(*args):
    return invoke("results", *args)


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    out = tmp_path_factory.mktemp("real")
    solver = Registry().solver("keep-covering")
    benchmark([case("tiny-01")], [solver], out, seeds=(0, 1), limits=Limits(time_s=60))
    return out


def test_json_is_a_list_of_run_records(real):
    shown = results(real, "--format", "json")
    found = [(r["instance"], r["solver"], r["seed"], r["gap"]) for r in json.loads(shown.stdout)]
    assert found == [("tiny-01", "keep-covering", seed, 0) for seed in (0, 1)]
    assert "no best known result for tiny-01" in shown.stderr


def test_verify_finds_a_score_that_was_edited(real, tmp_path):
    sound = results(real, "--verify")
    assert (sound.exit_code, "Verified" in sound.stderr) == (0, True)
    copy = shutil.copytree(real, tmp_path / "copy")
    path = next((copy / "runs").iterdir())
    record = json.loads(path.read_text())
    path.write_text(json.dumps(record | {"objective": record["objective"] + 1}))
    edited = results(copy, "--verify")
    assert edited.exit_code == 1
    assert path.name in edited.stderr
    assert "Verified" not in edited.stderr


def test_superseded_code_is_shown_only_on_request_and_apart(tmp_path):
    folder(tmp_path, [run("a", "x", 100), run("a", "x", 200, solver_digest="bbbbbbbb")])
    Store(tmp_path).make_current("a", "bbbbbbbb")

    def entries(*flags):
        text = results(tmp_path, "--format", "csv", "--table", "leaderboard", *flags).stdout
        return [(r["solver"], r["energy_shortfall"]) for r in csv.DictReader(io.StringIO(text))]

    assert entries() == [("a", "200.0")]
    assert entries("--all") == [("a@aaaaaa", "100.0"), ("a@bbbbbb", "200.0")]


def test_filters_and_target(tmp_path):
    folder(tmp_path, table(a=[100, 100], b=[200, 125]))
    shown = results(tmp_path, "-s", "b", "-i", "i1", "--target-gap", 25, "--format", "json")
    assert [(r["gap"], r["time_to_target_s"]) for r in json.loads(shown.stdout)] == [(0.2, 1)]


@pytest.mark.parametrize(
    ("form", "line"),
    [
        ("table", "2  b       50.00        0.0        200     0/1"),
        ("markdown", "| 2 | b | 50.00 | 0.0 | 200 | 0/1 |"),
        ("latex", r"2 & b & 50.00 & 0.0 & 200 & 0/1 \\"),
    ],
)
def test_people_get_the_leaderboard(tmp_path, form, line):
    shown = results(folder(tmp_path, table(a=[100], b=[200])), "--format", form)
    assert line in shown.stdout.splitlines()


@pytest.mark.parametrize("name", ["absent", "foreign", "empty", "file", "damaged"])
def test_folder_without_runs_gets_one_line_and_status_2(tmp_path, name):
    (tmp_path / "foreign").mkdir()
    (tmp_path / "file").write_text("x")
    folder(tmp_path / "empty", [])
    (folder(tmp_path / "damaged", []) / "runs" / "cut.json").write_text("{")
    shown = results(tmp_path / name)
    assert (shown.exit_code, shown.stdout) == (2, "")
    assert str(tmp_path / name) in shown.stderr.splitlines()[-1]


def test_results_compare_and_report_take_an_edition(tmp_path):
    first = next(iter(Registry(edition=1).best_known.values()))
    place = {"fingerprint": first.fingerprint, "ceiling": first.objective + 100}
    path = folder(tmp_path, [run("a", "x", 400, **place, objective=first.objective - 300)])
    [row] = json.loads(invoke("results", path, "--edition", 1, "--format", "json").stdout)
    assert (row["edition"], row["reference"]) == (1, first.objective)
    assert row["gap"] == pytest.approx(0.75)
    commands = ("results", path), ("compare", path, path), ("report", path)
    shown = [invoke(*command, "--edition", 1).stdout for command in commands]
    for text in *shown[:2], (path / "report.html").read_text():
        assert "Best known results: edition 1" in text
    for command in commands:
        result = invoke(*command, "--edition", 0)
        assert (result.exit_code, "no edition 0" in result.stderr) == (2, True)
