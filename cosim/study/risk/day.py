"""Runs at other times of day, for a yearly figure that follows the demand's profile."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cosim.core.randomness import stream
from cosim.core.units import DAY_MS
from cosim.scenario.case import Case
from cosim.scenario.demand_levels import levels_by_crossing
from cosim.study.cells import Cell, PartOfDay
from cosim.study.supply import RunSupply

_HOUR_MS = 3_600_000
_LEAST_DAY_MS = 6 * _HOUR_MS
"""A shorter profile is that of a peak, and says nothing of the rest of the day."""
_FIRST_SEED = 2_000_001


def profile_span_ms(case: Case) -> int:
    """How much of a day the profiles give, or 0 if too little. A user's own vehicles give none."""
    demand = case.site.demand
    lengths = [len(weights) for own in demand.profiles.values() for weights in own.values()]
    span_ms = min(DAY_MS, max(lengths, default=0) * demand.profile_interval_ms)
    return span_ms if span_ms >= _LEAST_DAY_MS and not demand.routes else 0


def follow_the_day(supply: RunSupply, cells: Sequence[Cell]) -> None:
    """For each sampled cell whose runs cover only a part of its profile."""
    for cell in cells:
        if cell.every_ms and cell.case.site.simulation.duration_ms < profile_span_ms(cell.case):
            cell.by_day = list(_parts(cell))
    parts = [(part.cell, part.seed) for cell in cells for part in cell.by_day]
    supply.fetch(parts, "The rest of the day", extra=True)
    for cell in cells:
        for part in cell.by_day:
            cell.failures |= part.cell.failures


def _parts(cell: Cell) -> Iterator[PartOfDay]:
    """Every hour gets a run, and the busy ones share as many as the cell has of its own."""
    case, timing = cell.case, cell.case.site.simulation
    interval_ms, span_ms = case.site.demand.profile_interval_ms, profile_span_ms(case)
    hour_ms, levels = _hour_ms(case), levels_by_crossing(case).values()
    starts_ms = range(0, span_ms, hour_ms)
    busy = [
        sum(own.at_vph(timing.warmup_ms + at_ms) ** 3 for own in levels for at_ms in times_ms)
        for times_ms in (range(ms, ms + hour_ms, interval_ms) for ms in starts_ms)
    ]
    seed = _FIRST_SEED
    for start_ms, how_busy in zip(starts_ms, busy, strict=True):
        stands_for_ms = min(hour_ms, span_ms - start_ms)
        length_ms = min(timing.duration_ms, hour_ms)
        # A run shorter than the hour may start at any of its intervals.
        places_ms = range(start_ms, start_ms + max(1, stands_for_ms - length_ms + 1), interval_ms)
        count = max(1, round(len(cell.runs) * how_busy / (sum(busy) or 1)))
        for _ in range(count):
            later_ms = stream(seed, "part of the day").choice(places_ms)
            own = Cell(later_in_the_day(case, later_ms), cell.values, every_ms=cell.every_ms)
            yield PartOfDay(later_ms, seed, stands_for_ms / length_ms / count, own)
            seed += 1


def _hour_ms(case: Case) -> int:
    """In whole intervals."""
    interval_ms = case.site.demand.profile_interval_ms
    return math.ceil(_HOUR_MS / interval_ms) * interval_ms


def later_in_the_day(case: Case, later_ms: int) -> Case:
    """A run of an hour at most, that starts so many whole intervals later."""
    timing, demand, trains = case.site.simulation, case.site.demand, case.site.trains
    first = later_ms // demand.profile_interval_ms
    profiles = {
        place: {name: w[first % len(w) :] + w[: first % len(w)] for name, w in own.items()}
        for place, own in demand.profiles.items()
    }
    clock = {
        "start_ms": (timing.start_ms + later_ms) % DAY_MS,
        "duration_ms": min(timing.duration_ms, _hour_ms(case)),
    }
    moves = {
        name: move
        if move.arrival_ms is None
        else move.model_copy(update={"arrival_ms": (move.arrival_ms - later_ms) % DAY_MS})
        for name, move in trains.moves.items()
    }
    listed = case.listed_trains and tuple(
        replace(train, arrival_ms=train.arrival_ms - later_ms)
        for train in case.listed_trains
        if train.arrival_ms >= later_ms
    )
    return replace(case, listed_trains=listed).with_tables(
        simulation=timing.model_copy(update=clock),
        demand=demand.model_copy(update={"profiles": profiles}),
        trains=trains.model_copy(update={"moves": moves}),
    )
