"""A window's model without the UAV index: x counts the UAVs that follow each pattern."""

from dataclasses import dataclass

import linopy
import numpy as np

from emucbench.toolkit import Arrays, Floats, Ints
from emucbench_milp.arcs import Arcs, arcs_of
from emucbench_milp.axes import along, by_label, labels
from emucbench_milp.emuc import add_places
from emucbench_milp.levels import levels_of
from emucbench_milp.patterns import Patterns, patterns_of, services
from emucbench_milp.rows import Terms, add_rows, maximise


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
        return by_label(self.model, {"x": x, "z": ~levels.covered, "b": levels.site_wh[:, 1:]})

    def decode(self, solution: Floats) -> Ints:
        """(uav, slot - 1): the arcs that the UAVs follow."""
        x = solution[labels(self.model, "x")].round().astype(int)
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
    model.add_variables(0, along(fleet[patterns.kind], "pattern"), name="x", integer=True)
    add_places(model, arrays)
    served = services(arcs)[patterns.used]
    _maximise_stored_energy(model, arrays, patterns)
    _use_every_uav(model, patterns, fleet)
    _cover_areas(model, arrays, served)
    _balance_sites(model, arrays, served)
    return ByPattern(arrays, arcs, patterns, model)


def _maximise_stored_energy(model: linopy.Model, arrays: Arrays, patterns: Patterns) -> None:
    """Equation 14."""
    stored = arrays.alpha * patterns.stored_wh
    maximise(model, by_label(model, {"b": 1.0, "x": stored, "z": -arrays.gamma}))


def _use_every_uav(model: linopy.Model, patterns: Patterns, fleet: Ints) -> None:
    """Equation 2 at the source: each UAV follows one pattern of its kind."""
    add_rows(model, "fleet", [(patterns.kind, labels(model, "x"), 1)], "=", along(fleet, "kind"))


def _cover_areas(model: linopy.Model, arrays: Arrays, served: Ints) -> None:
    """Equation 3: one UAV covers an area, or it counts as uncovered."""
    x, z = labels(model, "x"), labels(model, "z")
    row = np.arange(z.size).reshape(z.shape)
    pattern, slot = np.nonzero(served >= arrays.n_sites)
    covering = (row[served[pattern, slot] - arrays.n_sites, slot], x[pattern], 1)
    add_rows(model, "cover", [covering, (row, z, 1)], "=", along(np.ones(z.shape), "area", "slot"))


def _balance_sites(model: linopy.Model, arrays: Arrays, served: Ints) -> None:
    """Equations 4 and 13: a site gains the sun and pays for every recharge."""
    x, b = labels(model, "x"), labels(model, "b")
    row = np.arange(b.size).reshape(b.shape)
    pattern, slot = np.nonzero((served >= 0) & (served < arrays.n_sites))
    drawn = (row[served[pattern, slot], slot], x[pattern], arrays.recharge_wh)
    supply_wh = arrays.harvest_wh.copy()
    supply_wh[:, 0] += arrays.site_initial_wh
    terms: list[Terms] = [(row, b, 1), (row[:, 1:], b[:, :-1], -1), drawn]
    add_rows(model, "site_balance", terms, "<=", along(supply_wh, "site", "slot"))
