"""The report's figures as files for a paper."""

from pathlib import Path

from emucbench.analysis import Results
from emucbench.analysis.wording import one_line
from emucbench.errors import unknown
from emucbench.problem.files import StrPath, replacing, write_text
from emucbench.report import drawing, figures
from emucbench.report.styles import solver_styles

FORMATS = ("svg", "pdf")

_FIGURES = (
    figures.leaderboard,
    figures.gap_against_time,
    figures.performance_profiles,
    figures.trade_offs,
)


def write_figures(results: Results, folder: StrPath, format: str = "svg") -> list[Path]:
    """Write each figure that these runs allow, and return the paths.

    `captions.txt` goes beside them, with the notes that must accompany any figure of these runs.
    """
    if format not in FORMATS:
        raise unknown("figure format", format, FORMATS)
    styles = solver_styles(results.leaderboard["solver"])
    paths, captions = [], []
    with drawing.settings():
        for drawn in (each for draw in _FIGURES for each in draw(results, styles)):
            paths.append(path := Path(folder) / f"{drawn.name}.{format}")
            with replacing(path) as scratch:
                scratch.write_bytes(drawing.rendered(drawn.figure, format))
            captions.append(f"{drawn.name}: {drawn.title}. {drawn.caption}\n")
    if paths:
        notes = [f"Note: {one_line(note)}\n" for note in results.notes]
        write_text(Path(folder) / "captions.txt", "\n".join(captions + notes))
    return paths
