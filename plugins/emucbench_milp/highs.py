"""Solve a linopy model on HiGHS, with a MIP start, streamed improvements and a firm deadline."""

import threading
from dataclasses import replace
from math import inf
from typing import Any

import highspy
import linopy
import numpy as np

from emucbench_milp.search import ABSOLUTE_GAP, Answer, Search

_GRACE_S = 0.15
_STATUS = highspy.HighsModelStatus
_SOUND = (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kSolutionLimit, _STATUS.kInterrupt)


def solve(model: linopy.Model, search: Search) -> Answer:
    """Maximise. No variable of the model may be masked."""
    if not search.time_left:
        return Answer()
    highs = _load(model)
    if search.start is not None:
        start = highspy.HighsSolution()
        start.col_value = search.start
        highs.setSolution(start)
    options = {
        "time_limit": search.time_left,
        "threads": search.threads,
        "random_seed": search.seed % 2**31,
        "mip_max_nodes": highspy.kHighsIInf if search.node_limit is None else search.node_limit,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": ABSOLUTE_GAP,
    }
    for name, value in {**options, **search.tuning}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses the option {name}={value!r}.")
    return _run(highs, search)


def _load(model: linopy.Model) -> highspy.Highs:
    # linopy's own loader prints a banner for every model, and d-emuc solves thousands.
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    matrices = model.matrices
    rows, sense, columns = matrices.A, matrices.sense, np.arange(model.shape[1], dtype=np.int32)
    assert rows is not None and np.array_equal(matrices.vlabels, columns)
    highs.setOptionValue("output_flag", False)
    highs.addVars(len(columns), matrices.lb, matrices.ub)
    highs.changeColsCost(len(columns), columns, matrices.c)
    highs.changeColsIntegrality(len(columns), columns, (matrices.vtypes != "C").astype(np.uint8))
    lower, upper = np.where(sense == "<", -inf, matrices.b), np.where(sense == ">", inf, matrices.b)
    highs.addRows(len(sense), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return highs


def _run(highs: highspy.Highs, search: Search) -> Answer:
    """Run in a thread, because HiGHS can go for seconds without a look at its clock."""
    abandoned, failures = threading.Event(), []
    best = Answer()

    def improved(event: Any) -> None:
        nonlocal best
        solution = np.array(event.data_out.mip_solution)
        best = replace(best, solution=solution)
        if search.on_solution and not abandoned.is_set():
            search.on_solution(solution)

    def progressed(event: Any) -> None:
        nonlocal best
        if abandoned.is_set():
            event.interrupt()
        elif search.on_bound:
            best = replace(best, bound=event.data_out.mip_dual_bound)
            search.on_bound(best.bound)

    def work() -> None:
        try:
            highs.run()
        except Exception as error:
            failures.append(error)

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(progressed)
    thread = threading.Thread(target=work, name="highs")
    thread.start()
    try:
        thread.join(min(search.time_left + _GRACE_S, threading.TIMEOUT_MAX))
    finally:
        abandoned.set()
    if thread.is_alive():
        return best
    if failures:
        raise failures[0]
    answer = _answer(highs)
    # The callbacks tie the object into a cycle, which would keep its memory for long.
    highs.clear()
    return answer


def _answer(highs: highspy.Highs) -> Answer:
    info, status = highs.getInfo(), highs.getModelStatus()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return Answer(
        np.array(highs.getSolution().col_value) if found else None,
        # A run that ends before the search begins has a node count of -1, and a bound of 0.
        info.mip_dual_bound if status in _SOUND and info.mip_node_count >= 0 else inf,
        status == _STATUS.kOptimal,
    )
