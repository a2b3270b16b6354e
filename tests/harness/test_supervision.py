import json
import os
import resource
from functools import cache
from pathlib import Path

import pytest

from emucbench import EmucbenchError, Registry, check
from emucbench.harness import Limits, run_one
from emucbench.toolkit import keep_covering
from tests.support.cases import case
from tests.support.processes import MISBEHAVING, noted_pids, running

TOWN = case("town")
ROTA = check(TOWN, keep_covering(TOWN)).scores.objective


@cache
def registry():
    return Registry([MISBEHAVING])


def run(spec, instance=TOWN, seed=0, in_process=False, **limits):
    solver = registry().solver(spec)
    return run_one(solver, instance, seed=seed, limits=Limits(**limits), in_process=in_process)


@pytest.mark.parametrize("in_process", [False, True])
def test_the_best_schedule_counts_not_the_last(in_process):
    outcome = run("improves", in_process=in_process)
    record = outcome.record
    assert (record.status, record.ending, record.objective) == ("feasible", "finished", ROTA)
    assert outcome.schedule == keep_covering(TOWN)
    [(first_s, first), (second_s, second)] = record.trace
    assert 0 <= first_s <= second_s <= record.wall_s
    assert first < second == ROTA


def test_a_record_says_where_it_was_made():
    record = run("keep-covering").record
    assert record.format_version == 1
    assert record.host and record.cpu and record.started
    assert {"python", "emucbench", "numpy", "highspy"} <= set(record.packages)
    assert record.peak_mb > 20


def test_prepare_is_off_the_clock_and_the_run_gets_its_settings():
    record = run("describes", seed=7, time_s=1, threads=2, memory_mb=900).record
    assert (record.status, record.ending) == ("none", "finished")
    assert record.message.startswith("7 2 900 2 left=0.")
    assert record.message.endswith("prepared=True")


def test_a_solver_that_never_gets_ready_is_stopped():
    record = run("never_ready", prepare_s=0.3).record
    assert (record.status, record.ending) == ("none", "time-limit")
    assert "not ready" in record.message


def test_a_hung_tree_that_ignores_sigterm_is_killed(tmp_path):
    record = run(f"hangs[pids={tmp_path / 'pids'}]", time_s=1).record
    assert (record.status, record.ending, record.objective) == ("feasible", "time-limit", ROTA)
    assert len(pids := noted_pids(tmp_path / "pids")) == 3
    assert not running(pids)


def test_children_and_temporary_files_do_not_outlive_a_finished_solver(tmp_path):
    outcome = run(f"litters[pids={tmp_path / 'pids'}]")
    assert outcome.record.ending == "finished"
    assert len(pids := noted_pids(tmp_path / "pids")) == 3
    assert not running(pids)
    assert "emucbench-" in outcome.log
    assert not Path(outcome.log.strip()).exists()


def test_a_schedule_after_the_allowance_does_not_count():
    record = run("late", time_s=0.5).record
    assert (record.ending, record.uncovered) == ("time-limit", 192)


@pytest.mark.parametrize(
    ("solver", "cause"),
    [
        ("raises", "ZeroDivisionError: division by zero"),
        ("exits", "SystemExit"),
        ("vanishes", "exited with status 3"),
        ("segfaults", "SIGSEGV"),
        ("kills_its_group", "SIGKILL"),
        ("scribbles", "garbage"),
    ],
)
def test_a_crash_keeps_the_schedule_and_the_output(solver, cause):
    outcome = run(solver)
    record = outcome.record
    assert (record.status, record.ending, record.objective) == ("feasible", "crashed", ROTA)
    assert cause in record.message
    assert "last words" in outcome.log


@pytest.mark.parametrize("solver", ["hogs", "hogs_in_children"])
def test_the_memory_limit_holds_for_the_whole_tree(solver):
    record = run(solver, memory_mb=400).record
    assert (record.status, record.ending, record.objective) == ("feasible", "memory-limit", ROTA)
    assert record.peak_mb > 400


