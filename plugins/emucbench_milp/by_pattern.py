"""A window's model without the UAV index: x counts the UAVs that follow each pattern."""

from dataclasses import dataclass

import linopy
import numpy as np
import xarray as xr

from emucbench.toolkit import Arrays, Floats, Ints
from emucbench_milp import emuc
from emucbench_milp.arcs import Arcs, arcs_of
from emucbench_milp.axes import along, axis, solution_of
from emucbench_milp.levels import levels_of
from emucbench_milp.patterns import Patterns, patterns_of, services


@dataclass(frozen=True, eq=False)
class ByPattern:
    """A built model. Its solutions are arrays indexed by linopy's variable labels."""

    arrays: Arrays
    arcs: Arcs
    patterns: Patterns
    model: linopy.Model

    def encode(self, used: Ints) -> Floats | None:
        """The solution with the service of the arcs `used`, if the patterns can give it."""
        patterns, service = self.patterns, services(self.arcs)
        offered = np.column_stack([patterns.kind, service[patterns.used]]).tolist()
        index = {tuple(key): pattern for pattern, key in enumerate(offered)}
        wanted = np.column_stack([patterns.kind_of_uav, service[used]]).tolist()
        chosen = [index.get(tuple(key), -1) for key in wanted]
        if -1 in chosen:
            return None
        levels = levels_of(self.arrays, self.arcs, used)
        x = np.bincount(chosen, minlength=len(offered))
        return solution_of(self.model, {"x": x, "z": ~levels.covered, "b": levels.site_wh[:, 1:]})

    def decode(self, solution: Floats) -> Ints:
        """(uav, slot - 1): the arcs that the UAVs follow."""
        x = solution[self.model.variables["x"].labels.values].round().astype(int)
        dealt = self.patterns.used.repeat(x, axis=0)
        used = np.empty_like(dealt)
        used[np.argsort(self.patterns.kind_of_uav, kind="stable")] = dealt
        return used


def formulate(arrays: Arrays, *, way_home: bool = False) -> ByPattern | None:
    """None if the window has too many patterns."""
    arcs = arcs_of(arrays)
    if (patterns := patterns_of(arrays, arcs, way_home=way_home)) is None:
        return None
    model, fleet = linopy.Model(), np.bincount(patterns.kind_of_uav)
    x = model.add_variables(0, along(fleet[patterns.kind], "pattern"), name="x", integer=True)
    emuc.add_places(model, arrays)
    emuc.maximise_stored_energy(model, arrays, (x * along(patterns.stored_wh, "pattern")).sum())
    _use_every_uav(model, patterns, fleet)
    place = services(arcs)[patterns.used]
    emuc.cover_areas(model, _serving(x, place - arrays.n_sites, "area", arrays.n_areas))
    emuc.balance_sites(model, arrays, _serving(x, place, "site", arrays.n_sites))
    return ByPattern(arrays, arcs, patterns, model)


def _use_every_uav(model: linopy.Model, patterns: Patterns, fleet: Ints) -> None:
    """Equation 2 at the source: each UAV follows one pattern of its kind."""
    x = model.variables["x"]
    following = _sums(x, patterns.kind, x.labels.values, kind=len(fleet))
    model.add_constraints(following == along(fleet, "kind"), name="fleet")


def _serving(x: linopy.Variable, place: Ints, name: str, count: int) -> linopy.LinearExpression:
    """How many UAVs serve each of the places 0..count - 1 in each slot."""
    pattern, slot = np.nonzero((place >= 0) & (place < count))
    cell = place[pattern, slot] * place.shape[1] + slot
    return _sums(x, cell, x.labels.values[pattern], **{name: count, "slot": place.shape[1]})


def _sums(x: linopy.Variable, cell: Ints, labels: Ints, **sizes: int) -> linopy.LinearExpression:
    """Add each labelled variable to its cell of a grid. linopy's groupby leaves out empty cells."""
    order = np.argsort(cell, kind="stable")
    term = np.arange(len(cell)) - cell[order].searchsorted(cell[order])
    grid = np.full((*sizes.values(), term.max(initial=0) + 1), -1)
    grid.reshape(-1, grid.shape[-1])[cell[order], term] = labels[order]
    dims = (*sizes, "_term")
    terms = {"vars": (dims, grid), "coeffs": (dims, (grid >= 0).astype(float))}
    coords = {name: axis(name, size) for name, size in sizes.items()}
    return linopy.LinearExpression(xr.Dataset(terms, coords), x.model)
