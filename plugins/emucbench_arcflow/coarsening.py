"""Choose graphs that fit: the exact one, or a pair that is rounded both ways."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from math import ceil, log10

import numpy as np

from emucbench.toolkit import Arrays
from emucbench_arcflow.graph import Graph, build_graph
from emucbench_arcflow.grid import Grid, make_grid
from emucbench_arcflow.progress import Progress
from emucbench_arcflow.wear import Wear, exact_wear, grouped_wear

_EXACT_STEP_WH = 1e-7
_MOST_LEVELS = 4000
_FEWEST_LEVELS = 400
"""With fewer energy levels than this, it is better to merge stages of wear."""
_PROCESS_MB = 250
_MASTER_BYTES_PER_CELL = 8000
_BUILDING_BYTES_PER_ARC = 90


@dataclass(frozen=True, eq=False)
class Graphs:
    relaxed: Graph
    """Holds a path at least as good as each UAV's in any schedule, so it gives bounds."""
    restricted: Graph | None
    """Its paths can all be flown. None where those of `relaxed` can."""


def choose_graphs(progress: Progress) -> Graphs | None:
    """None if even the coarsest graph would not fit. Notes any rounding on the run."""
    arrays, run = progress.instance.arrays, progress.run
    step_wh, groups = run.options["step_wh"], run.options["wear_groups"] * arrays.ageing
    most_arcs = _most_arcs(arrays, run.memory_mb)
    if most_arcs <= 0:
        return None
    if not step_wh and not groups:
        wear = exact_wear(arrays)
        grid = make_grid(arrays, _finest_step_wh(arrays, wear), wear, optimistic=True)
        if graph := build_graph(arrays, grid, most_arcs, progress.keep_time):
            return Graphs(graph, None)

    for merged, grids in _coarser_grids(arrays, step_wh, groups, most_arcs / 2):
        lossless = _same(*grids) and _same(grids[0].wear, grids[1].wear)
        relaxed = build_graph(arrays, grids[0], most_arcs, progress.keep_time)
        if relaxed is None:
            continue
        changes = [f"energies to steps of {grids[0].step_wh:g} Wh"] * _rounds(arrays, grids[0])
        changes += [f"battery wear to {merged} group(s)"] * bool(merged)
        if changes:
            run.note(
                f"Coarsened {' and '.join(changes)}: the bound holds and schedules are feasible, "
                "but the gap may not close."
            )
        if lossless:
            return Graphs(relaxed, None)
        return Graphs(relaxed, build_graph(arrays, grids[1], most_arcs, progress.keep_time))
    return None


def _most_arcs(arrays: Arrays, memory_mb: int) -> float:
    """What fits in memory, and takes no longer to sweep than the master problem takes to solve."""
    spare = (memory_mb - _PROCESS_MB) * 2**20
    spare -= _MASTER_BYTES_PER_CELL * arrays.n_slots * arrays.n_places
    arcs_per_state = 2 + len(arrays.move_wh) / arrays.n_places
    per_arc = _BUILDING_BYTES_PER_ARC + 8 * (arrays.n_slots + 8) / arcs_per_state
    quick = max(min(2e6, 5e7 / arrays.n_slots), 2e4 * arrays.n_places)
    return min(0.8 * spare / per_arc, quick)


def _finest_step_wh(arrays: Arrays, wear: Wear) -> float:
    """A power of ten at which a state still packs into one integer."""
    levels = min(1e13, 2**60 / (arrays.n_places * len(wear.following)))
    return max(_EXACT_STEP_WH, 10.0 ** ceil(log10((1 + arrays.uav_max_wh) / levels)))


def _coarser_grids(
    arrays: Arrays, step_wh: float, groups: int, most_arcs: float
) -> Iterator[tuple[int, tuple[Grid, Grid]]]:
    """The number of wear groups (0 if exact) with a relaxed and a restricted grid, finest first."""
    span_wh = max(arrays.uav_max_wh - arrays.uav_min_wh, _EXACT_STEP_WH)
    ladder = [groups] if groups else [0, 8, 4, 2, 1] if arrays.ageing else [0]
    for merged in ladder:
        wears = [
            grouped_wear(arrays, merged, optimistic=side) if merged else exact_wear(arrays)
            for side in (True, False)
        ]
        stages = max(len(wear.following) for wear in wears)
        levels = most_arcs / (stages * (len(arrays.move_wh) + 2 * arrays.n_places)) - 1
        if levels < (1 if merged == ladder[-1] else _FEWEST_LEVELS) and not step_wh:
            continue
        fitting_wh = _round_step(span_wh / np.clip(levels, 1, _MOST_LEVELS))
        if not step_wh:
            steps = [fitting_wh]
        else:
            steps = [max(step_wh, *(_finest_step_wh(arrays, wear) for wear in wears))]
            steps += [fitting_wh] * (fitting_wh > step_wh and merged == ladder[-1])
        for step in steps:
            relaxed = make_grid(arrays, step, wears[0], optimistic=True)
            yield merged, (relaxed, make_grid(arrays, step, wears[1], optimistic=False))


def _round_step(least_wh: float) -> float:
    decade = 10.0 ** (ceil(log10(least_wh)) - 1)
    return next((k * decade for k in (2, 5) if k * decade >= least_wh), 10 * decade)


def _rounds(arrays: Arrays, grid: Grid) -> bool:
    return not _same(grid, make_grid(arrays, grid.step_wh, grid.wear, optimistic=False))


def _same(one: Grid | Wear, other: Grid | Wear) -> bool:
    names = (field.name for field in fields(one) if field.name != "wear")
    return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)
