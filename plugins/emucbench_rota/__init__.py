"""The solver `keep-covering`: the paper's rota, with no search."""

from emucbench import Instance, Run, Schedule, Solver, hookimpl
from emucbench.toolkit import keep_covering


def solve(instance: Instance, run: Run) -> Schedule:
    return keep_covering(instance)


@hookimpl
def emucbench_solvers() -> list[Solver]:
    description = "The paper's rota: cover until the charge runs out, then be relieved"
    return [Solver(name="keep-covering", version="1", solve=solve, description=description)]
