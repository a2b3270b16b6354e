"""`emucbench results`: the leaderboard and other tables of stored runs."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from emucbench.cli.common import (
    edition_option,
    in_suite,
    load_registry,
    plugin_option,
    require_runs,
    stored_runs,
    warn,
)
from emucbench.errors import EmucbenchError

if TYPE_CHECKING:
    from emucbench.analysis import Results


@click.command("results")
@stored_runs
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv", "markdown", "latex"]),
    default="table",
    show_default=True,
)
@click.option(
    "--table",
    type=click.Choice(["leaderboard", "runs", "instances", "tests"]),
    help="What to print.  [default: runs for json and csv, otherwise leaderboard]",
)
@click.option(
    "--target-gap",
    type=click.FloatRange(0, 100, max_open=True),
    default=1.0,
    show_default=True,
    metavar="PERCENT",
    help="The gap that counts as the target, for time to target.",
)
@click.option(
    "--verify",
    is_flag=True,
    help="Check every stored schedule and certificate again; exit 1 on a fault.",
)
@edition_option
@plugin_option
def command(
    folders: tuple[Path, ...],
    with_reference: bool,
    suite: str | None,
    form: str,
    table: str | None,
    instances: tuple[str, ...],
    solvers: tuple[str, ...],
    target_gap: float,
    superseded: bool,
    verify: bool,
    edition: int | None,
    plugin_files: tuple[str, ...],
) -> None:
    """Show the leaderboard of one or more results folders."""
    require_runs(folders, with_reference)

    from emucbench.analysis import Results, format_table
    from emucbench.cli.leaderboard import show
    from emucbench.formats.wording import one_line

    registry = load_registry(plugin_files, edition=edition)
    results = Results.load(
        folders,
        best_known=registry.best_known,
        with_reference=with_reference,
        superseded=superseded,
        target_gap=target_gap / 100,
    )
    if not len(results):
        reason = (
            f"{', '.join(map(str, folders))}: no runs found. `emucbench run --out DIR` makes some."
        )
        raise EmucbenchError(" ".join([reason, *results.notes[:1]]))
    results = in_suite(results, registry, suite).select(instances=instances, solvers=solvers)
    faults = _verify(folders, results) if verify else []

    for_programs = form in ("json", "csv")
    table = table or ("runs" if for_programs else "leaderboard")
    if form == "table":
        show(results, table)
    else:
        click.echo(format_table(results, table, form), nl=False)
    for warning in (*(results.notes if for_programs else ()), *faults):
        warn(one_line(warning))
    if faults:
        raise click.exceptions.Exit(1)
    if verify:
        proofs = any(record.certified_bound is not None for record in results.records)
        also = ", and every certificate its bound" if proofs else ""
        click.echo(
            f"Verified: every stored schedule gives the scores in its run record{also}.", err=True
        )


def _verify(folders: tuple[Path, ...], results: "Results") -> list[str]:
    from emucbench.harness import Store
    from emucbench.harness.archive import Archive

    shipped = (store for store in dict.fromkeys(results.stores) if isinstance(store, Archive))
    stores = (*map(Store, dict.fromkeys(folders)), *shipped)
    return [fault for store in stores for fault in store.verify()]
