"""Unfinished legs, many at a time, for the searches that must tell legs apart by their past."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from emucbench.toolkit import Bools, Floats, Ints
from emucbench_arcflow.graph import Graph
from emucbench_arcflow.legs import END, Legs, Recorder
from emucbench_arcflow.ragged import run_starts


@dataclass(frozen=True, eq=False)
class Walks:
    """Walks at the end of one slot."""

    state: Ints
    story: Ints
    """Equal for walks whose pasts need not be told apart."""
    cost: Floats
    excess: Floats
    """A lower limit on the reduced cost of whatever the walk grows into."""
    tail: Ints
    parent: Ints
    """The walk's index one slot earlier, or -1 if its leg began there."""
    action: Ints

    @classmethod
    def begun(cls, state: Ints, story: Ints, cost: Floats, excess: Floats, tail: Ints) -> Self:
        return cls(state, story, cost, excess, tail, np.full(len(state), -1), np.zeros_like(state))

    def __len__(self) -> int:
        return len(self.state)

    def __getitem__(self, which: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    def __add__(self, other: Self) -> Self:
        parts = ([getattr(self, field.name), getattr(other, field.name)] for field in fields(self))
        return type(self)(*map(np.concatenate, parts))

    def undominated(self, graph: Graph) -> Self:
        """Of those with one story, place and wear, drop any with no more energy at no less cost."""
        group = self.story * graph.arrays.n_places + graph.place[self.state]
        stage = graph.stage[self.state]
        order = np.lexsort((self.cost, graph.lack[self.state], stage, group))
        rank = np.unique(self.cost[order], return_inverse=True)[1]
        falling = rank - len(rank) * run_starts(group[order], stage[order]).cumsum()
        return self[order[run_starts(np.minimum.accumulate(falling))]]


def traced(graph: Graph, history: list[Walks], endings: list[Ints]) -> Legs:
    """The legs that end with the walks `endings[slot]` of `history[slot]`, for slots 0..T."""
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
