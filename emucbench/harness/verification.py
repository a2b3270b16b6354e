"""Hold a stored record against its schedule."""

import math
from collections.abc import Iterator
from dataclasses import asdict

from emucbench.harness.record import Record
from emucbench.problem import Instance, Schedule, check, is_optimal, is_refuted


def discrepancies(record: Record, instance: Instance, schedule: Schedule | None) -> Iterator[str]:
    """Each thing that the record states and the checker does not bear out."""
    if schedule is None:
        return
    verdict = check(instance, schedule, limit=1)
    if (scores := verdict.scores) is None:
        yield f"the schedule is infeasible: {verdict.violations[0].message}"
        return
    stated = record.to_json()
    stated["trace"] = record.trace[-1][1] if record.trace else None
    actual = asdict(scores) | {"ceiling": instance.ceiling, "trace": scores.objective}
    for name, value in actual.items():
        if stated[name] is None or not math.isclose(
            stated[name], value, rel_tol=1e-12, abs_tol=1e-6
        ):
            yield f"{name} is stored as {stated[name]}, but the checker gives {value}."
    bound = instance.ceiling if record.bound is None else record.bound
    if is_refuted(bound, scores.objective, instance.ceiling):
        yield f"the schedule beats the stored bound {bound}."
    elif record.status == "optimal" and not (
        record.bound is not None and is_optimal(bound, scores.objective, scores.energy_shortfall)
    ):
        yield "it is stored as optimal, but no bound proves that."
