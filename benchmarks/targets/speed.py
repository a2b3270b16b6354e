"""The hot paths, each as a ratio to a yardstick that is measured in turns with it."""

import math
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.targets import verdict
from benchmarks.targets.replay import plain, replay
from emucbench import Instance, Registry, check
from emucbench.analysis import markdown_table
from emucbench.harness import Limits, benchmark, run_one
from emucbench.scenarios import generate
from emucbench.toolkit import keep_covering, score_batch

Row = tuple[str, str, str, str]
Work = Callable[[], object]

RUNS = 200
_TRIVIAL = """
import numpy as np
from emucbench import Action, Schedule, Solver, hookimpl

def solve(instance, run):
    actions = np.zeros((instance.arrays.n_uavs, instance.arrays.n_slots + 1), dtype=int)
    actions[:, 0] = Action.START
    return Schedule(instance, actions, np.zeros_like(actions))

@hookimpl
def emucbench_solvers():
    return [Solver("trivial", "1", solve)]
"""


def measure() -> str:
    registry = Registry()
    small, large = registry.instance("caceres"), registry.instance("caceres-x10")
    with TemporaryDirectory() as name:
        folder = Path(name)
        for instance in (small, large):
            instance.save(folder / f"{instance.name}.nc")
            keep_covering(instance).save(folder / f"{instance.name}.csv")
        rows = [
            *_scoring(small),
            *_commands(small, folder),
            *_scaling(small, large, folder),
            *_decomposition(small, large, registry),
        ]
    return markdown_table(["What", "Target", "Measured", ""], rows)


def _best_s(*works: Work, rounds: int) -> list[float]:
    """The least time of each. They take turns, so that noise hits all alike."""
    best = [math.inf] * len(works)
    for _ in range(rounds):
        for i, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def _at_least(what: str, ratio: float, least: float, own_s: float) -> Row:
    return what, f"≥ {least:g} ×", f"{ratio:.1f} × ({1000 * own_s:.3g} ms)", verdict(ratio >= least)


def _at_most(what: str, own: float, yardstick: float, most: float, unit: str = "s") -> Row:
    measured = f"{own / yardstick:.2f} × ({own:.3g} {unit} against {yardstick:.3g})"
    return what, f"≤ {most:g} ×", measured, verdict(own / yardstick <= most)


def _scoring(instance: Instance) -> Iterator[Row]:
    schedules = [keep_covering(instance, np.random.default_rng(seed)) for seed in range(100)]
    data, rows = plain(instance), list(schedules[0].rows())
    actions = np.stack([schedule.actions for schedule in schedules])
    places = np.stack([schedule.places for schedule in schedules])
    scores = check(instance, schedules[0]).scores
    if scores is None or not math.isclose(scores.objective, replay(data, rows) or math.nan):
        raise RuntimeError("The replay and the checker disagree.")
    replay_s, check_s, batch_s = _best_s(
        partial(replay, data, rows),
        partial(check, instance, schedules[0]),
        partial(score_batch, instance, actions, places),
        rounds=30,
    )
    yield _at_least("checker, against the replay", replay_s / check_s, 10, check_s)
    yield _at_least("scoring 100, against the replay", 100 * replay_s / batch_s, 30, batch_s)


def _commands(instance: Instance, folder: Path) -> Iterator[Row]:
    def python(*arguments: str) -> Work:
        command = [sys.executable, *arguments]
        return partial(subprocess.run, command, cwd=folder, check=True, capture_output=True)

    load_s, help_s, check_s, large_s = _best_s(
        python("-c", "import xarray; xarray.load_dataset('caceres.nc', engine='netcdf4')"),
        python("-m", "emucbench", "--help"),
        python("-m", "emucbench", "check", "caceres.nc", "caceres.csv"),
        python("-m", "emucbench", "check", "caceres-x10.nc", "caceres-x10.csv"),
        rounds=5,
    )
    yield _at_most("`--help`, against loading", help_s, load_s, 0.5)
    yield _at_most("`check`, against loading", check_s, load_s, 1.5)
    yield _at_most("`check` at ten times, against loading", large_s, load_s, 3)

    (folder / "trivial.py").write_text(_TRIVIAL)
    solver = Registry([folder / "trivial.py"]).solver("trivial")
    runs = partial(benchmark, [instance], [solver], folder / "out", seeds=range(RUNS), jobs=1)
    [total_s] = _best_s(runs, rounds=1)
    yield _at_most(f"a run of {RUNS}, against loading", total_s / RUNS, load_s, 0.25)


def _scaling(small: Instance, large: Instance, folder: Path) -> Iterator[Row]:
    both = (small, large)
    steps: dict[str, list[Work]] = {
        "load": [partial(Instance.load, folder / f"{i.name}.nc") for i in both],
        "check": [partial(check, i, keep_covering(i)) for i in both],
        "generate": [partial(generate, i.arrays.n_sites) for i in both],
        "keep_covering": [partial(keep_covering, i) for i in both],
    }
    for name, works in steps.items():
        small_s, large_s = _best_s(*works, rounds=7)
        yield _at_most(f"{name} at ten times: time", large_s, small_s, 12)
        small_mb, large_mb = map(_allocated_mb, works)
        yield _at_most(f"{name} at ten times: memory", large_mb, small_mb, 12, "MB")


def _allocated_mb(work: Work) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def _decomposition(small: Instance, large: Instance, registry: Registry) -> Iterator[Row]:
    """A fixed amount of work for each window, so that the clock does not set the ratio."""
    solver = registry.solver("d-emuc[node_limit=1]")
    one, ten = (run_one(solver, i, limits=Limits(7200)).record for i in (small, large))
    yield _at_most("`d-emuc` at ten times: time", ten.wall_s, one.wall_s, 12)
    yield _at_most("`d-emuc` at ten times: memory", ten.peak_mb or 0, one.peak_mb or 0, 12, "MB")
