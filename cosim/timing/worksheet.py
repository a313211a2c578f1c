"""The worksheet's lines, each beside what the simulation gave for the same quantity."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate
from statistics import median
from typing import Literal, NamedTuple, cast

from cosim.model.treatments import PreSignal
from cosim.results.records import WorksheetRow
from cosim.results.trains import SimulatedTrain
from cosim.timing.hand_calculation import LEVEL_STARTS, HandCalculation

_Column = Literal[
    "transfer_s",
    "queue_clearance_s",
    "clearance_margin_s",
    "call_to_arrival_s",
    "warning_s",
    "advance_s",
    "track_green_s",
]


class Line(NamedTuple):
    key: str
    quantity: str
    value: float
    rule: str
    column: _Column | None = None
    """The column of trains.csv that holds the same quantity."""
    provided: float | None = None
    """The scenario's own setting."""

    @property
    def short_by(self) -> float | None:
        """None where enough is provided, or nothing."""
        if self.provided is None or round(self.value - self.provided, 6) <= 0:
            return None
        return max(0.1, round(self.value - self.provided, 1))


def worksheet_rows(
    calculations: Sequence[HandCalculation], strategy: str, trains: Sequence[SimulatedTrain] = ()
) -> list[WorksheetRow]:
    """`trains` are rows of trains.csv from runs of this site under this strategy."""
    return [
        _row(strategy, calculation.crossing, line, trains)
        for calculation in calculations
        for line in lines_of(calculation)
    ]


def lines_of(calculation: HandCalculation) -> list[Line]:
    transfer = _cutter_transfer if calculation.cutter else _transfer
    parts = (transfer, _queue, _warning, _track_green, _signal_at_the_gate)
    return [line for part in parts for line in part(calculation)]


def _row(
    strategy: str, crossing: str, line: Line, trains: Sequence[SimulatedTrain]
) -> WorksheetRow:
    own = [train for train in trains if train["crossing"] == crossing]
    weighted = [
        (value, cast(float | None, train.get("weight")))
        for train in own
        if line.column and (value := train.get(line.column)) is not None
    ]
    known = [value for value, _ in weighted]
    return {
        "strategy": strategy,
        "crossing": crossing,
        "key": line.key,
        "quantity": line.quantity,
        "value": round(line.value, 1),
        "unit": line.key.rpartition("_")[2],
        "rule": line.rule,
        "provided": line.provided,
        "simulated_trains": len(known) or None,
        "simulated_min": round(min(known), 1) if known else None,
        "simulated_median": round(_median(weighted), 1) if known else None,
        "simulated_max": round(max(known), 1) if known else None,
        "short_by": line.short_by,
    }


def _median(values: Sequence[tuple[float, float | None]]) -> float:
    """By their weights, where some trains were sampled: those lean toward danger."""
    sampled = sorted((value, weight) for value, weight in values if weight)
    if not sampled:
        return median(value for value, _ in values)
    sums = list(accumulate(weight for _, weight in sampled))
    return sampled[bisect_left(sums, sums[-1] / 2)][0]


def _longest(key: str, quantity: str, rule: str, times_s: dict[str, float]) -> Line:
    phase = max(times_s, key=times_s.__getitem__, default=None)
    return Line(
        key,
        quantity,
        times_s.get(phase or "", 0),
        f"{rule}, phase {phase}" if phase else "no crosswalk",
    )


def _transfer(c: HandCalculation) -> Iterator[Line]:
    basis = "preempt delay" if c.is_preempted else "preempt delay; this strategy does not preempt"
    yield Line("controller_delay_s", "Controller delay", c.shortest_transfer_s, basis)
    yield _longest(
        "vehicle_transfer_s",
        "Worst vehicle phase",
        "entry minimum green + yellow + red, or a track phase's yellow + red revert",
        c.vehicle_transfers_s,
    )
    yield _longest(
        "pedestrian_transfer_s",
        "Worst crosswalk",
        "entry walk + clearance + yellow + red",
        c.pedestrian_transfers_s,
    )
    yield Line(
        "transfer_s",
        "Right-of-way transfer",
        c.transfer_s,
        "delay + the longer of those two",
        "transfer_s",
    )
    if c.until_second_green_s:
        rule = "the first track green + its yellow + red"
        yield Line(
            "until_second_green_s", "Wait for the second green", c.until_second_green_s, rule
        )


