"""Read tables as people save them, and write cells that spreadsheets keep as text."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from emucbench.errors import EmucbenchError
from emucbench.problem.files import StrPath, read_bytes
from emucbench.problem.limits import MAX_FILE_BYTES
from emucbench.problem.text import decode, keyword
from emucbench.problem.workbooks import is_workbook, sheets

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_ROWS = 100
_END = "\0"  # No decoded text has this character.

Row = tuple[int, list[str]]
"""A row's number as a spreadsheet shows it, and its cells as typed."""


class DataWarning(UserWarning):
    """A user's table was read, but may not say what was meant."""


@dataclass(frozen=True)
class Table:
    """A header and the rows around it, without the empty ones."""

    path: StrPath
    above: list[Row]
    titles: Row
    header: list[str]
    """The titles as keywords."""
    rows: Iterator[Row]
    """Read once, as they are needed. Each is at least as wide as the header."""
    delimiter: str
    """Empty for a workbook."""

    def column(self, name: str) -> int:
        if self.header.count(name) > 1:
            raise self.error(self.titles[0], f"the header has the column {name} twice")
        return self.header.index(name)

    def error(self, row: int, cause: str) -> EmucbenchError:
        return EmucbenchError(f"{self.path}, row {row}: {cause}{'.' * (cause[-1] not in '.?')}")

    def take(self, limit: int, is_footer: Callable[[Row], bool] | None = None) -> list[Row]:
        """All rows, if there are some, not too many, and none runs past the header."""
        rows = list(islice(self.rows, limit + 1))
        if len(rows) > limit:
            raise self.error(rows[-1][0], f"too many rows; the limit is {limit:,}")
        while rows and is_footer and is_footer(rows[-1]):
            rows.pop()
        if not rows:
            raise self.error(self.titles[0], "there are no rows below this header")
        width = len(self.header)
        for number, cells in rows:
            if "".join(cells[width:]).strip():
                raise self.error(
                    number,
                    "it has more cells than the header. "
                    f"Does a name or number hold {self.delimiter!r} without quotes around it?",
                )
        return rows


def read_table(
    path: StrPath,
    *layouts: Sequence[str],
    aliases: Mapping[str, str] | None = None,
    expected: str | None = None,
    max_bytes: int = MAX_FILE_BYTES,
) -> Table:
    """Read CSV or xlsx whose header has one layout's columns, in any order and among others.

    `expected` describes the layouts for the message that none was found.
    """
    content = read_bytes(path, max_bytes=max_bytes)
    workbook = is_workbook(content, path)
    readings = sheets(content, path) if workbook else _readings(decode(content, path), path)
    found: dict[str, Table] = {}
    nearest, lacking = (0, 0), ""
    for name, rows in readings:
        above: list[Row] = []
        for number, cells in islice(rows, _HEADER_WITHIN_ROWS):
            header = [(aliases or {}).get(key, key) for key in map(keyword, cells)]
            if any(set(layout) <= set(header) for layout in layouts):
                body = _padded(rows, len(header))
                delimiter = "" if workbook else name
                found[name] = Table(path, above, (number, cells), header, body, delimiter)
                break
            above.append((number, cells))
            for layout in layouts:
                absent = [column for column in layout if column not in header]
                score = len(layout) - len(absent), -len(absent)
                if score[0] > 1 and score > nearest:
                    nearest, lacking = score, f" Row {number} lacks {', '.join(absent)}."
        if found and not workbook:
            break
    if len(found) > 1:
        names = " and ".join(map(repr, found))
        raise EmucbenchError(f"{path}: the sheets {names} each hold such a table; keep only one.")
    if not found:
        wanted = expected or f"the columns {', '.join(layouts[0])}"
        raise EmucbenchError(f"{path}: found no header with {wanted}.{lacking}")
    return found.popitem()[1]


def _readings(text: str, path: StrPath) -> Iterator[tuple[str, Iterator[Row]]]:
    """Each delimiter, with the rows that it gives."""
    if re.match(r'\s*\{\s*"', text):
        raise EmucbenchError(f"{path}: this is JSON. It must be a table, as CSV or xlsx.")
    for delimiter in _DELIMITERS:
        yield delimiter, _rows(text, delimiter, path)
    # A spreadsheet that expects another delimiter holds each line in one cell, and saves it so.
    for outer, inner in (";,", ",;"):
        yield inner, _unwrapped(_rows(text, outer, path), outer, inner)


def _rows(text: str, delimiter: str, path: StrPath) -> Iterator[Row]:
    lines = chain(io.StringIO(text, newline=""), [_END])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            joined = "".join(cells)
            if joined.endswith(_END):
                if joined != _END:
                    raise EmucbenchError(f"{path}, row {number}: a quote opens and never closes.")
            elif joined.strip():
                yield number, cells
    except csv.Error as error:
        raise EmucbenchError(f"{path}, row {number + 1}: not CSV ({error}).") from error


def _unwrapped(rows: Iterator[Row], outer: str, inner: str) -> Iterator[Row]:
    for number, cells in rows:
        line = " ".join(outer.join(cells).rstrip(outer).splitlines())
        if len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=inner, skipinitialspace=True), [])
        if "".join(cells).strip():
            yield number, cells


def _padded(rows: Iterator[Row], width: int) -> Iterator[Row]:
    for row in rows:
        if len(row[1]) < width:
            row[1].extend([""] * (width - len(row[1])))
        yield row


def as_text(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = cell.lstrip("' ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
    return f"'{cell}" if risky else cell
