import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import emucbench
from tests.report.conftest import browser  # noqa: F401

BUILD = Path(__file__).parents[2] / "docs" / "tools" / "build_site.py"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("docs")
    done = subprocess.run([sys.executable, BUILD, out], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return out / "site"


@pytest.mark.slow
def test_the_api_page_has_every_public_name(site):
    page = (site / "docs" / "api.html").read_text()
    packages = [p.name for p in pkgutil.iter_modules(emucbench.__path__, "emucbench.") if p.ispkg]
    public = {
        f"{package}.{name}"
        for package in packages
        for name in getattr(import_module(package), "__all__", ())
    }
    assert "emucbench.toolkit.Annealer" in public
    assert public - set(re.findall(r' id="([\w.]+)"', page)) == set()
    table = page.partition("<table>")[2].partition("</table>")[0]
    assert set(re.findall(r'href="#[\w.]+\.(\w+)"', table)) == set(emucbench.__all__)


@pytest.mark.slow
def test_from_disk_it_searches_and_shows_the_report_without_the_network(site, browser):  # noqa: F811
    page, requests = browser.new_page(), []
    page.set_default_timeout(60_000)
    page.on("request", lambda request: requests.append(request.url))
    page.goto((site / "index.html").as_uri())
    page.locator(".md-search__button").click()
    page.get_by_role("combobox").fill("negotiation by prices")
    page.locator('a[href*="toolkit.html"][href*="#winning-cover"]').first.wait_for()
    page.keyboard.press("Escape")
    page.get_by_role("link", name="The reference report").first.click()
    page.wait_for_selector('#schedule[aria-busy="false"]')
    assert [url for url in requests if not url.startswith(("file:", "blob:", "data:"))] == []
