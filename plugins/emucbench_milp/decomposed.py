"""The solver `d-emuc`. It claims no bound: the windows' bounds say nothing of the whole."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from math import inf

from emucbench import Instance, Run
from emucbench.toolkit import keep_covering
from emucbench_milp.clusters import Cluster, clusters_of
from emucbench_milp.fallback import grounded
from emucbench_milp.partition import assign_places, assign_uavs
from emucbench_milp.progress import Progress
from emucbench_milp.rolling import Plan, Windows, roll
from emucbench_milp.windows import count_windows

_REPORTS = 30
"""A report costs as much as the instance is large, so their number must not grow with it."""


class _Merged:
    """The whole schedule, made of each cluster's best plan so far."""

    def __init__(self, instance: Instance, progress: Progress, n_windows: int) -> None:
        self._actions, self._places = grounded(instance.arrays)
        self._progress, self._lock = progress, threading.RLock()
        self._stride, self._unreported = -(-n_windows // _REPORTS), 0
        self._best: dict[Cluster, float] = {}

    def put(self, cluster: Cluster, plan: Plan) -> None:
        with self._lock:
            if plan.objective <= self._best.get(cluster, -inf):
                return
            self._best[cluster] = plan.objective
            self._actions[cluster.uavs] = plan.actions
            self._places[cluster.uavs] = cluster.places[plan.places]
            self._unreported += 1
            if self._unreported >= self._stride:
                self.report()

    def report(self) -> None:
        with self._lock:
            self._progress.offer(self._actions, self._places)
            self._unreported = 0


def solve(instance: Instance, run: Run) -> None:
    arrays, options, deadline = instance.arrays, run.options, time.monotonic() + run.time_left
    progress = Progress(instance, run)
    if options["warm_start"]:
        rota = keep_covering(instance)
        progress.offer(rota.actions, rota.places)
    else:
        progress.offer(*grounded(arrays))
    if not run.time_left or (site_of_place := assign_places(arrays, deadline)) is None:
        run.note("The time ran out before the areas were clustered.")
        return
    clusters = list(clusters_of(arrays, site_of_place, assign_uavs(arrays, site_of_place)))
    count = len(clusters) * count_windows(arrays.n_slots, options["window"], options["lookahead"])
    workers = max(1, min(run.threads, len(clusters)))
    windows, merged = Windows(run, count, workers, deadline), _Merged(instance, progress, count)

    def improve(cluster: Cluster, plans: Iterator[Plan]) -> None:
        while run.time_left and (plan := next(plans, None)):
            merged.put(cluster, plan)

    rolls = [roll(cluster.arrays, windows) for cluster in clusters]
    # Every cluster gets its fallback first, so that each window improves a complete schedule.
    for cluster, plans in zip(clusters, rolls, strict=True):
        improve(cluster, islice(plans, 1))
    with ThreadPoolExecutor(workers) as pool:
        try:
            list(pool.map(improve, clusters, rolls))
        finally:
            windows.deadline = -inf  # After an error or Ctrl-C, the other threads stop too.
    merged.report()
    if (short := count - windows.solved) > 0:
        reason = f", {windows.too_large} as too large to build" if windows.too_large else ""
        run.note(f"{short} of {count} windows were not solved to optimality{reason}.")
