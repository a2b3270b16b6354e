"""The temporal decomposition: a window is a short problem that starts where the last one ended."""

from dataclasses import replace

import numpy as np

from emucbench.toolkit import TOLERANCE_WH, Arrays, Bools, Ints, routes_home
from emucbench_milp.levels import Levels


def count_windows(n_slots: int, window: int, lookahead: int) -> int:
    """The first window that sees the last slot decides all that it sees."""
    return max(1, -((lookahead - n_slots) // window))


def first_slots(arrays: Arrays, count: int) -> Arrays:
    harvest_wh = arrays.harvest_wh[:, :count]
    return replace(arrays, n_slots=harvest_wh.shape[1], harvest_wh=harvest_wh)


def after(arrays: Arrays, levels: Levels, places: Ints) -> Arrays:
    """Equations 11 to 13: the slots that remain once these levels and places are reached."""
    played = levels.covered.shape[1]
    return replace(
        arrays,
        n_slots=arrays.n_slots - played,
        harvest_wh=arrays.harvest_wh[:, played:],
        uav_start=places,
        uav_initial_wh=np.maximum(levels.uav_wh[:, -1], arrays.uav_min_wh),
        site_initial_wh=np.maximum(levels.site_wh[:, -1], arrays.site_min_wh),
        cycles_initial=levels.cycles[:, -1] if arrays.ageing else arrays.cycles_initial,
    )


def can_land(arrays: Arrays) -> Bools:
    """For each UAV, whether it starts with the energy to reach a site."""
    home_wh = routes_home(arrays).energy_wh[np.maximum(arrays.uav_start, 0)]
    return home_wh <= arrays.uav_initial_wh - arrays.uav_min_wh + TOLERANCE_WH
