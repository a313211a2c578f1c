"""The design vehicle's margin in the design-vehicle test, beside the worksheet's margin."""

import math
from collections.abc import Iterator, Mapping, Sequence

from cosim.core.words import counted, listed
from cosim.results.runs.trains import SweptTrainRow, trapped_a_vehicle
from cosim.results.studies.sweep import DesignVehicleResult, DesignVehicleTimes
from cosim.scenario.case import Case
from cosim.street.build.staging import stagings
from cosim.study.sweep.plan import SweepPlan
from cosim.study.sweep.rows import Swept
from cosim.timing.hand_calculation import HandCalculation


def design_vehicle_result(case: Case, swept: Sequence[Swept]) -> DesignVehicleResult:
    calculations = {each.name: each.deciding for each in case.calculations()}
    worst = min(swept, key=lambda train: _margin_s(train) - _surplus_s(calculations, train))
    surplus_s = _surplus_s(calculations, worst)
    margin_s = round(_margin_s(worst) - surplus_s, 3)
    passage, c = min(_staged(calculations, worst), key=lambda each: each[0]["clearance_margin_s"])
    lead_s, transfer_s = passage["call_to_arrival_s"], passage["transfer_s"]
    lead_s = lead_s and lead_s - surplus_s
    provided_s, worksheet_transfer_s = c.guaranteed_lead_s, c.until_green_s
    worksheet_s = provided_s - worksheet_transfer_s - c.queue_clearance_s
    under_gate_s = [train.row["gate_on_design_vehicle_s"] or 0 for train in swept]
    if c.cutter:
        lead_s, transfer_s = lead_s or provided_s, worksheet_transfer_s
    return {
        "vehicle": c.site.worksheet.design_vehicle,
        "seed": worst.row["seed"],
        "cycle_second": worst.row["cycle_second"],
        "margin_s": margin_s,
        "worksheet_margin_s": round(worksheet_s, 1) if c.is_called else None,
        "simulated": None
        if lead_s is None or transfer_s is None
        else _times(lead_s, transfer_s, margin_s),
        "by_hand": _times(provided_s, worksheet_transfer_s, worksheet_s) if c.is_called else None,
        "needs_a_violator": c.site.has_signal_at_gate(c.approach),
        "started_early": _started_early(c, worst),
        "past_a_cutter": c.cutter is not None,
        "surplus_s": surplus_s,
        "behind_a_left_turn": worst.row["left_turn_began_s"] is not None,
        "trains_with_gate_on_it": sum(map(bool, under_gate_s)),
        "longest_under_gate_s": max(under_gate_s),
        "crossing": c.crossing,
        "approach": c.approach.direction,
        "from_the_stop_line": c.approach.stops_before_tracks,
    }


def results_by_direction(case: Case, swept: Sequence[Swept]) -> list[DesignVehicleResult]:
    """For each track approach on which the design vehicle crossed."""
    own = (
        [t for t in swept if c.name in t.staged_on and _margin_s(t) < math.inf]
        for c in case.calculations()
    )
    return [design_vehicle_result(case, trains) for trains in own if trains]


def _staged(
    calculations: Mapping[str, HandCalculation], train: Swept
) -> list[tuple[SweptTrainRow, HandCalculation]]:
    own = (calculations[name] for name in train.staged_on)
    return [(each, c) for c in own for each in train.passages if c.approach.is_of(each)]


def _surplus_s(calculations: Mapping[str, HandCalculation], train: Swept) -> float:
    """The time that a train gave beyond the railroad's guarantee, as relays or slowing can."""

    def beyond_s(passage: SweptTrainRow, c: HandCalculation) -> float:
        if (lead_s := passage["call_to_arrival_s"]) is None:
            return passage["warning_s"] - c.guaranteed_warning_s
        return lead_s - c.guaranteed_lead_s

    return round(max([0, *(beyond_s(*each) for each in _staged(calculations, train))]), 1)


def untested_cases(plan: SweepPlan, swept: Sequence[Swept], seeds: int) -> Iterator[str]:
    """The reasons, in words, why a design-vehicle test does not show the design to be safe."""
    case = plan.case
    if plan.with_least_advance and seeds < plan.least_seeds:
        yield f"it takes {plan.least_seeds} seeds to send the train that gets the least advance too"
    calculations = case.calculations()
    left_out = [each for turns in stagings(calculations) for each in turns[seeds:]]
    for c in calculations:
        where = (
            f"at {c.name}, "
            if c.site.network.approaches.keys() - case.site.crossings.keys()
            else ""
        )
        if own := [train for train in swept if c.name in train.staged_on]:
            yield from (where + text for text in _untested_on(c, own))
        if turns := [name for other, name in left_out if other is c]:
            yield f"{where}too few seeds were run to test a queue for {listed(turns)}"
    if any(trapped_a_vehicle(each.row) for each in swept):
        return
    if min(map(_margin_s, swept)) < 0:
        yield "the design vehicle had yet to cross when a train came"
    elif (margin_s := design_vehicle_result(case, swept)["margin_s"]) < 0:
        yield f"with only the guaranteed time, the design vehicle would be {-margin_s:.1f} s late"


def _untested_on(c: HandCalculation, swept: Sequence[Swept]) -> Iterator[str]:
    if c.approach.stops_before_tracks:
        if all(_margin_s(train) == math.inf for train in swept):
            yield "no train found the design vehicle setting off over the tracks"
        return
    own = [p for each in swept for p in each.passages if c.approach.is_of(p)]
    if missed := sum(not passage["design_vehicle_on_tracks"] for passage in own):
        yield f"for {counted(missed, 'train')} the design vehicle failed to stand there"
    if c.is_preempted and not c.approach.is_slip and all(_started_early(c, each) for each in swept):
        yield "no train found the test's queue waiting for track clearance"
    turned = any(each.row["left_turn_began_s"] is not None for each in swept)
    if c.left_turn and not (c.cutter or c.is_signed or turned):
        yield "no train found a design vehicle turning left toward the tracks"


def _started_early(c: HandCalculation, train: Swept) -> bool:
    """Whether the queue started before track clearance, on a green that showed at the call or that
    came during the preempt delay."""
    if c.cutter or c.approach.stops_before_tracks:
        return False
    passage = next(filter(c.approach.is_of, train.passages))
    green_s = passage["green_before_arrival_s"]
    was_green = set(train.row["green_at_call"].split()) >= set(
        c.preempt.track_phases if c.cleared_by_the_first else c.preempt.second_track_phases
    )
    return was_green or (green_s is not None and _margin_s(train) >= green_s)


def _margin_s(train: Swept) -> float:
    margin_s = train.row["design_vehicle_margin_s"]
    return math.inf if margin_s is None else margin_s


def _times(lead_s: float, transfer_s: float, margin_s: float) -> DesignVehicleTimes:
    return {
        "call_to_arrival_s": round(lead_s, 1),
        "transfer_s": round(transfer_s, 1),
        "queue_clearance_s": round(lead_s - transfer_s - margin_s, 1),
    }
