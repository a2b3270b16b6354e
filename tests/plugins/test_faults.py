import subprocess
import sys

import pytest

from emucbench import EmucbenchError, Registry

GOOD = """
from emucbench import Option, Solver, hookimpl

@hookimpl
def emucbench_solvers():
    return [Solver("NAME", "1", print, [Option("size", 20), Option("rate", 0.5)])]
"""
BROKEN = {
    "import": ("import no_such_library", "ModuleNotFoundError: No module named 'no_such_library'"),
    "syntax": ("def (", "SyntaxError"),
    "exit": ("raise SystemExit('no licence')", "no licence"),
    "misspelt": (
        GOOD.replace("emucbench_solvers", "emucbench_solver"),
        "Unknown hook 'emucbench_solver'. Did you mean 'emucbench_solvers'?",
    ),
    "undecorated": (GOOD.replace("@hookimpl", ""), "emucbench_solvers lacks the decorator"),
    "no hook": ("x = 1", "implements no hook"),
    "argument": (GOOD.replace("solvers()", "solvers(config)"), "config"),
    "no list": (GOOD.replace("return [", "return (").replace(")])]", ")]))"), "a list of Solver"),
    "raises": (GOOD.replace("return", "return 1 / 0 or"), "ZeroDivisionError"),
    "bad name": (GOOD.replace("NAME", "a b"), "'a b' must be letters"),
}


def faults(registry, plugin):
    return [fault.reason for fault in registry.faults if fault.plugin == str(plugin)]


@pytest.mark.parametrize("kind", BROKEN)
def test_a_broken_package_is_listed_with_the_reason_and_the_others_work(install, kind):
    source, expected = BROKEN[kind]
    install("a_broken", source)
    install("b_good", GOOD)
    registry = Registry()
    (reason,) = faults(registry, "a_broken")
    assert expected in reason and "\n" not in reason
    assert registry.origin("solver", "NAME") == "b_good"
    assert "keep-covering" in registry.solvers


def test_a_broken_file_is_listed_too_and_named_when_its_solver_is_asked_for(tmp_path):
    (file := tmp_path / "mine.py").write_text("import no_such_library")
    with pytest.raises(EmucbenchError, match=r"Unknown solver 'mine'.*mine\.py.*no_such_library"):
        Registry([file]).solver("mine")


def test_a_missing_file_is_bad_usage(tmp_path):
    with pytest.raises(EmucbenchError, match=r"gone\.py: no such file"):
        Registry([tmp_path / "gone.py"])


def test_no_package_can_take_a_built_in_name(install):
    install("a_first", GOOD.replace("[Solver(", "[Solver('keep-covering', '2', print), Solver("))
    registry = Registry()
    assert registry.origin("solver", "keep-covering") == "emucbench_rota"
    assert "'keep-covering' is taken by emucbench_rota" in faults(registry, "a_first")[0]
    assert "NAME" in registry.solvers


def test_a_reused_name_goes_to_the_same_file_in_any_order(tmp_path):
    first, second = files = [tmp_path / "a.py", tmp_path / "b.py"]
    for file in files:
        file.write_text(GOOD)
    for order in (files, files[::-1], files * 2):
        registry = Registry(order)
        assert registry.origin("solver", "NAME") == str(first)
        assert (len(faults(registry, first)), len(faults(registry, second))) == (0, 1)


def test_what_a_plugin_prints_stays_out_of_standard_output(install, capsys):
    install("chatty", GOOD + "print('hello')")
    Registry()
    assert capsys.readouterr() == ("", "hello\n")


def test_an_edited_file_is_read_again(tmp_path):
    for name in ("one", "two"):
        (tmp_path / "mine.py").write_text(GOOD.replace("NAME", name))
        assert name in Registry([tmp_path / "mine.py"]).solvers


def test_a_label_names_only_the_options_that_differ(install):
    install("good", GOOD)
    solver = Registry().solver
    assert solver("NAME[size=20]").label == "NAME"
    assert solver("NAME[size=040, rate=1.0]").label == "NAME[rate=1,size=40]"


def test_the_built_in_plugins_load_without_their_solver_libraries():
    code = (
        "import sys, emucbench; "
        "print(emucbench.Registry().faults, {'highspy', 'linopy', 'pygad'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[] set()\n"
