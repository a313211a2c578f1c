"""The pavement of one intersection or road, with its markings and signs."""

from collections.abc import Iterator
from itertools import pairwise

from cosim.core.geometry import Point, rounded_corner
from cosim.core.plan_shapes import Shape
from cosim.model.crosswalks import crosswalks_of
from cosim.model.intersection import Control, turn_deg
from cosim.model.network.legs import SLIP_TAPER_M, Leg
from cosim.model.network.placing import Place
from cosim.model.site import Site
from cosim.street.build.bays import tapers

_CROSSWALK_M, _BEFORE_CROSSWALK_M = 2.4, 1.0
_ARROW_M, _BEFORE_ARROW_M = 4.5, 2.0
_SIGN_ASIDE_M = 2.6
_CURB_POINTS = 8


def roadway(site: Site, place: Place) -> Iterator[Shape]:
    """Each end of a link draws the lanes that come to it."""
    if place.intersection:
        yield _corners(place)
        yield from _crosswalks(site, place)
    for name, leg in place.legs.items():
        if name not in place.streets:
            yield from _slip_road(place, name)
        elif leg.approach.lanes:
            yield from _inbound(place, name)
        if leg.approach.lanes:
            yield from _at_the_stop_line(place, name)
        if leg.approach.lanes_out and (place.name, name) not in site.network.far_ends:
            yield from _outbound(leg)


def lanes_at(place: Place, name: str, out_m: float) -> list[int]:
    """The inbound lanes that have begun so far out, each by its place from the left."""
    placed, bays_m = tapers(place, name), place.legs[name].approach.bays_m
    return [i for i, bay_m in enumerate(bays_m) if bay_m is None or out_m <= placed[bay_m].start_m]


def sides_m(leg: Leg, lanes: list[int]) -> tuple[float, float]:
    """The left and right of neighbouring inbound lanes."""
    return leg.lane_centre_m(lanes[0] - 0.5), leg.lane_centre_m(lanes[-1] + 0.5)


def _inbound(place: Place, name: str) -> Iterator[Shape]:
    leg, placed = place.legs[name], tapers(place, name)
    approach, stop_m, end_m = leg.approach, leg.stop_line_m, leg.end_m
    full = lanes_at(place, name, end_m)

    def edge(outer: int, inner: int, side: float) -> list[Point]:
        """From the stop line back, closing in over the taper of any bay."""
        outer_m, inner_m = (leg.lane_centre_m(lane + side) for lane in (outer, inner))
        if (bay_m := approach.bays_m[outer]) is None:
            return leg.line(stop_m, end_m, inner_m)
        start_m, length_m = placed[bay_m]
        return leg.line(stop_m, start_m, outer_m) + leg.line(start_m + length_m, end_m, inner_m)

    left, right = edge(0, full[0], -0.5), edge(len(approach.lanes) - 1, full[-1], 0.5)
    yield Shape("pavement", "", left + right[::-1])
    yield Shape("centre-line" if approach.lanes_out else "solid-line", "", left)
    for index, pair in enumerate(pairwise(approach.lanes)):
        bays_m = [placed[bay_m].start_m for bay_m in approach.bays_m[index : index + 2] if bay_m]
        kind = "lane-line" if set(pair[0]) & set(pair[1]) else "solid-line"
        until_m = min(bays_m, default=end_m)
        yield Shape(kind, "", leg.line(stop_m, until_m, leg.lane_centre_m(index + 0.5)))


def _at_the_stop_line(place: Place, name: str) -> Iterator[Shape]:
    """A major street has neither a line nor a sign."""
    if place.intersection is None:
        return
    leg = place.legs[name]
    stop_m = leg.stop_line_m
    control = place.intersection.control_of(f"{name}T" if name in place.streets else name)
    if control:
        kind = "yield-line" if control is Control.YIELD else "stop-line"
        yield Shape(kind, "", [leg.point(stop_m, side) for side in leg.inbound_m])
    if control in (Control.STOP, Control.YIELD):
        beside = leg.point(stop_m + _SIGN_ASIDE_M, leg.inbound_m[1] + _SIGN_ASIDE_M)
        yield Shape("sign", control.value, [beside])
    tip_m = stop_m + _BEFORE_ARROW_M
    if (cut := place.cuts.get(name)) and cut.inbound_clear_m < tip_m + _ARROW_M:
        tip_m = cut.inbound_gate_m + _BEFORE_ARROW_M
    for index in lanes_at(place, name, tip_m):
        ends = leg.line(tip_m + _ARROW_M, tip_m, leg.lane_centre_m(index))
        yield Shape("arrow", leg.approach.lanes[index], [ends[0], ends[-1]])


