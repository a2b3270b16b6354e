"""NumPy idioms for groups of unequal length."""

import numpy as np

from emucbench.toolkit import Bools, Floats, Ints


def spans(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Every index of every range [first, first + count), with the number of its range."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - counts.cumsum() + counts)[owner]


def run_starts(*keys: Ints) -> Bools:
    """Where any of the sorted keys takes a new value."""
    starts = np.zeros(len(keys[0]), dtype=bool)
    starts[:1] = True
    for key in keys:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def distinct(values: Ints) -> Ints:
    """Like `np.unique`, which hashes and is several times slower on large arrays."""
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def least_of_each(group: Ints, values: Floats) -> Ints:
    """The index of the first least value in each run of equal `group`."""
    starts = run_starts(group)
    least = np.minimum.reduceat(values, np.flatnonzero(starts))
    ties = np.flatnonzero(values == least[starts.cumsum() - 1])
    return ties[run_starts(group[ties])]


def look_up(keys: Ints, wanted: Ints) -> tuple[Ints, Bools]:
    """Where each wanted value stands among sorted keys, and whether it is there at all."""
    if not len(keys):
        return np.zeros(len(wanted), dtype=np.int64), np.zeros(len(wanted), dtype=bool)
    at = keys.searchsorted(wanted).clip(max=len(keys) - 1)
    return at, keys[at] == wanted
