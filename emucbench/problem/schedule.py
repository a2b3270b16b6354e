"""What every UAV does in every slot."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from emucbench.errors import EmucbenchError
from emucbench.problem.arrays import Ints
from emucbench.problem.files import StrPath, write_text
from emucbench.problem.instance import Instance
from emucbench.problem.tables import as_text, read_table

COLUMNS = ("uav", "slot", "action", "place")


class Action(IntEnum):
    """The codes in `Schedule.actions`. Slot 0, and no other, is `START`."""

    STAY = 0
    REC = 1
    COV = 2
    MOV = 3
    START = 4


@dataclass(frozen=True)
class Violation:
    """One broken rule, with the UAV, place and slot that apply."""

    rule: str
    message: str
    uav: str | None = None
    place: str | None = None
    slot: int | None = None


class ScheduleError(EmucbenchError):
    """A schedule breaks the rule `shape`, so that it cannot even be built."""

    def __init__(self, violations: Sequence[Violation]) -> None:
        super().__init__(tuple(violations))
        self.violations = tuple(violations)

    def __str__(self) -> str:
        more = len(self.violations) - 1
        return self.violations[0].message + (f" (And {more} more.)" if more else "")


class Schedule:
    """A well-formed schedule, which `check` may still find infeasible.

    `actions` and `places` are read-only integer arrays of shape (UAVs, T + 1). They hold `Action`
    codes, and where each UAV is at the end of the slot as an index into `instance.arrays.places`.
    """

    def __init__(self, instance: Instance, actions: ArrayLike, places: ArrayLike) -> None:
        arrays = instance.arrays
        self.uav_labels, self.place_labels = arrays.uavs, arrays.places
        shape = (arrays.n_uavs, arrays.n_slots + 1)
        codes, where = _grid("actions", actions, shape), _grid("places", places, shape)
        misplaced = codes == Action.START.value
        misplaced[:, 0] ^= True
        faults = {
            "has an unknown action": (codes < 0) | (codes > Action.START.value),
            "is at an unknown place": (where < 0) | (where >= arrays.n_places),
            "breaks the rule that slot 0, and no other, is START,": misplaced,
        }
        violations = [
            Violation("shape", f"{arrays.uavs[d]} {fault} in slot {t}.", arrays.uavs[d], slot=t)
            for fault, broken in faults.items()
            if broken.any()
            for d, t in np.argwhere(broken).tolist()
        ]
        if violations:
            raise ScheduleError(violations)
        self.actions: Ints = codes.astype(np.int8, order="C")
        self.places: Ints = where.astype(np.int32, order="C")
        self.actions.flags.writeable = self.places.flags.writeable = False

    @classmethod
    def from_arrays(cls, instance: Instance, actions: ArrayLike, places: ArrayLike) -> Self:
        """Build from integer arrays, which are copied. The same as calling the class."""
        return cls(instance, actions, places)

    @classmethod
    def from_rows(cls, instance: Instance, rows: Iterable[Sequence[Any]]) -> Self:
        """Build from (uav, slot, action, place) rows in any order."""
        return cls(instance, *_fill(instance, enumerate(rows, start=1), escaped=False))

    @classmethod
    def load(cls, instance: Instance, path: StrPath) -> Self:
        """Read a CSV file with the columns uav, slot, action and place."""
        table = read_table(path, COLUMNS)
        uav, slot, action, place = (table.header.index(name) for name in COLUMNS)
        rows = ((n, (row[uav], row[slot], row[action], row[place])) for n, row in table.rows)
        return cls(instance, *_fill(instance, rows, escaped=True))

    def rows(self) -> Iterator[tuple[str, int, str, str]]:
        """(uav, slot, action, place) for every UAV and slot 0..T."""
        names = [action.name for action in Action]
        grids = zip(self.uav_labels, self.actions.tolist(), self.places.tolist(), strict=True)
        for uav, actions, places in grids:
            for slot, (action, place) in enumerate(zip(actions, places, strict=True)):
                yield uav, slot, names[action], self.place_labels[place]

    def to_csv(self) -> str:
        """The text of the schedule file."""
        labels = self.uav_labels + self.place_labels
        cell = {label: as_text(label) for label in labels}
        plain = all(label == label.strip() and label.isprintable() for label in labels)
        text = io.StringIO()
        quoting: Any = csv.QUOTE_MINIMAL if plain else csv.QUOTE_ALL
        writer = csv.writer(text, lineterminator="\n", quoting=quoting)
        writer.writerow(COLUMNS)
        writer.writerows((cell[d], t, action, cell[p]) for d, t, action, p in self.rows())
        return text.getvalue()

    def save(self, path: StrPath) -> None:
        """Write the schedule file."""
        write_text(path, self.to_csv())

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Schedule)
            and (self.uav_labels, self.place_labels) == (other.uav_labels, other.place_labels)
            and np.array_equal(self.actions, other.actions)
            and np.array_equal(self.places, other.places)
        )

    def __hash__(self) -> int:
        return hash((self.actions.tobytes(), self.places.tobytes()))

    def __repr__(self) -> str:
        return f"<Schedule: {len(self.uav_labels)} UAVs, {self.actions.shape[1] - 1} slots>"


def _grid(name: str, values: ArrayLike, shape: tuple[int, int]) -> Ints:
    try:
        grid = np.asarray(values)
    except ValueError:
        found = "rows of different lengths"
    else:
        if grid.shape == shape and grid.dtype.kind in "iu":
            return grid
        found = f"{grid.dtype} of shape {grid.shape}"
    message = f"{name} must be integers of shape {shape} (UAVs, slots 0..T), not {found}."
    raise ScheduleError([Violation("shape", message)])


class _Labels(dict[Any, int]):
    """Indices by label. Other spacing or composed accents match too, where only one label fits."""

    def __init__(self, labels: Sequence[str], escaped: bool) -> None:
        super().__init__({label: i for i, label in enumerate(labels)})
        if escaped:
            self.update({as_text(label): i for i, label in enumerate(labels)})
        self._tidied: dict[str, int] = {}
        for label, i in self.items():
            self._tidied[key] = i if self._tidied.get(key := _tidy(label), i) == i else -1

    def __missing__(self, label: Any) -> int:
        return self._tidied.get(_tidy(str(label)), -1)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))


class _Codes(dict[Any, int]):
    def __missing__(self, action: Any) -> int:
        return self.get(str(action).strip().upper(), -1)


class _Slots(dict[Any, int]):
    def __missing__(self, slot: Any) -> int:
        # Three zeros could be thousands, as in 1.000, so they are not taken for decimals.
        whole = re.fullmatch(r"\+?0*(\d{1,9})([.,](0{1,2}|0{4,}))?", str(slot).strip())
        return self.get(whole[1], -1) if whole else -1


def _fill(
    instance: Instance, rows: Iterable[tuple[int, Sequence[Any]]], *, escaped: bool
) -> tuple[Ints, Ints]:
    arrays = instance.arrays
    width = arrays.n_slots + 1
    uavs, places = _Labels(arrays.uavs, escaped), _Labels(arrays.places, escaped)
    codes = _Codes({key: action.value for action in Action for key in (action.name, action)})
    slots = _Slots({key: slot for slot in range(width) for key in (slot, str(slot))})
    actions, where = [-1] * (arrays.n_uavs * width), [-1] * (arrays.n_uavs * width)
    seen = [0] * len(actions)
    violations: list[Violation] = []
    for number, row in rows:
        if len(row) != len(COLUMNS):
            violations.append(Violation("shape", f"Row {number} is not {', '.join(COLUMNS)}."))
            continue
        d, t, code, place = uavs[row[0]], slots[row[1]], codes[row[2]], places[row[3]]
        if d < 0:
            fault = f"has the unknown UAV {row[0]!r}{_zeros_hint(row[0], arrays.uavs)}"
        elif t < 0:
            fault = f"has the slot {row[1]!r}, which is not one of 0 to {arrays.n_slots}"
        elif seen[cell := d * width + t]:
            fault = f"repeats slot {t} of {arrays.uavs[d]}, given in row {seen[cell]}"
        else:
            seen[cell], actions[cell], where[cell] = number, code, place
            if code < 0:
                fault = f"has the unknown action {row[2]!r}"
            elif place < 0:
                fault = f"has the unknown place {row[3]!r}{_zeros_hint(row[3], arrays.places)}"
            else:
                continue
        at = str(row[0]), str(row[3]), t if t >= 0 else None
        violations.append(Violation("shape", f"Row {number} {fault}.", *at))
    absent = np.reshape(seen, (-1, width)) == 0
    for d in np.flatnonzero(absent.any(axis=1)).tolist():
        uav = arrays.uavs[d]
        if absent[d].all():
            violations.append(Violation("shape", f"{uav} has no rows.", uav))
        else:
            violations += [
                Violation("shape", f"{uav} has no row for slot {t}.", uav, slot=t)
                for t in np.flatnonzero(absent[d]).tolist()
            ]
    if violations:
        raise ScheduleError(violations)
    return np.reshape(actions, (-1, width)), np.reshape(where, (-1, width))


def _zeros_hint(label: Any, known: Sequence[str]) -> str:
    text = str(label).strip()
    padded = (text.zfill(len(text) + zeros) for zeros in range(1, 6) if text.isdigit())
    match = next((other for other in padded if other in known), None)
    return f" (did a spreadsheet drop the zeros of {match!r}?)" if match else ""
