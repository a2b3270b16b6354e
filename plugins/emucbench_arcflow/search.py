"""The search on one graph: the relaxation, dives, local search, and the proof."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from emucbench.toolkit import Floats
from emucbench_arcflow.bound import Certificate
from emucbench_arcflow.dive import dive, open_legs, rounded_legs
from emucbench_arcflow.enumeration import widest_legs
from emucbench_arcflow.generation import ROUGH, converge, tighten
from emucbench_arcflow.highs import Listener, solve_mip
from emucbench_arcflow.legs import Legs
from emucbench_arcflow.master import Master
from emucbench_arcflow.neighbourhoods import Neighbourhoods
from emucbench_arcflow.progress import Progress
from emucbench_arcflow.relaxation import Relaxation
from emucbench_arcflow.schedules import to_schedule

_MILP_CELLS = 700
"""Up to this many cells, HiGHS can solve the whole master problem from the first."""
_POOL_LEGS_PER_MB = 60
_POOL_LEGS_PER_S = 4000
"""So that a pool is never too large to load, and then use, in the time left."""
_FINISHING = {
    "presolve": "on",
    "mip_heuristic_run_rens": True,
    "mip_max_nodes": 20,
    "mip_rel_gap": 2e-4,
}


@dataclass(frozen=True, eq=False)
class _Flow:
    """A whole-numbered solution, and its shortfall on the graph."""

    legs: Legs
    counts: Floats
    value: float


class Search:
    """Keeps the best flow on its own graph. Only a search that is `bounding` reports bounds."""

    def __init__(self, lp: Relaxation, progress: Progress, *, bounding: bool) -> None:
        self.lp, self._progress, self._bounding = lp, progress, bounding
        self._rng = np.random.default_rng(progress.run.seed % 2**64)
        self._bound, self._work = -np.inf, lp.prices.work
        """The best bound without tolls, and its prices: legs are enumerated by them."""
        self._seen = lp.pool.legs
        self._best = _Flow(lp.pool.legs, lp.pool.flow, np.inf)
        self._keep(lp.pool.legs, lp.pool.flow)

    @property
    def small(self) -> bool:
        return self.lp.tally.size <= _MILP_CELLS

    def relax(self, share: float) -> None:
        """Work on the relaxation for up to about this share of the time left.

        It need be no more accurate than a twentieth of the gap, unless a proof is to rest on it.
        """
        gap = 1 - self.lp.value / max(self._best.value, 1e-9)
        close_to = 0.0 if self.small else min(abs(gap) / 20, 0.003) if self.lp.solves else ROUGH
        converge(self.lp, share * self._progress.time_left, max(close_to, 2e-4), self._certified)

    def tighten(self, share: float) -> None:
        tighten(self.lp, share * self._progress.time_left, self._rng)

    def rounds(self) -> Iterator[None]:
        """Pauses after each dive or MILP. Ends when this graph has no better flow."""
        for effort in count():
            self.tighten(0.1)
            found = self._dive(15 * min(1 + effort, 5) if self.small else 70 if effort else 35)
            yield
            if effort > 2 or not self.small:
                pool = self._pool(effort)[0]
                # A dive's last few cells can spoil it, so it is polished even when not the best.
                yield from self._polish(pool, found, effort, passes=0.5)
            self.relax(0.2)
            if not self.small and effort:
                yield from self._polish(pool, self._best, effort, passes=2)
            if self.lp.tally.size <= _MILP_CELLS * 2 ** max(effort - 1, 0):
                if self._close(effort):
                    return
                yield

    def _certified(self, certificate: Certificate) -> None:
        if certificate.work is not None and certificate.bound > self._bound:
            self._bound, self._work = certificate.bound, certificate.work
        if self._bounding:
            self._progress.prove(certificate.bound)

    def _dive(self, rounds: int) -> _Flow:
        """The flow that a dive ends in, or the best so far if it finds none."""
        bottom, flown = dive(self.lp, self._rng, rounds, self._progress.time_left * 0.5)
        self._seen = (self._seen + flown).merged()[0]
        finish = open_legs if self.small else rounded_legs
        legs = finish(bottom, self._seen + self.lp.pool.legs)
        master, found = bottom.master(legs, self.lp.graph.arrays.gamma), [self._best]
        listener = Listener(lambda x: found.append(self._keep(legs, x)))
        left = self._progress.time_left
        solve_mip(master.program, None, listener, left, time_limit=0.7 * left, **_FINISHING)
        return found[-1]

    def _pool(self, effort: int) -> tuple[Legs, float]:
        """Promising legs, and the least shortfall of a schedule that needs any other."""
        lp, progress = self.lp, self._progress
        size = 5 * lp.tally.size * 2 ** min(effort, 20) + 200
        room = min(
            _POOL_LEGS_PER_MB * progress.run.memory_mb, _POOL_LEGS_PER_S * progress.time_left
        )
        most = int(min(size, room))
        gap = max(self._best.value - self._bound, 0.0)
        legs, margin = widest_legs(lp.pricer, self._work, gap, most, progress.keep_time)
        if legs is not None and margin >= gap:
            return legs, self._best.value
        reduced = lp.prices.reduced_costs(lp.pool.legs)
        known = self._seen + lp.pool.legs[reduced < self._best.value - lp.value]
        return (known, self._bound) if legs is None else (legs + known, self._bound + margin)

    def _polish(self, pool: Legs, start: _Flow, effort: int, passes: float) -> Iterator[None]:
        master, x = self._master_with(start, pool + self._best.legs)
        cells = 70 + 20 * min(effort, 8)
        search = Neighbourhoods(self.lp, master, x, self._rng, cells)
        while search.passes < passes:
            self._progress.keep_time()
            if search.step():
                self._keep(master.legs, search.x)
            yield

    def _close(self, effort: int) -> bool:
        """Solve the master problem on a pool. Returns whether that settles this graph."""
        pool, outside = self._pool(effort)
        progress, whole = self._progress, outside >= self._best.value
        master, x = self._master_with(self._best, pool)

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
        options = {"time_limit": seconds, "random_seed": seed, "mip_max_nodes": nodes}
        solved = solve_mip(master.program, x, listener, progress.time_left, **options)
        progress.keep_time()
        return solved and outside >= self._best.value

    def _master_with(self, flow: _Flow, pool: Legs) -> tuple[Master, Floats]:
        """A master problem on the pool and a flow's legs, and that flow as its solution."""
        legs, index = (flow.legs + pool).merged()
        master = self.lp.master(legs, self.lp.graph.arrays.gamma)
        counts = np.bincount(index[: len(flow.legs)], flow.counts, len(legs)).astype(np.float64)
        return master, master.completed(counts, self.lp.batteries)

    def _keep(self, legs: Legs, x: Floats) -> _Flow:
        """The flow that `x` begins with. It is adopted if it is the best so far."""
        counts = x[: len(legs)].round()
        legs, counts = legs[counts > 0], counts[counts > 0]
        master = self.lp.master(legs, self.lp.graph.arrays.gamma)
        value = float(master.program.cost @ master.completed(counts, self.lp.batteries))
        flow = _Flow(legs, counts, value)
        if value < self._best.value:
            self._best = flow
            self._progress.offer(to_schedule(self._progress.instance, self.lp.graph, legs, counts))
        return flow
