"""An instance's dataset as netCDF4 or JSON."""

import json
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from emucbench.errors import InstanceError
from emucbench.problem.files import StrPath, read_bytes, replacing, write_text
from emucbench.problem.limits import MAX_CELLS, check_sizes

_HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"


def read_dataset(path: StrPath) -> xr.Dataset:
    """Read either form, told apart by content. Oversized files are refused before loading."""
    head = read_bytes(path, 256)
    if head.startswith(_HDF5_MAGIC):
        return _read_netcdf(path)
    if head.startswith(b"CDF"):
        raise InstanceError('this is netCDF3. Write it as netCDF4 (engine="netcdf4").')
    if head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        return _read_json(path)
    raise InstanceError("not an instance: it is neither netCDF4 nor JSON.")


def write_dataset(dataset: xr.Dataset, path: StrPath) -> None:
    """Write JSON if the name ends in .json, and netCDF4 otherwise."""
    if Path(path).suffix.lower() == ".json":
        write_text(path, json.dumps(_to_json(dataset), ensure_ascii=False, default=_plain) + "\n")
        return
    large = {
        name: {"zlib": True}
        for name, variable in dataset.variables.items()
        if variable.size > 1000 and variable.dtype.kind in "iuf"
    }
    with replacing(path) as scratch:
        try:
            dataset.drop_encoding().to_netcdf(scratch, engine="netcdf4", encoding=large)
        except RuntimeError as error:  # How the netCDF library reports a full disk.
            raise OSError(f"{error} (is the disk full?)") from error
        except (TypeError, ValueError) as error:
            raise InstanceError(f"{path}: netCDF cannot hold this instance: {error}") from error


def _read_netcdf(path: StrPath) -> xr.Dataset:
    import netCDF4

    try:
        with netCDF4.Dataset(Path(path).resolve()) as file:
            check_sizes({name: len(dim) for name, dim in file.dimensions.items()})
            cells = sum(prod(variable.shape) for variable in file.variables.values())
            if cells > MAX_CELLS:
                raise InstanceError(f"it declares {cells:,} values; the limit is {MAX_CELLS:,}.")
            store = xr.backends.NetCDF4DataStore(file)
            dataset = xr.open_dataset(store, engine="store").load()
            dataset.set_close(None)
            return dataset
    except (OSError, RuntimeError, ValueError, TypeError, AttributeError, KeyError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InstanceError(f"the netCDF file is truncated or damaged ({cause}).") from error


def _to_json(dataset: xr.Dataset) -> dict[str, Any]:
    def entry(variable: xr.Variable) -> dict[str, Any]:
        values = variable.values
        data = values.astype(str) if values.dtype.kind in "MS" else values
        if values.dtype.kind == "m":
            data = values.astype(np.int64)
        elif values.dtype.kind == "f" and np.isnan(values).any():
            data = np.where(np.isnan(values), np.array(None), values)
        dtype = "str" if values.dtype.kind in "OUT" else str(values.dtype)
        entry = {"dims": variable.dims, "dtype": dtype, "data": data.tolist()}
        return entry | ({"attrs": variable.attrs} if variable.attrs else {})

    return {
        "attrs": dataset.attrs,
        "dims": dict(dataset.sizes),
        "coords": {name: entry(dataset.variables[name]) for name in dataset.coords},
        "data_vars": {name: entry(dataset.variables[name]) for name in dataset.data_vars},
    }


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise InstanceError(f"JSON cannot hold the value {value!r}.")


def _read_json(path: StrPath) -> xr.Dataset:
    try:
        form = json.loads(read_bytes(path))
    except (ValueError, RecursionError) as error:
        raise InstanceError(f"the JSON is truncated or damaged ({error}).") from error
    if not all(isinstance(form.get(key), dict) for key in ("attrs", "coords", "data_vars")):
        raise InstanceError("not an instance: its JSON needs attrs, coords and data_vars.")
    coords, variables = (
        {name: _variable(name, entry, form.get("dims")) for name, entry in form[key].items()}
        for key in ("coords", "data_vars")
    )
    try:
        return xr.Dataset(variables, coords, form["attrs"])
    except ValueError as error:
        raise InstanceError(f"its variables do not fit together: {error}.") from error


def _variable(name: str, entry: Any, sizes: Any) -> xr.Variable:
    try:
        dtype = entry.get("dtype")
        values = np.array(entry["data"], dtype=object if dtype == "str" else None)
        if dtype not in (None, "str"):
            typed = values.astype(dtype)
            # A hand-edited 2.5 among integers must reach validation as it is, not as 2.
            if typed.dtype.kind not in "iub" or np.array_equal(typed, values):
                values = typed
        if not values.size and values.ndim != len(entry["dims"]):
            values = values.reshape([sizes[dim] for dim in entry["dims"]])
        return xr.Variable(entry["dims"], values, entry.get("attrs"))
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise InstanceError(f"{name} needs dims and data that match ({error}).") from error
