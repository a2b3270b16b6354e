import json

import pytest
from click.testing import CliRunner

from emucbench.cli import main
from emucbench.harness import Store, run_one
from emucbench.records import Book
from tests.support.solving import registry

PLUGIN = """
from emucbench import Suite, hookimpl
from emucbench.records import Book

@hookimpl
def emucbench_instances():
    return [Suite("mine", ["frascati[alpha=3]"]), *Book("book").best_known()]
"""


def records(*args):
    return CliRunner().invoke(main, ["records", *args], catch_exceptions=False)


@pytest.fixture
def results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance = registry().instance("frascati")
    outcome = run_one(registry().solver("keep-covering"), instance, in_process=True)
    Store("results").save(instance, outcome)
    return outcome.record


def test_show_lists_a_suites_records():
    rows = json.loads(records("show", "--suite", "quick", "--json").stdout)
    assert [row["instance"] for row in rows] == list(registry().suite("quick").instances)
    best = registry().best_known[registry().instance("frascati").fingerprint]
    assert (rows[0]["objective"], rows[0]["uncovered"]) == (best.objective, 0)
    assert f"{best.objective:,.2f}" in records("show", "--suite", "quick").stdout


def test_the_rota_beats_no_record_of_the_library(results):
    result = records("enter", "results", "--suite", "quick", "--dry-run")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "emucbench_library" in result.stderr


def test_a_book_of_ones_own_is_found_through_its_plugin(results, tmp_path):
    assert records("enter", "results", "--suite", "quick", "--book", "book").exit_code == 0
    assert "arc-flow" in Book("book").bounds_from
    (tmp_path / "mine.py").write_text(PLUGIN)
    mine = "--suite", "mine", "--plugin", "mine.py"
    assert "No book holds" in records("enter", "results", *mine).stderr
    assert "frascati[alpha=3" in records("enter", "results", *mine, "--book", "book").stdout
    assert "results changed in book: 0" in records("enter", "results", *mine).stderr
    assert "keep-covering" in records("show", *mine).stdout


def test_a_run_that_fails_its_check_is_a_negative_answer(results):
    Store("results").schedule_path(results).unlink()
    result = records("enter", "results", "--suite", "quick", "--book", "book")
    assert result.exit_code == 1 and "left out" in result.stderr


def test_a_missing_folder_is_bad_usage_and_starts_no_book(results, tmp_path):
    result = records("enter", "nowhere", "--suite", "quick", "--book", "book")
    assert result.exit_code == 2 and not (tmp_path / "book").exists()
