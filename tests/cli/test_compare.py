from tests.analysis.made import folder, run, table
from tests.support.commands import invoke


def compare(tmp_path, old, new, *flags):
    folders = folder(tmp_path / "old", old), folder(tmp_path / "new", new)
    return invoke("compare", *folders, *flags)


def test_no_change_exits_0(tmp_path):
    shown = compare(tmp_path, table(a=[100, 200]), table(a=[101, 199]))
    assert (shown.exit_code, shown.stdout.splitlines()[-1]) == (0, "No regression.")


def test_regressions_are_named_and_exit_1(tmp_path):
    new = [run("a", "i0", 150), run("a", "i1", None, ending="crashed", message="[/]KeyError")]
    shown = compare(tmp_path, table(a=[100, 200]), new)
    assert shown.exit_code == 1
    assert "a on i0: shortfall grew from 100.0 to 150.0 (+50.0%)." in shown.stdout
    assert "a on i1: crashed in 1 of 1 run, from 0 of 1. [/]KeyError" in shown.stdout


def test_threshold_is_in_percent(tmp_path):
    assert compare(tmp_path, table(a=[100]), table(a=[150]), "--threshold", "51").exit_code == 0
    assert compare(tmp_path, table(a=[100]), table(a=[150]), "--threshold", "49").exit_code == 1


def test_nothing_to_compare_is_no_pass(tmp_path):
    empty = compare(tmp_path, table(a=[100]), [])
    assert (empty.exit_code, "no runs" in empty.stderr) == (2, True)
    apart = compare(tmp_path, table(a=[100]), table(b=[100]))
    assert (apart.exit_code, "Nothing to compare" in apart.stderr) == (2, True)
