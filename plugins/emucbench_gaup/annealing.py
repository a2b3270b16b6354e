"""Mission-aware mutation: a short, cooling run of mission moves around one site."""

import math
from collections.abc import Callable
from random import Random

import numpy as np

from emucbench_gaup.missions import Missions
from emucbench_gaup.plan import NOBODY, Plan
from emucbench_gaup.recharges import Recharger
from emucbench_gaup.repair import adopt
from emucbench_gaup.trips import Trip

_SITES_PER_VISIT = 20
_FEW_UAVS, _MOST_CREW = 6, 24
_WINDOW_SLOTS = 8
_MOVES_PER_GENE = 2
_BOLD_SHARE = 0.5
_COOLEST, _HOTTEST = 0.03, 0.8
"""The range of starting temperatures, in units of the energy shortfall per UAV and slot."""


class Annealer:
    """Mutates a plan. The work that it does depends on the instance alone, never on the clock."""

    def __init__(self, plan: Plan, seed: int) -> None:
        self.plan, self.rng = plan, Random(seed)
        self.missions, self.recharger = Missions(plan, self.rng), Recharger(plan)
        network, flights = plan.network, self.missions.flights
        self.areas = [set(network.move_wh[site]) for site in range(network.n_sites)]
        for area in range(network.n_sites, network.n_places):
            ways = flights.way_home[area] or flights.way_back_out[area]
            self.areas[ways[-1] if ways else area % network.n_sites].add(area)

    def mutate(self, in_time: Callable[[], bool]) -> None:
        """Visit a few sites, more on a larger network."""
        network = self.plan.network
        unit = self._shortfall_per_gene()
        for _ in range(math.ceil(network.n_sites / _SITES_PER_VISIT)):
            if in_time():
                self._visit(self.rng.randrange(network.n_sites), unit)

    def _shortfall_per_gene(self) -> float:
        plan, arrays = self.plan, self.plan.network.arrays
        fleet = sum(trip.cost + arrays.gamma * len(trip.covers) for trip in plan.trips)
        return max(fleet + sum(plan.site_costs), 0.0) / (arrays.n_uavs * arrays.n_slots)

    def _visit(self, site: int, unit: float) -> None:
        plan, missions, random = self.plan, self.missions, self.rng.random
        n_slots, kinds = plan.network.n_slots, plan.network.kinds
        # Windows may overhang the day, or its first and last slots would seldom be in one.
        begin = self.rng.randint(2 - _WINDOW_SLOTS // 2, max(n_slots - _WINDOW_SLOTS // 2, 1))
        first, last = max(begin, 1), min(begin + _WINDOW_SLOTS - 1, n_slots)
        missions.areas = sorted(self.areas[site])
        missions.crew = self._crew(site, first, last)
        slots = last - first + 1
        if random() < _BOLD_SHARE and self._has_gap(site, first, last):
            # Where cover is short, a slot must often be given up before two can be won.
            unit = plan.network.arrays.gamma
        heat = unit * _COOLEST * (_HOTTEST / _COOLEST) ** random()
        count = math.ceil(_MOVES_PER_GENE * max(len(missions.crew), _FEW_UAVS) * slots)
        before: dict[int, Trip] = {}
        for left in range(count, 0, -1):
            if (move := missions.draw(first + int(random() * slots))) is None:
                continue
            rows, since, until = move
            trips = {}
            for uav, row in rows.items():
                if (trip := self.recharger.trip(kinds[uav], row, since, until)) is None:
                    break
                trips[uav] = trip
            else:
                for uav in trips:
                    before.setdefault(uav, plan.trips[uav])
                plan.attempt(trips, 1e-9 - heat * (left / count) ** 2 * math.log(1 - random()))
        adopt(plan, before)  # Undo each part of the visit that ended worse than it began.

    def _has_gap(self, site: int, first: int, last: int) -> bool:
        rows = (area * self.missions.width for area in self.areas[site])
        return any(NOBODY in self.plan.coverer[row + first : row + last + 1] for row in rows)

    def _crew(self, site: int, first: int, last: int) -> list[int]:
        """The UAVs at the site in these slots, and one from anywhere."""
        network = self.plan.network
        genes = self.plan.grid()[:, max(first - 3, 0) : last + 3]
        there = ((genes == site) | (genes == site + network.n_places)).any(axis=1)
        there[self.rng.randrange(len(there))] = True
        crew: list[int] = np.flatnonzero(there).tolist()
        return self.rng.sample(crew, min(len(crew), _MOST_CREW))
