"""Run records that no run made."""

from emucbench.harness import Record


def made_up(**fields):
    """A run that ended after two of its ten seconds with no schedule, unless `fields` differ."""
    usual = {
        "solver_version": "1",
        "solver_digest": "aaaaaaaa",
        "time_limit_s": 10.0,
        "memory_limit_mb": 4096,
        "threads": 1,
        "status": "none",
        "ending": "finished",
        "wall_s": 2.0,
        "cpu_s": 2.0,
        "peak_mb": 100.0,
    }
    return Record(**usual | fields)
