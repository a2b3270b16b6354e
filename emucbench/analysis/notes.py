"""What a reader must be told before trusting a leaderboard."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

import pandas as pd

from emucbench.analysis.identity import describe_limits, grouped
from emucbench.analysis.ranking import PEEKED, Ranking
from emucbench.analysis.references import Reference
from emucbench.formats.wording import count, listing
from emucbench.harness import Record
from emucbench.harness.speed import NOISE
from emucbench.harness.usage import took_extra_cores, was_starved

Labelled = Sequence[tuple[str, str, Record]]
"""Runs, each after the labels of its instance and its solver."""


def on_limits(runs: Labelled) -> Iterator[str]:
    terms = [(instance, solver, describe_limits(record)) for instance, solver, record in runs]
    on_instance = grouped((instance, limits) for instance, _, limits in terms)
    unequal = {instance for instance, limits in on_instance.items() if len(limits) > 1}
    if unequal:
        who = grouped((limits, solver) for instance, solver, limits in terms if instance in unequal)
        yield (
            f"Limits differ on {listing(sorted(unequal))}, so these runs are not on equal terms: "
            f"{_each(who)}."
        )
    where = grouped((limits, instance) for instance, _, limits in terms if instance not in unequal)
    if len(where) > 1:
        yield f"Limits differ from instance to instance: {_each(where)}."


def on_machines(records: Sequence[Record]) -> Iterator[str]:
    hosts = grouped((record.cpu or "unknown CPU", record.host or "unknown") for record in records)
    if (machines := sum(map(len, hosts.values()))) > 1:
        yield (
            f"Runs come from {machines} different machines, so times, and gaps at a time limit, "
            f"may not be comparable: {_each(hosts)}."
        )


def on_speeds(runs: Labelled) -> Iterator[str]:
    timed = [(solver, r) for _, solver, r in runs if r.status != "unsupported"]
    if scaled := sum(record.scaled for _, record in timed):
        yield (
            f"In {scaled:,} of {count(len(timed), 'run')}, limits and times are scaled to the "
            "reference machine, which evens out speeds only roughly."
        )
    probed = [(solver, r.machine_speed) for solver, r in timed if r.machine_speed]
    every = {speed for _, speed in probed}
    if every and max(every) > NOISE * min(every):
        effect = "" if scaled == len(timed) else ", so times, and gaps at a time limit, may too"
        yield (
            f"Machine speeds differ by a factor of {max(every) / min(every):.1f}{effect} "
            f"(1 is the reference machine): {_speeds_by_solver(probed)}."
        )


def _speeds_by_solver(probed: Sequence[tuple[str, float]]) -> str:
    """Solvers are named only if the speeds favour some of them."""
    speeds = grouped(probed)
    means = {fmean(speed for name, speed in probed if name == solver) for solver in speeds}
    if len(speeds) > 1 and max(means) <= NOISE * min(means):
        every = speed_span({speed for _, speed in probed})
        return f"{every} in single runs, and {speed_span(means)} in each solver's mean"
    alike = grouped((speed_span(own), solver) for solver, own in speeds.items())
    return "; ".join(f"{span} for {listing(sorted(own), 8)}" for span, own in sorted(alike.items()))


def speed_span(speeds: set[float]) -> str:
    return " to ".join(dict.fromkeys(f"{speed:.2f}" for speed in (min(speeds), max(speeds))))


def on_processor(runs: Labelled) -> Iterator[str]:
    extra = [solver for _, solver, r in runs if took_extra_cores(r.cpu_s, r.wall_s, r.threads)]
    if extra:
        yield (
            "More CPU time was used than the threads allow, which is an advantage over the "
            f"others: {_runs_of(extra)}."
        )
    timed = ((solver, r) for _, solver, r in runs if r.status != "unsupported")
    if starved := [solver for solver, record in timed if was_starved(record)]:
        yield (
            f"Runs were starved of CPU, with under 75% of a core: {_runs_of(starved)}. Their "
            "times, and their gaps at a time limit, may be too large."
        )


def on_seeds(runs: Labelled) -> Iterator[str]:
    accepted = [run for run in runs if run[2].status != "unsupported"]
    seeds = grouped(((instance, solver), record.seed) for instance, solver, record in accepted)
    sizes = grouped((solver, len(own)) for (_, solver), own in seeds.items())
    sets = grouped((instance, frozenset(own)) for (instance, _), own in seeds.items())
    if any(len(own) > 1 for own in sets.values()):
        spans = (
            f"{solver} {min(own)}" + (f" to {max(own)}" if len(own) > 1 else "")
            for solver, own in sorted(sizes.items())
        )
        yield (
            f"Solvers did not run the same seeds (seeds an instance: {listing(spans, 8)}). "
            "Seeds are averaged first, so more of them carry no more weight."
        )


def on_basis(ranking: Ranking) -> str:
    """What must be said before a ranking that is not over all the instances."""
    board = ranking.leaderboard
    ranked = board[board["solver"].isin(ranking.solvers)]
    if ranked.empty or not (ranked["declined"] + ranked["missing"]).all():
        return ""
    total = ranking._cells["instance"].nunique()
    who = "competing solver" if (board["unranked"] == PEEKED).any() else "solver"
    return (
        f"No {who} ran all {total:,} instances, so the ranking is on a shared set of "
        f"{len(ranking.instances):,}."
    )


def on_ranking(ranking: Ranking) -> Iterator[str]:
    board = ranking.leaderboard
    if basis := on_basis(ranking):
        yield basis
    if peekers := [*board["solver"][board["unranked"] == PEEKED]]:
        yield (
            f"Unranked, and left out of the tests, for having {PEEKED}, which hold the answers: "
            f"{', '.join(peekers)}."
        )
    absent = board[board["missing"] > 0]
    if len(absent):
        lacks = (f"{row.solver} on {count(row.missing, 'instance')}" for row in absent.itertuples())
        yield f"Runs are missing ({listing(lacks)}). A rank takes a run on every instance."
    if len(board) - len(peekers) > 1 and not ranking.solvers:
        yield "Nothing is ranked: no instance was accepted and run by two solvers."


def on_networks(cells: pd.DataFrame) -> Iterator[str]:
    instances, networks = (cells[name].nunique() for name in ("instance", "network"))
    if networks < instances:
        yield (
            "Instances that differ only in α or γ are one sample in tests and intervals: these "
            f"{instances:,} instances are {count(networks, 'network')}."
        )


def on_references(known: Mapping[str, Reference]) -> Iterator[str]:
    if wrong := sorted(label for label, own in known.items() if own.library_refuted):
        yield f"A checked schedule beats the library's bound on {listing(wrong)}: it is not used."
    solved = {label: own for label, own in known.items() if own.objective is not None}
    if lone := sorted(label for label, own in solved.items() if own.lone):
        yield (
            f"No gap on {listing(lone)}: there is one run, and no best known result to measure it "
            "against. Mean gaps are over the other instances."
        )
    if new := sorted(label for label, own in solved.items() if own.record is None and not own.lone):
        yield (
            f"The library has no best known result for {listing(new)}: gaps there are to the best "
            "of these runs, which may be far from optimal."
        )


def _each(groups: Mapping[str, set[str]]) -> str:
    return "; ".join(f"{key} ({listing(sorted(own))})" for key, own in sorted(groups.items()))


def _runs_of(solvers: Sequence[str]) -> str:
    tally = sorted(Counter(solvers).items())
    return listing((f"{solver} in {count(runs, 'run')}" for solver, runs in tally), 8)
