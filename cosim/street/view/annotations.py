"""What is written on a plan, each with the place that it belongs to."""

from collections.abc import Iterator

from cosim.core.plan_shapes import Shape
from cosim.model.intersection import Control
from cosim.model.network.placing import Place
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.site import Site
from cosim.street.view.gate_arms import has_lanes, line_at
from cosim.street.view.roadway import lanes_at

_DIMENSION_ASIDE_M = 5.5
"""From the curb, past a gate's flashers and a sign."""
_NOTE_BACK_M = 10.0


def dimensions(site: Site) -> Iterator[Shape]:
    """Each direction's clear storage distance and minimum track clearance distance."""
    for approach in site.network.approaches.values():
        gates = [g for g in (*approach.gates, *approach.leaving_gates) if has_lanes(site, g)]
        if not gates:
            continue
        yield Shape("mtcd", approach.direction, line_at(site, gates), approach.track_clearance_m)
        if approach.storage_m and (leg := approach.leg).approach.lanes:
            cut = site.network.places[approach.place].cuts.get(approach.approach)
            clear_m = leg.stop_line_m + approach.storage_m
            if cut and site.street.map:
                clear_m = cut.inbound_clear_m  # round a bend, the lanes differ from the centre line
            line = leg.line(clear_m, leg.stop_line_m, leg.inbound_m[1] + _DIMENSION_ASIDE_M)
            yield Shape("csd", approach.direction, line, approach.storage_m)


def names(site: Site) -> Iterator[Shape]:
    """Intersections and crossings are named only where results must tell several apart."""
    network = site.network
    for place in network.places.values():
        for leg in (leg for leg in place.streets.values() if leg.approach.street):
            half_m, ends_m = leg.approach.width_m / 2, (leg.stop_line_m, leg.end_m)
            yield Shape("street", leg.approach.street, leg.line(*ends_m, -half_m))
            yield Shape("street", leg.approach.street, leg.line(*ends_m[::-1], half_m))
        if place.intersection and len(site.street.intersections) > 1:
            yield Shape("place", place.name, [next(iter(place.streets.values())).origin])
    for name, crossing in network.crossings.items() if len(network.crossings) > 1 else ():
        yield Shape("place", f"crossing {name}", [crossing.centre])
    for link in site.street.links.values():
        leg = network.places[link.end].legs[link.approach]
        yield Shape("link", "", leg.line(leg.end_m, leg.stop_line_m, 0), link.length_m)


def movement_notes(site: Site) -> Iterator[Shape]:
    """Beside each approach: each movement's phases or sign, and its volume."""
    for place in site.network.places.values():
        movements = site.street.movements()[place.name]
        for direction in dict.fromkeys(movement[:-1] for movement in movements):
            lines = [_movement_line(site, place, m) for m in movements if m[:-1] == direction]
            if place.intersection:
                leg = place.legs[direction]
                at = leg.point(leg.stop_line_m + _NOTE_BACK_M, leg.inbound_m[1])
            else:
                ((name, cut),) = place.cuts.items()
                at = cut.leg.point(cut.outbound_gate_m - _NOTE_BACK_M, cut.leg.outbound_m[0])
                if name == direction:
                    at = cut.leg.point(cut.inbound_gate_m + _NOTE_BACK_M, cut.leg.inbound_m[1])
            yield Shape("note", "\n".join(lines), [at])


def design_vehicle(
    site: Site, approach: TrackApproach, length_m: float, width_m: float
) -> Iterator[Shape]:
    """Waiting at the stop line, in the outermost lane that crosses the tracks."""
    leg, place = approach.leg, site.network.places[approach.place]
    turns = {movement[-1] for movement in approach.movements}
    lanes = [index for index, own in enumerate(leg.approach.lanes) if turns & set(own)]
    if lanes:
        full = [lane for lane in lanes if lane in lanes_at(place, approach.approach, leg.end_m)]
        right_m = leg.lane_centre_m((full or lanes)[-1])
        body = leg.line(leg.stop_line_m, leg.stop_line_m + length_m, right_m)
        fits = approach.storage_m is None or length_m <= approach.storage_m
        kind = "design-vehicle" if fits else "overhang"
        yield Shape(kind, site.worksheet.design_vehicle, body, width_m)


def _movement_line(site: Site, place: Place, movement: str) -> str:
    control = place.intersection.control_of(movement) if place.intersection else None
    parts = [movement]
    if control is Control.SIGNAL:
        controller = site.controller_at(place.name)
        parts += [f"Ø{n}" for n, phase in controller.phases.items() if movement in phase.movements]
        parts += [f"(Ø{n})" for n, p in controller.phases.items() if movement in p.permitted]
        parts += [
            f"OL {n}" for n, each in controller.overlaps.items() if movement in each.movements
        ]
    elif control:
        parts.append(control.value)
    if (volume_vph := site.demand.volumes.get(place.name, {}).get(movement)) is not None:
        parts.append(f"{volume_vph * site.demand.scale:,.0f} veh/h")
    return "  ".join(parts)
