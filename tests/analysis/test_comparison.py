import pytest

from emucbench import EmucbenchError
from emucbench.analysis import compare
from tests.analysis.made import declined, noted, run, table


def seeds(*shortfalls, instance="x", **changes):
    return [run("a", instance, value, seed, **changes) for seed, value in enumerate(shortfalls)]


def kinds(old, new, **options):
    return [found.kind for found in compare(old, new, best_known={}, **options).regressions]


@pytest.mark.parametrize(
    "new",
    [
        run("a", "x", None),
        run("a", "x", 100, ending="crashed"),
        run("a", "x", 100, ending="memory-limit"),
        run("a", "x", 100, rejected=1),
        run("a", "x", 101, bound=9899.0),
        declined("a", "x"),
    ],
    ids=["none", "crash", "memory", "infeasible", "bound beaten by the old run", "declined"],
)
def test_new_failure_is_a_regression_and_an_old_one_is_not(new):
    assert kinds(seeds(100), [new]) == ["failure"]
    assert kinds([new], [new]) == []
    assert kinds([new], seeds(100)) == []


def test_being_stopped_with_as_good_a_schedule_is_no_failure():
    assert kinds(seeds(100), seeds(100, ending="time-limit")) == []


def test_declining_what_it_could_not_solve_is_no_failure():
    assert kinds(seeds(None), [declined("a", "x")]) == []


def test_old_failure_must_become_clearly_more_frequent():
    def failing(count):
        return seeds(*[None] * count, *[100] * (10 - count))

    assert kinds(failing(1), failing(2)) == []
    assert kinds(failing(1), failing(8)) == ["failure"]
    assert kinds(seeds(None, 100), seeds(None, None)) == ["failure"]


def test_small_loss_on_enough_instances_is_a_regression():
    old, new = table(a=[100] * 7), table(a=[101] * 7)
    comparison = compare(old, new, best_known={})
    assert [found.kind for found in comparison.regressions] == ["loss"]
    assert comparison.solvers.values.tolist() == [
        ["a", 7, 0, pytest.approx(1 / 101), 0, 0, 7, 1 / 128]
    ]
    assert kinds(new, old) == []
    assert noted(compare(old[:6], new[:6], best_known={}), "too few runs to tell")


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ([100], [106], True),
        ([100], [104], False),
        ([0], [1], True),
        ([99, 100, 101], [119, 120, 121], True),
        ([99, 100, 101], [103, 104, 105], False),
        ([70, 100, 130], [90, 120, 150], False),
        ([99, 100, 101], [200, 900, 9000], True),
        ([100, 100, 100], [100, 100, 150], False),
    ],
)
def test_one_instance_must_grow_past_both_the_threshold_and_its_spread(old, new, found):
    assert kinds(seeds(*old), seeds(*new)) == (["growth"] if found else [])


def test_threshold_can_be_chosen():
    assert kinds(seeds(100), seeds(104), threshold=0.03) == ["growth"]
    with pytest.raises(EmucbenchError, match="threshold"):
        kinds(seeds(100), seeds(104), threshold=float("nan"))


def test_clear_growth_under_the_threshold_is_mentioned():
    comparison = compare(seeds(100, 100.1, 100.2), seeds(104, 104.1, 104.2), best_known={})
    assert not comparison.regressions
    assert noted(comparison, "not past the threshold: a on x (+4.0%)")


def test_growth_within_noise_is_mentioned():
    comparison = compare(seeds(70, 100, 130), seeds(90, 120, 150), best_known={})
    assert noted(comparison, "within noise (try more seeds): a on x (+20.0%)")


def test_gain_on_one_instance_does_not_hide_a_loss_on_another():
    assert kinds(table(a=[100, 100, 100]), table(a=[50, 150, 100])) == ["growth"]


def test_runs_are_paired_by_content_whatever_the_code_or_the_name():
    (old,) = seeds(100)
    new = seeds(200, instance="renamed", fingerprint=old.fingerprint, solver_digest="new")
    assert kinds([old], new) == ["growth"]
    with pytest.raises(EmucbenchError, match=r"Nothing to compare.*2 different instances"):
        kinds([old], seeds(200, fingerprint="edited"))


def test_equal_limits_are_paired_first_and_unequal_ones_are_noted():
    longer = seeds(50, time_limit_s=60.0)
    comparison = compare(seeds(100) + longer, seeds(100), best_known={})
    assert not comparison.regressions
    assert noted(comparison, "for want of equal limits: 1 run")
    assert noted(compare(longer, seeds(100, host="two"), best_known={}), "Limits differ")
    assert noted(compare(seeds(100), seeds(100, host="two"), best_known={}), "different machines")


def test_missing_runs_are_noted_and_are_no_regression():
    comparison = compare(table(a=[100, 100]), table(a=[100]), best_known={})
    assert not comparison.regressions
    assert noted(comparison, "only in the old results: a on i1")
