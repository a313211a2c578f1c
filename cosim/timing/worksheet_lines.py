"""The worksheet's lines, in the order and the terms of the Texas form."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from cosim.core.units import MPH
from cosim.model.treatments import PreSignal
from cosim.results.runs.records import Basis
from cosim.timing.crossing_facts import LEAST_WARNING_S
from cosim.timing.hand_calculation import HandCalculation
from cosim.timing.starting import from_rest_s, level_start, start_wave_ft_s
from cosim.timing.toward_tracks import CAR_FT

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
    basis: Basis
    rule: str = ""
    column: _Column | None = None
    """The column of trains.csv that holds the same quantity."""
    provided: float | None = None
    """The scenario's own setting."""
    is_required: bool = True

    @property
    def unit(self) -> str:
        return self.key.rpartition("_")[2]

    @property
    def short_by(self) -> float | None:
        """None where enough is provided, or nothing."""
        if (
            self.provided is None
            or not self.is_required
            or round(self.value - self.provided, 6) <= 0
        ):
            return None
        return max(0.1, round(self.value - self.provided, 1))


def sections_of(c: HandCalculation) -> dict[str, list[Line]]:
    sections = {
        "Geometry and design vehicle": _geometry(c),
        "Right-of-way transfer time": _cutter_transfer(c) if c.cutter else _transfer(c),
        "Queue clearance time": _queue(c),
        "Maximum preemption time": _maximum(c),
        "Sufficient warning time check": _warning(c),
        "Track clearance green time": _track_green(c),
        "Vehicle-gate interaction check": _gate_interaction(c),
        "Pre-signal": _pre_signal(c),
    }
    return {title: lines for title, each in sections.items() if (lines := list(each))}


def lines_of(c: HandCalculation) -> list[Line]:
    return [line for lines in sections_of(c).values() for line in lines]


def _geometry(c: HandCalculation) -> Iterator[Line]:
    rule = "6 ft past the far rail to the stop line"
    if c.approach.stops_before_tracks:
        rule = "none: the stop line is before the tracks"
    yield Line("clear_storage_ft", "Clear storage distance (CSD)", c.storage_ft, "input", rule)
    name, rule = "Minimum track clearance distance (MTCD)", "gate to 6 ft past the far rail"
    yield Line("track_clearance_ft", name, c.track_clearance_ft, "input", rule)
    name, rule = "Stop bar setback distance (SBD)", "stop bar to gate"
    yield Line("stop_bar_setback_ft", name, c.setback_ft, "input", rule)
    if turn := c.left_turn:
        name, rule = "Width of receiving approach (B)", f"the street that {turn.movement} enters"
        yield Line("receiving_width_ft", name, turn.receiving_width_ft, "input", rule)
        name, rule = "Offset of left turn stop bar (OSB)", "from the edge of that street"
        yield Line("left_turn_offset_ft", name, turn.offset_ft, "input", rule)
    yield Line("grade_percent", "Approach grade", 100 * max(0, c.grade), "input", "0 if downhill")
    if turn:
        yield Line("turn_angle_deg", "Angle of turn", turn.angle_deg, "input")
    vehicle = c.site.worksheet.design_vehicle.replace("_", " ")
    yield Line("design_vehicle_ft", "Design vehicle length (DVL)", c.vehicle_ft, "input", vehicle)
    if turn:
        basis: Basis = "input" if c.site.worksheet.turning_radius_m else "assumed"
        yield Line("turning_radius_ft", "Centerline turning radius (R)", turn.radius_ft, basis)
        yield Line("passenger_car_ft", "Passenger car length (LV)", CAR_FT, "assumed")


def _transfer(c: HandCalculation) -> Iterator[Line]:
    rule = (
        "includes the controller's response time"
        if c.is_preempted
        else "this strategy does not preempt"
    )
    yield Line("controller_delay_s", "Preempt delay time", c.shortest_transfer_s, "input", rule)
    yield from _conflicting_vehicles(c)
    yield from _conflicting_pedestrians(c)
    rule = "delay + the longer of the vehicle and pedestrian times"
    yield Line(
        "transfer_s", "Right-of-way transfer time", c.transfer_s, "TxDOT", rule, "transfer_s"
    )
    if wait_s := c.until_second_green_s:
        name, rule = "Wait for the second green", "the first track green + its yellow + red"
        yield Line("until_second_green_s", name, wait_s, "assumed", rule)


