"""Rank solvers on the instances that they share, and test their differences."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import pandas as pd

from emucbench.analysis import statistics
from emucbench.analysis.cells import COUNTS
from emucbench.analysis.identity import grouped

SCORES = (
    *("gap", "uncovered", "uncovered_share", "energy_shortfall", "bound_gap", "primal_integral"),
    *("time_to_target_s", "reached", "wall_s", "cpu_s", "peak_mb"),
)
LEADERBOARD = (
    *("rank", "solver", "gap", "gap_low", "gap_high", *SCORES[1:], "best", *COUNTS),
    *("instances", "declined", "missing"),
)
PAIRWISE = (
    *("solver", "other", "instances", "wins", "ties", "losses", "difference"),
    *("difference_low", "difference_high", "p", "p_holm", "better", "verdict"),
)
SIGNIFICANT, NOT_SIGNIFICANT, TOO_FEW = "significant", "not significant", "too few runs to tell"


@dataclass(frozen=True, eq=False)
class Ranking:
    """Some solvers, compared on the instances that each of them accepted and ran."""

    solvers: tuple[str, ...]
    instances: tuple[str, ...]
    _cells: pd.DataFrame

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """The mean gap over seeds: a row for each instance and a column for each solver."""
        table = self._shared.pivot(index="instance", columns="solver", values="gap")
        return table.reindex(index=list(self.instances), columns=list(self.solvers))

    @cached_property
    def leaderboard(self) -> pd.DataFrame:
        """One row a solver, best first, in which each instance weighs the same.

        Solvers outside this ranking come last, with no rank and no scores.
        """
        everywhere = self._cells.groupby("solver")
        shared = self._shared.groupby("solver")
        # A mean over fewer instances than the others' would not be comparable with theirs.
        whole = shared[list(SCORES)].count() == len(self.instances)
        table = shared[list(SCORES)].mean().where(whole).reindex(everywhere.size().index)
        ends = {solver: statistics.interval(self.gaps[solver]) for solver in self.solvers}
        behind = self.gaps.sub(self.gaps.min(axis=1), axis=0).round(statistics.TIE_DECIMALS)
        table = table.assign(
            rank=table["gap"].round(statistics.TIE_DECIMALS).rank(method="min").astype("Int64"),
            gap_low=pd.Series({solver: low for solver, (low, _) in ends.items()}, dtype=float),
            gap_high=pd.Series({solver: high for solver, (_, high) in ends.items()}, dtype=float),
            best=(behind == 0).sum().astype("Int64"),
            instances=shared.size().astype("Int64"),
            declined=everywhere["declined"].sum(),
            missing=self._cells["instance"].nunique() - everywhere.size(),
            **{name: shared[name].sum().astype("Int64") for name in COUNTS},
        )
        table = table.rename_axis("solver").reset_index()
        order = ["rank", "primal_integral", "solver"]
        return table.sort_values(order, ignore_index=True)[list(LEADERBOARD)]

    @cached_property
    def pairwise(self) -> pd.DataFrame:
        """Wilcoxon tests paired by instance, with Holm's correction over all pairs.

        `solver` is the one ranked higher. `difference` is its gap less the other's.
        """
        ranked = self.leaderboard.dropna(subset="rank")["solver"]
        pairs = list(combinations(ranked, 2))
        differences = [(self.gaps[one] - self.gaps[other]).to_numpy() for one, other in pairs]
        tests = [statistics.signed_ranks(difference) for difference in differences]
        adjusted = statistics.holm([test.p for test in tests])
        enough = len(self.instances) >= statistics.instances_needed(len(pairs))
        rows = []
        for pair, difference, test, p_holm in zip(pairs, differences, tests, adjusted, strict=True):
            better = pair[test.direction > 0] if p_holm <= statistics.LEVEL else None
            verdict = SIGNIFICANT if better else NOT_SIGNIFICANT if enough else TOO_FEW
            counts = len(difference), test.below, test.ties, test.above
            effect = difference.mean(), *statistics.interval(difference)
            rows.append((*pair, *counts, *effect, test.p, p_holm, better, verdict))
        return pd.DataFrame(rows, columns=list(PAIRWISE))

    @cached_property
    def _shared(self) -> pd.DataFrame:
        table = self._cells
        return table[table["solver"].isin(self.solvers) & table["instance"].isin(self.instances)]


def rankings(cells: pd.DataFrame) -> tuple[Ranking, Ranking | None]:
    """The ranking of as many solvers as share an instance, and a wider one if that is narrow.

    The wider one leaves out the solvers with the fewest instances, until the rest share more
    than twice as many. Neither choice looks at a score.
    """
    accepted = cells[~cells["declined"].astype(bool)]
    if accepted["solver"].nunique() == 1 and accepted["gap"].notna().any():
        accepted = accepted.dropna(subset="gap")
    pairs = list(zip(accepted["solver"], accepted["instance"], strict=True))
    ran = grouped(pairs)

    def ranking(solvers: tuple[str, ...]) -> Ranking:
        return Ranking(solvers, _shared_instances(ran, solvers), cells)

    fields = {tuple(sorted(own)) for own in grouped((i, s) for s, i in pairs).values()}
    most = max(map(len, fields), default=0)
    if most < min(2, len(ran)) or not most:
        return ranking(()), None
    largest = (ranking(field) for field in sorted(fields) if len(field) == most)
    main = max(largest, key=lambda candidate: len(candidate.instances))
    rest = tuple(sorted(ran))
    while rest:
        fewest = min(len(ran[solver]) for solver in rest)
        rest = tuple(solver for solver in rest if len(ran[solver]) > fewest)
        if len(rest) > 1 and len((wider := ranking(rest)).instances) > 2 * len(main.instances):
            return main, wider
    return main, None


def _shared_instances(ran: Mapping[str, set[str]], solvers: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(sorted(set.intersection(*(ran[solver] for solver in solvers)))) if solvers else ()
