"""A folder of best known results: `records.json`, each record's files, and the editions."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from emucbench.errors import EmucbenchError
from emucbench.formats.files import StrPath, read_bytes, write_text
from emucbench.plugins import BestKnown, editions
from emucbench.plugins.peeking import BOOK_INDEX, CERTIFICATE_SUFFIX
from emucbench.problem import is_optimal

FORMAT_VERSION = 1
INDEX = BOOK_INDEX
_CREDITS = ("found", "proved", "certified")


@dataclass(frozen=True)
class Credit:
    """The run that found a schedule or proved a bound."""

    solver: str
    version: str
    digest: str
    instance: str
    """What it ran on. A schedule may have been found at other weights."""
    seed: int
    time_limit_s: float
    from_start: bool = False
    """Whether it began from a schedule that it was given, such as the record before."""


@dataclass(frozen=True)
class Entry:
    """The best schedule and the tightest bound for one instance."""

    instance: str
    objective: float
    energy_shortfall: float
    uncovered: int
    schedule: str
    """A file in the book's folder."""
    found: Credit
    bound: float | None = None
    """The tightest that a believed solver reported."""
    proved: Credit | None = None
    certificate: str | None = None
    """A file in the book's folder."""
    certified_bound: float | None = None
    certified: Credit | None = None

    def __post_init__(self) -> None:
        bounds = self.bound or 0, self.certified_bound or 0
        numbers = self.objective, self.energy_shortfall, self.uncovered, *bounds
        if not all(isinstance(number, int | float) for number in numbers):
            raise ValueError(f"a score of {self.instance} is no number")
        if Path(self.schedule).name != self.schedule or not self.schedule.endswith(".csv"):
            raise ValueError(f"the schedule of {self.instance} is no CSV file of this folder")
        if (name := self.certificate) is None:
            if self.certified_bound is not None:
                raise ValueError(f"the certified bound of {self.instance} has no certificate")
        elif Path(name).name != name or not name.endswith(CERTIFICATE_SUFFIX):
            raise ValueError(f"the certificate of {self.instance} is none of this folder")

    @property
    def tightest_bound(self) -> float | None:
        """Of the reported and the certified one."""
        return min((b for b in (self.bound, self.certified_bound) if b is not None), default=None)

    @property
    def closed(self) -> bool:
        """Whether a bound proves the schedule optimal."""
        bound = self.tightest_bound
        return bound is not None and is_optimal(bound, self.objective, self.energy_shortfall)


class Book:
    """The best known results in a folder. A plugin offers them as `Book(folder).best_known()`.

    Parameters
    ----------
    folder
        It must hold a `records.json`. `Book.create` starts one.

    Attributes
    ----------
    folder
        The book's folder.
    bounds_from
        The names of the solvers whose bounds are believed.
    discredited
        The digests of solver code that has claimed a false bound, and is believed no more.
    entries
        Each instance's best schedule and tightest bound, by its fingerprint.
    """

    def __init__(self, folder: StrPath) -> None:
        self.folder = Path(folder)
        self.bounds_from: tuple[str, ...] = ()
        self.discredited: frozenset[str] = frozenset()
        self.entries: dict[str, Entry] = {}
        self._read()

    @classmethod
    def create(cls, folder: StrPath, bounds_from: Sequence[str]) -> "Book":
        """Open the folder's book, or start an empty one.

        Parameters
        ----------
        folder
            It is made if it does not exist.
        bounds_from
            The names of the solvers whose bounds a new book is to believe.
        """
        if not Path(folder, INDEX).exists():
            _write(Path(folder), bounds_from, frozenset(), {})
        return cls(folder)

    def best_known(self) -> list[BestKnown]:
        """Each instance's result. Those unchanged since the latest edition carry its number."""
        return editions.numbered(self.folder, map(self._best_known, self.entries))

    def _best_known(self, fingerprint: str) -> BestKnown:
        entry = self.entries[fingerprint]
        prover = entry.certified if entry.tightest_bound == entry.certified_bound else entry.proved
        return BestKnown(
            fingerprint=fingerprint,
            instance=entry.instance,
            objective=entry.objective,
            found_by=entry.found.solver,
            schedule=self.folder / entry.schedule,
            bound=entry.tightest_bound,
            bound_by=prover.solver if prover else None,
            closed=entry.closed,
            certificate=self.folder / entry.certificate if entry.certificate else None,
            certified_bound=entry.certified_bound,
        )

    def _publish(self) -> int | None:
        """Make the records a new edition, and return its number. None if they are one already."""
        with self._locked():
            records = self.best_known()
            changed = any(best.edition is None for best in records)
            return editions.write(self.folder, records) if changed else None

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Read afresh and keep other writers out, so that neither loses the other's records."""
        import fcntl

        handle = os.open(self.folder, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX)
            self._read()
            yield
        finally:
            os.close(handle)

    def _save(
        self,
        entries: Mapping[str, Entry],
        files: Mapping[str, str],
        discredited: frozenset[str],
    ) -> None:
        # New files have new names, so the book is whole wherever this is interrupted.
        for name, text in files.items():
            write_text(self.folder / name, text)
        _write(self.folder, self.bounds_from, discredited, entries)
        for beaten in _files(self.entries) - _files(entries):
            (self.folder / beaten).unlink(missing_ok=True)
        self.entries, self.discredited = dict(entries), discredited

    def _read(self) -> None:
        path = self.folder / INDEX
        try:
            form = json.loads(read_bytes(path))
            if form["format_version"] != FORMAT_VERSION:
                raise EmucbenchError(
                    f"{path}: the book has format {form['format_version']!r}, but this emucbench "
                    f"reads format {FORMAT_VERSION}."
                )
            self.bounds_from = tuple(form["bounds_from"])
            self.discredited = frozenset(form["discredited"])
            self.entries = {}
            for fingerprint, entry in form["records"].items():
                credits = {key: Credit(**entry[key]) for key in _CREDITS if entry.get(key)}
                self.entries[fingerprint] = Entry(**entry | credits)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise EmucbenchError(
                f"{path}: not a book of best known results ({error!r})."
            ) from error


def _files(entries: Mapping[str, Entry]) -> set[str]:
    return {name for e in entries.values() for name in (e.schedule, e.certificate) if name}


def _write(
    folder: Path,
    bounds_from: Sequence[str],
    discredited: frozenset[str],
    entries: Mapping[str, Entry],
) -> None:
    ordered = sorted(entries.items(), key=lambda item: item[1].instance)
    form = {
        "format_version": FORMAT_VERSION,
        "bounds_from": list(bounds_from),
        "discredited": sorted(discredited),
        "records": {fingerprint: asdict(entry) for fingerprint, entry in ordered},
    }
    write_text(folder / INDEX, json.dumps(form, indent=1, ensure_ascii=False) + "\n")