def _conflicting_vehicles(c: HandCalculation) -> Iterator[Line]:
    times_s = c.vehicle_transfers_s
    name = max(times_s, key=times_s.__getitem__)
    phase, which = c.controller.phases[name], f"phase {name}"
    green_s, yellow_s = (
        min(phase.min_green_ms, c.preempt.min_green_ms) / 1000,
        phase.yellow_ms / 1000,
    )
    rule = "the sum of those three"
    if name in c.preempt.track_phases:
        green_s, rule = 0, "a track phase caught in its yellow, with red revert"
    yield Line("min_green_s", "Minimum green during transfer", green_s, "input", which)
    yield Line("yellow_s", "Yellow change time", yellow_s, "input", which)
    yield Line("red_s", "Red clearance time", times_s[name] - green_s - yellow_s, "input", which)
    quantity = "Worst-case conflicting vehicle time"
    yield Line("vehicle_transfer_s", quantity, times_s[name], "TxDOT", rule)


def _conflicting_pedestrians(c: HandCalculation) -> Iterator[Line]:
    key, quantity = "pedestrian_transfer_s", "Worst-case conflicting pedestrian time"
    if not (times_s := c.pedestrian_transfers_s):
        yield Line(key, quantity, 0, "TxDOT", "no crosswalk")
        return
    name = max(times_s, key=times_s.__getitem__)
    walk_s, clearance_s = c.crosswalk_left_s(c.controller.phases[name])
    which = left = f"phase {name}"
    if lead_s := c.pedestrian_advance_provided_s:
        left += f": what is left {lead_s:.3g} s after the pedestrian call"
    yield Line("walk_s", "Minimum walk during transfer", walk_s, "input", left)
    yield Line(
        "ped_clearance_s", "Pedestrian clearance during transfer", clearance_s, "input", left
    )
    change_s = times_s[name] - walk_s - clearance_s
    yield Line("ped_change_s", "Vehicle yellow and red after it", change_s, "input", which)
    yield Line(key, quantity, times_s[name], "TxDOT", "the sum of those three")


def _cutter_transfer(c: HandCalculation) -> Iterator[Line]:
    rule = "the queue cutter's minimum green + yellow + red"
    yield Line("transfer_s", "Right-of-way transfer time", c.cutter_transfer_s, "TxDOT", rule)


def _left_turn(c: HandCalculation) -> Iterator[Line]:
    quantity = "Worst-case left-turning truck time"
    if (turn := c.counted_left_turn) is None:
        rule = (
            "left out: CSD is longer than DVL" if c.left_turn else "no left turn toward the tracks"
        )
        yield Line("left_turn_s", quantity, 0, "TxDOT", rule)
        return
    name = "Distance traveled during the turn (LTL)"
    yield Line("left_turn_arc_ft", name, turn.arc_ft, "assumed", "the arc of radius R")
    speed_mph = c.site.worksheet.left_turn_speed_mps / MPH
    yield Line("left_turn_speed_mph", "Speed of left-turning truck", speed_mph, "assumed")
    name, rule = "Distance to clear the travel lanes", "B + OSB + LV - R + LTL + DVL"
    yield Line("left_turn_distance_ft", name, turn.clear_ft, "assumed", rule)
    rule = f"that distance at that speed, less {turn.change_s:g} s of yellow and red"
    yield Line("left_turn_s", quantity, c.left_turn_s, "assumed", rule)


