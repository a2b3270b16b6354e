"""Average over seeds: one row for each instance and solver."""

import pandas as pd

from emucbench.analysis.statistics import interval

MEANS = (
    *("gap", "uncovered", "uncovered_share", "energy_shortfall", "shortfall", "objective"),
    *("site_energy", "uav_energy", "bound_gap", "primal_integral", "time_to_target_s", "reached"),
    *("wall_s", "cpu_s", "peak_mb"),
)
COUNTS = ("runs", "optimal", "failed")


def cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Means over seeds, in which a failure never helps.

    A run with no schedule covers nothing, and one that misses the target takes its whole time
    limit. A solver that declines an instance on any seed has declined it, so that it cannot keep
    only its lucky seeds.
    """
    declined = frame["status"] == "unsupported"
    measured = frame["gap"].notna()
    runs = frame.assign(
        declined=declined,
        runs=1,
        optimal=frame["status"] == "optimal",
        failed=frame["objective"].isna() & ~declined,
        uncovered=frame["uncovered"].fillna(frame["area_slots"]),
        reached=frame["time_to_target_s"].notna().astype(float).where(measured),
        time_to_target_s=frame["time_to_target_s"].fillna(frame["time_limit_s"]).where(measured),
    )
    groups = runs.groupby(["instance", "solver"])
    table = groups[list(MEANS)].mean().astype(float)
    gaps = runs["gap"].to_numpy()
    positions = groups.indices
    ends = [interval(gaps[positions[cell]]) for cell in table.index]
    table.insert(1, "gap_low", pd.Series([low for low, _ in ends], table.index, float))
    table.insert(2, "gap_high", pd.Series([high for _, high in ends], table.index, float))
    refused = groups["declined"].any()
    table.loc[refused] = float("nan")
    return table.join(groups[list(COUNTS)].sum().astype(int)).assign(declined=refused).reset_index()
