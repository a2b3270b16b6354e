"""Scores of a schedule, and what they mean beside a reference or a bound."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Scores:
    """What the checker computes for a feasible schedule. Energies are summed over slots 1..T."""

    objective: float
    shortfall: float
    energy_shortfall: float
    site_energy: float
    uav_energy: float
    uncovered: int


def gap(objective: float, reference: float, ceiling: float) -> float:
    """The share of a schedule's shortfall that a schedule scoring `reference` would avoid."""
    shortfall = ceiling - objective
    if shortfall <= 0:
        return 0.0
    return min(1.0, max(0.0, (reference - objective) / shortfall))


def is_refuted(bound: float, objective: float, ceiling: float) -> bool:
    """Whether a checked schedule beats a claimed bound by more than rounding can explain."""
    # The last term matters only where a vast penalty leaves the objective no digits for the rest.
    return objective - bound > max(0.001 + 1e-9 * ceiling, 8 * math.ulp(objective))


def is_optimal(bound: float, objective: float, energy_shortfall: float) -> bool:
    """Whether a bound that stands is close enough to prove a schedule optimal."""
    return bound - objective <= 0.001 + 1e-4 * energy_shortfall
