import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from emucbench import EmucbenchError, Registry
from emucbench.harness import Store, benchmark
from tests.support.cases import case
from tests.support.processes import MISBEHAVING, noted_pids, running, wait_until

pytest.importorskip("distributed", reason="the extra `cluster` is not installed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback: its address, and the workers."""
    file, processes = tmp_path / "scheduler.json", []

    def dask(*arguments):
        shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", file, *shared]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        dask("scheduler", "--port", "0")
        for _ in range(2):
            dask("worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_every_run_is_recorded_once_though_a_worker_dies(cluster, tmp_path):
    address, workers = cluster
    (code := tmp_path / "code").mkdir()
    (code / "helper.py").write_text(MISBEHAVING.read_text())
    (code / "plugin.py").write_text("from helper import emucbench_solvers")
    registry, pids, out = Registry([code / "plugin.py"]), tmp_path / "pids", tmp_path / "out"
    solvers = [registry.solver(spec) for spec in (f"waits[pids={pids}]", "raises", "keep-covering")]
    fresh = []
    with ThreadPoolExecutor() as pool:
        settings = {"seeds": range(4), "scheduler": address, "on_record": fresh.append}
        done = pool.submit(benchmark, [case("town")], solvers, out, **settings)
        try:
            doomed = wait_until(lambda: noted_pids(pids) or (done.done() and done.result()))[:3]
            shutil.rmtree(code)  # The workers never needed it.
            ancestors = {parent.pid for parent in psutil.Process(doomed[0]).parents()}
            [victim] = [worker for worker in workers if worker.pid in ancestors]
            victim.kill()
            wait_until(lambda: not running(doomed))
        finally:
            (tmp_path / "pids.go").touch()
        records = done.result(timeout=120)

    assert len({record.key for record in records}) == len(fresh) == 12
    assert sorted(map(str, Store(out).records())) == sorted(map(str, records))
    assert Store(out).verify() == []
    assert {record.status for record in records} == {"feasible"}
    assert [record.solver for record in records if record.ending != "finished"] == ["raises"] * 4


def test_an_address_that_is_none_is_named(tmp_path):
    solver = Registry().solver("keep-covering")
    with pytest.raises(EmucbenchError, match="Cannot reach the scheduler at nonsense://"):
        benchmark([case("town")], [solver], tmp_path, scheduler="nonsense://127.0.0.1:0")
