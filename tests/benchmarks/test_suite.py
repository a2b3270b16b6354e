import inspect

import pytest

from benchmarks import core, solvers
from emucbench import check
from emucbench.toolkit import keep_covering
from tests.plugins.conftest import install
from tests.support.solving import registry

__all__ = ["install"]


def test_every_installed_solver_has_the_four_measures():
    trackers = [item for item in vars(solvers).values() if inspect.isclass(item)]
    assert sorted(tracker.solver for tracker in trackers) == registry().default_solvers()
    for tracker in trackers:
        units = {name: item.unit for name, item in inspect.getmembers(tracker) if "track_" in name}
        assert units == {
            "track_shortfall": "Wh",
            "track_time_to_target": "seconds",
            "track_run_time": "seconds",
            "track_peak_memory": "bytes",
        }


@pytest.mark.parametrize("module", [core, solvers])
def test_every_benchmark_has_a_version_so_that_editing_it_keeps_its_history(module):
    classes = [item for item in vars(module).values() if inspect.isclass(item)]
    timed = [c for c in classes if any(name.startswith(("time_", "track_")) for name in dir(c))]
    assert timed and all(isinstance(getattr(c, "version", None), str) for c in timed)


@pytest.mark.parametrize("name", solvers.TARGETS)
def test_the_rota_that_solvers_start_from_does_not_reach_the_target(name):
    instance = registry().instance(name)
    assert check(instance, keep_covering(instance)).scores.shortfall > solvers.TARGETS[name]


def test_a_broken_plugin_fails_the_suite(install):
    install("outside", "import no_such_library")
    with pytest.raises(AssertionError, match="no_such_library"):
        core.Plugins().time_discover()
