"""Watch one solver from outside: its clock, its memory, its output and its end.

A warden is a process of its own, so no other run can delay the stamp on a schedule.
"""

import fcntl
import os
import resource
import select
import signal
import socket
import sys
import time
from contextlib import suppress
from tempfile import TemporaryDirectory
from typing import Any

from emucbench.errors import EmucbenchError
from emucbench.harness import child, tree, wire
from emucbench.harness.judge import Judge
from emucbench.harness.log import Log
from emucbench.harness.record import Ending, Outcome
from emucbench.harness.task import Task
from emucbench.harness.usage import took_extra_cores

POLL_S = 0.025
GRACE_S = 0.5
"""Between SIGTERM and SIGKILL."""
_PIPE_BYTES = 2**20
_RUSAGE_BYTES = 1 if sys.platform == "darwin" else 1024


class Abandoned(Exception):
    """The harness is gone, or has given up the run."""


def supervise(task: Task, harness: socket.socket) -> Outcome:
    """Fork the solver and see it to its end. Nothing that it started is left running."""
    tree.adopt_orphans()
    with TemporaryDirectory(prefix="emucbench-", ignore_cleanup_errors=True) as scratch:
        (line, line_end), (log, log_end) = _pipe(), _pipe()
        if (pid := os.fork()) == 0:
            harness.close()
            child.main(task, line_end, log_end, scratch)
        os.close(line_end)
        os.close(log_end)
        try:
            return _Warden(task, pid, line, log, harness.fileno()).watch()
        finally:
            tree.kill_all()


def _pipe() -> tuple[int, int]:
    """A roomy pipe, so that a solver seldom waits for its reader."""
    read, write = os.pipe()
    os.set_blocking(read, False)
    with suppress(AttributeError, OSError):
        fcntl.fcntl(write, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return read, write


class _Warden:
    def __init__(self, task: Task, pid: int, line: int, log: int, harness: int) -> None:
        self._task, self._pid = task, pid
        self._line, self._log_fd, self._harness = line, log, harness
        self._open = [line, log]
        self._judge, self._log, self._memory = Judge(task), Log(), tree.Memory(pid)
        self._unpacker = wire.Unpacker(wire.schedule_size(task.instance) + 2**16)
        self._deadline = time.monotonic() + task.limits.prepare_s
        self._start: float | None = None
        self._prepare_cpu_s = self._wall_s = 0.0
        self._end: tuple[Ending, str | None] | None = None

    def watch(self) -> Outcome:
        next_poll = 0.0
        while self._end is None:
            self._read(POLL_S)
            if (now := time.monotonic()) >= next_poll:
                self._poll(now)
                next_poll = now + POLL_S
        self._stop()
        return self._outcome(*self._end)

    def _read(self, timeout_s: float) -> bool:
        """Take what has come. Whether there was anything."""
        ready = select.select([*self._open, self._harness], [], [], timeout_s)[0]
        now = time.monotonic()
        if self._harness in ready:
            raise Abandoned
        for fd in ready:
            if not (data := os.read(fd, _PIPE_BYTES)):
                self._open.remove(fd)
            elif fd == self._log_fd:
                self._log.add(data)
            else:
                try:
                    for header, payload in self._unpacker.feed(data):
                        self._receive(now, header, payload)
                except wire.Garbled:
                    self._open.remove(fd)
                    self._finish("crashed", "The solver wrote garbage to the harness's pipe.")
        return bool(ready)

    def _receive(self, now: float, header: dict[str, Any], payload: bytes) -> None:
        match header:
            case {"kind": "started", "at": float(at), "cpu_s": float(cpu_s)} if not self._start:
                limits = self._task.limits
                self._start, self._prepare_cpu_s = min(at, now), cpu_s
                self._deadline = self._start + limits.time_s + limits.allowance_s
            case {"kind": "unavailable", "text": reason} if not self._start:
                raise EmucbenchError(f"Cannot run {self._task.solver.label}: {reason}.")
            case {"kind": "finished" | "crashed" | "memory-limit" as ending, "text": str(reason)}:
                self._finish(ending, reason or None)
            case _:
                self._judge.receive(self._elapsed_s(now), header, payload)

    def _poll(self, now: float) -> None:
        self._memory.sample()
        pid, status = os.waitpid(self._pid, os.WNOHANG)
        if pid:
            self._read(0)  # One read empties the pipe, which may hold its last words.
            self._finish("crashed", _death(os.waitstatus_to_exitcode(status)))
        elif self._memory.peak_mb > self._task.limits.memory_mb:
            self._finish("memory-limit", None)
        elif now > self._deadline:
            slow = f"The solver was not ready after {self._task.limits.prepare_s:g} s."
            self._finish("time-limit", None if self._start else slow)

    def _finish(self, ending: Ending, reason: str | None) -> None:
        if self._end is None:
            self._end, self._wall_s = (ending, reason), self._elapsed_s(time.monotonic())

    def _elapsed_s(self, now: float) -> float:
        return now - self._start if self._start else 0.0

    def _stop(self) -> None:
        if self._end and self._end[0] == "time-limit":
            tree.signal_all(signal.SIGTERM)
            patience = time.monotonic() + GRACE_S
            while tree.reap() and time.monotonic() < patience:
                self._read(0.005)
        with suppress(OSError):
            os.killpg(self._pid, signal.SIGKILL)
        tree.kill_all()
        self._read(0)

    def _outcome(self, ending: Ending, reason: str | None) -> Outcome:
        limits, used = self._task.limits, resource.getrusage(resource.RUSAGE_CHILDREN)
        # The kernel's high-water mark catches a spike between two samples.
        peak_mb = max(self._memory.peak_mb, used.ru_maxrss * _RUSAGE_BYTES / tree.MB)
        cpu_s = max(0.0, used.ru_utime + used.ru_stime - self._prepare_cpu_s) if self._start else 0
        remarks = [reason] if reason else []
        if peak_mb > limits.memory_mb:
            ending = "memory-limit"
            remarks.append(f"The solver took {peak_mb:,.0f} MB of {limits.memory_mb:,} allowed.")
        if took_extra_cores(cpu_s, self._wall_s, limits.threads):
            remarks.append(
                f"The solver used {cpu_s:.1f} s of CPU in {self._wall_s:.1f} s: "
                f"more than its {limits.threads} thread(s)."
            )
        return self._judge.outcome(
            ending,
            " ".join(remarks) or None,
            self._log.text(),
            wall_s=round(self._wall_s, 6),
            cpu_s=round(cpu_s, 6),
            peak_mb=round(peak_mb, 1),
        )


def _death(code: int) -> str:
    if code >= 0:
        return f"The solver's process exited with status {code}."
    name = signal.Signals(-code).name if -code in set(signal.Signals) else f"signal {-code}"
    return f"The solver's process was killed by {name}."
