"""Write the study's files whole or not at all."""

import os
from contextlib import suppress
from pathlib import Path

from emucbench import EmucbenchError


def write(path: Path, content: bytes) -> None:
    """A failure leaves what was there before."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.write_bytes(content)
        scratch.replace(path)
    except OSError as error:
        with suppress(OSError):
            scratch.unlink()
        raise EmucbenchError(f"{path}: cannot write it: {error.strerror or error}.") from error
