"""Combining the results of many runs into one summary and one set of tables."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from cosim.core.words import counted
from cosim.judging.verdict import Target, judge, observed_in_runs
from cosim.measures.backlog import unserved_movements
from cosim.measures.coverage import evidence_of
from cosim.measures.soundness import NO_TRAIN
from cosim.results.heading import K, RunSettings, heading
from cosim.results.results import rows_of, tables_of
from cosim.results.runs.corridor import PROGRESSION, RECOVERY
from cosim.results.runs.run import BuiltCrossing, RunFigures, RunSummary
from cosim.results.runs.run_tables import MOVEMENTS, VIOLATIONS
from cosim.results.runs.trains import TRAINS
from cosim.results.studies.batch import CellTotals
from cosim.results.studies.many_runs import (
    CELLS,
    RUNS,
    TRAPPED,
    MeasureRow,
    Opening,
    RunOrigin,
    RunRow,
    Totals,
    as_compared,
)
from cosim.results.studies.warnings import with_runs
from cosim.results.table import Labels, Table, Tables, part_as
from cosim.study.cells import Cell
from cosim.study.risk.levels import LevelRates
from cosim.study.risk.totals import Sampled, sampling_warnings
from cosim.study.statistics.corridor import corridor_totals
from cosim.study.statistics.measures import tally_of

USUAL_LEAST_SEEDS = 10


def opening(kind: K, cells: Sequence[Cell]) -> Opening[K]:
    """The keys that open every study's summary."""
    cell = next(cell for cell in cells if cell.runs)
    run = cell.summaries()[0]
    return {
        **heading(kind),
        "scenario": run["scenario"],
        # A stored run may date from before the title was last edited.
        "title": cell.case.name()["title"],
        "units": run["units"],
        "sumo_version": run["sumo_version"],
        "step_s": run["step_s"],
        "warmup_s": run["warmup_s"],
        "duration_s": run["duration_s"],
        "stop_on_tracks_share": run["stop_on_tracks_share"],
    }


def cell_totals(
    cell: Cell,
    baseline: Cell | None = None,
    max_risk: float | None = None,
    rivals: Sequence[Cell] = (),
) -> Totals:
    """A cell's measures, trapping rate and judgement. It is ranked against `rivals`."""
    runs, baseline = cell.summaries(), None if baseline is cell else baseline
    baseline_runs = [] if baseline is None else baseline.summaries()
    tally = tally_of(runs, baseline_runs)
    sampled = Sampled(cell)
    rivals = [rival for rival in rivals if rival is not cell]
    risk = sampled.risk(baseline, rivals)
    every = [run.summary for run in cell.replications.values()]
    stood_at = {
        cell.case.site.network.named(c["crossing"], c["approach"]).name
        for run in every
        for c in run["coverage"]
        if c["design_vehicle_stood"]
    }
    movements = [rows_of(run, MOVEMENTS) for run in cell.finished()]
    unserved = unserved_movements(cell.case.site.simulation, movements)
    evidence = evidence_of(cell.case, cell.every_train(), stood_at, unserved)
    share = tally["measures"][TRAPPED] if risk is None else as_compared(risk)
    target = None if max_risk is None else Target(max_risk, share)
    observed = replace(observed_in_runs(tally, evidence, len(cell.failures)), sampled=risk)
    totals: Totals = {**tally, **evidence, "risk": risk, "judgement": judge(observed, target)}
    if risk is None and tally["trains"] and rivals:
        totals["counted_levels"] = sampled.rates.against([LevelRates(each) for each in rivals])
    if (approaches := list(cell.case.site.network.approaches.values()))[1:] and (
        risk or tally["trains"]
    ):
        totals["directions"] = [
            {
                "crossing": each.crossing,
                "approach": each.direction,
                "levels": LevelRates(cell, each).against([]),
            }
            for each in approaches
        ]
    if corridor := corridor_totals(runs, baseline_runs):
        totals["corridor"] = corridor
    return totals


