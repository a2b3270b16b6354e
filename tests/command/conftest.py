import shlex
import sys

import pytest

from emucbench.toolkit import keep_covering
from tests.support.cases import CASES, case

PRELUDE = """
import os, sys, time

def hand_in(text):
    print("@emucbench schedule", text, "@emucbench end", sep="\\n", flush=True)
"""


@pytest.fixture
def program(tmp_path):
    """The spec that runs a script. In it, ROTA and BEST are schedules of tiny-01 as text."""

    def program(body, *arguments, options=""):
        rota, best = keep_covering(case("tiny-01")).to_csv(), (CASES / "tiny-01.csv").read_text()
        script = tmp_path / "my solver.py"
        script.write_text(f"{PRELUDE}\nROTA, BEST = {rota!r}, {best!r}\n{body}")
        words = shlex.join([sys.executable, "-S", str(script), *arguments])
        return f"command[program={words}{options}]"

    return program
