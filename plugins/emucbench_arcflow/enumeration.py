"""Every leg of every path that costs at most so much more than the cheapest of its kind."""

from collections.abc import Callable

import numpy as np

from emucbench.toolkit import Floats, Ints
from emucbench_arcflow.graph import Graph
from emucbench_arcflow.legs import Legs, source
from emucbench_arcflow.pricing import Pricer
from emucbench_arcflow.ragged import least_of_each
from emucbench_arcflow.walks import Walks, traced

_TRIES = 9
_CROWD = 12
"""More unfinished legs than this in one state make it a hub, which keeps their number linear."""


def widest_legs(
    pricer: Pricer, work: Floats, gap: float, most: int, keep_time: Callable[[], None]
) -> tuple[Legs | None, float]:
    """The widest margin up to `gap` that gives about `most` legs: those legs, and the margin."""
    cheapest = pricer.sweep(work)
    if legs := _legs_within(pricer, work, cheapest, gap, 3 * most, keep_time):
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
    walks = Walks.begun(state, kind, np.zeros(len(kind)), excess, source(kind))
    history = [walks[excess <= margin]]
    endings = [np.zeros(0, dtype=np.int64)]
    for slot in range(graph.arrays.n_slots):
        keep_time()
        walks = _go_on(graph, history[-1], endings[-1], slot)
        held = sum(len(earlier.state) for earlier in history)
        if len(walks.state) > most or held > 10 * most or sum(map(len, endings)) > most:
            return None
        history.append(_extend(pricer, work, walks, slot, margin).undominated(graph))
        endings.append(_endings(graph, history[-1], last=slot + 1 == graph.arrays.n_slots))
    return traced(graph, history, endings) if sum(map(len, endings)) <= most else None


def _go_on(graph: Graph, walks: Walks, ended: Ints, slot: int) -> Walks:
    """Put one new walk in place of all that ended at a hub. `parent` is set for the next slot."""
    ended = ended[np.argsort(walks.state[ended], kind="stable")]
    leaders = ended[least_of_each(walks.state[ended], walks.excess[ended])]
    going = np.ones(len(walks.state), dtype=bool)
    going[ended] = False
    index = np.concatenate([np.flatnonzero(going), leaders])
    new, old = ~going[index], walks[index]
    return Walks(
        state=old.state,
        story=np.where(new, -1 - old.state, old.story),
        cost=np.where(new, 0.0, old.cost),
        excess=old.excess,
        tail=np.where(new, slot * graph.n_states + old.state, old.tail),
        parent=np.where(new, -1, index),
        action=old.action,
    )


def _extend(pricer: Pricer, work: Floats, walks: Walks, slot: int, margin: float) -> Walks:
    graph = pricer.graph
    owner, head, working, value = pricer.options(slot, walks.state, work)
    best = pricer.to_go[slot, walks.state] - graph.cost[walks.state] * (slot > 0)
    excess = (walks.excess - best)[owner] + value
    near = np.flatnonzero(excess <= margin)
    old, head, working = walks[owner[near]], head[near], working[near]
    told = old.story * (graph.arrays.n_places + 1) + working * (graph.place[head] + 1)
    return Walks(
        state=head,
        story=np.unique(told, return_inverse=True)[1],
        cost=old.cost + graph.cost[head],
        excess=excess[near],
        tail=old.tail,
        parent=old.parent,
        action=graph.actions(old.state, head, working),
    )


def _endings(graph: Graph, walks: Walks, *, last: bool) -> Ints:
    if last:
        return least_of_each(walks.story, walks.cost)
    _, state, crowd = np.unique(walks.state, return_inverse=True, return_counts=True)
    return np.flatnonzero(graph.rested[walks.state] | (crowd[state] > _CROWD))
