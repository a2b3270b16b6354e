"""Cuts that stop fractions of a recharge from hiding in spare sun, or in a battery's last Wh.

Both kinds rest on `u[t] >= R - F`, where R counts a site's recharges in the slots k..t, which
is a whole number, and F is the sun of those slots.
"""

from typing import Any

import numpy as np
from scipy import sparse

from emucbench.toolkit import Floats, Ints
from emucbench_arcflow.sites import Batteries, SiteRows

_MIXING_SLOTS = 24
_MOST_WINDOWS = 500_000
_ROUNDING = 1e-9


def violated_cuts(batteries: Batteries, r: Floats, u: Floats, by: float) -> SiteRows:
    """For each slot and site, the deepest cut of each kind, if it is violated by more than `by`."""
    n_sites = r.shape[1]
    sun, depth = batteries.sun, np.broadcast_to(batteries.depth, r.shape).reshape(-1, 1)
    rows = _mixing(_windows(r, _MIXING_SLOTS), _windows(sun, _MIXING_SLOTS), u.ravel(), by, n_sites)
    # In a dark week, what a site can give at all is decided over the whole horizon.
    longest = max(_MIXING_SLOTS, _MOST_WINDOWS // r.size)
    rows += _capacity(_windows(r, longest), _windows(sun, longest) + depth, by, n_sites)
    return rows if batteries.draw else rows[np.zeros(0, dtype=np.int64)]


def _windows(values: Floats, longest: int) -> Floats:
    """(slot and site, j): the sum over the j + 1 slots up to that one, or over all before it."""
    width = min(len(values), longest)
    padded = np.concatenate([np.zeros((width - 1, values.shape[1])), values])
    latest_first = np.lib.stride_tricks.sliding_window_view(padded, width, axis=0)[..., ::-1]
    return np.asarray(latest_first.cumsum(axis=2).reshape(-1, width))


def _mixing(count: Floats, sun: Floats, u: Floats, by: float, n_sites: int) -> SiteRows:
    """u is the mean of ceil(u - θ) over θ in [0, 1), and each ceil(u - θ) >= R - floor(F + θ)."""
    edges = np.sort(np.ceil(sun) - sun, axis=1)
    edges = np.pad(edges, ((0, 0), (1, 1)), constant_values=(0.0, 1.0))
    every = np.arange(len(u))
    weight, floor = np.zeros(count.shape), np.zeros(len(u))
    for low, high in zip(edges.T[:-1], edges.T[1:], strict=True):
        whole = np.floor(sun + ((low + high) / 2)[:, None])
        window = (count - whole).argmax(axis=1)
        # Slivers are left to u >= 0: they would only add coefficients that solvers drop.
        share = (high - low) * ((count - whole)[every, window] > 1e-6) * (high - low > 1e-6)
        weight[every, window] += share
        floor -= share * whole[every, window]
    cut = np.flatnonzero((weight * count).sum(axis=1) + floor > u + by)
    on_u = sparse.eye_array(len(u), format="csr")[cut]
    return SiteRows(_on_r(weight[cut], cut, len(u), n_sites), on_u, floor[cut])


def _capacity(count: Floats, supply: Floats, by: float, n_sites: int) -> SiteRows:
    """R <= floor(F + depth)."""
    most = np.floor(supply + _ROUNDING * (1 + np.abs(supply)))
    excess = count - most
    cut = np.flatnonzero(excess.max(axis=1) > by)
    window = excess[cut].argmax(axis=1)
    on_r = _on_r(np.eye(count.shape[1])[window], cut, len(count), n_sites)
    return SiteRows(on_r, sparse.csr_array(on_r.shape), -most[cut, window])


def _on_r(weight: Floats, last: Ints, size: int, n_sites: int) -> Any:
    """Minus the weighted sum of windows that end at `last`, as a sparse row over r."""
    per_slot = weight[:, ::-1].cumsum(axis=1)[:, ::-1]
    column = last[:, None] - n_sites * np.arange(weight.shape[1])
    row, back = np.nonzero((per_slot > 0) & (column >= 0))
    entries = (-per_slot[row, back], (row, column[row, back]))
    return sparse.csr_array(entries, shape=(len(last), size))
