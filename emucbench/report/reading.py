"""Read thousands of stored schedules quickly."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from emucbench.problem import Action, Instance, Schedule
from emucbench.problem.arrays import Ints
from emucbench.problem.schedule import COLUMNS
from emucbench.problem.tables import as_text

_CODES = {action.name: action.value for action in Action}


class Reader:
    """Reads one instance's schedules by column, where they are exactly as the store wrote them.

    Any other file goes to `Schedule.load`, which is several times slower and forgives more.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        arrays = instance.arrays
        slots = [str(slot) for slot in range(arrays.n_slots + 1)]
        self._uavs = [cell for cell in map(as_text, arrays.uavs) for _ in slots]
        self._slots = slots * arrays.n_uavs
        self._places = {as_text(place): index for index, place in enumerate(arrays.places)}

    def read(self, path: Path, content: bytes) -> Schedule:
        with suppress(KeyError, ValueError):
            cells = content.decode().removesuffix("\n").replace("\n", ",").split(",")
            header, uavs, slots = tuple(cells[:4]), cells[4::4], cells[5::4]
            if b'"' not in content and (header, uavs, slots) == (COLUMNS, self._uavs, self._slots):
                actions = self._grid(_CODES, cells[6::4])
                return Schedule(self.instance, actions, self._grid(self._places, cells[7::4]))
        return Schedule.load(self.instance, path)

    def _grid(self, codes: dict[str, int], cells: list[str]) -> Ints:
        arrays = self.instance.arrays
        values = np.fromiter(map(codes.__getitem__, cells), dtype=np.int32, count=len(cells))
        return values.reshape(arrays.n_uavs, arrays.n_slots + 1)
