"""How often `compare` cries wolf, and how often it sees one, in seeded simulations."""

from functools import cache

import numpy as np
import pytest

from emucbench.analysis import compare
from emucbench.harness import Record
from tests.analysis.made import CEILING, run

NOISE = {
    "normal": lambda rng, shape: np.exp(rng.normal(0, 0.15, shape)),
    "two outcomes": lambda rng, shape: rng.choice([1, 1.3], shape),
    "rare mishaps": lambda rng, shape: rng.choice([1, 3], shape, p=[0.9, 0.1]),
    "uneven": lambda rng, shape: (
        np.exp(rng.normal(0, 1, shape).T * np.geomspace(0.01, 0.4, shape[0])).T
    ),
}


@cache
def blank(instance, seed):
    return vars(run("a", f"i{instance}", 0, seed))


def runs(factors):
    return [
        Record(**blank(*cell) | {"shortfall": 100 * factor, "objective": CEILING - 100 * factor})
        for cell, factor in np.ndenumerate(factors)
    ]


def alarm_rate(noise, shape, trials, change=1.0):
    rng = np.random.default_rng(7)
    sides = ((runs(noise(rng, shape)), runs(noise(rng, shape) * change)) for _ in range(trials))
    return np.mean([bool(compare(old, new, best_known={}).regressions) for old, new in sides])


@pytest.mark.parametrize(
    ("noise", "shape"),
    [
        ("normal", (3, 3)),
        ("normal", (40, 1)),
        ("normal", (40, 3)),
        ("two outcomes", (20, 3)),
        ("rare mishaps", (20, 3)),
        ("uneven", (20, 2)),
    ],
)
def test_noise_past_the_threshold_seldom_raises_an_alarm(noise, shape):
    assert alarm_rate(NOISE[noise], shape, trials=60) <= 0.05


def test_one_doubled_instance_among_many_noisy_ones_is_found():
    change = np.ones((20, 1))
    change[3] = 2
    assert alarm_rate(NOISE["normal"], (20, 5), trials=20, change=change) >= 0.8


def test_loss_smaller_than_the_noise_is_found_across_instances():
    assert alarm_rate(NOISE["normal"], (40, 3), trials=20, change=1.1) >= 0.9
