"""One run."""

from pathlib import Path

from cosim.core.options import Backend, Progress
from cosim.measures.run_results import run_results
from cosim.results.results import Results, tables_of
from cosim.results.runs.corridor import PROGRESSION, RECOVERY
from cosim.results.runs.run import RunSummary
from cosim.results.runs.run_tables import MOVEMENTS
from cosim.results.runs.trains import TRAINS
from cosim.scenario.case import Case
from cosim.simulation.loop import simulate

_SHORT_TABLES = (TRAINS.name, MOVEMENTS.name, PROGRESSION.name, RECOVERY.name)


def run_once(
    case: Case,
    seed: int,
    backend: Backend = Backend.LIBSUMO,
    replay_folder: Path | None = None,
    progress: Progress | None = None,
    in_full: bool = True,
) -> Results[RunSummary]:
    events, seen = simulate(case, seed, backend, replay_folder, progress, in_full)
    return run_results(case, seed, events, seen)


def run_briefly(
    case: Case, seed: int, progress: Progress, backend: Backend = Backend.LIBSUMO
) -> Results[RunSummary]:
    """A run without its long tables, for when there are many."""
    return briefly(run_once(case, seed, backend, progress=progress, in_full=False))


def briefly(results: Results[RunSummary]) -> Results[RunSummary]:
    tables = tables_of(results)
    return Results(
        results.summary, {name: tables[name] for name in _SHORT_TABLES if name in tables}
    )
