"""What no UAV can reach."""

import numpy as np

from emucbench.problem import Instance
from emucbench.problem.routes import routes_home, routes_out
from emucbench.problem.validation import TOLERANCE_WH


def unservable_areas(instance: Instance) -> dict[str, str]:
    """The areas that no UAV can fly to, cover for one slot and return from, each with the cause."""
    arrays = instance.arrays
    spare_wh = float(arrays.capacity(arrays.cycles_initial).max()) - arrays.uav_min_wh
    trip_wh = routes_out(arrays).energy_wh + arrays.cover_wh + routes_home(arrays).energy_wh
    return {
        area: "no chain of links joins it to a site"
        if np.isinf(need_wh)
        else f"the round trip takes {need_wh:g} Wh and a UAV can spend {spare_wh:g} Wh"
        for area, need_wh in zip(arrays.areas, trip_wh[arrays.n_sites :].tolist(), strict=True)
        if need_wh > spare_wh + TOLERANCE_WH
    }
