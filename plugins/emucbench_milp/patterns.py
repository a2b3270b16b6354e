"""Every plan that is worth a UAV's while in a short window.

UAVs meet only in equations 3 and 4, that is where and when they cover or recharge. Call that a
plan's service. Of all the plans that give one service from one initial state, only the one that
stores the most energy can be needed in an optimum: that is a pattern.
"""

from dataclasses import dataclass

import numpy as np

from emucbench import Action
from emucbench.toolkit import FREE_START, Arrays, Bools, Floats, Ints, routes_home
from emucbench_milp.arcs import Arcs

MAX_PLANS = 500_000
"""Plans multiply with every slot. Past this many, the per-UAV model is the better choice."""
_ROUNDING_WH = 1e-9


@dataclass(frozen=True, eq=False)
class Patterns:
    """UAVs of one kind have the same start, charge and wear, and so the same patterns."""

    kind_of_uav: Ints
    kind: Ints
    """Ascending."""
    used: Ints
    """(pattern, slot - 1): its arcs."""
    stored_wh: Floats
    """The UAV's energy, summed over the slots."""


@dataclass(frozen=True, eq=False)
class _Plans:
    """Plans up to some slot. Those with one `service` are of one kind, and have equal cycles."""

    uav: Ints
    """The first UAV of the kind."""
    service: Ints
    place: Ints
    energy_wh: Floats
    stored_wh: Floats
    cycles: Ints
    used: Ints

    def __getitem__(self, kept: Ints | Bools) -> "_Plans":
        return _Plans(*(values[kept] for values in vars(self).values()))


def services(arcs: Arcs) -> Ints:
    """For each arc, the place where it covers or recharges, or -1."""
    return np.where(np.isin(arcs.action, [Action.REC, Action.COV]), arcs.head, -1)


def patterns_of(arrays: Arrays, arcs: Arcs, *, way_home: bool) -> Patterns | None:
    """None if there are too many to list."""
    states = [arrays.uav_start, arrays.uav_initial_wh, arrays.cycles_initial, arrays.cycles_max]
    _, firsts, kind_of_uav = np.unique(states, axis=1, return_index=True, return_inverse=True)
    first_arc = arcs.tail.searchsorted(np.arange(arrays.n_places + 1))
    plans = _starts(arrays, firsts)
    for _ in range(arrays.n_slots):
        if np.diff(first_arc)[plans.place].sum() > MAX_PLANS:
            return None
        plans = _undominated(_extended(plans, arrays, arcs, first_arc))
    if way_home:
        home_wh = routes_home(arrays).energy_wh[plans.place]
        plans = plans[plans.energy_wh - home_wh >= arrays.uav_min_wh - _ROUNDING_WH]
    plans = plans[np.lexsort((-plans.energy_wh, -plans.stored_wh, plans.service))]
    plans = plans[np.unique(plans.service, return_index=True)[1]]
    return Patterns(kind_of_uav, kind_of_uav[plans.uav], plans.used, plans.stored_wh)


def _starts(arrays: Arrays, firsts: Ints) -> _Plans:
    """Equations 11 and 12."""
    start = arrays.uav_start[firsts, None]
    kind, place = np.nonzero((start == FREE_START) | (start == np.arange(arrays.n_places)))
    uav, no_arcs = firsts[kind], np.zeros((len(kind), 0), dtype=np.int32)
    energy_wh, cycles = arrays.uav_initial_wh[uav], arrays.cycles_initial[uav]
    return _Plans(uav, kind, place, energy_wh, np.zeros(len(kind)), cycles, no_arcs)


def _extended(plans: _Plans, arrays: Arrays, arcs: Arcs, first_arc: Ints) -> _Plans:
    """Equations 2, 6, 7 and 18 to 22: each plan followed by each arc that it may take."""
    choices = np.diff(first_arc)[plans.place]
    before = plans[np.repeat(np.arange(len(choices)), choices)]
    arc = np.arange(choices.sum()) + np.repeat(
        first_arc[plans.place + 1] - choices.cumsum(), choices
    )
    recharging = arcs.action[arc] == Action.REC.value
    cycles = before.cycles + (recharging & arrays.ageing)
    energy_wh = np.minimum(before.energy_wh + arcs.gain_wh[arc], arrays.capacity(cycles))
    served = before.service * (arrays.n_places + 1) + services(arcs)[arc]
    after = _Plans(
        before.uav,
        np.unique(served, return_inverse=True)[1],
        arcs.head[arc],
        energy_wh,
        before.stored_wh + energy_wh,
        cycles,
        np.column_stack([before.used, arc.astype(np.int32)]),
    )
    allowed = energy_wh >= arrays.uav_min_wh - _ROUNDING_WH
    allowed &= (before.cycles < arrays.cycles_max[before.uav]) | (arcs.action[arc] == Action.STAY)
    # Staying is at least as good as a recharge that gains nothing.
    return after[allowed & ~(recharging & (energy_wh <= before.energy_wh))]


def _undominated(plans: _Plans) -> _Plans:
    """Drop a plan if another with its service and place both holds and has stored no less."""
    plans = plans[np.lexsort((-plans.stored_wh, -plans.energy_wh, plans.place, plans.service))]
    new_group = np.diff(plans.service, prepend=-1) | np.diff(plans.place, prepend=-1)
    rank = np.unique(plans.stored_wh, return_inverse=True)[1]
    # Each group ranks above all before it, so that one running maximum serves them all.
    merit = np.cumsum(new_group != 0) * len(rank) + rank
    return plans[np.diff(np.maximum.accumulate(merit), prepend=-1) > 0]
