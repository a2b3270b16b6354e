import io
import json
import tarfile
from dataclasses import replace

import pytest

from benchmarks import reference
from emucbench import EmucbenchError, Registry, Solver, Suite
from emucbench.analysis import Results
from emucbench.harness import Store, run_one
from emucbench.harness.archive import Archive, pack
from emucbench.harness.usage import was_starved
from emucbench.toolkit import keep_covering
from tests.analysis.made import folder, noted
from tests.support.commands import invoke
from tests.support.solving import registry

SUITES = [suite for suite in registry().suites.values() if suite.reference_runs]
LARGE = "standard", "challenge"
PLUGIN = """
from emucbench import Solver, hookimpl
from emucbench.toolkit import keep_covering

@hookimpl
def emucbench_solvers():
    return [Solver("mine", "1", lambda instance, run: run.report(keep_covering(instance)))]
"""


@pytest.fixture(scope="module")
def everything():
    return Results.load([], with_reference=True)


@pytest.fixture(scope="module")
def shipped(everything):
    return {(run.instance, run.solver): run for run in everything.records}


@pytest.mark.parametrize("suite", SUITES, ids=lambda suite: suite.name)
def test_every_built_in_ran_in_its_present_version_at_the_suites_limits(suite, shipped):
    for name in reference.solver_names():
        for run in (shipped[instance, name] for instance in suite.instances):
            # After a change of version, run `make reference`.
            assert run.solver_version == registry().solvers[name].version
            assert (run.time_limit_s, run.threads, run.seed) == (suite.time_limit_s, 1, 0)
            assert run.status == "unsupported" or not was_starved(run)


@pytest.mark.parametrize(
    "suite", ["quick", *(pytest.param(name, marks=pytest.mark.slow) for name in LARGE)]
)
def test_alone_they_make_a_leaderboard_and_all_verify(suite):
    shown = invoke("results", "--with-reference", "--verify", "--suite", suite)
    assert (shown.exit_code, "Verified" in shown.stderr) == (0, True), shown.output
    assert "These are the reference runs: 1 seed;" in shown.stdout
    assert "gaup-ls-paper" in shown.stdout and "@" not in shown.stdout


def test_the_notes_tell_of_the_chosen_runs_only(everything):
    assert noted(everything, "The suites challenge, quick, standard are pooled.")
    chosen = everything.select(instances=["size-03"])
    assert noted(chosen, "These are the reference runs: 1 seed; 60 s, 4096 MB, 1 thread; machine")
    assert not noted(chosen, "are pooled")


def test_a_users_run_of_a_built_in_is_neither_pooled_nor_hidden(shipped, tmp_path):
    same = shipped["frascati", "anneal"]
    own = replace(same, started="2099-01-01T00:00:00+00:00", wall_s=1.0)
    results = Results.load(folder(tmp_path, [own]), with_reference=True)
    walls_s = results.frame.set_index("solver")["wall_s"]
    assert (walls_s["anneal"], walls_s["anneal@reference"]) == (1.0, same.wall_s)
    assert set(results.frame["instance"]) == {"frascati"}


def test_differing_limits_and_speeds_are_told(shipped, tmp_path):
    own = replace(shipped["frascati", "anneal"], solver="mine", time_limit_s=2.0, machine_speed=0.4)
    results = Results.load(folder(tmp_path, [own]), with_reference=True)
    assert {"mine@2s", "anneal@reference,15s"} <= set(results.leaderboard["solver"])
    assert noted(results, "Runs marked @reference had 1 seed; 15 s, 4096 MB, 1 thread; machine")
    assert noted(results, "Yours had 1 seed; 2 s, 4096 MB, 1 thread; machine speed 0.40.")


def test_an_instance_of_the_same_name_but_other_content_gets_none(shipped, tmp_path):
    own = replace(shipped["frascati", "anneal"], fingerprint="edited")
    results = Results.load(folder(tmp_path, [own]), with_reference=True)
    assert len(results) == 1 and noted(results, "There are no reference runs on frascati, only")


def test_a_new_solver_is_pointed_to_them_and_placed_in_the_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(PLUGIN)
    ran = invoke("run", "-i", "frascati", "-s", "mine", "--plugin", "mine.py", "--out", "my runs")
    assert ran.stderr.endswith("solvers: emucbench results 'my runs' --with-reference\n")
    rows = json.loads(invoke("results", "my runs", "--with-reference", "--format=json").stdout)
    assert len(rows) == 1 + len(reference.solver_names())
    own = (tmp_path / "my runs/report.html").read_bytes()
    assert invoke("report", "my runs", "--with-reference").exit_code == 0
    assert "arc-flow@reference" in (tmp_path / "report.html").read_text()
    assert (tmp_path / "my runs/report.html").read_bytes() == own


@pytest.mark.parametrize("command", ["results", "report"])
def test_without_a_folder_the_flag_is_needed(command):
    shown = invoke(command)
    assert (shown.exit_code, "or give --with-reference" in shown.stderr) == (2, True)


def test_a_solver_that_reads_them_has_read_the_answers():
    def solve(instance, run):
        Archive(Registry().suite("quick").reference_runs, Registry().instance)
        run.report(keep_covering(instance))

    outcome = run_one(Solver("copies", "1", solve), registry().instance("frascati"))
    assert outcome.record.read_best_known


def test_runs_are_made_once_and_packed_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(reference, "was_starved", lambda record: False)  # Tests share their cores.
    suite, store = Suite("small", ["frascati"], time_limit_s=5), Store(tmp_path / "runs")
    packed = []
    for name in ("first", "again"):
        pack(store, records := reference.make(suite, ["keep-covering"], store, 1), tmp_path / name)
        packed.append((tmp_path / name).read_bytes())
    assert packed[0] == packed[1]
    archive = Archive(tmp_path / "first", registry().instance)
    assert (archive.records(), archive.verify()) == (records, [])


def test_a_damaged_archive_or_one_with_other_files_is_refused(tmp_path):
    (cut := tmp_path / "cut").write_bytes(SUITES[0].reference_runs.read_bytes()[:999])
    with tarfile.open(other := tmp_path / "other", "w:xz") as archive:
        archive.addfile(tarfile.TarInfo("../runs/x.json"), io.BytesIO())
    for path in (cut, other):
        with pytest.raises(EmucbenchError, match="cannot read the runs"):
            Archive(path, registry().instance)
