"""Hourly solar data from a user's file: PVWatts, PVGIS, TMY3, EPW or a plain table."""

from collections.abc import Callable
from typing import Literal

from emucbench.problem.files import StrPath
from emucbench.problem.limits import MAX_IMPORT_BYTES
from emucbench.problem.tables import read_table
from emucbench.scenarios.solar_files import plain, pvgis, pvwatts, weather
from emucbench.scenarios.solar_files.series import SolarSeries
from emucbench.scenarios.solar_files.sheet import Settings, Sheet

__all__ = ["SolarSeries", "read_solar"]

_READERS: dict[tuple[str, ...], Callable[[Sheet], SolarSeries]] = {
    **dict.fromkeys(plain.LAYOUTS, plain.read),
    pvwatts.LAYOUT: pvwatts.read,
    weather.TMY3_LAYOUT: weather.read_tmy3,
    weather.EPW_LAYOUT: weather.read_epw,
    **dict.fromkeys(pvgis.LAYOUTS, pvgis.read),
}
_EXPECTED = (
    "the columns of an hourly CSV export of PVWatts or PVGIS, of a TMY3 or EPW weather file, "
    "or of a plain table (solar_wh, and time, hour or slot)"
)


def read_solar(
    path: StrPath,
    *,
    panel_kw: float = 1.0,
    system_kw: float | None = None,
    utc_offset: float | None = None,
    stamps: Literal["start", "end"] | None = None,
    tilt: float | None = None,
    azimuth: float | None = None,
) -> SolarSeries:
    """What a panel of `panel_kw` yields in each hour. The file's layout is told from its content.

    `system_kw` is the size of the system that the file describes, if it does not say. Hours are
    given in the zone `utc_offset` hours east of UTC. `stamps` says which end of its hour a plain
    table's time marks. `tilt` and `azimuth`, in degrees, turn the panel under a weather file's
    sky. A setting that does not apply to the file is refused.
    """
    settings = Settings(panel_kw, system_kw, utc_offset, stamps, tilt, azimuth)
    table = read_table(
        path, *_READERS, aliases=plain.ALIASES, expected=_EXPECTED, max_bytes=MAX_IMPORT_BYTES
    )
    read = next(read for layout, read in _READERS.items() if set(layout) <= set(table.header))
    if read is weather.read_epw:
        table = weather.widened(table)
    return read(Sheet(table, settings))
