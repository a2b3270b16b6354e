import shutil

import pytest

from emucbench.report import write_report
from tests.report import stored

# Chromium would otherwise call home, which has nothing to do with the page.
QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@pytest.fixture(scope="module")
def browser():
    """Not for the whole session: while Playwright runs, no other test could use asyncio."""
    api = pytest.importorskip("playwright.sync_api")
    if (program := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("there is no chromium on PATH")
    api.expect.set_options(timeout=30_000)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module")
def tab(browser):
    """One tab serves a file's tests, because a new one takes longer than most of them."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.set_default_timeout(60_000)
    faults = []
    page.on("console", lambda message: faults.append(f"console: {message.text}"))
    page.on("pageerror", lambda error: faults.append(f"error: {error}"))
    page.on("dialog", lambda dialog: (faults.append("dialog"), dialog.dismiss()))
    page.on("request", lambda r: r.is_navigation_request() or faults.append(f"request: {r.url}"))
    return page, faults


@pytest.fixture
def visit(tab):
    """Opens a report. The test fails on any console message, script error or request."""
    page, faults = tab
    faults.clear()

    def open_report(path):
        page.goto(path.as_uri())
        if page.locator("#schedule").count():
            page.wait_for_selector('#schedule[aria-busy="false"]')
        return page

    yield open_report
    page.evaluate("0")  # Lets the last events arrive.
    assert faults == []


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """A folder and its report: see `stored.study`."""
    folder = stored.study(tmp_path_factory.mktemp("study"))
    write_report(stored.load(folder), folder / "report.html")
    return folder


@pytest.fixture(scope="session")
def odd(tmp_path_factory):
    """A folder and its report: see `stored.odd`."""
    folder = stored.odd(tmp_path_factory.mktemp("odd"))
    write_report(stored.load(folder), folder / "report.html")
    return folder
