"""The linear relaxation, solved by generating legs and cuts."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from emucbench.toolkit import Bools, Floats
from emucbench_arcflow import pdhg
from emucbench_arcflow.bound import Certificate, certify, trimmed_duals, trimmed_rewards
from emucbench_arcflow.cuts import violated_cuts
from emucbench_arcflow.graph import Graph
from emucbench_arcflow.highs import solve_lp
from emucbench_arcflow.legs import Legs
from emucbench_arcflow.master import Master, build_master
from emucbench_arcflow.pricing import Pricer, Prices
from emucbench_arcflow.progress import Progress
from emucbench_arcflow.ragged import look_up
from emucbench_arcflow.schedules import idle_flow, to_legs
from emucbench_arcflow.sites import Batteries, balance_rows

_SIMPLEX_ROWS = 900
_MOST_ROUNDS = 60


def start_relaxation(graph: Graph, progress: Progress) -> "Relaxation | None":
    """Begin from the best schedule. None if some UAV cannot get through the day on this graph."""
    arrays, pricer = graph.arrays, Pricer(graph, progress.keep_time)
    idle = pricer.cheapest_paths(np.full((arrays.n_slots + 1, arrays.n_places), np.inf))
    if idle is None:
        return None
    lp = Relaxation(pricer, progress, idle)
    seed, whole = to_legs(graph, progress.schedule)
    lp.flow = idle_flow(graph, idle) * (not whole)
    lp.add(seed, np.full(len(seed), float(whole)))
    return lp


class Relaxation:
    """The legs and cuts in use, with primal and dual values that carry over between solves.

    Its methods replace arrays and never write into them, so a shallow copy is independent.
    """

    def __init__(self, pricer: Pricer, progress: Progress, idle: Legs) -> None:
        self.pricer, self.graph, self.progress = pricer, pricer.graph, progress
        arrays, scores = self.graph.arrays, progress.scores
        self.batteries = Batteries.of(arrays)
        self.rows = balance_rows(self.batteries)
        covered = arrays.n_slots * arrays.n_areas - scores.uncovered
        self.scale = max(scores.energy_shortfall / max(covered, 1), 1e-5 * arrays.gamma, 1e-3)
        """A guess at the energy shortfall that one cover brings."""
        self.penalty = np.full((arrays.n_slots, arrays.n_areas), min(arrays.gamma, 2 * self.scale))
        """Stands in for gamma, and grows towards it where needed: it keeps early duals sane."""
        self.legs, self.flow = idle, np.zeros(len(idle))
        self.kept: Bools = np.ones(len(idle), dtype=bool)
        """The idle legs, which keep every program feasible."""
        self.tally = np.zeros((arrays.n_slots, arrays.n_places))
        self.u = np.zeros(self.batteries.sun.shape)
        work = np.zeros((arrays.n_slots + 1, arrays.n_places))
        self.prices = Prices(work, np.array([-1]), np.zeros(1))
        self.duals = np.zeros(len(self.rows))
        self.weight, self.value, self.exact = self.scale, np.inf, False
        self.rounds, self.round_s = 0, 0.0

    def converge(self, seconds: float, on_certificate: Callable[[Certificate], None]) -> bool:
        """Solve, cut and price in turn for about so long. Returns whether nothing is left to do."""
        end, bound = self.progress.time_left - seconds, -np.inf
        for turn in range(1, _MOST_ROUNDS + 1):
            began = self.progress.time_left
            self.rounds += 1
            self.solve(min(200 + 10 * self.rounds, 1000))
            self.prune()
            changes = self.add(self.price(-self.scale * (1e-7 if self.exact else 1e-4)))
            quiet = changes <= (0 if self.exact else self.tally.size / 100)
            last = self.progress.time_left < end or turn == _MOST_ROUNDS
            if quiet or last or self.rounds % 4 == 0:
                certificate = self.certificate()
                bound = max(bound, certificate.bound)
                on_certificate(certificate)
            changes = 0
            if quiet or self.rounds > 2:
                changes = self.add_cuts(1e-4 if self.exact else 0.02) + self.raise_penalty()
            self.round_s = began - self.progress.time_left
            close = self.exact or abs(self.value - bound) < 4e-4 * abs(self.value)
            if quiet and close and changes <= (0 if self.exact else self.tally.size / 1000):
                return True
            if last:
                break
        return False

    def solve(self, steps: int) -> None:
        """Exactly if the program is small, or else by so many first-order steps."""
        master = build_master(self.graph, self.batteries, self.legs, self.rows, self.penalty)
        small = len(master.program.rhs) <= _SIMPLEX_ROWS
        solution = solve_lp(master.program, self.progress.time_left) if small else None
        self.exact = solution is not None
        x, y = solution or self._approach(master, steps)
        self.flow, self.tally, self.u = master.split_columns(x)
        cells, onward, self.duals = master.split_rows(y)
        self.prices = Prices(np.pad(-cells, ((1, 0), (0, 0))), master.hubs, onward)
        self.value = float(master.program.cost @ x)

    def price(self, below: float, barred: Bools | None = None) -> Legs:
        """Legs with a reduced cost `below`, that do no work in the `barred` cells."""
        prices = self.prices
        if barred is not None:
            prices = replace(prices, work=np.where(barred, np.inf, prices.work))
        return self.pricer.improving_legs(prices, below, self.tally.size + 200)

    def add(self, legs: Legs, flow: Floats | None = None) -> int:
        """Returns how many of the legs are new, or cheaper than their twins."""
        old, blank = self.legs, np.zeros(len(legs))
        self.legs, index = (old + legs).merged()
        self.flow = np.bincount(index, np.concatenate([self.flow, blank if flow is None else flow]))
        self.kept = np.bincount(index, np.concatenate([self.kept, blank])) > 0
        return len(self.legs) - int(np.count_nonzero(self.legs.cost[index[: len(old)]] == old.cost))

    def add_cuts(self, by: float) -> int:
        cuts = violated_cuts(self.batteries, self.tally[:, : self.u.shape[1]], self.u, by)
        self.rows += cuts
        self.duals = np.concatenate([self.duals, np.zeros(len(cuts))])
        return len(cuts)

    def raise_penalty(self, where: Bools | bool = True) -> int:
        """Where an area is left uncovered for less than gamma. Returns in how many cells."""
        gamma = self.graph.arrays.gamma
        left = self.tally[:, self.u.shape[1] :] > (1e-7 if self.exact else 0.01)
        cheap = left & (self.penalty < gamma) & where
        if cheap.any():
            raised = np.where(cheap, 2 * self.penalty, self.penalty[cheap].max() / 2)
            self.penalty = np.maximum(self.penalty, raised.clip(max=gamma) * where)
        return int(cheap.sum())

    def prune(self) -> None:
        """Drop slack cuts, and the dearest unused legs if there are many."""
        r = self.tally[:, : self.u.shape[1]].ravel()
        slack = self.rows.on_r @ r + self.rows.on_u @ self.u.ravel() - self.rows.floor
        tight = (self.duals > 0) | (slack < 0.02) | (np.arange(len(slack)) < self.u.size)
        if not self.exact or len(slack) > 3 * self.u.size + 50:
            self.rows, self.duals = self.rows[tight], self.duals[tight]
        most = 2 * (self.tally.size + len(self.prices.hubs)) + 500
        if len(self.legs) > most:
            reduced = self.prices.reduced_costs(self.legs)
            self.keep(
                self.kept | (self.flow > 1e-6) | (reduced <= np.partition(reduced, most)[most])
            )

    def keep(self, which: Bools) -> None:
        self.legs, self.flow, self.kept = self.legs[which], self.flow[which], self.kept[which]

    def certificate(self) -> Certificate:
        """The bound from the present duals."""
        duals = trimmed_duals(self.batteries, self.rows, self.duals, self.u)
        rewards = trimmed_rewards(self.graph.arrays, self.prices, self.legs)
        return certify(self.pricer, self.batteries, self.rows, duals, rewards)

    def _approach(self, master: Master, steps: int) -> tuple[Floats, Floats]:
        # A new hub's dual starts from the cost to go that the last sweep found.
        slot, state = np.divmod(master.hubs.clip(0), self.graph.n_states)
        guess = self.pricer.to_go[slot, state] - self.graph.cost[state] * (slot > 0)
        at, known = look_up(self.prices.hubs, master.hubs)
        onward = np.where(known, self.prices.onward[at], np.where(np.isfinite(guess), guess, 0.0))
        x = np.concatenate([self.flow, self.tally.ravel(), self.u.ravel()])
        y = np.concatenate([-self.prices.work[1:].ravel(), onward, self.duals])
        start = pdhg.Point(x, y, self.weight)
        point = pdhg.improve(master.program, start, steps, self.progress.keep_time)
        self.weight = point.weight
        return point.x, point.y
