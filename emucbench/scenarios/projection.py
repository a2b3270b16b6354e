"""Put latitudes and longitudes on a flat map."""

import numpy as np

from emucbench.problem.arrays import Floats

FLAT_WITHIN_M = 500_000.0
"""So far from the middle, lengths are still right to 0.2 %."""

_EQUATOR_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def flatten(latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
    """Metres east and north of the median place: a stereographic map of the WGS 84 ellipsoid."""
    lat, lon = np.radians(latitude), np.radians(longitude)
    up = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    radius_m = _EQUATOR_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    point_m = up * radius_m[:, None] * [1, 1, 1 - _ECCENTRICITY_SQUARED]
    # In space, unlike in degrees, the date line and the poles are places like any other.
    middle = int(((up - np.median(up, axis=0)) ** 2).sum(axis=1).round(15).argmin())
    east = np.array([-np.sin(lon[middle]), np.cos(lon[middle]), 0.0])
    north = np.cross(up[middle], east)
    scale = 2 / np.maximum(1 + up @ up[middle], 1e-6)
    offset_m = (point_m - point_m[middle]) * scale[:, None]
    return (offset_m @ east).round(3) + 0.0, (offset_m @ north).round(3) + 0.0
