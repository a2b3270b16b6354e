"""Find the best schedule for each instance. No stored score is believed: all are checked again."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from emucbench.errors import EmucbenchError
from emucbench.plugins.options import join_spec, split_spec
from emucbench.problem import Instance, Schedule, Scores, check, is_refuted
from emucbench.records.book import Book, Credit
from emucbench.toolkit.grounding import ground_feasible

if TYPE_CHECKING:
    from emucbench.harness import Record, Store

Stored = tuple["Store", "Record"]
"""A run, and the results folder that holds it."""
START = "start"
"""The option by which a solver takes a schedule file to begin from."""
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Candidate:
    schedule: Schedule
    scores: Scores
    credit: Credit


def code_of(digest: str) -> str:
    """A solver's digest without the part for the files that its options name."""
    return digest.partition("-")[0]


def credit_of(record: "Record") -> Credit:
    """The file that a run began from is a path on someone's machine, so it is not named."""
    solver, from_start = record.solver, bool(record.options.get(START))
    if from_start:
        name, settings = split_spec(solver)
        solver = join_spec(name, {key: value for key, value in settings.items() if key != START})
    code = solver, record.solver_version, code_of(record.solver_digest)
    return Credit(*code, record.instance, record.seed, record.time_limit_s, from_start)


def left_out(record: "Record", error: EmucbenchError, part: str = "") -> str:
    """Why a run, or a part of it, is not entered."""
    return f"{part}{record.solver} on {record.instance} is left out: {error}"


class Contest:
    """The best schedule so far for each instance, by fingerprint. A tie goes to the earlier one.

    The weights play no part in feasibility, so a schedule competes at every alpha and gamma.
    """

    def __init__(self, instances: Iterable[Instance]) -> None:
        self.instances = {instance.fingerprint: instance for instance in instances}
        self.best: dict[str, Candidate] = {}
        self._weightings: dict[str, list[Instance]] = defaultdict(list)
        for instance in self.instances.values():
            self._weightings[instance.network].append(instance)

    def add_book(self, book: Book) -> None:
        """Start from the book's schedules. One that is not what its entry says is an error."""
        for fingerprint in sorted(book.entries.keys() & self.instances.keys()):
            entry, instance = book.entries[fingerprint], self.instances[fingerprint]
            path = book.folder / entry.schedule
            try:
                schedule = Schedule.load(instance, path)
                scores = _scored(instance, schedule, entry.objective)
            except EmucbenchError as error:
                raise EmucbenchError(
                    f"{path}: the best known result is damaged: {error}"
                ) from error
            self.best[fingerprint] = Candidate(schedule, scores, entry.found)
        for fingerprint, held in list(self.best.items()):
            self._offer(self.instances[fingerprint], held.schedule, held.credit)

    def add_run(self, store: "Store", record: "Record") -> None:
        """Let a run's schedule compete. Raises an error if it is not what its record says."""
        if record.objective is None:
            return
        instance = self.instances.get(record.fingerprint) or store.instance(record)
        if instance.network not in self._weightings:
            return
        schedule = store.schedule(record)
        if schedule is None:
            raise EmucbenchError("its schedule is missing.")
        _scored(instance, schedule, record.objective)
        self._offer(instance, schedule, credit_of(record))

    def ground(self) -> set[str]:
        """Rid the best schedules of pointless flights. Returns the fingerprints that had some."""
        changed = set()
        for key, held in self.best.items():
            schedule, scores = ground_feasible(self.instances[key], held.schedule, held.scores)
            if schedule != held.schedule:
                self.best[key] = Candidate(schedule, scores, held.credit)
                changed.add(key)
        return changed

    def _offer(self, found_on: Instance, schedule: Schedule, credit: Credit) -> None:
        for instance in self._weightings[found_on.network]:
            scores = check(instance, schedule, limit=1).scores
            held = self.best.get(instance.fingerprint)
            if scores and (not held or scores.objective > held.scores.objective + _ROUNDING):
                self.best[instance.fingerprint] = Candidate(schedule, scores, credit)


def _scored(instance: Instance, schedule: Schedule, claimed: float) -> Scores:
    verdict = check(instance, schedule, limit=1)
    if verdict.scores is None:
        raise EmucbenchError(f"its schedule is infeasible: {verdict.violations[0].message}")
    actual = verdict.scores.objective
    if is_refuted(min(claimed, actual), max(claimed, actual), instance.ceiling):
        raise EmucbenchError(f"its schedule scores {actual:,.2f}, not {claimed:,.2f}.")
    return verdict.scores