def _queue(c: HandCalculation) -> Iterator[Line]:
    yield from _left_turn(c)
    name, rule = "Time for design vehicle to start moving", "it sets off as the transfer ends"
    if not c.approach.stops_before_tracks:
        rule = "MTCD + SBD; the queue cutter keeps CSD clear" if c.cutter else "CSD + MTCD + SBD"
        yield Line("start_up_ft", "Queue start-up distance (L)", c.start_up_ft, "assumed", rule)
        rule = f"2 s + L at {start_wave_ft_s(c.site):.3g} ft/s"
    yield Line("until_it_moves_s", name, c.until_it_moves_s, "assumed", rule)
    name, distance_ft = "Design vehicle clearance distance (DVCD)", c.clearance_distance_ft
    yield Line("clearance_distance_ft", name, distance_ft, "assumed", "MTCD + SBD + DVL")
    known_ft, known_s = level_start(c.site)
    name = "Time to accelerate through DVCD, level"
    rule = f"steadily from rest, {known_ft:g} ft in {known_s:.3g} s"
    level_s = from_rest_s(c.site, distance_ft, 0, c.limit_ft_s)
    yield Line("to_leave_level_s", name, level_s, "assumed", rule)
    yield Line("grade_factor", "Factor for an uphill grade", c.grade_factor, "assumed")
    yield Line("to_leave_s", "The same time, adjusted for grade", c.to_leave_s, "assumed")
    name, rule = "Queue clearance time", "left-turning truck + start + acceleration"
    yield Line("queue_clearance_s", name, c.queue_clearance_s, "assumed", rule, "queue_clearance_s")


def _maximum(c: HandCalculation) -> Iterator[Line]:
    separation_s = c.site.worksheet.separation_ms / 1000
    yield Line("separation_s", "Separation time", separation_s, "assumed", "", "clearance_margin_s")
    yield Line(
        "max_preemption_s",
        "Maximum preemption time",
        c.max_preemption_s,
        "TxDOT",
        "transfer + queue clearance + separation",
        "call_to_arrival_s",
        round(c.guaranteed_lead_s, 3) if c.is_called else None,
    )


def _warning(c: HandCalculation) -> Iterator[Line]:
    advance_s = round(c.advance_provided_s, 3) if c.is_called else None
    if advance_s and c.approach.stops_before_tracks:
        advance_s = round(c.least_before_flashers_s(c.advance_provided_s), 3)
    yield Line("minimum_time_s", "Required minimum time (MT)", LEAST_WARNING_S, "MUTCD")
    rule = "1 s for each 10 ft of MTCD, or part, over 35 ft"
    if any(
        a.track_clearance_m > c.approach.track_clearance_m + 0.1
        for a in c.site.network.over(c.crossing)
    ):
        rule += ", in the direction with the longest"
    yield Line("clearance_time_s", "Clearance time (CT)", c.clearance_time_s, "TxDOT", rule)
    basis: Basis = "TxDOT"
    rule = "MT + CT"
    if c.min_warning_s > LEAST_WARNING_S + c.clearance_time_s:
        basis, rule = "MUTCD", "more than MT + CT, so that the gates are down for 5 s"
    name, warning_s = "Minimum warning time", round(c.guaranteed_warning_s, 3)
    yield Line("min_warning_s", name, c.min_warning_s, basis, rule, "warning_s", warning_s)
    if c.railroad.buffer_time_ms is None:
        rule = "all that is above the minimum warning time"
        yield Line("buffer_s", "Buffer time, not credited", c.buffer_s, "assumed", rule)
    else:
        yield Line("buffer_s", "Buffer time, not credited", c.buffer_s, "input")
    yield from _to_the_gate(c)
    basis, rule = "TxDOT", "maximum preemption time - guaranteed warning time"
    if c.least_advance_s and c.advance_s == c.least_advance_s:
        least = "the queue cutter's yellow" if c.cutter else "the line above"
        basis, rule = "assumed", f"{least}, which is more than {rule}"
        if c.approach.stops_before_tracks:
            basis, rule = "TxDOT", "the transfer time, so that all is red when the flashers start"
    name = "Advance preemption time"
    yield Line("advance_s", name, c.advance_s, basis, rule, "advance_s", advance_s)
    if c.pedestrian_transfers_s and not c.cutter:
        name = "Advance pedestrian preemption time, if used"
        rule = "the advance with full pedestrian clearance - the advance with none"
        lead_s, provided_s = c.pedestrian_advance_s, round(c.pedestrian_advance_provided_s, 3)
        yield Line(
            "pedestrian_advance_s", name, lead_s, "TxDOT", rule, None, provided_s or None, False
        )


