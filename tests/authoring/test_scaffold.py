import json
import os
import re
import subprocess
import sys
import tomllib

import pytest
from click.testing import CliRunner

from emucbench import EmucbenchError
from emucbench.authoring import new_plugin
from emucbench.cli import main


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python in a new package's folder, with that package installed by pip."""
    home = tmp_path_factory.mktemp("home")
    package, site = home / "my package", home / "site"
    result = CliRunner().invoke(main, ["plugin", "new", "my-solver", "--out", str(package)])
    assert result.exit_code == 0, result.output
    variables = {"HOME": str(home), "PYTHONPATH": str(site), "ASV_PYTHONPATH": str(site)}

    def python(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=package,
            env=os.environ | variables,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    python("-m", "pip", "install", *offline, "--target", site, ".")
    subprocess.run(["git", "init", "--quiet", package], check=True)
    return python


@pytest.mark.slow
def test_the_installed_solver_runs_by_its_name(python):
    arguments = "solve", "frascati", "-s", "my-solver", "--time-limit", "1", "--json"
    record = json.loads(python("-m", "emucbench", *arguments))
    assert (record["solver"], record["status"], record["uncovered"]) == ("my-solver", "feasible", 0)


@pytest.mark.slow
def test_its_own_tests_pass(python):
    assert "2 passed" in python("-m", "pytest", "-p", "no:hypothesispytest", "-p", "no:xdist")


@pytest.mark.slow
def test_its_asv_suite_runs(python):
    python("-m", "asv", "machine", "--yes")
    flags = "--python=same", "--quick", "--show-stderr", "--bench=frascati"
    output = python("-m", "asv", "run", *flags)
    for measure in ("shortfall", "primal_integral", "time_to_target", "run_time", "peak_memory"):
        assert f"track_{measure}" in output
    values = re.findall(r"^ +frascati +(\S+)", output, re.M)
    assert len(values) == 7 and not {"n/a", "failed"} & set(values)


@pytest.mark.slow
def test_its_code_is_tidy(python):
    python("-m", "ruff", "check", "--select", "E,F,I,W")
    python("-m", "ruff", "format", "--check")


def test_nothing_asks_an_index_for_emucbench(tmp_path):
    root = new_plugin("Mine.2", tmp_path)
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    assert project["entry-points"]["emucbench"] == {"emucbench_mine_2": "emucbench_mine_2"}
    assert "emucbench" not in str([project["dependencies"], project["optional-dependencies"]])
    last = (root / "benchmarks/requirements.txt").read_text().splitlines()[-1]
    assert last.startswith("emucbench @ ")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("my solver", "cannot name a package"),
        ("../up", "cannot name a package"),
        ("", "cannot name a package"),
        ("keep-covering", "is taken"),
        ("rota", "emucbench_rota is already installed"),
    ],
)
def test_a_name_that_would_not_work_is_refused(tmp_path, name, message):
    with pytest.raises(EmucbenchError, match=message):
        new_plugin(name, tmp_path)
    assert not list(tmp_path.iterdir())


def test_no_file_is_overwritten(tmp_path):
    (tmp_path / "asv.conf.json").write_text("mine")
    with pytest.raises(EmucbenchError, match="exists, so nothing was written"):
        new_plugin("mine", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
