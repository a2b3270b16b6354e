"""The legs of the relaxation, with what is known of each."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from emucbench.toolkit import Bools, Floats
from emucbench_arcflow.legs import Legs


@dataclass(frozen=True, eq=False)
class Pool:
    legs: Legs
    flow: Floats
    idle: Bools
    """Part of a day without work. These legs keep every program feasible."""
    basic: Bools
    bonus: Floats
    """Taken off the cost during a dive."""

    @classmethod
    def of(cls, legs: Legs, flow: Floats | float = 0.0, *, idle: bool = False) -> Self:
        no = np.zeros(len(legs), dtype=bool)
        return cls(legs, no + flow, no | idle, no, np.zeros(len(legs)))

    def __getitem__(self, which: Bools) -> Self:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    def joined(self, other: Self) -> tuple[Self, int]:
        """Both pools, and how many of the other's legs are new or cheaper than their twins."""
        legs, index = (self.legs + other.legs).merged()
        flow, idle, basic, bonus = (
            np.bincount(index, np.concatenate([getattr(self, name), getattr(other, name)]))
            for name in ("flow", "idle", "basic", "bonus")
        )
        same = int(np.count_nonzero(legs.cost[index[: len(self.legs)]] == self.legs.cost))
        pool = type(self)(legs, flow.astype(float), idle > 0, basic > 0, bonus.astype(float))
        return pool, len(legs) - same
