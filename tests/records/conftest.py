from dataclasses import replace
from functools import cache
from itertools import count

import pytest

from emucbench import Schedule, check
from emucbench.harness import Outcome, Store, run_one
from emucbench.harness.sources import source_of
from emucbench.records import Book, enter
from emucbench.toolkit import keep_covering
from tests.support.cases import CASES, case
from tests.support.solving import registry


@cache
def digest(solver):
    return source_of(registry().solver(solver)).digest


class Desk:
    """A book, and results folders filled with real schedules under any solver's name."""

    def __init__(self, folder):
        self.folder, self.numbers = folder, count()
        self.instance = case("town")
        self.good = Schedule.load(self.instance, CASES / "town.csv")
        self.poor = keep_covering(self.instance)
        self.best = check(self.instance, self.good).scores.objective
        self.book = Book.create(folder / "book", ["emuc"])

    def run(self, schedule, solver="gaup-ls", instance=None, store=None, **fields):
        instance, number = instance or self.instance, next(self.numbers)
        record = run_one(registry().solver("keep-covering"), instance, in_process=True).record
        scores = vars(check(instance, schedule).scores)
        about = {"solver": solver, "solver_digest": digest(solver)}
        record = replace(record, key=f"run{number}", **scores | about | fields)
        store = store or Store(self.folder / f"results{number}")
        store.save(instance, Outcome(record, schedule))
        return store

    def enter(self, *stores, instances=(), **options):
        return enter(self.book, instances or [self.instance], stores, registry(), **options)

    def record(self, instance=None):
        """As a fresh reader finds it."""
        records = {best.fingerprint: best for best in Book(self.book.folder).best_known()}
        return records.get((instance or self.instance).fingerprint)


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
