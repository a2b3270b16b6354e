"""`emucbench records`: the best known results."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from emucbench.cli.common import load_registry, memory_option, plugin_option, warn
from emucbench.errors import EmucbenchError

if TYPE_CHECKING:
    from emucbench.harness import Record
    from emucbench.plugins import Registry
    from emucbench.problem import Instance
    from emucbench.records import Book, Changes

_SUITES = ("quick", "paper", "standard", "scale", "challenge")
_SOLVERS = ("arc-flow", "anneal")
_FORMATS = {"objective": ",.2f", "uncovered": ",", "bound": ",.2f"}
_FORMATS |= {"gap": ".3%", "certified_gap": ".3%"}
_COLUMNS = (
    *("instance", "objective", "uncovered", "found_by"),
    *("bound", "bound_by", "bound_kind", "gap", "certified_gap"),
)
_HEADINGS = {"gap": "gap to bound", "certified_gap": "to certified"}

_book_option = click.option(
    "--book", metavar="DIR", help="Keep the best known results here, and not in the library."
)
_suite_option = click.option(
    "--suite",
    "suites",
    multiple=True,
    default=_SUITES,
    metavar="NAME",
    help=f"May be repeated. By default {', '.join(_SUITES)}.",
)


@click.group("records")
def command() -> None:
    """Show, verify, enter and improve the library's best known results."""


@command.command()
@_suite_option
@click.option("--json", "as_json", is_flag=True, help="Print a list of objects.")
@plugin_option
def show(suites: tuple[str, ...], as_json: bool, plugin_files: tuple[str, ...]) -> None:
    """List each instance's best schedule and bound."""
    from emucbench.records.table import standings

    registry = load_registry(plugin_files)
    rows = standings(_instances(registry, suites), registry.best_known)
    click.echo(json.dumps(rows, indent=2) if as_json else _table(rows))


@command.command()
@click.option("--book", metavar="DIR", help="Verify this book, and not the library's.")
@plugin_option
def verify(book: str | None, plugin_files: tuple[str, ...]) -> None:
    """Check every best known schedule, and verify its certificate. Exit status 1 on a fault."""
    from emucbench.analysis.markup import markdown_notes
    from emucbench.formats.wording import count
    from emucbench.records import Book, verifying

    registry = load_registry(plugin_files)
    target = _book(registry, _instances(registry, ["quick"]), None) if book is None else Book(book)
    if faults := list(verifying.faults(target, registry.instance)):
        click.echo(f"{count(len(faults), 'fault')}.\n\n{markdown_notes(faults)}", nl=False)
        sys.exit(1)
    entries = target.entries.values()
    certified = sum(entry.certificate is not None for entry in entries)
    trusted = sum(entry.tightest_bound != entry.certified_bound for entry in entries)
    click.echo(f"Verified {count(len(entries), 'schedule')} and {count(certified, 'certificate')}.")
    if trusted:
        click.echo(f"Taken on trust: {count(trusted, 'bound')} that no certificate reaches.")


@command.command("enter")
@click.argument("folders", metavar="DIR...", nargs=-1, required=True)
@_suite_option
@_book_option
@click.option("--dry-run", is_flag=True, help="Say what would be entered, and change nothing.")
@plugin_option
def enter_command(
    folders: tuple[str, ...],
    suites: tuple[str, ...],
    book: str | None,
    dry_run: bool,
    plugin_files: tuple[str, ...],
) -> None:
    """Check the runs in results folders, and enter those that beat a best known result.

    Exit status 1 if a run fails its check or a bound is refuted. The sound runs are still entered.
    """
    from emucbench.harness import Store
    from emucbench.records import enter

    registry = load_registry(plugin_files)
    instances, stores = _instances(registry, suites), [Store(folder) for folder in folders]
    for store in stores:
        store.records()  # A mistyped folder must fail before a new book is started.
    if dry_run and book is not None and not Path(book).is_dir():
        raise EmucbenchError(f"{book}: no such folder, and a dry run starts no book.")
    target = _book(registry, instances, book)
    changes = enter(target, instances, stores, registry, dry_run=dry_run, on_ground=book is None)
    _say(changes)
    verb = "that would change" if dry_run else "changed"
    click.echo(f"Best known results {verb} in {target.folder}: {len(changes.entered)}.", err=True)
    if changes.faults:
        sys.exit(1)


