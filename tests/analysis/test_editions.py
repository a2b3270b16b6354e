"""Wherever gaps are shown, so is the edition that they are measured against."""

import csv
import json
from dataclasses import replace

import pytest

from emucbench.analysis import compare, format_table
from emucbench.analysis.tables import TABLES
from tests.analysis.made import edition, library, measured, noted, run, table

RUNS = table(a=[200, 200], b=[300, 300])
THIRD = edition(3, i0=100, i1=100)


@pytest.mark.parametrize("name", TABLES)
def test_every_table_names_it_in_every_format(name):
    results = measured(*RUNS, best_known=THIRD)
    assert {row["edition"] for row in json.loads(format_table(results, name, "json"))} == {3}
    rows = csv.DictReader(format_table(results, name, "csv").splitlines())
    assert {row["edition"] for row in rows} == {"3"}
    assert ". Best known results: edition 3**" in format_table(results, name, "markdown")
    latex = format_table(results, name, "latex")
    assert latex.count(". Best known results: edition 3}") == latex.count(r"\caption") > 0
    assert (results.edition, results.dataset.attrs["edition"]) == (3, 3)
    assert not noted(results, "edition")


def test_a_run_that_has_become_the_reference_is_declared_even_when_it_is_not_shown():
    results = measured(*RUNS, run("c", "i1", 50), best_known=THIRD).select(solvers=["a"])
    assert results.edition_label == "Best known results: edition 3 and better runs"
    assert noted(results, "On i1 a run beats the best known result")
    assert results.select(instances=["i0"]).edition_label == "Best known results: edition 3"


def test_a_plugins_own_records_have_none():
    alone = measured(*RUNS, best_known=library("i0", 100))
    assert (alone.edition, alone.edition_label, noted(alone, "no edition")) == (None, "", True)
    assert json.loads(format_table(alone, "leaderboard", "json"))[0]["edition"] is None
    mixed = measured(*RUNS, best_known=THIRD | library("i0", 100))
    assert mixed.edition_label == "Best known results: edition 3 and other references"
    assert noted(mixed, "The best known results for i0 are in no edition")
    rows = json.loads(format_table(mixed, "instances", "json"))
    assert [row["edition"] for row in rows] == [None, None, 3, 3]


def test_two_books_are_both_named():
    results = measured(*RUNS, best_known=THIRD | edition(7, i1=100))
    assert (results.edition, results.edition_label) == (None, "Best known results: editions 3, 7")


def test_a_comparison_names_it():
    comparison = compare(RUNS, table(a=[200, 50]), best_known=THIRD)
    assert comparison.edition_label == "Best known results: edition 3 and better runs"
    assert noted(comparison, "On i1 a run beats the best known result")


def test_the_files_of_a_past_record_may_be_gone(tmp_path):
    gone = {"schedule": tmp_path / "gone.csv", "certificate": tmp_path / "gone.json"}
    past = {key: replace(known, **gone) for key, known in THIRD.items()}
    [row] = measured(run("a", "i0", 100, schedule_digest="abc"), best_known=past).run_records()
    assert (row["gap"], row["same_as_best_known"]) == (0, False)
