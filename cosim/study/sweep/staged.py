"""The staged design vehicle's margin, beside the worksheet's."""

import math
from collections.abc import Iterator, Sequence

from cosim.core.words import counted, listed
from cosim.results.sweep import StagedCase, StagedTimes
from cosim.results.trains import met_a_vehicle
from cosim.scenario.case import Case
from cosim.street.build.staging import staged_movements
from cosim.study.sweep.rows import Swept
from cosim.timing.hand_calculation import HandCalculation


def staged_case(case: Case, swept: Sequence[Swept]) -> StagedCase:
    by_hand = {each.crossing: each.deciding for each in case.calculations()}
    worst = min(swept, key=_margin_s)
    margin_s = _margin_s(worst)
    passage = min(
        (each for each in worst.passages if each["crossing"] in by_hand),
        key=lambda each: each["clearance_margin_s"],
    )
    c = by_hand[passage["crossing"]]
    lead_s, transfer_s = passage["call_to_arrival_s"], passage["transfer_s"]
    provided_s = c.warning_provided_s + c.advance_provided_s
    by_hand_s = c.cutter_transfer_s or c.transfer_s
    worksheet_s = provided_s - by_hand_s - c.queue_clearance_s
    if c.cutter:
        lead_s, transfer_s = lead_s or provided_s, by_hand_s
    return {
        "vehicle": c.site.worksheet.design_vehicle,
        "seed": worst.row["seed"],
        "cycle_second": worst.row["cycle_second"],
        "margin_s": margin_s,
        "worksheet_margin_s": round(worksheet_s, 1) if c.is_called else None,
        "simulated": None
        if lead_s is None or transfer_s is None
        else _times(lead_s, transfer_s, margin_s),
        "by_hand": _times(provided_s, by_hand_s, worksheet_s) if c.is_called else None,
        "needs_a_violator": c.site.has_signal_at_gate(c.crossing),
        "started_early": _started_early(c, worst),
        "past_a_cutter": c.cutter is not None,
    }


def unstaged(case: Case, swept: Sequence[Swept], seeds: int) -> Iterator[str]:
    for c in case.calculations():
        own = [p for each in swept for p in each.passages if p["crossing"] == c.crossing]
        if missed := sum(not passage["design_vehicle_on_tracks"] for passage in own):
            yield f"for {counted(missed, 'train')} the design vehicle failed to stand there"
        if c.is_preempted and all(_started_early(c, each) for each in swept):
            yield "no train found the staged queue waiting for track clearance"
        if turns := staged_movements(case.site, c.crossing)[seeds:]:
            yield f"too few seeds were run to stage a queue for {listed(turns)}"
    if min(map(_margin_s, swept)) < 0 and not any(met_a_vehicle(each.row) for each in swept):
        yield "the staged vehicle had yet to cross when a train came"


def _started_early(c: HandCalculation, train: Swept) -> bool:
    """On a green that showed at the call, or that came in the controller's delay."""
    if c.cutter:
        return False
    passage = next(each for each in train.passages if each["crossing"] == c.crossing)
    green_s = passage["green_before_arrival_s"]
    was_green = set(train.row["green_at_call"].split()) >= set(c.preempt.track_phases)
    return was_green or (green_s is not None and _margin_s(train) >= green_s)


def _margin_s(train: Swept) -> float:
    margin_s = train.row["design_vehicle_margin_s"]
    return math.inf if margin_s is None else margin_s


def _times(lead_s: float, transfer_s: float, margin_s: float) -> StagedTimes:
    return {
        "call_to_arrival_s": round(lead_s, 1),
        "transfer_s": round(transfer_s, 1),
        "queue_clearance_s": round(lead_s - transfer_s - margin_s, 1),
    }
