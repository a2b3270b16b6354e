"""Read and write whole files, with errors that name them."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from emucbench.errors import EmucbenchError

StrPath = str | os.PathLike[str]

MAX_FILE_BYTES = 512 * 2**20


def read_bytes(path: StrPath, count: int = -1, *, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """The file's first `count` bytes, or all. One larger than `max_bytes` is refused unread."""
    try:
        if (size := Path(path).stat().st_size) > max_bytes:
            raise EmucbenchError(
                f"{path}: the file has {size / 2**20:,.0f} MB; the limit is {max_bytes >> 20} MB."
            )
        with Path(path).open("rb") as file:
            content = file.read(max_bytes if count < 0 else count)
    except FileNotFoundError:
        raise EmucbenchError(f"{path}: no such file.") from None
    except OSError as error:
        raise EmucbenchError(f"{path}: cannot read it: {error.strerror}.") from error
    if not content:
        raise EmucbenchError(f"{path}: the file is empty.")
    return content


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only once it is whole on disk."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            yield Path(path)  # A device or pipe, such as /dev/stdout, must not be replaced.
            return
        target = Path(path).resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = target.with_name(f".{uuid.uuid4().hex}.part")
        try:
            yield scratch
            with scratch.open("rb") as file:
                os.fsync(file.fileno())
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise EmucbenchError(f"{path}: cannot write it: {error.strerror or error}.") from error


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 text. A failure leaves what was there before."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
