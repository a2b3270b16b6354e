"""One run of the solver, from the rota to the proof."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from emucbench import Instance, Run
from emucbench.toolkit import keep_covering
from emucbench_arcflow.coarsening import Graphs, choose_graphs
from emucbench_arcflow.progress import Finished, Progress
from emucbench_arcflow.relaxation import start_relaxation
from emucbench_arcflow.search import Search


def solve(instance: Instance, run: Run) -> None:
    """Report ever better schedules and bounds, until they meet or the time is up."""
    progress = Progress(instance, run, keep_covering(instance))
    with suppress(Finished):
        progress.keep_time()
        if graphs := choose_graphs(progress):
            for _ in islice(_rounds(graphs, progress), run.options["rounds"] or None):
                progress.keep_time()
        else:
            run.note(f"Even the coarsest graph needs over {run.memory_mb} MB: this is the rota.")


def _rounds(graphs: Graphs, progress: Progress) -> Iterator[None]:
    relaxed = start_relaxation(graphs.relaxed, progress)
    assert relaxed is not None, "every valid instance has a schedule with no work"
    bounding = Search(relaxed, progress, bounding=True)
    # Rounding can strand a UAV that starts in the air. Then the checker sifts the relaxed flows.
    restricted = start_relaxation(graphs.restricted, progress) if graphs.restricted else None
    if restricted is None:
        bounding.relax(0.4)
        yield from bounding.rounds()
        return
    bounding.relax(0.25)
    scheduling = Search(restricted, progress, bounding=False)
    scheduling.relax(0.35)
    proving = bounding.rounds()
    for turn, _ in enumerate(scheduling.rounds()):
        yield
        if bounding.small:
            next(proving, None)
        elif turn == 0:
            bounding.tighten(0.1)
            bounding.relax(0.25)
    yield from proving
