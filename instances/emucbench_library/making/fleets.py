"""Fleets whose UAVs differ from each other, or wear out."""

from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import ArrayLike

from emucbench import Instance


@dataclass(frozen=True)
class EndOfLife:
    """The paper's ageing case: every UAV has two of its 230 cycles left."""

    capacity_wh: float

    def apply(self, instance: Instance) -> Instance:
        return _aged(instance, np.full(instance.arrays.n_uavs, 228), 230, [self.capacity_wh])


@dataclass(frozen=True)
class Fading:
    """Capacity falls evenly from full, and each UAV starts at a random count of cycles."""

    cycles_max: int
    fade_wh: float
    """Lost with each cycle."""
    cycles_initial: tuple[int, ...]
    """The counts to draw from."""
    seed: int

    def apply(self, instance: Instance) -> Instance:
        random = Random(self.seed)
        choices = self.cycles_initial
        cycles = [choices[int(random.random() * len(choices))] for _ in instance.arrays.uavs]
        capacity_wh = instance.arrays.uav_max_wh - self.fade_wh * np.arange(self.cycles_max + 1)
        return _aged(instance, cycles, self.cycles_max, capacity_wh)


@dataclass(frozen=True)
class MidShift:
    """Work is under way: one UAV is over each area, the rest at random sites, all part charged."""

    seed: int

    def apply(self, instance: Instance) -> Instance:
        random, arrays = Random(self.seed), instance.arrays
        starts, charges_wh = [], []
        for uav in range(arrays.n_uavs):
            airborne = uav < arrays.n_areas
            site = arrays.sites[int(random.random() * arrays.n_sites)]
            starts.append(arrays.areas[uav] if airborne else site)
            charges_wh.append(10 * round(random.uniform(50 if airborne else 10, 100)))
        return instance.replace(uav_start=starts, uav_initial_wh=charges_wh)


def _aged(instance: Instance, cycles: ArrayLike, most: int, capacity_wh: ArrayLike) -> Instance:
    """Every UAV starts as full as its wear allows."""
    counts, table = np.asarray(cycles), np.asarray(capacity_wh, dtype=float)
    data = instance.dataset.assign(
        cycles_initial=("uav", counts),
        cycles_max=("uav", np.full(len(counts), most)),
        capacity_wh=("cycle", table),
        uav_initial_wh=("uav", table.take(counts, mode="clip")),
    )
    return Instance(data.assign_coords(cycle=np.arange(len(table))))
