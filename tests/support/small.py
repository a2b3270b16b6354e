"""One small, valid dataset to break or to dress up."""

import xarray as xr


def small_dataset(**changes):
    """A change is new values, or a whole (dims, values) variable."""
    variables = {
        "site": ("site", ["S1", "S2"]),
        "area": ("area", ["A1", "A2"]),
        "uav": ("uav", ["U1", "U2"]),
        "slot": ("slot", [1, 2, 3]),
        "solar_wh": (("site", "slot"), [[0, 100.5, 200], [0, 50, 0.1]]),
        "panels": ("site", [1, 2]),
        "batteries": ("site", [1, 2]),
        "battery_min_wh": ((), 720),
        "battery_max_wh": ((), 2400),
        "site_initial_wh": ("site", [2400, 3000]),
        "link_from": ("link", ["S1", "A1", "A1", "A2"]),
        "link_to": ("link", ["A1", "S1", "A2", "S2"]),
        "move_wh": ("link", [10, 20, 30, 40]),
        "cover_wh": ((), 200),
        "recharge_wh": ((), 1000),
        "uav_min_wh": ((), 100),
        "uav_max_wh": ((), 1000),
        "uav_initial_wh": ("uav", [1000, 500]),
        "uav_start": ("uav", ["*", "*"]),
        "alpha": ((), 1),
        "gamma": ((), 1e5),
    }
    for name, value in changes.items():
        variables[name] = value if isinstance(value, tuple) else (variables[name][0], value)
    return xr.Dataset(variables, attrs={"format_version": 1, "name": "small"})


def relabelled(s1, s2, a1, a2, u1, u2):
    return small_dataset(
        site=[s1, s2],
        area=[a1, a2],
        uav=[u1, u2],
        link_from=[s1, a1, a1, a2],
        link_to=[a1, s1, a2, s2],
        uav_start=["*", s2],
    )