def _outbound(leg: Leg) -> Iterator[Shape]:
    ends_m, (outer_m, inner_m) = (leg.stop_line_m, leg.end_m), leg.outbound_m
    inner = leg.line(*ends_m, inner_m)
    yield Shape("pavement", "", leg.line(*ends_m, outer_m) + inner[::-1])
    yield Shape("centre-line" if leg.approach.lanes else "solid-line", "", inner)
    for lane in range(1, leg.approach.lanes_out):
        yield Shape("lane-line", "", leg.line(*ends_m, outer_m + lane * leg.approach.lane_width_m))


def _slip_road(place: Place, name: str) -> Iterator[Shape]:
    """With a taper at each end, which reaches into the outer lane of the street there."""
    assert place.intersection
    slip, road = place.intersection.slips[name], place.legs[name]
    before, after = (place.legs[n] for n in (name[:-1], place.intersection.exit_leg(name)))
    left_m, right_m = road.inbound_m
    yield Shape(
        "pavement", "", road.line(0, road.end_m, left_m) + road.line(road.end_m, 0, right_m)
    )
    leaves_m, joins_m = before.stop_line_m + slip.leaves_m, after.stop_line_m + slip.joins_m
    outermost = lanes_at(place, name[:-1], leaves_m + SLIP_TAPER_M)[-1]
    lane_m = road.approach.lane_width_m
    for street, out_m, curb_m, inward_m, end_m in (
        (before, leaves_m, before.lane_centre_m(outermost + 0.5), -lane_m, road.end_m),
        (after, joins_m, after.outbound_m[0], lane_m, 0.0),
    ):
        far_m = out_m + SLIP_TAPER_M + lane_m
        start, end = street.point(far_m, curb_m), road.point(end_m, right_m)
        curb = rounded_corner(start, street.heading_deg, end, road.heading_deg, _CURB_POINTS)
        nose = [road.point(end_m, left_m), street.point(out_m, curb_m)]
        yield Shape(
            "pavement", "", [*curb, *nose, *street.line(out_m, far_m, curb_m + inward_m / 2)]
        )


def _corners(place: Place) -> Shape:
    legs = sorted(place.streets.values(), key=lambda leg: leg.heading_deg)
    curbs = (_curb(leg, following) for leg, following in pairwise([*legs, legs[0]]))
    return Shape("pavement", "", [point for curb in curbs for point in curb])


def _curb(leg: Leg, following: Leg) -> list[Point]:
    """Round the corner from one leg's way out to the next leg's way in."""
    start = leg.point(leg.stop_line_m, -leg.approach.width_m / 2)
    end = following.point(following.stop_line_m, following.approach.width_m / 2)
    if not 20 < turn_deg(leg.heading_deg, following.heading_deg) < 160:
        return [start, end]
    return rounded_corner(start, leg.heading_deg, end, following.heading_deg, _CURB_POINTS)


def _crosswalks(site: Site, place: Place) -> Iterator[Shape]:
    if (signal := site.controller_of(place.name)) is None:
        return
    walked = (name for name, phase in site.controllers[signal].phases.items() if phase.walk_ms)
    legs = {leg for phase in walked for leg in crosswalks_of(site, signal, phase)}
    for name in sorted(leg.approach for leg in legs if leg.place == place.name):
        leg = place.legs[name]
        out_m = leg.stop_line_m - _BEFORE_CROSSWALK_M - _CROSSWALK_M / 2
        ends = [leg.point(out_m, side * leg.approach.width_m / 2) for side in (-1, 1)]
        yield Shape("crosswalk", "", ends, _CROSSWALK_M)
