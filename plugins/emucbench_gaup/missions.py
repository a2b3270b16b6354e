"""Mutations that change a mission as a whole, and so mostly keep a schedule feasible."""

from random import Random

from emucbench_gaup.flights import Flights
from emucbench_gaup.plan import NOBODY, Plan
from emucbench_gaup.trips import Row

Move = tuple[dict[int, Row], int, int]
"""New rows by UAV, and the first and last slot whose recharges are to be chosen anew."""

_KEEP_RECHARGES = (-1, -1)


class Missions:
    """Draws random moves among a crew of UAVs and a few areas."""

    def __init__(self, plan: Plan, rng: Random) -> None:
        self.plan, self.network, self.random = plan, plan.network, rng.random
        self.flights = Flights(plan.network)
        self.width = plan.network.n_slots + 1
        self.crew: list[int] = []
        self.areas: list[int] = []

    def draw(self, slot: int) -> Move | None:
        """A move around this slot, or None if the one drawn does not apply.

        Hand-overs and exchanges, which keep the cover as it is, take two thirds of the draws.
        """
        chance = self.random()
        if chance < 0.5 and self.areas:
            area = self._any(self.areas)
            uav = self.plan.coverer[area * self.width + slot]
            if uav == NOBODY:
                return self._fill(area, slot)
            if chance < 0.34:
                return self._hand_over(uav, area, slot)
            return self._split(uav, slot) if chance < 0.42 else self._join(uav, area, slot)
        uav = self._any(self.crew)
        if chance < 0.81:
            return self._exchange(uav, slot)
        if chance < 0.89:
            return self._retime_recharge(uav, slot)
        if chance < 0.93:
            return self._shift(uav, slot)
        return self._change_site(uav, slot) if chance < 0.97 else self._detour(uav, slot)

    def _any(self, items: list[int]) -> int:
        return items[int(self.random() * len(items))]

    def _grounded(self, first: int, last: int) -> int:
        """One of the crew that is at a site from slot `first` to `last`, or NOBODY."""
        place_of, n_sites, trips = self.network.place_of, self.network.n_sites, self.plan.trips
        slots, offset = slice(max(first, 0), last + 1), int(self.random() * len(self.crew))
        for uav in self.crew[offset:] + self.crew[:offset]:
            for gene in trips[uav].row[slots]:
                if place_of[gene] >= n_sites:
                    break
            else:
                return uav
        return NOBODY

    def _covering(self, uav: int, area: int, first: int, last: int) -> Row:
        kind, row = self.network.kinds[uav], self.plan.trips[uav].row
        return self.flights.covering(kind, row, area, first, last)

    def _fill(self, area: int, slot: int) -> Move:
        """Cover a gap: stretch a mission beside it, or send another UAV."""
        coverer, cell = self.plan.coverer, area * self.width + slot
        last, uav, chance = slot, NOBODY, self.random()
        while last + 1 < self.width and coverer[cell + 1] == NOBODY and self.random() < 0.7:
            last, cell = last + 1, cell + 1
        if chance < 0.2:
            uav = coverer[area * self.width + slot - 1]
        elif chance < 0.4 and last + 1 < self.width:
            uav = coverer[cell + 1]
        elif chance < 0.8:
            uav = self._grounded(slot - 2, last + 1)
        if uav == NOBODY:
            uav = self._any(self.crew)
        return {uav: self._covering(uav, area, slot, last)}, slot - 2, last + 2

    def _hand_over(self, uav: int, area: int, slot: int) -> Move | None:
        """Give one end of a stint to the UAV that covers next to it, to an idle one or to none."""
        row = self.plan.trips[uav].row
        first, last = self.flights.stint(row, slot)
        if self.random() < 0.5:
            last, beside = slot if self.random() < 0.4 else first, first - 1
        else:
            first, beside = slot if self.random() < 0.4 else last, last + 1
        chance = self.random()
        if chance < 0.6:
            cell = area * self.width + beside
            other = self.plan.coverer[cell] if beside < self.width else NOBODY
        else:
            other = self._grounded(first - 2, last + 1)
        if other == NOBODY and self.random() < 0.7:
            return None
        rows = {uav: self.flights.released(row, first, last)}
        if other != NOBODY and chance > 0.02:
            rows[other] = self._covering(other, area, first, last)
        return rows, first - 2, last + 2

    def _split(self, uav: int, slot: int) -> Move | None:
        """An idle UAV takes over in mid-stint, and the two swap the rest of their days."""
        other = self._grounded(slot - 2, slot)
        if other == NOBODY:
            return None
        row, idle = self.plan.trips[uav].row, self.plan.trips[other].row
        rows = {uav: row[:slot] + idle[slot:], other: idle[: slot - 1] + row[slot - 1 :]}
        return rows, slot - 2, slot + 1

    def _join(self, uav: int, area: int, slot: int) -> Move | None:
        """The reverse: a UAV does its relief's stint too, and the relief stays on the ground."""
        row = self.plan.trips[uav].row
        slot = self.flights.stint(row, slot)[1] + 1
        other = self.plan.coverer[area * self.width + slot] if slot < self.width else NOBODY
        if other == NOBODY:
            return None
        relief = self.plan.trips[other].row
        waiting = (*relief[: slot - 1], self.network.place_of[relief[slot - 2]])
        return {uav: row[:slot] + relief[slot:], other: waiting + row[slot:]}, slot - 2, slot + 1

    def _exchange(self, uav: int, slot: int) -> Move | None:
        """Two UAVs swap the rest of their days, or what they do until they next meet."""
        place_of, move_wh, trips = self.network.place_of, self.network.move_wh, self.plan.trips
        one = trips[uav].row
        a, b = place_of[one[slot - 1]], place_of[one[slot]]
        if a == b >= self.network.n_sites:
            return None
        offset = int(self.random() * len(self.crew))
        for other in self.crew[offset:] + self.crew[:offset]:
            two = trips[other].row
            c, d = place_of[two[slot - 1]], place_of[two[slot]]
            fits = a == c or (d in move_wh[a] and b in move_wh[c] and c != d)
            if fits and other != uav:
                break
        else:
            return None
        end = self.width
        if self.random() < 0.4:
            meetings = (t for t in range(slot + 2, end) if place_of[one[t]] == place_of[two[t]])
            end = next(meetings, end)
        rows = {
            uav: one[:slot] + two[slot:end] + one[end:],
            other: two[:slot] + one[slot:end] + two[end:],
        }
        return rows, slot - 1, slot + 1

    def _detour(self, uav: int, slot: int) -> Move | None:
        """Fly along any link and remain there for a while, which can lead a UAV to another site."""
        row, network = self.plan.trips[uav].row, self.network
        first = slot if self.random() < 0.8 else 0
        before = network.place_of[row[slot - 1]]
        place = self._any([before, *network.move_wh[before]])
        last = network.n_slots if self.random() < 0.2 else slot + int(self.random() * 4)
        last = min(last, network.n_slots)
        if place >= network.n_sites:
            moved = self._covering(uav, place, first + 1, last)
        else:
            moved = row[:first] + (place,) * (last - first + 1) + row[last + 1 :]
        return {uav: moved}, first - 1, last + 2

    def _shift(self, uav: int, slot: int) -> Move:
        """Remain a slot longer at one place and a slot less at another, moving all in between."""
        genes = list(self.plan.trips[uav].row)
        other = min(max(slot + int(self.random() * 17) - 8, 0), self.width - 1)
        del genes[slot]
        genes.insert(other, genes[min(other, self.width - 2)])
        return {uav: tuple(genes)}, min(slot, other), max(slot, other)

    def _wait(self, row: Row, slot: int) -> tuple[int, int]:
        """The first and last slot at whose end a UAV is where it is in this one."""
        place_of, first, last = self.network.place_of, slot, slot
        while first > 0 and place_of[row[first - 1]] == place_of[row[slot]]:
            first -= 1
        while last + 1 < self.width and place_of[row[last + 1]] == place_of[row[slot]]:
            last += 1
        return first, last

    def _retime_recharge(self, uav: int, slot: int) -> Move | None:
        """Add or drop a recharge, or make it a wait's only one."""
        row, network = self.plan.trips[uav].row, self.network
        site = network.place_of[row[slot]]
        if site >= network.n_sites or network.place_of[row[slot - 1]] != site:
            return None
        genes = list(row)
        if self.random() < 0.7:
            first, last = self._wait(row, slot)
            genes[first : last + 1] = [site] * (last - first + 1)
        genes[slot] = site + network.n_places if row[slot] == site else site
        return {uav: tuple(genes)}, *_KEEP_RECHARGES

    def _change_site(self, uav: int, slot: int) -> Move | None:
        """Spend a wait at another site."""
        row, network = self.plan.trips[uav].row, self.network
        if (site := network.place_of[row[slot]]) >= network.n_sites:
            return None
        first, last = self._wait(row, slot)
        if first > 0 or last + 1 < self.width:
            near = network.move_wh[network.place_of[row[first - 1 if first else last + 1]]]
            sites = [place for place in near if place < network.n_sites and place != site]
        else:
            sites = list(range(network.n_sites))
        if not sites:
            return None
        moved = row[:first] + (self._any(sites),) * (last - first + 1) + row[last + 1 :]
        return {uav: moved}, first, last
