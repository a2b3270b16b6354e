"""Read the frozen files: each is an instance's JSON form, compressed with gzip."""

import gzip
import json
from pathlib import Path

import xarray as xr

from emucbench import EmucbenchError, Instance

FOLDER = Path(__file__).parent / "data"

Index = dict[str, dict[str, str]]
"""By name: `family`, `description` and `fingerprint`."""


def read_index(folder: Path = FOLDER) -> Index:
    """What the library holds, without opening any instance."""
    index: Index = json.loads((folder / "index.json").read_bytes())
    return index


def load(name: str, fingerprint: str, folder: Path = FOLDER) -> Instance:
    """A frozen instance. One that has changed is refused, as its results would not compare."""
    path = folder / f"{name}.json.gz"
    instance = Instance(xr.Dataset.from_dict(json.loads(gzip.decompress(path.read_bytes()))))
    if instance.fingerprint != fingerprint:
        raise EmucbenchError(f"{path}: the frozen instance has changed. Reinstall emucbench.")
    return instance
