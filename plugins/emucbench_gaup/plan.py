"""A feasible schedule that is changed a few UAVs at a time."""

import numpy as np

from emucbench.toolkit import Arrays, Ints
from emucbench_gaup.trips import Network, Row, Trip

NOBODY = -1


class Plan:
    """The individual that is being worked on. Grids hold genes, one row for each UAV."""

    def __init__(self, arrays: Arrays, grid: Ints) -> None:
        self.network = network = Network(arrays)
        self.trips = [Trip((), 0.0, (), ())] * arrays.n_uavs
        self.coverer = [NOBODY] * (arrays.n_places * (arrays.n_slots + 1))
        """By place * (T + 1) + slot."""
        self.loads = [0] * arrays.n_sites
        self.site_costs = [network.site_cost(site, 0) for site in range(arrays.n_sites)]
        self._grid = np.full(grid.shape, NOBODY, dtype=np.int32)
        self._stale: set[int] = set()
        self.load(grid)

    def grid(self) -> Ints:
        """The genes, until the next change."""
        for uav in self._stale:
            self._grid[uav] = self.trips[uav].row
        self._stale.clear()
        return self._grid

    def differences(self, grid: Ints) -> dict[int, Trip | None]:
        """The trips of the UAVs whose genes are different in `grid`; None for a broken one."""
        uavs = np.flatnonzero((grid != self.grid()).any(axis=1))
        rows: list[Row] = list(map(tuple, grid[uavs].tolist()))
        trip, kinds = self.network.trip, self.network.kinds
        return {uav: trip(kinds[uav], row) for uav, row in zip(uavs.tolist(), rows, strict=True)}

    def load(self, grid: Ints) -> None:
        """Become another individual, which must be feasible."""
        trips = {uav: trip for uav, trip in self.differences(grid).items() if trip}
        self._commit(trips, self._new_loads(trips))

    def attempt(self, trips: dict[int, Trip], allowance: float) -> bool:
        """Give these UAVs new trips, if that is feasible and adds less than `allowance` of cost."""
        loads, site_cost = self._new_loads(trips), self.network.site_cost
        change = 0.0
        for uav, trip in trips.items():
            change += trip.cost - self.trips[uav].cost
        for site, load in loads.items():
            if load != self.loads[site]:
                change += site_cost(site, load) - self.site_costs[site]
        if change >= allowance:
            return False
        cells = [cell for trip in trips.values() for cell in trip.covers]
        displaced = {self.coverer[cell] for cell in cells}.difference(trips, [NOBODY])
        if displaced or len(set(cells)) < len(cells):
            return False
        self._commit(trips, loads)
        return True

    def _new_loads(self, trips: dict[int, Trip]) -> dict[int, int]:
        loads: dict[int, int] = {}
        for uav, trip in trips.items():
            if (old := self.trips[uav].loads) != trip.loads:
                for site, load in old:
                    loads[site] = loads.get(site, self.loads[site]) - load
                for site, load in trip.loads:
                    loads[site] = loads.get(site, self.loads[site]) + load
        return loads

    def _commit(self, trips: dict[int, Trip], loads: dict[int, int]) -> None:
        coverer = self.coverer
        for uav in trips:
            for cell in self.trips[uav].covers:
                coverer[cell] = NOBODY
        for uav, trip in trips.items():
            self.trips[uav] = trip
            for cell in trip.covers:
                coverer[cell] = uav
        for site, load in loads.items():
            self.loads[site], self.site_costs[site] = load, self.network.site_cost(site, load)
        self._stale.update(trips)
