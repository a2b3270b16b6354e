"""A results folder. Each file is written whole or not at all, and a run's record comes last."""

import fcntl
import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from emucbench.errors import EmucbenchError
from emucbench.formats.files import StrPath, read_bytes, write_text
from emucbench.harness.record import Outcome, Record
from emucbench.harness.verification import certificate_discrepancies, discrepancies
from emucbench.problem import Certificate, Instance, Schedule


class Store:
    """The runs in one folder, which several processes may read and write at once.

    Parameters
    ----------
    folder
        The results folder. It need not exist until something is stored.

    Attributes
    ----------
    folder
        The results folder.
    damaged
        Why each file that `records` passed over could not be read.
    hidden
        How many runs of other code `records` left out.
    """

    def __init__(self, folder: StrPath) -> None:
        self.folder = Path(folder)
        self.damaged: list[str] = []
        self.hidden = 0
        self._load_instance = lru_cache(maxsize=64)(self._read_instance)

    def records(self, superseded: bool = False) -> list[Record]:
        """The run record of each stored run.

        Parameters
        ----------
        superseded
            Whether to include the runs of a solver's earlier code.
        """
        if not (self.folder / "runs").is_dir():
            fault = "not a results folder" if self.folder.exists() else "no such folder"
            raise EmucbenchError(f"{self.folder}: {fault}.")
        self.damaged, records = [], []
        for path in sorted((self.folder / "runs").glob("[!.]*.json")):
            try:
                records.append(_read_record(path))
            except EmucbenchError as error:
                self.damaged.append(str(error))
        shown = records if superseded else self._current(records)
        self.hidden = len(records) - len(shown)
        return shown

    def find(self, key: str) -> Record | None:
        """The run record with this key, or None unless the run is stored whole.

        Parameters
        ----------
        key
            A `Record.key`.
        """
        with suppress(EmucbenchError):
            record = _read_record(self.record_path(key))
            scheduled = record.objective is None or self.schedule_path(record).is_file()
            proved = record.certified_bound is None or self.certificate_path(record).is_file()
            if scheduled and proved and self._instance_path(record.fingerprint).is_file():
                return record
        return None

    def instance(self, record: Record) -> Instance:
        """The stored copy of the instance that a run was made on.

        Parameters
        ----------
        record
            A run record of this folder.
        """
        return self._load_instance(record.fingerprint)

    def record_path(self, key: str) -> Path:
        """Where a run record's JSON file is, or would be.

        Parameters
        ----------
        key
            A `Record.key`.
        """
        return self.folder / "runs" / f"{key}.json"

    def schedule_path(self, record: Record) -> Path:
        """Where a run's schedule file is, or would be.

        Parameters
        ----------
        record
            A run record of this folder.
        """
        return self.folder / "schedules" / f"{record.key}.csv"

    def schedule(self, record: Record) -> Schedule | None:
        """A run's best feasible schedule, not checked again. None if it found none.

        Parameters
        ----------
        record
            A run record of this folder.
        """
        if record.objective is None:
            return None
        return Schedule.load(self.instance(record), self.schedule_path(record))

    def certificate_path(self, record: Record) -> Path:
        """Where a run's certificate file is, or would be.

        Parameters
        ----------
        record
            A run record of this folder.
        """
        return self.folder / "certificates" / f"{record.key}.json"

    def certificate(self, record: Record) -> Certificate | None:
        """The prices behind `certified_bound`, not yet verified. Raises if their file is bad.

        Parameters
        ----------
        record
            A run record of this folder. One without a certified bound gives None.
        """
        if record.certified_bound is None:
            return None
        return Certificate.load(self.instance(record), self.certificate_path(record))

    def log(self, record: Record) -> str:
        """What the solver printed in a run. It is empty if no log is stored.

        Parameters
        ----------
        record
            A run record of this folder.
        """
        with suppress(OSError):
            return self._log_path(record).read_text("utf-8", "replace")
        return ""

    def save(self, instance: Instance, outcome: Outcome) -> None:
        """Store a run, in place of any that has the same key.

        Parameters
        ----------
        instance
            The instance that it was made on.
        outcome
            The run, as `run_one` returns it.
        """
        record = outcome.record
        if not (path := self._instance_path(instance.fingerprint)).is_file():
            instance.save(path)
        # A run that is made again must keep nothing of the last try, whose record goes first.
        path = self.record_path(record.key)
        parts = self.schedule_path(record), self.certificate_path(record), self._log_path(record)
        for earlier in (path, *parts):
            with suppress(OSError):
                earlier.unlink()
        if outcome.schedule is not None:
            outcome.schedule.save(self.schedule_path(record))
        if outcome.certificate is not None:
            outcome.certificate.save(self.certificate_path(record))
        if outcome.log:
            write_text(self._log_path(record), outcome.log)
        text = json.dumps(record.to_json(), allow_nan=False)
        write_text(path, text + "\n")

    def verify(self) -> list[str]:
        """Check every schedule and certificate again, superseded ones too. Returns the faults."""
        records = sorted(self.records(superseded=True), key=lambda record: record.fingerprint)
        faults = list(self.damaged)
        for record in records:
            try:
                found = list(discrepancies(record, self.instance(record), self.schedule(record)))
            except EmucbenchError as error:
                found = [str(error)]
            try:
                found += certificate_discrepancies(record, self.certificate(record))
            except EmucbenchError as error:
                found.append(str(error))
            where = f"{self.folder / 'runs' / record.key}.json"
            run = f"{record.solver} on {record.instance}, seed {record.seed}"
            faults += [f"{where} ({run}): {fault}" for fault in dict.fromkeys(found)]
        return faults

    def make_current(self, solver: str, digest: str) -> None:
        """Note the code that was last asked for under this name. It supersedes all other.

        Parameters
        ----------
        solver
            A `Record.solver`.
        digest
            The `Record.solver_digest` of that code.
        """
        try:
            (self.folder / "runs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise EmucbenchError(f"{self.folder}: cannot write there: {error.strerror}.") from error
        self._mark(_identities(solver, digest))

    def make_data_current(self, records: Iterable[Record]) -> None:
        """Note the content of the data files that these runs read. It supersedes all other.

        Parameters
        ----------
        records
            Run records, whose `data_files` give the content's hashes.
        """
        self._mark(dict(pair for record in records for pair in _data_identities(record)).items())

    @contextmanager
    def claim(self, key: str) -> Iterator[bool]:
        """A context that keeps other processes from making a run. It dies with the process.

        Parameters
        ----------
        key
            The run's `Record.key`.

        Yields
        ------
        bool
            Whether this process may make the run now.
        """
        path = self.folder / "locks" / key
        try:
            path.parent.mkdir(exist_ok=True)
            file = path.open("a")
        except OSError as error:
            raise EmucbenchError(f"{self.folder}: cannot write there: {error.strerror}.") from error
        with file:
            free = True
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                free = False
            except OSError:
                pass  # On a disk without locks, the worst case is a run made twice.
            yield free
            if free:  # The record is stored by now, and whoever comes next looks for it first.
                path.unlink(missing_ok=True)

    def _current(self, records: list[Record]) -> list[Record]:
        newest: dict[str, str] = {}
        for record in sorted(records, key=lambda record: record.started):
            newest.update(_all_identities(record))
        marks = {name: self._marked(name) for name in newest}
        current = newest | {name: part for name, part in marks.items() if part is not None}
        return [r for r in records if all(current[n] == part for n, part in _all_identities(r))]

    def _mark(self, identities: Iterable[tuple[str, str]]) -> None:
        for name, part in identities:
            if self._marked(name) != part:
                write_text(self._mark_path(name), json.dumps({"solver": name, "digest": part}))

    def _marked(self, name: str) -> str | None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            return str(json.loads(self._mark_path(name).read_bytes())["digest"])
        return None

    def _mark_path(self, name: str) -> Path:
        digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()
        return self.folder / "current" / f"{digest[:16]}.json"

    def _log_path(self, record: Record) -> Path:
        return self.folder / "logs" / f"{record.key}.log"

    def _instance_path(self, fingerprint: str) -> Path:
        return self.folder / "instances" / f"{fingerprint}.nc"

    def _read_instance(self, fingerprint: str) -> Instance:
        instance = Instance.load(path := self._instance_path(fingerprint))
        if instance.fingerprint != fingerprint:
            raise EmucbenchError(f"{path}: the instance was changed after it was stored.")
        return instance


def _identities(solver: str, digest: str) -> list[tuple[str, str]]:
    """A solver's code belongs to its name, and the files that options name to its whole label."""
    name = solver.partition("[")[0]
    return [(name, digest.partition("-")[0]), (f"{solver} with its files", digest)]


def _data_identities(record: Record) -> list[tuple[str, str]]:
    code = record.solver_digest.partition("-")[0]
    return [(f"{code} reading {name}", hashed) for name, hashed in record.data_files.items()]


def _all_identities(record: Record) -> list[tuple[str, str]]:
    return _identities(record.solver, record.solver_digest) + _data_identities(record)


def _read_record(path: Path) -> Record:
    content = read_bytes(path)
    try:
        record = Record.from_json(json.loads(content))
    except (ValueError, RecursionError) as error:
        raise EmucbenchError(f"{path}: the run record is damaged (not JSON).") from error
    except EmucbenchError as error:
        raise EmucbenchError(f"{path}: {error}") from error
    if not re.fullmatch(r"[\w-]+/[\w-]+", f"{record.key}/{record.fingerprint}"):
        raise EmucbenchError(f"{path}: the run record is damaged (its key names no file).")
    return record
