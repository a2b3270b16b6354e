import json

import pytest

from emucbench.harness import Store
from tests.support.commands import invoke
from tests.support.repositories import commit

PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "mine"
version = "1"
entry-points.emucbench = {mine = "mine"}
"""
SOLVER = """
from emucbench import Solver, hookimpl
from emucbench.toolkit import keep_covering

def solve(instance, run):
    run.report(keep_covering(instance))

@hookimpl
def emucbench_solvers():
    return [Solver("mine", "1", solve)]
"""
BROKEN = SOLVER.replace("run.report(keep_covering(instance))", "raise KeyError('gone')")


@pytest.fixture
def repository(tmp_path, monkeypatch):
    (folder := tmp_path / "my project").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_NO_BUILD_ISOLATION", "0")  # To pip, this means no isolation.
    return folder


def compare(*arguments):
    return invoke("compare-commits", "-s", "mine", "-i", "frascati", *arguments)


@pytest.mark.slow
def test_each_commits_package_runs_in_turn_and_not_the_installed_one(repository, monkeypatch):
    base = commit(repository, {"pyproject.toml": PROJECT, "mine/__init__.py": SOLVER})
    head = commit(repository, {"mine/__init__.py": BROKEN})
    (repository / "mine/__init__.py").write_text("raise SystemExit('the working tree')")
    monkeypatch.setenv("PYTHONPATH", str(repository))
    shown = compare("--base", "HEAD~1", "--seeds", 2, "--out", "kept", "--format", "markdown")
    assert shown.exit_code == 1, shown.output
    assert shown.stdout.startswith("## 1 regression.\n\n- mine on frascati: crashed in 2 of 2 runs")
    assert f"Old is commit {base[:8]}, and new is {head[:8]}." in shown.stdout
    assert "edits in the working tree are left out" in shown.stderr
    runs = [record for own in (base, head) for record in Store(f"kept/{own}").records()]
    endings = [run.ending for run in sorted(runs, key=lambda run: run.started)]
    assert endings == ["finished", "crashed", "crashed", "finished"]


@pytest.mark.slow
def test_a_plugin_file_is_each_commits_own(repository, monkeypatch):
    commit(repository, {"solvers/mine.py": BROKEN})
    commit(repository, {"solvers/mine.py": SOLVER})
    monkeypatch.chdir("solvers")
    shown = compare("--base=HEAD~1", "--seeds=1", "--plugin", "mine.py", "--format=json")
    assert shown.exit_code == 0, shown.output
    assert json.loads(shown.stdout)["solvers"][0]["better"] == 1


def test_what_cannot_be_compared_is_no_pass(repository):
    def refusal(*arguments):
        shown = compare(*arguments)
        assert (shown.exit_code, shown.stdout) == (2, "")
        return shown.stderr

    assert "not a git repository" in refusal("--base", "main")
    commit(repository, {"README": ""})
    assert "git knows no commit 'mian'" in refusal("--base", "mian")
    assert "are one commit" in refusal("--base", "main")
    commit(repository, {})
    assert "Unknown solver 'mine'" in refusal("--base", "HEAD~1")
