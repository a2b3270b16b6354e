import pytest

from emucbench.report import findings
from tests.analysis import made


@pytest.mark.parametrize(
    ("shortfalls", "answer", "lead"),
    [
        (
            {"a": [100, 100], "b": [200, 200]},
            "a has the lowest mean gap: 0.00% over 2 instances.",
            "There are too few runs to tell whether its lead is significant.",
        ),
        (
            {"a": [100] * 7 + [125], "b": [125] * 2 + [100] * 6, "c": [400] * 8},
            "a has the lowest mean gap: 2.50% over 8 instances.",
            "It is not significantly better than b.",
        ),
        (
            {"a": [100], "b": [100], "c": [200]},
            "a, b share the lowest mean gap: 0.00% over 1 instance.",
            "",
        ),
    ],
)
def test_the_opening_claims_no_more_than_the_tests_show(shortfalls, answer, lead):
    ranking = made.measured(*made.table(**shortfalls)).ranking
    assert (findings.answer(ranking), findings.lead(ranking)) == (answer, lead)


def test_a_solver_without_rivals_is_not_called_the_best():
    results = made.measured(made.run("a", "i", 200), best_known=made.library("i", 100))
    assert findings.answer(results.ranking) == (
        "a, the only ranked solver, has a mean gap of 50.00% over 1 instance."
    )


def test_mixed_limits_are_not_shown_as_one():
    results = made.measured(made.run("a", "i", 100), made.run("b", "i", 100, time_limit_s=60.0))
    assert "mixed limits" in findings.facts(results)
