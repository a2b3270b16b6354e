"""Write a model as an LP or MPS file."""

import shutil
import tempfile
from pathlib import Path

import linopy

from emucbench import EmucbenchError
from emucbench.problem.files import replacing


def check_name(path: str) -> None:
    if Path(path).suffix.lower() not in (".lp", ".mps"):
        raise EmucbenchError(f"{path}: the option write needs a name that ends in .lp or .mps.")


def write(model: linopy.Model, path: str) -> None:
    """A failure leaves what was there before."""
    with replacing(Path(path).expanduser()) as scratch, tempfile.TemporaryDirectory() as folder:
        # The writers take the format from the name, which the scratch file does not have.
        named = Path(folder, "model" + Path(path).suffix.lower())
        model.to_file(named, explicit_coordinate_names=True, progress=False)
        shutil.copyfile(named, scratch)
