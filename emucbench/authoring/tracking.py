"""asv benchmarks for solvers: emucbench's own suite and every plugin's are made here."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, ClassVar

from emucbench.harness import Limits, Record, benchmark
from emucbench.plugins import Configured, Registry

_PREFIX = "Solver_"
# asv gives "-" and "." a meaning in names. No two solvers get the same class name.
_SPELLING = str.maketrans({"-": "_", "_": "_u_", ".": "_d_", "+": "_p_"})
# Below this, a time says more about the operating system than about the solver.
_RESOLUTION_S = 0.1

_Samples = dict[str, Any]


def solver_benchmarks(
    targets: Mapping[str, float],
    *,
    solvers: Iterable[str] | None = None,
    seeds: Sequence[int] = (0, 1, 2),
    time_limit_s: float = 30.0,
    version: str = "1",
) -> dict[str, Any]:
    """The contents of an asv module: `globals().update(solver_benchmarks(...))`.

    `targets` maps each instance to the shortfall that stops the clock of `track_time_to_target`.
    `solvers` are names; by default, every installed solver that needs no option.
    Change `version` with any other argument, so that asv does not compare across the change.
    """
    shared = {
        "params": [list(targets)],
        "targets": dict(targets),
        "seeds": tuple(seeds),
        "limits": Limits(time_s=time_limit_s),
        "timeout": len(seeds) * (2 * time_limit_s + 60),
        "version": version,
    }

    def tracker(name: str, solver: str | None) -> type:
        return type(name, (_Tracker,), shared | {"solver": solver})

    def absent(name: str) -> type:
        """asv finds benchmarks at one commit and runs them at others, which may lack a solver."""
        if not name.startswith(_PREFIX):
            raise AttributeError(name)
        return tracker(name, None)

    # A class each, not a parameter: asv passes parameters by position, so that a commit with one
    # solver fewer would file its results under the wrong names.
    names = Registry().default_solvers() if solvers is None else solvers
    classes = {_PREFIX + solver.translate(_SPELLING): solver for solver in names}
    return {name: tracker(name, solver) for name, solver in classes.items()} | {
        "__getattr__": absent
    }


class _Tracker:
    """Four measures of one solver, all read from the same runs."""

    param_names = ("instance",)
    solver: ClassVar[str | None]
    targets: ClassVar[dict[str, float]]
    seeds: ClassVar[tuple[int, ...]]
    limits: ClassVar[Limits]

    def setup_cache(self) -> str:
        """A results folder that lasts for one commit. The first measure to need a run makes it."""
        return str(Path("results").resolve())

    def setup(self, folder: str, instance: str) -> None:
        registry = Registry()
        if self.solver is None and not registry.faults:
            raise NotImplementedError("This commit has no such solver.")
        plain = registry.solver(self.solver or type(self).__name__.removeprefix(_PREFIX))
        budgeted = Configured(
            plain.solver, plain.solver.settings(plain.solver.budget), plain.origin
        )
        self.records = benchmark(
            [registry.instance(instance)],
            [budgeted],
            folder,
            seeds=self.seeds,
            limits=self.limits,
            jobs=1,
        )
        for record in self.records:
            if record.status == "unsupported":
                raise NotImplementedError(record.message)
            _require_sound(record)

    def track_shortfall(self, folder: str, instance: str) -> float | _Samples:
        shortfalls = [record.shortfall or 0.0 for record in self.records]
        # Runs that the clock ended differ from one time to the next; the others repeat exactly.
        if any(record.wall_s > 0.8 * record.time_limit_s for record in self.records):
            return _noisy(shortfalls)
        return fmean(shortfalls)

    def track_time_to_target(self, folder: str, instance: str) -> _Samples:
        times_s = (_time_to(self.targets[instance], record) for record in self.records)
        return _noisy(max(time_s, _RESOLUTION_S) for time_s in times_s)

    def track_run_time(self, folder: str, instance: str) -> _Samples:
        return _noisy(max(record.wall_s, _RESOLUTION_S) for record in self.records)

    def track_peak_memory(self, folder: str, instance: str) -> _Samples:
        return _noisy(2**20 * (record.peak_mb or 0.0) for record in self.records)


for _measure, _unit in (
    (_Tracker.track_shortfall, "Wh"),
    (_Tracker.track_time_to_target, "seconds"),
    (_Tracker.track_run_time, "seconds"),
    (_Tracker.track_peak_memory, "bytes"),
):
    vars(_measure)["unit"] = _unit


def _require_sound(record: Record) -> None:
    faults = {
        "handed in an infeasible schedule": record.rejected > 0,
        f"ended as {record.ending}": record.ending in ("crashed", "memory-limit"),
        "claimed a false bound": record.refuted_bound is not None,
        "gave no schedule": record.shortfall is None,
    }
    for fault, found in faults.items():
        if found:
            raise AssertionError(
                f"{record.solver} {fault} on {record.instance} with seed {record.seed}. "
                f"{record.message or ''}"
            )


def _time_to(shortfall: float, record: Record) -> float:
    """A run that misses the target counts as the time limit, however soon it gave up."""
    reached = (at for at, objective in record.trace if record.ceiling - objective <= shortfall)
    return next(reached, record.time_limit_s)


def _noisy(values: Iterable[float]) -> _Samples:
    """Given samples, asv reports their median and tests a change against their spread."""
    return {"samples": list(values), "number": 1}
