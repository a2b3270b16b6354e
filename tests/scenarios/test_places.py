import math

import pytest

from emucbench import EmucbenchError
from emucbench.scenarios import (
    DataWarning,
    Parameters,
    Place,
    assemble,
    read_places,
    unservable_areas,
)
from tests.support.own_files import PLACES, SAVED_AS, written

pytestmark = pytest.mark.filterwarnings("error::emucbench.scenarios.DataWarning")


@pytest.fixture
def read(tmp_path):
    return lambda content: read_places(written(tmp_path, content))


def test_labels_and_equipment_stay_as_typed(read):
    assert [(place.name, place.kind, place.panels, place.batteries) for place in read(PLACES)] == [
        ("007", "site", 10, 21),
        ("Cáceres Sur", "site", 8, 15),
        ("NA", "area", 0, 0),
        ("1e3", "area", 0, 0),
    ]


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_file_saved_another_way_reads_the_same(read, way):
    assert read(SAVED_AS[way](PLACES)) == read(PLACES)


def test_columns_in_any_order_case_and_company(read):
    text = (
        "Y (m);Batteries;Note;KIND;Panels; Name ;X_M\n1.200,5;2,0;x;Site;3;S;-7\n2.000;;;AREA;;A;0"
    )
    assert read(text) == [Place("S", "site", -7, 1200.5, 3, 2), Place("A", "area", 0, 2000)]


@pytest.mark.parametrize(
    ("site", "area", "east_m", "north_m"),
    [
        # A degree on WGS 84: 111,319.5 m east and 110,574.3 m north at the equator, and
        # 55,800.0 m east and 111,412.3 m north at 60 degrees.
        ("0,0", "0.01,0", 0, 1105.743),
        ("0,179.995", "0,-179.995", 1113.195, 0),
        ("60,10", "60,10.01", 558.0, 0),
        ("-60,-70", "-60.01,-70", 0, -1114.123),
    ],
)
def test_degrees_become_metres_anywhere(read, site, area, east_m, north_m):
    s, a = read(f"name,kind,lat,lon,panels,batteries\nS,site,{site},1,1\nA,area,{area}")
    assert (a.x_m - s.x_m, a.y_m - s.y_m) == pytest.approx((east_m, north_m), abs=0.05)


def test_a_far_place_is_queried_and_does_not_bend_the_rest(read):
    with pytest.warns(DataWarning, match="row 6: .* Are lat and lon swapped"):
        places = read(PLACES + "Far,area,12.68,41.81,,\n")

    def apart_m(places):
        return math.dist(*((place.x_m, place.y_m) for place in places[:2]))

    assert apart_m(places) == pytest.approx(apart_m(read(PLACES)), abs=0.01)


def test_positions_in_doubt_are_queried(read):
    with pytest.warns(DataWarning, match="Are x_m and y_m in metres"):
        read(PLACES.replace("lat,lon", "x_m,y_m"))
    both = "name,kind,panels,batteries,lat,lon,x_m,y_m\nS,site,1,1,{0},0,0\nA,area,,,{0},50,0"
    with pytest.warns(DataWarning, match="using lat and lon"):
        assert read(both.format("1,1"))[1].x_m == 0
    assert read(both.format(","))[1].x_m == 50


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("NA,area,41.8,12.6,,", "duplicate name 'NA': row 4 has it too"),
        ("Ca\u0301ceres  Sur,area,41.8,12.6,,", "duplicate name .* row 3"),
        (",area,41.8,12.6,,", "name is empty"),
        ("*,area,41.8,12.6,,", "free start"),
        ("\x1b[31mB,area,41.8,12.6,,", "control codes"),
        ("B,tower,41.8,12.6,,", "kind is 'tower'; it must be site or area"),
        ("B,area,91,12.6,,", "lat is 91; it must lie between -90 and 90"),
        ("B,area,41.8,-180.5,,", "lon is -180.5"),
        ("B,area,nan,12.6,,", "lat is 'nan', which is not a number"),
        ("B,area,41.8", "lon is empty"),
        ("B,area,41.8,12.6,12,", "an area has no panels, but this one has 12"),
        ("B,site,41,81,12,68,3,3", "more cells than the header"),
        ("B,site,41.8,12.6,,3", "panels is empty"),
        ("B,site,41.8,12.6,3,2.5", "batteries is 2.5; it must be a whole number"),
        ("B,site,41.8,12.6,-3,2", "panels is -3"),
        ('B,area,41.8,12.6,,"\nC,area,41.8,12.6,,', "a quote opens and never closes"),
    ],
)
def test_a_wrong_row_is_named_with_its_cause(read, row, message):
    with pytest.raises(EmucbenchError, match=f"file.csv, row 6: .*{message}"):
        read(PLACES + row)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLACES.replace("panels", "modules"), "Row 1 lacks panels"),
        (PLACES.replace("batteries", "batteries,Latitude"), "has the column lat twice"),
        (PLACES.partition("\n")[0], "no rows below this header"),
        (PLACES.replace("area", "site"), "every row has the kind site"),
    ],
)
def test_a_wrong_table_is_refused(read, text, message):
    with pytest.raises(EmucbenchError, match=message):
        read(text)


def test_areas_past_a_round_trip_are_unservable():
    chain = [Place(f"A{step}", "area", 875 * step, 0) for step in (1, 2, 3, 9)]
    places = [Place("S", "site", 0, 0, 1, 1), *chain]
    assert unservable_areas(assemble("line", places, [0], 1)) == {
        "A3": "the round trip takes 1250 Wh and a UAV can spend 900 Wh",
        "A9": "no chain of links joins it to a site",
    }
    assert "A2" in unservable_areas(assemble("line", places, [0], 1, Parameters(cover_wh=201)))
