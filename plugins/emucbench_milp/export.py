"""Write a model as an LP or MPS file."""

import tempfile
from pathlib import Path

import linopy

from emucbench import EmucbenchError


def check_name(path: str) -> None:
    if Path(path).suffix.lower() not in (".lp", ".mps"):
        raise EmucbenchError(f"{path}: the option write needs a name that ends in .lp or .mps.")


def write(model: linopy.Model, path: str) -> None:
    """A failure leaves what was there before."""
    target = Path(path).expanduser().resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=target.parent) as folder:
            # The writers take the format from the name. Names with coordinates would take minutes.
            scratch = Path(folder, "model" + Path(path).suffix.lower())
            model.to_file(scratch, progress=False)
            scratch.replace(target)
    except OSError as error:
        raise EmucbenchError(f"{path}: cannot write it: {error.strerror or error}.") from error
