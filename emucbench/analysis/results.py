"""Runs from any number of folders, measured against one reference."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd
import xarray as xr

from emucbench.analysis import claims, editions, identity, notes, reference_runs
from emucbench.analysis.backfill import backfilled
from emucbench.analysis.cells import cells
from emucbench.analysis.copies import Copies
from emucbench.analysis.measures import COLUMNS, NUMBERS, TARGET_GAP, faults, run_row
from emucbench.analysis.ranking import Ranking, ranking
from emucbench.analysis.references import Reference, judged, references
from emucbench.errors import EmucbenchError, unknown
from emucbench.formats.files import StrPath
from emucbench.formats.wording import count
from emucbench.harness import Record, Store
from emucbench.plugins import BestKnown, Registry

Library = Mapping[str, BestKnown] | None


@dataclass(frozen=True)
class _Run:
    instance: str
    solver: str
    record: Record
    store: Store | None
    reference: Reference
    is_copy: bool
    """Whether its schedule is the best known one, found first by another solver."""
    by_peeker: bool
    """Whether its solver read the best known results, in this run or in any other."""


class Results:
    """A set of runs. Make one with `Results.load` or `Results.of`.

    Tables name instances and solvers by label: the name, with a tag after `@` wherever the name
    alone would pool unlike things.

    Parameters
    ----------
    runs, remarks
        What `load` or `of` has read, and what it has to say of that.
    target_gap
        The gap, as a share, that stops the clock of `time_to_target_s`.
    """

    def __init__(self, runs: Iterable[_Run], remarks: Iterable[str], target_gap: float) -> None:
        if not 0 <= target_gap < 1:
            raise EmucbenchError(f"The target gap must lie in [0, 1), not {target_gap!r}.")
        self._runs = sorted(runs, key=lambda run: (run.instance, run.solver, run.record.seed))
        self._remarks = tuple(remarks)
        self.target_gap = target_gap
        """The gap, as a share, that stops the clock of `time_to_target_s`."""
        self.records = tuple(run.record for run in self._runs)
        """In the order of `frame`, and without the bounds that other schedules refute."""
        self.stores = tuple(run.store for run in self._runs)
        """The folder of each record, which holds its instance, schedule and log."""

    @classmethod
    def load(
        cls,
        folders: StrPath | Iterable[StrPath],
        *,
        best_known: Library = None,
        superseded: bool = False,
        target_gap: float = TARGET_GAP,
        with_reference: bool = False,
    ) -> Self:
        """Read results folders, finished or not.

        Parameters
        ----------
        folders
            One results folder, or several.
        best_known
            Best known results by fingerprint. By default the installed plugins'.
        superseded
            Also read the runs of solver code that has been replaced.
        target_gap
            The gap, as a share, that stops the clock of `time_to_target_s`.
        with_reference
            Add the shipped reference runs on the same instances, or all if there is no folder.
        """
        paths = [folders] if isinstance(folders, str | os.PathLike) else list(folders)
        found, remarks = read_folders(paths, superseded=superseded)
        marked_from = len(found) if paths else None
        if with_reference:
            shipped, said = reference_runs.beside([run for run, _ in found] if paths else None)
            found, remarks = [*found, *shipped], [*remarks, *said]
        return cls._measured(found, remarks, best_known, target_gap, marked_from)

    @classmethod
    def of(
        cls,
        records: Iterable[Record],
        *,
        best_known: Library = None,
        store: Store | None = None,
        target_gap: float = TARGET_GAP,
    ) -> Self:
        """Measure run records that are at hand.

        Parameters
        ----------
        records
            From `benchmark`, `run_one` or `Store.records`.
        best_known
            Best known results by fingerprint. By default the installed plugins'.
        store
            Where their schedules are, if anywhere.
        target_gap
            The gap, as a share, that stops the clock of `time_to_target_s`.
        """
        return cls._measured([(record, store) for record in records], [], best_known, target_gap)

    @classmethod
    def _measured(
        cls,
        found: Sequence[tuple[Record, Store | None]],
        remarks: list[str],
        best_known: Library,
        target_gap: float,
        marked_from: int | None = None,
    ) -> Self:
        library = Registry().best_known if best_known is None else best_known
        everything = backfilled(found)
        # Under a name of its own, a reference run is never pooled with the user's, nor hides it.
        named = [
            replace(record, solver=f"{record.solver}@{reference_runs.TAG}")
            if marked_from is not None and index >= marked_from
            else record
            for index, record in enumerate(everything)
        ]
        kept, on_repeats = identity.distinct(named)
        records = [everything[index] for index in kept]
        instances, on_instances = identity.instance_labels(everything, library)
        solvers, on_solvers = identity.solver_labels([named[index] for index in kept])
        known = references(records, solvers, library, repeats=everything)
        peekers = {s for s, record in zip(solvers, records, strict=True) if record.read_best_known}
        runs, copies = [], Copies()
        for index, solver in zip(kept, solvers, strict=True):
            record, store = everything[index], found[index][1]
            label, reference = instances[record.fingerprint], known[record.fingerprint]
            is_copy = copies.is_copy(record, store, library.get(record.fingerprint))
            record = judged(record, reference)
            runs.append(_Run(label, solver, record, store, reference, is_copy, solver in peekers))
        return cls(runs, [*remarks, *on_repeats, *on_instances, *on_solvers], target_gap)

    def select(self, *, instances: Collection[str] = (), solvers: Collection[str] = ()) -> Self:
        """Fewer runs. Their references stay those of all the runs.

        Parameters
        ----------
        instances, solvers
            Only these, by label or by name. None at all means every one.
        """
        runs = self._runs
        for kind, wanted in ("instance", instances), ("solver", solvers):
            names = {getattr(own, kind) for run in self._runs for own in (run, run.record)}
            if absent := sorted(set(wanted) - names):
                raise unknown(kind, absent[0], names)
            if wanted:
                runs = [r for r in runs if {getattr(r, kind), getattr(r.record, kind)} & {*wanted}]
        return type(self)(runs, self._remarks, self.target_gap)

    def __len__(self) -> int:
        return len(self._runs)

    def __repr__(self) -> str:
        return f"<Results: {len(self)} runs>"

    @property
    def edition(self) -> int | None:
        """Of the best known results in use. None if their records have none, or several."""
        return editions.edition(self._references)

    @property
    def edition_label(self) -> str:
        """The words for it in a caption, which say if other references are mixed in. May be ""."""
        return editions.label(self._references)

    @cached_property
    def _references(self) -> dict[str, Reference]:
        return {run.instance: run.reference for run in self._runs}

    def run_records(self) -> list[dict[str, Any]]:
        """One dictionary a run, fit for strict JSON. `instance` and `solver` are as they ran."""
        return [
            run_row(run.record, run.reference, self.target_gap)
            | {"same_as_best_known": run.is_copy}
            | {"instance_label": run.instance, "solver_label": run.solver}
            for run in self._runs
        ]

    @cached_property
    def frame(self) -> pd.DataFrame:
        """One row a run. `instance` and `solver` are labels, so it is safe to group by them."""
        columns = [*COLUMNS, "instance_label", "solver_label"]
        table = pd.DataFrame(self.run_records(), columns=columns)
        table = table.astype(dict.fromkeys(NUMBERS, float) | {"rejected": int, "skipped": int})
        table = table.astype({"certified_bound": float, "edition": "Int64"})
        return table.assign(
            instance_name=table["instance"],
            solver_name=table["solver"],
            instance=table.pop("instance_label"),
            solver=table.pop("solver_label"),
        )

    @cached_property
    def dataset(self) -> xr.Dataset:
        """Instance × solver × seed. A run that was not made has the status "missing"."""
        table = self.frame.set_index(["instance", "solver", "seed"])
        words = table[["status", "ending"]].astype(object)
        numbers = table[[*NUMBERS, "time_limit_s", "certified_bound"]]
        text = xr.Dataset.from_dataframe(words).fillna("missing").astype(str)
        data = xr.Dataset.from_dataframe(numbers).merge(text)
        labels = {name: data[name].values.astype(str) for name in ("instance", "solver")}
        edition = {} if self.edition is None else {"edition": self.edition}
        return data.assign_coords(labels).assign_attrs(edition, notes="\n".join(self.notes))

    @cached_property
    def by_instance(self) -> pd.DataFrame:
        """One row for each instance and solver that met, averaged over seeds."""
        return cells(self.frame, {run.solver for run in self._runs if run.by_peeker})

    @cached_property
    def ranking(self) -> Ranking:
        """The solvers that accepted and ran every instance, or else those that share the most."""
        return ranking(self.by_instance)

    @property
    def wider_ranking(self) -> Ranking | None:
        """Always None: no solver can narrow `ranking`, so there is no wider one."""
        return None

    @property
    def leaderboard(self) -> pd.DataFrame:
        """One row for each solver, the ranked ones first."""
        return self.ranking.leaderboard

    @property
    def pairwise(self) -> pd.DataFrame:
        """One row for each pair of solvers, with its test and verdict."""
        return self.ranking.pairwise

    @cached_property
    def failures(self) -> pd.DataFrame:
        """The rows of `frame` in which something went wrong, and under `fault` what."""
        found = pd.Series([", ".join(faults(record)) for record in self.records], dtype=object)
        return self.frame.assign(fault=found)[found != ""]

    @cached_property
    def new_records(self) -> pd.DataFrame:
        """The best row of `frame` on each instance whose library `record` it beats."""
        beaten = [run.reference.record if run.reference.beaten else None for run in self._runs]
        runs = self.frame.assign(record=pd.Series(beaten, dtype=float))
        best = runs[runs["record"].notna() & (runs["objective"] == runs["reference"])]
        return best.drop_duplicates("instance")

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What must be said beside any table or figure of these runs."""
        labelled = [(run.instance, run.solver, run.record) for run in self._runs]
        return (
            *notes.on_ranking(self.ranking),
            *claims.on_runs(self.frame),
            *self._remarks,
            *reference_runs.on_terms(self.records, self.stores),
            *notes.on_networks(self.by_instance),
            *notes.on_limits(labelled),
            *notes.on_machines(self.records),
            *notes.on_speeds(labelled),
            *notes.on_processor(labelled),
            *notes.on_seeds(labelled),
            *notes.on_references(self._references),
            *editions.notes(self._references),
        )


def read_folders(
    folders: StrPath | Iterable[StrPath], *, superseded: bool = False
) -> tuple[list[tuple[Record, Store]], list[str]]:
    """Each record with its folder, and notes on those that are damaged or hidden."""
    paths = [folders] if isinstance(folders, str | os.PathLike) else folders
    found: list[tuple[Record, Store]] = []
    remarks: list[str] = []
    for _, path in sorted({Path(path).resolve(): Path(path) for path in paths}.items()):
        store = Store(path)
        found += [(record, store) for record in store.records(superseded=superseded)]
        remarks += [f"Left out: {damage}" for damage in store.damaged]
        if store.hidden:
            remarks.append(
                f"{path} hides {count(store.hidden, 'run')} of other code than its solvers last "
                "ran with; `emucbench results --all` shows hidden runs."
            )
    return found, remarks
