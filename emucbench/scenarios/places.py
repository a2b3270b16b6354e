"""A user's own sites and areas, from a CSV or xlsx table."""

import re
import unicodedata
import warnings
from typing import Literal

import numpy as np

from emucbench.errors import EmucbenchError
from emucbench.problem.arrays import Floats
from emucbench.problem.files import StrPath
from emucbench.problem.limits import MAX_IMPORT_BYTES, MAX_SIZES
from emucbench.problem.numerals import Numbers
from emucbench.problem.tables import DataWarning, Row, Table, read_table
from emucbench.problem.text import keyword, tidy
from emucbench.scenarios.network import Place
from emucbench.scenarios.projection import FLAT_WITHIN_M, flatten

_POSITIONS = (("lat", "lon"), ("x_m", "y_m"))
_EQUIPMENT = ("panels", "batteries")
_ALIASES = {"latitude": "lat", "longitude": "lon", "long": "lon", "lng": "lon"}
_MOST = 10**9


def read_places(path: StrPath) -> list[Place]:
    """Read `name`, `kind`, `lat` and `lon` or `x_m` and `y_m`, and sites' `panels` and `batteries`.

    Latitudes and longitudes become metres east and north of the middle of the places.
    """
    table = read_table(
        path,
        *(("name", "kind", *pair, *_EQUIPMENT) for pair in _POSITIONS),
        aliases=_ALIASES,
        expected="the columns name, kind, lat and lon (or x_m and y_m), panels and batteries",
        max_bytes=MAX_IMPORT_BYTES,
    )
    rows = table.take(MAX_SIZES["site"] + MAX_SIZES["area"])
    kinds, names = [_kind(table, row) for row in rows], _names(table, rows)
    if "site" not in kinds or "area" not in kinds:
        raise EmucbenchError(f"{path}: every row has the kind {kinds[0]}; it needs both kinds.")
    pair = _position_columns(table, rows)
    numbers = Numbers(table, rows, map(table.column, pair + _EQUIPMENT))
    x_m, y_m = _positions(table, rows, numbers, pair)
    return [
        Place(name, kind, x, y, *(_count(table, numbers, row, kind, item) for item in _EQUIPMENT))
        for row, name, kind, x, y in zip(
            rows, names, kinds, x_m.tolist(), y_m.tolist(), strict=True
        )
    ]


def _kind(table: Table, row: Row) -> Literal["site", "area"]:
    cell = row[1][table.column("kind")].strip()
    if (kind := keyword(cell)) not in ("site", "area"):
        held = repr(cell[:40]) if cell else "empty"
        raise table.error(row[0], f"kind is {held}; it must be site or area")
    return "site" if kind == "site" else "area"


def _names(table: Table, rows: list[Row]) -> list[str]:
    column, names = table.column("name"), []
    first_row: dict[str, int] = {}
    for number, cells in rows:
        name = unicodedata.normalize("NFC", re.sub(r"\r\n|\s", " ", cells[column])).strip()
        if not name:
            raise table.error(number, "name is empty")
        if name == "*":
            raise table.error(number, "name is '*', which stands for a free start")
        if len(name) > 1000 or any(unicodedata.category(char) == "Cc" for char in name):
            raise table.error(number, f"name {name[:40]!r} is too long or has control codes")
        if (first := first_row.setdefault(tidy(name), number)) != number:
            raise table.error(
                number, f"duplicate name {name!r}: row {first} has it too. Each place needs its own"
            )
        names.append(name)
    return names


def _position_columns(table: Table, rows: list[Row]) -> tuple[str, str]:
    present = [pair for pair in _POSITIONS if set(pair) <= set(table.header)]
    filled = [
        pair for pair in present if any(cells[table.column(pair[0])].strip() for _, cells in rows)
    ]
    if len(filled) > 1:
        message = f"{table.path}: it has both lat, lon and x_m, y_m; using lat and lon."
        warnings.warn(message, DataWarning, stacklevel=3)
    return (filled or present)[0]


def _positions(
    table: Table, rows: list[Row], numbers: Numbers, pair: tuple[str, str]
) -> tuple[Floats, Floats]:
    limits = (90, 180) if pair[0] == "lat" else (_MOST, _MOST)
    first, second = (
        numbers.column(table.column(name), name, -limit, limit)
        for name, limit in zip(pair, limits, strict=True)
    )
    if pair[0] != "lat":
        if 0 < max(np.ptp(first), np.ptp(second)) < 10:
            message = f"{table.path}: all places lie within 10 m. Are x_m and y_m in metres?"
            warnings.warn(message, DataWarning, stacklevel=3)
        return first, second
    x_m, y_m = flatten(first, second)
    if (distance_m := np.hypot(x_m, y_m)).max() > FLAT_WITHIN_M:
        message = (
            f"{table.path}, row {rows[distance_m.argmax()][0]}: this place is over "
            f"{FLAT_WITHIN_M / 1000:.0f} km from the middle of the map, where distances come out "
            "too long. Are lat and lon swapped, or is a sign missing?"
        )
        warnings.warn(message, DataWarning, stacklevel=3)
    return x_m, y_m


def _count(table: Table, numbers: Numbers, row: Row, kind: str, name: str) -> int:
    column = table.column(name)
    if kind == "area" and keyword(row[1][column]) in ("", "na", "n_a", "nan", "none", "null"):
        return 0
    count = numbers.whole(row, column, name, 0, _MOST)
    if kind == "area" and count:
        raise table.error(row[0], f"an area has no {name}, but this one has {count}")
    return count
