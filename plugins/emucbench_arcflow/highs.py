"""Programs solved by HiGHS, on one thread and to a firm deadline."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from emucbench.toolkit import Bools, Floats
from emucbench_arcflow.master import Program

_Status = highspy.HighsModelStatus
_SOUND = (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)
_BASIS_STATUS = np.array(
    [highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic], dtype=object
)
_GRACE_S = 0.1
_MIP_OPTIONS = {
    "mip_rel_gap": 0.0,
    # On these programs each of the following costs more time than it saves.
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True)
class Listener:
    """Hears of a mixed-integer solve as it goes."""

    on_solution: Callable[[Floats], object]
    on_bound: Callable[[float], bool] = lambda _: False
    """Given a value that no solution of the program is below; returns whether to stop."""


def solve_lp(
    program: Program, basic: Bools | None, time_left: float
) -> tuple[Floats, Floats, Bools] | None:
    """Optimal primal and dual values and the basis, or None.

    A basis marks columns, then rows. HiGHS mends the one it is given if need be.
    """
    options = {"time_limit": time_left, "simplex_strategy": 0}
    if basic is not None:
        # Steepest-edge weights for a given basis take longer than most re-solves.
        options["simplex_dual_edge_weight_strategy"] = 1
    highs, n_columns = _load(program, 0, options), len(program.cost)
    if basic is not None:
        basis, status = highspy.HighsBasis(), _BASIS_STATUS[basic.astype(np.intp)]
        basis.col_status, basis.row_status = (
            part.tolist() for part in np.split(status, [n_columns])
        )
        basis.alien = True
        highs.setBasis(basis)
    if not _run(highs, time_left) or highs.getModelStatus() != _Status.kOptimal:
        return None
    solution, members = highs.getSolution(), highs.getBasicVariables()[1]
    basic = np.zeros(n_columns + len(program.rhs), dtype=bool)
    basic[np.where(members < 0, n_columns - 1 - members, members)] = True
    return np.array(solution.col_value), np.array(solution.row_dual), basic


def solve_mip(
    program: Program, start: Floats | None, listener: Listener, time_left: float, **options: Any
) -> bool:
    """Branch and bound. Returns whether the best solution was proven optimal.

    `time_left` is the run's. For a shorter solve, pass HiGHS's own `time_limit`: that is waited
    for, so that two solves never run at once.
    """
    highs = _load(program, program.n_integer, {**_MIP_OPTIONS, "time_limit": time_left, **options})
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start
        highs.setSolution(solution)
    speaking, abandoned = threading.Lock(), threading.Event()

    def improved(event: Any) -> None:
        with speaking:
            if not abandoned.is_set():
                listener.on_solution(np.array(event.data_out.mip_solution))

    def progressed(event: Any) -> None:
        with speaking:
            if abandoned.is_set() or listener.on_bound(_safe(event.data_out.mip_dual_bound)):
                event.interrupt()

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(progressed)
    try:
        ended = _run(highs, time_left)
    finally:
        abandoned.set()
    with speaking:
        if not ended:
            return False
    status, info = highs.getModelStatus(), highs.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        listener.on_solution(np.array(highs.getSolution().col_value))
    # A solve that ends before its search begins has a node count of -1 and a meaningless bound.
    if status in _SOUND and info.mip_node_count >= 0:
        listener.on_bound(_safe(info.mip_dual_bound))
    highs.clear()  # The callbacks tie it into a cycle, which would hold its memory for long.
    return bool(status == _Status.kOptimal)


def _safe(bound: float) -> float:
    """Give way by more than HiGHS's tolerances, and believe no claim of infeasibility."""
    return bound - 1e-4 - 1e-12 * abs(bound) if np.isfinite(bound) else -np.inf


def _run(highs: Any, time_left: float) -> bool:
    """In a thread, which is left behind if HiGHS does not look at its clock in time."""
    failures = []

    def work() -> None:
        try:
            highs.run()
        except Exception as error:
            failures.append(error)

    thread = threading.Thread(target=work, name="highs")
    thread.start()
    thread.join(min(time_left + _GRACE_S, threading.TIMEOUT_MAX))
    if failures:
        raise failures[0]
    return not thread.is_alive()


def _load(program: Program, n_integer: int, options: dict[str, Any]) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses the option {name}={value!r}.")
    matrix = program.matrix.tocsc()
    n_rows, n_columns = matrix.shape
    integer = np.arange(n_columns) < n_integer
    highs.passModel(
        n_columns,
        n_rows,
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.cost,
        np.zeros(n_columns),
        # Unbounded integers can stall HiGHS for minutes.
        np.where(integer, program.upper.clip(max=program.largest), program.upper),
        program.rhs,
        np.where(np.arange(n_rows) < program.n_equal, program.rhs, np.inf),
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        integer.astype(np.int32),
    )
    return highs
