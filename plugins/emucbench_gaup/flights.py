"""Rewrite one UAV's genes so that it covers more, or less."""

from emucbench.toolkit import routes_home, routes_out
from emucbench_gaup.trips import Kind, Network, Row


class Flights:
    """Edits that keep a row's flights joined up where they can. A replay has the last word."""

    def __init__(self, network: Network) -> None:
        self.network = network
        home, out = routes_home(network.arrays), routes_out(network.arrays)
        places = range(network.n_places)
        self.way_home = [home.path(place)[1:] for place in places]
        self.way_back_out = [out.path(place)[1:] for place in places]
        """The cheapest route from a site, read backwards from the place."""

    def stint(self, row: Row, slot: int) -> tuple[int, int]:
        """The first and last slot of the unbroken cover that includes this slot."""
        first, last, area = slot, slot, row[slot]
        while first > 1 and row[first - 2] == area:
            first -= 1
        while last < len(row) - 1 and row[last + 1] == area:
            last += 1
        return first, last

    def covering(self, kind: Kind, row: Row, area: int, first: int, last: int) -> Row:
        """The row, but covering the area in slots first..last."""
        network, genes = self.network, list(row)
        place_of, move_wh = network.place_of, network.move_wh
        genes[first - 1 : last + 1] = [area] * (last - first + 2)
        if first > 1 and area != (before := place_of[row[first - 2]]):
            idle = kind.start < 0 and max(place_of[gene] for gene in row[: first - 1]) == before
            if area not in move_wh[before]:
                self._route(genes, first - 2, -1, self.way_back_out[area], idle)
        if last < network.n_slots and area != (after := place_of[row[last + 1]]):
            idle = max(place_of[gene] for gene in row[last + 1 :]) == after
            if after not in move_wh[area]:
                self._route(genes, last + 1, 1, self.way_home[area], idle)
        return tuple(genes)

    def released(self, row: Row, first: int, last: int) -> Row:
        """The row without the cover of slots first..last, which begin or end a stint."""
        network, genes, area = self.network, list(row), row[first]
        place_of, n_sites = network.place_of, network.n_sites
        before = place_of[row[first - 2]] if first > 1 else None
        after = place_of[row[last + 1]] if last < network.n_slots else None
        if after == area:
            self._ground(genes, last - 1, first - 1, -1, before, self.way_back_out[area])
        elif before == area:
            self._ground(genes, first, last, 1, after, self.way_home[area])
        else:
            sites = [place for place in (before, after) if place is not None and place < n_sites]
            if len(set(sites)) == 1:
                genes[first - 1 : last + 1] = [sites[0]] * (last - first + 2)
            else:  # Sites have no link, so the UAV still has to pass over the area.
                self._ground(genes, first, last, 1, after, self.way_home[area])
        return tuple(genes)

    def _ground(
        self, genes: list[int], near: int, far: int, step: int, beyond: int | None, way: list[int]
    ) -> None:
        """Spend slots near..far at the site beyond them, or else on the way to the nearest."""
        if beyond is not None and beyond < self.network.n_sites:
            way = [beyond]
        if way:
            for i, slot in enumerate(range(near, far + step, step)):
                genes[slot] = way[min(i, len(way) - 1)]

    def _route(self, genes: list[int], slot: int, step: int, way: list[int], idle: bool) -> None:
        """Write a way from this slot on. A UAV with nothing else to do remains at its end."""
        far = len(genes) - 1 if step > 0 else 0
        if not idle:
            far = min(max(slot + step * (len(way) - 1), 0), len(genes) - 1)
        self._ground(genes, slot, far, step, None, way)
