"""Solve a model on any MILP back end that linopy finds installed."""

import math
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import linopy
import numpy as np
from linopy.solvers import Solver

from emucbench import EmucbenchError, Unsupported
from emucbench_milp import highs
from emucbench_milp.search import ABSOLUTE_GAP, Answer, Search

_TIME_SHARE = 0.95
"""These back ends hand back a schedule only at the end, so they must end before the limit."""


@dataclass(frozen=True)
class _Dialect:
    """A back end's names for a search's limits, and how to read its bound."""

    time_limit: str
    threads: str | None = None
    seed: str | None = None
    node_limit: str | None = None
    fixed: Mapping[str, Any] = field(default_factory=dict)
    bound: Callable[[Any], float] | None = None
    """From the back end's own model object. Without it no bound is claimed."""


_DIALECTS = {
    "cplex": _Dialect(
        "timelimit",
        "threads",
        "randomseed",
        "mip.limits.nodes",
        {"mip.tolerances.mipgap": 0.0, "mip.tolerances.absmipgap": ABSOLUTE_GAP},
        lambda model: model.solution.MIP.get_best_objective(),
    ),
    "gurobi": _Dialect(
        "TimeLimit",
        "Threads",
        "Seed",
        "NodeLimit",
        {"MIPGap": 0.0, "MIPGapAbs": ABSOLUTE_GAP},
        lambda model: model.ObjBound,
    ),
    "scip": _Dialect(
        "limits/time",
        seed="randomization/randomseedshift",
        node_limit="limits/totalnodes",
        fixed={"limits/absgap": ABSOLUTE_GAP},
        bound=lambda model: model.getDualbound(),
    ),
    "cbc": _Dialect("sec", node_limit="maxNodes"),
    "copt": _Dialect("TimeLimit", "Threads", None, "NodeLimit", {"RelGap": 0.0}),
    "glpk": _Dialect("tmlim"),
    "knitro": _Dialect("maxtime", "numthreads"),
    "mindopt": _Dialect("MaxTime", "NumThreads"),
    "mosek": _Dialect("MSK_DPAR_MIO_MAX_TIME", "MSK_IPAR_NUM_THREADS"),
    "xpress": _Dialect("timelimit", "threads", "randomseed", "maxnode", {"miprelstop": 0.0}),
    "cuopt": _Dialect("time_limit"),
}


def find(name: str, node_limit: int | None) -> Callable[[linopy.Model, Search], Answer]:
    """The function that solves on the back end of this name."""
    if (name := name.lower()) == "highs":
        return highs.solve
    installed = [other for other in ("highs", *_DIALECTS) if other in linopy.available_solvers]
    choice = f"Installed: {', '.join(installed)}"
    if name not in _DIALECTS:
        raise EmucbenchError(f"Unknown MILP back end {name!r}. {choice}.")
    if name not in installed:
        raise Unsupported(f"linopy does not find the back end {name}. {choice}")
    if node_limit is not None and not _DIALECTS[name].node_limit:
        raise Unsupported(f"the back end {name} takes no node_limit")
    return partial(_solve, name)


def _solve(name: str, model: linopy.Model, search: Search) -> Answer:
    dialect = _DIALECTS[name]
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder, "model.lp")
        solver = Solver.from_name(name, model, io_api="lp", problem_fn=problem, progress=False)
        # The clock is read only now, because writing the file takes time.
        seconds = search.time_left * _TIME_SHARE
        if (seconds := math.floor(seconds) if name == "glpk" else seconds) <= 0:
            return Answer(remark=f"No time was left for {name}.")
        limits = [
            (dialect.time_limit, min(seconds, 1e6)),
            (dialect.threads, search.threads),
            (dialect.seed, search.seed % 2_000_000_000),
            (dialect.node_limit, search.node_limit),
        ]
        given = {key: value for key, value in limits if key and value is not None}
        solver.options.update(given, **dialect.fixed)
        try:
            result = solver.solve(solution_fn=Path(folder, "model.sol"))
        except Warning:  # What SCIP raises when linopy asks for a solution that it does not have.
            return Answer(remark=f"{name} returned no schedule.")
    primal = np.zeros(0) if result.solution is None else np.asarray(result.solution.primal)
    if len(primal) != model.shape[1] or not np.isfinite(primal).all():
        return Answer(remark=f"{name} returned no schedule (status {result.status.legacy_status}).")
    return Answer(primal, dialect.bound(solver.solver_model) if dialect.bound else math.inf)
