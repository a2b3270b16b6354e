import json
from pathlib import Path

import pytest

from emucbench import EmucbenchError, Instance, Run, Schedule, Unsupported
from emucbench.harness import Limits, run_one
from emucbench.toolkit import keep_covering
from tests.support.cases import CASES, EXPECTED, case
from tests.support.solving import registry, solve

TINY = case("tiny-01")
OPTIMUM = pytest.approx(EXPECTED["tiny-01"]["objective"])


def record(spec):
    return run_one(registry().solver(spec), TINY, in_process=True).record


def test_schedules_bounds_and_notes_are_passed_on_and_the_rest_is_logged(program, capsys):
    body = """
print("MATLAB banner")
hand_in(ROTA)
print("@emucbench bound 1.5e6")
print(">> @emucbench note took a shortcut")
hand_in(BEST)
"""
    solved = solve(program(body), TINY)
    assert solved.schedules == [keep_covering(TINY), Schedule.load(TINY, CASES / "tiny-01.csv")]
    assert (solved.bounds, solved.notes) == ([1.5e6], ["took a shortcut"])
    assert capsys.readouterr() == ("", "MATLAB banner\n")


def test_a_schedule_is_taken_while_the_program_still_runs(program, tmp_path):
    received = tmp_path / "received"
    body = """
hand_in(ROTA)
for _ in range(6000):
    if os.path.exists(sys.argv[1]):
        sys.exit()
    time.sleep(0.01)
sys.exit(1)
"""
    configured = registry().solver(program(body, str(received)))
    run = Run(options=configured.options, on_schedule=lambda schedule: received.touch())
    configured.solver.solve(TINY, run)
    assert received.exists()


@pytest.mark.parametrize(
    "text",
    [
        "BEST.replace('\\n', '\\r\\n')",
        "BEST.replace(',', ';')",
        "BEST.replace(',', '\\t')",
        "'\\ufeff' + BEST",
        "'\\n' + BEST.lower().replace('u', 'U').replace(',s', ',S').replace(',a', ',A')",
    ],
    ids=["crlf", "semicolons", "tabs", "byte-order mark", "case"],
)
def test_a_schedule_as_other_languages_print_it_reads_the_same(program, text):
    assert solve(program(f"hand_in({text})"), TINY).best.objective == OPTIMUM


@pytest.mark.parametrize(("form", "start"), [("json", b"{"), ("netcdf", b"\x89HDF")])
def test_the_program_gets_the_instance_in_the_format_asked_for(program, tmp_path, form, start):
    body = "import shutil; shutil.copy(sys.argv[1], sys.argv[2])"
    copy = tmp_path / "copy"
    solve(program(body, "{instance}", str(copy), options=f",format={form}"), TINY)
    assert copy.read_bytes().startswith(start)
    assert Instance.load(copy).fingerprint == TINY.fingerprint


def test_settings_arrive_as_variables_and_in_arguments_and_no_shell_sees_them(program):
    body = "import json; print('@emucbench note', json.dumps([sys.argv[1:], dict(os.environ)]))"
    literal = ["$HOME", "*", "; echo", "`id`", "> x", "{other}"]
    spec = program(body, "--seed={seed}", *literal)
    solved = solve(spec, TINY, seed=7, time_limit_s=500, threads=2, memory_mb=900)
    arguments, variables = json.loads(solved.notes[0])
    assert arguments == ["--seed=7", *literal]
    given = [variables[f"EMUCBENCH_{name}"] for name in ("SEED", "THREADS", "MEMORY_MB")]
    assert given == ["7", "2", "900"]
    assert 400 < float(variables["EMUCBENCH_TIME_LEFT"]) <= 500
    assert not Path(variables["EMUCBENCH_INSTANCE"]).exists()


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("hand_in(BEST.replace('COV', 'STAY'))", "cannot STAY"),
        ("hand_in(BEST.replace('COV', 'HOVER'))", "unknown action 'HOVER'"),
        ("hand_in(BEST.rsplit('\\n', 2)[0])", "has no row for slot"),
        ("hand_in('nonsense')", "The program's schedule: found no header"),
        ("hand_in(BEST + ' ' * 10**6)", "too long for this instance"),
        ("print('@emucbench end')", "no '@emucbench schedule' before it"),
        ("print('@emucbench schedule'); hand_in(ROTA)", "began before the last"),
        ("print('@emucbench schedule'); print(BEST)", "ended inside a schedule"),
    ],
)
def test_a_bad_schedule_counts_as_rejected_beside_a_good_one(program, body, reason):
    result = record(program(f"hand_in(ROTA)\n{body}"))
    assert (result.status, result.ending, result.rejected) == ("feasible", "finished", 1)
    assert reason in result.message


def test_a_failing_program_is_a_crash_that_keeps_its_schedule_and_its_output(program):
    spec = program("hand_in(BEST); hand_in('oops'); print('out'); sys.exit('no licence')")
    outcome = run_one(registry().solver(spec), TINY, limits=Limits(time_s=120))
    result = outcome.record
    assert (result.ending, result.objective, result.rejected) == ("crashed", OPTIMUM, 1)
    assert "exited with status 1" in result.message
    assert {"out", "no licence"} <= set(outcome.log.splitlines())


def test_a_program_that_is_killed_says_so(program):
    with pytest.raises(EmucbenchError, match="was killed: Terminated"):
        solve(program("os.kill(os.getpid(), 15)"), TINY)


def test_a_program_can_decline(program):
    with pytest.raises(Unsupported, match="too small"):
        solve(
            program("print('@emucbench unsupported too small', flush=True); time.sleep(600)"), TINY
        )


def test_a_misspelt_word_is_not_passed_over(program):
    with pytest.raises(EmucbenchError, match="'@emucbench shedule'"):
        solve(program("print('@emucbench shedule')"), TINY)


def test_a_bound_that_is_no_number_is_noted_and_not_guessed(program):
    solved = solve(program("print('@emucbench bound 1,5')"), TINY)
    assert solved.bounds == [] and "'1,5' is not a number" in solved.notes[0]
