"""A results folder of format version 1. Its files must never be rewritten."""

import json
from pathlib import Path

import pytest

from emucbench.analysis import Results
from emucbench.harness import Store
from emucbench.report import write_report

FOLDER = Path(__file__).parent / "v1" / "results"


def test_every_stored_field_is_read():
    records = Store(FOLDER).records()
    assert len(records) == 5
    for record in records:
        stored = json.loads((FOLDER / "runs" / f"{record.key}.json").read_text())
        assert json.loads(json.dumps(record.to_json())).items() >= stored.items()


def test_its_schedules_instance_and_log_open_and_verify():
    store = Store(FOLDER)
    assert store.verify() == []
    assert [store.log(r) for r in store.records() if r.ending == "crashed"] == ["last words\n"]


def test_it_is_ranked_and_reported(tmp_path):
    results = Results.load(FOLDER, best_known={})
    runs = results.frame.set_index("solver")
    assert runs.loc["arc-flow", ["status", "objective", "gap"]].tolist() == ["optimal", -53978, 0]
    assert runs.loc["keep-covering", "gap"] == pytest.approx(1 - 322_778 / 428_368)
    assert runs.loc["infeasible", "gap"] == 1
    assert runs.loc["emuc", "status"] == "unsupported"
    write_report(results, tmp_path / "report.html")
    assert "exited with status 3" in (tmp_path / "report.html").read_text()
