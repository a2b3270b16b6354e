"""What is stored about one run."""

import math
from dataclasses import asdict, dataclass, field, fields
from types import UnionType
from typing import Any, Literal, Self, Union, get_args, get_origin

from emucbench.errors import EmucbenchError
from emucbench.problem import Certificate, Schedule

FORMAT_VERSION = 1

Status = Literal["optimal", "feasible", "invalid", "none", "unsupported"]
Ending = Literal["finished", "time-limit", "memory-limit", "crashed"]
BoundKind = Literal["certified", "trusted", "claimed"]


@dataclass(frozen=True, kw_only=True)
class Record:
    """A run record. Scores are the checker's, for the best feasible schedule that came in time.

    The scores are None if there was no such schedule. Gaps are not stored, because their reference
    moves: they are derived from `trace` on reading. A field that older run records lack is None in
    them, and `Results` fills in what it can.

    Attributes
    ----------
    format_version
        Of the run record's file.
    key
        A hash of all that must match for the run to be reused.
    instance
        The instance's name.
    fingerprint
        The instance's fingerprint.
    network
        The fingerprint of all but `alpha` and `gamma`.
    ceiling
        The objective with every battery full and every area covered in every slot.
    alpha
        α, the instance's weight of UAV energy.
    gamma
        γ, its penalty for each area in each slot without cover.
    area_slots
        Areas times slots: the most that `uncovered` can be.
    solver
        The name, with the options that differ from their defaults.
    solver_version
        The version that the solver declares.
    solver_digest
        A hash of the solver's version and source.
    data_files
        A hash of each other file that it read beside its source; empty for one that was absent.
    based_on
        Where the solver says that its method comes from.
    departure
        How it says that it departs from that.
    options
        The value of every option, by name, defaults included.
    seed
        The seed that the solver was given.
    time_limit_s
        The time allowed, in seconds.
    memory_limit_mb
        The memory allowed, in MB.
    threads
        The threads allowed.
    status
        "optimal" (by its own bound), "feasible", "invalid" (only bad schedules), "none" (no
        schedule) or "unsupported" (the solver declined).
    ending
        "finished", "time-limit" (stopped by the harness), "memory-limit" or "crashed".
    objective
        `site_energy + alpha * uav_energy - gamma * uncovered`, in weighted Wh.
    shortfall
        The ceiling less the objective.
    energy_shortfall
        The shortfall without the penalty `gamma * uncovered`.
    site_energy
        The sites' battery levels summed over slots 1..T, in Wh.
    uav_energy
        The UAVs' battery levels summed over slots 1..T, in Wh.
    uncovered
        The number of (area, slot) pairs that no UAV covers.
    bound
        The tightest upper bound on the objective that stands, reported or certified, and capped at
        the ceiling.
    bound_kind
        Certified if a certificate proves `bound`. If not, a built-in exact solver's is trusted, and
        any other is claimed, for this run alone.
    certified_bound
        What the best of its certificates proves. Never below `bound`.
    refuted_bound
        The claim that a checked schedule beat.
    trace
        (seconds, objective) of each improvement.
    bound_trace
        (seconds, bound) of each tighter bound.
    rejected
        The number of schedules that failed the checker.
    skipped
        The number of schedules that were never checked, because later ones flooded in.
    refused_certificates
        The number of certificates that were malformed, or too costly to verify.
    schedule_digest
        A hash of the best schedule that ignores the order of UAVs.
    kept_start
        Whether its first feasible schedule was the keep-covering one, and it found no better.
    read_best_known
        Whether the solver was seen to read the best known results.
    wall_s
        Seconds on the run's clock, which leaves out `prepare`.
    cpu_s
        Processor seconds of all the solver's processes in that time.
    starved_s
        For how many seconds the solver's threads, on average, had work to do and no processor to do
        it on.
    peak_mb
        The most resident memory of all its processes together, in MB.
    message
        The solver's notes, and why it crashed, declined or had a schedule rejected.
    started
        When the run began: ISO 8601, in UTC.
    host
        The machine's name.
    cpu
        Its processor's model.
    machine_speed
        From a fixed workload: 1 is the reference machine, and 0.5 half as fast.
    scaled
        Whether the limit and all times are in seconds of the reference machine.
    time_scale
        The wall seconds that the run was given for each second that is stated here.
    commit
        Of emucbench, where it is known. It ends in -dirty if tracked files were changed.
    solver_commit
        Likewise, of the repository that holds the solver.
    packages
        The versions of emucbench and of the libraries that the run used, by name.
    """

    format_version: int = FORMAT_VERSION
    key: str

    instance: str
    fingerprint: str
    network: str | None = None
    ceiling: float
    alpha: float
    gamma: float
    area_slots: int

    solver: str
    solver_version: str
    solver_digest: str
    data_files: dict[str, str] = field(default_factory=dict)
    based_on: str | None = None
    departure: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    seed: int
    time_limit_s: float
    memory_limit_mb: int
    threads: int

    status: Status
    ending: Ending
    objective: float | None = None
    shortfall: float | None = None
    energy_shortfall: float | None = None
    site_energy: float | None = None
    uav_energy: float | None = None
    uncovered: int | None = None
    bound: float | None = None
    bound_kind: BoundKind | None = None
    certified_bound: float | None = None
    refuted_bound: float | None = None
    trace: list[tuple[float, float]] = field(default_factory=list)
    bound_trace: list[tuple[float, float]] = field(default_factory=list)
    rejected: int = 0
    skipped: int = 0
    refused_certificates: int = 0
    schedule_digest: str | None = None
    kept_start: bool | None = None
    read_best_known: bool = False
    wall_s: float = 0.0
    cpu_s: float = 0.0
    starved_s: float | None = None
    peak_mb: float | None = None
    message: str | None = None

    started: str = ""
    host: str = ""
    cpu: str = ""
    machine_speed: float | None = None
    scaled: bool = False
    time_scale: float = 1.0
    commit: str | None = None
    solver_commit: str | None = None
    packages: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        """The fields by name, ready for `json.dumps`."""
        return asdict(self)

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """Read a stored run record. Fields that this version does not know are passed over.

        Parameters
        ----------
        data
            The parsed JSON. Anything but a sound run record raises `EmucbenchError`.
        """
        if not isinstance(data, dict) or "format_version" not in data:
            raise EmucbenchError("not a run record.")
        if data["format_version"] != FORMAT_VERSION:
            raise EmucbenchError(
                f"the run record has format {data['format_version']!r}, but this emucbench reads "
                f"format {FORMAT_VERSION}. A later format needs a later emucbench."
            )
        known = {item.name: data[item.name] for item in fields(cls) if item.name in data}
        try:
            for name in ("trace", "bound_trace"):
                known[name] = [(float(at), float(value)) for at, value in known.get(name, [])]
            for name, value in known.items():
                if not _fits(value, _TYPES[name]):
                    raise ValueError(f"{name} is {value!r:.40}")
            record = cls(**known)
        except (TypeError, ValueError) as error:
            raise EmucbenchError(f"the run record is damaged ({error}).") from error
        scores = [record.objective, record.shortfall, record.energy_shortfall, record.uncovered]
        if any((score is None) == (record.status in ("optimal", "feasible")) for score in scores):
            raise EmucbenchError("the run record is damaged (its scores and status disagree).")
        return record


@dataclass(frozen=True)
class Outcome:
    """A finished run.

    Attributes
    ----------
    record
        Its run record.
    schedule
        Its best feasible schedule, if it has any.
    log
        What the solver printed.
    certificate
        The prices that prove `record.certified_bound`, if it has any.
    """

    record: Record
    schedule: Schedule | None = None
    log: str = ""
    certificate: Certificate | None = None


_TYPES = {item.name: item.type for item in fields(Record)}


def _fits(value: object, kind: Any) -> bool:
    origin = get_origin(kind)
    if origin is Literal:
        return value in get_args(kind)
    if origin in (UnionType, Union):
        return any(_fits(value, part) for part in get_args(kind))
    if kind is float:
        return isinstance(value, int | float) and math.isfinite(value)
    return isinstance(value, origin or kind)
