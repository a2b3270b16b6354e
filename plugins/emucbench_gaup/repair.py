"""Make a child feasible with its parents' genes."""

from collections.abc import Iterator, Mapping

from emucbench.toolkit import Ints
from emucbench_gaup.plan import Plan
from emucbench_gaup.trips import Trip

GAIN = -1e-6
"""The allowance that admits only a real gain."""


def repair(plan: Plan, child: Ints, better_parent: Ints, other_parent: Ints) -> None:
    """Leave in `plan` the best feasible version of each group of UAVs: a parent's or the child's.

    So gains that the parents made in different parts of the network add up in the child.
    """
    plan.load(better_parent)
    from_child = plan.differences(child)
    adopt(plan, plan.differences(other_parent))
    adopt(plan, from_child)


def adopt(plan: Plan, offered: Mapping[int, Trip | None]) -> None:
    """Take each group of the offered trips that is feasible and lowers the shortfall."""
    sound = {uav: trip for uav, trip in offered.items() if trip and trip != plan.trips[uav]}
    for group in list(_groups(plan, sound)):
        plan.attempt(group, GAIN)


def _groups(plan: Plan, trips: dict[int, Trip]) -> Iterator[dict[int, Trip]]:
    """Two UAVs can only change together if one takes over a slot that the other covers now."""
    tied: dict[int, set[int]] = {uav: set() for uav in trips}
    for uav, trip in trips.items():
        for cell in trip.covers:
            if (other := plan.coverer[cell]) in tied:
                tied[uav].add(other)
                tied[other].add(uav)
    while tied:
        group, frontier = {}, [next(iter(tied))]
        while frontier:
            if (uav := frontier.pop()) in tied:
                group[uav] = trips[uav]
                frontier += sorted(tied.pop(uav))
        yield group
