import io

import pytest
from rich.console import Console

from emucbench.analysis.tables import TABLES
from emucbench.cli.leaderboard import show
from tests.analysis.made import declined, library, measured, run, table

LONG = "gaup-ls[population=40,variant=literal,stall=200]"
RESULTS = measured(
    *table(a=[100] * 8, **{LONG: [123_456_789] * 8}),
    run("[red]b[/]", "i0", 200, ending="crashed", message="[/oops] :smile: \x1b[2J\nnext"),
    declined("[red]b[/]", "i1"),
    best_known=library("i0", 150),
)


def shown(name="leaderboard", *, terminal=False, width=80):
    file = io.StringIO()
    show(RESULTS, name, Console(file=file, force_terminal=terminal, width=width, color_system=None))
    return file.getvalue()


def test_everything_that_bears_on_the_ranking_is_printed():
    text = shown()
    assert "too few runs to tell" in text
    assert f"a is significantly better than {LONG}." in text
    assert "a (seed 0) beats the best known result on i0: 9,900.000 against 9,850.000." in text
    assert "[red]b[/] declined i1: It ages." in text
    assert "Runs are missing" in text


@pytest.mark.parametrize("terminal", [False, True])
def test_users_text_is_neither_markup_nor_a_control_code(terminal):
    text = shown(terminal=terminal, width=120)
    assert "[red]b[/] (unranked)" in text
    assert "crashed. [/oops] :smile: ?[2J next" in text
    assert "\x1b" not in text


@pytest.mark.parametrize("name", TABLES)
def test_terminal_of_80_columns_cuts_nothing(name):
    text = shown(name, terminal=True)
    assert max(map(len, text.splitlines())) <= 80
    assert "…" not in text
    assert name == "tests" or "123,456,789" in text


def test_pipe_keeps_each_row_on_one_line():
    assert any(LONG in line and "123,456,789" in line for line in shown().splitlines())
