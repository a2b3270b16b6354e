"""The targets of asv.mk, with asv itself, on a project whose one measure is a number in a file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.repositories import commit, git

ROOT = Path(__file__).parents[2]
CONFIGURATION = {
    "version": 1,
    "project": "toy",
    "repo": ".",
    "branches": ["main"],
    "benchmark_dir": "suite",
    "environment_type": "toy",
    "plugins": [".toy_environment"],
    "build_command": [],
    "install_command": ["python -c \"import shutil; shutil.copy('value', r'{conf_dir}/.value')\""],
    "uninstall_command": [],
}
# asv's own environments download their tools, so the commits are "installed" beside this Python.
ENVIRONMENT = """
import sys
from asv import environment, util

class Toy(environment.Environment):
    tool_name = "toy"

    def __init__(self, conf, python, requirements, tagged_env_vars):
        self._python, self._requirements = python, requirements
        super().__init__(conf, python, requirements, tagged_env_vars)

    @classmethod
    def matches(cls, python):
        return True

    def _setup(self):
        pass

    def find_executable(self, executable):
        return sys.executable

    def run(self, args, **kwargs):
        return self.run_executable("python", args, **kwargs)
"""
SUITE = """
from pathlib import Path

def track_shortfall(instance):
    value = Path(__file__).parents[1] / ".value"
    return float(value.read_text()) if instance == "b" else 7.0

track_shortfall.params = ["a", "b"]
"""


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Four commits, the second of which is 2 % worse."""
    folder = tmp_path_factory.mktemp("toy")
    files = {
        "asv.conf.json": json.dumps(CONFIGURATION),
        "toy_environment.py": ENVIRONMENT,
        "suite/__init__.py": "",
        "suite/toy.py": SUITE,
    }
    return folder, [commit(folder, files | {"value": str(v)}) for v in (100, 102, 102, 102)]


def make(folder, *arguments):
    done = subprocess.run(
        ["make", "-f", ROOT / "asv.mk", f"BIN={Path(sys.executable).parent}", *arguments],
        cwd=folder,
        env={"PATH": os.environ["PATH"], "HOME": str(folder), "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    return done.returncode, done.stdout + done.stderr


@pytest.mark.slow
def test_continuous_passes_an_unchanged_commit_and_names_what_grew(history):
    folder, commits = history
    status, text = make(folder, "asv-continuous")
    assert (status, "No regression in 2 values." in text) == (0, True), text
    status, text = make(folder, "asv-continuous", f"BASE={commits[0]}")
    assert status and "| toy.track_shortfall('b') | 100 unit | 102 unit | 1.020 |" in text
    assert "WORSE: 1." in text


@pytest.mark.slow
def test_find_can_blame_the_first_commit_of_a_range(history):
    folder, commits = history
    status, text = make(folder, "asv-find", f"RANGE={commits[0]}..main", "BENCH=shortfall.'b'")
    assert (status, f"regression found: {commits[1][:8]}" in text) == (0, True), text
    assert git(folder, "rev-parse", "HEAD") == commits[-1]


@pytest.mark.slow
def test_find_asks_for_a_benchmark(history):
    status, text = make(history[0], "asv-find")
    assert status and "Name one benchmark" in text
