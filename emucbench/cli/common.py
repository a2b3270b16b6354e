"""Options and helpers that several commands share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from emucbench.analysis import Results
    from emucbench.plugins import Registry

plugin_option = click.option(
    "--plugin",
    "plugin_files",
    multiple=True,
    metavar="FILE.py",
    help="Load a plugin from a single file. May be repeated.",
)
memory_option = click.option(
    "--memory-limit",
    "memory_mb",
    type=click.IntRange(min=1),
    default=4096,
    show_default=True,
    metavar="MB",
    help="For each run's whole process tree.",
)
threads_option = click.option(
    "--threads",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="Threads that each run may use.",
)
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Runs at once.  [default, and the most on one machine: cores / threads]",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler."
)
edition_option = click.option(
    "--edition",
    type=int,
    metavar="N",
    help="Measure gaps against this edition of the best known results.  [default: as they stand]",
)


def stored_runs(command: Callable[..., None]) -> Callable[..., None]:
    """The argument and options that choose runs: which folders, and which runs in them."""
    folder = click.Path(path_type=Path)
    parameters = (
        click.argument("folders", metavar="[DIR]...", nargs=-1, type=folder),
        click.option(
            "--with-reference",
            is_flag=True,
            help="Add the built-in solvers' shipped runs on these instances, or alone with no DIR.",
        ),
        click.option("--suite", metavar="NAME", help="Only the instances of this suite."),
        click.option(
            "-i", "--instance", "instances", multiple=True, help="Only this instance. Repeatable."
        ),
        click.option(
            "-s", "--solver", "solvers", multiple=True, help="Only this solver. Repeatable."
        ),
        click.option(
            "--all", "superseded", is_flag=True, help="Also show runs of superseded solver code."
        ),
    )
    for parameter in reversed(parameters):
        command = parameter(command)
    return command


def require_runs(folders: Sequence[Path], with_reference: bool) -> None:
    if not folders and not with_reference:
        raise click.UsageError("Name a results folder, or give --with-reference.")


def in_suite(results: "Results", registry: "Registry", name: str | None) -> "Results":
    """The runs on a suite's instances, which are known by content. All, if there is no name."""
    if name is None:
        return results
    wanted = {registry.instance(spec).fingerprint for spec in registry.suite(name).instances}
    if not (found := on_instances(results, wanted)):
        raise click.UsageError(f"None of these runs is on an instance of the suite {name}.")
    return results.select(instances=found)


def on_instances(results: "Results", fingerprints: set[str]) -> set[str]:
    """The labels of those of these instances that have runs."""
    return set(results.frame["instance"][results.frame["fingerprint"].isin(fingerprints)])


def warn(text: str) -> None:
    click.echo(f"Warning: {text}", err=True)


def echo_fields(fields: Mapping[str, object]) -> None:
    """One name and value a line, without those that do not apply."""
    for name, value in fields.items():
        if value is not None:
            click.echo(f"{name:<17} {f'{value:.12g}' if isinstance(value, float) else value}")


def load_registry(
    files: Iterable[str] = (), *, warn_of_faults: bool = True, edition: int | None = None
) -> "Registry":
    """The installed plugins and these files."""
    from emucbench.plugins import Registry

    registry = Registry(files, edition=edition)
    for fault in registry.faults if warn_of_faults else []:
        warn(f"Plugin {fault.plugin}: {fault.reason}")
    return registry
