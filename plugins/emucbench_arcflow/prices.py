"""The master problem's duals, as the charges that a leg meets."""

from dataclasses import dataclass

import numpy as np

from emucbench.toolkit import Floats, Ints
from emucbench_arcflow.legs import END, Legs
from emucbench_arcflow.packing import Packings
from emucbench_arcflow.ragged import look_up


@dataclass(frozen=True, eq=False)
class Prices:
    work: Floats
    """(slot 0..T, place): for a recharge at a site, or a cover of an area."""
    hubs: Ints
    """Sorted. The sources, which are negative, come first."""
    onward: Floats
    """For each hub: what the rest of a UAV's day is deemed to cost from there."""
    packings: Packings
    tolls: Floats
    """For each packing cut, and never negative: the charge for one unit of its use."""

    def reduced_costs(self, legs: Legs) -> Floats:
        """Infinite for a leg with an end that is not among the hubs."""
        tail, has_tail = look_up(self.hubs, legs.tail)
        head, has_head = look_up(self.hubs, legs.head)
        cost = legs.cost + legs.work @ self.work.ravel() - self.onward[tail]
        if len(self.tolls):
            cost += self.packings.use(legs) @ self.tolls
        known = has_tail & (has_head | (legs.head == END))
        return np.where(known, cost + self.onward[head] * has_head, np.inf)

    def hubs_in(self, slot: int, n_states: int) -> tuple[Ints, Floats]:
        """The states that are hubs at the end of a slot, in order, and their onward costs."""
        first, after = self.hubs.searchsorted([slot * n_states, (slot + 1) * n_states])
        return self.hubs[first:after] - slot * n_states, self.onward[first:after]
