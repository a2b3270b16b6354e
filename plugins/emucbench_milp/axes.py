"""Labelled axes for linopy. Slots count from 1, and everything else from 0."""

from collections.abc import Mapping

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from emucbench.toolkit import Floats


def axis(name: str, size: int) -> pd.Index:
    first = int(name == "slot")
    return pd.RangeIndex(first, first + size, name=name)


def along(values: ArrayLike, *names: str) -> xr.DataArray:
    """The values on the axes of these names."""
    data = np.asarray(values)
    return xr.DataArray(data, [axis(*pair) for pair in zip(names, data.shape, strict=True)])


def previous(variable: linopy.Variable, initial: xr.DataArray) -> linopy.LinearExpression:
    """The variable one slot earlier, which for slot 1 is the constant `initial`."""
    in_first_slot = along(np.arange(variable.sizes["slot"]) == 0, "slot")
    return variable.to_linexpr().shift(slot=1).fillna(0) + initial * in_first_slot


def solution_of(model: linopy.Model, values: Mapping[str, ArrayLike]) -> Floats:
    """The values of the model's variables, given by name, in the order of their labels."""
    solution = np.zeros(model.nvars)
    for name, variable in model.variables.items():
        solution[variable.labels.values] = values[name]
    return solution
