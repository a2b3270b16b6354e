"""The hourly and typical-year CSV exports of PVGIS. Each value is of one instant, in UTC."""

from math import floor

import numpy as np

from emucbench.errors import EmucbenchError
from emucbench.problem.arrays import Floats, Ints
from emucbench.scenarios.solar_files.series import SolarSeries
from emucbench.scenarios.solar_files.sheet import Sheet, shift_h
from emucbench.scenarios.solar_files.stamps import from_text
from emucbench.scenarios.solar_files.weather import RANGES, modelled

LAYOUTS = tuple(
    (time, other)
    for time in ("time", "time_utc")
    for other in ("p", "g_i", "gb_i", "g_h", "h_sun", "t2m")
)
_ON_THE_PANEL = ("gb_i", "gd_i", "gr_i")
_OF_THE_SKY = {"ghi": "g_h", "dni": "gb_n", "dhi": "gd_h"}
_AIR = {"temp_air": "t2m", "wind_speed": "ws10m"}


def read(sheet: Sheet) -> SolarSeries:
    typical = sheet.has("time_utc")
    stamps = from_text(sheet, sheet.cells("time_utc" if typical else "time"))
    minutes = stamps.minutes(sheet, typical=typical)
    late_min = 60 * (sheet.stated("irradiance_time_offset", "the time offset", -1, 1) or 0)
    longitude = sheet.stated("longitude", "the longitude", -180, 180)
    if (zone := sheet.settings.utc_offset) is None:
        if longitude is None:
            raise EmucbenchError(
                f"{sheet.table.path}: PVGIS stamps are in UTC, and the line with the longitude is "
                "gone. Give --utc-offset."
            )
        zone = floor(longitude / 15 + 0.5)
    if sheet.has("p"):
        sheet.allow("a PVGIS export with power", "system_kw", "utc_offset")
        wh, size_kw = sheet.output_per_kw("p", "nominal_power")
        what = f"PVGIS export of a {size_kw:g} kW system"
    else:
        wh = _model(sheet, minutes + round(late_min), longitude)
        what = "PVGIS irradiance through pvlib's PVWatts model"
    origin = " (from the longitude)" * (sheet.settings.utc_offset is None)
    shift = shift_h(0, zone, float(np.median(minutes % 60)) + late_min)
    source = f"{what}, in UTC{zone:+g}{origin}"
    return SolarSeries.of(sheet, source, minutes, wh, "typical" if typical else "real", shift)


def _model(sheet: Sheet, minutes: Ints, longitude: float | None) -> Floats:
    def columns(names: dict[str, str]) -> dict[str, Floats]:
        return {
            name: sheet.values(key, *RANGES[name]) for name, key in names.items() if sheet.has(key)
        }

    latitude = sheet.stated("latitude", "the latitude", -90, 90)
    if sheet.has("g_i") or sheet.has(*_ON_THE_PANEL):
        sheet.allow("PVGIS irradiance on a panel that is already placed", "utc_offset")
        parts = ("g_i",) if sheet.has("g_i") else _ON_THE_PANEL
        light = {"poa_global": np.sum([sheet.values(key, *RANGES["ghi"]) for key in parts], axis=0)}
    elif sheet.has(*_OF_THE_SKY.values()) and latitude is not None and longitude is not None:
        sheet.allow("a PVGIS typical year", "utc_offset", "tilt", "azimuth")
        light = columns(_OF_THE_SKY)
    else:
        raise sheet.table.error(
            sheet.table.titles[0],
            "this PVGIS file has no power column P, and cannot be modelled: that takes G(i), or "
            "Gb(i), Gd(i) and Gr(i), or a location with G(h), Gb(n) and Gd(h). "
            "Export it again with PV power",
        )
    return modelled(sheet, light | columns(_AIR), minutes, latitude or 0, longitude or 0)
