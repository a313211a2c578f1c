"""Tracks through an intersection, in its median or at its edge. Its stop lines are the gates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from cosim.core.geometry import Point, Polyline, ahead_m, rounded_corner, shifted
from cosim.core.key_problems import KeyProblem
from cosim.core.units import FOOT, feet
from cosim.model.intersection import Intersection
from cosim.model.network.cuts import skew_deg
from cosim.model.network.legs import Leg
from cosim.model.street import MAX_SKEW_DEG, CrossingLayout

_NO_STORAGE_M = 10.0
"""A leg that the tracks cut within this of its stop line has no room for a crossing of its own."""
_MOST_STORAGE_M = 75 * FOOT
"""With more room than a semitrailer takes, the tracks are no part of the intersection."""
_PATH_POINTS = 60
_PAST_THE_ZONE_M = 0.3


@dataclass(frozen=True)
class TracksInJunction:
    crossing: str
    layout: CrossingLayout
    tracks: int
    centre: Point
    railroad_deg: float

    def set_back(self, name: str, leg: Leg) -> Leg:
        """The leg with its stop line before the tracks, and its way out beginning past them."""
        if abs(skew_deg(leg.heading_deg, self.railroad_deg)) > MAX_SKEW_DEG:
            self._check_alongside(name, leg)
            return leg
        zone_m = self._zone_m + _PAST_THE_ZONE_M
        ends_m = [self._out_m(leg, side, zone_m) for side in _edges_m(leg)]
        is_beyond = min(self._out_m(leg, side, -zone_m) for side in _edges_m(leg))
        if name != self.layout.approach and is_beyond > leg.stop_line_m + _NO_STORAGE_M:
            return leg
        if is_beyond > leg.stop_line_m + _MOST_STORAGE_M:
            raise KeyProblem(
                f"street.crossings.{self.crossing}.offset",
                f"leaves {feet(is_beyond - leg.stop_line_m)} between the tracks and the "
                "intersection, where a queue can stand; give that as storage, in place of through "
                "and offset, and add a pre-signal if traffic stops before the tracks",
            )
        if leg.approach.lanes:
            gate_m = self.layout.to_gate_m(self.tracks)
            ends_m += [self._out_m(leg, side, gate_m) for side in leg.inbound_m]
        stop_m = max(leg.stop_line_m, *ends_m)
        return replace(leg, stop_line_m=stop_m, end_m=stop_m + leg.approach.length_m)

    def clearances_m(self, intersection: Intersection, legs: dict[str, Leg]) -> dict[str, float]:
        """For each movement that enters the track zone, from its stop line until it is past."""
        found: dict[str, float] = {}
        for movement in intersection.movements_inside():
            before, after = legs[movement[:-1]], legs[intersection.exit_leg(movement)]
            for path in _lane_edges(before, after, movement[-1]):
                inside = [
                    at_m
                    for at_m, points in zip(path.along_m[1:], pairwise(path.points), strict=True)
                    if self._touches(*points)
                ]
                if inside:
                    found[movement] = max(found.get(movement, 0), inside[-1])
        return found

    def along_m(self, legs: dict[str, Leg]) -> tuple[float, float]:
        """How far the pavement in the track zone reaches each way along the railroad."""
        reached: list[Point] = []
        for leg in legs.values():
            half_m = leg.approach.width_m / 2
            corners = [
                (0, -half_m),
                (0, half_m),
                (leg.stop_line_m, half_m),
                (leg.stop_line_m, -half_m),
            ]
            outline = [leg.point(*corner) for corner in corners]
            reached += self._in_the_zone(outline)
        along = [ahead_m(self.centre, self.railroad_deg, point) for point in reached]
        if not along:
            raise KeyProblem(
                f"street.crossings.{self.crossing}.offset", "puts the tracks clear of every street"
            )
        return min(along), max(along)

    def zone(self, legs: dict[str, Leg]) -> list[Point]:
        low, high = (shifted(self.centre, self.railroad_deg, m) for m in self.along_m(legs))
        corners = ((low, -1), (high, -1), (high, 1), (low, 1))
        return [shifted(end, self.railroad_deg + 90, side * self._zone_m) for end, side in corners]

    @property
    def _zone_m(self) -> float:
        return self.layout.half_zone_m(self.tracks)

    def _across_m(self, point: Point) -> float:
        return ahead_m(self.centre, self.railroad_deg + 90, point)

    def _touches(self, start: Point, end: Point) -> bool:
        low_m, high_m = sorted(map(self._across_m, (start, end)))
        return low_m < self._zone_m and high_m > -self._zone_m

    def _out_m(self, leg: Leg, right_m: float, past_m: float) -> float:
        """How far out a line along the leg is `past_m` beyond the railroad's centre line."""
        near_m, far_m = (self._across_m(leg.point(out_m, right_m)) for out_m in (0, 1))
        return (math.copysign(1, far_m - near_m) * past_m - near_m) / (far_m - near_m)

    def _in_the_zone(self, outline: list[Point]) -> Iterator[Point]:
        """The corners of the part of a convex outline that lies in the track zone."""
        for start, end in pairwise([*outline, outline[0]]):
            start_m, end_m = self._across_m(start), self._across_m(end)
            if abs(start_m) <= self._zone_m:
                yield start
            for side_m in (-self._zone_m, self._zone_m):
                if (start_m - side_m) * (end_m - side_m) < 0:
                    line = Polyline([start, end])
                    yield line.at(line.length_m * (side_m - start_m) / (end_m - start_m))

    def _check_alongside(self, name: str, leg: Leg) -> None:
        carriageways = [leg.inbound_m] if leg.approach.lanes else []
        carriageways += [leg.outbound_m] if leg.approach.lanes_out else []
        for sides_m in carriageways:
            corners = [leg.point(m, side) for m in (leg.stop_line_m, leg.end_m) for side in sides_m]
            if self._touches(min(corners, key=self._across_m), max(corners, key=self._across_m)):
                raise KeyProblem(
                    f"street.intersections.{self.layout.place}.approaches.{name}",
                    "has the tracks in its lanes, and trains that run in the street cannot be "
                    f"built; widen its median until it holds the {feet(2 * self._zone_m)} of the "
                    "track zone, move the tracks with offset, or turn them to run along it",
                )


def _edges_m(leg: Leg) -> tuple[float, float]:
    return -leg.approach.width_m / 2, leg.approach.width_m / 2


def _lane_edges(before: Leg, after: Leg, turn: str) -> Iterator[Polyline]:
    """The left and right edges of a movement's path, from its stop line to the far one."""
    lanes = [index for index, turns in enumerate(before.approach.lanes) if turn in turns]
    starts_m = before.lane_centre_m(lanes[0] - 0.5), before.lane_centre_m(lanes[-1] + 0.5)
    outer_m, inner_m = after.outbound_m
    width_m = min(len(lanes), after.approach.lanes_out) * after.approach.lane_width_m
    ends_m = (inner_m, inner_m - width_m) if turn == "L" else (outer_m + width_m, outer_m)
    for start_m, end_m in zip(starts_m, ends_m, strict=True):
        start, end = (
            before.point(before.stop_line_m, start_m),
            after.point(after.stop_line_m, end_m),
        )
        yield Polyline(
            rounded_corner(start, before.heading_deg, end, after.heading_deg, _PATH_POINTS)
        )
