"""The manual's figures are those of the reference runs and of the best known results."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from emucbench.analysis import Results
from emucbench_library import families
from tests.support.commands import invoke
from tests.support.solving import registry

ROOT = Path(__file__).parents[2]


def page(name):
    return " ".join((ROOT / name).read_text().split())


def percent(share):
    return f"{100 * share:.1f}"


def row_of(*cells):
    return f"| {' | '.join(map(str, cells))} |"


def best_known(suite):
    shown = json.loads(invoke("records", "show", "--suite", suite, "--json").stdout)
    return {entry["instance"]: entry for entry in shown}


def counts(suite):
    known = best_known(suite).values()
    near = sum(entry["certified_gap"] <= 0.01 for entry in known)
    return len(known), sum(entry["closed"] for entry in known), near


def leaderboard_rows(results):
    for row in results.leaderboard.astype({"rank": object}).fillna({"rank": "none"}).itertuples():
        spread = f"{percent(row.gap_low)} to {percent(row.gap_high)}"
        yield row_of(row.rank, f"`{row.solver}`", percent(row.gap), spread, row.instances)


def challenge_rows(results):
    solvers = results.leaderboard.dropna(subset="rank")["solver"]
    gaps = results.ranking.gaps[solvers]
    yield row_of(*(f"`{solver}`" for solver in solvers))
    for name, known in best_known("challenge").items():
        yield row_of(f"`{name}`", *map(percent, [known["certified_gap"], *gaps.loc[name]]))
    yield row_of(*map(percent, gaps.mean()))


@pytest.fixture(scope="module")
def on():
    everything = Results.load([], with_reference=True)
    return lambda suite: everything.select(instances=registry().suite(suite).instances)


def test_the_readmes_leaderboard(on):
    results, text = on("standard"), page("README.md")
    assert [row for row in leaderboard_rows(results) if row not in text] == []
    assert results.edition_label.endswith(f"edition {results.edition}")
    assert f"[edition {results.edition}]" in text


def test_the_readmes_significance(on):
    results = on("standard")
    order = results.leaderboard.dropna(subset="rank")["solver"].tolist()
    after = order.index("gaup-ls") + 1
    order = [*order[:after], "emuc", "emuc-age", *order[after:], "emuc-paper", "emuc-age-paper"]
    alike = [{"emuc", "emuc-age"}, {"emuc-paper", "emuc-age-paper"}]
    assert len(results.pairwise) == len(order) * (len(order) - 1) / 2
    for test in results.pairwise.fillna({"better": ""}).itertuples():
        pair = {test.solver, test.other}
        assert test.better == ("" if pair in alike else min(pair, key=order.index)), pair


def test_the_readmes_count_of_closed_and_certified_instances():
    instances, closed, near = counts("standard")
    assert f"Of the {instances} instances, {closed} are [closed]" in page("README.md")
    assert f"and {near} are within 1 % of a" in page("README.md")


@pytest.mark.parametrize("suite", ["paper", "standard", "scale", "challenge"])
def test_how_close_the_best_known_results_are(suite):
    assert row_of(f"`{suite}`", *counts(suite)) in page("docs/best-known.md")


def test_the_tables_by_family():
    printed = CliRunner().invoke(families.main, catch_exceptions=False).stdout
    assert printed.startswith("Mean gap")
    assert " ".join(printed.split()) in page("docs/performance.md")


def test_the_table_of_challenge(on):
    text = page("docs/performance.md")
    assert [row for row in challenge_rows(on("challenge")) if row not in text] == []
