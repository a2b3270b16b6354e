"""The rules in plain Python, straight from the dataset: a replay and an exhaustive search."""

from collections import Counter
from itertools import product

TOLERANCE = 1e-6


class Rules:
    def __init__(self, instance):
        self.raw = raw = {name: v.values.tolist() for name, v in instance.dataset.variables.items()}
        pairs = zip(raw["link_from"], raw["link_to"], strict=True)
        self.links = dict(zip(pairs, raw["move_wh"], strict=True))
        self.sites, self.areas = set(raw["site"]), set(raw["area"])
        self.table = raw.get("capacity_wh", [raw["uav_max_wh"]])
        self.cycles_initial = raw.get("cycles_initial", [0] * len(raw["uav"]))
        self.cycles_max = raw.get("cycles_max", [float("inf")] * len(raw["uav"]))

    def step_uav(self, d, state, action, target):
        """The next (place, energy, cycles), or None if a rule is broken."""
        place, energy, cycles = state
        if cycles >= self.cycles_max[d] and action != "STAY":
            return None
        if action == "MOV":
            if (place, target) not in self.links:
                return None
            energy -= self.links[place, target]
        elif target != place or (place in self.areas) != (action == "COV"):
            return None
        elif action == "COV":
            energy -= self.raw["cover_wh"]
        elif action == "REC":
            energy += self.raw["recharge_wh"]
            cycles += "capacity_wh" in self.raw
        energy = min(energy, self.table[min(cycles, len(self.table) - 1)])
        return None if energy < self.raw["uav_min_wh"] - TOLERANCE else (target, energy, cycles)

    def step(self, t, fleet, stored, moves):
        """The next fleet and site levels and the slot's share of the objective, or None."""
        raw = self.raw
        fleet = tuple(self.step_uav(d, fleet[d], *move) for d, move in enumerate(moves))
        covered = [place for action, place in moves if action == "COV"]
        if None in fleet or len(set(covered)) < len(covered):
            return None
        recharges = Counter(place for action, place in moves if action == "REC")
        levels = []
        for s, site in enumerate(raw["site"]):
            level = stored[s] + raw["panels"][s] * raw["solar_wh"][s][t - 1]
            level -= raw["recharge_wh"] * recharges[site]
            if level < raw["batteries"][s] * raw["battery_min_wh"] - TOLERANCE:
                return None
            levels.append(min(level, raw["batteries"][s] * raw["battery_max_wh"]))
        value = sum(levels) + raw["alpha"] * sum(state[1] for state in fleet)
        return fleet, tuple(levels), value - raw["gamma"] * (len(self.areas) - len(covered))

    def fleet_at(self, starts):
        return tuple(zip(starts, self.raw["uav_initial_wh"], self.cycles_initial, strict=True))

    def moves_from(self, place):
        still = ["COV"] if place in self.areas else ["STAY", "REC"]
        flights = [("MOV", target) for origin, target in self.links if origin == place]
        return [(action, place) for action in still] + flights


def replay(instance, schedule):
    """The objective, or None if the schedule is infeasible."""
    rules = Rules(instance)
    plan = {(uav, slot): (action, place) for uav, slot, action, place in schedule.rows()}
    uavs = rules.raw["uav"]
    starts = [plan[uav, 0][1] for uav in uavs]
    if any(
        fixed not in ("*", at) for fixed, at in zip(rules.raw["uav_start"], starts, strict=True)
    ):
        return None
    fleet, stored, total = rules.fleet_at(starts), rules.raw["site_initial_wh"], 0.0
    for t in rules.raw["slot"]:
        if (after := rules.step(t, fleet, stored, [plan[uav, t] for uav in uavs])) is None:
            return None
        fleet, stored, value = after
        total += value
    return total


def optimum(instance):
    """The best objective of all schedules. Practical up to about 2 UAVs, 4 places and 5 slots."""
    rules = Rules(instance)
    places = rules.raw["site"] + rules.raw["area"]
    starts = product(*(places if at == "*" else [at] for at in rules.raw["uav_start"]))
    best = {(rules.fleet_at(at), tuple(rules.raw["site_initial_wh"])): 0.0 for at in starts}
    for t in rules.raw["slot"]:
        reached = {}
        for (fleet, stored), total in best.items():
            for moves in product(*(rules.moves_from(state[0]) for state in fleet)):
                if after := rules.step(t, fleet, stored, moves):
                    value = total + after[2]
                    reached[after[:2]] = max(value, reached.get(after[:2], value))
        best = reached
    return max(best.values())
