"""Results folders with real, checked schedules, made without the time that real runs take."""

import hashlib
import json
from dataclasses import asdict
from functools import cache

import numpy as np

from emucbench import Instance, Schedule, check
from emucbench.analysis import Results
from emucbench.harness import Outcome, Store
from emucbench.toolkit import keep_covering
from tests.support.cases import CASES, case
from tests.support.records import made_up

SOLVERS = (
    "</script><script>alert(1)</script>",
    '<img src="x.png" onerror="alert(2)">',
    "_costs $5, or $x^{ & 100%",
    "{{ 7 * 7 }}<!--",
    "__proto__",
)
INSTANCE = "</svg></select><b>&amp; $a$"
MESSAGE = "</pre></script><script>alert(3)</script> \x1b[31m\x00 \udcff"
PLACE = '=1+1,"<i>"'


@cache
def rota(instance, variant=0):
    return keep_covering(instance, np.random.default_rng(variant) if variant else None)


def outcome(instance, solver, schedule, seed=0, log="", **changes):
    values = {
        "key": hashlib.sha256(repr((instance.name, solver, seed)).encode()).hexdigest()[:24],
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "ceiling": instance.ceiling,
        "alpha": instance.arrays.alpha,
        "gamma": instance.arrays.gamma,
        "area_slots": instance.arrays.n_areas * instance.arrays.n_slots,
        "solver": solver,
        "seed": seed,
    }
    if schedule is not None:
        scores = check(instance, schedule).scores
        values |= asdict(scores) | {"status": "feasible", "trace": [(1.0, scores.objective)]}
    return Outcome(made_up(**values | changes), schedule, log)


def save(folder, instance, solver, schedule, seed=0, **changes):
    """Stores a run, and returns its record."""
    made = outcome(instance, solver, schedule, seed, **changes)
    Store(folder).save(instance, made)
    return made.record


def idle(instance):
    home = instance.arrays.sites[0]
    slots = range(instance.arrays.n_slots + 1)
    rows = [(d, t, "STAY" if t else "START", home) for d in instance.arrays.uavs for t in slots]
    return Schedule.from_rows(instance, rows)


def study(folder):
    """`good` beats `idle` and `shaky` on seven towns. Only `good` accepts the region."""
    town = case("town")
    for alpha in (0, 0.1, 1, 2, 5, 10, 100):
        instance = town.replace(name=f"town[alpha={alpha}]", alpha=alpha)
        for seed in (0, 1):
            save(folder, instance, "good", rota(town, seed), seed)
            save(folder, instance, "idle", idle(town), seed)
            crash = {"ending": "crashed", "message": "ZeroDivisionError", "log": "line 12, in step"}
            save(folder, instance, "shaky", None, seed, **crash)
    region = case("region")
    save(folder, region, "good", Schedule.load(region, CASES / "region.csv"))
    save(folder, region, "idle", None, status="unsupported", message="Too many sites.")
    return folder


def odd(folder):
    """Names and messages that look like markup, on a network without coordinates."""
    data = case("town").dataset.drop_vars(["site_x_m", "site_y_m", "area_x_m", "area_y_m"])
    first = data.site.values[0]
    for name in ("site", "link_from", "link_to"):
        labels = [PLACE if label == first else label for label in data[name].values]
        data[name] = (data[name].dims, np.array(labels, dtype=object))
    town = Instance(data.assign_attrs(description=SOLVERS[1]))
    for alpha in (1, 2):
        instance = town.replace(name=f"{INSTANCE}[alpha={alpha}]", alpha=alpha)
        for variant, solver in enumerate(SOLVERS):
            fault = {"ending": "crashed", "message": MESSAGE, "log": SOLVERS[0], "cpu": SOLVERS[1]}
            save(folder, instance, solver, rota(town, variant), **fault)
    return folder


def load(folder):
    return Results.load(folder, best_known={})


def page_data(path):
    opening = '<script type="application/json" id="data">'
    return json.loads(path.read_text("utf-8").partition(opening)[2].partition("</script>")[0])
