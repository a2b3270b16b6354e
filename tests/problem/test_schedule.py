import csv
import io
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emucbench import Action, Instance, Schedule, check_file
from emucbench.problem import ScheduleError
from tests.support.own_files import SAVED_AS, written
from tests.support.small import relabelled

INSTANCE = Instance(relabelled("007", "Cáceres Sur", "NA", "A2", "U1", "U2"))
ACTIONS = [[4, 3, 2, 2], [4, 1, 0, 0]]
PLACES = [[0, 2, 2, 2], [1, 1, 1, 1]]
SCHEDULE = Schedule(INSTANCE, ACTIONS, PLACES)
TEXT = """uav,slot,action,place
U1,0,START,007
U1,1,MOV,NA
U1,2,COV,NA
U1,3,COV,NA
U2,0,START,Cáceres Sur
U2,1,REC,Cáceres Sur
U2,2,STAY,Cáceres Sur
U2,3,STAY,Cáceres Sur
"""


def test_arrays_rows_and_text_agree():
    assert SCHEDULE.to_csv() == TEXT
    assert Schedule.from_rows(INSTANCE, reversed(list(SCHEDULE.rows()))) == SCHEDULE
    coded = [(uav, np.int64(t), Action[name], at) for uav, t, name, at in SCHEDULE.rows()]
    assert Schedule.from_rows(INSTANCE, coded) == SCHEDULE


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_file_saved_another_way_reads_the_same(tmp_path, way):
    assert Schedule.load(INSTANCE, written(tmp_path, SAVED_AS[way](TEXT))) == SCHEDULE


def test_other_columns_cases_and_spellings_read_the_same(tmp_path):
    rows = [
        f"{place.replace('á', 'a' + chr(0x301))};x;{action.title()};{slot},0;{uav}"
        for uav, slot, action, place in SCHEDULE.rows()
    ]
    text = "\n".join(["Place;Note;ACTION;Slot;UAV", *rows])
    assert Schedule.load(INSTANCE, written(tmp_path, text)) == SCHEDULE


LABEL = st.text(
    st.sampled_from("=+-@'\",;\t\r\n |0a\xe1\u0301\xa0\ufeff\x1a"), min_size=1, max_size=4
)


@given(st.lists(LABEL.filter(str.strip), min_size=6, max_size=6, unique=True))
def test_any_label_reads_back_and_none_is_a_formula(tmp_path_factory, labels):
    instance = Instance(relabelled(*labels))
    schedule = Schedule(instance, ACTIONS, [[0, 2, 3, 3], [1, 1, 1, 1]])
    schedule.save(path := tmp_path_factory.getbasetemp() / "labels.csv")
    assert Schedule.load(instance, path) == schedule
    cells = [cell for row in csv.reader(io.StringIO(schedule.to_csv(), newline="")) for cell in row]
    assert not any(cell.lstrip(" ").startswith(tuple("=+-@\t\r\n")) for cell in cells)


@pytest.mark.parametrize(
    ("old", "new", "message", "at"),
    [
        ("U1,2,COV,NA\n", "", "U1 has no row for slot 2.", ("U1", None, 2)),
        ("U1,3", " U1 ,2", "Row 5 repeats slot 2 of U1, given in row 4.", ("U1", "NA", 2)),
        ("U1,3", "U9,3", "Row 5 has the unknown UAV 'U9'.", ("U9", "NA", 3)),
        ("U1,3", "U1,4", "Row 5 has the slot '4', which is not one of 0 to 3.", ("U1", "NA", None)),
        ("U1,3", "U1,2.5", "Row 5 has the slot '2.5'", ("U1", "NA", None)),
        ("3,COV", "3,FLY", "Row 5 has the unknown action 'FLY'.", ("U1", "NA", 3)),
        ("3,COV,NA", "3,COV,na", "Row 5 has the unknown place 'na'.", ("U1", "na", 3)),
        ("007", "7", "did a spreadsheet drop the zeros of '007'?", ("U1", "7", 0)),
        ("3,COV", "3,START", "slot 0, and no other, is START", ("U1", None, 3)),
    ],
)
def test_a_wrong_row_breaks_the_rule_shape(tmp_path, old, new, message, at):
    path = written(tmp_path, TEXT.replace(old, new))
    violation = check_file(INSTANCE, path).violations[0]
    assert (violation.rule, violation.uav, violation.place, violation.slot) == ("shape", *at)
    assert message in violation.message
    with pytest.raises(ScheduleError, match=r"file\.csv: "):
        Schedule.load(INSTANCE, path)


def test_endless_wrong_rows_are_not_read_to_their_end():
    with pytest.raises(ScheduleError) as raised:
        Schedule.from_rows(INSTANCE, iter(lambda: ("U1", 0, "START", "007"), None))
    assert raised.value.violations[-1].message == "There are more than these 10,000 faults."


@pytest.mark.parametrize("row", [None, ("U1", 0), ("U1", [0], "START", "007")])
def test_what_is_no_row_is_a_violation(row):
    with pytest.raises(ScheduleError, match="Row 1 is not uav, slot, action, place"):
        Schedule.from_rows(INSTANCE, [row])


@pytest.mark.parametrize(
    ("actions", "places", "message"),
    [
        (ACTIONS[:1], PLACES, r"actions must be integers of shape \(2, 4\)"),
        (ACTIONS, np.array(PLACES, float), "places must be integers"),
        ([[4], [4, 0]], PLACES, "rows of different lengths"),
        ([[4, 256, 0, 0], ACTIONS[1]], PLACES, "U1 has an unknown action in slot 1"),
        (
            ACTIONS,
            [PLACES[0], [1, 1, -1, 2**32 + 1]],
            r"U2 is at an unknown place in slot 2. \(And 1",
        ),
    ],
)
def test_wrong_arrays_are_refused(actions, places, message):
    with pytest.raises(ScheduleError, match=message):
        Schedule(INSTANCE, actions, places)


def test_a_schedule_never_changes():
    actions = np.array(ACTIONS, np.int8)
    schedule = Schedule(INSTANCE, actions, PLACES)
    actions[0, 1] = 0
    for same in (schedule, pickle.loads(pickle.dumps(schedule))):
        assert same == SCHEDULE
        assert not same.actions.flags.writeable
