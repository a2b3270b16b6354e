"""Run tasks on this machine, each in fresh processes."""

import atexit
import json
import os
import pickle
import socket
import subprocess
import sys
import threading
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import psutil

from emucbench.errors import EmucbenchError
from emucbench.harness import wire
from emucbench.harness.provenance import machine
from emucbench.harness.record import Outcome, Record
from emucbench.harness.task import Task
from emucbench.plugins.loading import search_path

_THREAD_VARIABLES = (
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "POLARS_MAX_THREADS",
    "RAYON_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv.pop());"
    "from emucbench.harness.launcher import main; main(int(sys.argv.pop()))"
)


def slots(threads: int) -> int:
    """How many runs fit on this machine at once with a physical core for each thread."""
    allowed = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    cores = min(allowed, psutil.cpu_count(logical=False) or allowed)
    with suppress(OSError, ValueError):  # A container's quota, where there is one.
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, quota // period)
    return max(1, cores // threads)


class _Launcher:
    """The harness's end of one launcher process."""

    def __init__(self, threads: int) -> None:
        # Thread pools are sized when a library is imported, so a launcher serves one size.
        self._settings = dict.fromkeys(_THREAD_VARIABLES, str(threads)) | {"PYTHONHASHSEED": "0"}
        self.socket, theirs = socket.socketpair()
        with theirs:
            arguments = [str(theirs.fileno()), json.dumps(search_path())]
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-c", _BOOT, *arguments],
                env=os.environ | self._settings,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                process_group=0,  # Whatever kills the harness's group, it lives to clean up.
            )

    def ask(self, task: Task) -> wire.Message:
        request = (task, Path.cwd(), os.environ | self._settings, search_path())
        unpacker = wire.Unpacker()
        with suppress(OSError):
            self.socket.sendall(pickle.dumps(request))
            while data := self.socket.recv(2**20):
                for message in unpacker.feed(data):
                    return message
        raise EmucbenchError(f"The process that watched {task.solver.label} was killed.")

    def hang_up(self) -> None:
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        """Return once its run, if it has one, is gone."""
        self.hang_up()
        self.socket.close()
        self.process.wait()


_idle: defaultdict[int, list[_Launcher]] = defaultdict(list)
os.register_at_fork(after_in_child=_idle.clear)


@atexit.register
def _close_idle() -> None:
    for launchers in _idle.values():
        while launchers:
            launchers.pop().close()


def _take(threads: int) -> _Launcher:
    with suppress(IndexError):
        while (launcher := _idle[threads].pop()).process.poll() is not None:
            launcher.close()
        return launcher
    return _Launcher(threads)


class Local:
    """Any number of threads may call `run` at once."""

    def __init__(self) -> None:
        self._busy: set[_Launcher] = set()
        self._cancelled = threading.Event()

    def run(self, task: Task) -> Outcome:
        launcher = _take(task.limits.threads)
        self._busy.add(launcher)
        try:
            if self._cancelled.is_set():
                launcher.hang_up()
            header, payload = launcher.ask(task)
        except BaseException:
            launcher.close()
            raise
        finally:
            self._busy.discard(launcher)
        if self._cancelled.is_set():
            launcher.close()
        else:
            _idle[task.limits.threads].append(launcher)
        if "error" in header:
            raise EmucbenchError(header["error"])
        record = Record.from_json(header["record"] | machine(task.solver.source.libraries))
        schedule = None if record.objective is None else wire.decode(task.instance, payload)
        return Outcome(record, schedule, header["log"])

    def close(self) -> None:
        """Give up the runs that are under way."""
        self._cancelled.set()
        for launcher in list(self._busy):
            launcher.hang_up()
