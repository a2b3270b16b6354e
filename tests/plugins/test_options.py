import pytest
from hypothesis import given
from hypothesis import strategies as st

from emucbench import EmucbenchError, Option, Run, Solver
from emucbench.plugins.options import join_spec, split_spec

OPTIONS = [
    Option("size", 20, minimum=2, maximum=100),
    Option("rate", 0.5),
    Option("warm", True),
    Option("mode", "fast", choices=["fast", "slow"]),
]
SOLVER = Solver(name="mine", version="1", solve=lambda instance, run: None, options=OPTIONS)


def test_options_keep_their_defaults_unless_given():
    assert SOLVER.settings({"size": "40"}) == {
        "size": 40,
        "rate": 0.5,
        "warm": True,
        "mode": "fast",
    }


@pytest.mark.parametrize(
    ("name", "given", "value"),
    [
        ("size", "2", 2),
        ("size", 100.0, 100),
        ("rate", "1", 1.0),
        ("rate", "1e-3", 0.001),
        ("warm", "False", False),
        ("warm", "yes", True),
        ("warm", False, False),
        ("mode", "slow", "slow"),
    ],
)
def test_an_option_takes_the_type_of_its_default(name, given, value):
    parsed = SOLVER.settings({name: given})[name]
    assert parsed == value and type(parsed) is type(value)


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("size", "2.5", "size must be a whole number, not '2.5'"),
        ("size", "1", "at least 2"),
        ("size", "101", "at most 100"),
        ("size", True, "a whole number"),
        ("rate", "nan", "a finite number"),
        ("warm", "maybe", "true or false"),
        ("mode", "quick", "one of fast, slow"),
        ("sise", "3", "Unknown mine option 'sise'. Did you mean 'size'"),
    ],
)
def test_a_bad_setting_is_refused_with_the_rule(name, given, message):
    with pytest.raises(EmucbenchError, match=message):
        SOLVER.settings({name: given})


def test_a_required_option_must_be_given():
    solver = Solver("mine", "1", SOLVER.solve, [Option("path", "", required=True)])
    with pytest.raises(EmucbenchError, match=r"mine\[path=\.\.\.\]"):
        solver.settings()


@pytest.mark.parametrize(
    ("spec", "settings"),
    [
        ("mine", {}),
        ("mine[]", {}),
        (" mine[ a = 1 , b=x y ] ", {"a": "1", "b": "x y"}),
        ("mine[a=\"1,2\",b='[3]']", {"a": "1,2", "b": "[3]"}),
        ("mine[a=run --x=1]", {"a": "run --x=1"}),
    ],
)
def test_settings_are_read_from_brackets(spec, settings):
    assert split_spec(spec) == ("mine", settings)


@pytest.mark.parametrize(
    ("spec", "message"),
    [("mine[a=1", "closing bracket"), ("mine[a]", "Cannot read"), ("mine[a=1,a=2]", "a twice")],
)
def test_bad_brackets_are_explained(spec, message):
    with pytest.raises(EmucbenchError, match=message):
        split_spec(spec)


@given(st.dictionaries(st.sampled_from("abc"), st.text('x ,=[]"', max_size=6)))
def test_a_label_reads_back_as_the_settings_that_made_it(settings):
    assert split_spec(join_spec("mine", settings)) == ("mine", settings)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"name": "my solver"}, "letters, digits"),
        ({"version": 1}, "text version"),
        ({"solve": None}, "solve function"),
        ({"options": {"size": 20}}, "list of Option"),
        ({"options": OPTIONS * 2}, "an option twice"),
    ],
)
def test_a_badly_declared_solver_fails_at_once(fields, message):
    with pytest.raises(EmucbenchError, match=message):
        Solver(**{"name": "mine", "version": "1", "solve": SOLVER.solve} | fields)


def test_time_left_counts_down_to_zero():
    assert 0 < Run(time_limit_s=1000).time_left <= 1000
    assert Run(time_limit_s=0).time_left == 0
