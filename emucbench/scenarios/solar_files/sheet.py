"""What the readers of all layouts share: a solar file's rows, its preamble and the settings."""

import re
from dataclasses import asdict, dataclass
from functools import cached_property
from math import floor
from typing import Literal

from emucbench.errors import EmucbenchError
from emucbench.problem.arrays import Floats
from emucbench.problem.numerals import Numbers
from emucbench.problem.tables import Row, Table
from emucbench.problem.text import keyword
from emucbench.problem.workbooks import Stored

MOST_WH_PER_KW = 1500
"""More than a panel yields in an hour anywhere on Earth."""
_MOST_ROWS = 500_000
_TIMES = ("time_utc", "time", "time_hh_mm", "hour", "slot", "date")
_TOTALS = ("total", "totals", "sum")
_RANGES = {
    "panel_kw": (0.001, 10**6),
    "system_kw": (0.001, 10**9),
    "utc_offset": (-12, 14),
    "tilt": (0, 90),
    "azimuth": (0, 360),
}


@dataclass(frozen=True)
class Settings:
    """The arguments of `read_solar`."""

    panel_kw: float
    system_kw: float | None
    utc_offset: float | None
    stamps: Literal["start", "end"] | None
    tilt: float | None
    azimuth: float | None

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise EmucbenchError(
                    f"{_flag(name)} is {value:g}; it must lie between {low:,} and {high:,}."
                )
        if self.stamps not in (None, "start", "end"):
            raise EmucbenchError(f"--stamps is {self.stamps!r}; it must be start or end.")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


class Sheet:
    """A solar table, without the totals or legend below its data."""

    def __init__(self, table: Table, settings: Settings) -> None:
        self.table, self.settings, self.header = table, settings, table.header
        self.rows = table.take(_MOST_ROWS, is_footer=self._is_footer)

    def _is_footer(self, row: Row) -> bool:
        """A total or a line of a legend: it has words or nothing where the data have a time."""
        words = [keyword(cell) for cell in row[1]]
        time = next((words[self.header.index(name)] for name in _TIMES if self.has(name)), words[0])
        if time:
            return not time[0].isdigit()
        return any(word in _TOTALS for word in words) or not any(w[:1].isdigit() for w in words)

    def has(self, *names: str) -> bool:
        return set(names) <= set(self.header)

    def cells(self, name: str) -> list[str]:
        column = self.table.column(name)
        return [cells[column] for _, cells in self.rows]

    @cached_property
    def numbers(self) -> Numbers:
        """Every column bears on the decimal mark, save those that a user added to a plain table."""
        mine = [i for i, name in enumerate(self.header) if name == "solar_wh"]
        return Numbers(self.table, self.rows, mine or range(len(self.header)))

    def values(self, name: str, low: float, high: float) -> Floats:
        column = self.table.column(name)
        return self.numbers.column(column, self.table.titles[1][column].strip(), low, high)

    def stated(self, key: str, name: str, low: float, high: float) -> float | None:
        """The number on the preamble's line that has `key`, in the same cell or the next."""
        for number, cells in reversed(self.table.above):
            pieces = [text for cell in cells for text in _pieces(cell) if text.strip()]
            for i, piece in enumerate(pieces):
                if keyword(piece).startswith(key) and (beside := pieces[i + 1 :] + pieces[:i]):
                    return self.numbers.one(number, beside[0], name, low, high)
        return None

    def allow(self, what: str, *names: str) -> None:
        """Refuse any other setting, which would be ignored."""
        for name, value in asdict(self.settings).items():
            if value is not None and name not in ("panel_kw", *names):
                raise EmucbenchError(f"{self.table.path}: {_flag(name)} does not apply to {what}.")

    def output_per_kw(self, column: str, size_key: str) -> tuple[Floats, float]:
        """An export's power column for 1 kW, and the size of the system that it describes."""
        path, given = self.table.path, self.settings.system_kw
        size_kw = self.stated(size_key, "the system size", *_RANGES["system_kw"]) or given
        if size_kw is None:
            raise EmucbenchError(
                f"{path}: the line with the system size is gone. Give --system-kw."
            )
        if given not in (None, size_kw):
            raise EmucbenchError(
                f"{path}: it states a system of {size_kw:g} kW, but --system-kw is {given:g}. "
                "To set the size of your own panels, use --panel-kw."
            )
        wh = self.values(column, 0, 10**12) / size_kw
        if wh.max() > MOST_WH_PER_KW:
            raise self.table.error(
                self.rows[wh.argmax()][0],
                f"{wh.max() * size_kw:.10g} W is more than a system of {size_kw:g} kW can give",
            )
        return wh, size_kw


def shift_h(file_zone: float, zone: float, minute: float = 30) -> int:
    """From the file's hours to those of `zone`, for values that stand for `minute` past."""
    return floor(minute / 60 + zone - file_zone)


def _pieces(cell: str) -> list[str]:
    """A value that shares its key's cell is text to a spreadsheet, which leaves its point alone."""
    if len(pieces := re.split(r"[:\t]", cell)) == 1:
        return [cell]
    return [piece if "," in piece else Stored(piece) for piece in pieces]
