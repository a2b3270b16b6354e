"""The study's tables, as CSV with every digit and as Markdown to read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from emucbench.analysis.markup import markdown_table, markdown_text
from emucbench.analysis.tables import inert
from emucbench.formats.wording import one_line
from emucbench.study.design import OPERATORS

_KWH, _PERCENT = 1e-3, 100.0
_NUMBERS = {
    "alpha": ("α", 1, "g"),
    "population": ("Population", 1, ".0f"),
    "runs": ("Runs", 1, ".0f"),
    "objective": ("Objective (thousands)", _KWH, ",.1f"),
    "site_energy": ("Sites (kWh)", _KWH, ",.1f"),
    "site_energy_min": ("Sites, least (kWh)", _KWH, ",.1f"),
    "site_energy_max": ("Sites, most (kWh)", _KWH, ",.1f"),
    "uav_energy": ("UAVs (kWh)", _KWH, ",.1f"),
    "uav_energy_min": ("UAVs, least (kWh)", _KWH, ",.1f"),
    "uav_energy_max": ("UAVs, most (kWh)", _KWH, ",.1f"),
    "penalty": ("Penalty (thousands)", _KWH, ",.0f"),
    "uncovered_share": ("Uncovered (%)", _PERCENT, ".2f"),
    "gap": ("Gap (%)", _PERCENT, ".2f"),
    "gap_low": ("Best seed (%)", _PERCENT, ".2f"),
    "gap_high": ("Worst seed (%)", _PERCENT, ".2f"),
    "bound_gap": ("Gap to bound (%)", _PERCENT, ".2f"),
    "paper_gap": ("Paper's gap (%)", _PERCENT, ".3f"),
    "own_paper_gap": ("Paper's gap, own bound (%)", _PERCENT, ".3f"),
    "cover_wh": ("COV (kWh)", _KWH, ",.1f"),
    "move_wh": ("MOV (kWh)", _KWH, ",.1f"),
    "recharge_wh": ("REC (kWh)", _KWH, ",.1f"),
    "stored_wh": ("Stored (kWh)", _KWH, ",.1f"),
    "mission_min": ("Shortest mission (slots)", 1, ".1f"),
    "mission_mean": ("Mean mission (slots)", 1, ".1f"),
    "mission_max": ("Longest mission (slots)", 1, ".1f"),
    "generations": ("Generations", 1, ".0f"),
    "last_gain": ("Last gain in", 1, ".0f"),
    "wall_s": ("Time (s)", 1, ".1f"),
    "cpu_s": ("CPU (s)", 1, ".1f"),
}
"""Each column's heading, factor and format in Markdown."""

_WHO = ("solver", "variant")
_TERMS = ("status", "objective", "site_energy", "uav_energy", "penalty", "uncovered_share")
_GAPS = ("gap", "bound_gap", "paper_gap")
_TIMES = ("wall_s", "cpu_s")
_SEARCH = ("runs", "gap", "gap_low", "gap_high", "paper_gap", "generations", "last_gain", "cpu_s")
_LIMITS = ("site_energy_min", "site_energy_max", "uav_energy_min", "uav_energy_max")
_ENERGY = ("cover_wh", "move_wh", "recharge_wh", "stored_wh")
_MISSIONS = ("mission_min", "mission_mean", "mission_max")
_BY_ALPHA = ("alpha", *_WHO)
_TABLES = (
    (
        *("table-4", "Table 4: terms of the objective", "small", _BY_ALPHA),
        (*_TERMS, *_GAPS, "own_paper_gap", *_TIMES),
    ),
    ("table-4-limits", "Table 4: limits of the terms", "small", ("alpha",), _LIMITS),
    ("table-5", "Table 5: times", "large", _BY_ALPHA, ("status", "gap", *_TIMES)),
    ("figure-13", "Figure 13: populations", "convergence", ("variant", "population"), _SEARCH),
    ("figures-14-15", "Figures 14 and 15: terms", "large", _BY_ALPHA, (*_TERMS, *_GAPS)),
    ("figure-16", "Figure 16: energy by action", "large", _BY_ALPHA, _ENERGY),
    ("figure-17", "Figure 17: missions", "large", _BY_ALPHA, _MISSIONS),
    ("operators", "Operators", "operators", ("variant", *OPERATORS), _SEARCH),
    ("ageing", "Ageing", "ageing", ("instance", *_WHO), (*_TERMS, *_GAPS, *_TIMES)),
)


@dataclass(frozen=True, eq=False)
class Table:
    """Means over seeds."""

    name: str
    title: str
    frame: pd.DataFrame


def tables(runs: pd.DataFrame, edition_label: str = "") -> Iterator[Table]:
    """Each table whose experiment has runs. One that shows gaps names their edition."""
    for table in _tables(runs):
        named = edition_label and set(_GAPS) & set(table.frame.columns)
        yield replace(table, title=f"{table.title}. {edition_label}") if named else table


def _tables(runs: pd.DataFrame) -> Iterator[Table]:
    for name, title, experiment, keys, columns in _TABLES:
        if len(own := runs[runs["experiment"] == experiment]):
            yield Table(name, title, means(own, keys)[[*keys, *columns]])
    if len(own := runs[runs["experiment"] == "operators"]):
        parts = [own.assign(step=step, operator=own[step]) for step in OPERATORS]
        keys = ("variant", "step", "operator")
        each = means(pd.concat(parts).sort_values("variant", ascending=False, kind="stable"), keys)
        yield Table(
            "operators-each", "Operators, each over all the others", each[[*keys, *_SEARCH]]
        )


def means(runs: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """A run without a schedule has the gap 1, and counts for no mean of a schedule's quantity."""
    groups = runs.groupby(list(keys), sort=False)
    numbers = [name for name in _NUMBERS if name in runs and name not in keys]
    frame = groups[numbers].mean()
    status = groups["status"].agg(lambda values: "/".join(sorted(set(values))))
    spread = {"gap_low": groups["gap"].min(), "gap_high": groups["gap"].max()}
    return frame.assign(status=status, runs=groups.size(), **spread).reset_index()


def as_csv(frame: pd.DataFrame) -> str:
    """Energies in Wh and gaps as shares of 1. Text is never taken for a formula."""
    return str(frame.astype(object).map(inert).to_csv(index=False, lineterminator="\n"))


def as_markdown(table: Table) -> str:
    columns = list(table.frame.columns)
    headings = [_NUMBERS[name][0] if name in _NUMBERS else name.capitalize() for name in columns]
    rows = (map(_cell, columns, row) for row in table.frame.itertuples(index=False))
    numeric = [name in _NUMBERS for name in columns]
    return f"## {table.title}\n\n{markdown_table(headings, rows, numeric)}"


def plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    return markdown_text(one_line(text))


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return "–"
    if column not in _NUMBERS:
        return plain(str(value))
    _, factor, form = _NUMBERS[column]
    return format(value * factor, form)
