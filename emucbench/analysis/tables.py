"""Tables as CSV, JSON, Markdown and LaTeX. Names and messages stay text in each."""

import csv
import io
import json
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from emucbench.analysis import grids, summary
from emucbench.analysis.grids import Grid
from emucbench.analysis.measures import COLUMNS
from emucbench.analysis.results import Results
from emucbench.analysis.wording import one_line
from emucbench.errors import unknown

TABLES = ("leaderboard", "runs", "instances", "tests")
FORMATS = ("csv", "json", "markdown", "latex")

_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    # After the \\ that ends a row, a bare [ or * would be read as its argument.
    | {character: f"{{{character}}}" for character in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}"}
    | {"α": r"$\alpha$", "γ": r"$\gamma$", "×": r"$\times$", "−": "$-$"}
)


def format_table(results: Results, table: str = "leaderboard", format: str = "markdown") -> str:
    """The "leaderboard", "runs", "instances" or "tests", as "csv", "json", "markdown" or "latex".

    CSV and JSON have every column, unrounded. The other two are rounded, and carry the notes.
    """
    if table not in TABLES:
        raise unknown("table", table, TABLES)
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    if format == "json":
        return json.dumps(_rows(results, table)[1], indent=2, allow_nan=False) + "\n"
    if format == "csv":
        return _csv(*_rows(results, table))
    render, remark = (
        (_markdown, _markdown_notes) if format == "markdown" else (_latex, _latex_notes)
    )
    parts = [render(grid) for grid in readable(results, table, wide=True) if grid.rows]
    lines = [*summary.significance(results.ranking)] if table == "leaderboard" else []
    if table == "leaderboard" and (wider := results.wider_ranking):
        lines += [
            f"Over {len(wider.instances)} instances: {s}" for s in summary.significance(wider)
        ]
    lines += [*summary.failures(results), *summary.declined(results), *results.notes]
    return "\n".join([*parts, remark(lines)] if lines else parts)


def readable(results: Results, table: str, *, wide: bool = False) -> list[Grid]:
    """The grids that make up a table. `wide` allows a column for each solver."""
    wider = results.wider_ranking
    if table == "runs":
        return [grids.runs(results)]
    if table == "tests":
        return [grids.pairwise(ranking) for ranking in (results.ranking, wider) if ranking]
    if table == "instances" or not results.ranking.solvers:
        return [grids.matrix(results) if wide else grids.by_instance(results)]
    extra = [grids.leaderboard(wider, "Without the solvers that ran fewest")] if wider else []
    return [grids.leaderboard(results.ranking), grids.effort(results), *extra]


def _rows(results: Results, table: str) -> tuple[list[str], list[dict[str, Any]]]:
    if table == "runs":
        records = results.run_records()
        return [*COLUMNS, "instance_label", "solver_label"], records
    name = {"leaderboard": "leaderboard", "instances": "by_instance", "tests": "pairwise"}[table]
    frame: pd.DataFrame = getattr(results, name)
    return list(frame.columns), frame.astype(object).where(frame.notna(), None).to_dict("records")


def _csv(columns: list[str], rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_inert(row[column]) for column in columns] for row in rows)
    return text.getvalue()


def _inert(value: Any) -> Any:
    """Text that no spreadsheet takes for a formula, even one that splits cells at semicolons."""
    if not isinstance(value, str):
        return value
    return re.sub(r"(^|;)(?=[ \"]*[=+\-@])", r"\1'", one_line(value))


def _markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", text)


def _markdown(grid: Grid) -> str:
    lines = [[_markdown_text(cell) for cell in row] for row in (grid.headings, *grid.rows)]
    lines.insert(1, ["---:" if numeric else "---" for numeric in grid.numeric])
    body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    return f"**{_markdown_text(grid.title)}**\n\n{body}"


def _markdown_notes(notes: Sequence[str]) -> str:
    texts = (_markdown_text(one_line(note)) for note in notes)
    return "".join(f"- {_NESTED.sub(_BACKSLASH, text)}\n" for text in texts)


# What would open a heading or a list at the start of an item.
_NESTED, _BACKSLASH = re.compile(r"^(\d+(?=[.)])|(?=[#+-]))"), r"\1\\"


def _latex_text(text: str) -> str:
    return re.sub(r"-(?=-)", "-{}", text.translate(_LATEX))


def _latex(grid: Grid) -> str:
    head, *body = (
        " & ".join(map(_latex_text, row)) + r" \\" for row in (grid.headings, *grid.rows)
    )
    alignment = "".join("r" if numeric else "l" for numeric in grid.numeric)
    lines = (
        *(r"\begin{table}", r"\centering", rf"\caption{{{_latex_text(grid.title)}}}"),
        *(rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule", *body),
        *(r"\bottomrule", r"\end{tabular}", r"\end{table}"),
    )
    return "\n".join(lines) + "\n"


def _latex_notes(notes: Sequence[str]) -> str:
    items = "".join(f"\\item {_latex_text(one_line(note))}\n" for note in notes)
    return f"\\begin{{itemize}}\n{items}\\end{{itemize}}\n"
