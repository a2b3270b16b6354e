"""Measure the targets and print them as Markdown. Run nothing else on the machine meanwhile."""

from pathlib import Path

import click

from benchmarks.targets import solvers, speed

PARTS = ("speed", *solvers.GROUPS)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--out", type=click.Path(path_type=Path), default="results-targets")
@click.option("--jobs", type=click.IntRange(min=1), default=1, help="Solver runs at once.")
def main(parts: tuple[str, ...], out: Path, jobs: int) -> None:
    for part in parts or PARTS:
        click.echo(speed.measure() if part == "speed" else solvers.measure(part, out, jobs))


if __name__ == "__main__":
    main()
