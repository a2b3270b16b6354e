"""What EMUC-AGE adds, equations 18 to 22.

Here c counts the recharges since slot 0, that is the paper's c less C^IN.
"""

import linopy
import numpy as np

from emucbench import Action
from emucbench.toolkit import Arrays, Floats, Ints
from emucbench_milp.arcs import Arcs
from emucbench_milp.axes import along, axis, previous
from emucbench_milp.emuc import flows


def count_recharges(model: linopy.Model, arrays: Arrays, arcs: Arcs) -> None:
    """Equations 18 and 19. A sum of binary flows is whole, so c need not be declared so."""
    coords = [axis("uav", arrays.n_uavs), axis("slot", arrays.n_slots)]
    c = model.add_variables(0, arrays.n_slots, coords=coords, name="c")
    recharging = flows(model, arcs, Action.REC, "site").sum("site")
    model.add_constraints(c - _before(c) - recharging == 0, name="count")


def fade_capacity(model: linopy.Model, arrays: Arrays) -> None:
    """Equation 20 for any table: w[k] is 1 once a UAV has recharged more than k times."""
    e, c = model.variables["e"], model.variables["c"]
    initial = along(arrays.capacity(arrays.cycles_initial), "uav")
    losses_wh = capacity_losses_wh(arrays)
    if not (steps := losses_wh.shape[1]):
        model.add_constraints(e <= initial, name="capacity")
        return
    coords = [axis("uav", arrays.n_uavs), axis("slot", arrays.n_slots), axis("step", steps)]
    w = model.add_variables(coords=coords, name="w", binary=True)
    # The last step stands for all the recharges after it too, which cost no more capacity.
    widths = np.append(np.ones(steps - 1), arrays.n_slots - steps + 1)
    model.add_constraints(c - (w * along(widths, "step")).sum("step") <= 0, name="steps")
    model.add_constraints(w - w.to_linexpr().shift(step=-1).fillna(0) >= 0, name="step_order")
    lost = (w * along(losses_wh, "uav", "step")).sum("step")
    model.add_constraints(e + lost <= initial, name="capacity")


def end_life(model: linopy.Model, arrays: Arrays) -> None:
    """Equation 21: y is 0 once a UAV has no recharges left."""
    c = model.variables["c"]
    y = model.add_variables(coords=c.coords, name="y", binary=True)
    model.add_constraints(y + _before(c) <= along(recharges_left(arrays), "uav"), name="life")


def ground_worn_uavs(model: linopy.Model, arcs: Arcs) -> None:
    """Equation 22, summed over the arcs: a UAV follows only one in a slot."""
    active = np.flatnonzero(arcs.action != Action.STAY.value)
    working = model.variables["f"].isel(arc=active).sum("arc")
    model.add_constraints(working - model.variables["y"] <= 0, name="worn_out")


def recharges_left(arrays: Arrays) -> Ints:
    """For each UAV, C^MAX less C^IN. More than one a slot would make no difference."""
    return np.asarray(np.clip(arrays.cycles_max - arrays.cycles_initial, 0, arrays.n_slots))


def capacity_losses_wh(arrays: Arrays) -> Floats:
    """(uav, k): what recharge k + 1 takes off the capacity, up to the last that takes any."""
    recharges = np.minimum(np.arange(arrays.n_slots + 1), recharges_left(arrays)[:, None])
    losses_wh = -np.diff(arrays.capacity(arrays.cycles_initial[:, None] + recharges))
    return losses_wh[:, : np.flatnonzero(losses_wh.any(axis=0)).max(initial=-1) + 1]


def _before(c: linopy.Variable) -> linopy.LinearExpression:
    return previous(c, along(np.zeros(c.sizes["uav"]), "uav"))
