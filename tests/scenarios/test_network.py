from itertools import permutations
from math import dist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emucbench import EmucbenchError
from emucbench.scenarios import Parameters, Place, assemble

SITE = Place("S", "site", 0, 0, panels=2, batteries=3)
points = st.tuples(st.integers(0, 20), st.integers(0, 20))


def links(instance):
    data = instance.dataset
    ends = zip(data.link_from.values, data.link_to.values, strict=True)
    return dict(zip(ends, data.move_wh.values, strict=True))


@given(st.lists(points, min_size=1, max_size=4), st.lists(points, max_size=8))
def test_links_are_those_of_an_all_pairs_search(sites, areas):
    places = [Place(f"A{i}", "area", 100 * x, 100 * y) for i, (x, y) in enumerate(areas)]
    places += [Place(f"S{i}", "site", 100 * x, 100 * y) for i, (x, y) in enumerate(sites)]
    expected = {
        (a.name, b.name): round(0.2 * metres)
        for a, b in permutations(places, 2)
        if (metres := dist((a.x_m, a.y_m), (b.x_m, b.y_m))) <= 900 and "area" in (a.kind, b.kind)
    }
    assert links(assemble("x", places, [0], 1)) == expected


def test_a_link_may_have_no_length_or_exactly_the_range():
    areas = [Place("A", "area", 0, 0), Place("B", "area", 540, 720), Place("C", "area", -901, 0)]
    found = links(assemble("x", [SITE, *areas], [0], 1))
    assert {end: wh for (start, end), wh in found.items() if start == "S"} == {"A": 0, "B": 180}


def test_the_defaults_are_the_papers():
    arrays = assemble("x", [SITE], [5, 7], 2).arrays
    assert (arrays.cover_wh, arrays.recharge_wh, arrays.alpha, arrays.gamma) == (200, 1000, 1, 1e5)
    assert (arrays.uav_min_wh, arrays.uav_max_wh, *arrays.uav_initial_wh) == (100, 1000, 1000, 1000)
    assert [*arrays.site_min_wh, *arrays.site_max_wh, *arrays.site_initial_wh] == [2160, 7200, 7200]
    assert arrays.harvest_wh.tolist() == [[10, 14]]


@pytest.mark.parametrize(("given", "gamma"), [({"alpha": 10}, 1e6), ({"alpha": 10, "gamma": 0}, 0)])
def test_gamma_follows_alpha_unless_it_is_given(given, gamma):
    assert assemble("x", [SITE], [0], 1, Parameters(**given)).arrays.gamma == gamma


def test_charges_run_from_the_minimum_to_full():
    arrays = assemble("x", [SITE], [0], 1, Parameters(site_charge=0, uav_charge=0.5)).arrays
    assert (*arrays.site_initial_wh, *arrays.uav_initial_wh) == (2160, 550)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: assemble("x", [], [0], 1), "no site"),
        (lambda: assemble("x", [SITE], [0], 0), "uavs is 0"),
        (lambda: assemble("x", [SITE], [0], 10**12), "uav has"),
        (lambda: assemble("x", [SITE], np.zeros((2, 3)), 1), "solar_wh has the shape"),
        (lambda: assemble("x", [SITE, SITE], [0], 1), "'S' more than once"),
        (lambda: Place("P", "depot", 0, 0), "not site or area"),
        (lambda: Place("P", "area", float("nan"), 0), "off any map"),
        (lambda: Parameters(link_range_m=float("nan")), "link_range_m is nan"),
        (lambda: Parameters(cover_wh=-1), "cover_wh is -1"),
        (lambda: Parameters(site_charge=50), "between 0 and 1"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(EmucbenchError, match=message):
        make()


def test_a_map_with_too_many_links_is_refused():
    areas = [Place(f"A{i}", "area", i / 100, 0) for i in range(3000)]
    with pytest.raises(EmucbenchError, match="positions in metres"):
        assemble("x", [SITE, *areas], [0], 1)
