"""One site with its areas and UAVs, as a problem of its own."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from emucbench.toolkit import FREE_START, Arrays, Ints
from emucbench_milp.windows import can_land


@dataclass(frozen=True, eq=False)
class Cluster:
    arrays: Arrays
    uavs: Ints
    """The instance's number for each of the cluster's UAVs."""
    places: Ints


def clusters_of(arrays: Arrays, site_of_place: Ints, site_of_uav: Ints) -> Iterator[Cluster]:
    """The clusters that have UAVs. A UAV that could land only outside its cluster is in none."""
    origin, target = site_of_place[arrays.link_from], site_of_place[arrays.link_to]
    site_of_link = np.where(origin == target, origin, -1)
    groups = (
        _by_site(sites, arrays.n_sites) for sites in (site_of_place, site_of_link, site_of_uav)
    )
    for places, links, uavs in zip(*groups, strict=True):
        uavs = uavs[can_land(_part(arrays, places, links, uavs))]
        if len(uavs):
            yield Cluster(_part(arrays, places, links, uavs), uavs, places)


def _by_site(sites: Ints, n_sites: int) -> list[Ints]:
    order = np.argsort(sites, kind="stable")
    return np.split(order, sites[order].searchsorted(np.arange(n_sites)))[1:]


def _part(arrays: Arrays, places: Ints, links: Ints, uavs: Ints) -> Arrays:
    site, start = places[:1], arrays.uav_start[uavs]
    return replace(
        arrays,
        sites=(arrays.sites[site[0]],),
        areas=tuple(arrays.areas[area] for area in places[1:] - arrays.n_sites),
        uavs=tuple(arrays.uavs[uav] for uav in uavs),
        harvest_wh=arrays.harvest_wh[site],
        site_min_wh=arrays.site_min_wh[site],
        site_max_wh=arrays.site_max_wh[site],
        site_initial_wh=arrays.site_initial_wh[site],
        link_from=places.searchsorted(arrays.link_from[links]),
        link_to=places.searchsorted(arrays.link_to[links]),
        move_wh=arrays.move_wh[links],
        uav_initial_wh=arrays.uav_initial_wh[uavs],
        uav_start=np.where(start == FREE_START, FREE_START, places.searchsorted(start)),
        cycles_initial=arrays.cycles_initial[uavs],
        cycles_max=arrays.cycles_max[uavs],
    )
