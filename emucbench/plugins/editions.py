"""The editions of a book of best known results: numbered copies, which never change."""

import json
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path

from emucbench.errors import EmucbenchError
from emucbench.formats.files import read_bytes, write_text
from emucbench.plugins.catalogue import BestKnown
from emucbench.plugins.peeking import EDITION_FILE

FORMAT_VERSION = 1
_FILES = ("schedule", "certificate")


def numbers(folder: Path) -> list[int]:
    """Of the editions in a book's folder, rising."""
    matches = (EDITION_FILE.fullmatch(path.name) for path in folder.glob("edition-*.json"))
    return sorted(int(match[1]) for match in matches if match)


def read(folder: Path, number: int) -> list[BestKnown]:
    """An edition's records. The files of those that have been beaten since are gone."""
    path = _path(folder, number)
    try:
        form = json.loads(read_bytes(path))
        if form["format_version"] != FORMAT_VERSION:
            raise EmucbenchError(
                f"{path}: the edition has format {form['format_version']!r}, but this emucbench "
                f"reads format {FORMAT_VERSION}."
            )
        return [
            BestKnown(
                **row | {key: folder / row[key] for key in _FILES if row[key]}, edition=number
            )
            for row in form["records"]
        ]
    except (KeyError, TypeError, ValueError) as error:
        raise EmucbenchError(
            f"{path}: not an edition of best known results ({error!r})."
        ) from error


def numbered(folder: Path, records: Iterable[BestKnown]) -> list[BestKnown]:
    """The records, each with the latest edition's number if that holds it as it is now."""
    published = {
        replace(best, edition=None): best
        for number in numbers(folder)[-1:]
        for best in read(folder, number)
    }
    return [published.get(best, best) for best in records]


def write(folder: Path, records: Iterable[BestKnown]) -> int:
    """Store the records as the next edition, and return its number."""
    number = max(numbers(folder), default=0) + 1
    rows = [asdict(best) for best in sorted(records, key=lambda best: best.instance)]
    for row in rows:
        del row["edition"]
        row |= {key: row[key].name for key in _FILES if row[key]}
    form = {"format_version": FORMAT_VERSION, "records": rows}
    write_text(_path(folder, number), json.dumps(form, indent=1, ensure_ascii=False) + "\n")
    return number


def _path(folder: Path, number: int) -> Path:
    return folder / f"edition-{number}.json"
