import pytest

from emucbench.problem import gap, is_optimal, is_refuted


@pytest.mark.parametrize(
    ("objective", "reference", "expected"),
    [(60, 70, 0.25), (70, 70, 0), (80, 70, 0), (100, 100, 0), (-300, 100, 1)],
)
def test_the_gap_is_a_share_of_the_shortfall(objective, reference, expected):
    assert gap(objective, reference, ceiling=100) == expected


def test_a_bound_is_refuted_only_past_rounding():
    assert not is_refuted(500, 500.0019, ceiling=1e6)
    assert is_refuted(500, 500.0021, ceiling=1e6)
    assert not is_refuted(-1e16 - 2, -1e16, ceiling=1e6)
    assert is_refuted(-1e16 - 100, -1e16, ceiling=1e6)


def test_optimality_is_relative_to_the_energy_shortfall():
    assert is_optimal(501.0009, 500, energy_shortfall=1e4)
    assert not is_optimal(501.0011, 500, energy_shortfall=1e4)
