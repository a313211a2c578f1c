"""Where each gate's arm lies when it is down."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from cosim.core.events import exit_gates_name
from cosim.core.geometry import Point
from cosim.core.plan_shapes import Shape
from cosim.model.intersection import Movement
from cosim.model.network.cuts import GATE_DEPTH_M
from cosim.model.network.track_approaches import GateName, LegGate
from cosim.model.site import Site
from cosim.street.view.roadway import lanes_at, sides_m


def entrance_arms(site: Site, crossing: str) -> Iterator[Shape]:
    gates = _gates(site, crossing)
    for gate in gates:
        if isinstance(gate, LegGate):
            yield Shape("gate", crossing, _over_a_leg(site, gate)[::-1])
    movements = [gate for gate in gates if isinstance(gate, Movement)]
    for place, approach in dict.fromkeys((each.place, each.approach) for each in movements):
        leg = site.network.places[place].legs[approach]
        for lanes in _gated_lanes(site, [m for m in movements if m.approach == approach]):
            left, right = (leg.point(leg.stop_line_m, side) for side in sides_m(leg, lanes))
            # A gate for the left lanes alone stands in the median.
            is_at_the_curb = lanes[-1] == len(leg.approach.lanes) - 1
            yield Shape("gate", crossing, [right, left] if is_at_the_curb else [left, right])


def exit_arms(site: Site, crossing: str) -> Iterator[Shape]:
    for gate in _gates(site, crossing) if site.has_exit_gates(crossing) else ():
        if isinstance(gate, LegGate):
            ends = _over_a_leg(site, gate, is_exit=True)
            yield Shape("gate", exit_gates_name(crossing), ends[::-1])


def line_at(site: Site, gates: Sequence[GateName]) -> list[Point]:
    """Across the lanes that the first of a track approach's gates stops, from their left."""
    first = gates[0]
    if isinstance(first, LegGate):
        return _over_a_leg(site, first)
    leg = site.network.places[first.place].legs[first.approach]
    own = [gate for gate in gates if isinstance(gate, Movement) and gate.approach == first.approach]
    lanes = [lane for run in _gated_lanes(site, own) for lane in run]
    return [leg.point(leg.stop_line_m, side) for side in sides_m(leg, lanes)]


def has_lanes(site: Site, gate: GateName) -> bool:
    """A one-way street that only leaves the intersection has no gate toward it."""
    if isinstance(gate, Movement) or not gate.inbound:
        return True
    return bool(site.network.places[gate.leg.place].legs[gate.leg.approach].approach.lanes)


def _gates(site: Site, crossing: str) -> list[GateName]:
    named = (g for each in site.network.over(crossing) for g in (*each.gates, *each.leaving_gates))
    return [gate for gate in dict.fromkeys(named) if has_lanes(site, gate)]


def _over_a_leg(site: Site, gate: LegGate, is_exit: bool = False) -> list[Point]:
    """From the left of its traffic."""
    place, name = site.network.places[gate.leg.place], gate.leg.approach
    cut = place.cuts[name]
    past_m = cut.exit_reach_m - GATE_DEPTH_M
    if gate.inbound:
        out_m = cut.inbound_clear_m - past_m if is_exit else cut.inbound_gate_m
        across_m = sides_m(cut.leg, lanes_at(place, name, out_m))
    else:
        out_m = cut.outbound_clear_m + past_m if is_exit else cut.outbound_gate_m
        across_m = cut.leg.outbound_m[::-1]
    return [cut.leg.point(out_m, side) for side in across_m]


def _gated_lanes(site: Site, movements: Sequence[Movement]) -> Iterator[list[int]]:
    """Each run of neighbouring lanes that make any of one approach's gated movements."""
    place, approach = movements[0].place, movements[0].approach
    lanes = site.network.places[place].legs[approach].approach.lanes
    turns = {movement.name[-1] for movement in movements}
    for is_gated, run in groupby(range(len(lanes)), lambda lane: bool(turns & set(lanes[lane]))):
        if is_gated:
            yield list(run)
