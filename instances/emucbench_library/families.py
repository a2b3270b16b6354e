"""Results on `standard` by family, as Markdown: `python -m emucbench_library.families [DIR]...`."""

from collections import defaultdict
from collections.abc import Mapping

import click
import pandas as pd

from emucbench import BestKnown, EmucbenchError, Registry
from emucbench.analysis import Results, markdown_table
from emucbench_library.frozen import read_index


def family_tables(results: Results, registry: Registry) -> str:
    """Each solver's mean gap, then its share of uncovered slots, over the instances it accepted."""
    index = read_index()
    families = defaultdict(list)
    for name in registry.suite("standard").instances:
        families[index[name]["family"]].append(name)
    cells = results.by_instance
    solvers = sorted(set(cells["solver"]))
    gaps = [["Family", "Instances", "Closed", *(f"`{solver}`" for solver in solvers)]]
    shares = [["Family", *(f"`{solver}`" for solver in solvers)]]
    for family, names in families.items():
        closed = sum(_closed(registry.best_known, index[name]["fingerprint"]) for name in names)
        own = cells[cells["instance"].isin(names)]
        runs = [own[own["solver"] == solver] for solver in solvers]
        counts = str(len(names)), str(closed)
        gaps.append([family, *counts, *(_mean(run, "gap", len(names)) for run in runs)])
        shares.append([family, *(_mean(run, "uncovered_share", len(names)) for run in runs)])
    return f"Mean gap, %:\n\n{_table(gaps)}\nUncovered, %:\n\n{_table(shares)}".rstrip()


def _closed(best_known: Mapping[str, BestKnown], fingerprint: str) -> bool:
    return fingerprint in best_known and best_known[fingerprint].closed


def _mean(cells: pd.DataFrame, column: str, instances: int) -> str:
    values = cells[column].dropna()
    if values.empty:
        return "declined" if len(cells) else "not run"
    partly = f" ({len(values)} of {instances})" if len(values) < instances else ""
    return f"{100 * values.mean():.1f}{partly}"


def _table(rows: list[list[str]]) -> str:
    headings, *body = rows
    return markdown_table(headings, body, [heading != "Family" for heading in headings])


@click.command()
@click.argument("folders", metavar="[DIR]...", nargs=-1)
def main(folders: tuple[str, ...]) -> None:
    """Print results on the suite standard by family: with no DIR, the reference runs."""
    registry = Registry()
    try:
        results = Results.load(folders, best_known=registry.best_known, with_reference=not folders)
        click.echo(family_tables(results, registry))
    except EmucbenchError as error:
        raise click.UsageError(str(error)) from error


if __name__ == "__main__":
    main()
