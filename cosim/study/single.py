"""One run."""

from pathlib import Path

from cosim.measures.run_results import run_results
from cosim.options import Backend, Progress
from cosim.results.results import Results, tables_of
from cosim.scenario.loading import Case
from cosim.simulation import simulate
from cosim.study.example import choose_example, record_example


def run_once(
    case: Case,
    seed: int,
    backend: Backend = Backend.LIBSUMO,
    replay_folder: Path | None = None,
    progress: Progress | None = None,
) -> Results:
    return run_results(case, seed, *simulate(case, seed, backend, replay_folder, progress))


def run_briefly(case: Case, seed: int, progress: Progress, backend: Backend = Backend.LIBSUMO) -> Results:
    """A run without its long tables, for when there are many."""
    results = run_once(case, seed, backend, progress=progress)
    return Results(
        results.summary, {name: tables_of(results)[name] for name in ("trains", "movements")}
    )


def add_example(results: Results, case: Case, seed: int, backend: Backend) -> None:
    if example := choose_example(results.table("trains"), case.site.simulation.end_ms):
        results.summary["example"] = example
        tables_of(results)["trajectories"] = record_example(case, seed, example, backend)[
            "trajectories"
        ]
