from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from emucbench import EmucbenchError
from emucbench.report import drawing, figures, write_figures, write_report
from emucbench.report.styles import solver_styles
from tests.analysis import made
from tests.report import stored
from tests.support.commands import invoke

# Machado, Oliveira and Fernandes (2009): another model than the one that picks the colours.
VISIONS = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
]


def texts(path):
    return {text.strip() for text in ElementTree.parse(path).getroot().itertext()}


def test_curves_show_gaps_in_percent_against_seconds():
    slow = made.run("slow", "i", 200, trace=[(1.0, 9600.0), (4.0, 9800.0)])
    results = made.measured(made.run("quick", "i", 100), slow)
    styles = solver_styles(["quick", "slow"])
    with drawing.settings():
        (over_time,) = figures.gap_against_time(results, styles)
        (profile,) = figures.performance_profiles(results, styles)
    line, step = (drawn.figure.axes[0].lines[0] for drawn in (over_time, profile))
    assert line.get_color() == step.get_color() == styles["slow"].colour
    assert line.get_xydata()[1:].tolist() == [[1, 75], [4, 50], [10, 50]]
    assert step.get_xydata().tolist() == [[0, 0], [50, 100], [100, 100]]


def test_a_solver_that_declines_most_instances_does_not_hide_the_rest(tmp_path):
    picky = [made.run("picky", "i0", 50), *(made.declined("picky", f"i{n}") for n in (1, 2))]
    results = made.measured(*made.table(a=[100] * 3, b=[200] * 3), *picky)
    write_report(results, path := tmp_path / "report.html")
    page = path.read_text("utf-8")
    assert "Unranked: it declined 2 instances." in page
    assert "a has the lowest mean gap: 16.67% over 3 instances." in page
    assert "averaged over 3 instances" in page


def test_svg_figures_keep_names_as_text_whatever_the_users_settings(odd, tmp_path):
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        paths = write_figures(stored.load(odd), tmp_path)
    units = ["Mean gap (%)", "Time (s)", "Instances within that gap (%)", "Site energy (kWh)"]
    for path, unit in zip(paths, units, strict=True):
        assert path.parent == tmp_path
        assert {unit, *stored.SOLVERS} <= texts(path)
    assert "Note: The library has no best known result" in (tmp_path / "captions.txt").read_text()


def test_the_command_writes_pdf_figures_and_says_what_goes_with_them(tmp_path):
    runs = [made.run("a", "i", 100), made.run("遺伝", "i", 200, time_limit_s=60.0)]
    folder, paper = made.folder(tmp_path / "results", runs), tmp_path / "paper"
    arguments = ["report", str(folder), "--figures", str(paper), "--figure-format", "pdf"]
    result = invoke(*arguments)
    assert (result.exit_code, result.stdout) == (0, "")
    assert "Limits differ" in result.stderr
    assert result.stderr.count("The PDF font lacks") == 1
    assert "Limits differ" in (folder / "report.html").read_text()
    files = [path.read_bytes() for path in paper.glob("*.pdf")]
    assert len(files) == 3
    for content in files:
        assert content.startswith(b"%PDF")
        assert b"/FontFile2" in content
        assert b"/Type3" not in content
        assert b"/CreationDate" not in content


def test_a_selection_does_not_overwrite_the_folders_own_report(tmp_path, monkeypatch):
    folder = made.folder(tmp_path / "results", [made.declined("a", "i"), made.declined("b", "i")])
    monkeypatch.chdir(tmp_path)
    assert invoke("report", "results", "-s", "b").exit_code == 0
    assert not (folder / "report.html").exists()
    assert [s["name"] for s in stored.page_data(tmp_path / "report.html")["solvers"]] == ["b"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent"], "absent: no such folder"),
        (["results", "--figure-format", "pdf"], "--figure-format needs --figures"),
        (["results", "--out", "file/report.html"], "file/report.html: cannot write it"),
    ],
)
def test_bad_usage_is_one_line_and_exit_2(tmp_path, monkeypatch, arguments, cause):
    made.folder(tmp_path / "results", [])
    (tmp_path / "file").touch()
    monkeypatch.chdir(tmp_path)
    result = invoke("report", *arguments)
    assert result.exit_code == 2
    assert cause in result.stderr.splitlines()[-1]


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(EmucbenchError, match="Unknown figure format 'gif'"):
        write_figures(made.measured(), tmp_path, "gif")


def test_an_installed_solver_keeps_its_style_in_any_company():
    alone, among = solver_styles(["keep-covering"]), solver_styles(["a", "keep-covering", "z"])
    assert alone["keep-covering"] == among["keep-covering"]


def test_many_solvers_differ_in_colour_for_any_eye_and_without_colour():
    styles = list(solver_styles(f"solver-{n:02}" for n in range(30)).values())
    assert len({style.colour for style in styles}) == 30
    assert len({(style.marker, style.dashes) for style in styles}) == 30
    rgb = np.array([matplotlib.colors.to_rgb(style.colour) for style in styles[:10]])
    for vision in VISIONS:
        seen = 255 * (rgb**2.2 @ np.transpose(vision)).clip(0, 1) ** (1 / 2.2)
        assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) > 25
