"""Made-up places and solar files in the layouts that users bring, and ways to save them again."""

import csv
import datetime as dt
import io
import math
import re

import openpyxl

PLACES = """name,kind,lat,lon,panels,batteries
007,site,41.8100,12.6800,10,21
Cáceres Sur,site,41.8150,12.6900,8,15
NA,area,41.8120,12.6820,,
1e3,area,41.8140,12.6870,,
"""


def hours(first="2023-06-01", days=30):
    start = dt.datetime.fromisoformat(first)
    return [start + dt.timedelta(hours=hour) for hour in range(24 * days)]


def wh(hour):
    """What 1 kW yields in the hour that starts then, local time. No two of a day are alike."""
    return (40 * (hour.hour - 5) + hour.day + 0.25) * (6 <= hour.hour < 17)


def pvwatts(times=None, *, older=False, size_kw=4.5):
    mark = ":" * older
    rows = [
        [f"PVWatts{mark} Hourly PV Performance Data"],
        [f"Requested Location{mark}", "Little Marsh, Nowhere"],
        ["Long (deg W):", "3.5"] if older else ["Longitude (DD)", "-3.5"],
        [f"DC System Size (kW){mark}", size_kw],
        [f"DC to AC Size Ratio{mark}", "1.25"],
        *([] if older else [["Monthly Irradiance Loss (%)", ""], ["", "Jan", "0"]]),
        [],
        ["Month", "Day", "Hour", "DC Array Output (W)", "AC System Output (W)"],
        *([t.month, t.day, t.hour, 7, size_kw * wh(t)] for t in times or hours()),
        *([["Totals", " ", " ", "5040", "99999.5"]] if older else []),
    ]
    return _csv(rows, quoting=csv.QUOTE_ALL)


def pvgis(times=None, *, longitude=31.125, size_kw=2.0, columns=("P", "G(i)", "T2m", "WS10m")):
    zone = dt.timedelta(hours=round(longitude / 15))
    lines = [
        "Latitude (decimal degrees):\t30.125",
        f"Longitude (decimal degrees):\t{longitude:.3f}",
        "",
        "Slope: 30 deg. ",
        *([f"Nominal power of the PV system (c-Si) (kWp):\t{size_kw}"] * ("P" in columns)),
        ",".join(["time", *columns]),
    ]
    for t in times or hours():
        sun = wh(t + zone)
        values = {"P": size_kw * sun, "G(i)": sun, "T2m": 21.5, "WS10m": 2.25}
        values |= {"Gb(i)": sun / 2, "Gd(i)": sun / 4, "Gr(i)": sun / 4}
        lines.append(",".join([f"{t:%Y%m%d:%H}11", *(str(values[name]) for name in columns)]))
    return "\r\n".join([*lines, "", "T2m: 2-m air temperature", "", "PVGIS (c) Nobody, 2001-2030"])


STATION = {"latitude": 45.0, "longitude": 30.0, "zone": 2}


def sky(hour):
    """Global, direct and diffuse light in the hour that starts then, even about local noon."""
    height = max(0.0, math.cos((hour.hour + 0.5 - 12) * math.pi / 14))
    return round(850 * height), round(700 * height), round(200 * height)


def pvgis_year(times=None):
    lines = ["Latitude (decimal degrees): 45.000", "Longitude (decimal degrees): 30.000"]
    lines += ["Irradiance Time Offset (h): 0.5", "month,year", "6,2011"]
    lines += ["time(UTC),T2m,G(h),Gb(n),Gd(h),WS10m"]
    for t in times or hours():
        ghi, dni, dhi = sky(t + dt.timedelta(hours=2))
        lines.append(f"{2005 + t.month}{t:%m%d:%H}00,21.5,{ghi},{dni},{dhi},2.5")
    return "\n".join([*lines, "", "G(h): on the horizontal", "PVGIS (c) Nobody, 2001-2030"])


def tmy3(times=None):
    header = ["Date (MM/DD/YYYY)", "Time (HH:MM)", "GHI (W/m^2)", "DNI (W/m^2)", "DHI (W/m^2)"]
    rows = [[123456, "LITTLE MARSH", "XX", "2.0", "45.000", "30.000", 0]]
    rows += [[*header, "Dry-bulb (C)", "Wspd (m/s)"]]
    for t in times or hours():
        rows.append([f"{t:%m/%d}/{1982 + t.month}", f"{t.hour + 1:02}:00", *sky(t), 21.5, 2.5])
    return _csv(rows)


def epw(times=None, *, comment="none", in_utc=False):
    rows = [["LOCATION", "Little Marsh", "-", "XXX", "made up", 123456, 45.0, 30.0, 2.0, 0.0]]
    rows += [[title, 0] for title in ("DESIGN CONDITIONS", "TYPICAL/EXTREME PERIODS")]
    rows += [["GROUND TEMPERATURES", 0], ["HOLIDAYS/DAYLIGHT SAVINGS", "No", 0, 0, 0]]
    rows += [["COMMENTS 1", "none"], ["COMMENTS 2", comment]]
    rows += [["DATA PERIODS", 1, 1, "Data", "Sunday", " 1/ 1", "12/31"]]
    for t in times or hours():
        light = sky(t + dt.timedelta(hours=2 * in_utc))
        row = [1982 + t.month, t.month, t.day, t.hour + 1, 60, "?9?9", 21.5, *[9999] * 6, *light]
        rows.append([*row, *[999] * 5, 2.5, *[99] * 13])
    return _csv(rows)


def plain(times=None, form="%Y-%m-%d %H:%M"):
    return _csv([["time", "solar_wh"], *([f"{t:{form}}", wh(t)] for t in times or hours())])


def _csv(rows, **style):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **style}).writerows(rows)
    return text.getvalue()


def _cells(text):
    return list(csv.reader(io.StringIO(text)))


def _is_number(cell):
    return bool(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", cell))


def _european(text):
    rows = [[c.replace(".", ",") if _is_number(c) else c for c in row] for row in _cells(text)]
    return _csv(rows, delimiter=";", lineterminator="\r\n").encode("cp1252")


def _padded(text):
    rows = _cells(text)
    width = max(map(len, rows)) + 1
    return _csv([row + [""] * (width - len(row)) for row in [*rows, [], []]]).encode("utf-8-sig")


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: _csv(_cells(text), delimiter="\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "semicolons and decimal commas": _european,
    "padded by a spreadsheet": _padded,
    "title and empty rows": lambda text: ("Our data\n\n" + text.replace("\n", "\n \n")).encode(),
    "old Mac line ends": lambda text: "\r".join(text.splitlines()).encode(),
    "stray spaces": lambda text: _csv([[f" {c} " for c in row] for row in _cells(text)]).encode(),
    "all in one column": lambda text: _csv([[line] for line in text.splitlines()]).encode(),
    "xlsx": lambda text: workbook(
        [["Notes"]], [[float(c) if _is_number(c) else c for c in row] for row in _cells(text)]
    ),
}


def written(folder, content, name="file.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
