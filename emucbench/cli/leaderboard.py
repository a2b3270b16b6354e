"""Print results in a terminal. Names and messages are never read as markup."""

import textwrap
from collections.abc import Iterable

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from emucbench.analysis import Results, summary
from emucbench.analysis.grids import Grid
from emucbench.analysis.tables import readable
from emucbench.formats.wording import one_line

MAX_RICH_ROWS = 300
"""Rich takes about a millisecond a row, so longer tables are laid out plainly."""


def show(results: Results, table: str = "leaderboard", console: Console | None = None) -> None:
    """Print a table to standard output, and under it all that a reader must know."""
    console = console or Console()
    if not len(results):
        console.print("There are no runs.")
    for grid in readable(results, table):
        print_grid(console, grid)
    print_lines(console, "Methods", summary.sources(results))
    if table == "leaderboard":
        print_lines(console, "Significance", summary.significance(results.ranking))
        print_lines(console, "Bounds", summary.bounds(results))
        print_lines(console, "New best known results", summary.new_records(results), "green")
    print_lines(console, "Failures", summary.failures(results), "red")
    print_lines(console, "Declined", summary.declined(results))
    print_lines(console, "Notes", results.notes, "yellow")


def print_grid(console: Console, grid: Grid) -> None:
    if not grid.rows:
        return
    console.print(Text(grid.title, "bold"), soft_wrap=True)
    widths = [
        max(*map(cell_len, heading.split() or [""]), *map(cell_len, cells))
        for heading, *cells in zip(grid.headings, *grid.rows, strict=True)
    ]
    # Names may fold to fit a terminal. Numbers never do, and nothing does in a pipe.
    least = sum((w if n else min(w, 8)) + 2 for w, n in zip(widths, grid.numeric, strict=True))
    if console.is_terminal and len(grid.rows) <= MAX_RICH_ROWS and least <= console.width:
        console.print(_rich_table(grid, widths))
    else:
        print("\n".join(_plain_table(grid, widths)), file=console.file)
    console.print()


def _rich_table(grid: Grid, widths: list[int]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading, numeric, width in zip(grid.headings, grid.numeric, widths, strict=True):
        if numeric:
            table.add_column(
                Text("\n".join(_wrapped(heading, width))), justify="right", no_wrap=True
            )
        else:
            table.add_column(Text(heading), overflow="fold")
    for row in grid.rows:
        table.add_row(*map(Text, row))
    return table


def _plain_table(grid: Grid, widths: list[int]) -> Iterable[str]:
    headings = [_wrapped(text, width) for text, width in zip(grid.headings, widths, strict=True)]
    depth = max(map(len, headings))
    head = zip(*([""] * (depth - len(lines)) + lines for lines in headings), strict=True)
    for row in (*head, ["-" * width for width in widths], *grid.rows):
        pads = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        cells = zip(row, pads, grid.numeric, strict=True)
        yield "  ".join(pad + cell if right else cell + pad for cell, pad, right in cells).rstrip()


def _wrapped(heading: str, width: int) -> list[str]:
    return textwrap.wrap(heading, width, break_long_words=False)


def print_lines(console: Console, heading: str, lines: Iterable[str], colour: str = "") -> None:
    """A list under a heading, if there is anything to list. In a pipe each item is one line."""
    items = [one_line(line) for line in lines]
    if not items:
        return
    console.print(Text(heading, f"bold {colour}"))
    for item in items:
        parts = [item]
        if console.is_terminal:
            parts = textwrap.wrap(item, max(20, console.width - 2), break_on_hyphens=False)
        print("- " + "\n  ".join(parts), file=console.file)
    console.print()
