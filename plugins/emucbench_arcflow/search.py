"""The search on one graph: the relaxation, dives, local search, and the proof."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from emucbench.toolkit import Floats
from emucbench_arcflow.bound import Certificate
from emucbench_arcflow.dive import dive, finishing_legs
from emucbench_arcflow.enumeration import widest_legs
from emucbench_arcflow.generation import converge, tighten
from emucbench_arcflow.highs import Listener, solve_mip
from emucbench_arcflow.legs import Legs
from emucbench_arcflow.master import Master
from emucbench_arcflow.neighbourhoods import Neighbourhoods
from emucbench_arcflow.progress import Progress
from emucbench_arcflow.relaxation import Relaxation
from emucbench_arcflow.schedules import to_schedule

_MILP_CELLS = 700
"""Up to this many cells, HiGHS can solve the whole master problem from the first."""
_POOL_LEGS_PER_MB = 100
_FINISHING = {"presolve": "on", "mip_heuristic_run_rens": True, "mip_max_nodes": 20}


class Search:
    """Keeps the best flow on its own graph. Only a search that is `bounding` reports bounds."""

    def __init__(self, lp: Relaxation, progress: Progress, *, bounding: bool) -> None:
        self.lp, self._progress, self._bounding = lp, progress, bounding
        self._rng = np.random.default_rng(progress.run.seed % 2**64)
        self._bound, self._work = -np.inf, lp.prices.work
        """The best bound without tolls, and its prices: legs are enumerated by them."""
        self._seen = self._legs = lp.pool.legs
        self._flow, self._value = lp.pool.flow, np.inf
        self._keep(lp.pool.legs, lp.pool.flow)

    @property
    def small(self) -> bool:
        return self.lp.tally.size <= _MILP_CELLS

    def relax(self, share: float) -> None:
        """Work on the relaxation for up to about this share of the time left.

        It need be no more accurate than a tenth of the gap, unless a proof is to rest on it.
        """
        gap = 1 - self.lp.value / max(self._value, 1e-9)
        close_to = 0.0 if self.small else min(abs(gap) / 10, 0.005)
        converge(self.lp, share * self._progress.time_left, max(close_to, 2e-4), self._certified)

    def tighten(self, share: float) -> None:
        tighten(self.lp, share * self._progress.time_left, self._rng)

    def rounds(self) -> Iterator[None]:
        """Pauses after each dive or MILP. Ends when this graph has no better flow."""
        for effort in count():
            self.tighten(0.1)
            self._dive((15 if self.small else 30) * min(1 + effort, 5))
            yield
            self.relax(0.2)
            size = self.lp.tally.size * 2 ** min(effort, 20) * (5 if self.small else 8)
            most = min(size + 200, _POOL_LEGS_PER_MB * self._progress.run.memory_mb)
            pool, margin = self._pool(most)
            if effort > 2 or not self.small:
                yield from self._polish(pool, effort)
            if self.lp.tally.size <= _MILP_CELLS * 2 ** max(effort - 1, 0):
                if margin > self._gap():
                    pool, margin = self._pool(most)
                if self._close(pool, margin, effort):
                    return
                yield

    def _gap(self) -> float:
        return max(self._value - self._bound, 0.0)

    def _certified(self, certificate: Certificate) -> None:
        if certificate.work is not None and certificate.bound > self._bound:
            self._bound, self._work = certificate.bound, certificate.work
        if self._bounding:
            self._progress.prove(certificate.bound)

    def _dive(self, rounds: int) -> None:
        bottom, flown = dive(self.lp, self._rng, rounds, self._progress.time_left * 0.55)
        self._seen = (self._seen + flown).merged()[0]
        legs = finishing_legs(bottom, self._seen + self.lp.pool.legs)
        master = bottom.master(legs, self.lp.graph.arrays.gamma)
        listener = Listener(lambda x: self._keep(master.legs, x))
        seconds = self._progress.time_left * 0.7
        solve_mip(master.program, None, listener, seconds, mip_rel_gap=2e-4, **_FINISHING)

    def _pool(self, most: int) -> tuple[Legs, float]:
        """Every leg within a margin, with those that the relaxation and the dives have used."""
        lp = self.lp
        legs, margin = widest_legs(lp.pricer, self._work, self._gap(), most, lp.progress.keep_time)
        if legs is not None and margin >= self._gap():
            return legs, margin
        reduced = lp.prices.reduced_costs(lp.pool.legs)
        known = self._seen + lp.pool.legs[reduced < self._value - lp.value]
        return (known, 0.0) if legs is None else (legs + known, margin)

    def _polish(self, pool: Legs, effort: int) -> Iterator[None]:
        master, x = self._with_best(pool)
        search = Neighbourhoods(self.lp, master, x, self._rng, cells=65 + 25 * min(effort, 8))
        end = self._progress.time_left * 0.5 if self.small else 0.0
        while search.passes < 1.5 and self._progress.time_left > end:
            self._progress.keep_time()
            if search.step():
                self._keep(master.legs, search.x)
            yield

    def _close(self, pool: Legs, margin: float, effort: int) -> bool:
        """Solve the master problem on the pool. Returns whether that settles this graph."""
        progress, whole = self._progress, margin >= self._gap()
        master, x = self._with_best(pool)
        # A schedule that needs a leg from outside the pool has at least this shortfall.
        outside = self._bound + margin

        def bounded(inside: float) -> bool:
            if self._bounding:
                progress.prove(min(inside, outside))
            return progress.optimal

        listener = Listener(lambda x: self._keep(master.legs, x), bounded)
        seconds, nodes = progress.time_left, 2**30
        if not (whole and self.small):
            nodes = 10 * 5 ** min(effort, 10)
            seconds = min(seconds, max(seconds / 10, 2.0 * 2 ** min(effort, 20)))
        seed = int(self._rng.integers(2**31))
        solved = solve_mip(
            master.program, x, listener, seconds, random_seed=seed, mip_max_nodes=nodes
        )
        progress.keep_time()
        return solved and margin >= self._gap()

    def _master(self, legs: Legs) -> Master:
        return self.lp.master(legs, self.lp.graph.arrays.gamma)

    def _with_best(self, pool: Legs) -> tuple[Master, Floats]:
        """A master problem on the pool and the best flow's legs, and that flow as its solution."""
        legs, index = (self._legs + pool).merged()
        master = self._master(legs)
        flow = np.bincount(index[: len(self._legs)], self._flow, len(legs)).astype(np.float64)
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
