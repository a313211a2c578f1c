"""Whether the streets have room for their gates and slip roads, and where tracks were left out."""

import math
from collections.abc import Iterator

from cosim.core.geometry import Point, ahead_m
from cosim.core.key_problems import KeyProblem
from cosim.core.units import FOOT, feet
from cosim.model.network.cuts import Cut, Cutter, skew_deg
from cosim.model.network.legs import SHORTEST_EDGE_M, SLIP_TAPER_M, Leg
from cosim.model.network.on_a_map import STRAIGHT_PAST_GATES_M
from cosim.model.network.placing import Place, PlacedCrossing
from cosim.model.site import Site
from cosim.model.street import MAX_SKEW_DEG, LegName

ROOM_BEFORE_GATE_M = 60.0
_QUEUES_REACH_M = 750 * FOOT


def check_room(site: Site) -> None:
    for place in site.network.places.values():
        for name, cut in place.cuts.items() if place.intersection else ():
            _check_cut(site, place, name, cut)
        for name in place.legs.keys() - place.streets.keys():
            _check_slip(site, place, name)


def _check_cut(site: Site, place: Place, name: str, cut: Cut) -> None:
    leg, layout, mapped = cut.leg, site.street.crossings[cut.crossing], site.street.map
    key, named = f"street.crossings.{cut.crossing}.storage", LegName(place.name, name)
    if name not in place.streets:
        if cut.lacking_storage_m > 0 or cut.inbound_gate_m > leg.end_m - SHORTEST_EDGE_M:
            raise KeyProblem(
                f"street.intersections.{place.name}.slips.{name}",
                f"is {feet(leg.end_m)} long, and has no room for the gate and tracks of "
                f"{cut.crossing}; make it leave sooner or join later",
            )
    elif (lacking_m := cut.lacking_storage_m) > 0:
        is_its_own = site.network.crossings[cut.crossing].leg == named and layout.storage_m
        more = f"give at least {feet((layout.storage_m or 0) + lacking_m + 0.3)}"
        if not is_its_own:
            more = f"move them {feet(lacking_m + 0.3)} farther from it"
        raise KeyProblem(
            key,
            f"puts the tracks or a gate inside the intersection {place.name}; {more}. "
            "If the stop line is really before the tracks, use through = true and offset instead",
        )
    elif named in site.network.far_ends:
        if leg.approach.lanes and cut.inbound_gate_m > leg.end_m - SHORTEST_EDGE_M:
            raise KeyProblem(
                key,
                f"puts a gate inside the intersection {site.network.far_ends[named].place}; "
                "lower it, lengthen the link, or use through = true there",
            )
    else:
        far_m = max(cut.inbound_gate_m, cut.outbound_clear_m)
        if mapped and leg.path and mapped.legs[name].joined:
            if leg.path.length_m < far_m + STRAIGHT_PAST_GATES_M:
                raise KeyProblem(key, "puts the tracks past the end of the mapped leg; lower it")
        elif leg.approach.length_m < (needed_m := far_m + ROOM_BEFORE_GATE_M - leg.stop_line_m):
            raise KeyProblem(
                f"street.intersections.{place.name}.approaches.{name}.length",
                f"leaves no room to stop before the gate; give at least {feet(needed_m + 0.3)}",
            )


def _check_slip(site: Site, place: Place, name: str) -> None:
    assert place.intersection
    slip, key = place.intersection.slips[name], f"street.intersections.{place.name}.slips.{name}"
    before, after = name[:-1], place.intersection.exit_leg(name)
    for field, leg, out_m in (("leaves", before, slip.leaves_m), ("joins", after, slip.joins_m)):
        room_m = place.legs[leg].approach.length_m - SLIP_TAPER_M - 2 * SHORTEST_EDGE_M
        if not 2 * SHORTEST_EDGE_M <= out_m <= room_m:
            raise KeyProblem(
                f"{key}.{field}",
                f"must be {feet(2 * SHORTEST_EDGE_M + 0.2)} to {feet(room_m)}, "
                f"to lie on the {leg} leg",
            )
    bypassed = [
        cut.crossing
        for leg, out_m in ((before, slip.leaves_m), (after, slip.joins_m))
        if (cut := place.cuts.get(leg)) and cut.storage_m < out_m
    ]
    if name not in place.cuts and (
        len(bypassed) == 1 or _cut_by_straight_tracks(site, place, name)
    ):
        raise KeyProblem(
            key,
            "crosses the tracks, but has no crossing; add one to street.crossings with "
            f'intersection = "{place.name}" and approach = "{name}"',
        )


def tracks_left_out(site: Site, within_m: float = _QUEUES_REACH_M) -> Iterator[str]:
    """A warning for each street that straight tracks would cross near its stop line, and for each
    intersection that they would run through."""
    network = site.network
    crossed = {c.leg.place for c in network.crossings.values() if c.clearances_m}
    for place in () if site.street.map else network.places.values():
        if place.intersection and place.name not in crossed and _lies_on_the_tracks(site, place):
            yield (
                f"Straight tracks also run through the intersection {place.name}. The scenario has "
                "no crossing there, so nobody is counted as trapped there"
            )
        for name, leg in place.legs.items() if place.intersection else ():
            out_m = None if name in place.cuts else _cut_by_straight_tracks(site, place, name)
            if out_m and (out_m - leg.stop_line_m < within_m or name not in place.streets):
                yield (
                    f"Straight tracks also cross the {site.movement_label(place.name, name)} leg, "
                    f"about {feet(out_m - leg.stop_line_m)} from its stop line. The scenario has "
                    "no crossing there, so nobody is counted as trapped there"
                )


def _nearest_crossing(site: Site, place: Place, point: Point) -> PlacedCrossing:
    """Of those on the same streets."""
    own = (c for n, c in site.network.crossings.items() if site.network.group_of(n) == place.group)
    return min(own, key=lambda crossing: math.dist(crossing.centre, point))


def _lies_on_the_tracks(site: Site, place: Place) -> bool:
    """Whether a neighbour's tracks come between its stop lines."""
    ends = [leg.point(leg.stop_line_m, 0) for leg in place.streets.values()]
    nearest = _nearest_crossing(site, place, ends[0])
    half_m = site.street.crossings[nearest.name].half_zone_m(len(site.rail.tracks))
    across_m = [ahead_m(nearest.centre, nearest.railroad_heading_deg + 90, end) for end in ends]
    is_its_own = any(cut.crossing == nearest.name for cut in place.cuts.values())
    return not is_its_own and min(across_m) < half_m and max(across_m) > -half_m


def _cut_by_straight_tracks(site: Site, place: Place, name: str) -> float | None:
    """How far out, by the tracks of the nearest crossing that is on the same streets."""
    leg: Leg = place.legs[name]
    nearest = _nearest_crossing(site, place, leg.origin)
    railroad_deg = nearest.railroad_heading_deg
    if abs(skew_deg(leg.heading_deg, railroad_deg)) > MAX_SKEW_DEG:
        return None
    layout, tracks = site.street.crossings[nearest.name], len(site.rail.tracks)
    cutter = Cutter(nearest.name, layout, tracks, leg.heading_deg, railroad_deg)
    out_m = cutter.centre_on_line(leg, nearest.centre)
    return (
        out_m
        if leg.stop_line_m < out_m < min(leg.end_m, leg.stop_line_m + _QUEUES_REACH_M)
        else None
    )
