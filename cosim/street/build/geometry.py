"""Where everything lies, in network coordinates: metres east and north."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cosim.core.geometry import Point, Polyline, shifted
from cosim.core.key_problems import KeyProblem
from cosim.core.units import feet
from cosim.model.street import ZONE_MARGIN_M, Approach, Intersection, Street, opposite, turn_deg

SHORTEST_EDGE_M = 1.5
GATE_DEPTH_M = 0.6
ROOM_BEFORE_GATE_M = 60.0
_STRAIGHT_PAST_GATES_M = 5.0
_BEND_M = 8.0


@dataclass(frozen=True)
class Leg:
    """A street. `out_m` runs away from its origin; `right_m` is for inbound traffic."""

    origin: Point
    heading_deg: float
    approach: Approach
    stop_line_m: float
    path: Polyline | None = None
    """Its centre line, if it is not straight."""

    def line(self, from_m: float, to_m: float, right_m: float) -> list[Point]:
        low_m, high_m = sorted((from_m, to_m))
        bends_m = [m for m in self.path.along_m if low_m + 1 < m < high_m - 1] if self.path else []
        along_m = sorted([from_m, *bends_m, to_m], reverse=from_m > to_m)
        return [self.point(out_m, right_m) for out_m in along_m]

    def point(self, out_m: float, right_m: float) -> Point:
        if self.path:
            return shifted(self.path.at(out_m), self.path.heading_deg(out_m) - 90, right_m)
        return shifted(
            shifted(self.origin, self.heading_deg, -out_m), self.heading_deg + 90, right_m
        )

    def lane_centre_m(self, from_left: float) -> float:
        approach = self.approach
        return (
            approach.width_m / 2 - (len(approach.lanes) - from_left - 0.5) * approach.lane_width_m
        )

    @property
    def inbound_m(self) -> tuple[float, float]:
        """The sides of the inbound lanes."""
        return self.lane_centre_m(-0.5), self.approach.width_m / 2

    @property
    def outbound_m(self) -> tuple[float, float]:
        left_m = -self.approach.width_m / 2
        return left_m, left_m + self.approach.lanes_out * self.approach.lane_width_m


@dataclass(frozen=True)
class CrossingGeometry:
    """Stop lines and zone ends, as `out_m` on the crossing's leg. Each is square to the street."""

    leg: Leg
    centre: Point
    zone: list[Point]
    inbound_gate_m: float
    inbound_clear_m: float
    outbound_gate_m: float
    outbound_clear_m: float
    exit_reach_m: float
    """From the zone to the far side of any exit gate, which stands like an entrance gate."""

    @property
    def lacking_storage_m(self) -> float:
        """Above zero if the zone or a gate would be inside the intersection."""
        nearest_m = min(self.inbound_clear_m, self.outbound_gate_m)
        return self.leg.stop_line_m + SHORTEST_EDGE_M - nearest_m


@dataclass(frozen=True)
class PlaceGeometry:
    legs: dict[str, Leg]
    crossing: CrossingGeometry
    ends_m: dict[str, float]
    """How far out each leg is built."""


def place_geometry(street: Street, tracks: int, crossing: str) -> PlaceGeometry:
    """Lay out an intersection or road, on its map or else so that it lies on the railroad."""
    layout = street.crossings[crossing]
    direction, approach = street.leg(crossing)
    heading_deg = street.heading_deg(crossing)
    intersection = street.intersections.get(layout.place)
    stops_m = _mapped_stop_lines_m(street, intersection) if intersection else {direction: 0.0}
    unplaced = Leg((0, 0), heading_deg, approach, stops_m[direction])
    skew = math.radians(street.skew_deg(crossing))

    def past_centre_m(across_m: float, right_m: float) -> float:
        """Where a line parallel to the rails meets a line along the street."""
        return across_m / math.cos(skew) - right_m * math.tan(skew)

    zone_m = layout.half_zone_m(tracks)
    half_m = approach.width_m / 2
    gate_m = zone_m - ZONE_MARGIN_M + layout.gate_setback_m
    inbound_clear_m = min(past_centre_m(-zone_m, side) for side in unplaced.inbound_m)
    clear_to_origin_m = unplaced.stop_line_m + (layout.storage_m or approach.length_m)
    centre_m = clear_to_origin_m - inbound_clear_m
    centre = shifted((0, 0), street.railroad_heading_deg, layout.position_m)
    origin = shifted(centre, heading_deg, centre_m)
    legs = {direction: Leg(origin, heading_deg, approach, unplaced.stop_line_m)}
    if intersection:
        legs = {
            name: Leg(origin, intersection.heading(name), lanes, stops_m[name])
            for name, lanes in intersection.approaches.items()
        }
    if street.map:
        legs = {name: _on_path(leg, street.map.legs[name].path) for name, leg in legs.items()}
        reach_m = gate_m / math.cos(skew) + half_m * abs(math.tan(skew)) + _STRAIGHT_PAST_GATES_M
        if layout.storage_m is None:
            # A road is one leg, from the far end of the street beyond the tracks.
            beyond = street.map.legs[opposite(direction)].path
            leg = _on_path(
                legs[direction], (*reversed(beyond[1:]), *street.map.legs[direction].path)
            )
            leg, centre_m = _straightened(leg, Polyline(beyond).length_m, heading_deg, reach_m)
        else:
            leg, centre_m = _with_storage(
                legs[direction], layout.storage_m, inbound_clear_m, heading_deg, reach_m
            )
        legs[direction] = leg
        centre = leg.point(centre_m, 0)
        clear_to_origin_m = centre_m + inbound_clear_m
    leg = legs[direction]
    frame = replace(unplaced, origin=shifted(centre, heading_deg, centre_m)) if street.map else leg
    corners = ((-zone_m, -half_m), (-zone_m, half_m), (zone_m, half_m), (zone_m, -half_m))
    geometry = CrossingGeometry(
        leg=leg,
        centre=centre,
        zone=[frame.point(centre_m + past_centre_m(*corner), corner[1]) for corner in corners],
        inbound_gate_m=centre_m + max(past_centre_m(gate_m, side) for side in leg.inbound_m),
        inbound_clear_m=clear_to_origin_m,
        outbound_gate_m=centre_m + min(past_centre_m(-gate_m, side) for side in leg.outbound_m),
        outbound_clear_m=centre_m + max(past_centre_m(zone_m, side) for side in leg.outbound_m),
        exit_reach_m=max(SHORTEST_EDGE_M, layout.gate_setback_m - ZONE_MARGIN_M) + GATE_DEPTH_M,
    )

    def end_m(name: str, own: Leg) -> float:
        if own.path and street.map and (street.map.legs[name].joined or not intersection):
            return own.path.length_m
        start_m = own.stop_line_m if intersection else geometry.inbound_gate_m
        return start_m + own.approach.length_m

    return PlaceGeometry(legs, geometry, {name: end_m(name, own) for name, own in legs.items()})


