"""Every installed solver's shortfall, time to a target, run time and peak memory."""

import os

from emucbench.authoring import solver_benchmarks

# Shortfalls a little below the rota's. They are fixed, because a best known result would move.
TARGETS = {"frascati": 198_000, "frascati-age": 2_850_000}

if os.environ.get("EMUCBENCH_ASV_QUICK"):
    _suite = solver_benchmarks({"frascati": TARGETS["frascati"]}, seeds=[0], time_limit_s=3)
else:
    _suite = solver_benchmarks(TARGETS, seeds=[0, 1, 2], time_limit_s=30, version="1")
globals().update(_suite)
