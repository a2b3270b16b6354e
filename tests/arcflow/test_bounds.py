"""Each step of the argument for the bounds, held against brute force."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import sparse

from emucbench import Run
from emucbench.toolkit import keep_covering
from emucbench_arcflow import relaxation
from emucbench_arcflow.bound import certify
from emucbench_arcflow.coarsening import choose_graphs
from emucbench_arcflow.cuts import violated_cuts
from emucbench_arcflow.enumeration import widest_legs
from emucbench_arcflow.generation import converge
from emucbench_arcflow.highs import Listener, solve_mip
from emucbench_arcflow.labelling import least_excess
from emucbench_arcflow.legs import Duties
from emucbench_arcflow.packing import Packings, violated_packings
from emucbench_arcflow.progress import Progress
from emucbench_arcflow.sites import Batteries
from tests.support.cases import EXPECTED, TINY, case
from tests.support.generated import awkward
from tests.support.oracle import Rules


def solved_relaxation(instance):
    run = Run(options={"step_wh": 0, "wear_groups": 0}, time_limit_s=600)
    progress = Progress(instance, run, keep_covering(instance))
    progress.keep_time = lambda: None  # It would end a run whose rota has no shortfall.
    lp = relaxation.start_relaxation(choose_graphs(progress).relaxed, progress)
    converge(lp, 600, 1e-3, lambda certificate: None)
    return lp


def least_shortfall(name):
    return case(name).ceiling - EXPECTED[name]["objective"]


def random_packings(arrays, rng, count):
    cells = rng.random((count, arrays.n_slots + 1, arrays.n_places)) < 0.6
    cells[:, 1, -1], cells[:, 0], cells[:, :, : arrays.n_sites] = True, False, False
    return Packings(sparse.csr_array(cells.reshape(count, -1) * 1.0), rng.integers(2, 4, count))


@pytest.mark.parametrize("name", TINY)
def test_the_lagrangian_bound_holds_for_spoilt_duals(name):
    lp, rng = solved_relaxation(case(name)), np.random.default_rng(0)
    assert certify(lp).bound == pytest.approx(lp.value)
    prices, duals = lp.prices, lp.duals
    for size, tolled in product((1e-3, 1.0, 1e3), (0, 1)):

        def spoilt(values, size=size):
            return values + size * rng.standard_normal(values.shape)

        packings = random_packings(lp.graph.arrays, rng, 3)
        lp.duals = spoilt(duals)
        lp.prices = replace(
            prices,
            work=spoilt(prices.work),
            onward=spoilt(prices.onward),
            packings=packings,
            tolls=size * tolled * rng.random(3),
        )
        assert -np.inf < certify(lp).bound <= least_shortfall(name) + 1e-6


def cheapest_tolled_path(instance, prices):
    """By trying every day of the one UAV."""
    rules, arrays = Rules(instance), instance.arrays
    start = rules.raw["uav_start"][0]
    days = [(rules.fleet_at([at])[0], 0.0, []) for at in arrays.places if start in ("*", at)]
    for slot in range(1, arrays.n_slots + 1):
        longer = []
        for state, cost, cells in days:
            for action, place in rules.moves_from(state[0]):
                after = rules.step_uav(0, state, action, place)
                if after is None or (action == "REC" and after[1] <= state[1]):
                    continue
                work = [slot * arrays.n_places + arrays.places.index(place)]
                lack = arrays.alpha * (arrays.uav_max_wh - after[1])
                longer.append((after, cost + lack, cells + work * (action in ("REC", "COV"))))
        days = longer
    sets, divisor = prices.packings.cells.toarray(), prices.packings.divisor
    return min(
        cost
        + prices.work.ravel()[cells].sum()
        + sets[:, cells].sum(axis=1) // divisor @ prices.tolls
        for _, cost, cells in days
    )


@pytest.mark.parametrize("seed", range(20))
def test_labelling_finds_the_cheapest_path_with_tolls(seed):
    instance, rng = awkward(seed, sites=1, areas=3, uavs=1, slots=6), np.random.default_rng(seed)
    lp = solved_relaxation(instance)
    size = 1000 * (1 + instance.arrays.alpha)
    sign = np.where(np.arange(instance.arrays.n_places) < instance.arrays.n_sites, 0.2, -1)
    prices = replace(
        lp.prices,
        work=sign * size * rng.random(lp.prices.work.shape),
        hubs=np.array([-1]),
        onward=np.array([10 * size]),
        packings=random_packings(instance.arrays, rng, 4),
        tolls=size * rng.random(4) / 2,
    )
    found = 10 * size + least_excess(lp.pricer, prices, beam=10**6)
    assert found == pytest.approx(cheapest_tolled_path(instance, prices), abs=1e-3)


def test_labelling_claims_nothing_once_it_has_dropped_walks():
    lp = solved_relaxation(case("tiny-01"))
    prices = replace(lp.prices, onward=lp.prices.onward + 1e6 * (lp.prices.hubs < 0))
    assert least_excess(lp.pricer, prices, beam=1) == -np.inf


@pytest.mark.parametrize("name", TINY)
@pytest.mark.parametrize("crowd", [0, 12])
def test_the_legs_within_the_gap_hold_an_optimum(name, crowd, monkeypatch):
    monkeypatch.setattr("emucbench_arcflow.enumeration._CROWD", crowd)
    lp = solved_relaxation(case(name))
    certificate = certify(lp)
    gap = least_shortfall(name) - certificate.bound
    legs, margin = widest_legs(lp.pricer, certificate.work, gap, 10**6, lambda: None)
    program, found = lp.master(legs, lp.graph.arrays.gamma).program, []
    assert margin == gap
    assert solve_mip(program, None, Listener(found.append), 600)
    assert program.cost @ found[-1] == pytest.approx(least_shortfall(name), abs=1e-2)


@pytest.mark.parametrize("seed", range(10))
def test_site_cuts_remove_fractions_but_no_whole_recharges(seed):
    rng = np.random.default_rng(seed)
    batteries = Batteries(
        1000.0, 1.0, rng.uniform(0, 2, (5, 1)).round(seed % 3 + 1), np.array([1.6])
    )
    fractional = batteries.sun + 0.4
    lacks = batteries.lacks(fractional)
    cuts = violated_cuts(batteries, fractional, lacks, 1e-6)
    assert len(cuts)
    assert (cuts.on_r @ fractional.ravel() + cuts.on_u @ lacks.ravel() < cuts.floor).all()
    for counts in product(range(4), repeat=5):
        u = batteries.lacks(np.reshape(counts, (5, 1))).ravel()
        if u.max() <= 1.6:
            assert (cuts.on_r @ counts + cuts.on_u @ u >= cuts.floor - 1e-9).all()


def test_a_packing_cut_removes_three_halves_on_three_cells():
    cells = sparse.csr_array([[1.0, 1, 0], [0, 1, 1], [1, 0, 1]])
    duties = Duties(np.arange(3), cells, np.full(3, 0.5), np.arange(3))
    cuts = violated_packings(duties, 0.1, np.random.default_rng(0), lambda: None)
    assert cuts.cells.toarray().tolist() == [[1, 1, 1]]
    assert (cuts.divisor.tolist(), cuts.most.tolist()) == ([2], [1])


@pytest.mark.parametrize("name", TINY[:4])
def test_first_order_steps_approach_the_simplex_optimum(name, monkeypatch):
    exact = solved_relaxation(case(name))
    monkeypatch.setattr(relaxation, "_SIMPLEX_ROWS", 0)
    rough = solved_relaxation(case(name))
    assert exact.exact and not rough.exact
    assert 0.99 * exact.value < certify(rough).bound <= exact.value + 1e-6
