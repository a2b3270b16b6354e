"""EMUC, equations 1 to 7. The variables have the paper's letters."""

from typing import cast

import linopy
import numpy as np

from emucbench import Action
from emucbench.toolkit import FREE_START, Arrays, routes_home
from emucbench_milp.arcs import Arcs
from emucbench_milp.axes import along, axis, previous


def add_uavs(model: linopy.Model, arrays: Arrays, arcs: Arcs) -> None:
    """Flows f, those out of the source apart, and levels e within the limits of equation 7."""
    uav, slot = axis("uav", arrays.n_uavs), axis("slot", arrays.n_slots)
    model.add_variables(coords=[uav, axis("place", arrays.n_places)], name="source", binary=True)
    model.add_variables(coords=[uav, slot, axis("arc", len(arcs.tail))], name="f", binary=True)
    model.add_variables(arrays.uav_min_wh, arrays.uav_max_wh, coords=[uav, slot], name="e")


def add_places(model: linopy.Model, arrays: Arrays) -> None:
    """Uncovered areas z, and site levels b within the limits of equation 5."""
    slot = axis("slot", arrays.n_slots)
    model.add_variables(coords=[axis("area", arrays.n_areas), slot], name="z", binary=True)
    lowest, highest = along(arrays.site_min_wh, "site"), along(arrays.site_max_wh, "site")
    model.add_variables(lowest, highest, coords=[axis("site", arrays.n_sites), slot], name="b")


def maximise_stored_energy(model: linopy.Model, arrays: Arrays) -> None:
    """Equation 1, and 14 on a window."""
    b, e, z = (model.variables[name] for name in "bez")
    model.add_objective(b.sum() + arrays.alpha * e.sum() - arrays.gamma * z.sum(), sense="max")


def leave_the_source(model: linopy.Model, arrays: Arrays) -> None:
    """Equation 2 at the source, and 11: each UAV begins at one place, its start if it has one."""
    source, start = model.variables["source"], arrays.uav_start[:, None]
    allowed = (start == FREE_START) | (start == np.arange(arrays.n_places))
    model.add_constraints(source.sum("place") == 1, name="one_start")
    model.add_constraints(source <= along(allowed.astype(float), "uav", "place"), name="start")


def conserve_flow(model: linopy.Model, arcs: Arcs) -> None:
    """Equation 2: a UAV leaves the place where the slot before left it."""
    f, source = model.variables["f"], model.variables["source"]
    leaving = f.groupby(along(arcs.tail, "arc").rename("place")).sum()
    arriving = f.groupby(along(arcs.head, "arc").rename("place")).sum()
    in_first_slot = along((np.arange(f.sizes["slot"]) == 0).astype(float), "slot")
    arrived = arriving.shift(slot=1).fillna(0) + source * in_first_slot
    model.add_constraints(leaving - arrived == 0, name="flow")


def cover_areas(model: linopy.Model, arcs: Arcs) -> None:
    """Equation 3: one UAV covers an area, or it counts as uncovered."""
    covering = flows(model, arcs, Action.COV, "area").sum("uav")
    model.add_constraints(covering + model.variables["z"] == 1, name="cover")


def balance_sites(model: linopy.Model, arrays: Arrays, arcs: Arcs) -> None:
    """Equation 4, and 13: a site gains the sun and pays for every recharge."""
    b = model.variables["b"]
    drawn = arrays.recharge_wh * flows(model, arcs, Action.REC, "site").sum("uav")
    before = previous(b, along(arrays.site_initial_wh, "site"))
    harvest = along(arrays.harvest_wh, "site", "slot")
    model.add_constraints(b - before + drawn <= harvest, name="site_balance")


def balance_uavs(model: linopy.Model, arrays: Arrays, arcs: Arcs) -> None:
    """Equation 6, and 12: a UAV's energy changes by the weight of its arc."""
    e, f = model.variables["e"], model.variables["f"]
    gained = (f * along(arcs.gain_wh, "arc")).sum("arc")
    before = previous(e, along(arrays.uav_initial_wh, "uav"))
    model.add_constraints(e - before - gained <= 0, name="uav_balance")


def keep_the_way_home(model: linopy.Model, arrays: Arrays, arcs: Arcs) -> None:
    """Not in the paper: a window must not leave a UAV without the energy to land."""
    e, f = model.variables["e"].isel(slot=[-1]), model.variables["f"].isel(slot=[-1])
    out_of_reach_wh = arrays.uav_max_wh + 1
    home_wh = np.minimum(routes_home(arrays).energy_wh[arcs.head], out_of_reach_wh)
    reserve = (f * along(home_wh, "arc")).sum("arc")
    model.add_constraints(e - reserve >= arrays.uav_min_wh, name="way_home")


def flows(model: linopy.Model, arcs: Arcs, action: Action, place: str) -> linopy.Variable:
    """The flows of an action that stays in one place, on the axis of such places."""
    chosen = arcs.of(action)
    f = model.variables["f"].isel(arc=chosen).rename(arc=place)
    return cast(linopy.Variable, f.assign_coords({place: axis(place, len(chosen))}))
