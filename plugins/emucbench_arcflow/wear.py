"""The part of a UAV's state that says how far its battery has aged."""

from dataclasses import dataclass

import numpy as np

from emucbench.toolkit import Arrays, Bools, Floats, Ints

_ENDLESS = -1


@dataclass(frozen=True, eq=False)
class Wear:
    """Stages of wear. UAVs whose futures are alike share a stage."""

    initial: Ints
    """Each UAV's stage in slot 0."""
    following: Ints
    """The stage after one more recharge."""
    refill_wh: Floats
    """The capacity after one more recharge."""
    worn_out: Bools


def exact_wear(arrays: Arrays) -> Wear:
    """One stage for each pair of a cycle count and a remaining life."""
    table = arrays.capacity_wh
    flat_from = int(np.argmax(table == table[-1]))
    life = _life(arrays, longest=arrays.n_slots - 1)
    cycles = np.minimum(arrays.cycles_initial + 1, flat_from)
    return _stages(arrays, table[: flat_from + 1], cycles, life, fading=True)


def grouped_wear(arrays: Arrays, groups: int, *, optimistic: bool) -> Wear:
    """At most `groups` capacities that never fade, and only lives of up to `groups` recharges."""
    recharges = np.clip(arrays.cycles_max - arrays.cycles_initial, 1, arrays.n_slots)
    capacity_wh = arrays.capacity(arrays.cycles_initial + (1 if optimistic else recharges))
    distinct = np.unique(capacity_wh)
    bands = np.array_split(distinct, min(groups, len(distinct)))
    band = np.searchsorted([members[-1] for members in bands], capacity_wh)
    table = np.array([members[-1 if optimistic else 0] for members in bands])
    life = _life(arrays, longest=min(groups, arrays.n_slots - 1))
    return _stages(arrays, table, band, life, fading=False)


def _life(arrays: Arrays, longest: int) -> Ints:
    left = np.maximum(arrays.cycles_max - arrays.cycles_initial, 0)
    return np.where(left > longest, _ENDLESS, left)


def _stages(arrays: Arrays, table: Floats, entry: Ints, life: Ints, *, fading: bool) -> Wear:
    """Number the pairs of (table entry of the next recharge, life) that the horizon can reach."""

    def recharged(stage: tuple[int, int]) -> tuple[int, int]:
        at, left = stage
        if left in (0, 1):
            return 0, 0
        return min(at + fading, len(table) - 1), max(left - 1, _ENDLESS)

    pairs = zip(entry.tolist(), life.tolist(), strict=True)
    fleet = [(at if left else 0, left) for at, left in pairs]
    known = newest = set(fleet)
    for _ in range(arrays.n_slots):
        newest = set(map(recharged, newest)) - known
        known = known | newest
        if not newest:
            break
    number = {stage: i for i, stage in enumerate(sorted(known))}
    return Wear(
        initial=np.array([number[stage] for stage in fleet]),
        # A stage with no numbered successor is first reached when the horizon ends.
        following=np.array([number.get(recharged(stage), i) for stage, i in number.items()]),
        refill_wh=table[[at for at, _ in number]],
        worn_out=np.array([left == 0 for _, left in number]),
    )
