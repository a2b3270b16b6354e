"""A UAV's energies as whole steps below a full battery."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from emucbench.toolkit import TOLERANCE_WH, Arrays, Ints
from emucbench_arcflow.wear import Wear

_FLOAT_NOISE = 1e-15


@dataclass(frozen=True, eq=False)
class Grid:
    """Energies in steps of `step_wh`. A UAV's `lack` is how far it is below `uav_max_wh`."""

    step_wh: float
    wear: Wear
    most_lack: int
    move: Ints
    cover: int
    recharge: int
    initial_lack: Ints
    refill_lack: Ints
    """For each stage of wear, the least lack that a recharge can leave."""


def make_grid(arrays: Arrays, step_wh: float, wear: Wear, *, optimistic: bool) -> Grid:
    """Round every energy in the UAV's favour, which relaxes the problem, or against it."""
    # 0.3 / 0.1 is not 3 in floating point, yet it must round to 3 in both directions.
    noise_wh = _FLOAT_NOISE * arrays.uav_max_wh
    beyond_wh = 2 * (arrays.uav_max_wh + step_wh)

    def steps(energy_wh: ArrayLike, *, down: bool) -> Ints:
        energy = np.minimum(energy_wh, beyond_wh)
        whole = np.floor((energy + noise_wh) / step_wh)
        if not down:
            whole = np.ceil((energy - noise_wh) / step_wh)
        return np.asarray(whole.clip(0), dtype=np.int64)

    slack_wh = TOLERANCE_WH + 2 * (arrays.n_slots + 1) * noise_wh if optimistic else 0.0
    most_lack = int(steps(arrays.uav_max_wh - arrays.uav_min_wh + slack_wh, down=True))

    def lack(energy_wh: ArrayLike) -> Ints:
        below_wh = np.subtract(arrays.uav_max_wh, energy_wh)
        return np.minimum(steps(below_wh, down=optimistic), most_lack)

    return Grid(
        step_wh=step_wh,
        wear=wear,
        most_lack=most_lack,
        move=steps(arrays.move_wh, down=optimistic),
        cover=int(steps(arrays.cover_wh, down=optimistic)),
        recharge=int(steps(arrays.recharge_wh, down=not optimistic)),
        initial_lack=lack(arrays.uav_initial_wh),
        refill_lack=lack(wear.refill_wh),
    )
