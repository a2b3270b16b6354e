"""Where the generator puts sites and areas.

Area number i belongs to site i mod sites, so that every site gets an area before any gets two.
Every area can be reached from a site by links of 900 m.
"""

from collections.abc import Callable
from math import ceil, cos, pi, sin, sqrt
from random import Random

Point = tuple[float, float]
Layout = Callable[[int, int, Random], tuple[list[Point], list[Point]]]

_VILLAGE_SITES = 4


def grid(sites: int, areas: int, random: Random) -> tuple[list[Point], list[Point]]:
    """Sites about 1.1 km apart, each with its areas up to 800 m away."""
    ground = [_jittered(cell, 200, random) for cell in _cells(sites, 1100)]
    return ground, _around(ground, areas, 800, random)


def clustered(sites: int, areas: int, random: Random) -> tuple[list[Point], list[Point]]:
    """Villages of four sites, too far apart to fly between, where areas have a choice of site."""
    centres = [_jittered(cell, 250, random) for cell in _cells(ceil(sites / _VILLAGE_SITES), 3400)]
    corners = _cells(_VILLAGE_SITES, 500)
    village = [(x + dx, y + dy) for x, y in centres for dx, dy in corners]
    ground = [_jittered(point, 100, random) for point in village[:sites]]
    return ground, _around(ground, areas, 550, random)


def corridor(sites: int, areas: int, random: Random) -> tuple[list[Point], list[Point]]:
    """A winding road with a site every 2.4 km. Some areas are two flights from the ground."""
    phase = random.uniform(0, 2 * pi)

    def road(x_m: float) -> Point:
        return x_m, 500 * sin(phase + x_m / 2000)

    ground = [road(2400.0 * site) for site in range(sites)]
    air = []
    for area in range(areas):
        rank, site = divmod(area, sites)
        side = 1 if rank % 2 else -1
        along_m = random.uniform(800, 1050) if rank % 4 >= 2 else random.uniform(350, 550)
        air.append(_jittered(road(ground[site][0] + side * along_m), 50, random))
    return ground, air


LAYOUTS: dict[str, Layout] = {"grid": grid, "clustered": clustered, "corridor": corridor}


def _cells(count: int, spacing_m: float) -> list[Point]:
    columns = ceil(sqrt(count))
    return [(spacing_m * (i % columns), spacing_m * (i // columns)) for i in range(count)]


def _jittered(point: Point, most_m: float, random: Random) -> Point:
    return point[0] + random.uniform(-most_m, most_m), point[1] + random.uniform(-most_m, most_m)


def _around(ground: list[Point], areas: int, most_m: float, random: Random) -> list[Point]:
    """Every other site has an area right above it, and the rest have one close by."""
    air = []
    for area in range(areas):
        rank, site = divmod(area, len(ground))
        away_m = random.uniform(250, most_m) if rank else random.uniform(200, 340) * (site % 2)
        angle = random.uniform(0, 2 * pi)
        air.append((ground[site][0] + away_m * cos(angle), ground[site][1] + away_m * sin(angle)))
    return air
