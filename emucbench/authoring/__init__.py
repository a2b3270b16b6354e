"""For those who write solvers: a package to start from, the conformance kit and asv benchmarks."""

from emucbench.authoring.checks import Finding, assert_conforms, conformance
from emucbench.authoring.scaffold import new_plugin
from emucbench.authoring.tracking import solver_benchmarks

__all__ = ["Finding", "assert_conforms", "conformance", "new_plugin", "solver_benchmarks"]
