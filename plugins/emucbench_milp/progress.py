"""Hand in only what improves on what the run already has."""

import threading
from math import inf, isfinite

from emucbench import Instance, Run, Schedule
from emucbench.toolkit import Ints, score_batch

_BOUND_EVERY_S = 0.5


def objective_of(instance: Instance, actions: Ints, places: Ints) -> float:
    """Minus infinity if infeasible, as a MILP solution can be within the back end's tolerances."""
    scores = score_batch(instance, actions[None], places[None])
    return float(scores.objective[0]) if scores.feasible[0] else -inf


class Progress:
    """The best schedule and bound so far. Any thread may offer one."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self._instance, self._run, self._lock = instance, run, threading.Lock()
        self._objective, self._bound, self._bound_sent_at = -inf, instance.ceiling, inf

    def offer(self, actions: Ints, places: Ints) -> None:
        objective = objective_of(self._instance, actions, places)
        with self._lock:
            if objective > self._objective:
                self._objective = objective
                self._run.report(Schedule(self._instance, actions, places))

    def offer_bound(self, bound: float, *, last: bool = False) -> None:
        """Bounds move with every node, so all but the last are thinned out."""
        with self._lock:
            due = self._bound_sent_at - self._run.time_left >= _BOUND_EVERY_S
            if isfinite(bound) and (last or (due and bound < self._bound)):
                self._bound, self._bound_sent_at = min(bound, self._bound), self._run.time_left
                self._run.report_bound(self._bound)
