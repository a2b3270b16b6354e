"""One colour, marker and line pattern for each solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np

from emucbench.plugins import Registry
from emucbench.problem.arrays import Floats

# Okabe and Ito's palette, without the yellow that thin lines on white cannot carry.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "os^DvPX<>*p"
_DASHES = ((), (5.0, 1.5), (1.2, 1.2), (5.0, 1.2, 1.2, 1.2))

# Linear RGB as seen with all cones, without L cones and without M cones (Viénot et al., 1999).
_VISIONS = np.array(
    [
        np.eye(3),
        [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
        [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
    ]
)
# The two steps from linear RGB to Oklab, in which distance follows perceived difference.
_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]])
_OKLAB = np.array([[0.2105, 0.7936, -0.0041], [1.978, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])


@dataclass(frozen=True)
class Style:
    """Markers and dashes repeat what the colour says, for print in grey."""

    number: int
    colour: str
    marker: str
    dashes: tuple[float, ...]


def solver_styles(solvers: Iterable[str]) -> dict[str, Style]:
    """An installed solver has the same style in every report. Others follow, by the alphabet."""
    present, installed = set(solvers), sorted(Registry().default_solvers())
    names = installed + sorted(present - set(installed))
    return {
        name: Style(i, colour, _MARKERS[i % len(_MARKERS)], _DASHES[i % len(_DASHES)])
        for i, (name, colour) in enumerate(zip(names, _colours(len(names)), strict=True))
        if name in present
    }


def _colours(count: int) -> list[str]:
    """The palette, then each time the colour that is farthest from all before, in any vision."""
    chosen = list(_PALETTE[:count])
    if count == len(chosen):
        return chosen
    candidates = [f"#{bytes(rgb).hex()}" for rgb in product(range(0, 256, 17), repeat=3)]
    looks = _appearance(candidates)

    def distance(colour: str) -> Floats:
        return np.asarray(np.linalg.norm(looks - _appearance([colour]), axis=2).min(axis=0))

    room = np.min([distance(colour) for colour in chosen], axis=0)
    lightness = looks[0, :, 0]
    room[(lightness > 0.83) | (lightness < 0.42)] = -1  # Too faint on white, or as good as black.
    while len(chosen) < count:
        chosen.append(candidates[room.argmax()])
        room = np.minimum(room, distance(chosen[-1]))
    return chosen


def _appearance(colours: list[str]) -> Floats:
    """(vision, colour, Oklab)"""
    rgb = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    seen = (linear @ _VISIONS.transpose(0, 2, 1)).clip(0, 1)
    return np.asarray(np.cbrt(seen @ _CONES.T) @ _OKLAB.T)
