"""Start the real command, and watch processes come and go."""

import subprocess
import sys
import time
from pathlib import Path

import psutil

MISBEHAVING = Path(__file__).with_name("misbehaving.py")


def start(*arguments, **settings):
    command = [sys.executable, "-m", "emucbench", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, **pipes, **settings)


def wait_until(condition, patience_s=90):
    deadline = time.monotonic() + patience_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


def noted_pids(path):
    return [int(word) for word in path.read_text().split()] if path.exists() else []


def running(pids):
    def runs(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [pid for pid in pids if runs(pid)]
