"""Labelled axes for linopy. Slots count from 1, and everything else from 0."""

from collections.abc import Mapping

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from emucbench.toolkit import Floats, Ints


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


def labels(model: linopy.Model, name: str) -> Ints:
    """Where a variable's entries are in a solution."""
    return model.variables[name].labels.values


def by_label(model: linopy.Model, values: Mapping[str, ArrayLike]) -> Floats:
    """One value for each of the model's variables, from values given by name."""
    flat = np.zeros(model.shape[1])
    for name in model.variables:
        flat[labels(model, name)] = values[name]
    return flat
