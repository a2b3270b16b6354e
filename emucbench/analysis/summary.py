"""The findings, as plain sentences."""

from collections.abc import Iterator

from emucbench.analysis.ranking import TOO_FEW, Ranking
from emucbench.analysis.results import Results
from emucbench.analysis.statistics import instances_needed
from emucbench.problem.wording import count, listing

MESSAGE_LENGTH = 240


def significance(ranking: Ranking) -> Iterator[str]:
    pairs = ranking.pairwise
    if pairs.empty:
        return
    decided = pairs.dropna(subset="better")
    for winner, own in decided.groupby("better", sort=False):
        losers = own["other"].where(own["other"] != winner, own["solver"])
        yield f"{winner} is significantly better than {', '.join(losers)}."
    which = "the other differences" if len(decided) else "the differences"
    if (pairs["verdict"] == TOO_FEW).any():
        yield (
            f"There are too few runs to tell whether {which} are significant: "
            f"{len(ranking.solvers)} solvers need {instances_needed(len(pairs))} shared instances, "
            f"not {len(ranking.instances)}."
        )
    elif len(decided) < len(pairs):
        yield f"None of {which} is significant."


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
            f"{run.solver} (seed {run.seed}) beats the record on {run.instance}: "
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