def crossings_of(cell: Cell) -> list[BuiltCrossing]:
    """The crossings as built, without what was measured at them."""
    return [part_as(BuiltCrossing, crossing) for crossing in cell.summaries()[0]["crossings"]]


def run_tables(cells: Sequence[Cell]) -> Tables:
    """The table runs.csv, and the runs' own tables stacked by cell and then by seed."""
    runs = [(cell.labels(seed), run) for cell in cells for seed, run in sorted(cell.runs.items())]
    return {
        RUNS.name: Table.stacked(
            (labels, RUNS.of([_run_row(run.summary)])) for labels, run in runs
        ),
        **{
            name: Table.stacked((labels, tables_of(run)[name]) for labels, run in runs)
            for name in (TRAINS.name, MOVEMENTS.name)
        },
        **{
            name: Table.stacked(parts)
            for name in (PROGRESSION.name, RECOVERY.name)
            if (parts := [(n, tables_of(run)[name]) for n, run in runs if name in tables_of(run)])
        },
        VIOLATIONS.name: Table.stacked(
            (labels, VIOLATIONS.of(run.summary["violations"])) for labels, run in runs
        ),
    }


def _run_row(run: RunSummary) -> RunRow:
    return {
        **part_as(RunOrigin, run),
        **part_as(RunSettings, run),
        **part_as(RunFigures, run),
        "violations": len(run["violations"]),
    }


def too_few_seeds(seeds: int) -> Iterator[str]:
    if seeds < USUAL_LEAST_SEEDS:
        yield (
            f"Only {counted(seeds, 'seed')}: the intervals are rough, "
            f"and {USUAL_LEAST_SEEDS} is the usual minimum"
        )


def merged_warnings(cells: Sequence[Cell]) -> list[str]:
    """One line for each kind of warning: its first instance, and how many runs had one."""
    by_kind: dict[str, list[tuple[str, Cell, int]]] = {}
    for cell in cells:
        has_samples = any(cell.sampled().values())
        for seed, run in sorted(cell.runs.items()):
            for warning in run.summary["warnings"]:
                if warning.startswith(NO_TRAIN) and has_samples:
                    continue
                start = "".join(letter for letter in warning if letter.isalpha())[:16]
                by_kind.setdefault(start, []).append((warning, cell, seed))
    lines, runs = [], sum(len(cell.runs) for cell in cells)
    for found in by_kind.values():
        warning, first, seed = found[0]
        tally = Counter(cell.case.strategy for _, cell, _ in found)
        alike = len(found) == runs and all(other == warning for other, _, _ in found)
        lines.append(warning if alike else with_runs(warning, tally, (first.name, seed)))
    return [*lines, *sampling_warnings(cells)]


def measure_rows(entry: Totals) -> list[MeasureRow]:
    rows: list[MeasureRow] = [{"measure": name, **own} for name, own in entry["measures"].items()]
    if corridor := entry.get("corridor"):
        rows += [{"measure": name, **own} for name, own in corridor["measures"].items()]
    if risk := entry["risk"]:
        yearly: MeasureRow = {
            "measure": "meetings_a_year",
            "mean": risk["per_year"],
            "low": risk["per_year_low"],
            "high": risk["per_year_high"],
            "difference": None,
            "difference_low": None,
            "difference_high": None,
            "extreme": None,
        }
        rows += [{"measure": "sampled_risk", **as_compared(risk)}, yearly]
    return rows


def cell_table(entries: Iterable[tuple[Labels, CellTotals]]) -> Tables:
    """The table cells.csv. Each entry's labels go between the cell's strategy and its values."""
    parts = (
        (
            {"strategy": cell["strategy"], **labels, **cell["values"]},
            CELLS.of({"runs": cell["runs"], **row} for row in measure_rows(cell)),
        )
        for labels, cell in entries
    )
    return {CELLS.name: Table.stacked(parts)}