def _on_path(leg: Leg, points: Sequence[Point]) -> Leg:
    return replace(leg, origin=points[0], path=Polyline(points))


def _with_storage(
    leg: Leg, storage_m: float, clear_past_centre_m: float, heading_deg: float, reach_m: float
) -> tuple[Leg, float]:
    """Round a bend the lanes are longer or shorter than the centre line, so home in."""
    along_m = leg.stop_line_m + storage_m - clear_past_centre_m
    for _ in range(5):
        placed, centre_m = _straightened(leg, along_m, heading_deg, reach_m)
        lanes = placed.line(leg.stop_line_m, centre_m + clear_past_centre_m, sum(leg.inbound_m) / 2)
        along_m += storage_m - Polyline(lanes).length_m
    return placed, centre_m


def _straightened(
    leg: Leg, along_m: float, heading_deg: float, reach_m: float
) -> tuple[Leg, float]:
    """The leg made straight through a crossing, and how far out along it the crossing then is."""
    assert leg.path
    centre = leg.path.at(along_m)
    near = [leg.origin, *leg.path.between(0, along_m - reach_m - _BEND_M)]
    if along_m - reach_m > leg.stop_line_m:
        near.append(shifted(centre, heading_deg, reach_m))
    far = leg.path.between(along_m + reach_m + _BEND_M, math.inf)
    straight = [centre, shifted(centre, heading_deg, -reach_m)]
    return _on_path(leg, [*near, *straight, *far]), Polyline([*near, centre]).length_m


def check_room(street: Street, crossing: str, geometry: CrossingGeometry) -> None:
    layout = street.crossings[crossing]
    leg = geometry.leg
    if layout.approach is None:
        return
    key = f"street.crossings.{crossing}.storage"
    if (lacking_m := geometry.lacking_storage_m) > 0:
        raise KeyProblem(
            key,
            "puts the tracks or a gate inside the intersection, which the model cannot show; "
            f"give at least {feet((layout.storage_m or 0) + lacking_m + 0.3)}",
        )
    far_m = max(geometry.inbound_gate_m, geometry.outbound_clear_m)
    if street.map and leg.path and street.map.legs[layout.approach].joined:
        if leg.path.length_m < far_m + _STRAIGHT_PAST_GATES_M:
            raise KeyProblem(key, "puts the tracks past the end of the mapped leg; lower it")
    elif leg.approach.length_m < (needed_m := far_m + ROOM_BEFORE_GATE_M - leg.stop_line_m):
        raise KeyProblem(
            f"street.intersections.{layout.place}.approaches.{layout.approach}.length",
            f"leaves no room to stop before the gate; give at least {feet(needed_m + 0.3)}",
        )


def _mapped_stop_lines_m(street: Street, intersection: Intersection) -> dict[str, float]:
    """A mapped stop line holds unless the street that it faces has been made too wide for it."""
    distances = stop_lines_m(intersection)
    if street.map is None:
        return distances
    for name, leg in street.map.legs.items():
        if leg.stop_line_m is not None:
            tightest_m = distances[name] - intersection.corner_m + SHORTEST_EDGE_M
            distances[name] = max(leg.stop_line_m, tightest_m)
    return distances


def stop_lines_m(intersection: Intersection) -> dict[str, float]:
    """Each stop line stands one corner's length back from where the curbs would meet."""
    distances = {}
    for name, approach in intersection.approaches.items():
        curbs_meet_m = 0.0
        for other, crossing_street in intersection.approaches.items():
            angle = math.radians(
                abs(turn_deg(intersection.heading(name), intersection.heading(other)))
            )
            if other != name and angle < math.radians(160):
                meet_m = (crossing_street.width_m + approach.width_m * math.cos(angle)) / 2
                curbs_meet_m = max(curbs_meet_m, meet_m / math.sin(angle))
        distances[name] = curbs_meet_m + intersection.corner_m
    return distances
