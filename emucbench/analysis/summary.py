"""The findings, as plain sentences."""

from collections.abc import Iterator

from emucbench.analysis.claims import source_line
from emucbench.analysis.pairwise import NOT_SIGNIFICANT, TOO_FEW
from emucbench.analysis.ranking import Ranking
from emucbench.analysis.results import Results
from emucbench.analysis.statistics import samples_needed
from emucbench.formats.wording import count, listing

MESSAGE_LENGTH = 240


def significance(ranking: Ranking) -> Iterator[str]:
    pairs = ranking.pairwise
    decided = pairs.dropna(subset="better")
    for (winner, subset), own in decided.groupby(["better", "subset"], sort=False):
        losers = own["other"].where(own["other"] != winner, own["solver"])
        if not subset:
            yield f"{winner} is significantly better than {', '.join(losers)}."
            continue
        for instances, names in losers.groupby(own["instances"], sort=False):
            yield (
                f"On a subset, the {count(instances, 'instance')} that both ran, {winner} is "
                f"significantly better than {', '.join(names)}."
            )
    undecided = pairs[pairs["better"].isna()]
    few = undecided[undecided["verdict"] == TOO_FEW]
    which = "the other differences" if len(decided) else "the differences"
    if len(few) < len(undecided):
        told = undecided[undecided["verdict"] == NOT_SIGNIFICANT]
        scope = " (some were tested on a subset: the instances that both ran)"
        yield f"None of {which} is significant{scope * bool(told['subset'].any())}."
        which = f"the differences in {len(few):,} of these {len(undecided):,} pairs"
    if len(few):
        yield f"There are {TOO_FEW} whether {which} are significant: {needs(ranking)}."


def needs(ranking: Ranking) -> str:
    """What the pairs that have too few runs would need."""
    pairs = ranking.pairwise
    most = pairs["networks"][pairs["verdict"] == TOO_FEW].max()
    return (
        f"with {count(len(pairs), 'pair')} of solvers, a pair needs "
        f"{samples_needed(len(pairs))} shared networks, not {most}"
    )


def sources(results: Results) -> Iterator[str]:
    """Where each solver's method comes from, and how it departs from that."""
    for row in results.leaderboard.itertuples():
        if line := source_line(row.solver, row.based_on, row.departure):
            yield line


def bounds(results: Results) -> Iterator[str]:
    """Whose bounds the gaps to bound use, and of which kind they are."""
    cells = results.by_instance.dropna(subset="bound_gap_by")
    for (kind, whose), own in cells.groupby(["bound_gap_kind", "bound_gap_by"]):
        where = listing(own["instance"].unique())
        yield f"Gaps to bound use the {kind} bound of {whose} on {where}."


def declined(results: Results) -> Iterator[str]:
    runs = results.frame[results.frame["status"] == "unsupported"]
    for solver, own in runs.groupby("solver"):
        yield f"{solver} declined {listing(own['instance'].unique())}{_reason([*own['message']])}"


def failures(results: Results) -> Iterator[str]:
    for (solver, fault), own in results.failures.groupby(["solver", "fault"]):
        which = f"seed {own['seed'].iloc[0]}" if len(own) == 1 else count(len(own), "run")
        where = listing(own["instance"].unique())
        yield f"{solver} on {where} ({which}): {fault}{_reason([*own['message']], '. ')}"


def new_records(results: Results) -> Iterator[str]:
    for run in results.new_records.itertuples():
        yield (
            f"{run.solver} (seed {run.seed}) beats the best known result on {run.instance}: "
            f"{run.objective:,.3f} against {run.record:,.3f}."
        )


def _reason(messages: list[object], lead: str = ": ") -> str:
    """The first message, cut short, and whether there are others."""
    texts = list(dict.fromkeys(text for text in messages if isinstance(text, str) and text))
    if not texts:
        return "."
    first = texts[0] if len(texts[0]) <= MESSAGE_LENGTH else f"{texts[0][:MESSAGE_LENGTH]}..."
    others = f" (and {count(len(texts) - 1, 'other message')})" if len(texts) > 1 else ""
    return f"{lead}{first}{others}"
