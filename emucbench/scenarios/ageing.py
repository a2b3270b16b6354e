"""A fleet near the end of its life, as in the paper's study of ageing."""

import numpy as np

from emucbench.problem import Instance


def with_ageing(
    instance: Instance, cycles_initial: int = 228, cycles_max: int = 230, capacity_wh: float = 986.0
) -> Instance:
    """Every UAV has had `cycles_initial` of its `cycles_max` recharges, and holds `capacity_wh`."""
    arrays = instance.arrays
    data = instance.dataset.assign(
        cycles_initial=("uav", np.full(arrays.n_uavs, cycles_initial)),
        cycles_max=("uav", np.full(arrays.n_uavs, cycles_max)),
        capacity_wh=("cycle", [capacity_wh]),
        uav_initial_wh=("uav", np.minimum(arrays.uav_initial_wh, capacity_wh)),
    )
    return Instance(data.assign_coords(cycle=[0]))
