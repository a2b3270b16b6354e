"""A plain table: `solar_wh` beside a time, a date and an hour, or only an hour or a slot."""

import re
import warnings

import numpy as np

from emucbench.errors import EmucbenchError
from emucbench.problem.arrays import Floats, Ints
from emucbench.problem.tables import DataWarning
from emucbench.scenarios.solar_files.series import Calendar, SolarSeries
from emucbench.scenarios.solar_files.sheet import MOST_WH_PER_KW, Sheet, shift_h
from emucbench.scenarios.solar_files.stamps import (
    DAY_MIN,
    Stamps,
    clock_minutes,
    from_columns,
    from_text,
)

_CLOCKS = ("time_utc", "time", "hour", "slot")
LAYOUTS = tuple((when, "solar_wh") for when in (*_CLOCKS, "date"))
ALIASES = {"wh": "solar_wh", "timestamp": "time", "datetime": "time", "date_time": "time"}
_YEAR_H = 8760
_START_OF_2001_MIN = 11_323 * DAY_MIN


def read(sheet: Sheet) -> SolarSeries:
    size_kw = sheet.settings.system_kw or 1.0
    wh = sheet.values("solar_wh", 0, 10**12) / size_kw
    if wh.max() > MOST_WH_PER_KW:
        message = (
            f"{sheet.table.path}, row {sheet.rows[wh.argmax()][0]}: {wh.max() * size_kw:g} Wh is "
            f"more than {size_kw:g} kW can give in an hour. Give the size with --system-kw."
        )
        warnings.warn(message, DataWarning, stacklevel=3)
    elif len(wh) >= 24 and 0 < wh.max() < MOST_WH_PER_KW / 500:
        message = f"{sheet.table.path}: its best hour has {wh.max() * size_kw:g} Wh. Are these kWh?"
        warnings.warn(message, DataWarning, stacklevel=3)
    what = f"plain table of a {size_kw:g} kW system"
    clock = next((name for name in _CLOCKS if sheet.has(name)), None)
    if (found := _stamps(sheet, clock)) is None:
        assert clock is not None
        return _undated(sheet, what, wh, clock)
    stamps, calendar = found
    minutes = stamps.minutes(sheet, typical=calendar == "typical")
    ends = sheet.settings.stamps == "end" if sheet.settings.stamps else _ends(stamps, minutes)
    ends |= clock == "slot"
    what += f", stamped at each hour's {'end' if ends else 'start'}"
    minutes = minutes - 30 * ends
    zones = np.nan_to_num(stamps.zone_h) if clock == "time_utc" else stamps.zone_h
    if np.isnan(zones).all():
        sheet.allow("times without a zone, which are taken as local", "system_kw", "stamps")
        return SolarSeries.of(sheet, f"{what}, in local standard time", minutes, wh, calendar)
    return _zoned(sheet, what, wh, minutes, zones)


def _stamps(sheet: Sheet, clock: str | None) -> tuple[Stamps, Calendar] | None:
    """Each row's date and time, or None if the table has no dates."""
    column = sheet.table.column
    if clock and re.match(r"\s*(\d{5}|\d+[-/. ]\w+[-/. ]\d)", sheet.cells(clock)[0]):
        return from_text(sheet, sheet.cells(clock)), "real"
    if sheet.has("date"):
        days = from_text(sheet, sheet.cells("date"))
        minute = clock_minutes(sheet, column(clock), 24) if clock else days.minute
        return Stamps(days.dates, minute, days.zone_h), "real"
    if clock and sheet.has("month"):
        year, day = (column(name) if sheet.has(name) else None for name in ("year", "day"))
        if day is None:
            raise sheet.table.error(sheet.table.titles[0], "a month column needs a day column")
        stamps = from_columns(sheet, column("month"), day, column(clock), year=year)
        return stamps, "typical" if year is None else "real"
    return None


def _ends(stamps: Stamps, minutes: Ints) -> bool:
    """Whether the table's days run from 01:00 to 24:00, as only ends of hours do."""
    first, last = minutes.min() % DAY_MIN, minutes.max() % DAY_MIN
    return bool(stamps.minute.max() == DAY_MIN or (first, last) == (60, 0))


def _zoned(sheet: Sheet, what: str, wh: Floats, minutes: Ints, zones: Floats) -> SolarSeries:
    sheet.allow("a plain table", "system_kw", "stamps", "utc_offset")
    if np.isnan(zones).any():
        row = sheet.rows[np.isnan(zones).argmax()][0]
        raise sheet.table.error(row, "this time has no zone, though others have one")
    standard, zone = float(zones.min()), sheet.settings.utc_offset
    if zone is None and not zones.any():
        raise EmucbenchError(
            f"{sheet.table.path}: its times are in UTC. Give your own zone with --utc-offset."
        )
    zone = standard if zone is None else zone
    minutes = minutes - np.rint(60 * (zones - standard)).astype(np.int64)
    source, summer = f"{what}, in UTC{zone:+g}", bool(np.ptp(zones))
    return SolarSeries.of(sheet, source, minutes, wh, "real", shift_h(standard, zone), summer)


def _undated(sheet: Sheet, what: str, wh: Floats, clock: str) -> SolarSeries:
    """Hours count on from 0, or from 1 as slots do. 8,760 of them are a typical year."""
    sheet.allow("a table without dates", "system_kw")
    if clock == "time_utc":
        raise sheet.table.error(sheet.rows[0][0], "times in UTC need their dates")
    minutes = clock_minutes(sheet, sheet.table.column(clock), 10_000)
    first = int(minutes.min()) // 60
    if first not in ((1,) if clock == "slot" else (0, 1)):
        due = "1" if clock == "slot" else "0 or 1"
        cause = f"the first {clock} is {first}; it must be {due}, and no hours may be missing"
        raise sheet.table.error(sheet.rows[minutes.argmin()][0], cause)
    minutes = minutes - 60 * first
    if len(minutes) == _YEAR_H == minutes.max() // 60 + 1:
        return SolarSeries.of(sheet, what, minutes + _START_OF_2001_MIN, wh, "typical")
    series = SolarSeries.of(sheet, what, minutes, wh, "none")
    if clock != "slot" and len(minutes) % 24:
        cause = f"hours are missing: {len(minutes)} rows are not whole days"
        raise sheet.table.error(sheet.rows[minutes.argmax()][0], cause)
    return series
