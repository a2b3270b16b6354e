from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from emucbench import Instance
from emucbench.cli import main
from emucbench.scenarios import Parameters, Place, assemble, generate
from emucbench.scenarios.maps import text_map
from tests.support.solving import registry


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def instance(*args):
    return CliRunner().invoke(main, ["instance", *args], catch_exceptions=False)


def test_generate_passes_on_its_flags():
    flags = "--sites 4 --areas 9 --uavs 11 --slots 30 --seed 7 --layout corridor --recharge-wh 400"
    assert instance("generate", *flags.split(), "--out", "g.nc").exit_code == 0
    parameters = Parameters(recharge_wh=400)
    expected = generate(4, 9, 11, slots=30, seed=7, layout="corridor", parameters=parameters)
    assert Instance.load("g.nc").fingerprint == expected.fingerprint


@pytest.mark.parametrize("out", ["copy.nc", "copy.json"])
def test_an_export_loads_back_unchanged(out):
    assert instance("export", "frascati-age[alpha=10]", "--out", out).exit_code == 0
    original = registry().instance("frascati-age[alpha=10]")
    assert Instance.load(out).dataset.identical(original.dataset)


def test_show_gives_sizes_provenance_record_and_map():
    text = instance("show", "frascati-greensboro").stdout
    for part in ("3 sites, 8 areas", "25 UAVs", "reconstruction", "measured  ", "best known"):
        assert part in text
    drawn = "".join(line for line in text.splitlines() if line.startswith("|"))
    assert (drawn.count("@"), drawn.count("o")) == (3, 5)


def test_show_does_not_credit_the_paper_with_a_changed_value():
    assert "cover_wh" in instance("show", "frascati").stdout
    assert "cover_wh" not in instance("show", "frascati[cover_wh=150]").stdout.partition("\n")[2]


def test_show_takes_a_file_without_positions():
    Instance(generate().dataset.drop_vars(["area_x_m", "area_y_m"])).save("bare.nc")
    assert "No map" in instance("show", "bare.nc").stdout
    assert "has no positions" in instance("show", "bare.nc", "--map", "map.png").stderr


def test_the_text_map_has_north_up_and_east_right():
    places = [Place("S", "site", 0, 0), Place("A", "area", 300, 200)]
    lines = text_map(assemble("x", places, [0], 1), columns=4).splitlines()
    assert lines[1:3] == ["|    o |", "| S    |"]


def test_labels_stay_text_on_the_terminal_and_in_the_image():
    assemble("\x1b[2J$\\bad$", [Place("<S> $\\bad$\x07", "site", 0, 0)], [0], 1).save("odd.nc")
    result = instance("show", "odd.nc", "--map", "map.svg")
    assert "?[2J$\\bad$" in result.stdout
    assert ElementTree.parse("map.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["show", "frascatti"], "Did you mean 'frascati'"),
        (["show", "frascati", "--map", "map.txt"], ".png, .svg or .pdf"),
        (["generate", "--sites", "999999999", "--out", "g.nc"], "the limit is"),
        (["generate", "--sun-wh", "nan", "--out", "g.nc"], "sun of a day"),
        (["generate", "--uav-min-wh", "2000", "--out", "g.nc"], "above uav_max_wh"),
        (["export", "frascati"], "--out"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(args, cause, tmp_path):
    result = instance(*args)
    assert result.exit_code == 2 and cause in result.stderr.splitlines()[-1]
    assert not list(tmp_path.iterdir())
