"""Retake the manual's picture: python -m tests.report.screenshot REPORT.html PICTURE.png

The report is that of `emucbench report --with-reference --suite standard`.
"""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.report.conftest import QUIET

PANEL_PX, PICTURE_PX = 1220, 1700


def panel(page, top, bottom):
    clip = {"x": 30, "y": top, "width": PANEL_PX, "height": bottom - top}
    return Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip)))


def panels(page, report):
    page.goto(Path(report).resolve().as_uri())
    page.wait_for_selector('#schedule[aria-busy="false"]')
    page.select_option("#instance", label="size-03")
    page.wait_for_selector('#schedule[aria-busy="false"]')
    page.locator("#slot").fill("9")
    page.locator("#slot").blur()
    page.select_option("#uav", index=3)
    page.add_style_tag(content="#ranking h3, #ranking h3 ~ * { display: none }")  # To fit.
    page.evaluate("scrollTo(0, 0)")
    curves, viewer = (page.locator(name).bounding_box() for name in ("#curves", "#viewer"))
    return (
        panel(page, 0, curves["y"] + curves["height"] + 14),
        panel(page, viewer["y"] - 10, viewer["y"] + viewer["height"] + 10),
    )


def main(report, path):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        left, right = panels(browser.new_page(viewport={"width": 1280, "height": 900}), report)
    height = max(left.height, right.height)
    picture = Image.new("RGB", (2 * PANEL_PX + 4, height), "white")
    picture.paste(left, (0, 0))
    picture.paste("#dfe3e9", (PANEL_PX, 0, PANEL_PX + 4, height))
    picture.paste(right, (PANEL_PX + 4, 0))
    picture.thumbnail((PICTURE_PX, height), Image.Resampling.LANCZOS)
    picture.quantize(160, Image.Quantize.FASTOCTREE).save(path, optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
