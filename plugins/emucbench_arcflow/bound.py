"""The Lagrangian bound, which holds for any duals at all."""

from dataclasses import dataclass, replace

import numpy as np

from emucbench.toolkit import Floats
from emucbench_arcflow.labelling import least_excess
from emucbench_arcflow.prices import Prices
from emucbench_arcflow.relaxation import Relaxation

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Certificate:
    """No schedule's shortfall is below `bound`."""

    bound: float
    work: Floats | None
    """If given: prices at which what its paths cost above the cheapest adds to that."""


def certify(lp: Relaxation) -> Certificate:
    """Move every row but the flow's into the objective, and minimise what is left."""
    arrays, batteries, rows = lp.graph.arrays, lp.batteries, lp.rows
    duals = _trimmed_duals(lp).clip(0)
    work = lp.prices.work.copy()
    work[1:, : arrays.n_sites] = -(duals @ rows.on_r).reshape(lp.u.shape)
    rewards = _trimmed_rewards(lp, replace(lp.prices, work=work)).clip(max=arrays.gamma)
    work[1:, arrays.n_sites :] = -rewards
    lack_cost = (batteries.unit_wh - duals @ rows.on_u).reshape(lp.u.shape)
    tolled = lp.prices.tolls.any()
    cheapest = _tolled_paths(lp, replace(lp.prices, work=work)) if tolled else lp.pricer.sweep(work)
    terms = np.concatenate(
        [
            rewards.ravel(),
            duals * rows.floor,
            (lack_cost.clip(max=0) * batteries.depth).ravel(),
            -lp.prices.tolls * lp.prices.packings.most,
            lp.graph.fleet * cheapest,
        ]
    )
    bound = float(terms.sum() - _ROUNDING * np.abs(terms).sum())
    return Certificate(bound, None if tolled else work)


def _tolled_paths(lp: Relaxation, prices: Prices) -> Floats:
    """A lower limit on the cost of each kind's paths, tolls included."""
    # Any onward costs would do. These are lowered until no known leg undercuts them, which leaves
    # little to search.
    legs = lp.pool.legs
    reduced = prices.reduced_costs(legs)
    known = np.isfinite(reduced)
    tail, head = (prices.hubs.searchsorted(ends[known]) for ends in (legs.tail, legs.head))
    reduced, slot = reduced[known], legs.tail[known] // lp.graph.n_states
    change = np.zeros(len(prices.hubs) + 1)
    for now in np.unique(slot)[::-1]:
        at = slot == now
        np.minimum.at(change, tail[at], reduced[at] + change[head[at]])
    prices = replace(prices, onward=prices.onward + change[:-1])
    excess = least_excess(lp.pricer, prices, beam=20 * lp.tally.size + 5000)
    return prices.onward[: len(lp.graph.fleet)][::-1] + excess


def _trimmed_rewards(lp: Relaxation, prices: Prices) -> Floats:
    """Lower inexact rewards until no known leg that covers is cheaper than its ends allow.

    The bound would send the whole fleet down such a leg; this pays for the error only once.
    """
    covers = lp.pool.legs.covers(lp.graph.arrays).tocoo()
    excess = -prices.reduced_costs(lp.pool.legs).clip(max=0)
    cut_by = np.zeros(prices.work.size)
    np.maximum.at(cut_by, covers.col, excess[covers.row] / np.bincount(covers.row)[covers.row])
    rewards = -prices.work - cut_by.reshape(prices.work.shape)
    return np.asarray(rewards[1:, lp.graph.arrays.n_sites :])


def _trimmed_duals(lp: Relaxation) -> Floats:
    """Shrink inexact duals that would reward a site for emptying, unless it does empty."""
    batteries, own = lp.batteries, lp.rows.on_u.maximum(0)
    charged = (lp.duals @ own).reshape(lp.u.shape)
    balance = lp.duals[: lp.u.size].reshape(lp.u.shape)
    cut_by, carried = np.zeros(lp.u.shape), np.zeros(len(batteries.depth))
    for slot in range(len(lp.u) - 1, -1, -1):
        excess = 1 - (batteries.unit_wh + carried) / charged[slot].clip(1e-12)
        cut_by[slot] = excess.clip(0) * (lp.u[slot] < batteries.depth - 0.01)
        carried = balance[slot] * (1 - cut_by[slot])
    return np.asarray(lp.duals * (1 - own @ cut_by.ravel()))
