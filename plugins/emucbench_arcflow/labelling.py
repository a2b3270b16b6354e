"""Pricing under packing cuts, whose tolls depend on what a leg has covered before.

Walks go forwards from every hub. A sweep without tolls tells each the least that it must still
pay, so only the few that might end with a negative reduced cost are followed.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from emucbench.toolkit import Floats, Ints
from emucbench_arcflow.legs import Legs, digests, source
from emucbench_arcflow.prices import Prices
from emucbench_arcflow.pricing import Pricer
from emucbench_arcflow.ragged import look_up
from emucbench_arcflow.walks import Walks, traced


def tolled_legs(pricer: Pricer, prices: Prices, below: float, most: int) -> Legs:
    """Up to `most` legs with a reduced cost `below`. Some may be missed if there are many.

    The pricer's last sweep must have been at these prices, and have stopped at their hubs.
    """
    history, endings, _ = _search(pricer, prices, below, beam=3 * most, proving=False)
    every = np.concatenate([walks.excess[at] for walks, at in zip(history, endings, strict=True)])
    limit = np.partition(every, most)[most] if len(every) > most else np.inf
    best = [at[walks.excess[at] <= limit] for walks, at in zip(history, endings, strict=True)]
    return traced(pricer.graph, history, best)


def least_excess(pricer: Pricer, prices: Prices, beam: int) -> float:
    """No path costs less, with its tolls, than its source's onward cost plus this."""
    pricer.sweep(prices.work, prices)
    history, _, dropped = _search(pricer, prices, 0.0, beam, proving=True)
    return -np.inf if dropped else float(history[-1].excess.min(initial=0.0))


def _search(
    pricer: Pricer, prices: Prices, below: float, beam: int, *, proving: bool
) -> tuple[list[Walks], list[Ints], bool]:
    """The walks of each slot, those that end there, and whether the beam dropped any.

    When `proving`, a walk begins with the least reduced cost at which a path reaches its hub.
    """
    graph = pricer.graph
    memory, sources = _Memory(prices), source(graph.start_kind)
    cost = -prices.onward[prices.hubs.searchsorted(sources)]
    history = [Walks.begun(graph.start_state, np.zeros_like(sources), cost, cost, sources)]
    endings, dropped = [np.zeros(0, dtype=np.int64)], False
    for slot in range(graph.arrays.n_slots):
        pricer.keep_time()
        last, ended = history[-1], endings[-1]
        states, onward = prices.hubs_in(slot, graph.n_states)
        debt = np.zeros(len(states))
        if proving:
            np.minimum.at(debt, states.searchsorted(last.state[ended]), last.excess[ended])
        going = np.delete(np.arange(len(last)), ended)
        hubs = slot * graph.n_states + states
        walks = replace(last[going], parent=going)
        walks += Walks.begun(states, np.zeros_like(states), debt - onward, debt, hubs)
        walks = _extend(pricer, prices.work, memory, walks, slot, below)
        if len(walks) > beam:
            walks, dropped = walks[np.argpartition(walks.excess, beam)[:beam]], True
        history.append(walks)
        arrived = look_up(prices.hubs, (slot + 1) * graph.n_states + walks.state)[1]
        endings.append(np.flatnonzero(arrived | (slot + 1 == graph.arrays.n_slots)))
    return history, endings, dropped


def _extend(
    pricer: Pricer, work: Floats, memory: "_Memory", walks: Walks, slot: int, below: float
) -> Walks:
    graph = pricer.graph
    owner, head, working, value = pricer.options(slot, walks.state, work)
    excess = walks.cost[owner] + value
    near = np.flatnonzero(excess < below)
    old, head, working = walks[owner[near]], head[near], working[near]
    place = graph.place[head]
    covered = np.where(working & (place >= graph.arrays.n_sites), place, -1)
    story, toll = memory.advance(old.story, covered, slot + 1)
    cost = old.cost + graph.cost[head] + np.where(working, work[slot + 1, place], 0.0) + toll
    action = graph.actions(old.state, head, working)
    new = Walks(head, story, cost, excess[near] + toll, old.tail, old.parent, action)
    new = new[new.excess < below].undominated(graph)

    # A walk is also useless beside one in its state that stays cheaper even if it pays every toll.
    state = np.unique(new.state, return_inverse=True)[1]
    at_worst = np.full(len(new), np.inf)
    np.minimum.at(at_worst, state, new.cost + memory.at_stake[new.story])
    return new[new.cost <= at_worst[state]]


class _Memory:
    """For each story, its covers towards each open cut's next toll. Story 0 has none."""

    def __init__(self, prices: Prices) -> None:
        paid = prices.tolls > 0
        cuts, self._tolls = prices.packings[paid], prices.tolls[paid]
        self._divisor, self._cuts_of = cuts.divisor, cuts.cells.T.tocsr()
        self._n_places = prices.work.shape[1]
        self._last_slot = cuts.last_cell // self._n_places
        self._counts: Any = sparse.csr_array((1, len(cuts)))
        self.at_stake: Floats = np.zeros(1)

    def advance(self, story: Ints, place: Ints, slot: int) -> tuple[Ints, Floats]:
        """New stories and the tolls paid, after a cover in `slot` at `place`, or none at -1."""
        cell = np.where(place < 0, 0, slot * self._n_places + place)  # No cut holds cell 0.
        n_cells = self._cuts_of.shape[0]
        pairs, pair = np.unique(np.append(0, story * n_cells + cell), return_inverse=True)
        counts = self._counts[pairs // n_cells] + self._cuts_of[pairs % n_cells]
        row, cut = np.repeat(np.arange(len(pairs)), np.diff(counts.indptr)), counts.indices
        due = counts.data == self._divisor[cut]
        toll = np.bincount(row[due], self._tolls[cut[due]], len(pairs))
        counts.data[due | (self._last_slot[cut] <= slot)] = 0
        counts.eliminate_zeros()
        self._counts, self.at_stake = counts, (counts != 0) @ self._tolls

        _, first, group = np.unique(digests(counts), return_index=True, return_inverse=True)
        twin = first[group]
        renamed = np.where(np.diff((counts != counts[twin]).indptr) > 0, np.arange(len(twin)), twin)
        return renamed[pair[1:]], toll[pair[1:]].astype(np.float64)
