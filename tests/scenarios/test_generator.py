import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emucbench import EmucbenchError
from emucbench.scenarios import generate
from emucbench.scenarios.generator import summer_day_wh
from emucbench.scenarios.layouts import LAYOUTS
from emucbench.toolkit import routes_home


def test_the_seed_decides_the_instance():
    first, again, other = (generate(5, seed=seed).fingerprint for seed in (1, 1, 2))
    assert first == again != other


def test_the_default_proportions_are_those_of_caceres():
    arrays = generate(56).arrays
    assert (arrays.n_areas, arrays.n_uavs, arrays.n_slots) == (184, 552, 24)


@given(st.sampled_from(list(LAYOUTS)), st.integers(1, 12), st.integers(0, 60), st.integers(0, 999))
def test_every_area_can_be_served(layout, sites, areas, seed):
    arrays = generate(sites, areas, layout=layout, seed=seed).arrays
    assert (arrays.n_sites, arrays.n_areas) == (sites, areas)
    mission_wh = 2 * routes_home(arrays).energy_wh + arrays.cover_wh
    assert mission_wh.max() <= arrays.uav_max_wh - arrays.uav_min_wh


def test_a_site_is_equipped_for_the_areas_nearest_to_it():
    data = generate(9, 40, seed=4).dataset
    metres = np.hypot(data.site_x_m - data.area_x_m, data.site_y_m - data.area_y_m)
    served = np.bincount(metres.argmin("site"), minlength=9)
    assert data.panels.values.tolist() == (3 * served).tolist()
    assert data.batteries.values.tolist() == (6 * served).tolist()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_links_grow_in_step_with_the_size(layout):
    small, large = (len(generate(sites, layout=layout).arrays.move_wh) for sites in (50, 500))
    assert 8 < large / small < 12


def test_the_sun_repeats_to_fill_the_horizon():
    assert generate(slots=5, solar_wh=[1, 2]).dataset.solar_wh[0].values.tolist() == [1, 2, 1, 2, 1]


def test_a_summer_day_has_its_total_and_dark_nights():
    day = summer_day_wh(4321)
    assert (day.sum(), day.argmax(), day[:5].any(), day[20:].any()) == (4321, 12, False, False)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sites": 0}, "sites is 0"),
        ({"areas": -1}, "areas is -1"),
        ({"seed": -1}, "seed is -1"),
        ({"sites": 10**400}, "the limit is"),
        ({"slots": 10**12}, "the limit is"),
        ({"panels_per_area": 10**30}, "panels"),
        ({"layout": "coridor"}, "Did you mean 'corridor'"),
        ({"solar_wh": []}, "one series"),
    ],
)
def test_bad_arguments_are_named(given, message):
    with pytest.raises(EmucbenchError, match=message):
        generate(**given)


def test_generating_and_the_library_need_no_pvlib_and_listing_opens_no_instance():
    code = """
import gzip, sys
sys.modules["pvlib"] = None
import emucbench_library
unpack, gzip.decompress = gzip.decompress, None
offers = emucbench_library.emucbench_instances()
assert not {"matplotlib", "scipy.spatial", "emucbench.harness"} & set(sys.modules)
gzip.decompress = unpack
from emucbench.scenarios import generate
print(offers[0].load().name, generate().name)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "frascati grid-3-10-30-seed0\n", done.stderr
