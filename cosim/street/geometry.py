"""Where everything lies, in network coordinates: metres east and north."""

import math
from dataclasses import dataclass

from cosim.scenario.base import KeyProblem
from cosim.scenario.model import Site
from cosim.scenario.street import ZONE_MARGIN_M, Approach, Intersection, turn_deg
from cosim.scenario.units import feet

Point = tuple[float, float]
SHORTEST_EDGE_M = 1.5


def unit(heading_deg: float) -> Point:
    return math.sin(math.radians(heading_deg)), math.cos(math.radians(heading_deg))


def shifted(point: Point, heading_deg: float, distance_m: float) -> Point:
    east, north = unit(heading_deg)
    return point[0] + east * distance_m, point[1] + north * distance_m


@dataclass(frozen=True)
class Leg:
    """A straight street. `out_m` runs away from its origin; `right_m` is for inbound traffic."""

    origin: Point
    heading_deg: float
    approach: Approach
    stop_line_m: float

    def point(self, out_m: float, right_m: float) -> Point:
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


@dataclass(frozen=True)
class PlaceGeometry:
    legs: dict[str, Leg]
    crossing: CrossingGeometry


def place_geometry(site: Site, crossing: str) -> PlaceGeometry:
    """Lay out an intersection or road so that its crossing lies on the railroad."""
    street, layout = site.street, site.street.crossings[crossing]
    direction, approach = street.leg(crossing)
    heading_deg = street.heading_deg(crossing)
    intersection = street.intersections.get(layout.place)
    stop_lines_m = _stop_lines_m(intersection) if intersection else {direction: 0.0}
    unplaced = Leg((0, 0), heading_deg, approach, stop_lines_m[direction])
    skew = math.radians(street.skew_deg(crossing))

    def past_centre_m(across_m: float, right_m: float) -> float:
        """Where a line parallel to the rails meets a line along the street."""
        return across_m / math.cos(skew) - right_m * math.tan(skew)

    zone_m = layout.half_zone_m(len(site.rail.tracks))
    gate_m = zone_m - ZONE_MARGIN_M + layout.gate_setback_m
    inbound_clear_m = min(past_centre_m(-zone_m, side) for side in unplaced.inbound_m)
    clear_to_origin_m = unplaced.stop_line_m + (layout.storage_m or approach.length_m)
    centre_m = clear_to_origin_m - inbound_clear_m
    centre = shifted((0, 0), street.railroad_heading_deg, layout.position_m)
    origin = shifted(centre, heading_deg, centre_m)
    legs = {direction: Leg(origin, heading_deg, approach, unplaced.stop_line_m)}
    if intersection:
        legs = {
            name: Leg(origin, intersection.heading(name), lanes, stop_lines_m[name])
            for name, lanes in intersection.approaches.items()
        }
    leg, half_m = legs[direction], approach.width_m / 2
    corners = ((-zone_m, -half_m), (-zone_m, half_m), (zone_m, half_m), (zone_m, -half_m))
    geometry = CrossingGeometry(
        leg=leg,
        centre=centre,
        zone=[leg.point(centre_m + past_centre_m(*corner), corner[1]) for corner in corners],
        inbound_gate_m=centre_m + max(past_centre_m(gate_m, side) for side in leg.inbound_m),
        inbound_clear_m=clear_to_origin_m,
        outbound_gate_m=centre_m + min(past_centre_m(-gate_m, side) for side in leg.outbound_m),
        outbound_clear_m=centre_m + max(past_centre_m(zone_m, side) for side in leg.outbound_m),
    )
    if intersection:
        _check_room(site, crossing, geometry)
    return PlaceGeometry(legs, geometry)


def _check_room(site: Site, crossing: str, geometry: CrossingGeometry) -> None:
    layout, leg = site.street.crossings[crossing], geometry.leg
    nearest_m = min(geometry.inbound_clear_m, geometry.outbound_gate_m)
    if (lacking_m := leg.stop_line_m + SHORTEST_EDGE_M - nearest_m) > 0:
        raise KeyProblem(
            f"street.crossings.{crossing}.storage",
            "puts the tracks or a gate inside the intersection, which the model cannot show; "
            f"give at least {feet((layout.storage_m or 0) + lacking_m + 0.3)}",
        )
    needed_m = max(geometry.inbound_gate_m, geometry.outbound_clear_m) + 60 - leg.stop_line_m
    if leg.approach.length_m < needed_m:
        raise KeyProblem(
            f"street.intersections.{layout.place}.approaches.{layout.approach}.length",
            f"leaves no room to stop before the gate; give at least {feet(needed_m + 0.3)}",
        )


def _stop_lines_m(intersection: Intersection) -> dict[str, float]:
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
