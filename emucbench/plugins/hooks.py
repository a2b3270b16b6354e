"""The two hooks that a plugin may implement."""

from collections.abc import Iterable

import pluggy

from emucbench.plugins.catalogue import BestKnown, NamedInstance, Suite
from emucbench.plugins.solver import Solver

PROJECT = "emucbench"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def emucbench_solvers() -> Iterable[Solver]:  # type: ignore[empty-body]
    """Return the plugin's solvers. Leave heavy imports to each solver's `prepare`."""


@hookspec
def emucbench_instances() -> Iterable[NamedInstance | Suite | BestKnown]:  # type: ignore[empty-body]
    """Return the plugin's instances, suites and best known results, in one list."""