def _to_the_gate(c: HandCalculation) -> Iterator[Line]:
    if (last := c.last_to_the_gate) is None:
        return
    name = f"Distance from {last.movement}'s stop bar to the gate"
    rule = "a design vehicle stopped there by the flashers blocks the queue"
    yield Line("to_gate_ft", name, last.to_gate_ft, "assumed", rule)
    name = "Advance for that vehicle to reach the gate"
    rule = "the slowest of rolling as its green ends, starting at the call, and yielding until red"
    least_s = round(c.least_before_flashers_s(c.advance_provided_s), 3) if c.is_called else None
    yield Line("to_gate_advance_s", name, c.to_gate_advance_s, "assumed", rule, None, least_s)


def _track_green(c: HandCalculation) -> Iterator[Line]:
    preempt = c.site.preempt_for(c.approach)
    if c.approach.stops_before_tracks:
        yield Line("storage_clearance_s", "Time to clear the storage", 0, "TxDOT", "there is none")
        return
    if c.cutter and preempt is None:
        return
    advance_s = c.railroad.advance_time_ms / 1000
    rule = f"{c.site.worksheet.advance_stretch:g} x the advance provided, for a slowing train"
    if c.railroad.advance_limit_ms:
        rule = "the limit on the advance"
    if c.other_crossings:
        rule += f", or the sooner call of {' or '.join(c.other_crossings)}"
    name = "Maximum advance preemption time"
    yield Line("longest_advance_s", name, c.longest_advance_s(advance_s), "assumed", rule)
    name, rule = (
        "Green to avoid the preempt trap",
        f"that + {c.gates_down_s:g} s from flashers to gates down - preempt delay",
    )
    if c.until_second_green_s and not c.cleared_by_the_first:
        rule += " - the wait for the second green"
    yield Line("green_against_trap_s", name, c.green_against_trap_s(advance_s), "assumed", rule)
    name, rule = "Portion of CSD to clear", "the lesser of CSD and DVL"
    yield Line("storage_to_clear_ft", name, c.storage_to_clear_ft, "assumed", rule)
    name, rule = "Time to clear that portion", "as queue clearance, over DVCD + that portion"
    yield Line("storage_clearance_s", name, c.storage_clearance_s, "assumed", rule)
    rule = "the longer of those two times"
    if c.waits_for_the_gates:
        rule = "the time to clear that portion; the gate-down circuit avoids the trap"
    is_timed = preempt is not None and preempt.track_green_until is None
    name, provided_s = "Track clearance green", c.track_green_provided_s if is_timed else None
    yield Line(
        "track_green_s", name, c.own_track_green_s, "assumed", rule, "track_green_s", provided_s
    )


def _gate_interaction(c: HandCalculation) -> Iterator[Line]:
    name = "Time for design vehicle to clear the gate"
    rule = "transfer + left-turning truck + start + acceleration through SBD + DVL"
    yield Line("tail_passes_gate_s", name, c.tail_passes_gate_s, "assumed", rule)
    name = "Time until the arm is at the vehicle's height"
    rule = (
        f"{c.railroad.gate_delay_ms / 1000:g} s of flashers + {c.arm_descends_s:.1f} s of descent"
    )
    yield Line("arm_reaches_vehicle_s", name, c.arm_reaches_vehicle_s, "assumed", rule)
    name, rule = (
        "Advance to keep the gate off the vehicle",
        "the difference; desirable, not required",
    )
    yield Line("gate_interaction_s", name, c.gate_interaction_s, "assumed", rule)


def _pre_signal(c: HandCalculation) -> Iterator[Line]:
    signals = c.gate_signals.values()
    if leads_ms := [signal.lead_ms for signal in signals if isinstance(signal, PreSignal)]:
        rule = "the longest vehicle clears the tracks at the posted speed; a short CSD empties"
        provided_s = min(leads_ms) / 1000
        yield Line(
            "lead_s", "Pre-signal lead", c.pre_signal_lead_s, "TxDOT", rule, None, provided_s
        )
