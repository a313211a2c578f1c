"""What to ask of the railroad: one request for each crossing, the most that any direction needs.

It is never less than is provided: nobody should give up a margin on the strength of this.
"""

import math
from collections.abc import Mapping, Sequence

from cosim.results.runs.records import RailroadRequest
from cosim.timing.crossing_facts import whole_seconds
from cosim.timing.hand_calculation import HandCalculation


def requests_by_crossing(calculations: Sequence[HandCalculation]) -> dict[str, RailroadRequest]:
    timed = with_first_greens(calculations)
    each: dict[str, list[RailroadRequest]] = {}
    for c in timed:
        each.setdefault(c.crossing, []).append(request_for(c))
    requests = {crossing: the_greatest(own) for crossing, own in each.items()}
    for c in (c for c in timed if c.is_cleared_before_another):
        request = requests[c.crossing]
        needed_s = c.guaranteed_warning_s + as_requested(c, requests).sooner_warning_s(
            request["advance_s"]
        )
        more_s = max(0, whole_seconds(needed_s) - request["guaranteed_warning_s"])
        request["warning_s"] += more_s
        request["guaranteed_warning_s"] += more_s
    for c in timed:
        # Another direction's longer advance can open the preempt trap in this one.
        request = requests[c.crossing]
        request["gate_down_circuit"] |= _needs_the_circuit(
            as_requested(c, requests), request["advance_s"]
        )
    return requests


def with_first_greens(calculations: Sequence[HandCalculation]) -> list[HandCalculation]:
    """Each for its slowest vehicle. Where legs are cleared in turn, the second must wait for as
    long a first green as is needed, however short that is set."""
    slowest = [c.deciding for c in calculations]
    first_ms: dict[str, int] = {}
    for c in (c for c in slowest if c.is_cleared_before_another):
        needed_ms = 1000 * whole_seconds(c.first_green_s(request_for(c)["advance_s"]))
        first_ms[c.controller_name] = max(
            needed_ms, first_ms.get(c.controller_name, c.preempt.track_green_ms)
        )
    return [
        c.with_preempt(track_green_ms=ms) if (ms := first_ms.get(c.controller_name)) else c
        for c in slowest
    ]


def as_requested(c: HandCalculation, requests: Mapping[str, RailroadRequest]) -> HandCalculation:
    """With the times that are asked for at the other crossings that call its controller."""
    for name in requests.keys() & c.other_crossings:
        advance_s, warning_s = requests[name]["advance_s"], requests[name]["warning_s"]
        c = c.with_railroad(
            name, advance_time_ms=1000 * advance_s, warning_time_ms=1000 * warning_s
        )
    return c


def request_for(c: HandCalculation) -> RailroadRequest:
    """What one direction needs."""
    guaranteed_s = max(c.min_warning_s, math.floor(round(c.guaranteed_warning_s, 6)))
    needed_s = max(c.max_preemption_s - guaranteed_s, c.least_advance_s)
    if c.is_cleared_before_another:
        needed_s = c.least_advance_s
    advance_s = whole_seconds(max(needed_s, c.advance_provided_s))

    return {
        "warning_s": whole_seconds(max(guaranteed_s + c.buffer_s, c.warning_provided_s)),
        "advance_s": advance_s,
        "gate_down_circuit": _needs_the_circuit(c, advance_s),
        "guaranteed_warning_s": guaranteed_s,
        "pedestrian_advance_s": whole_seconds(c.pedestrian_advance_provided_s),
    }


def the_greatest(requests: Sequence[RailroadRequest]) -> RailroadRequest:
    return {
        "warning_s": max(request["warning_s"] for request in requests),
        "advance_s": max(request["advance_s"] for request in requests),
        "gate_down_circuit": any(request["gate_down_circuit"] for request in requests),
        "guaranteed_warning_s": max(request["guaranteed_warning_s"] for request in requests),
        "pedestrian_advance_s": max(request["pedestrian_advance_s"] for request in requests),
    }


def _needs_the_circuit(c: HandCalculation, advance_s: int) -> bool:
    needs_track_green = (c.is_preempted or not c.cutter) and not c.is_cleared_before_another
    trap_is_open = needs_track_green and c.track_green_provided_s < c.green_against_trap_s(
        advance_s
    )
    return c.preempt.gate_down_circuit or (advance_s > 0 and trap_is_open)
