import numpy as np
import pytest
from hypothesis import given
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from emucbench.toolkit import Links, routes_home, routes_out
from tests.support.generated import instances


def table(instance):
    data, index = instance.dataset, instance.arrays.places.index
    energy_wh = np.full((instance.arrays.n_places,) * 2, np.inf)
    links = zip(data.link_from.values, data.link_to.values, data.move_wh.values, strict=True)
    for origin, target, move_wh in links:
        energy_wh[index(origin), index(target)] = move_wh
    return energy_wh


@given(instances(sites=3, areas=5))
def test_links_give_each_flights_energy_and_infinity_elsewhere(instance):
    expected = table(instance)
    assert (Links(instance.arrays).energy_wh(*np.indices(expected.shape)) == expected).all()


@given(instances(sites=2, areas=6))
def test_routes_are_the_cheapest_and_follow_links(instance):
    arrays, forward = instance.arrays, table(instance)
    for routes, energy_wh in ((routes_home(arrays), forward), (routes_out(arrays), forward.T)):
        cheapest = shortest_path(csgraph_from_dense(energy_wh, null_value=np.inf))
        assert routes.energy_wh == pytest.approx(cheapest[:, : arrays.n_sites].min(axis=1))
        for place in np.flatnonzero(np.isfinite(routes.energy_wh)):
            path = routes.path(place)
            assert (path[-1], len(path) - 1) == (routes.site[place], routes.hops[place])
            assert energy_wh[path[:-1], path[1:]].sum() == pytest.approx(routes.energy_wh[place])
