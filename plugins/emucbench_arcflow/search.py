"""The search on one graph: the relaxation, dives, local search, and the proof."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from emucbench.toolkit import Floats
from emucbench_arcflow.bound import Certificate
from emucbench_arcflow.dive import dive
from emucbench_arcflow.enumeration import widest_legs
from emucbench_arcflow.highs import Listener, solve_mip
from emucbench_arcflow.legs import Legs
from emucbench_arcflow.master import Master, build_master
from emucbench_arcflow.neighbourhoods import Neighbourhoods
from emucbench_arcflow.progress import Progress
from emucbench_arcflow.relaxation import Relaxation
from emucbench_arcflow.schedules import to_schedule

_MILP_CELLS = 700
"""Up to this many cells, HiGHS can solve the whole master problem from the first."""
_POOL_LEGS_PER_MB = 150


class Search:
    """Keeps the best flow on its own graph. Only a search that is `bounding` reports bounds."""

    def __init__(self, lp: Relaxation, progress: Progress, *, bounding: bool) -> None:
        self.lp, self._progress, self._bounding = lp, progress, bounding
        self._rng = np.random.default_rng(progress.run.seed % 2**64)
        self._certificate = Certificate(-np.inf, lp.prices.work)
        self._seen = lp.legs
        self._legs, self._flow, self._value = lp.legs, np.zeros(len(lp.legs)), np.inf
        self._converged = False
        self._keep(lp.legs, lp.flow)

    @property
    def small(self) -> bool:
        return self.lp.tally.size <= _MILP_CELLS

    def relax(self, seconds: float) -> None:
        """Work on the relaxation for up to about so long."""
        if not self._converged:
            self._converged = self.lp.converge(seconds, self._certified)

    def rounds(self) -> Iterator[None]:
        """Pauses after each dive or MILP. Ends when this graph has no better flow."""
        for effort in count():
            if effort:
                self.relax(self._progress.time_left / 5)
            for haste in (1.0, 0.0) if self.lp.exact and not effort else (1.0 - effort % 2,):
                self._dive(haste)
                yield
            size = self.lp.tally.size * 2 ** min(effort, 20) * (5 if self.small else 12)
            most = min(size + 200, _POOL_LEGS_PER_MB * self._progress.run.memory_mb)
            pool, margin = self._pool(most)
            if not self.small or effort > 1:
                yield from self._polish(pool, effort)
            if self.lp.tally.size <= _MILP_CELLS * 2**effort and (self.small or effort):
                if margin > self._gap():
                    pool, margin = self._pool(most)
                if self._close(pool, margin, effort):
                    return
                yield

    def _gap(self) -> float:
        return max(self._value - self._certificate.bound, 0.0)

    def _certified(self, certificate: Certificate) -> None:
        if certificate.bound > self._certificate.bound:
            self._certificate = certificate
        if self._bounding:
            self._progress.prove(certificate.bound)

    def _dive(self, haste: float) -> None:
        seconds = self._progress.time_left * 0.45
        if bottom := dive(self.lp, self._rng, haste, seconds, cutoff=self._value):
            legs, promising = bottom
            self._seen = (self._seen + legs[promising]).merged()[0]
            master = self._master(legs[promising])
            listener = Listener(lambda x: self._keep(master.legs, x))
            options = {"presolve": "on", "mip_heuristic_run_rens": True, "mip_rel_gap": 2e-4}
            seconds = self._progress.time_left * 0.7
            solve_mip(master.program, None, listener, seconds, mip_max_nodes=20, **options)

    def _pool(self, most: int) -> tuple[Legs, float]:
        lp, work = self.lp, self._certificate.work
        legs, margin = widest_legs(lp.pricer, work, self._gap(), most, self._progress.keep_time)
        return (lp.legs if legs is None else legs), margin

    def _polish(self, pool: Legs, effort: int) -> Iterator[None]:
        master, x = self._with_best(pool + self._seen + self.lp.legs)
        search = Neighbourhoods(self.lp, master, x, self._rng, cells=90 + 25 * min(effort, 8))
        while search.passes < 2:
            self._progress.keep_time()
            if search.step():
                self._keep(master.legs, search.x)
            yield

    def _close(self, pool: Legs, margin: float, effort: int) -> bool:
        """Solve the master problem on the pool. Returns whether that settles this graph."""
        progress, whole = self._progress, margin >= self._gap()
        master, x = self._with_best(pool)
        # A schedule that needs a leg from outside the pool has at least this shortfall.
        outside = self._certificate.bound + margin

        def bounded(inside: float) -> bool:
            if self._bounding:
                progress.prove(min(inside, outside))
            return progress.optimal

        listener = Listener(lambda x: self._keep(master.legs, x), bounded)
        seconds = progress.time_left
        if not (whole and self.small):
            seconds = min(seconds, max(seconds / 8, 2.0 * 2 ** min(effort, 20)))
        seed = int(self._rng.integers(2**31))
        solved = solve_mip(master.program, x, listener, seconds, random_seed=seed)
        progress.keep_time()
        return solved and margin >= self._gap()

    def _master(self, legs: Legs) -> Master:
        lp = self.lp
        return build_master(lp.graph, lp.batteries, legs, lp.rows, lp.graph.arrays.gamma)

    def _with_best(self, pool: Legs) -> tuple[Master, Floats]:
        """A master problem on the pool and the best flow's legs, and that flow as its solution."""
        legs, index = (self._legs + pool).merged()
        master = self._master(legs)
        flow = np.bincount(index[: len(self._legs)], self._flow, len(legs))
        return master, master.completed(flow, self.lp.batteries)

    def _keep(self, legs: Legs, x: Floats) -> None:
        """Adopt the flow that `x` begins with, if it is the best so far."""
        flow = x[: len(legs)].round()
        legs, flow = legs[flow > 0], flow[flow > 0]
        master = self._master(legs)
        value = float(master.program.cost @ master.completed(flow, self.lp.batteries))
        if value < self._value:
            self._legs, self._flow, self._value = legs, flow, value
            self._progress.offer(to_schedule(self._progress.instance, self.lp.graph, legs, flow))
