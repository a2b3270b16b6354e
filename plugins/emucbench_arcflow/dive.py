"""From the relaxation to a nearly whole flow, by deciding who covers what, a few at a time.

A *duty* is the set of cells that a leg covers. Fixing one bars every leg that overlaps it with
another duty, and leaves the relaxation to choose the UAV, the sites and the recharge.
"""

from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from emucbench.toolkit import Bools, Floats, Ints
from emucbench_arcflow.legs import Legs, digests
from emucbench_arcflow.relaxation import Relaxation

_WHOLE = 0.03
_SHARE = 0.03
"""Of the fractional duties, how many are fixed in one step when there is time."""
_PATIENCE = 3
"""Steps after which a fixed duty that the relaxation still shuns is given up."""
_STEPS = 200


@dataclass(frozen=True, eq=False)
class _Duties:
    digest: Ints
    cells: Any
    flow: Floats
    of_leg: Ints

    @classmethod
    def of(cls, lp: Relaxation) -> "_Duties":
        covers = lp.legs.covers(lp.graph.arrays)
        digest, first, of_leg = np.unique(digests(covers), return_index=True, return_inverse=True)
        return cls(digest, covers[first], np.bincount(of_leg, lp.flow), of_leg)


def dive(
    root: Relaxation, rng: np.random.Generator, haste: float, seconds: float, cutoff: float
) -> tuple[Legs, Bools] | None:
    """The legs at the bottom, and which of them are worth handing to a MILP.

    `haste` favours early duties. The dive aims to end in `seconds`, and gives up above `cutoff`.
    """
    state = _Dive(copy(root))
    lp, clock = state.lp, root.progress
    end, most = clock.time_left - seconds, 0
    step_s = root.round_s
    while True:
        began = clock.time_left
        duties = _Duties.of(lp)
        undecided = (duties.cells @ (state.owner != 0) == 0) & (duties.digest != 0)
        open_ = np.flatnonzero(undecided & (duties.flow > _WHOLE) & (duties.flow < 1 - _WHOLE))
        shunned = state.shunned(duties)
        if not (len(open_) or len(shunned)) or began < end - seconds / 4:
            break
        most = max(most, len(open_))
        share = max(_SHARE, min(1.5 * step_s / max(began - end, 1e-9), 0.5))
        count = max(1, int(share * max(len(open_), most / 3)))
        lateness = duties.cells.indices[duties.cells.indptr[open_]] / state.owner.size
        score = duties.flow[open_] + rng.uniform(0, 0.05, len(open_)) - haste * lateness
        state.give_up(shunned)
        state.fix(duties, open_[np.argsort(-score)[:count]])
        state.resolve()
        if lp.exact and not len(state.shunned(_Duties.of(lp))) and lp.value > cutoff:
            return None
        step_s = began - clock.time_left
    near = lp.prices.reduced_costs(lp.legs) < 0.2 * lp.scale
    flown = (duties.flow > _WHOLE / 3)[duties.of_leg] & (duties.digest != 0)[duties.of_leg]
    spare = (duties.digest == 0)[duties.of_leg] & near
    return lp.legs, flown | spare | lp.kept | (lp.flow > _WHOLE / 30)


class _Dive:
    def __init__(self, lp: Relaxation) -> None:
        self.lp, self.step = lp, 0
        gamma = lp.graph.arrays.gamma
        lp.penalty = np.minimum(np.maximum(lp.penalty, 6 * lp.scale), gamma)
        self.owner = np.zeros(lp.prices.work.size, dtype=np.int64)
        """For each cell, the digest of the fixed duty that covers it, or 0."""
        self.fixed_in = np.zeros(len(self.owner), dtype=np.int64)
        self.banned = np.zeros(0, dtype=np.int64)

    def shunned(self, duties: _Duties) -> Ints:
        """The digests of fixed duties that the relaxation would rather leave uncovered."""
        settled = self.step - self.fixed_in >= (1 if self.lp.exact else _PATIENCE)
        left = np.pad(self.lp.tally, ((1, 0), (0, 0))).ravel() > (_WHOLE if self.lp.exact else 0.2)
        return np.unique(self.owner[(self.owner != 0) & settled & left])

    def give_up(self, digests: Ints) -> None:
        freed = np.isin(self.owner, digests)
        self.owner[freed] = 0
        self.banned = np.concatenate([self.banned, digests])
        gamma = self.lp.graph.arrays.gamma
        self.lp.penalty = np.where(
            self._areas(freed), self.lp.penalty.clip(max=gamma), self.lp.penalty
        )

    def fix(self, duties: _Duties, chosen: Ints) -> None:
        """In order, skipping any that overlaps an earlier one."""
        lp, cells = self.lp, duties.cells
        new = np.zeros(len(self.owner), dtype=bool)
        for duty in chosen.tolist():
            covered = cells.indices[cells.indptr[duty] : cells.indptr[duty + 1]]
            if not self.owner[covered].any():
                self.owner[covered], new[covered] = duties.digest[duty], True
        self.fixed_in[new] = self.step
        # The duty is held by a price, not a bound, so that the program stays feasible.
        held = 2 * np.abs(self._areas(lp.prices.work)) + 6 * lp.scale
        lp.penalty = np.where(self._areas(new), held, lp.penalty)
        lp.keep(self._allowed(lp.legs) | lp.kept)

    def resolve(self) -> None:
        lp = self.lp
        self.step += 1
        lp.weight = max(lp.weight, lp.scale / 4)
        lp.solve(_STEPS)
        barred = (self.owner != 0).reshape(lp.prices.work.shape)
        legs = lp.price(-1e-3 * lp.scale, barred)
        changes = lp.add(legs[self._allowed(legs)]) + lp.add_cuts(0.05)
        changes += lp.raise_penalty(~self._areas(barred))
        if changes or not lp.exact:
            lp.solve(_STEPS)
        lp.prune()

    def _allowed(self, legs: Legs) -> Bools:
        covers = legs.covers(self.lp.graph.arrays)
        digest = digests(covers)
        leg = np.repeat(np.arange(len(legs)), np.diff(covers.indptr))
        owner = self.owner[covers.indices]
        allowed = ~np.isin(digest, self.banned)
        allowed[leg[(owner != 0) & (owner != digest[leg])]] = False
        return allowed

    def _areas(self, by_cell: Any) -> Any:
        """The (slot - 1, area) part of values for every cell."""
        return by_cell.reshape(self.lp.prices.work.shape)[1:, self.lp.graph.arrays.n_sites :]