@command.command()
@click.option(
    "--suite",
    "suites",
    multiple=True,
    metavar="NAME",
    help=f"May be repeated.  [default, unless -i is given: {', '.join(_SUITES)}]",
)
@click.option("-i", "--instance", "specs", multiple=True, metavar="INSTANCE", help="Repeatable.")
@click.option(
    "-s",
    "--solver",
    "solvers",
    multiple=True,
    default=_SOLVERS,
    metavar="SOLVER",
    help=f"May be repeated.  [default: {', '.join(_SOLVERS)}]",
)
@click.option(
    "--seeds",
    type=click.IntRange(min=1),
    default=3,
    show_default=True,
    metavar="N",
    help="Make a pass over the open instances with each of N seeds.",
)
@click.option(
    "--time-limit",
    "time_s",
    type=float,
    default=300,
    show_default=True,
    metavar="SECONDS",
    help="For each run.",
)
@memory_option
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Runs at once.  [default, and the most: one for each core]",
)
@_book_option
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="results-records",
    show_default=True,
    metavar="DIR",
    help="The results folder. Runs that it holds already are not made again.",
)
@plugin_option
def improve(
    suites: tuple[str, ...],
    specs: tuple[str, ...],
    solvers: tuple[str, ...],
    seeds: int,
    time_s: float,
    memory_mb: int,
    jobs: int | None,
    book: str | None,
    out: Path,
    plugin_files: tuple[str, ...],
) -> None:
    """Run solvers from the best known schedules, widest gap to bound first; enter what they find.

    Stop it at any time: the same command goes on from there. Exit status 1 if a run crashed or
    failed its check, or a bound is refuted.
    """
    from emucbench.harness import Limits
    from emucbench.harness.cores import slots
    from emucbench.records.improving import Campaign
    from emucbench.records.schedules import START, credit_of

    registry, limits = load_registry(plugin_files), Limits(time_s, memory_mb)
    instances = _instances(registry, suites or (() if specs else _SUITES), specs)
    chosen = [registry.solver(spec) for spec in solvers]
    if any(solver.options.get(START) for solver in chosen):
        raise click.UsageError(
            f"Leave out the option {START}: each run begins from the best known schedule."
        )
    faults: list[str] = []

    def ended(run: "Record") -> None:
        line = f"{credit_of(run).solver} on {run.instance}, seed {run.seed}: {run.status}"
        if run.ending == "crashed" or run.rejected:
            faults.append(line)
            warn(f"{line}. {run.message}")
        else:
            click.echo(f"{line} in {run.wall_s:.0f} s.", err=True)

    def entered(changes: "Changes") -> None:
        _say(changes)
        faults.extend(changes.faults)

    folder = _book(registry, instances, book).folder
    plan = instances, chosen, range(seeds), limits
    campaign = Campaign(folder, out, *plan, registry, book is None, ended, entered)
    campaign.run(min(jobs or slots(1), slots(1)))
    click.echo(f"Every run is made. The best known results are in {folder}.", err=True)
    if faults:
        sys.exit(1)


@command.command()
@click.option("--book", metavar="DIR", help="The library's book in another copy of the project.")
def publish(book: str | None) -> None:
    """Give the library's best known results, as they stand, the next edition's number."""
    from emucbench.records import Book

    registry = load_registry()
    target = Book(book) if book else _book(registry, _instances(registry, ["quick"]), None)
    number = target._publish()
    news = f"Edition {number} is" if number else "Nothing has changed since the last edition"
    click.echo(f"{news} in {target.folder}.")


def _say(changes: "Changes") -> None:
    for fault in changes.faults:
        warn(fault)
    for solver in changes.outdated:
        warn(f"Bounds of {solver} were passed over: its code has changed since. Run it again.")
    for line in changes.entered:
        click.echo(line)


def _instances(
    registry: "Registry", suites: Sequence[str], more: Sequence[str] = ()
) -> list["Instance"]:
    specs = [spec for name in suites for spec in registry.suite(name).instances]
    return [registry.instance(spec) for spec in dict.fromkeys([*specs, *more])]


def _book(registry: "Registry", instances: Sequence["Instance"], folder: str | None) -> "Book":
    """The book that was named, or else the one that plugins offer these instances' records from."""
    from emucbench.records.book import INDEX, Book

    homes = {key: best.schedule.parent for key, best in registry.best_known.items()}
    books = {home: Book(home) for home in set(homes.values()) if Path(home, INDEX).is_file()}
    if folder is not None:
        believed = {name for book in books.values() for name in book.bounds_from}
        return Book.create(folder, sorted(believed))
    holding = books.keys() & {homes.get(instance.fingerprint) for instance in instances}
    if len(holding) != 1:
        raise EmucbenchError(
            f"{'Several books hold' if holding else 'No book holds'} best known results of these "
            "suites. Name a folder with --book."
        )
    return books[holding.pop()]


def _table(rows: Sequence[dict[str, Any]]) -> str:
    def cell(row: dict[str, Any], key: str) -> str:
        return "-" if row[key] is None else format(row[key], _FORMATS.get(key, ""))

    lines = [[_HEADINGS.get(key, key.replace("_", " ")) for key in _COLUMNS]]
    lines += [[cell(row, key) for key in _COLUMNS] for row in rows]
    states = ["state", *("closed" if row["closed"] else "open" for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    forms = [f"{'>' if k in _FORMATS else '<'}{w}" for k, w in zip(_COLUMNS, widths, strict=True)]
    text = [
        "  ".join([*map(format, line, forms), state])
        for line, state in zip(lines, states, strict=True)
    ]
    total = f"{states.count('closed')} closed, {states.count('open')} open."
    return "\n".join([*text, total + _edition(rows)])


def _edition(rows: Sequence[dict[str, Any]]) -> str:
    numbers = [row["edition"] for row in rows if row["objective"] is not None]
    if not any(numbers):
        return " They are in no edition." if numbers else ""
    others = f", but for {numbers.count(None)} in no edition" if None in numbers else ""
    return f" Edition {max(filter(None, numbers))}{others}."
