"""The yardstick for the checker: the rules replayed in plain Python, one action at a time."""

from collections.abc import Sequence
from typing import Any

from emucbench import Instance

Row = tuple[str, int, str, str]


def plain(instance: Instance) -> dict[str, Any]:
    """The instance as lists. Like the checker's arrays, they are made before the clock starts."""
    variables = instance.dataset.variables
    return {str(name): variable.values.tolist() for name, variable in variables.items()}


def replay(data: dict[str, Any], rows: Sequence[Row]) -> float | None:
    """The objective of a schedule on an instance without ageing, or None if it is infeasible."""
    plan = {(uav, slot): (action, place) for uav, slot, action, place in rows}
    pairs = zip(data["link_from"], data["link_to"], strict=True)
    links, sites = dict(zip(pairs, data["move_wh"], strict=True)), set(data["site"])
    covered: set[tuple[str, int]] = set()
    recharges: dict[tuple[str, int], int] = {}
    uav_energy = site_energy = 0.0
    for uav, start, energy in zip(
        data["uav"], data["uav_start"], data["uav_initial_wh"], strict=True
    ):
        here = plan[uav, 0][1]
        if start not in ("*", here):
            return None
        for slot in data["slot"]:
            action, place = plan[uav, slot]
            if action == "MOV":
                if (here, place) not in links:
                    return None
                energy -= links[here, place]
            elif place != here or (place in sites) == (action == "COV"):
                return None
            elif action == "COV":
                if (place, slot) in covered:
                    return None
                covered.add((place, slot))
                energy -= data["cover_wh"]
            elif action == "REC":
                recharges[place, slot] = recharges.get((place, slot), 0) + 1
                energy = min(data["uav_max_wh"], energy + data["recharge_wh"])
            if energy < data["uav_min_wh"] - 1e-6:
                return None
            here = place
            uav_energy += energy
    for s, site in enumerate(data["site"]):
        level, batteries = data["site_initial_wh"][s], data["batteries"][s]
        for slot, sun in zip(data["slot"], data["solar_wh"][s], strict=True):
            level += data["panels"][s] * sun - data["recharge_wh"] * recharges.get((site, slot), 0)
            level = min(level, batteries * data["battery_max_wh"])
            if level < batteries * data["battery_min_wh"] - 1e-6:
                return None
            site_energy += level
    uncovered = len(data["area"]) * len(data["slot"]) - len(covered)
    return float(site_energy + data["alpha"] * uav_energy - data["gamma"] * uncovered)
