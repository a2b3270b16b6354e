"""Small, awkward instances from a seed."""

import numpy as np
import xarray as xr
from hypothesis import strategies as st

from emucbench import EmucbenchError, Instance


def awkward(seed, *, sites=2, areas=3, uavs=3, slots=6, ageing=None):
    """At most these sizes, with one-way links, scarce sun, odd energies and mixed starts."""
    rng = np.random.default_rng(seed)
    while True:
        sizes = [
            int(rng.integers((most + 1) // 2, most + 1)) for most in (sites, areas, uavs, slots)
        ]
        aged = rng.random() < 0.35 if ageing is None else ageing
        try:
            return Instance(_dataset(rng, *sizes, aged).assign_attrs(name=f"awkward-{seed}"))
        except EmucbenchError as error:
            if "uav_start" not in str(error):  # Only a stranded start is drawn again.
                raise


def instances(**sizes):
    return st.integers(0, 2**32 - 1).map(lambda seed: awkward(seed, **sizes))


def _dataset(rng, n_sites, n_areas, n_uavs, n_slots, aged):
    step = rng.choice([50.0, 1.0, 0.25, 0.01])

    def energy(low, high, size=None):
        return np.clip(np.round(rng.uniform(low, high, size) / step) * step, low, high)

    sites, areas = [f"S{i}" for i in range(n_sites)], [f"A{i}" for i in range(n_areas)]
    density = rng.choice([0.4, 0.7, 1.0])
    links = [
        (origin, target)
        for origin in sites + areas
        for target in sites + areas
        if origin != target and not {origin, target} <= set(sites) and rng.random() < density
    ]
    batteries = rng.choice([0, 1, 1, 1, 2, 3], n_sites)
    data = xr.Dataset(
        {
            "solar_wh": (
                ("site", "slot"),
                energy(0, 700, (n_sites, n_slots)) * (rng.random(n_slots) < 0.6),
            ),
            "panels": ("site", rng.integers(0, 3, n_sites)),
            "batteries": ("site", batteries),
            "battery_min_wh": 720.0,
            "battery_max_wh": 2400.0,
            "site_initial_wh": ("site", batteries * energy(720, 3000, n_sites).clip(max=2400)),
            "link_from": ("link", np.array([link[0] for link in links], dtype=object)),
            "link_to": ("link", np.array([link[1] for link in links], dtype=object)),
            "move_wh": ("link", energy(0, 300, len(links)) * (rng.random(len(links)) < 0.8)),
            "cover_wh": rng.choice([200, energy(100, 450), 0], p=[0.45, 0.5, 0.05]),
            "recharge_wh": rng.choice([1000, energy(150, 700), 0], p=[0.45, 0.5, 0.05]),
            "uav_min_wh": rng.choice([100.0, 0.0], p=[0.8, 0.2]),
            "uav_max_wh": 1000.0,
            "uav_start": (
                "uav",
                [rng.choice(["*", rng.choice(sites + areas)]) for _ in range(n_uavs)],
            ),
            "alpha": rng.choice([0, 0.01, 0.1, 1, 1, 10, 100]),
            "gamma": rng.choice([0, 500, 5000, 1e5, 1e5, 1e6]),
        },
        {
            "site": sites,
            "area": areas,
            "uav": [f"U{i}" for i in range(n_uavs)],
            "slot": np.arange(1, n_slots + 1),
        },
        {"format_version": 1},
    )
    capacity = np.full(n_uavs, 1000.0)
    if aged:
        table = np.sort(energy(400, 1000, rng.integers(1, 6)))[::-1]
        cycles = rng.integers(0, 4, n_uavs)
        data["capacity_wh"] = ("cycle", table)
        data["cycles_initial"] = ("uav", cycles)
        data["cycles_max"] = ("uav", (cycles + rng.choice([-1, 0, 1, 2, 2, 3, 9], n_uavs)).clip(0))
        capacity = table[cycles.clip(max=len(table) - 1)]
    data["uav_initial_wh"] = ("uav", np.minimum(energy(100, 1600, n_uavs), capacity))
    return data
