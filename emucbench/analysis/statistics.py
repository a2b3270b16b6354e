"""Bootstrap intervals, the Wilcoxon signed-rank test and Holm's correction."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

LEVEL = 0.05
TIE_DECIMALS = 9
"""Gaps that agree to this many decimals differ only by rounding."""
MIN_SAMPLE = 5
"""A bootstrap of fewer values is little more than their range, and far too narrow."""
RESAMPLES = 2000


@dataclass(frozen=True)
class SignedRanks:
    """Paired differences, counted by sign and tested."""

    below: int
    ties: int
    above: int
    p: float
    """Two-sided."""
    direction: int
    """The sign with the greater sum of ranks, or 0."""


def interval(values: ArrayLike) -> tuple[float, float]:
    """The 95 % percentile bootstrap interval of the mean. NaN for too few values."""
    sample = np.sort(np.asarray(values, dtype=float))  # The order of the runs must not matter.
    if len(sample) < MIN_SAMPLE or np.isnan(sample).any():
        return np.nan, np.nan
    if sample[0] == sample[-1]:
        return float(sample[0]), float(sample[0])
    means = np.sort(_resample_weights(len(sample)) @ sample)
    tail = RESAMPLES // 40
    return float(means[tail]), float(means[-tail - 1])


@lru_cache(maxsize=4)
def _resample_weights(size: int) -> NDArray[np.float64]:
    """Each row is one resample: how often it draws each value, over the sample's size."""
    draws = np.random.default_rng(0).multinomial(size, np.full(size, 1 / size), RESAMPLES)
    return draws / size


def signed_ranks(differences: ArrayLike) -> SignedRanks:
    """Wilcoxon's test that paired differences are symmetric about 0. Ties are left out."""
    rounded = np.round(np.asarray(differences, dtype=float), TIE_DECIMALS)
    unequal = rounded[rounded != 0]
    below, above = int((unequal < 0).sum()), int((unequal > 0).sum())
    ties = len(rounded) - len(unequal)
    if not below or not above:
        # One sign throughout is 2 of the 2**n equally likely patterns, whatever the ranks.
        p = min(1.0, 2.0 ** (1 - len(unequal)))
        return SignedRanks(below, ties, above, p, int(np.sign(above - below)))

    from scipy import stats

    ranks = np.sign(unequal) * stats.rankdata(np.abs(unequal))
    if len(ranks) <= 50 and len(set(np.abs(ranks))) < len(ranks):
        p = _p_with_equal_ranks(ranks)
    else:
        p = float(stats.wilcoxon(unequal).pvalue)
    return SignedRanks(below, ties, above, p, int(np.sign(ranks.sum())))


def _p_with_equal_ranks(signed: NDArray[np.float64]) -> float:
    """The exact p. For equal ranks SciPy tries every pattern of signs, or else approximates."""
    doubled = np.rint(2 * np.abs(signed)).astype(int)
    chance = np.zeros(doubled.sum() + 1)
    chance[0] = 1
    for rank in doubled:
        chance = (chance + np.roll(chance, rank)) / 2
    lesser = min(doubled[signed < 0].sum(), doubled[signed > 0].sum())
    return min(1.0, 2 * float(chance[: lesser + 1].sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values, in the order given."""
    adjusted = [1.0] * len(p_values)
    highest = 0.0
    for step, index in enumerate(np.argsort(p_values, kind="stable")):
        highest = max(highest, (len(p_values) - step) * p_values[index])
        adjusted[index] = min(1.0, highest)
    return adjusted


def instances_needed(tests: int, level: float = LEVEL) -> int:
    """On how many instances a clean sweep is sure to be significant, among this many tests."""
    count = 1
    while max(1, tests) * 2.0 ** (1 - count) > level:
        count += 1
    return count
