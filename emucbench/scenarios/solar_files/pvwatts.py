"""The hourly export of PVWatts, in its older and its current layout."""

from emucbench.scenarios.solar_files.series import SolarSeries
from emucbench.scenarios.solar_files.sheet import Sheet
from emucbench.scenarios.solar_files.stamps import from_columns

LAYOUT = ("month", "day", "hour", "ac_system_output_w")


def read(sheet: Sheet) -> SolarSeries:
    """Hours 0 to 23 start at their stamp, in local standard time."""
    sheet.allow("a PVWatts export, which is in local time and states its own panels", "system_kw")
    month, day, hour = map(sheet.table.column, LAYOUT[:3])
    stamps = from_columns(sheet, month, day, hour, last_hour=23)
    wh, size_kw = sheet.output_per_kw(LAYOUT[3], "dc_system_size_kw")
    source = f"PVWatts export of a {size_kw:g} kW system, in local standard time"
    return SolarSeries.of(sheet, source, stamps.minutes(sheet, typical=True), wh, "typical")
