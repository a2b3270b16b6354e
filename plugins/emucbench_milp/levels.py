"""What follows from the arcs of a plan: MIP starts and window boundaries need it."""

from dataclasses import dataclass
from math import inf

import numpy as np

from emucbench import Action
from emucbench.toolkit import TOLERANCE_WH, Arrays, Bools, Floats, Ints
from emucbench_milp.arcs import Arcs


@dataclass(frozen=True, eq=False)
class Levels:
    """Levels and cycles have a column for each slot from 0 on, `covered` from 1 on."""

    uav_wh: Floats
    site_wh: Floats
    cycles: Ints
    covered: Bools
    objective: float
    """Minus infinity if a battery runs too low, as it can within a back end's tolerances."""


def levels_of(arrays: Arrays, arcs: Arcs, used: Ints) -> Levels:
    """Play the arcs `used` (uav, slot - 1), which may stop short of the horizon."""
    recharging = arcs.action[used] == Action.REC.value
    cycles = np.column_stack([arrays.cycles_initial, recharging]).cumsum(axis=1)
    uavs, sites = [arrays.uav_initial_wh], [arrays.site_initial_wh]
    for t, arc in enumerate(used.T):
        uavs.append(np.minimum(uavs[-1] + arcs.gain_wh[arc], arrays.capacity(cycles[:, t + 1])))
        recharges = np.bincount(arcs.head[arc[recharging[:, t]]], minlength=arrays.n_sites)
        change_wh = arrays.harvest_wh[:, t] - arrays.recharge_wh * recharges
        sites.append(np.minimum(sites[-1] + change_wh, arrays.site_max_wh))
    uav_wh, site_wh = np.column_stack(uavs), np.column_stack(sites)

    covered = np.zeros((arrays.n_areas, used.shape[1]), dtype=bool)
    uav, slot = np.nonzero(arcs.action[used] == Action.COV.value)
    covered[arcs.head[used[uav, slot]] - arrays.n_sites, slot] = True
    stored_wh = site_wh[:, 1:].sum() + arrays.alpha * uav_wh[:, 1:].sum()
    objective = float(stored_wh - arrays.gamma * (~covered).sum())
    spare_wh = min((uav_wh - arrays.uav_min_wh).min(), (site_wh.T - arrays.site_min_wh).min())
    return Levels(
        uav_wh, site_wh, cycles, covered, objective if spare_wh >= -TOLERANCE_WH else -inf
    )
