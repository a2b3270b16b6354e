"""Judge from the instance alone whether the per-UAV model fits a run's limits."""

import numpy as np

from emucbench.toolkit import Arrays
from emucbench_milp.ageing import capacity_losses_wh

# Measured on models of 40,000 to 1.5 million flows, and rounded up.
_BASE_MB = 250
_SEARCH_BYTES_PER_BINARY = 3000
_BUILD_BYTES_PER_TERM = 60
_BUILD_S_PER_TERM = 3e-7


def excess(arrays: Arrays, memory_mb: float, time_s: float) -> str | None:
    """Why the model cannot be built and searched within these limits, if it cannot."""
    binaries, terms = _counts(arrays)
    need_mb = (
        _BASE_MB + (binaries * _SEARCH_BYTES_PER_BINARY + terms * _BUILD_BYTES_PER_TERM) / 2**20
    )
    model = f"the per-UAV model has {binaries:,} binary variables and"
    if need_mb > memory_mb:
        return f"{model} needs about {need_mb:,.0f} MB; the memory limit is {memory_mb:,.0f} MB"
    # Building cannot be interrupted, but a small model overruns no limit by much.
    if (need_s := terms * _BUILD_S_PER_TERM) > max(time_s, 0.25):
        return f"{model} takes about {need_s:,.1f} s to build; the time limit is {time_s:,.1f} s"
    return None


def _counts(arrays: Arrays) -> tuple[int, int]:
    """Binary variables, and terms as linopy holds them: each place padded to the busiest."""
    n_arcs = 2 * arrays.n_sites + arrays.n_areas + len(arrays.move_wh)
    steps = capacity_losses_wh(arrays).shape[1] if arrays.ageing else 0
    ends = (arrays.link_from, arrays.link_to)
    width = sum(int(np.bincount(end).max(initial=0)) + 2 for end in ends)
    cells = arrays.n_uavs * arrays.n_slots
    return cells * (n_arcs + steps), cells * (arrays.n_places * width + 2 * n_arcs + 4 * steps)
