import pickle

import numpy as np
import pytest
import xarray as xr

from emucbench import EmucbenchError, Instance
from emucbench.problem import InstanceError
from tests.support.small import small_dataset

AGEING = {
    "cycles_initial": ("uav", [0, 2]),
    "cycles_max": ("uav", [5, 2]),
    "capacity_wh": ("cycle", [1000, 950]),
    "uav_initial_wh": ("uav", [1000, 500]),
}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"solar_wh": [[0, 0, 0], [0, np.nan, 0]]}, "solar_wh of site S2 in slot 2 is nan"),
        ({"move_wh": [0, 0, -1, 0]}, "move_wh of link A1 → A2 is -1; it must not be negative"),
        ({"panels": [1, 2.5]}, "panels of site S2 is 2.5; it must be a whole number"),
        ({"panels": np.array([1, "two"], object)}, "panels of site S2 is 'two'; it must be a num"),
        ({"panels": [True, False]}, "panels of site S1 is True"),
        ({"gamma": 1e300}, "gamma is 1e.300; it must be at most"),
        ({"alpha": ("uav", [1, 2])}, r"alpha has dimensions \(uav\); it needs \(\)"),
        ({"site": [1, 2]}, "site must hold text labels, not 1"),
        ({"uav": ["U1", "U1"]}, "uav has the label 'U1' more than once"),
        ({"uav": ["U1", " "]}, "uav has the label ' '"),
        ({"uav": np.array([b"U1", b"\xff"])}, "uav has the label"),
        ({"uav": ["U1", "*"]}, r"uav has the label '\*'"),
        ({"site": ["S1", "A2"]}, "'A2' is both a site and an area"),
        ({"slot": [1, 2, 4]}, "slot has 4 where 3 is due"),
        ({"link_to": ["A1", "S1", "A2", "X"]}, "link_to has 'X', which is no site or area"),
        ({"link_to": ["S2", "S1", "A2", "S2"]}, "the link S1 → S2 joins two sites"),
        ({"link_to": ["A1", "S1", "A1", "S2"]}, "the link A1 → A1 joins a place to itself"),
        ({"link_to": ["A1", "A2", "A2", "S2"]}, "the link A1 → A2 is listed twice"),
        ({"uav_min_wh": 1001}, r"uav_min_wh \(1001\) is above uav_max_wh \(1000\)"),
        ({"site_initial_wh": [2400, 1000]}, "site_initial_wh of site S2 is 1000; .* 1440 and 4800"),
        ({"uav_initial_wh": [1000, 99]}, "uav_initial_wh of uav U2 is 99"),
        ({"uav": ["U1", "a\nb"], "uav_initial_wh": [1000, 99]}, r"of uav 'a\\nb' is 99"),
        ({"uav_start": ["*", "X"]}, "uav_start of uav U2 is 'X'"),
        ({"uav_start": ["*", "A2"], "uav_initial_wh": [1000, 139]}, "U2 .* A2, .* takes 40 Wh"),
        ({"uav_start": ["A2", "*"], "link_from": ["S1", "A1", "A1", "A1"]}, "no links lead"),
        ({"capacity_wh": ("cycle", [900])}, "cycles_max, which must come with capacity_wh"),
        ({"site_x_m": ("site", [0, 1])}, "missing variable site_y_m"),
        (AGEING | {"capacity_wh": ("cycle", [900, 950])}, "capacity_wh rises at cycle 1"),
        (AGEING | {"capacity_wh": ("cycle", [1000, 50])}, "capacity_wh of cycle 1 is 50"),
        (AGEING | {"uav_initial_wh": [1000, 951]}, "uav_initial_wh of uav U2 is 951"),
        (AGEING | {"uav_start": ["*", "A1"]}, "U2 is the area A1, but it is worn out"),
    ],
)
def test_a_fault_names_its_variable_and_label(changes, message):
    with pytest.raises(InstanceError, match=message):
        Instance(small_dataset(**changes))


@pytest.mark.parametrize(
    ("attrs", "message"),
    [
        ({"format_version": None}, "not an emucbench instance"),
        ({"format_version": 2}, "format_version is 2, but this emucbench reads version 1"),
        ({"format_version": [1, [2]]}, "format_version is"),
        ({"name": ""}, "the attribute name"),
        ({"slot_hours": 0}, "slot_hours is 0"),
    ],
)
def test_a_wrong_attribute_is_named(attrs, message):
    with pytest.raises(InstanceError, match=message):
        Instance(small_dataset().assign_attrs(attrs))


def test_all_missing_variables_are_named():
    with pytest.raises(InstanceError, match="missing variables panels, gamma"):
        Instance(small_dataset().drop_vars(["gamma", "panels"]))


def test_nothing_changes_an_instance():
    source = small_dataset().assign_attrs(tags=["a"])
    instance = Instance(source)
    source.solar_wh.values[:] = 1
    source.attrs["tags"].append("b")
    instance.dataset["alpha"] = 5
    instance.dataset.attrs["name"] = "other"
    with pytest.raises(ValueError, match="read-only"):
        instance.dataset.solar_wh.values[0, 0] = 1
    untouched = Instance(small_dataset().assign_attrs(tags=["a"]))
    xr.testing.assert_identical(pickle.loads(pickle.dumps(instance)).dataset, untouched.dataset)


def test_the_fingerprint_follows_values_alone():
    instance = Instance(small_dataset())
    restyled = small_dataset(panels=[1.0, 2.0]).transpose("slot", ...).assign_attrs(name="x")
    assert Instance(restyled).fingerprint == instance.fingerprint
    assert instance.replace(cover_wh=200.001).fingerprint != instance.fingerprint


def test_replace_fills_aligns_and_validates():
    instance = Instance(small_dataset())
    assert instance.replace(panels=7).dataset.panels.values.tolist() == [7, 7]
    by_label = xr.DataArray([20, 10], {"site": ["S2", "S1"]})
    assert instance.replace(solar_wh=by_label).dataset.solar_wh.values.tolist() == [
        [10] * 3,
        [20] * 3,
    ]
    for changes, message in [
        ({"panels": by_label[:1]}, "panels needs a value for every site"),
        ({"panels": [1, 2, 3]}, r"panels needs the shape \(2,\)"),
        ({"alpha": -1}, "alpha is -1"),
        ({"alpa": 1}, "Did you mean 'alpha'"),
    ]:
        with pytest.raises(EmucbenchError, match=message):
            instance.replace(**changes)


def test_replace_drops_the_provenance_of_values_that_it_changes():
    instance = Instance(small_dataset(alpha=((), 1, {"provenance": "paper", "units": "1"})))
    assert instance.replace(alpha=1).dataset.alpha.attrs["provenance"] == "paper"
    assert instance.replace(alpha=2).dataset.alpha.attrs == {"units": "1"}
