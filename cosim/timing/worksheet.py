"""The worksheet's rows: each line beside what the simulation gave for the same quantity."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from statistics import median
from typing import cast

from cosim.model.network.track_approaches import TrackApproach
from cosim.results.runs.records import WorksheetRow
from cosim.results.runs.trains import SimulatedTrain
from cosim.timing.hand_calculation import HandCalculation
from cosim.timing.worksheet_lines import Line, sections_of


def worksheet_rows(
    calculations: Sequence[HandCalculation], strategy: str, trains: Sequence[SimulatedTrain] = ()
) -> list[WorksheetRow]:
    """`trains` are rows of trains.csv from runs of this site under this strategy."""
    return [
        _row(strategy, calculation.approach, section, line, trains)
        for calculation in calculations
        for section, lines in sections_of(calculation).items()
        for line in lines
    ]


def _row(
    strategy: str,
    approach: TrackApproach,
    section: str,
    line: Line,
    trains: Sequence[SimulatedTrain],
) -> WorksheetRow:
    own = [train for train in trains if approach.is_of(train)]
    weighted = [
        (value, cast(float | None, train.get("weight")))
        for train in own
        if line.column and (value := train.get(line.column)) is not None
    ]
    known = [value for value, _ in weighted]
    return {
        "strategy": strategy,
        "crossing": approach.crossing,
        "key": line.key,
        "quantity": line.quantity,
        "value": round(line.value, 2 if line.unit == "factor" else 1),
        "unit": line.unit,
        "rule": line.rule,
        "provided": line.provided,
        "simulated_trains": len(known) or None,
        "simulated_min": round(min(known), 1) if known else None,
        "simulated_median": round(_median(weighted), 1) if known else None,
        "simulated_max": round(max(known), 1) if known else None,
        "short_by": line.short_by,
        "section": section,
        "basis": line.basis,
        "approach": approach.direction,
    }


def _median(values: Sequence[tuple[float, float | None]]) -> float:
    """By their weights, where some trains were sampled: those lean toward danger."""
    sampled = sorted((value, weight) for value, weight in values if weight)
    if not sampled:
        return median(value for value, _ in values)
    sums = list(accumulate(weight for _, weight in sampled))
    return sampled[bisect_left(sums, sums[-1] / 2)][0]
