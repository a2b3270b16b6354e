import sys

import numpy as np
import pandas as pd
import pytest
from pvlib.location import Location

from emucbench import EmucbenchError
from emucbench.scenarios import panel_yield_wh

HOURS = pd.date_range("2019-06-13", periods=24, freq="h", tz="UTC")


def clear_sky(latitude):
    middle = HOURS + pd.Timedelta(minutes=30)
    return Location(latitude, 0).get_clearsky(middle, linke_turbidity=3).set_axis(HOURS)


def test_a_clear_day_at_greenwich_is_symmetric_about_noon():
    day = panel_yield_wh(clear_sky(45), 45, 0)
    assert day == pytest.approx(day[::-1], abs=2)
    assert 5500 < day.sum() < 7000


def test_the_time_zone_of_the_index_changes_nothing():
    sky = clear_sky(45)
    assert panel_yield_wh(sky.tz_convert("Asia/Tokyo"), 45, 0) == pytest.approx(
        panel_yield_wh(sky, 45, 0), abs=0.5
    )


def test_a_southern_panel_faces_north():
    sky = clear_sky(-35)
    assert (
        panel_yield_wh(sky, -35, 0).sum() > 2 * panel_yield_wh(sky, -35, 0, azimuth_deg=180).sum()
    )


def test_standard_conditions_give_the_rating_less_losses_and_inverter():
    # This much light warms the cell by 29.4 K.
    weather = pd.DataFrame({"poa_global": 1000.0, "temp_air": -4.4}, index=HOURS[:1])
    assert panel_yield_wh(weather, 0, 0) == pytest.approx([1000 * 0.8592 * 0.96], abs=3)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda sky: sky.tz_localize(None), "time zone"),
        (lambda sky: sky.drop(columns="dni"), "lacks dni"),
        (lambda sky: sky.assign(dhi=np.where(HOURS.hour == 11, np.nan, 50)), "11:00"),
    ],
)
def test_faulty_weather_is_named(spoil, message):
    with pytest.raises(EmucbenchError, match=message):
        panel_yield_wh(spoil(clear_sky(45)), 45, 0)


def test_without_pvlib_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pvlib", None)
    with pytest.raises(EmucbenchError, match=r"\[solar\]"):
        panel_yield_wh(pd.DataFrame(), 0, 0)
