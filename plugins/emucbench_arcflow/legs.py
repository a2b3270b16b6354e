"""Legs: stretches of one UAV's day, which are the master problem's columns.

A leg runs from one *hub* to another. A hub is a state in a slot, numbered
`slot * n_states + state`, or the source of a kind of UAV, or the end of the horizon.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from emucbench import Action
from emucbench.toolkit import Arrays, Bools, Floats, Ints
from emucbench_arcflow.graph import Graph
from emucbench_arcflow.ragged import run_starts

END = 2**62


def source(kind: Ints) -> Ints:
    """The hub at which each kind of UAV enters. The function is its own inverse."""
    return -1 - kind


@dataclass(frozen=True, eq=False)
class Legs:
    """A set of legs. A *cell* is a place in a slot, numbered `slot * n_places + place`."""

    tail: Ints
    head: Ints
    cost: Floats
    """The UAV's share of the shortfall along the leg."""
    steps: Any
    """Sparse (leg, cell): one more than the code of the action that ends there."""

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, which: Ints | Bools) -> Self:
        return type(self)(self.tail[which], self.head[which], self.cost[which], self.steps[which])

    def __add__(self, other: Self) -> Self:
        return type(self)(
            np.concatenate([self.tail, other.tail]),
            np.concatenate([self.head, other.head]),
            np.concatenate([self.cost, other.cost]),
            sparse.vstack([self.steps, other.steps], format="csr"),
        )

    @cached_property
    def work(self) -> Any:
        """Sparse (leg, cell): 1 where the leg recharges or covers."""
        work = self.steps.astype(np.float64)
        work.data[:] = (work.data == Action.REC + 1) | (work.data == Action.COV + 1)
        work.eliminate_zeros()
        return work

    def covers(self, arrays: Arrays) -> Any:
        """Sparse (leg, cell): 1 where the leg covers."""
        covers = self.work.copy()
        covers.data[covers.indices % arrays.n_places < arrays.n_sites] = 0
        covers.eliminate_zeros()
        return covers

    def merged(self) -> tuple[Self, Ints]:
        """The cheapest of each set of legs with equal ends and work, and who stands for whom."""
        ends = _scramble(_scramble(self.tail) + self.head.astype(np.uint64))
        digest = digests(self.work) + ends.view(np.int64)
        order = np.lexsort((self.cost, digest))
        leads = run_starts(digest[order], self.tail[order], self.head[order])
        # Digests only bring likely twins together: a proof must not lose a leg to a collision.
        twins = np.flatnonzero(~leads)
        leads[twins] = np.diff((self.work[order[twins]] != self.work[order[twins - 1]]).indptr) > 0
        kept = np.sort(order[leads])
        stands_for = np.empty(len(self), dtype=np.int64)
        stands_for[order] = kept.searchsorted(order[leads])[leads.cumsum() - 1]
        return self[kept], stands_for


@dataclass(frozen=True, eq=False)
class Duties:
    """A *duty* is the set of cells that a leg covers, whatever else the leg does."""

    digest: Ints
    cells: Any
    flow: Floats
    of_leg: Ints

    @classmethod
    def of(cls, arrays: Arrays, legs: Legs, flow: Floats) -> Self:
        covers = legs.covers(arrays)
        digest, first, of_leg = np.unique(digests(covers), return_index=True, return_inverse=True)
        return cls(digest, covers[first], np.bincount(of_leg, flow).astype(np.float64), of_leg)


def digests(cells: Any) -> Ints:
    """A hash of each row of a sparse matrix of small counts; 0 for an empty row."""
    sums = np.zeros(cells.nnz + 1, dtype=np.uint64)
    np.cumsum(_scramble(cells.indices) * cells.data.astype(np.uint64), out=sums[1:])
    return np.asarray(sums[cells.indptr[1:]] - sums[cells.indptr[:-1]]).view(np.int64)


def _scramble(values: Any) -> Any:
    mixed = values.astype(np.uint64) + np.uint64(1)
    for _ in range(3):
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return mixed


class Recorder:
    """Collects walks through the graph slot by slot, and cuts them into legs."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._count = graph, 0
        nothing = np.zeros(0, dtype=np.int64)
        self._tails: list[Ints] = [nothing]
        self._ends: list[tuple[Ints, Ints]] = [(nothing, nothing)]
        self._steps: list[tuple[Ints, Ints, Ints, Any]] = [(nothing,) * 4]

    def begin(self, hubs: Ints) -> Ints:
        """Open a leg at each hub, and return their numbers."""
        self._tails.append(hubs)
        self._count += len(hubs)
        return np.arange(self._count - len(hubs), self._count)

    def step(self, legs: Ints, slot: int, states: Ints, actions: Ints | None = None) -> None:
        """Record that the legs end `slot` in these states. Slot 0 needs no actions."""
        graph = self._graph
        if actions is None:
            actions = np.full(len(legs), Action.START.value)
        cells = slot * graph.arrays.n_places + graph.place[states]
        self._steps.append((legs, cells, actions + 1, graph.cost[states] * (slot > 0)))

    def end(self, legs: Ints, hubs: Ints) -> None:
        self._ends.append((legs, hubs))

    def legs(self) -> Legs:
        """The legs that were ended."""
        arrays = self._graph.arrays
        leg, cell, code, cost = map(np.concatenate, zip(*self._steps, strict=True))
        ended, head = map(np.concatenate, zip(*self._ends, strict=True))
        shape = (self._count, (arrays.n_slots + 1) * arrays.n_places)
        where = leg.astype(np.int32), cell.astype(np.int32)
        steps = sparse.csr_array((code.astype(np.int8), where), shape=shape)
        total = np.bincount(leg, cost, minlength=self._count).astype(np.float64)
        return Legs(np.concatenate(self._tails)[ended], head, total[ended], steps[ended])
