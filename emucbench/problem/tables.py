"""Read tables as people save them, and write cells that spreadsheets keep as text."""

import codecs
import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from emucbench.errors import EmucbenchError
from emucbench.problem.files import StrPath, read_bytes

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_ROWS = 100
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

Row = tuple[int, list[str]]
"""A row's number in the file, and its cells as typed."""


@dataclass(frozen=True)
class Table:
    """The rows below a header, without the empty ones. Each is as wide as the header."""

    header: list[str]
    """Trimmed and in lower case."""
    rows: list[Row]
    delimiter: str


def read_table(path: StrPath, columns: Sequence[str]) -> Table:
    """Read delimited text whose header has these columns, in any order and among others."""
    text = decode(read_bytes(path), path)
    nearest: set[str] = set()
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter, path)
        for _, cells in islice(rows, _HEADER_WITHIN_ROWS):
            header = [cell.strip().lower() for cell in cells]
            if (found := set(columns) & set(header)) == set(columns):
                if twice := [name for name in columns if header.count(name) > 1]:
                    raise EmucbenchError(f"{path}: the header has the column {twice[0]} twice.")
                padded = [(n, row + [""] * (len(header) - len(row))) for n, row in rows]
                return Table(header, padded, delimiter)
            nearest = max(nearest, found, key=len)
    lacking = f" It lacks {', '.join(sorted(set(columns) - nearest))}." if nearest else ""
    raise EmucbenchError(f"{path}: found no header with the columns {', '.join(columns)}.{lacking}")


def decode(content: bytes, path: StrPath) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252."""
    encodings = [name for mark, name in _MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:200]:
        even, odd = content[:200:2].count(0), content[1:200:2].count(0)
        encodings = ["utf-16-be" if even > odd else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise EmucbenchError(f"{path}: not a text table. Save it as CSV in UTF-8.")


def _rows(text: str, delimiter: str, path: StrPath) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield reader.line_num, cells
    except csv.Error as error:
        raise EmucbenchError(f"{path}, row {reader.line_num}: not CSV ({error}).") from error


def as_text(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = cell.lstrip("' ").startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky else cell
