import pytest

from emucbench import EmucbenchError, Schedule, check
from emucbench.records import Book
from emucbench.toolkit import grounded


def test_a_better_schedule_replaces_the_record_and_its_file(desk):
    desk.enter(desk.run(desk.poor, "keep-covering"))
    changes = desk.enter(desk.run(desk.good))
    record = desk.record()
    assert changes.entered[0].startswith("town: objective 3,375,487.00 by gaup-ls (was 3,")
    assert (record.objective, record.found_by, record.closed) == (desk.best, "gaup-ls", False)
    assert Schedule.load(desk.instance, record.schedule) == desk.good
    assert list(desk.book.folder.glob("*.csv")) == [record.schedule]


def test_a_worse_or_equal_run_changes_nothing(desk):
    desk.enter(desk.run(desk.good, "emuc", bound=desk.best + 100))
    before = desk.record()
    changes = desk.enter(desk.run(desk.good), desk.run(desk.poor, "emuc", bound=desk.best + 200))
    assert (changes.entered, changes.faults, desk.record()) == ((), (), before)


def test_a_standing_record_can_be_rid_of_pointless_flights(desk):
    desk.enter(desk.run(desk.good))
    assert desk.enter(on_ground=True).entered == ("town: pointless flights removed.",)
    record = desk.record()
    assert Schedule.load(desk.instance, record.schedule) == grounded(desk.instance, desk.good)
    assert (record.objective, record.found_by) == (desk.best, "gaup-ls")
    assert list(desk.book.folder.glob("*.csv")) == [record.schedule]
    assert desk.enter(on_ground=True).entered == ()


def test_a_dry_run_reports_and_writes_nothing(desk):
    assert desk.enter(desk.run(desk.good), dry_run=True).entered
    assert [path.name for path in desk.book.folder.iterdir()] == ["records.json"]
    assert desk.record() is None


def test_a_schedule_counts_at_other_weights_but_its_bound_does_not(desk):
    heavy, other = desk.instance.replace(alpha=10, gamma=1e6), desk.instance.replace(cover_wh=199)
    desk.enter(desk.run(desk.good, "emuc", bound=desk.best + 9), instances=[heavy, other])
    assert desk.record(heavy).objective == check(heavy, desk.good).scores.objective
    assert (desk.record(heavy).bound, desk.record(other), desk.record()) == (None, None, None)


def test_a_run_that_overstates_its_score_is_left_out_with_its_bound(desk):
    liar = desk.run(desk.poor, "emuc", objective=desk.best + 1, bound=desk.best + 2)
    changes = desk.enter(liar, desk.run(desk.good))
    assert "emuc on town is left out: its schedule scores" in changes.faults[0]
    assert (desk.record().objective, desk.record().bound) == (desk.best, None)


@pytest.mark.parametrize(
    "spoil", [lambda text: text.replace("REC", "STAY"), lambda text: text[:99]]
)
def test_a_spoilt_schedule_is_left_out(desk, spoil):
    store = desk.run(desk.good)
    (path,) = store.folder.glob("schedules/*.csv")
    path.write_text(spoil(path.read_text()))
    assert desk.enter(store).faults
    assert desk.record() is None


@pytest.mark.parametrize(("slack", "closed"), [(500, False), (1, True), (-1e-4, True)])
def test_the_tightest_bound_is_kept_and_may_close_the_instance(desk, slack, closed):
    bounds = (desk.best + 900, desk.best + slack, desk.best + 700)
    desk.enter(desk.run(desk.good), *(desk.run(desk.poor, "emuc", bound=b) for b in bounds))
    record = desk.record()
    assert (record.bound, record.closed) == (desk.best + max(slack, 0), closed)
    assert (record.found_by, record.bound_by) == ("gaup-ls", "emuc")


def test_a_heuristics_bound_is_not_taken(desk):
    desk.enter(desk.run(desk.good, "gaup-ls", bound=desk.best))
    assert (desk.record().objective, desk.record().bound) == (desk.best, None)


def test_earlier_code_of_the_same_version_gives_its_schedule_but_not_its_bound(desk):
    changes = desk.enter(desk.run(desk.good, "emuc", bound=desk.best, solver_digest="earlier"))
    assert (desk.record().objective, desk.record().bound) == (desk.best, None)
    assert (changes.outdated, changes.faults) == (("emuc",), ())


def test_a_refuted_bound_discredits_its_code_everywhere_and_for_good(desk):
    heavy = desk.instance.replace(name="heavy", alpha=10)
    loose = desk.run(desk.poor, "emuc", heavy, bound=heavy.ceiling)
    false = desk.run(desk.poor, "emuc", bound=desk.best - 1)
    desk.enter(loose, false, instances=[desk.instance, heavy])
    assert (desk.record().bound, desk.record(heavy).bound) == (desk.best - 1, heavy.ceiling)

    changes = desk.enter(desk.run(desk.good))
    assert "beats the bound" in changes.faults[0]
    assert all("bound withdrawn" in line for line in changes.entered)
    desk.enter(loose, instances=[heavy])
    assert (desk.record().bound, desk.record(heavy).bound) == (None, None)


def test_a_bound_that_the_harness_refuted_discredits_its_code_even_when_superseded(desk):
    desk.enter(desk.run(desk.good, "emuc", bound=desk.best + 5))
    store = desk.run(desk.poor, "emuc", refuted_bound=0.0)
    store.make_current("emuc", "later")
    assert desk.enter(store).faults
    assert desk.record().bound is None


def test_a_writer_with_a_stale_view_does_not_worsen_the_record(desk):
    stale = Book(desk.book.folder)
    desk.enter(desk.run(desk.good))
    desk.book = stale
    desk.enter(desk.run(desk.poor))
    assert desk.record().objective == desk.best


def test_a_tampered_record_stops_the_entry(desk):
    desk.enter(desk.run(desk.good))
    desk.poor.save(desk.record().schedule)
    with pytest.raises(EmucbenchError, match="best known result is damaged"):
        desk.enter(desk.run(desk.poor))


@pytest.mark.parametrize(
    ("old", "new"),
    [("}", ""), ('"format_version": 1', '"format_version": 2'), ('"town.', '"../town.')],
)
def test_a_damaged_book_is_named(desk, old, new):
    desk.enter(desk.run(desk.good))
    path = desk.book.folder / "records.json"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(EmucbenchError, match=r"records\.json"):
        Book(desk.book.folder)
