from dataclasses import replace

import pytest

from emucbench.analysis import Results, compare
from emucbench.harness import Store
from tests.analysis.made import declined, folder, measured, noted, run


def everywhere(one, other):
    """The same two runs side by side, and as before and after."""
    return measured(one, replace(other, solver="b")), compare([one], [other], best_known={})


@pytest.mark.parametrize(("speed", "said"), [(0.33, True), (0.95, False), (None, False)])
def test_speeds_that_differ_past_the_probe_s_noise_are_noted(speed, said):
    pair = run("a", "x", 100, machine_speed=1.0), run("a", "x", 100, machine_speed=speed)
    for holder in everywhere(*pair):
        assert noted(holder, "Machine speeds differ by a factor of 3.0") == said
        assert noted(holder, "speeds differ") == said


def test_the_note_on_speeds_names_the_slow_solver_among_many():
    fast = [run(f"a{number}", "x", 100, machine_speed=1.0) for number in range(12)]
    assert noted(measured(*fast, run("z", "x", 100, machine_speed=0.5)), "0.50 for z; 1.00 for a0")


def test_speeds_that_favour_no_solver_are_told_in_one_span():
    speeds = {("a", "x"): 0.8, ("a", "y"): 1.4, ("b", "x"): 1.5, ("b", "y"): 0.9}
    runs = [run(*pair, 100, machine_speed=speed) for pair, speed in speeds.items()]
    assert noted(measured(*runs), "0.80 to 1.50 in single runs, and 1.10 to 1.20 in each solver's")


@pytest.mark.parametrize(
    ("usage", "said"),
    [
        ({"cpu_s": 0.2, "starved_s": 0.8}, True),
        ({"cpu_s": 0.2}, True),
        ({"cpu_s": 0.2, "starved_s": 0.0}, False),
    ],
    ids=["starved", "an old record", "asleep"],
)
def test_a_starved_run_is_noted_however_early_it_ended(usage, said):
    for holder in everywhere(run("a", "x", 100), run("a", "x", 100, wall_s=1.0, **usage)):
        assert noted(holder, "starved of CPU") == said


def test_a_refusal_shows_no_time_and_so_needs_no_note():
    refusal = replace(declined("b", "x"), cpu_s=0.1, machine_speed=0.1)
    results = measured(run("a", "x", 100, machine_speed=1.0), refusal)
    assert not noted(results, "starved")
    assert not noted(results, "speeds differ")


def test_scaled_and_unscaled_runs_are_not_pooled():
    plain, scaled = run("a", "x", 100), run("a", "x", 90, scaled=True, time_scale=2.0)
    results = measured(plain, scaled)
    assert set(results.frame["solver"]) == {"a@10s", "a@10s-scaled"}
    assert noted(results, "In 1 of 2 runs, limits and times are scaled")
    assert noted(compare([plain], [scaled], best_known={}), "Limits differ")


def test_a_folder_says_how_many_runs_of_other_code_it_hides(tmp_path):
    earlier = [run("a", "x", 100, seed, solver_digest="earlier") for seed in range(4)]
    Store(folder(tmp_path, [*earlier, run("a", "x", 100)])).make_current("a", "aaaaaaaa")
    assert noted(Results.load(tmp_path, best_known={}), "hides 4 runs of other code")
    assert not noted(Results.load(tmp_path, best_known={}, superseded=True), "hides")
