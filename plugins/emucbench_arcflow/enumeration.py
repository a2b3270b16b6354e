"""Every leg of every path that costs at most so much more than the cheapest of its kind."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from emucbench.toolkit import Bools, Floats, Ints
from emucbench_arcflow.graph import Graph
from emucbench_arcflow.legs import END, Legs, Recorder, source
from emucbench_arcflow.pricing import Pricer
from emucbench_arcflow.ragged import least_of_each, run_starts

_TRIES = 9
_CROWD = 12
"""More unfinished legs than this in one state make it a hub, which keeps their number linear."""


@dataclass(frozen=True, eq=False)
class _Walks:
    """Unfinished legs, at the end of one slot."""

    state: Ints
    story: Ints
    """Equal for walks that began at one hub and did the same work."""
    cost: Floats
    excess: Floats
    """The least by which a whole path that includes the walk is dearer than the cheapest."""
    tail: Ints
    parent: Ints
    """The walk's index one slot earlier, or -1 if its leg began there."""
    action: Ints

    def __getitem__(self, which: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))


def widest_legs(
    pricer: Pricer, work: Floats, gap: float, most: int, keep_time: Callable[[], None]
) -> tuple[Legs | None, float]:
    """The legs for the widest margin up to `gap` that gives about `most` of them, and that margin."""
    cheapest = pricer.sweep(work)
    if legs := _legs_within(pricer, work, cheapest, gap, 2 * most, keep_time):
        return legs, gap
    fits, too_wide, margin = 0.0, gap, min(gap, float(np.abs(work).mean())) / 2
    for _ in range(_TRIES):
        if found := _legs_within(pricer, work, cheapest, margin, most, keep_time):
            legs, fits = found, margin
        else:
            too_wide = margin
        if legs and (len(legs) > 0.7 * most or too_wide < 1.15 * fits):
            break
        margin = (fits * too_wide) ** 0.5 if fits else margin / 4
    return legs, fits


def _legs_within(
    pricer: Pricer,
    work: Floats,
    cheapest: Floats,
    margin: float,
    most: int,
    keep_time: Callable[[], None],
) -> Legs | None:
    """The legs, less those that another dominates. None if there are more than `most`."""
    graph = pricer.graph
    margin += 1e-9 * (1 + np.abs(cheapest).max())
    kind, state = graph.start_kind, graph.start_state
    excess = pricer.to_go[0, state] - cheapest[kind]
    blank = np.zeros(len(kind), dtype=np.int64)
    walks = _Walks(state, kind, blank * 0.0, excess, source(kind), blank - 1, blank)
    history = [walks[excess <= margin]]
    endings = [np.zeros(0, dtype=np.int64)]
    for slot in range(graph.arrays.n_slots):
        keep_time()
        walks = _go_on(graph, history[-1], endings[-1], slot)
        held = sum(len(earlier.state) for earlier in history)
        if len(walks.state) > most or held > 10 * most or sum(map(len, endings)) > most:
            return None
        history.append(_undominated(graph, _extend(pricer, work, walks, slot, margin)))
        endings.append(_endings(graph, history[-1], last=slot + 1 == graph.arrays.n_slots))
    return _trace(graph, history, endings) if sum(map(len, endings)) <= most else None


def _go_on(graph: Graph, walks: _Walks, ended: Ints, slot: int) -> _Walks:
    """Put one new walk in place of all that ended at a hub. `parent` is set for the next slot."""
    ended = ended[np.argsort(walks.state[ended], kind="stable")]
    leaders = ended[least_of_each(walks.state[ended], walks.excess[ended])]
    going = np.ones(len(walks.state), dtype=bool)
    going[ended] = False
    index = np.concatenate([np.flatnonzero(going), leaders])
    new, old = ~going[index], walks[index]
    return _Walks(
        state=old.state,
        story=np.where(new, -1 - old.state, old.story),
        cost=np.where(new, 0.0, old.cost),
        excess=old.excess,
        tail=np.where(new, slot * graph.n_states + old.state, old.tail),
        parent=np.where(new, -1, index),
        action=old.action,
    )


def _extend(pricer: Pricer, work: Floats, walks: _Walks, slot: int, margin: float) -> _Walks:
    graph = pricer.graph
    owner, head, working, value = pricer.options(slot, walks.state, work)
    best = pricer.to_go[slot, walks.state] - graph.cost[walks.state] * (slot > 0)
    excess = (walks.excess - best)[owner] + value
    near = np.flatnonzero(excess <= margin)
    old, head, working = walks[owner[near]], head[near], working[near]
    told = old.story * (graph.arrays.n_places + 1) + working * (graph.place[head] + 1)
    return _Walks(
        state=head,
        story=np.unique(told, return_inverse=True)[1],
        cost=old.cost + graph.cost[head],
        excess=excess[near],
        tail=old.tail,
        parent=old.parent,
        action=graph.actions(old.state, head, working),
    )


def _undominated(graph: Graph, walks: _Walks) -> _Walks:
    """Of walks with one story, place and wear, drop those with no more energy at no less cost."""
    group = walks.story * graph.arrays.n_places + graph.place[walks.state]
    stage = graph.stage[walks.state]
    order = np.lexsort((walks.cost, graph.lack[walks.state], stage, group))
    rank = np.unique(walks.cost[order], return_inverse=True)[1]
    falling = rank - len(rank) * run_starts(group[order], stage[order]).cumsum()
    return walks[order[run_starts(np.minimum.accumulate(falling))]]


def _endings(graph: Graph, walks: _Walks, *, last: bool) -> Ints:
    if last:
        return least_of_each(walks.story, walks.cost)
    _, state, crowd = np.unique(walks.state, return_inverse=True, return_counts=True)
    return np.flatnonzero(graph.rested[walks.state] | (crowd[state] > _CROWD))


def _trace(graph: Graph, history: list[_Walks], endings: list[Ints]) -> Legs:
    recorder, n_slots = Recorder(graph), graph.arrays.n_slots
    legs = index = np.zeros(0, dtype=np.int64)
    for slot in range(n_slots, -1, -1):
        walks, ended = history[slot], endings[slot]
        new = recorder.begin(walks.tail[ended])
        hubs = slot * graph.n_states + walks.state[ended]
        recorder.end(new, hubs if slot < n_slots else np.full(len(new), END))
        legs, index = np.concatenate([legs, new]), np.concatenate([index, ended])
        recorder.step(legs, slot, walks.state[index], walks.action[index] if slot else None)
        index = walks.parent[index]
        legs, index = legs[index >= 0], index[index >= 0]
    return recorder.legs()
