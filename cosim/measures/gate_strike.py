"""Whether the gate came down on the design vehicle of a design-vehicle test."""

from collections.abc import Iterator, Mapping

from cosim.core.events import EventLog, GateState, Kind, spans
from cosim.core.observations import ZoneRecord
from cosim.scenario.case import Case
from cosim.timing.hand_calculation import HandCalculation


def under_the_arm_s(c: HandCalculation, events: EventLog, zone: ZoneRecord) -> float:
    """How long it was still under the gate once the arm was as low as its roof."""
    if (last_ms := zone.staged_under_gate_ms) is None:
        return 0
    lowering_ms = spans(events, Kind.GATES, c.crossing, GateState.LOWERING)[0].start_ms
    return max(0, round((last_ms - lowering_ms) / 1000 - c.deciding.arm_descends_s, 1))


def gate_strike_warnings(
    case: Case, events: EventLog, zones: Mapping[str, ZoneRecord]
) -> Iterator[str]:
    for c in case.calculations() if case.staged else ():
        if under_s := under_the_arm_s(c, events, zones[c.name]):
            yield (
                f"At {c.name} the gate came down on the design vehicle, {under_s:.1f} s before "
                "its tail had passed"
            )
