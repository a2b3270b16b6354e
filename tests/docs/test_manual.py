import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    block = r'^```(python|sh)(?: title="(.+?)")?\n(.*?)^```$'
    return re.findall(block, page.read_text(), re.M | re.S)


def program(page):
    """One program for the page: its Python blocks share their names, and shell blocks a folder.

    A block with a title is a file of that name.
    """
    steps = ["import pathlib, subprocess"]
    for language, title, code in blocks(page):
        if title:
            steps.append(f"pathlib.Path({title!r}).write_text({code!r})")
        elif language == "sh":
            command = ["bash", "-euo", "pipefail", "-c", code]
            steps.append(f"subprocess.run({command!r}, check=True)")
        else:
            steps.append(code)
    return "\n".join(steps)


def example(page):
    marks = () if page.name == "tutorial.md" else pytest.mark.slow
    return pytest.param(page, id=page.name, marks=marks)


@pytest.mark.parametrize("page", [example(page) for page in PAGES if blocks(page)])
def test_the_examples_run(page, tmp_path):
    (script := tmp_path / "page_examples.py").write_text(program(page))
    (folder := tmp_path / "empty").mkdir()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [sys.executable, script],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", file.read_text(), re.M)
            slugs = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in slugs, f"{target}#{anchor}"


@pytest.mark.parametrize(("index", "entry"), [("README.md", "({})"), ("mkdocs.yml", ": {}\n")])
def test_every_page_is_listed(index, entry):
    text, paths = (ROOT / index).read_text(), [page.relative_to(ROOT) for page in PAGES[1:]]
    assert [path for path in paths if entry.format(path) not in text] == []


def test_the_citation_is_valid_and_names_this_version():
    file = ROOT / "CITATION.cff"
    command = ["check_jsonschema", "--builtin-schema", "vendor.citation-file-format", file]
    done = subprocess.run([sys.executable, "-m", *command], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"\nversion: {version}\n" in file.read_text()
