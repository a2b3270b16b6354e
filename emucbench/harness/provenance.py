"""Where a run took place, and with what."""

import json
import platform
import re
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from emucbench.plugins.hooks import PROJECT


def machine(libraries: Iterable[str]) -> dict[str, Any]:
    """The record's fields for this machine: host, CPU, package versions and commit."""
    versions = {name: _version(name) for name in sorted({PROJECT, *_dependencies(), *libraries})}
    packages = {name: version for name, version in versions.items() if version}
    return {
        "host": platform.node(),
        "cpu": _cpu(),
        "commit": _own_commit(),
        "packages": {"python": platform.python_version()} | packages,
    }


def commit_of(file: Path) -> str | None:
    """The commit of the repository that tracks this file, if any does."""
    with suppress(OSError, subprocess.SubprocessError):
        _git(file.parent, "ls-files", "--error-unmatch", "--", file.name)
        changed = _git(file.parent, "status", "--porcelain", "--untracked-files=no")
        return _git(file.parent, "rev-parse", "HEAD") + ("-dirty" if changed else "")
    return None


def _git(folder: Path, *arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(folder), *arguments]
    done = subprocess.run(command, capture_output=True, check=True, timeout=20)
    return done.stdout.decode(errors="replace").strip()


@cache
def _own_commit() -> str | None:
    if commit := commit_of(Path(__file__)):
        return commit
    with suppress(metadata.PackageNotFoundError, KeyError, ValueError):
        installed_from = metadata.distribution(PROJECT).read_text("direct_url.json")
        return str(json.loads(installed_from or "{}")["vcs_info"]["commit_id"])
    return None


@cache
def _cpu() -> str:
    with suppress(OSError):
        if match := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return match[1].strip()
    return platform.processor() or platform.machine()


@cache
def _dependencies() -> list[str]:
    with suppress(metadata.PackageNotFoundError):
        needed = (line for line in metadata.requires(PROJECT) or [] if "extra ==" not in line)
        return [re.split(r"[^\w.-]", line)[0] for line in needed]
    return []


@cache
def _version(name: str) -> str | None:
    with suppress(metadata.PackageNotFoundError):
        return metadata.version(name)
    return None
