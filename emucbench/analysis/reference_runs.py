"""The runs that suites ship, set beside a user's own."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from emucbench.analysis.identity import describe_limits
from emucbench.analysis.notes import speed_span
from emucbench.errors import EmucbenchError
from emucbench.formats.wording import count, listing
from emucbench.harness import Record, Store
from emucbench.harness.archive import Archive
from emucbench.plugins import Registry

TAG = "reference"
"""Marks a shipped solver's label wherever the user has runs too."""


class _Shipped(Archive):
    """The reference runs of one suite."""

    def __init__(self, suite: str, path: Path, registry: Registry) -> None:
        super().__init__(path, registry.instance)
        self.suite = suite


def beside(own: Sequence[Record] | None) -> tuple[list[tuple[Record, Store]], list[str]]:
    """The shipped runs on the instances of `own`, or all of them for None, and what is lacking."""
    registry = Registry()
    stores = [
        _Shipped(name, suite.reference_runs, registry)
        for name, suite in registry.suites.items()
        if suite.reference_runs
    ]
    if not stores:
        raise EmucbenchError("No installed suite has reference runs.")
    found: list[tuple[Record, Store]] = [(r, store) for store in stores for r in store.records()]
    notes = [f"Left out: {damage}" for store in stores for damage in store.damaged]
    if own is None:
        return found, notes
    wanted = {record.fingerprint for record in own}
    found = [pair for pair in found if pair[0].fingerprint in wanted]
    covered = {record.fingerprint for record, _ in found}
    if others := sorted({r.instance for r in own if r.fingerprint not in covered}):
        remedy = " To rank the reference solvers, choose the other instances." if found else ""
        suites = f"suite{'s' * (len(stores) > 1)} {listing(store.suite for store in stores)}"
        notes.append(
            f"There are no reference runs on {listing(others)}, only on the {suites}.{remedy}"
        )
    return found, notes


def on_terms(records: Sequence[Record], stores: Sequence[Store | None]) -> Iterator[str]:
    """How the shipped runs among these were made, and how the others on their instances were."""
    runs = list(zip(records, stores, strict=True))
    shipped = [record for record, store in runs if isinstance(store, _Shipped)]
    if not shipped:
        return
    if len(shipped) == len(runs):
        yield f"These are the reference runs: {_terms(shipped)}."
        suites = sorted({store.suite for store in stores if isinstance(store, _Shipped)})
        if len(suites) > 1:
            yield f"The suites {listing(suites)} are pooled. For one of them, add --suite NAME."
        return
    covered = {record.fingerprint for record in shipped}
    yours = [r for r, store in runs if r.fingerprint in covered and not isinstance(store, _Shipped)]
    yield f"Runs marked @{TAG} had {_terms(shipped)}." + (
        f" Yours had {_terms(yours)}." if yours else ""
    )


def _terms(records: Sequence[Record]) -> str:
    """The seeds, limits and machine speeds of some runs."""
    seeds = count(len({record.seed for record in records}), "seed")
    limits = " or ".join(sorted({describe_limits(record) for record in records}))
    speeds = {record.machine_speed for record in records if record.machine_speed}
    speed = f"machine speed {speed_span(speeds)}" if speeds else "an unknown machine speed"
    return f"{seeds}; {limits}; {speed}"
