"""An instance as integer-indexed NumPy arrays."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]

FREE_START = -1
NEVER_WORN = 2**30


@dataclass(frozen=True, eq=False)
class Arrays:
    """Read-only arrays for hot loops. Places are numbered sites first, then areas.

    Without ageing, `capacity_wh` has the one entry `uav_max_wh` and no UAV reaches `cycles_max`,
    so code written for ageing needs no second path.
    """

    sites: tuple[str, ...]
    areas: tuple[str, ...]
    uavs: tuple[str, ...]
    n_slots: int
    harvest_wh: Floats
    """(site, slot - 1): what all of a site's panels yield."""
    site_min_wh: Floats
    site_max_wh: Floats
    site_initial_wh: Floats
    link_from: Ints
    """Links are sorted by origin, then destination."""
    link_to: Ints
    move_wh: Floats
    cover_wh: float
    recharge_wh: float
    uav_min_wh: float
    uav_max_wh: float
    uav_initial_wh: Floats
    uav_start: Ints
    """A place, or -1 where the solver chooses."""
    ageing: bool
    cycles_initial: Ints
    cycles_max: Ints
    capacity_wh: Floats
    alpha: float
    gamma: float

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                value.flags.writeable = False

    @property
    def places(self) -> tuple[str, ...]:
        return self.sites + self.areas

    @property
    def n_sites(self) -> int:
        return len(self.sites)

    @property
    def n_areas(self) -> int:
        return len(self.areas)

    @property
    def n_places(self) -> int:
        return len(self.sites) + len(self.areas)

    @property
    def n_uavs(self) -> int:
        return len(self.uavs)

    def capacity(self, cycles: Ints | int) -> Floats:
        """What a UAV can hold after so many recharges. Past the table, its last entry holds."""
        return np.asarray(self.capacity_wh.take(cycles, mode="clip"))

    @classmethod
    def of(cls, data: xr.Dataset) -> Self:
        """Index a dataset whose variables and labels are known to be in order."""
        raw = {name: variable.values for name, variable in data.variables.items()}
        sites, areas, uavs = (tuple(raw[name].tolist()) for name in ("site", "area", "uav"))
        index = {label: i for i, label in enumerate(sites + areas)} | {"*": FREE_START}
        origin, target, start = (
            np.array([index[label] for label in raw[name].tolist()], dtype=np.int64)
            for name in ("link_from", "link_to", "uav_start")
        )
        order = np.argsort(origin * len(index) + target)
        return cls(
            sites=sites,
            areas=areas,
            uavs=uavs,
            n_slots=len(raw["slot"]),
            harvest_wh=raw["panels"][:, None] * raw["solar_wh"],
            site_min_wh=raw["batteries"] * raw["battery_min_wh"],
            site_max_wh=raw["batteries"] * raw["battery_max_wh"],
            site_initial_wh=raw["site_initial_wh"],
            link_from=origin[order],
            link_to=target[order],
            move_wh=raw["move_wh"][order],
            cover_wh=float(raw["cover_wh"]),
            recharge_wh=float(raw["recharge_wh"]),
            uav_min_wh=float(raw["uav_min_wh"]),
            uav_max_wh=float(raw["uav_max_wh"]),
            uav_initial_wh=raw["uav_initial_wh"],
            uav_start=start,
            ageing="capacity_wh" in raw,
            cycles_initial=raw.get("cycles_initial", np.zeros(len(uavs), dtype=np.int64)),
            cycles_max=raw.get("cycles_max", np.full(len(uavs), NEVER_WORN)),
            capacity_wh=raw.get("capacity_wh", np.array([float(raw["uav_max_wh"])])),
            alpha=float(raw["alpha"]),
            gamma=float(raw["gamma"]),
        )
