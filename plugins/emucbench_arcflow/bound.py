"""The Lagrangian bound, which holds for any duals at all."""

from dataclasses import dataclass

import numpy as np

from emucbench.toolkit import Arrays, Floats
from emucbench_arcflow.legs import Legs
from emucbench_arcflow.pricing import Pricer, Prices
from emucbench_arcflow.sites import Batteries, SiteRows

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Certificate:
    """No schedule's shortfall is below `bound`, plus what its paths cost above the cheapest."""

    bound: float
    work: Floats
    """The prices at which paths are costed."""


def certify(
    pricer: Pricer, batteries: Batteries, rows: SiteRows, duals: Floats, rewards: Floats
) -> Certificate:
    """Move the site rows and the cover rows into the objective, and minimise what is left.

    `duals` weighs the site rows, and `rewards` (slot - 1, area) is paid for each cover.
    """
    arrays = pricer.graph.arrays
    duals, rewards = duals.clip(0), rewards.clip(max=arrays.gamma)
    work = np.zeros((arrays.n_slots + 1, arrays.n_places))
    work[1:, : arrays.n_sites] = -(duals @ rows.on_r).reshape(batteries.sun.shape)
    work[1:, arrays.n_sites :] = -rewards
    lack_cost = (batteries.unit_wh - duals @ rows.on_u).reshape(batteries.sun.shape)
    terms = np.concatenate(
        [
            rewards.ravel(),
            duals * rows.floor,
            (lack_cost.clip(max=0) * batteries.depth).ravel(),
            pricer.graph.fleet * pricer.sweep(work),
        ]
    )
    return Certificate(float(terms.sum() - _ROUNDING * np.abs(terms).sum()), work)


def trimmed_rewards(arrays: Arrays, prices: Prices, legs: Legs) -> Floats:
    """Lower inexact rewards until none of these legs is cheaper than its ends allow.

    The bound would send the whole fleet down such a leg; this pays for the error only once.
    """
    covers = legs.covers(arrays).tocoo()
    excess = -prices.reduced_costs(legs).clip(max=0)
    cut_by = np.zeros(prices.work.size)
    np.maximum.at(cut_by, covers.col, excess[covers.row] / np.bincount(covers.row)[covers.row])
    return np.asarray(-prices.work - cut_by.reshape(prices.work.shape))[1:, arrays.n_sites :]


def trimmed_duals(batteries: Batteries, rows: SiteRows, duals: Floats, u: Floats) -> Floats:
    """Shrink inexact duals that would reward a site for emptying, unless it is empty in `u`."""
    n_slots, n_sites = batteries.sun.shape
    duals, own = duals.clip(0), rows.on_u.maximum(0)
    charged = (duals @ own).reshape(n_slots, n_sites)
    balance = duals[: n_slots * n_sites].reshape(n_slots, n_sites)
    cut_by, carried = np.zeros(charged.shape), np.zeros(n_sites)
    for slot in range(n_slots - 1, -1, -1):
        excess = 1 - (batteries.unit_wh + carried) / charged[slot].clip(1e-12)
        cut_by[slot] = excess.clip(0) * (u[slot] < batteries.depth - 0.01)
        carried = balance[slot] * (1 - cut_by[slot])
    return np.asarray(duals * (1 - own @ cut_by.ravel()))
