"""The arcs of the paper's multi-period graph between one slot and the next (figure 6)."""

from dataclasses import dataclass

import numpy as np

from emucbench import Action
from emucbench.toolkit import Arrays, Floats, Ints


@dataclass(frozen=True, eq=False)
class Arcs:
    """Every allowed action, sorted by tail, head and action."""

    tail: Ints
    head: Ints
    action: Ints
    gain_wh: Floats
    n_places: int

    def of(self, action: Action) -> Ints:
        """The arcs of one action. Those of STAY, REC and COV come in the order of their places."""
        return np.flatnonzero(self.action == action.value)

    def used_by(self, actions: Ints, places: Ints) -> Ints:
        """(uav, slot - 1): the arcs that a feasible schedule follows."""
        keys = _key(self.tail, self.head, self.action, self.n_places)
        return keys.searchsorted(_key(places[:, :-1], places[:, 1:], actions[:, 1:], self.n_places))

    def grids(self, used: Ints) -> tuple[Ints, Ints]:
        """The actions and places, from slot 0 on, of UAVs that follow these arcs."""
        actions = np.column_stack([np.full(len(used), Action.START.value), self.action[used]])
        return actions, np.column_stack([self.tail[used[:, 0]], self.head[used]])


def arcs_of(arrays: Arrays) -> Arcs:
    sites, areas = np.arange(arrays.n_sites), np.arange(arrays.n_sites, arrays.n_places)
    counts = [len(sites), len(sites), len(areas), len(arrays.move_wh)]
    tail = np.concatenate([sites, sites, areas, arrays.link_from])
    head = np.concatenate([sites, sites, areas, arrays.link_to])
    action = np.repeat([Action.STAY, Action.REC, Action.COV, Action.MOV], counts)
    in_place_wh = np.repeat([0.0, arrays.recharge_wh, -arrays.cover_wh], counts[:3])
    gain_wh = np.concatenate([in_place_wh, -arrays.move_wh])
    order = np.argsort(_key(tail, head, action, arrays.n_places))
    return Arcs(tail[order], head[order], action[order], gain_wh[order], arrays.n_places)


def _key(tail: Ints, head: Ints, action: Ints, n_places: int) -> Ints:
    return (tail.astype(np.int64) * n_places + head) * len(Action) + action
