import pytest

from emucbench import EmucbenchError, Registry
from emucbench.harness import Store
from tests.support.cases import CASES, case
from tests.support.commands import invoke

PACKAGE = f"""
from functools import partial

from emucbench import Instance, NamedInstance, Suite, hookimpl

@hookimpl
def emucbench_instances():
    return [
        NamedInstance("glen", partial(Instance.load, {str(CASES / "tiny-01.nc")!r}), "A glen"),
        NamedInstance("lost", lambda: 1 / 0),
        Suite("highlands", ["glen", "glen[alpha=100]"], "Up north", time_limit_s=37),
    ]
"""


def test_an_outside_instance_loads_under_its_own_name(install):
    install("outside", PACKAGE)
    glen = Registry().instance("glen")
    assert (glen.name, glen.fingerprint) == ("glen", case("tiny-01").fingerprint)


def test_an_instance_that_cannot_load_names_its_package_only_when_asked_for(install):
    install("outside", PACKAGE)
    registry = Registry()
    assert not [fault for fault in registry.faults if fault.plugin == "outside"]
    with pytest.raises(EmucbenchError, match="outside cannot load lost: ZeroDivisionError"):
        registry.instance("lost")


def test_an_outside_package_cannot_replace_a_library_instance(install):
    install("a_first", PACKAGE.replace('NamedInstance("glen"', 'NamedInstance("frascati"'))
    registry = Registry()
    assert registry.instance("frascati").arrays.n_uavs == 25
    (fault,) = [fault for fault in registry.faults if fault.plugin == "a_first"]
    assert "'frascati' is taken by emucbench_library" in fault.reason


def test_an_outside_suite_runs_from_the_command_line(install, tmp_path):
    install("outside", PACKAGE)
    arguments = ["run", "--suite", "highlands", "-s", "keep-covering", "--out", f"{tmp_path}/out"]
    result = invoke(*arguments)
    assert result.exit_code == 0, result.output
    runs = sorted((r.instance, r.status, r.time_limit_s) for r in Store(tmp_path / "out").records())
    assert runs == [("glen", "feasible", 37), ("glen[alpha=100]", "feasible", 37)]
