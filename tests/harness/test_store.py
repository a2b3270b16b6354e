import json
from dataclasses import replace
from functools import cache

import pytest

from emucbench import EmucbenchError, Registry
from emucbench.harness import Store, run_one
from tests.support.cases import case
from tests.support.misbehaving import idle, infeasible

TOWN = case("town")


@cache
def outcome():
    return replace(run_one(Registry().solver("keep-covering"), TOWN), log="héllo\n")


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path)
    store.save(TOWN, outcome())
    return store


def test_a_run_reads_back_whole(store):
    [record] = store.records()
    assert record == outcome().record
    assert store.schedule(record) == outcome().schedule
    assert store.instance(record).fingerprint == TOWN.fingerprint
    assert store.log(record) == "héllo\n"
    assert store.verify() == []


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"shortfall": 1.0}, "shortfall is stored as 1.0"),
        ({"trace": [(0.0, 4e6)]}, "trace is stored as"),
        ({"status": "optimal"}, "no bound proves"),
        ({"bound": 0.0}, "beats the stored bound"),
    ],
)
def test_verify_catches_an_altered_record(store, change, fault):
    store.save(TOWN, replace(outcome(), record=replace(outcome().record, **change)))
    [found] = store.verify()
    assert fault in found


@pytest.mark.parametrize(("other", "fault"), [(idle, "objective is"), (infeasible, "infeasible")])
def test_verify_catches_an_altered_schedule(store, other, fault):
    other(TOWN).save(store.schedule_path(outcome().record))
    assert fault in store.verify()[0]


def test_verify_catches_an_altered_instance(store):
    TOWN.replace(cover_wh=1.0).save(next((store.folder / "instances").iterdir()))
    assert "instance was changed" in store.verify()[0]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"format_version": 2}, "needs a later emucbench"),
        ({"key": "../../elsewhere"}, "names no file"),
        ({"status": "splendid"}, "status is 'splendid'"),
        ({"objective": None}, "scores and status disagree"),
    ],
)
def test_an_unreadable_record_is_named_and_spoils_no_other(store, change, fault):
    (store.folder / "runs" / "odd.json").write_text(json.dumps(outcome().record.to_json() | change))
    assert store.records() == [outcome().record]
    [damage] = store.damaged
    assert "odd.json" in damage
    assert fault in damage


def test_a_folder_without_runs_is_refused(tmp_path):
    with pytest.raises(EmucbenchError, match="not a results folder"):
        Store(tmp_path).records()
    with pytest.raises(EmucbenchError, match="no such folder"):
        Store(tmp_path / "absent").records()


def test_a_run_made_again_does_not_show_the_earlier_output(store):
    store.save(TOWN, replace(outcome(), log=""))
    assert store.log(outcome().record) == ""
