"""Instances with answers that were computed apart from this project."""

import json
from functools import cache
from pathlib import Path

from emucbench import Instance

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
TINY = sorted(name for name in EXPECTED if name.startswith("tiny"))


@cache
def case(name):
    return Instance.load(CASES / f"{name}.nc")
