"""Solar series in whole Wh for a 1 kW panel, hour by hour from midnight, local standard time."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd
import pvlib

from emucbench.scenarios import panel_yield_wh
from emucbench.toolkit import Floats

_STATIONS = {
    "Greensboro": ("723170TYA.CSV", "TMY3"),
    "Sand Point": ("703165TY.csv", "TMY3"),
    "Miami": ("12839.tm2", "TMY2"),
}


@dataclass(frozen=True)
class ClearSky:
    """A cloudless 15 June in Central European Time."""

    latitude: float
    longitude: float
    altitude_m: float

    def series(self, slots: int) -> Floats:
        hours = pd.date_range("2019-06-15", periods=slots, freq="h", tz="Etc/GMT-1")
        spot = pvlib.location.Location(self.latitude, self.longitude, altitude=self.altitude_m)
        sky = spot.get_clearsky(hours + pd.Timedelta(minutes=30)).set_axis(hours)
        return np.rint(panel_yield_wh(sky, self.latitude, self.longitude, self.altitude_m))

    @property
    def provenance(self) -> str:
        return (
            f"modelled: pvlib's clear sky of 15 June at latitude {self.latitude}, longitude "
            f"{self.longitude}, through its PVWatts model"
        )


@dataclass(frozen=True)
class Weather:
    """Consecutive days of one of the typical meteorological years that pvlib ships."""

    station: str
    month: int
    day: int

    def series(self, slots: int) -> Floats:
        first = 24 * (self._date.day_of_year - 1)
        return _year_wh(self.station)[first : first + slots]

    @property
    def provenance(self) -> str:
        return (
            f"measured: the weather of {self.station} from {self.day} {self._date.month_name()} "
            f"(NREL {_STATIONS[self.station][1]}, whose irradiance is partly modelled), through "
            "pvlib's PVWatts model"
        )

    @property
    def _date(self) -> pd.Timestamp:
        return pd.Timestamp(1990, self.month, self.day)


@cache
def _year_wh(station: str) -> Floats:
    name, form = _STATIONS[station]
    path = str(files("pvlib") / "data" / name)
    if form == "TMY3":
        weather, about = pvlib.iotools.read_tmy3(path, coerce_year=1990)
        weather.index -= pd.Timedelta(hours=1)  # TMY3 stamps the end of the hour.
    else:
        raw, about = pvlib.iotools.read_tmy2(path)
        tenths = {"temp_air": raw["DryBulb"] / 10, "wind_speed": raw["Wspd"] / 10}
        weather = raw.rename(columns=str.lower).assign(**tenths)
    where = about["latitude"], about["longitude"], about["altitude"]
    return np.rint(panel_yield_wh(weather, *where))
