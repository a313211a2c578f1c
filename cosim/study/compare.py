"""Several strategies on the same seeds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count

from cosim.options import Backend, Progress
from cosim.results.results import Results, heading, tables_of
from cosim.results.table import Row, Table
from cosim.scenario.loading import Case
from cosim.study.comparison import comparison_rows, run_row, strategy_summary
from cosim.study.example import QUEUES_AFTER_MS, choose_example, record_example
from cosim.study.single import run_briefly
from cosim.study.workers import workers

_SHARED_KEYS = (
    *("scenario", "title", "units", "sumo_version", "step_s", "warmup_s", "duration_s"),
    "stop_on_tracks_share",
)
USUAL_LEAST_SEEDS = 10


def compare_cases(
    cases: Sequence[Case],
    seeds: Sequence[int],
    jobs: int,
    backend: Backend,
    example: bool,
    progress: Progress,
) -> Results:
    total, done = len(cases) * (len(seeds) + example), count(1)

    def step() -> None:
        progress(next(done) / total)

    with workers(min(jobs, len(cases) * len(seeds))) as pool:
        runs = pool.run(
            [partial(run_briefly, case, seed, backend) for case in cases for seed in seeds], step
        )
        results = _gathered(runs, seeds)
        end_ms = min(case.site.simulation.end_ms for case in cases)
        if example and (chosen := choose_example(results.table("trains"), end_ms)):
            results.summary["example"] = chosen
            record = partial(record_example, seed=chosen["seed"], example=chosen, backend=backend)
            recorded = pool.run(
                [partial(record, case, after_ms=QUEUES_AFTER_MS) for case in cases], step
            )
            for name in recorded[0]:
                tables_of(results)[f"example_{name}"] = Table.stacked(
                    ({"strategy": case.strategy}, tables[name])
                    for case, tables in zip(cases, recorded, strict=True)
                )
    return results


def _gathered(runs: Sequence[Results], seeds: Sequence[int]) -> Results:
    rows = [run_row(run.summary) for run in runs]
    strategies = []
    for first in range(0, len(runs), len(seeds)):
        own = runs[first : first + len(seeds)]
        strategies.append(
            strategy_summary(
                rows[first : first + len(seeds)], rows[: len(seeds)] if first else None
            )
            | {
                "violations_by_rule": Counter(
                    v["rule"] for run in own for v in run.summary["violations"]
                ),
                "crossings": [
                    _without_measures(crossing) for crossing in own[0].summary["crossings"]
                ],
            }
        )
    summary = {
        **heading("compare"),
        **{key: runs[0].summary[key] for key in _SHARED_KEYS},
        "seeds": list(seeds),
        "baseline": strategies[0]["strategy"],
        "strategies": strategies,
        "warnings": [*_too_few(seeds), *merged_warnings(runs)],
    }
    labels = [{"strategy": row["strategy"], "seed": row["seed"]} for row in rows]
    tables = {"runs": Table.of(rows), "comparison": Table.of(comparison_rows(strategies))}
    for name in ("trains", "movements"):
        tables[name] = Table.stacked(
            zip(labels, (tables_of(run)[name] for run in runs), strict=True)
        )
    return Results(summary, tables)


def _without_measures(crossing: Row) -> Row:
    return {
        key: value
        for key, value in crossing.items()
        if not key.startswith(("stopped_", "gate_down_"))
    }


def _too_few(seeds: Sequence[int]) -> Iterator[str]:
    if len(seeds) < USUAL_LEAST_SEEDS:
        yield (
            f"Only {len(seeds)} seeds: the intervals are rough, "
            f"and {USUAL_LEAST_SEEDS} is the usual least"
        )


def merged_warnings(runs: Sequence[Results]) -> list[str]:
    """One line for each kind of warning: its first instance, and how many runs had one."""
    by_kind: dict[str, list[tuple[str, Row]]] = {}
    for run in runs:
        for warning in run.summary["warnings"]:
            opening = "".join(letter for letter in warning if letter.isalpha())[:16]
            by_kind.setdefault(opening, []).append((warning, run.summary))
    lines = []
    for found in by_kind.values():
        warning, first = found[0]
        tally = Counter(summary["strategy"] for _, summary in found)
        where = ", ".join(f"{number} of {strategy}" for strategy, number in tally.items())
        alike = len(found) == len(runs) and all(other == warning for other, _ in found)
        lines.append(
            warning
            if alike
            else f"{warning} ({first['strategy']}, seed {first['seed']}; runs like it: {where})"
        )
    return lines
