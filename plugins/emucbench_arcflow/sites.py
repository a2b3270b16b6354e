"""The site batteries as rows over recharge counts `r` and lacks `u`, in units of one recharge."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from emucbench.toolkit import TOLERANCE_WH, Arrays, Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Batteries:
    """Grids are (slot - 1, site), and are flattened in that order to number `r` and `u`."""

    unit_wh: float
    draw: float
    """What a recharge takes: 1, or 0 where `recharge_wh` is 0."""
    sun: Floats
    """The harvest. That of slot 1 is net of what the site lacks at the start."""
    depth: Floats
    """The most that each site may lack, with the checker's tolerance."""

    @classmethod
    def of(cls, arrays: Arrays) -> Self:
        unit_wh = arrays.recharge_wh or 1.0
        sun_wh = arrays.harvest_wh.T.copy()
        sun_wh[0] -= arrays.site_max_wh - arrays.site_initial_wh
        depth_wh = arrays.site_max_wh - arrays.site_min_wh + TOLERANCE_WH
        return cls(unit_wh, arrays.recharge_wh / unit_wh, sun_wh / unit_wh, depth_wh / unit_wh)

    def lacks(self, recharges: Floats) -> Floats:
        """The least `u` that these recharges leave."""
        net = (self.draw * recharges - self.sun).cumsum(axis=0)
        return np.asarray(net - np.minimum.accumulate(net.clip(max=0), axis=0))


@dataclass(frozen=True, eq=False)
class SiteRows:
    """Inequalities `on_r @ r + on_u @ u >= floor`."""

    on_r: Any
    on_u: Any
    floor: Floats

    def __len__(self) -> int:
        return len(self.floor)

    def __getitem__(self, which: Ints | Bools) -> Self:
        return type(self)(self.on_r[which], self.on_u[which], self.floor[which])

    def __add__(self, other: Self) -> Self:
        return type(self)(
            sparse.vstack([self.on_r, other.on_r], format="csr"),
            sparse.vstack([self.on_u, other.on_u], format="csr"),
            np.concatenate([self.floor, other.floor]),
        )


def balance_rows(batteries: Batteries) -> SiteRows:
    """Equations 4 and 5: u[t] >= u[t - 1] + r[t] - sun[t]."""
    size, n_sites = batteries.sun.size, len(batteries.depth)
    same = sparse.eye_array(size, format="csr")
    before = sparse.eye_array(size, k=-n_sites, format="csr")
    return SiteRows(-batteries.draw * same, same - before, -batteries.sun.ravel())
