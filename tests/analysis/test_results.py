import pytest

from emucbench import EmucbenchError
from emucbench.analysis import Results, gap_curves, profiles, trade_off
from tests.analysis.made import declined, folder, library, measured, noted, run, table


def test_dataset_is_instance_by_solver_by_seed_and_can_be_saved(tmp_path):
    data = measured(*table(a=[100, 400], b=[200, 100]), declined("b", "i0", seed=3)).dataset
    assert data["gap"].dims == ("instance", "solver", "seed")
    assert data["gap"].sel(seed=0).values.tolist() == [[0, 0.5], [0.75, 0]]
    assert data["status"].sel(instance="i0", seed=3).values.tolist() == ["missing", "unsupported"]
    data.to_netcdf(tmp_path / "results.nc")


def test_rows_and_records_are_in_one_order_whatever_order_they_came_in():
    records = table(b=[200, 100], a=[100, 400])
    results = measured(*records)
    assert list(results.frame["key"]) == [record.key for record in results.records]
    assert results.frame.equals(measured(*records[::-1]).frame)


def test_selecting_keeps_the_reference():
    results = measured(*table(a=[100, 400], b=[200, 100])).select(solvers=["a"], instances=["i1"])
    assert list(results.frame["gap"]) == [0.75]
    with pytest.raises(EmucbenchError, match="Unknown solver 'b'"):
        results.select(solvers=["b"])


def test_damaged_record_is_named_and_the_rest_are_read(tmp_path):
    folder(tmp_path, table(a=[100], b=[200]))
    (tmp_path / "runs" / "cut.json").write_text('{"format_version": 1, "ke')
    results = Results.load(tmp_path, best_known={})
    assert len(results) == 2
    assert noted(results, "cut.json")


def test_folder_with_no_runs_yet_gives_empty_tables(tmp_path):
    results = Results.load(folder(tmp_path, []), best_known={})
    frames = [results.frame, results.leaderboard, results.pairwise, results.failures]
    frames += [gap_curves(results), profiles(results), trade_off(results)]
    assert all(frame.empty and "solver" in frame for frame in frames)
    assert results.dataset.sizes["solver"] == 0


def test_curve_averages_seeds_first_and_ends_at_the_leaderboard_s_gap():
    results = measured(
        run("a", "x", 100, trace=[(2, 9800), (4, 9900)]),
        run("a", "x", None, seed=1),
        run("a", "y", 200, trace=[(3, 9800)]),
        best_known=library("x", 100) | library("y", 100),
    )
    curve = gap_curves(results)[["time_s", "gap"]].values.tolist()
    assert curve == [[2, 0.875], [3, 0.625], [4, 0.5], [10, 0.5]]
    assert results.leaderboard.loc[0, "gap"] == 0.5
    assert gap_curves(results, points=2)["gap"].tolist() == [0.875, 0.5]


def test_profile_never_counts_a_failure():
    profile = profiles(measured(*table(a=[100] * 4, b=[100, 200, 200, None])))
    assert profile.values.tolist() == [["a", 0, 1, 1], ["b", 0, 1, 0.25], ["b", 0.5, 2, 0.75]]


def test_trade_off_joins_an_instance_s_alphas_and_nothing_else():
    points = trade_off(
        measured(
            run("a", "x", 100),
            run("a", "x[alpha=10,gamma=5]", 200, alpha=10.0),
            run("a", "x[alpha=10,cover_wh=5]", 300, alpha=10.0),
            run("a", "y", 100),
        )
    )
    columns = ["family", "alpha", "site_energy"]
    assert points[columns].values.tolist() == [["x", 1, 8900], ["x", 10, 8800]]
