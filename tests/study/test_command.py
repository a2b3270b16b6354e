import csv
import shutil
import xml.etree.ElementTree as ET
from dataclasses import replace

import pytest

from emucbench import check
from emucbench.harness import Outcome, Store
from emucbench.study import design
from emucbench_study.__main__ import main
from tests.support.cases import CASES, EXPECTED, case
from tests.support.commands import invoke

TOY = [
    *("--small", str(CASES / "tiny-04.nc"), "--large", str(CASES / "tiny-04.nc")),
    *("--ageing", str(CASES / "tiny-02.nc"), "--alpha", "10", "--seeds", "1"),
    *("--generations", "4", "--time-limit", "60", "--large-time-limit", "60"),
]
TABLES = [
    *("table-4", "table-4-limits", "table-5", "figure-13", "figures-14-15", "figure-16"),
    *("figure-17", "operators", "operators-each", "ageing"),
]


@pytest.fixture(scope="module")
def fewer_operators():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(design.OPERATORS, "selection", ("roulette", "tournament"))
        patch.setitem(design.OPERATORS, "crossover", ("one-point",))
        patch.setitem(design.OPERATORS, "mutation", ("uniform",))
        yield


@pytest.fixture(scope="module")
def study(tmp_path_factory, fewer_operators):
    out = tmp_path_factory.mktemp("study")
    assert invoke("study", "--out", out, *TOY).exit_code == 0
    return out


def rows(study, name):
    with (study / "tables" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_it_writes_every_table_and_figure(study):
    page = (study / "study.md").read_text()
    for name in TABLES:
        markdown = (study / "tables" / f"{name}.md").read_text()
        assert markdown in page
        assert len(markdown.splitlines()) - 4 == len(rows(study, name)) > 0
    for number, label in [(13, "Generation"), (14, "%"), (15, "MWh"), (16, "kWh"), (17, "slots")]:
        assert label in "".join(
            ET.parse(study / f"figures/figure-{number}.svg").getroot().itertext()
        )
        assert f"(figures/figure-{number}.svg)" in page


@pytest.mark.slow
def test_literal_variants_stand_beside_the_defaults(study):
    assert [(row["solver"], row["variant"]) for row in rows(study, "table-4")] == [
        *((s, v) for s in ("emuc", "d-emuc", "gaup-ls") for v in ("literal", "default")),
        *(("keep-covering", "default"), ("arc-flow", "default")),
    ]


@pytest.mark.slow
def test_every_objective_is_the_checkers(study):
    store = Store(study / "results")
    for row in rows(study, "runs"):
        record = store.find(row["key"])
        scores = check(store.instance(record), store.schedule(record)).scores
        assert float(row["objective"]) == scores.objective


@pytest.mark.slow
def test_both_gaps_are_measured_from_the_known_optimum(study):
    optimum, ceiling = EXPECTED["tiny-02"]["objective"], case("tiny-02").ceiling
    table = rows(study, "ageing")
    for row in table:
        objective = float(row["objective"])
        behind = optimum - objective
        assert float(row["gap"]) == pytest.approx(behind / (ceiling - objective), abs=1e-4)
        assert float(row["paper_gap"]) == pytest.approx(behind / abs(objective), abs=1e-3)
    assert max(float(row["gap"]) for row in table) > 0.1


@pytest.mark.slow
def test_a_curve_falls_to_its_runs_shortfall(study):
    for run in rows(study, "runs"):
        if run["experiment"] == "convergence":
            curve = [
                float(point["shortfall"])
                for point in rows(study, "figure-13-curves")
                if (point["variant"], point["population"]) == (run["variant"], run["population"])
            ]
            assert curve == sorted(curve, reverse=True)
            assert curve[-1] == pytest.approx(float(run["shortfall"]))


@pytest.mark.slow
def test_a_second_call_makes_no_run_and_can_write_pdf(study, tmp_path, capsys):
    shutil.copytree(study / "results", tmp_path / "results")
    assert main(["--out", str(tmp_path), *TOY, "-e", "convergence", "--figure-format", "pdf"]) == 0
    assert capsys.readouterr() == (f"{tmp_path / 'study.md'}\n", "")
    assert rows(tmp_path, "figure-13-curves") == rows(study, "figure-13-curves")
    assert (tmp_path / "figures" / "figure-13.pdf").read_bytes().startswith(b"%PDF")


def test_a_crashed_and_starved_run_is_noted_and_fails_the_study(tmp_path):
    arguments = ["--out", str(tmp_path), *TOY, "-e", "ageing", "-s", "keep-covering"]
    assert main(arguments) == 0
    store = Store(tmp_path / "results")
    (record,) = store.records()
    troubled = replace(record, ending="crashed", wall_s=10.0, starved_s=3.0)
    store.save(store.instance(record), Outcome(troubled, store.schedule(record)))
    assert main(arguments) == invoke("study", *arguments).exit_code == 1
    assert "1 of the 1 runs were starved of CPU" in (tmp_path / "study.md").read_text()


def test_a_declined_run_keeps_its_row_and_a_name_stays_text(tmp_path):
    case("tiny-02").replace(name="=a|b").save(tmp_path / "aged.nc")
    aged = str(tmp_path / "aged.nc")
    arguments = ["--small", aged, "--alpha", "1", "-e", "small", "-s", "emuc"]
    assert main(["--out", str(tmp_path), *arguments]) == 0
    assert {(row["status"], row["gap"]) for row in rows(tmp_path, "table-4")} == {
        ("unsupported", "")
    }
    assert rows(tmp_path, "runs")[0]["instance"].startswith("'=a|b")
    assert r"=a\|b" in (tmp_path / "study.md").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--large", "cacers"], "Did you mean 'caceres'"),
        (["--large-time-limit", "nan"], "time limit"),
        (["--alpha", "inf"], "alpha"),
        (["--seeds", "0"], "--seeds"),
        (["-e", "operators", "-s", "emuc"], "None of these solvers"),
    ],
)
def test_bad_input_gets_one_line_before_any_run(tmp_path, capsys, arguments, cause):
    assert main(["--out", str(tmp_path), *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not list(tmp_path.iterdir())
