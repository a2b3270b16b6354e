"""Cheapest paths through the graph, when each recharge and each cover has a price."""

from collections.abc import Callable
from typing import Any

import numpy as np

from emucbench.toolkit import Bools, Floats, Ints
from emucbench_arcflow.graph import Graph
from emucbench_arcflow.legs import END, Legs, Recorder, source
from emucbench_arcflow.prices import Prices
from emucbench_arcflow.ragged import least_of_each, look_up, run_starts


class Pricer:
    """Holds the one large table: the cost of the rest of the day, for each slot and state."""

    def __init__(self, graph: Graph, keep_time: Callable[[], None]) -> None:
        self.graph, self.keep_time = graph, keep_time
        self.to_go = np.empty((graph.arrays.n_slots + 1, graph.n_states + 1))
        """It includes the cost of the state itself, except in slot 0."""
        self.to_go[:, -1] = np.inf

    def sweep(self, work: Floats, stops: Prices | None = None) -> Floats:
        """Fill `to_go`, and return the cost of each kind's cheapest path.

        With `stops`, a path ends at the first hub it meets and pays that hub's onward cost.
        """
        graph, n = self.graph, self.graph.n_states
        self.to_go[-1, :n] = graph.cost
        scratch = np.empty(n)
        for slot in range(graph.arrays.n_slots - 1, -1, -1):
            self.keep_time()
            now, later = self.to_go[slot, :n], self.to_go[slot + 1]
            later.take(graph.work_head, out=now, mode="clip")
            now += work[slot + 1].take(graph.place, out=scratch, mode="clip")
            for heads in graph.layers:
                width = len(heads)
                later.take(heads, out=scratch[:width], mode="clip")
                np.minimum(now[:width], scratch[:width], out=now[:width])
            if stops is not None:
                states, onward = stops.hubs_in(slot, n)
                now[states] = onward
            if slot:
                now += graph.cost
        firsts = np.flatnonzero(run_starts(graph.start_kind))
        return np.minimum.reduceat(self.to_go[0, graph.start_state], firsts)

    def improving_legs(self, prices: Prices, below: float, most: int) -> Legs:
        """For each arc out of a hub, the best way to another if its reduced cost is `below`."""
        graph = self.graph
        self.sweep(prices.work, prices)
        openings = []
        for slot in range(graph.arrays.n_slots):
            self.keep_time()
            states, onward = prices.hubs_in(slot, graph.n_states)
            hubs = slot * graph.n_states + states
            if slot == 0:
                sources = source(graph.start_kind)
                hubs = np.concatenate([hubs, sources])
                states = np.concatenate([states, graph.start_state])
                onward = np.concatenate([onward, prices.onward[prices.hubs.searchsorted(sources)]])
            owner, head, work, value = self.options(slot, states, prices.work)
            reduced = value - onward[owner]
            good = np.flatnonzero(reduced < below)
            owner = owner[good]
            openings.append((hubs[owner], states[owner], head[good], work[good], reduced[good]))
        every = np.concatenate([opening[-1] for opening in openings])
        limit = np.partition(every, most)[most] if len(every) > most else np.inf
        chosen = [
            tuple(part[opening[-1] <= limit] for part in opening[:-1]) for opening in openings
        ]
        return self._follow(chosen, prices.work, prices.hubs)

    def cheapest_paths(self, work: Floats) -> Legs | None:
        """The legs of one cheapest path for each kind of UAV. None if a kind has no path."""
        graph = self.graph
        if not np.isfinite(self.sweep(work)).all():
            return None
        best = least_of_each(graph.start_kind, self.to_go[0, graph.start_state])
        states = graph.start_state[best]
        owner, head, working, value = self.options(0, states, work)
        arc = least_of_each(owner, value)
        opening = (source(graph.start_kind[best]), states, head[arc], working[arc])
        return self._follow([opening], work, np.zeros(0, dtype=np.int64))

    def options(self, slot: int, states: Ints, work: Floats) -> tuple[Ints, Ints, Bools, Floats]:
        """`Graph.arcs_from` for states at the end of `slot`, with the cost to go by each arc."""
        owner, head, working = self.graph.arcs_from(states)
        price = np.where(working, work[slot + 1, self.graph.place[head]], 0.0)
        return owner, head, working, self.to_go[slot + 1, head] + price

    def _follow(self, openings: list[tuple[Any, ...]], work: Floats, hubs: Ints) -> Legs:
        """Walk from each (hub, state, head, is work) by the cheapest arcs, up to a known hub."""
        graph, recorder = self.graph, Recorder(self.graph)
        n, n_slots = graph.n_states, graph.arrays.n_slots
        legs = states = np.zeros(0, dtype=np.int64)
        charged: Any = np.zeros(0, dtype=bool)
        for slot in range(n_slots):
            self.keep_time()
            owner, head, working, value = self.options(slot, states, work)
            best = least_of_each(owner, value)
            head, working = head[best], working[best]
            # New hubs: where a UAV is rested, and where it takes off after a partial recharge.
            cut = graph.rested[states] | (charged & (graph.place[head] != graph.place[states]))
            recorder.end(legs[cut], slot * n + states[cut])
            fresh, shared = np.unique(states[cut], return_index=True)
            going = np.concatenate([np.flatnonzero(~cut), np.flatnonzero(cut)[shared]])
            legs = np.concatenate([legs[~cut], recorder.begin(slot * n + fresh)])
            states, head, working = states[going], head[going], working[going]
            charged = (charged & ~cut)[going]
            if slot < len(openings):
                tails, *arc = openings[slot]
                opened = recorder.begin(tails)
                recorder.step(opened[tails < 0], 0, arc[0][tails < 0])
                legs, charged = np.append(legs, opened), np.pad(charged, (0, len(tails)))
                states, head = np.append(states, arc[0]), np.append(head, arc[1])
                working = np.append(working, arc[2])
            recorder.step(legs, slot + 1, head, graph.actions(states, head, working))
            charged |= working & (graph.place[head] < graph.arrays.n_sites)
            arrived = look_up(hubs, (slot + 1) * n + head)[1]
            recorder.end(legs[arrived], (slot + 1) * n + head[arrived])
            legs, states, charged = legs[~arrived], head[~arrived], charged[~arrived]
        recorder.end(legs, np.full(len(legs), END))
        return recorder.legs()
