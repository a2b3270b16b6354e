"""The solver `command`: a program in any language, started without a shell."""

from emucbench import Option, Solver, hookimpl
from emucbench_command.program import solve, sources

_OPTIONS = (
    Option("program", "", "The program and its arguments", required=True),
    Option("format", "json", "How the instance is handed over", choices=("json", "netcdf")),
    Option("sources", "", "More files or folders whose editing should make runs start again"),
)


@hookimpl
def emucbench_solvers() -> list[Solver]:
    return [
        Solver(
            name="command",
            version="1",
            solve=solve,
            options=_OPTIONS,
            sources=sources,
            description="A program in any language, which prints its schedules",
        )
    ]
