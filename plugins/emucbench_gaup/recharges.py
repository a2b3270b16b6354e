"""A first choice of recharges for a UAV whose flights were changed."""

from functools import lru_cache

from emucbench.toolkit import TOLERANCE_WH
from emucbench_gaup.plan import Plan
from emucbench_gaup.trips import Kind, Row, Trip


class Recharger:
    """Recharges a UAV when its next flight needs that, or when it gains more than the site loses.

    What a site loses is only estimated, from the plan that the recharger is built with. The move
    that called for the choice is then judged by its true cost.
    """

    def __init__(self, plan: Plan) -> None:
        self.network = network = plan.network
        self._prices: dict[int, list[float]] = {}
        self._loads = list(plan.loads)
        self.trip = lru_cache(network.cache_size)(self._trip)
        self._choose = lru_cache(network.cache_size)(self._choice)

    def _trip(self, kind: Kind, row: Row, first: int, last: int) -> Trip | None:
        """Choose anew for the waits that touch slots first..last, and any that fall short."""
        network, n_places = self.network, self.network.n_places
        if (parsed := self._waits(row)) is None:
            return None
        waits, drains_wh = parsed
        genes, energy_wh, cycles = list(row), kind.energy_wh, kind.cycles
        least_wh = network.arrays.uav_min_wh - TOLERANCE_WH
        for i, (site, begin, end) in enumerate(waits):
            energy_wh -= drains_wh[i]
            if energy_wh < least_wh:
                return None
            need_wh = least_wh + drains_wh[i + 1]
            if end < first or begin > last:
                kept_wh, count = energy_wh, row[begin : end + 1].count(n_places + site)
                for cycle in range(count):
                    kept_wh = network.charged_wh(kept_wh, cycles + cycle + 1)
                if kept_wh >= need_wh and (not count or kept_wh > energy_wh):
                    energy_wh, cycles = kept_wh, cycles + count
                    continue
            later = len(waits) - i - 1
            until = waits[i + 1][1] if later else len(row)
            # One cycle is kept for each later flight, and one so that the UAV may still fly.
            spare = kind.cycles_max - cycles - later - (end < network.n_slots)
            slots, energy_wh = self._choose(
                site, begin, end, until, energy_wh, need_wh, cycles, min(spare, end - begin + 1)
            )
            cycles += len(slots)
            genes[begin - 1 : end + 1] = [site] * (end - begin + 2)
            for slot in slots:
                genes[slot] = n_places + site
        return network.trip(kind, tuple(genes))

    def _waits(self, row: Row) -> tuple[list[list[int]], list[float]] | None:
        """[site, first slot, last slot] of each wait, and the energy used before and after each."""
        network = self.network
        place_of, move_wh, n_sites = network.place_of, network.move_wh, network.n_sites
        waits: list[list[int]] = []
        drains_wh, drain_wh, cover_wh = [], 0.0, network.arrays.cover_wh
        before, wait = place_of[row[0]], None
        for slot in range(1, len(row)):
            here = place_of[row[slot]]
            if here != before:
                if here not in move_wh[before]:
                    return None
                drain_wh += move_wh[before][here]
                before, wait = here, None
            elif here >= n_sites:
                drain_wh += cover_wh
            elif wait:
                wait[2] = slot
            else:
                waits.append(wait := [here, slot, slot])
                drains_wh.append(drain_wh)
                drain_wh = 0.0
        return waits, [*drains_wh, drain_wh]

    def _choice(
        self,
        site: int,
        begin: int,
        end: int,
        until: int,
        energy_wh: float,
        need_wh: float,
        cycles: int,
        spare_cycles: int,
    ) -> tuple[list[int], float]:
        """The slots of one wait to recharge in, and the energy after it.

        A gain is taken to last up to slot `until`, when the UAV can next recharge.
        """
        network, prices = self.network, self._site_prices(site)
        slots: list[int] = []
        while begin <= end:
            charged_wh = network.charged_wh(energy_wh, cycles + len(slots) + 1)
            if (gain_wh := charged_wh - energy_wh) <= 0:
                break
            needed = int(-((energy_wh - need_wh) // gain_wh))
            latest = max(begin, end - max(needed - 1, 0))
            worth = network.arrays.alpha * gain_wh
            loss, slot = min((prices[t] - worth * (until - t), t) for t in range(begin, latest + 1))
            if needed <= 0 and (loss >= 0 or len(slots) >= spare_cycles):
                break
            slots.append(slot)
            begin, energy_wh = slot + 1, charged_wh
        return slots, energy_wh

    def _site_prices(self, site: int) -> list[float]:
        """By slot: what one more recharge costs the site, and a slot's cover if that drains it."""
        if site not in self._prices:
            network, load = self.network, self._loads[site]
            arrays, total_wh = network.arrays, sum(network.site_levels_wh(site, load))
            prices = self._prices[site] = [0.0]
            for slot in range(1, network.n_slots + 1):
                levels_wh = network.site_levels_wh(site, load + network.load(slot))
                drained = min(levels_wh) < arrays.site_min_wh[site]
                prices.append(total_wh - sum(levels_wh) + (arrays.gamma if drained else 0.0))
        return self._prices[site]
