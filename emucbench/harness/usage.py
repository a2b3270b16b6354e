"""Whether a run had the share of the processor that its limits promise."""


def took_extra_cores(cpu_s: float, wall_s: float, threads: int) -> bool:
    """The margins allow for a library's helper threads and for the clocks' resolution."""
    return cpu_s > 1.25 * threads * wall_s + 0.5


def lacked_a_core(cpu_s: float, wall_s: float, time_limit_s: float) -> bool:
    """A run that ends well before its limit has lost no search by waiting."""
    return wall_s > 0.8 * time_limit_s and cpu_s < 0.75 * wall_s - 0.5
