"""Adding the worst train's run, in detail, to the results of many runs."""

from collections.abc import Iterator, Sequence
from functools import partial

from cosim.core.errors import InputError
from cosim.core.options import Backend, Progress
from cosim.core.words import listed
from cosim.results.results import Results, rows_of, tables_of
from cosim.results.runs.example import EXAMPLE_PREFIX, PLAN, Example
from cosim.results.runs.trains import TRAINS, SimulatedTrain
from cosim.results.summaries import StudySummary
from cosim.results.table import Table
from cosim.scenario.case import Case
from cosim.simulation.example import (
    QUEUES_AFTER_MS,
    choose_example,
    plan_rows,
    record_example,
    record_with_trains,
)
from cosim.street.view.drawing import Drawing
from cosim.study.cells import Cell
from cosim.study.risk.repeating import case_with_sampled_train, split_name
from cosim.study.risk.totals import Sampled
from cosim.workers.jobs import Runner, run_all


def _trains(cell: Cell) -> Iterator[tuple[int, SimulatedTrain]]:
    """Every train of a cell, with its seed: the runs' own, the sampled ones, and those of other
    hours of the day."""
    for seed, run in cell.replications.items():
        yield from ((seed, train) for train in rows_of(run, TRAINS))
    for seed, rows in cell.sampled().items():
        yield from ((seed, row) for row in rows if row["branched"])
    for seed, rows in Sampled(cell).other_hours().items():
        yield from ((seed, row) for row in rows)


def _margin_s(found: tuple[int, SimulatedTrain]) -> float:
    return found[1]["clearance_margin_s"]


def worst_cell(cells: Sequence[Cell]) -> Cell:
    return min(
        (cell for cell in cells if cell.runs),
        key=lambda cell: min(map(_margin_s, _trains(cell)), default=float("inf")),
    )


def add_worst_train(
    results: Results[StudySummary],
    cells: Sequence[Cell],
    runner: Runner,
    progress: Progress,
    backend: Backend = Backend.LIBSUMO,
) -> None:
    """Find the train with the least margin in any cell, and record it again in all of them.

    `cells` has one cell for each strategy.
    """
    worst = worst_cell(cells)
    if (found := min(_trains(worst), key=_margin_s, default=None)) is None:
        return
    seed, train = found
    shown = [(c, case) for c in cells if (case := _case_for(c, seed, train))]
    chosen = choose_example([train], min(case.site.simulation.end_ms for _, case in shown))
    assert chosen
    if worst.every_ms:
        chosen |= {"sampled": train["train"], "train": split_name(train["train"])[1]}
    if lacking := [c.case.strategy for c in cells if c not in dict(shown) and not c.failures]:
        results.summary["warnings"].append(
            f"The worst train is not one of {listed(lacking)}, so is not replayed there"
        )
    example: Example = {"strategy": worst.case.strategy, "seed": seed, **chosen}
    if worst.values:
        example["values"] = worst.values
    results.summary["example"] = example
    record = record_example if worst.every_ms is None else record_with_trains
    jobs = [partial(record, case, seed, example, backend, QUEUES_AFTER_MS) for _, case in shown]
    recorded = run_all(runner, jobs, progress)
    for (cell, _), tables in zip(shown, recorded, strict=True):
        trains = tables.get(TRAINS.name) or tables_of(cell.runs[seed])[TRAINS.name]
        tables[TRAINS.name] = Table.stacked([({"seed": seed}, trains)])
    for name in recorded[0]:
        tables_of(results)[EXAMPLE_PREFIX + name] = Table.stacked(
            ({"strategy": cell.case.strategy}, tables[name])
            for (cell, _), tables in zip(shown, recorded, strict=True)
        )


def _case_for(cell: Cell, seed: int, train: SimulatedTrain) -> Case | None:
    """The case that repeats a train under a cell's strategy; None if that seed failed, or the
    strategy has no such train."""
    if seed in cell.failures:
        return None
    if cell.every_ms is None:
        return cell.case.as_studied(seed)
    try:
        return case_with_sampled_train(cell.case, seed, train["train"])
    except InputError:
        return None


def add_site_plan(results: Results[StudySummary], case: Case) -> None:
    """The plan of the first crossing alone, for results that have no train to replay."""
    shapes = Drawing(case.site).plan_of(next(iter(case.site.network.crossings)))
    plan = [({"strategy": case.strategy}, PLAN.of(plan_rows(shapes)))]
    tables_of(results)[EXAMPLE_PREFIX + PLAN.name] = Table.stacked(plan)
