"""The states that one UAV can reach, and the actions between them. Every slot shares it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from emucbench import Action
from emucbench.toolkit import Arrays, Bools, Floats, Ints
from emucbench_arcflow.grid import Grid
from emucbench_arcflow.ragged import distinct, look_up, spans


@dataclass(frozen=True, eq=False)
class Graph:
    """A state is a place, a lack of energy and a stage of wear. `REC` and `COV` are *work*."""

    arrays: Arrays
    place: Ints
    lack: Ints
    stage: Ints
    cost: Floats
    """The shortfall of ending one slot in each state."""
    rested: Bools
    """At a site, fit to fly, and with nothing to gain from a recharge."""
    first_arc: Ints
    head: Ints
    work_head: Ints
    """Where a state's one work arc leads, or `n_states`. It is the last of the state's arcs."""
    layers: tuple[Ints, ...]
    """Layer k: the head of each state's k-th other arc. States with more arcs come first."""
    kind: Ints
    """For each UAV. Those of one kind are interchangeable."""
    start_kind: Ints
    """With `start_state`: each way to begin, sorted by kind."""
    start_state: Ints

    @property
    def n_states(self) -> int:
        return len(self.place)

    @property
    def fleet(self) -> Ints:
        """How many UAVs there are of each kind."""
        return np.bincount(self.kind)

    def arcs_from(self, states: Ints) -> tuple[Ints, Ints, Bools]:
        """For each arc that leaves: its tail's index in `states`, its head, whether it is work."""
        first, after = self.first_arc[states], self.first_arc[states + 1]
        owner, arc = spans(first, after - first)
        work_arc = np.where(self.work_head[states] < self.n_states, after - 1, -1)
        return owner, self.head[arc].astype(np.int64), arc == work_arc[owner]

    def actions(self, tail: Ints, head: Ints, work: Bools) -> Ints:
        """The `Action` code of each arc."""
        place = self.place[head]
        working = np.where(place < self.arrays.n_sites, Action.REC.value, Action.COV.value)
        idle = np.where(place == self.place[tail], Action.STAY.value, Action.MOV.value)
        return np.where(work, working, idle)


def build_graph(
    arrays: Arrays, grid: Grid, most_arcs: float, keep_time: Callable[[], None]
) -> Graph | None:
    """Search outwards from the starts. None if that finds more than `most_arcs` arcs."""
    keys = _Keys(arrays, grid)
    traits = np.stack([arrays.uav_start, grid.initial_lack, grid.wear.initial], axis=1)
    kinds, kind = np.unique(traits, axis=0, return_inverse=True)
    start, lack, stage = kinds.T
    choices = np.where(start < 0, arrays.n_places, 1)
    if choices.sum() > most_arcs:
        return None
    start_kind, place = spans(start.clip(0), choices)
    start_key = keys.join(stage[start_kind], place, lack[start_kind])

    known = newest = distinct(start_key)
    n_arcs = 0
    for depth in range(arrays.n_slots + 1):
        keep_time()
        if (n_arcs := n_arcs + keys.most_arcs(newest)) > most_arcs:
            return None
        if depth == arrays.n_slots or not len(newest):
            break
        reached = distinct(np.concatenate([head for _, head in keys.arcs(newest)]))
        newest = reached[~look_up(known, reached)[1]]
        known = np.sort(np.concatenate([known, newest]), kind="stable")

    arcs = []
    for tail, head_key in keys.arcs(known):
        keep_time()
        head, found = look_up(known, head_key)
        arcs.append((tail[found], head[found]))
    start_state = known.searchsorted(start_key)
    keep_time()
    return _assemble(keys, known, arcs, kind.ravel(), start_kind, start_state)


class _Keys:
    """States packed into single integers, and the rules of the problem on them."""

    def __init__(self, arrays: Arrays, grid: Grid) -> None:
        self.arrays, self.grid = arrays, grid
        self.first_link = arrays.link_from.searchsorted(np.arange(arrays.n_places + 1))
        self.n_links = np.diff(self.first_link)

    def join(self, stage: Ints, place: Ints, lack: Ints) -> Ints:
        return (stage * self.arrays.n_places + place) * (self.grid.most_lack + 1) + lack

    def split(self, keys: Ints) -> tuple[Ints, Ints, Ints]:
        rest, lack = np.divmod(keys, self.grid.most_lack + 1)
        stage, place = np.divmod(rest, self.arrays.n_places)
        return stage, place, lack

    def most_arcs(self, keys: Ints) -> int:
        return int(self.n_links[self.split(keys)[1]].sum()) + 2 * len(keys)

    def arcs(self, keys: Ints) -> list[tuple[Ints, Ints]]:
        """Tail indices and head keys of the MOV, STAY, COV and REC arcs."""
        grid, wear = self.grid, self.grid.wear
        stage, place, lack = self.split(keys)
        fit, grounded = ~wear.worn_out[stage], place < self.arrays.n_sites

        mover, link = spans(self.first_link[place], self.n_links[place] * fit)
        within = lack[mover] + grid.move[link] <= grid.most_lack
        mover, link = mover[within], link[within]
        moved = self.join(stage[mover], self.arrays.link_to[link], lack[mover] + grid.move[link])
        stayer = np.flatnonzero(grounded)
        coverer = np.flatnonzero(fit & ~grounded & (lack + grid.cover <= grid.most_lack))
        refilled = np.maximum(lack - grid.recharge, grid.refill_lack[stage])
        # A recharge that gains nothing is never better than staying.
        charger = np.flatnonzero(fit & grounded & (refilled < lack))
        charged = self.join(wear.following[stage[charger]], place[charger], refilled[charger])
        return [
            (mover, moved),
            (stayer, keys[stayer]),
            (coverer, keys[coverer] + grid.cover),
            (charger, charged),
        ]


def _assemble(
    keys: _Keys,
    known: Ints,
    arcs: list[tuple[Ints, Ints]],
    kind: Ints,
    start_kind: Ints,
    start_state: Ints,
) -> Graph:
    n = len(known)
    degree = np.bincount(arcs[0][0], minlength=n) + np.bincount(arcs[1][0], minlength=n)
    order = np.argsort(-degree, kind="stable")
    number = np.empty(n, dtype=np.int32)
    number[order] = np.arange(n)
    tail, head = (number[np.concatenate(ends)] for ends in zip(*arcs, strict=True))
    work_head = np.full(n, n)
    n_plain = int(degree.sum())
    work_head[tail[n_plain:]] = head[n_plain:]
    head = head[np.argsort(tail, kind="stable")]
    degree = degree[order]
    first_arc = np.concatenate([[0], (degree + (work_head < n)).cumsum()])
    widths = (np.count_nonzero(degree > k) for k in range(degree.max()))
    layers = tuple(head[first_arc[:width] + k].astype(np.intp) for k, width in enumerate(widths))

    arrays, grid = keys.arrays, keys.grid
    stage, place, lack = keys.split(known[order])
    return Graph(
        arrays=arrays,
        place=place,
        lack=lack,
        stage=stage,
        cost=arrays.alpha * grid.step_wh * lack.astype(np.float64),
        rested=(place < arrays.n_sites) & (work_head == n) & ~grid.wear.worn_out[stage],
        first_arc=first_arc,
        head=head,
        work_head=work_head,
        layers=layers,
        kind=kind,
        start_kind=start_kind,
        start_state=number[start_state].astype(np.int64),
    )
