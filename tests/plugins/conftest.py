import sys

import pytest


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay out a distribution as pip would, so that it is found through its entry point."""
    site = tmp_path / "site"
    site.mkdir()
    monkeypatch.syspath_prepend(site)
    names = []

    def install(name, source):
        (site / f"{name}.py").write_text(source)
        info = site / f"{name}-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[emucbench]\n{name} = {name}\n")
        monkeypatch.syspath_prepend(site)  # Also drops the import system's folder listings.
        names.append(name)
        return site

    yield install
    for name in names:
        sys.modules.pop(name, None)
