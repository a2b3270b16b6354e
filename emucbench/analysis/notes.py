"""What a reader must be told before trusting a leaderboard."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from emucbench.analysis.identity import describe_limits, grouped
from emucbench.analysis.ranking import Ranking
from emucbench.analysis.references import Reference
from emucbench.harness import Record
from emucbench.harness.usage import lacked_a_core, took_extra_cores
from emucbench.problem.wording import count, listing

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


def on_processor(runs: Labelled) -> Iterator[str]:
    extra = [solver for _, solver, r in runs if took_extra_cores(r.cpu_s, r.wall_s, r.threads)]
    if extra:
        yield (
            "More CPU time was used than the threads allow, which is an advantage over the "
            f"others: {_runs_of(extra)}."
        )
    short = [solver for _, solver, r in runs if lacked_a_core(r.cpu_s, r.wall_s, r.time_limit_s)]
    if short:
        yield (
            f"Runs that went on to their time limit had under 75% of a core: {_runs_of(short)}. "
            "If the machine was busy, their gaps may be too large."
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


def on_ranking(ranking: Ranking) -> Iterator[str]:
    board = ranking.leaderboard
    absent = board[board["missing"] > 0]
    if len(absent):
        lacks = (f"{row.solver} on {count(row.missing, 'instance')}" for row in absent.itertuples())
        yield (
            f"Runs are missing ({listing(lacks)}). An instance that a ranked solver has not run "
            "is left out for all."
        )
    left_out = sorted(set(board["solver"]) - set(ranking.solvers))
    if len(left_out) > 1 and not ranking.solvers:
        yield "Nothing is ranked: no instance was accepted and run by two solvers."
    elif left_out and ranking.solvers:
        yield f"Not ranked, for want of an instance shared with all others: {listing(left_out)}."


def on_references(known: Mapping[str, Reference]) -> Iterator[str]:
    if wrong := sorted(label for label, own in known.items() if own.library_refuted):
        yield f"A checked schedule beats the library's bound on {listing(wrong)}: it is not used."
    solved = {label: own for label, own in known.items() if own.objective is not None}
    if lone := sorted(label for label, own in solved.items() if own.lone):
        yield f"No gap on {listing(lone)}: there is one run, and no record to measure it against."
    if new := sorted(label for label, own in solved.items() if own.record is None and not own.lone):
        yield (
            f"The library has no record for {listing(new)}: gaps there are to the best of these "
            "runs, which may be far from optimal."
        )


def _each(groups: Mapping[str, set[str]]) -> str:
    return "; ".join(f"{key} ({listing(sorted(own))})" for key, own in sorted(groups.items()))


def _runs_of(solvers: Sequence[str]) -> str:
    tally = sorted(Counter(solvers).items())
    return listing((f"{solver} in {count(runs, 'run')}" for solver, runs in tally), 8)