def _cutter_transfer(c: HandCalculation) -> Iterator[Line]:
    rule = "the queue cutter's minimum green + yellow + red"
    yield Line("transfer_s", "Right-of-way transfer", c.cutter_transfer_s, rule)


def _signal_at_the_gate(c: HandCalculation) -> Iterator[Line]:
    signals = c.site.gate_signals(c.crossing).values()
    if leads_ms := [signal.lead_ms for signal in signals if isinstance(signal, PreSignal)]:
        rule = "the longest vehicle clears the zone at the posted speed; short storage empties"
        yield Line(
            "lead_s", "Pre-signal lead", c.pre_signal_lead_s, rule, None, min(leads_ms) / 1000
        )


def _queue(c: HandCalculation) -> Iterator[Line]:
    vehicle = c.site.worksheet.design_vehicle
    known_ft, known_s = LEVEL_STARTS[c.site.design_class]
    slope = "level" if c.grade == 0 else f"x {c.grade_factor:.3g} on a {100 * c.grade:g}% grade"
    own_s = known_s / math.sqrt(c.acceleration_share)
    yield Line(
        "clear_storage_ft",
        "Clear storage distance",
        c.storage_ft,
        "6 ft past the far rail to the stop line",
    )
    yield Line(
        "track_clearance_ft",
        "Track clearance distance",
        c.track_clearance_ft,
        "gate to 6 ft past the far rail",
    )
    yield Line("design_vehicle_ft", "Design vehicle", c.vehicle_ft, f"assumed: a {vehicle}")
    distances = "the second distance" if c.cutter else "both distances"
    yield Line(
        "until_it_moves_s",
        "Time until it moves",
        c.until_it_moves_s,
        f"assumed: 2 s + {distances} at {c.start_wave_ft_s:.3g} ft/s",
    )
    yield Line(
        "to_leave_s",
        "Time to leave the tracks",
        c.to_leave_s,
        f"assumed: {known_ft} ft from rest in {own_s:.3g} s; {slope}",
    )
    yield Line(
        "queue_clearance_s",
        "Queue clearance",
        c.queue_clearance_s,
        "the sum of those two",
        "queue_clearance_s",
    )


def _warning(c: HandCalculation) -> Iterator[Line]:
    inputs = c.site.worksheet
    warning_s, advance_s = round(c.warning_provided_s, 3), round(c.advance_provided_s, 3)
    yield Line(
        "separation_s", "Separation", inputs.separation_ms / 1000, "assumed", "clearance_margin_s"
    )
    yield Line(
        "max_preemption_s",
        "Maximum preemption time",
        c.max_preemption_s,
        "transfer + queue clearance + separation",
        "call_to_arrival_s",
        warning_s + advance_s if c.is_called else None,
    )
    yield Line(
        "min_warning_s",
        "Minimum warning time",
        c.min_warning_s,
        "20 s + 1 s for each 10 ft, or part, over 35 ft; gates down for 5 s",
        "warning_s",
        warning_s,
    )
    yield Line(
        "advance_s",
        "Advance preemption time",
        c.advance_s,
        "maximum preemption - the warning provided"
        + ("; at least the queue cutter's yellow" if c.cutter else ""),
        "advance_s",
        advance_s if c.is_called else None,
    )


def _track_green(c: HandCalculation) -> Iterator[Line]:
    preempt = c.site.controllers[c.place].active_preempt
    if c.cutter and preempt is None:
        return
    longest = f"assumed: {c.site.worksheet.advance_stretch:g} x the advance provided"
    if c.site.crossings[c.crossing].advance_limit_ms:
        longest = "the limit on the advance"
    yield Line(
        "green_against_trap_s",
        "Green against the preempt trap",
        c.green_against_trap_s(c.site.crossings[c.crossing].advance_time_ms / 1000),
        f"{longest} + {c.gates_down_s:g} s to gates down - delay",
    )
    rule = (
        "queue clearance; the gate-down circuit stops the trap"
        if c.waits_for_the_gates
        else "the longer of that and queue clearance"
    )
    timed = preempt is not None and preempt.track_green_until is None
    yield Line(
        "track_green_s",
        "Track clearance green",
        c.own_track_green_s,
        rule,
        "track_green_s",
        c.track_green_provided_s if timed else None,
    )
