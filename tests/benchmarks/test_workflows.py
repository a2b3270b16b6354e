import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from emucbench.authoring import new_plugin
from emucbench.cli import compare_commits, run
from tests.support.solving import registry

ROOT = Path(__file__).parents[2]
OURS = ROOT / ".github/workflows/ci.yml"


@pytest.fixture
def scaffolds(tmp_path):
    return new_plugin("my-solver", tmp_path) / ".github/workflows/ci.yml"


def steps(workflow):
    jobs = YAML(typ="safe").load(workflow)["jobs"].values()
    return [step["run"] for job in jobs for step in job["steps"] if "run" in step]


def test_the_workflows_follow_githubs_schema(scaffolds, tmp_path):
    (wrong := tmp_path / "wrong.yml").write_text(OURS.read_text().replace("runs-on", "run-on"))
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "github-workflows"]
    said = subprocess.run([*command, OURS, scaffolds, wrong], capture_output=True, text=True).stdout
    assert set(re.findall(r"(\w+\.yml)::", said)) == {"wrong.yml"}


def assert_compares(command):
    """The command line is one that `compare-commits` and `run` accept, and it writes Markdown."""
    words = shlex.split(command.partition("|")[0])
    given = compare_commits.command.make_context("", words[words.index("compare-commits") + 1 :])
    assert (given.params["base"], given.params["form"]) == ("HEAD~1", "markdown")
    runs = run.command.make_context("", list(given.params["arguments"])).params
    for spec in (*registry().suite(runs["suite_name"]).instances, *runs["instance_specs"]):
        registry().instance(spec)
    return runs["solver_specs"]


def test_our_workflow_calls_targets_that_exist_and_compares_built_in_solvers():
    calls = [step.partition("|")[0] for step in steps(OURS) if step.startswith("make")]
    dry = [shlex.split(call.replace("make", "make --dry-run", 1)) for call in calls]
    env = {"PATH": os.environ["PATH"]}  # Without the ARGS of a `make test` that runs this.
    said = [subprocess.check_output(call, cwd=ROOT, env=env, text=True) for call in dry]
    lines = "".join(said).replace("\\\n", "").splitlines()
    assert any("emucbench records verify" in line for line in lines)
    (comparison,) = (line for line in lines if "compare-commits" in line)
    assert set(assert_compares(comparison)) <= set(registry().default_solvers())


def test_the_scaffolds_workflow_tests_and_compares_its_solver(scaffolds):
    *_, tests, comparison = steps(scaffolds)
    assert tests == "pytest"
    assert assert_compares(comparison) == ("my-solver",)
    assert comparison.endswith('| tee -a "$GITHUB_STEP_SUMMARY"')
