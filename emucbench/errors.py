"""Errors that users can act on, and the wording they share."""

import difflib
from collections.abc import Iterable
from importlib import import_module
from types import ModuleType


class EmucbenchError(Exception):
    """Bad input or usage. The message says what is wrong and where."""


class InstanceError(EmucbenchError):
    """An instance breaks the format."""


def unknown(kind: str, name: str, known: Iterable[str]) -> EmucbenchError:
    """The error for a name that is not among `known`, with the nearest one if there is any."""
    names = sorted(known)
    close = difflib.get_close_matches(name.lower(), names, n=1)
    close = close or [other for other in names if name and other.startswith(name.lower())]
    if close:
        hint = f"Did you mean {close[0]!r}?"
    elif names:
        hint = f"Choose from {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"
    else:
        hint = "There are none."
    return EmucbenchError(f"Unknown {kind} {name!r}. {hint}")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a module of an optional extra, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise EmucbenchError(
            f"This needs {module.partition('.')[0]}, which cannot be imported ({error}). "
            f'In the emucbench checkout, run: pip install ".[{extra}]"'
        ) from error
