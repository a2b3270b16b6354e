"""The instances of the conformance kit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from emucbench.problem import Instance

_USUAL: dict[str, Any] = {
    "panels": 1,
    "batteries": 1,
    "battery_min_wh": 720,
    "battery_max_wh": 2400,
    "site_initial_wh": 2400,
    "cover_wh": 200,
    "recharge_wh": 1000,
    "uav_min_wh": 100,
    "uav_max_wh": 1000,
    "uav_initial_wh": 1000,
    "uav_start": "*",
    "alpha": 1,
    "gamma": 1e5,
}
_DIMENSION = dict.fromkeys(("panels", "batteries", "site_initial_wh"), "site")
_DIMENSION |= dict.fromkeys(("uav_initial_wh", "uav_start", "cycles_initial", "cycles_max"), "uav")

_Links = Mapping[tuple[str, str], float]


@dataclass(frozen=True)
class Case:
    """An instance small enough for exhaustive search, and the optimum that the search finds."""

    instance: Instance
    optimum: float


def awkward_cases() -> list[Case]:
    """What a solver may decline (ageing, starts in the air) is kept to one case each."""
    site, area = 'Mill, "old"', "Río 1"
    scattered = _instance(
        "scattered",
        sites=["ruin", site],
        areas=["island", area, "007"],
        uavs=2,
        links=_both_ways({(site, area): 0, (site, "007"): 150}),
        solar_wh=[0, 300, 900, 300, 0],
        batteries=[0, 1],
        site_initial_wh=[0, 2400],
        uav_initial_wh=[1000, 500],
    )
    dark = _instance(
        "dark",
        sites=["S1"],
        areas=["A1", "A2"],
        uavs=2,
        links=_both_ways({("S1", "A1"): 33.3, ("S1", "A2"): 120.25}),
        solar_wh=[0] * 6,
        site_initial_wh=1500,
        cover_wh=187.5,
        recharge_wh=390,
        uav_initial_wh=[100, 612.4],
        uav_start="S1",
        alpha=0.01,
    )
    airborne = _instance(
        "airborne",
        sites=["S1"],
        areas=["A1", "A2"],
        uavs=2,
        links={("S1", "A1"): 100, ("A1", "A2"): 50, ("A2", "S1"): 100},
        solar_wh=[500] * 5,
        uav_initial_wh=[250, 900],
        uav_start="A1",
        alpha=100,
        gamma=1e6,
    )
    worn = _instance(
        "worn",
        sites=["S1"],
        areas=["A1"],
        uavs=3,
        links=_both_ways({("S1", "A1"): 50}),
        solar_wh=[400] * 5,
        uav_initial_wh=[400, 400, 200],
        cycles_initial=[5, 1, 0],
        cycles_max=[4, 2, 9],
        capacity_wh=[900, 650, 600],
    )
    bare = _instance("bare", ["S1"], [], uavs=1, links={}, solar_wh=[0], uav_initial_wh=100)
    return [
        Case(scattered, -783_500.0),
        Case(dark, -694_456.995),
        Case(airborne, -5_463_500.0),
        Case(worn, -183_100.0),
        Case(bare, 2_500.0),
    ]


def valley(sites: int, slots: int) -> Instance:
    """An ordinary instance: a row of sites, each with three areas and eight UAVs."""
    links = {
        (f"S{s}", f"A{a}"): 20 + 37 * abs(a - 3 * s - 1) + 3 * s
        for s in range(sites)
        for a in range(max(0, 3 * s - 1), min(3 * sites, 3 * s + 4))
    }
    return _instance(
        f"valley-{sites}x{slots}",
        sites=[f"S{s}" for s in range(sites)],
        areas=[f"A{a}" for a in range(3 * sites)],
        uavs=8 * sites,
        links=_both_ways(links),
        solar_wh=(800 * np.sin(np.linspace(-1, np.pi + 1, slots))).clip(0).round().tolist(),
        panels=6,
        batteries=12,
        site_initial_wh=12 * 2400,
    )


def _both_ways(links: _Links) -> _Links:
    return {**links, **{(target, origin): wh for (origin, target), wh in links.items()}}


def _instance(
    name: str,
    sites: Sequence[str],
    areas: Sequence[str],
    uavs: int,
    links: _Links,
    solar_wh: Sequence[float],
    **changes: Any,
) -> Instance:
    coords: dict[str, Any] = {"site": sites, "area": areas, "slot": range(1, len(solar_wh) + 1)}
    coords["uav"] = [f"U{d + 1}" for d in range(uavs)]
    variables: dict[str, Any] = {
        "solar_wh": (("site", "slot"), [solar_wh] * len(sites)),
        "link_from": ("link", [origin for origin, _ in links]),
        "link_to": ("link", [target for _, target in links]),
        "move_wh": ("link", list(links.values())),
    }
    for key, value in (_USUAL | changes).items():
        if dim := _DIMENSION.get(key):
            variables[key] = (dim, np.broadcast_to(value, len(coords[dim])))
        else:
            variables[key] = ("cycle" if np.ndim(value) else (), value)
    return Instance(xr.Dataset(variables, coords, {"format_version": 1, "name": name}))
