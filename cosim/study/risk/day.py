"""Runs at other times of day, for a yearly figure that follows the demand's profile."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cosim.core.randomness import stream
from cosim.core.units import DAY_MS, HOUR_MS
from cosim.scenario.case import Case
from cosim.scenario.case_trains import lists_a_day
from cosim.scenario.demand_levels import levels_by_approach
from cosim.study.cells import Cell, PartOfDay
from cosim.study.supply import RunSupply

_MINUTE_MS = 60_000
_LEAST_DAY_MS = 6 * HOUR_MS
"""The shortest profile that counts as a day's. A shorter one describes only a peak."""
_PIECES_MS = [minutes * _MINUTE_MS for minutes in (60, 30, 20, 15, 10)]
_FIRST_SEED = 2_000_001


def profile_span_ms(case: Case) -> int:
    """How much of a day the demand's profile covers, or 0 if the day cannot be followed.

    A user's own vehicles give no profile.
    """
    demand = case.site.demand
    lengths = [len(weights) for own in demand.profiles.values() for weights in own.values()]
    span_ms = min(DAY_MS, max(lengths, default=0) * demand.profile_interval_ms)
    return span_ms if span_ms >= _LEAST_DAY_MS and lists_a_day(case) and not demand.routes else 0


def follow_the_day(supply: RunSupply, cells: Sequence[Cell]) -> None:
    """Add runs at the other hours to each sampled cell that covers only part of its profile."""
    for cell in cells:
        is_short = cell.case.site.simulation.duration_ms < profile_span_ms(cell.case)
        if is_short and any(cell.sampled().values()):
            cell.by_day = list(_parts(cell))
    parts = [(part.cell, part.seed) for cell in cells for part in cell.by_day]
    supply.fetch(parts, "The rest of the day", extra=True)
    for cell in cells:
        for part in cell.by_day:
            cell.failures |= part.cell.failures


def _piece_ms(case: Case) -> int:
    """The length of a run at another hour. It divides an hour, and is no longer than need be."""
    duration_ms = case.site.simulation.duration_ms
    return next((ms for ms in _PIECES_MS if ms <= duration_ms), _PIECES_MS[-1])


def _parts(cell: Cell) -> Iterator[PartOfDay]:
    """The runs for the rest of the day, starting where the cell's own runs end.

    Every hour gets one at least, and the busy hours share as many as the cell has of its own.
    """
    case, timing, span_ms = cell.case, cell.case.site.simulation, profile_span_ms(cell.case)
    piece_ms, levels = _piece_ms(case), levels_by_approach(case).values()
    from_ms = math.ceil(timing.duration_ms / _MINUTE_MS) * _MINUTE_MS
    hours = [
        range(start_ms, min(start_ms + HOUR_MS, span_ms), piece_ms)
        for start_ms in range(from_ms, span_ms, HOUR_MS)
    ]
    busy = [
        sum(own.at_vph(timing.warmup_ms + ms) ** 3 for own in levels for ms in hour)
        for hour in hours
    ]
    seed = _FIRST_SEED
    for hour, how_busy in zip(hours, busy, strict=True):
        runs = max(1, round(len(cell.runs) * how_busy / (sum(busy) or 1)))
        first = stream(seed, "piece of the hour").randrange(len(hour))
        for number in range(runs):
            later_ms = hour[(first + number) % len(hour)]
            own = Cell(later_in_the_day(case, later_ms), cell.values, every_ms=cell.every_ms)
            yield PartOfDay(later_ms, seed, (hour.stop - hour.start) / piece_ms / runs, own)
            seed += 1


def later_in_the_day(case: Case, later_ms: int) -> Case:
    """The case for a run that starts `later_ms` later in the day, and lasts `_piece_ms`."""
    timing, demand, trains = case.site.simulation, case.site.demand, case.site.trains
    # The profiles are divided finely enough for one of their intervals to start at that time.
    interval_ms = math.gcd(demand.profile_interval_ms, later_ms)

    def from_then(weights: tuple[float, ...]) -> tuple[float, ...]:
        fine = [w for w in weights for _ in range(demand.profile_interval_ms // interval_ms)]
        first = later_ms // interval_ms % len(fine)
        return (*fine[first:], *fine[:first])

    profiles = {
        place: {name: from_then(weights) for name, weights in own.items()}
        for place, own in demand.profiles.items()
    }
    clock = {"start_ms": (timing.start_ms + later_ms) % DAY_MS, "duration_ms": _piece_ms(case)}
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
        demand=demand.model_copy(update={"profiles": profiles, "profile_interval_ms": interval_ms}),
        trains=trains.model_copy(update={"moves": moves}),
    )