def test_a_flood_of_output_keeps_its_start_and_end():
    outcome = run("floods_output")
    assert outcome.record.ending == "finished"
    assert outcome.log.startswith("last words")
    assert outcome.log.endswith("the end\n")
    assert len(outcome.log) < 70_000


def test_a_flood_of_reports_loses_neither_the_schedule_nor_the_bound():
    record = run("floods_reports", time_s=600).record
    assert (record.ending, record.objective) == ("finished", ROTA)
    assert record.bound == record.bound_trace[-1][1] == TOWN.ceiling - 29_999
    assert len(json.dumps(record.to_json())) < 50_000


def test_the_end_of_a_fork_is_not_the_end_of_the_run():
    record = run("forks").record
    assert (record.ending, record.objective, record.message) == ("finished", ROTA, "[0, 3, 1, 0]")


@pytest.mark.skipif(resource.getrlimit(resource.RLIMIT_NOFILE)[0] < 2000, reason="too few files")
def test_a_caller_with_a_thousand_open_files_can_run_a_solver():
    held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1024)]
    try:
        assert run("keep-covering", threads=5).record.objective == ROTA  # Needs a new launcher.
    finally:
        for fd in held:
            os.close(fd)


def test_threads_and_forks_may_report_at_once():
    record = run("reports_in_parallel", case("region")).record
    assert (record.status, record.ending, record.rejected) == ("feasible", "finished", 0)


@pytest.mark.parametrize(
    ("solver", "cause"),
    [("infeasible", "cannot COV"), ("malformed", "unknown UAV 'U?'")],
)
def test_a_bad_schedule_is_shown_and_never_scored(solver, cause):
    outcome = run(solver)
    record = outcome.record
    assert (record.status, record.rejected, record.objective) == ("invalid", 1, None)
    assert cause in record.message
    assert outcome.schedule is None


def test_a_bad_schedule_does_not_undo_a_good_one():
    record = run("slips").record
    assert (record.status, record.rejected, record.objective) == ("feasible", 1, ROTA)


def test_nothing_from_a_solver_is_unpickled(tmp_path):
    record = run(f"returns_an_object[pids={tmp_path / 'unpickled'}]").record
    assert (record.status, record.rejected) == ("invalid", 1)
    assert not (tmp_path / "unpickled").exists()


def test_a_solver_cannot_alter_the_instance_or_checker_that_score_it():
    record = run("tampers").record
    assert record.rejected == 1
    assert record.shortfall == 192 * TOWN.arrays.gamma


@pytest.mark.parametrize(
    ("solver", "status", "bound", "refuted"),
    [
        ("tight_bound", "optimal", ROTA, None),
        ("false_bound", "feasible", None, ROTA - 10),
        ("endless_bound", "feasible", TOWN.ceiling, None),
        ("lowest_bound", "feasible", None, -1e300),
        ("nan_bound", "feasible", None, None),
    ],
)
def test_bounds_are_capped_or_refuted(solver, status, bound, refuted):
    record = run(solver).record
    assert (record.status, record.bound, record.refuted_bound) == (status, bound, refuted)
    json.dumps(record.to_json(), allow_nan=False)


@pytest.mark.parametrize(
    ("solver", "status", "message"),
    [("declines", "unsupported", "too cloudy"), ("gives_up", "none", None)],
)
def test_no_schedule_is_no_crash(solver, status, message):
    record = run(solver).record
    assert (record.status, record.ending, record.message) == (status, "finished", message)


def test_errors_reach_the_debugger_in_process():
    with pytest.raises(ZeroDivisionError):
        run("raises", in_process=True)


@pytest.mark.parametrize("time_s", [0, -1, float("nan"), float("inf")])
def test_a_senseless_limit_is_refused(time_s):
    with pytest.raises(EmucbenchError, match="time limit"):
        Limits(time_s)
