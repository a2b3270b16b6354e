"""Run tasks on the workers of a dask.distributed scheduler, with no shared disk."""

import threading
import uuid
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from emucbench.errors import EmucbenchError, import_extra
from emucbench.harness.local import Local
from emucbench.harness.record import Outcome
from emucbench.harness.sources import Source
from emucbench.harness.task import Task

CONNECT_S = 10
IN_FLIGHT = 256
"""Runs handed to the scheduler at once, unless the user sets `jobs`."""

_cores = threading.Condition()
_cores_taken = 0


class Cluster:
    """Any number of threads may call `run` at once. Dask gives a lost worker's run to another."""

    def __init__(self, address: str) -> None:
        self._distributed = import_extra("distributed", "cluster")
        self._address = address
        self._files = cache(_plugin_files)  # Read once, so that a later edit reaches no worker.
        try:
            self._client = self._distributed.Client(
                address, timeout=CONNECT_S, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise EmucbenchError(f"Cannot reach the scheduler at {address}: {error}") from error

    def run(self, task: Task) -> Outcome:
        key = f"emucbench-{task.key}-{uuid.uuid4().hex}"
        try:
            parcel = _Parcel(task, self._files(task.solver.origin, task.solver.source))
            outcome: Outcome = self._client.submit(_run_on_worker, parcel, key=key).result()
        except EmucbenchError:
            raise
        except Exception as error:
            raise EmucbenchError(
                f"The cluster at {self._address} could not run {task.solver.label} on "
                f"{task.instance.name}: {type(error).__name__}: {error}"
            ) from error
        return outcome

    def close(self) -> None:
        """Give up the runs that are under way."""
        self._client.close()


class _Parcel:
    """Opaque to Dask, which would otherwise take a dataclass apart."""

    def __init__(self, task: Task, files: dict[str, bytes]) -> None:
        self.task, self.files = task, files


def _plugin_files(origin: str, source: Source) -> dict[str, bytes]:
    """A plugin file and its helpers travel with the task. A package must be installed there."""
    if not Path(origin).is_absolute():
        return {}
    folder = Path(origin).parent
    beside = (file for file in source.files if file.is_relative_to(folder))
    return {str(file.relative_to(folder)): file.read_bytes() for file in beside}


def _run_on_worker(parcel: _Parcel) -> Outcome:
    task = parcel.task
    with TemporaryDirectory(prefix="emucbench-plugin-") as folder:
        for name, content in parcel.files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        if parcel.files:
            origin = Path(folder, Path(task.solver.origin).name)
            task = replace(task, solver=replace(task.solver, origin=str(origin)))
        return _run_while_wanted(task)


def _run_while_wanted(task: Task) -> Outcome:
    """Take a worker's thread for each of the solver's, and stop if the client goes away."""
    global _cores_taken
    from distributed import get_worker

    worker, local, done = get_worker(), Local(), threading.Event()
    key, total = worker.get_current_task(), worker.state.nthreads
    needed = min(task.limits.threads, total)

    def watch() -> None:
        while not done.wait(0.25):
            if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
                local.close()

    threading.Thread(target=watch, daemon=True).start()
    with _cores:
        _cores.wait_for(lambda: _cores_taken + needed <= total)
        _cores_taken += needed
    try:
        return local.run(task)
    finally:
        done.set()
        with _cores:
            _cores_taken -= needed
            _cores.notify_all()
