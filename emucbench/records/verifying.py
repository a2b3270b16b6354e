"""Hold each record of a book against its own schedule and certificate."""

import math
from collections.abc import Callable, Iterator

from emucbench.errors import EmucbenchError
from emucbench.harness.verification import agree
from emucbench.problem import Certificate, Instance, check_file, is_refuted
from emucbench.records.book import Book, Entry


def faults(book: Book, load: Callable[[str], Instance]) -> Iterator[str]:
    """Each thing that a record states, and that the checker or the verifier does not bear out."""
    for fingerprint, entry in book.entries.items():
        try:
            instance = load(entry.instance)
            if instance.fingerprint != fingerprint:
                raise EmucbenchError("the entry is of another instance than the one so named.")
            found = [*_of_schedule(book, entry, instance), *_of_bounds(book, entry, instance)]
        except EmucbenchError as error:
            found = [str(error)]
        yield from (f"{entry.instance}: {fault}" for fault in found)


def _of_schedule(book: Book, entry: Entry, instance: Instance) -> Iterator[str]:
    verdict = check_file(instance, book.folder / entry.schedule)
    if verdict.scores is None:
        yield f"the schedule is infeasible: {verdict.violations[0].message}"
        return
    for name in ("objective", "energy_shortfall", "uncovered"):
        stated, actual = getattr(entry, name), getattr(verdict.scores, name)
        if not agree(stated, actual):
            yield f"{name} is stored as {stated}, but the checker gives {actual}."


def _of_bounds(book: Book, entry: Entry, instance: Instance) -> Iterator[str]:
    if entry.certificate is not None:
        proved = Certificate.load(instance, book.folder / entry.certificate).verify().bound
        if (stated := entry.certified_bound) is None or not agree(stated, proved):
            yield f"certified_bound is stored as {stated}, but the certificate proves {proved}."
    if (bound := entry.bound) is None:
        return
    if not math.isfinite(bound) or is_refuted(bound, entry.objective, instance.ceiling):
        yield f"the schedule beats the stored bound {bound}."
    if not entry.proved or entry.proved.solver.partition("[")[0] not in book.bounds_from:
        yield f"the bound {bound} has no certificate, and is from no solver that the book trusts."
