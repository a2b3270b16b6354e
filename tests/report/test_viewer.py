"""The schedule viewer, in a browser."""

from xml.etree import ElementTree

import numpy as np
import pytest

from emucbench import Action, Schedule
from emucbench.problem import levels
from emucbench.report import write_report
from tests.report import stored
from tests.support.cases import CASES, case
from tests.support.generated import awkward

expect = pytest.importorskip("playwright.sync_api").expect


def saved(page, selector, folder):
    with page.expect_download() as event:
        page.locator(selector).press("Enter")
    event.value.save_as(path := folder / event.value.suggested_filename)
    return path


def test_a_large_schedule_shows_the_checkers_levels_and_saves_whole(visit, study, tmp_path):
    region = case("region")
    schedule = Schedule.load(region, CASES / "region.csv")
    replayed, labels = levels(region, schedule), region.arrays.places
    page = visit(study / "report.html")
    expect(page.locator("#timeline .uav")).to_have_count(30)

    page.select_option("#page", label="541–552 of 552")
    expect(page.locator("#timeline .uav")).to_have_count(12)
    page.locator("#timeline .uav > text").last.click()
    expect(page.locator("#uav")).to_have_value("551")
    page.locator("#slot").press("End")
    page.locator("#slot").press("ArrowLeft")
    expect(page.locator("#slot-now")).to_have_text("23 of 24")
    flying = np.count_nonzero(schedule.actions[:, 23] == Action.MOV)
    summary = page.locator("#slot-summary")
    expect(summary).to_contain_text(f"UAVs: {flying} flying")
    place, left_wh = labels[schedule.places[551, 23]], replayed.uav_wh[551, 23]
    expect(summary).to_contain_text(f" {place}, {left_wh:,.0f} Wh left.")
    titles = page.locator("#map .site title").all_text_contents()
    assert [title.partition(" of ")[0] for title in titles] == [
        f"{site}: {wh:,.0f}" for site, wh in zip(labels, replayed.site_wh[:, 23], strict=False)
    ]
    assert Schedule.load(region, saved(page, "#save-csv", tmp_path)) == schedule

    page.select_option("#uav", label="None")
    page.select_option("#place", label="S20")
    visitors = (schedule.places == labels.index("S20")).any(axis=1).sum()
    expect(page.locator("#timeline .uav")).to_have_count(int(visitors))
    expect(page.locator("#site-batteries .chosen")).to_have_count(1)
    assert page.locator("#map .site").count() < 10


def test_runs_on_one_network_can_be_compared_in_the_same_slot(visit, study):
    page = visit(study / "report.html")
    page.select_option("#instance", label="town[alpha=1]")
    expect(page.locator("#timeline .uav")).to_have_count(25)
    page.locator("#slot").fill("12")
    expect(page.locator("#map .covered")).to_have_count(8)
    for text in ("East (m)", "North (m)", "UAV battery (Wh)", "Solar yield (kWh per slot)"):
        expect(page.locator("#viewer")).to_contain_text(text)

    page.select_option("#run", index=2)
    expect(page.locator("#run-facts")).to_contain_text("idle")
    expect(page.locator("#slot-now")).to_have_text("12 of 24")
    expect(page.locator("#map .uncovered")).to_have_count(8)
    expect(page.locator("#timeline [data-action=COV]")).to_have_count(0)
    expect(page.locator("#progress .chosen")).to_have_count(1)

    page.locator("#play").press("Enter")
    expect(page.locator("#slot-now")).not_to_have_text("12 of 24")
    page.select_option("#run", index=4)
    expect(page.locator("#no-schedule")).to_have_text("This run found no feasible schedule.")
    expect(page.locator("#run-message")).to_have_text("ZeroDivisionError")
    expect(page.locator("#viewer")).to_be_hidden()
    expect(page.locator("#play")).to_have_text("Play")


def test_names_that_look_like_markup_stay_text(visit, odd, tmp_path):
    page = visit(odd / "report.html")
    assert page.locator("script").count() == 2
    assert page.locator("img, b, i").count() == 0
    for where in (".leaderboard", ".tests", "#gap-against-time", "#alpha", "#failures", "#runs"):
        text = page.locator(where).text_content()
        assert [name for name in stored.SOLVERS if name not in text] == []
    expect(page.locator("#instances")).to_contain_text(stored.INSTANCE)
    expect(page.locator("#failures")).to_contain_text("</pre></script><script>alert(3)</script>")
    expect(page.locator("#map")).to_contain_text("Schematic")

    drawing = ElementTree.parse(saved(page, "[data-save=map]", tmp_path)).getroot()
    assert stored.PLACE in drawing.itertext()
    results = stored.load(odd)
    instance = results.stores[0].instance(results.records[0])
    file = saved(page, "#save-csv", tmp_path)
    assert Schedule.load(instance, file) == stored.rota(instance)
    assert ',"=' not in file.read_text()


def test_awkward_instances_draw_without_a_fault(visit, tmp_path):
    instances = [awkward(seed, sites=2, areas=2, uavs=2, slots=1 + seed % 3) for seed in range(5)]
    for instance in instances:
        stored.save(tmp_path, instance, "rota", stored.rota(instance))
    write_report(stored.load(tmp_path), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    for instance in instances:
        page.select_option("#instance", label=instance.name)
        page.wait_for_selector('#schedule[aria-busy="false"]')
        expect(page.locator("#map .pick")).to_have_count(instance.arrays.n_places)
        page.select_option("#place", index=1)
        assert "NaN" not in page.locator("#schedule").inner_html()
