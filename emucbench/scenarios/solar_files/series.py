"""A panel's yield hour by hour, and the slots that can be cut from it."""

import calendar
import re
import warnings
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from emucbench.errors import EmucbenchError
from emucbench.problem.arrays import Floats, Ints
from emucbench.problem.tables import DataWarning
from emucbench.scenarios.solar_files.sheet import Sheet

Calendar = Literal["real", "typical", "none"]


@dataclass(frozen=True, eq=False)
class SolarSeries:
    """What `read_solar` found. In what its methods return, slot t ends at t o'clock local time."""

    source: str
    """The layout, the system size and the time zone, in words."""
    _path: str
    _calendar: Calendar
    _rows: Ints
    _hours: Ints
    """Where each hour starts, in hours since 1970 on the file's clock, rising."""
    _shift_h: int
    _wh: Floats
    _summer_time: bool

    @classmethod
    def of(
        cls,
        sheet: Sheet,
        source: str,
        minutes: Ints,
        wh_per_kw: Floats,
        calendar: Calendar,
        shift_h: int = 0,
        summer_time: bool = False,
    ) -> Self:
        """`minutes` has, for each row, some minute within its hour."""
        hours = minutes // 60
        if calendar == "typical":
            hours = _within_year(hours)
        order = np.argsort(hours, kind="stable")
        rows = np.array([number for number, _ in sheet.rows])[order]
        wh = wh_per_kw[order] * sheet.settings.panel_kw
        path = str(sheet.table.path)
        series = cls(source, path, calendar, rows, hours[order], shift_h, wh, summer_time)
        series._check_steps()
        return series

    @property
    def dated(self) -> bool:
        """Whether the rows have dates. A plain table of hours or slots has none."""
        return self._calendar != "none"

    def mean_day(self, month: int = 6) -> Floats:
        """Wh in the 24 slots of the month's mean day, over all the years that there are."""
        if month not in range(1, 13):
            raise EmucbenchError(f"--month is {month}; it must be one of 1 to 12.")
        self._need_dates()
        name, months = calendar.month_name[month], _months(self._hours)
        if not (chosen := months % 12 == month - 1).any():
            fault = f"it has no hours in {name}; {self._span()}"
            raise EmucbenchError(f"{self._path}: {fault}. Choose with --month or --start.")
        for one in np.unique(months[chosen]):
            self._check_whole_days(np.flatnonzero(months == one))
        if (days := round(chosen.sum() / 24)) < calendar.monthrange(2001, month)[1]:
            message = f"{self._path}: it has only {days} of {name}'s days; the mean is theirs."
            warnings.warn(message, DataWarning, stacklevel=2)
        local = self._local()
        if len(set(local[inside := _months(local) % 12 == month - 1] % 24)) == 24:
            chosen = inside
        hour = local[chosen] % 24
        if not (counts := np.bincount(hour, minlength=24)).all():
            raise EmucbenchError(f"{self._path}: it has no whole day in {name}; {self._span()}.")
        return self._slots(np.bincount(hour, self._wh[chosen], 24) / counts)

    def days(self, start: str, count: int = 1) -> Floats:
        """Wh in the slots of `count` consecutive days from `start`, as YYYY-MM-DD or MM-DD."""
        if not 1 <= count <= 366:
            raise EmucbenchError(f"--days is {count}; it must be one of 1 to 366.")
        self._need_dates()
        local = self._local()
        wanted = self._first_hour(start) + np.arange(24 * count)
        if self._calendar == "typical":
            wanted = _within_year(wanted, self._hours)
        order = np.argsort(local)
        at = order[np.searchsorted(local, wanted, sorter=order).clip(max=len(local) - 1)]
        if (absent := local[at] != wanted).any():
            first = int(absent.argmax())
            cause = f"missing hours from {self._when(wanted[first])} local time; {self._span()}"
            raise self._error(at[first], cause)
        return self._slots(self._wh[at])

    def whole(self) -> Floats:
        """Wh in every slot of a table that has no dates."""
        if self.dated:
            raise EmucbenchError(f"{self._path}: it has dates, so choose a month or some days.")
        return self._slots(self._wh)

    def _slots(self, wh: Floats) -> Floats:
        midday = midday_h(np.linspace(0.5, len(wh) - 0.5, len(wh)), wh)
        if self.dated and abs(midday - 12) > 3.5:
            message = f"{self._path}: the sun peaks near {midday:.0f}:00. Is the time zone right?"
            warnings.warn(message, DataWarning, stacklevel=3)
        return wh.round(3) + 0.0

    def _local(self) -> Ints:
        local = self._hours + self._shift_h
        return _within_year(local, self._hours) if self._calendar == "typical" else local

    def _first_hour(self, start: str) -> int:
        match = re.fullmatch(r"(?:(\d{4})-)?(\d\d?)-(\d\d?)", str(start).strip())
        years = np.unique(_months(self._hours) // 12 + 1970).tolist()
        if match and self._calendar == "real" and not match[1] and len(years) > 1:
            raise EmucbenchError(f"{self._path}: --start needs a year, since {self._span()}.")
        if match and self._calendar == "typical" and match[1]:
            raise EmucbenchError(
                f"{self._path}: it holds a typical year, so give --start as {match[2]}-{match[3]}."
            )
        try:
            day = f"{match[1] or years[0]}-{match[2]:0>2}-{match[3]:0>2}" if match else "?"
            return int(np.datetime64(day, "h").astype(np.int64))
        except ValueError:
            raise EmucbenchError(
                f"--start is {start!r}, which is no day of {self._path}. Write YYYY-MM-DD or MM-DD."
            ) from None

    def _need_dates(self) -> None:
        if not self.dated:
            raise EmucbenchError(f"{self._path}: it has no dates to choose from.")

    def _check_steps(self) -> None:
        """Whole days may be left out, as 29 February often is. Single hours may not."""
        steps = np.diff(self._hours)
        if (steps == 0).any():
            i = int((steps == 0).argmax())
            cause = f"it repeats the hour {self._when(self._hours[i])} of row {self._rows[i]}"
            raise self._error(i + 1, f"{cause}. It needs one row an hour, in standard time")
        broken = steps % 24 != 1 if self.dated else steps != 1
        if broken.any():
            raise self._gap(int(broken.argmax()))

    def _check_whole_days(self, at: Ints) -> None:
        if (gaps := np.flatnonzero(np.diff(self._hours[at]) > 1)).size:
            raise self._gap(at[gaps[0]])
        # A table that keeps summer time starts or ends an hour off its standard days.
        if len(at) % 24 not in ((0, 1, 23) if self._summer_time else (0,)):
            end = at[0] if self._hours[at[0]] % 24 else at[-1]
            side = "start" if end == at[0] else "end"
            cause = (
                f"missing hours: the data {side} within a day, at {self._when(self._hours[end])}"
            )
            raise self._error(end, cause)

    def _gap(self, i: int) -> EmucbenchError:
        count, first = self._hours[i + 1] - self._hours[i] - 1, self._when(self._hours[i] + 1)
        hours = f"{count} hours are" if count > 1 else "1 hour is"
        return self._error(i + 1, f"{hours} missing before this row, from {first}")

    def _error(self, i: int, cause: str) -> EmucbenchError:
        return EmucbenchError(f"{self._path}, row {self._rows[i]}: {cause}.")

    def _when(self, hour: int) -> str:
        text = str(np.datetime64(int(hour), "h")).replace("T", " ") + ":00"
        return {"real": text, "typical": text[5:], "none": f"{hour}:00"}[self._calendar]

    def _span(self) -> str:
        return f"it runs from {self._when(self._hours[0])} to {self._when(self._hours[-1])}"


def midday_h(hours: Floats, energy: Floats) -> float:
    """The hour of the day around which the energy lies; 12 if there is none."""
    turn = (energy * np.exp(1j * (hours - 12) * np.pi / 12)).sum()
    return 12 + float(np.angle(turn)) * 12 / np.pi if abs(turn) > 1e-6 * energy.sum() else 12.0


def _months(hours: Ints) -> Ints:
    return hours.astype("datetime64[h]").astype("datetime64[M]").astype(np.int64)


def _within_year(hours: Ints, like: Ints | None = None) -> Ints:
    """A typical year's end leads to its start."""
    year = np.datetime64(int(np.median(hours if like is None else like)), "h").astype("M8[Y]")
    first, after = (int(edge.astype("M8[h]").astype(np.int64)) for edge in (year, year + 1))
    return (hours - first) % (after - first) + first
