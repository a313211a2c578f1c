"""The legs of a place, and where each one's lanes and stop line lie."""

import math
from dataclasses import dataclass

from cosim.core.geometry import Point, Polyline, bearing_deg, shifted
from cosim.model.intersection import Approach, Intersection, turn_deg

SHORTEST_EDGE_M = 1.5
SLIP_TAPER_M = 10.0
"""The length of street over which a slip road branches off, or joins."""
_SLIP_ASIDE_M = 0.3


@dataclass(frozen=True)
class Leg:
    """A street. `out_m` runs away from its origin; `right_m` is for inbound traffic."""

    origin: Point
    heading_deg: float
    approach: Approach
    stop_line_m: float
    end_m: float
    """How far out it is built. On a link, that is the stop line at the far end."""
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


def slip_leg(intersection: Intersection, movement: str, legs: dict[str, Leg]) -> Leg:
    """Straight from beside one street to beside the other. Its stop line is where it joins."""
    slip = intersection.slips[movement]
    before, after = legs[movement[:-1]], legs[intersection.exit_leg(movement)]
    width_m = before.approach.lane_width_m
    aside_m = width_m / 2 + _SLIP_ASIDE_M
    start = before.point(before.stop_line_m + slip.leaves_m, before.inbound_m[1] + aside_m)
    end = after.point(after.stop_line_m + slip.joins_m, after.outbound_m[0] - aside_m)
    length_m = math.dist(start, end)
    lane = Approach.model_construct(
        lanes=("R",),
        exit_lanes=0,
        lane_width_m=width_m,
        median_m=0.0,
        length_m=length_m,
        speed_mps=slip.speed_mps,
    )
    return Leg(end, bearing_deg(start, end), lane, 0.0, length_m)


def origin_at_far_end(near: Leg, far: Leg) -> Point:
    """Where the place at the other end of a link must lie, for the lanes to run straight on."""
    first_full = far.approach.left_bay_width_m / far.approach.lane_width_m
    inner_edge = near.point(near.end_m, near.outbound_m[1])
    on_centre_line = shifted(inner_edge, far.heading_deg - 90, far.lane_centre_m(first_full - 0.5))
    return shifted(on_centre_line, far.heading_deg, far.stop_line_m)
