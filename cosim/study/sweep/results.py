"""Running a sweep and summing it up, to find the worst second of the signal cycle."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, groupby
from statistics import median

from cosim.core.options import Backend, Progress
from cosim.core.words import counted
from cosim.judging.verdict import judge, observed_in_runs, rules_broken
from cosim.measures.coverage import evidence_of
from cosim.results.results import Results, rows_of
from cosim.results.runs.run import RunSummary
from cosim.results.runs.run_tables import MOVEMENTS, VIOLATIONS
from cosim.results.runs.trains import SWEPT_TRAINS, trapped_a_vehicle
from cosim.results.studies.sweep import SWEEP, SweepRow, SweepSummary, SweepTotals, SweptSecond
from cosim.results.table import Labels, Table, Tables
from cosim.simulation.single import run_briefly
from cosim.study import gathering
from cosim.study.cells import Cell
from cosim.study.statistics.intervals import TrainCount, rate_estimate
from cosim.study.statistics.measures import as_interval
from cosim.study.sweep.design_vehicle import (
    design_vehicle_result,
    results_by_direction,
    untested_cases,
)
from cosim.study.sweep.plan import SweepPlan
from cosim.study.sweep.rows import Swept, branched_rows, separate_rows
from cosim.study.worst_train import add_worst_train
from cosim.workers.jobs import Job, part_of, run_all
from cosim.workers.pool import Workers

_LEAST_SECONDS_A_JOB = 15
"""The fewest seconds of the cycle that one job is given, since each job repeats the warm-up."""
_SWEEP_SHARE = 0.9


def sweep_jobs(
    plan: SweepPlan, seeds: Sequence[int], workers: int, backend: Backend, branch: bool
) -> list[Job[list[Swept]]]:
    """The jobs of a sweep. A seed is split between workers if one would otherwise be idle."""
    parts = workers // math.gcd(workers, len(seeds))
    parts = max(1, min(parts, plan.seconds // _LEAST_SECONDS_A_JOB))
    shares = [
        (plan.for_seed(seed), range(part, plan.seconds, parts))
        for seed in seeds
        for part in range(parts)
    ]
    return [
        partial(branched_rows, *share) if branch else partial(separate_rows, *share, backend)
        for share in shares
    ]


def run_sweep(
    plan: SweepPlan,
    seeds: Sequence[int],
    pool: Workers,
    backend: Backend,
    example: bool,
    progress: Progress,
) -> Results[SweepSummary]:
    branch = plan.branches_with(backend)
    jobs = sweep_jobs(plan, seeds, pool.count, backend, branch)
    parts = run_all(pool, jobs, part_of(progress, 0, _SWEEP_SHARE))
    swept = sorted(chain(*parts), key=lambda train: (train.row["seed"], train.row["cycle_second"]))
    rows = [train.row for train in swept]
    worst = min(rows, key=lambda row: row["clearance_margin_s"])
    case = plan.for_seed(worst["seed"]).as_branched(worst["cycle_second"], backend)
    repeat = partial(run_briefly, case, worst["seed"], backend=backend)
    (alone,) = run_all(pool, [repeat], part_of(progress, _SWEEP_SHARE, 1))
    cell = Cell(case, {}, {worst["seed"]: alone})
    totals = _totals(swept)
    passed = [passage for train in swept for passage in train.passages]
    stood_at = {name for train in swept for name in train.stood_at}
    unserved, excused = alone.summary["unserved"], _short_only_of_the_peak(plan, alone)
    unserved = unserved and [movement for movement in unserved if movement not in excused]
    evidence = evidence_of(plan.case, passed, stood_at, unserved)
    observed = observed_in_runs(totals, evidence)
    if plan.design_vehicle:
        struck = sum(bool(row["gate_on_design_vehicle_s"]) for row in rows)
        not_tested = list(untested_cases(plan, swept, len(seeds)))
        observed = replace(observed, unstaged=not_tested, trains_with_gate_strike=struck)
    summary: SweepSummary = {
        **gathering.opening("sweep", [cell]),
        "strategy": case.strategy,
        "strategies": [{"strategy": case.strategy, "crossings": gathering.crossings_of(cell)}],
        "seeds": list(seeds),
        "service": plan.service,
        "cycle_s": plan.cycle_ms and plan.cycle_ms / 1000,
        "window_s": plan.seconds,
        "branched": branch,
        **totals,
        **evidence,
        "judgement": judge(observed),
        "worst": worst,
        "seconds": _by_second(rows),
        "warnings": [
            *_warnings(plan, rows, worst, alone),
            *gathering.too_few_seeds(len(seeds)),
            *alone.summary["warnings"],
        ],
    }
    if plan.design_vehicle and any(x.row["design_vehicle_margin_s"] is not None for x in swept):
        summary["staged"] = design_vehicle_result(plan.case, swept)
        if plan.calculations[1:]:
            summary["staged_by_direction"] = results_by_direction(plan.case, swept)
    results = Results(summary, _tables(case.strategy, swept))
    if example:
        add_worst_train(results, [cell], pool, part_of(progress, 1, 1), backend)
    return results


def _short_only_of_the_peak(plan: SweepPlan, run: Results[RunSummary]) -> list[str]:
    """The movements that are oversaturated only because the sweep holds the peak for longer than it
    really lasts."""
    needed_vph = plan.sustained_vph(run.summary["warmup_s"] + run.summary["duration_s"])
    return [
        row["movement"]
        for row in rows_of(run, MOVEMENTS)
        if row["movement"] in (run.summary["unserved"] or ())
        and row["served_vph"] >= needed_vph.get(row["movement"], math.inf)
    ]


def _tables(strategy: str, swept: Sequence[Swept]) -> Tables:
    def labels(row: SweepRow) -> Labels:
        return {"strategy": strategy, "seed": row["seed"], "cycle_second": row["cycle_second"]}

    return {
        **SWEEP.holding(train.row for train in swept),
        SWEPT_TRAINS.name: Table.stacked(
            (labels(train.row), SWEPT_TRAINS.of(train.passages)) for train in swept
        ),
        VIOLATIONS.name: Table.stacked(
            (labels(train.row), VIOLATIONS.of(train.violations)) for train in swept
        ),
    }


def _totals(swept: Sequence[Swept]) -> SweepTotals:
    rows = [train.row for train in swept]
    by_seed = [list(own) for _, own in groupby(rows, lambda row: row["seed"])]
    # Branches of one seed meet the same vehicles, so together they are one trial.
    counts = [
        TrainCount(sum(trapped_a_vehicle(row) for row in own), len(own), 1) for own in by_seed
    ]
    return {
        "trains": len(rows),
        "trains_with_trapped": sum(count.hits for count in counts),
        "vehicles_trapped": sum(row["trapped"] for row in rows),
        "vehicles_entered_after_arrival": sum(row["entered_after_arrival"] for row in rows),
        "seeds_with_trapped": sum(count.hits > 0 for count in counts),
        "trains_with_trapped_share": as_interval(rate_estimate(counts)),
        "least_clearance_margin_s": min(row["clearance_margin_s"] for row in rows),
        "violations": sum(row["violations"] for row in rows),
        "violations_by_rule": rules_broken(each for train in swept for each in train.violations),
        "gridlocked_runs": sum(row["gridlock"] for row in rows),
    }


def _by_second(rows: Sequence[SweepRow]) -> list[SweptSecond]:
    by_second: dict[int, list[SweepRow]] = {}
    for row in rows:
        by_second.setdefault(row["cycle_second"], []).append(row)
    found: list[SweptSecond] = []
    for second, own in by_second.items():
        margins_s = [row["clearance_margin_s"] for row in own]
        found.append(
            {
                "cycle_second": second,
                "trains_with_trapped": sum(trapped_a_vehicle(row) for row in own),
                "least_clearance_margin_s": min(margins_s),
                "median_clearance_margin_s": round(median(margins_s), 3),
            }
        )
    return found


def _warnings(
    plan: SweepPlan, rows: Sequence[SweepRow], worst: SweepRow, alone: Results[RunSummary]
) -> Iterator[str]:
    repeated_s = alone.summary["min_clearance_margin_s"]
    if repeated_s != worst["clearance_margin_s"]:
        yield (
            f"The worst train had a margin of {worst['clearance_margin_s']} s, but {repeated_s} s "
            "when run alone. Do not rely on this sweep; a Python strategy may not be repeatable"
        )
    yield (
        "Each swept train is the first of its run, so it meets no queue left by an earlier train. "
        "A timetable can do worse; cosim compare measures that"
    )
    if unserved := _short_only_of_the_peak(plan, alone):
        yield f"With the peak held throughout, the queues on {', '.join(unserved)} kept growing"
    if plan.under_their_peak:
        yield (
            f"The sweep holds the interval of most traffic over the tracks. Others are much busier "
            f"for {', '.join(plan.under_their_peak)}, whose queues cosim compare meets"
        )
    if others := [name for name in plan.case.site.trains.services if name != plan.service]:
        swept = plan.service or "the trains file's first train"
        yield f"Only {swept} was swept; use --service for {', '.join(others)}"
    if plan.cycle_ms and plan.seconds * 1000 < plan.cycle_ms:
        yield f"The window covers {plan.seconds} s of a {plan.cycle_ms / 1000:g} s cycle"
    if jammed := sum(row["gridlock"] for row in rows):
        yield f"{counted(jammed, 'train')} met a gridlocked street; those rows describe a jam"
