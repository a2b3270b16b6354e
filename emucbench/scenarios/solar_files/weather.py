"""TMY3 and EPW weather files. Each row is of the hour that ends at its stamp."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from emucbench.errors import EmucbenchError
from emucbench.problem.arrays import Floats, Ints
from emucbench.problem.tables import Table
from emucbench.problem.text import keyword
from emucbench.scenarios.pv import panel_yield_wh
from emucbench.scenarios.solar_files.series import SolarSeries, midday_h
from emucbench.scenarios.solar_files.sheet import Sheet, shift_h
from emucbench.scenarios.solar_files.stamps import (
    Stamps,
    clock_minutes,
    from_columns,
    from_text,
)

RANGES = {
    "ghi": (0, 2000),
    "dni": (0, 2000),
    "dhi": (0, 2000),
    "temp_air": (-90, 70),
    "wind_speed": (0, 90),
}
"""They leave out the formats' codes for a missing value, such as 9999, 99.9 and -9900."""
_TMY3 = {
    "ghi": "ghi_w_m_2",
    "dni": "dni_w_m_2",
    "dhi": "dhi_w_m_2",
    "temp_air": "dry_bulb_c",
    "wind_speed": "wspd_m_s",
}
_EPW = {"ghi": 13, "dni": 14, "dhi": 15, "temp_air": 6, "wind_speed": 21}
TMY3_LAYOUT = ("date_mm_dd_yyyy", "time_hh_mm", *_TMY3.values())
EPW_LAYOUT = ("data_periods",)
_EPW_WIDTH = 40
_STATION = {"latitude": (-90, 90), "longitude": (-180, 180), "time zone": (-12, 14)}


def read_tmy3(sheet: Sheet) -> SolarSeries:
    stations = [row for row in sheet.table.above if len(row[1]) >= 6 and row[1][3].strip()]
    if not stations:
        cause = "the line above this header, with the station's place and time zone, is gone"
        raise sheet.table.error(sheet.table.titles[0], cause)
    number, cells = stations[-1]
    place = _station(sheet, number, [cells[4], cells[5], cells[3]])
    days = from_text(sheet, sheet.cells(TMY3_LAYOUT[0]), month_first=True)
    stamps = Stamps(
        days.dates, clock_minutes(sheet, sheet.table.column("time_hh_mm"), 24), days.zone_h
    )
    weather = {name: sheet.values(key, *RANGES[name]) for name, key in _TMY3.items()}
    return _series(sheet, "TMY3", weather, stamps.minutes(sheet, typical=True), *place)


def widened(table: Table) -> Table:
    """EPW names no columns, and the line that serves as its header is narrower than its rows."""
    blank = [""] * _EPW_WIDTH
    rows = ((number, cells + blank[len(cells) :]) for number, cells in table.rows)
    return replace(table, header=blank, rows=rows)


def read_epw(sheet: Sheet) -> SolarSeries:
    located = [row for row in sheet.table.above if keyword(row[1][0]) == "location"]
    if not located:
        raise EmucbenchError(f"{sheet.table.path}: this EPW file has no LOCATION line.")
    number, cells = located[0]
    # From the right, since a station's name may hold the delimiter. The last is the elevation.
    filled = [""] * 4 + [cell for cell in cells if cell.strip()]
    latitude, longitude, zone = _station(sheet, number, filled[-4:-1])
    ends = from_columns(sheet, month=1, day=2, hour=3).minutes(sheet, typical=True)
    weather = {name: sheet.numbers.column(at, name, *RANGES[name]) for name, at in _EPW.items()}
    early_h = sheet.stated("irradiance_time_offset", "the time offset", -2, 1)
    if early_h is None:
        return _series(sheet, "EPW", weather, ends, latitude, longitude, zone)
    # PVGIS wrote it. Some of its files are in UTC whatever zone they state, so ask the sun.
    noon_h = midday_h(ends / 60 + early_h, weather["ghi"]) + longitude / 15
    clock = min((zone, 0.0), key=lambda offset: abs((noon_h - offset) % 24 - 12))
    return _series(sheet, "EPW", weather, ends, latitude, longitude, zone, clock, 60 * early_h)


def _station(sheet: Sheet, row: int, cells: Sequence[str]) -> tuple[float, float, float]:
    latitude, longitude, zone = (
        sheet.numbers.one(row, cell, f"the {name}", *limits)
        for cell, (name, limits) in zip(cells, _STATION.items(), strict=True)
    )
    return latitude, longitude, zone


def _series(
    sheet: Sheet,
    layout: str,
    weather: Mapping[str, Floats],
    ends: Ints,
    latitude: float,
    longitude: float,
    zone: float,
    clock: float | None = None,
    from_end_min: float = -30,
) -> SolarSeries:
    """`zone` is the station's, and `clock` that of the stamps if it is another."""
    sheet.allow("a weather file", "utc_offset", "tilt", "azimuth")
    clock = zone if clock is None else clock
    zone = zone if sheet.settings.utc_offset is None else sheet.settings.utc_offset
    wh = modelled(sheet, weather, ends + round(from_end_min - 60 * clock), latitude, longitude)
    source = f"{layout} weather through pvlib's PVWatts model, in UTC{zone:+g}"
    shift = shift_h(clock, zone, 60 + from_end_min)
    return SolarSeries.of(sheet, source, ends - 30, wh, "typical", shift)


def modelled(
    sheet: Sheet, weather: Mapping[str, Floats], utc_min: Ints, latitude: float, longitude: float
) -> Floats:
    """Wh from 1 kW in each row, with the sun where it stands at `utc_min`."""
    starts = pd.to_datetime((utc_min - 30).astype("datetime64[m]").astype("M8[s]"), utc=True)
    given = sheet.settings
    tilt = {} if given.tilt is None else {"tilt_deg": given.tilt}
    frame = pd.DataFrame(dict(weather), index=starts)
    return np.asarray(panel_yield_wh(frame, latitude, longitude, azimuth_deg=given.azimuth, **tilt))
