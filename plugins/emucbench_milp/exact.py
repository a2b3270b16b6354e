"""The solvers `emuc` and `emuc-age`."""

import time

from emucbench import Instance, Run, Unsupported
from emucbench.toolkit import Floats, keep_covering
from emucbench_milp import backends, export
from emucbench_milp.per_uav import formulate
from emucbench_milp.progress import Progress
from emucbench_milp.search import Search, node_limit_of
from emucbench_milp.size import excess

_TUNING = {"mip_lp_solver": "ipm"}
"""Identical UAVs make the root LP degenerate, which slows the simplex method."""


def solve_without_ageing(instance: Instance, run: Run) -> None:
    if instance.arrays.ageing:
        raise Unsupported("the instance has battery ageing, which emuc leaves out: use emuc-age")
    solve(instance, run)


def solve(instance: Instance, run: Run) -> None:
    options, deadline = run.options, time.monotonic() + run.time_left
    backend = backends.find(options["backend"], node_limit_of(run))
    if options["write"]:
        export.check_name(options["write"])
    if reason := excess(instance.arrays, run.memory_mb, run.time_limit_s):
        raise Unsupported(reason)

    progress = Progress(instance, run)
    rota = keep_covering(instance) if options["warm_start"] else None
    if rota:
        progress.offer(rota.actions, rota.places)
    if not run.time_left and not options["write"]:
        return
    milp = formulate(instance.arrays)
    if options["write"]:
        export.write(milp.model, options["write"])

    def offer(solution: Floats) -> None:
        progress.offer(*milp.arcs.grids(milp.decode(solution)))

    search = Search(
        deadline,
        seed=run.seed,
        threads=run.threads,
        node_limit=node_limit_of(run),
        tuning=_TUNING,
        start=milp.encode(milp.arcs.used_by(rota.actions, rota.places)) if rota else None,
        on_solution=offer,
        on_bound=progress.offer_bound,
    )
    answer = backend(milp.model, search)
    if answer.remark:
        run.note(answer.remark)
    if answer.solution is not None:
        offer(answer.solution)
    progress.offer_bound(answer.bound, last=True)
