"""One UAV's genes, replayed by themselves. Plain Python is the faster for so short a row."""

from functools import lru_cache
from typing import NamedTuple

from emucbench.toolkit import TOLERANCE_WH, Arrays

Row = tuple[int, ...]
"""One UAV's genes for slots 0..T, with chargers."""

_CACHED_GENES = 1_000_000


class Kind(NamedTuple):
    """All that tells one UAV from another."""

    start: int
    energy_wh: float
    cycles: int
    cycles_max: int


class Trip(NamedTuple):
    """What a feasible row adds to a schedule."""

    row: Row
    cost: float
    """The UAV's share of the shortfall, less the penalties that its covering avoids."""
    covers: tuple[int, ...]
    """Each as place * (T + 1) + slot."""
    loads: tuple[tuple[int, int], ...]
    """(site, load) for each recharge. A load packs a count for each slot into one integer."""


class Network:
    """An instance as plain lists, with the replays of a UAV and of a site."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self.n_sites, self.n_places, self.n_slots = arrays.n_sites, arrays.n_places, arrays.n_slots
        self.place_of = [*range(arrays.n_places), *range(arrays.n_sites)]
        self.move_wh: list[dict[int, float]] = [{} for _ in range(arrays.n_places)]
        links = (arrays.link_from.tolist(), arrays.link_to.tolist(), arrays.move_wh.tolist())
        for origin, target, energy_wh in zip(*links, strict=True):
            self.move_wh[origin][target] = energy_wh
        columns = (
            arrays.uav_start,
            arrays.uav_initial_wh,
            arrays.cycles_initial,
            arrays.cycles_max,
        )
        self.kinds = list(map(Kind, *(column.tolist() for column in columns)))
        self._capacity_wh: list[float] = arrays.capacity_wh.tolist()
        self._harvest_wh: list[list[float]] = arrays.harvest_wh.tolist()
        self._bits = arrays.n_uavs.bit_length()
        self.cache_size = _CACHED_GENES // (arrays.n_slots + 1)
        self.trip = lru_cache(self.cache_size)(self._trip)
        self.site_cost = lru_cache(self.cache_size)(self._site_cost)

    def charged_wh(self, energy_wh: float, cycles: int) -> float:
        """A UAV's energy after the recharge that brings it to so many cycles."""
        table = self._capacity_wh
        capacity_wh = table[cycles] if cycles < len(table) else table[-1]
        energy_wh += self.arrays.recharge_wh
        return energy_wh if energy_wh < capacity_wh else capacity_wh

    def site_levels_wh(self, site: int, load: int) -> list[float]:
        """A site's energy in slots 1..T."""
        arrays, bits, mask = self.arrays, self._bits, (1 << self._bits) - 1
        level_wh, most_wh = float(arrays.site_initial_wh[site]), float(arrays.site_max_wh[site])
        recharge_wh, levels_wh = arrays.recharge_wh, []
        for harvest_wh in self._harvest_wh[site]:
            load >>= bits
            level_wh += harvest_wh - recharge_wh * (load & mask)
            if level_wh > most_wh:
                level_wh = most_wh
            levels_wh.append(level_wh)
        return levels_wh

    def load(self, slot: int) -> int:
        """The load of one recharge in this slot."""
        return 1 << self._bits * slot

    def _site_cost(self, site: int, load: int) -> float:
        """The site's share of the shortfall, infinite if it is drained."""
        levels_wh = self.site_levels_wh(site, load)
        if min(levels_wh) < self.arrays.site_min_wh[site] - TOLERANCE_WH:
            return float("inf")
        return self.n_slots * float(self.arrays.site_max_wh[site]) - sum(levels_wh)

    def _trip(self, kind: Kind, row: Row) -> Trip | None:
        """None if the row breaks a rule that concerns this UAV alone."""
        arrays, place_of, move_wh, n_sites = self.arrays, self.place_of, self.move_wh, self.n_sites
        start, energy_wh, cycles, cycles_max = kind
        before, width, cover_wh = place_of[row[0]], len(row), arrays.cover_wh
        if start >= 0 and before != start:
            return None
        least_wh, total_wh = arrays.uav_min_wh - TOLERANCE_WH, 0.0
        covers, loads = [], []
        for slot in range(1, width):
            gene = row[slot]
            if gene != before or gene >= n_sites:
                if cycles >= cycles_max:
                    return None
                here = place_of[gene]
                if here != before:
                    if here not in move_wh[before]:
                        return None
                    energy_wh -= move_wh[before][here]
                    before = here
                elif here == gene:
                    energy_wh -= cover_wh
                    covers.append(here * width + slot)
                else:
                    cycles += 1
                    energy_wh = self.charged_wh(energy_wh, cycles)
                    loads.append((here, 1 << self._bits * slot))
                if energy_wh < least_wh:
                    return None
            total_wh += energy_wh
        lack_wh = self.n_slots * arrays.uav_max_wh - total_wh
        cost = arrays.alpha * lack_wh - arrays.gamma * len(covers)
        return Trip(row, cost, tuple(covers), tuple(loads))
