"""Points, compass headings and lines, in metres east and north."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

Point = tuple[float, float]

_LEAST_TURN = math.sin(math.radians(20))


def unit(heading_deg: float) -> Point:
    return math.sin(math.radians(heading_deg)), math.cos(math.radians(heading_deg))


def shifted(point: Point, heading_deg: float, distance_m: float) -> Point:
    east, north = unit(heading_deg)
    return point[0] + east * distance_m, point[1] + north * distance_m


def bearing_deg(start: Point, end: Point) -> float:
    return math.degrees(math.atan2(end[0] - start[0], end[1] - start[1])) % 360


def ahead_m(start: Point, heading_deg: float, point: Point) -> float:
    """How far `point` lies from `start` in the direction of a heading."""
    east, north = unit(heading_deg)
    return (point[0] - start[0]) * east + (point[1] - start[1]) * north


def middle(points: Sequence[Point]) -> Point:
    xs, ys = zip(*points, strict=True)
    return sum(xs) / len(xs), sum(ys) / len(ys)


def rounded_corner(
    start: Point, start_deg: float, end: Point, end_deg: float, steps: int
) -> list[Point]:
    """A curve that leaves `start` on one heading and meets `end` along another line."""
    across_deg = end_deg + 90
    a_metre_m = ahead_m(start, across_deg, shifted(start, start_deg, 1))
    corner = middle([start, end])
    if abs(a_metre_m) > _LEAST_TURN:
        corner = shifted(start, start_deg, ahead_m(start, across_deg, end) / a_metre_m)

    def along(share: float) -> Point:
        weights = ((1 - share) ** 2, 2 * share * (1 - share), share**2)
        x, y = (
            sum(weight * value for weight, value in zip(weights, values, strict=True))
            for values in zip(start, corner, end, strict=True)
        )
        return x, y

    return [along(step / steps) for step in range(steps + 1)]


class Polyline:
    """It goes straight on past both its ends."""

    def __init__(self, points: Iterable[Point]) -> None:
        self.points: list[Point] = []
        for point in points:
            if not self.points or math.dist(point, self.points[-1]) > 0.01:
                self.points.append(point)
        if len(self.points) == 1:
            self.points.append(shifted(self.points[0], 0, 0.01))
        self.along_m = [0.0, *accumulate(math.dist(*step) for step in pairwise(self.points))]
        self.length_m = self.along_m[-1]

    def at(self, along_m: float) -> Point:
        index = min(max(bisect_right(self.along_m, along_m) - 1, 0), len(self.points) - 2)
        start, end = self.points[index : index + 2]
        return shifted(start, bearing_deg(start, end), along_m - self.along_m[index])

    def heading_deg(self, along_m: float, over_m: float = 0.5) -> float:
        return bearing_deg(self.at(along_m - over_m), self.at(along_m + over_m))

    def between(self, low_m: float, high_m: float) -> list[Point]:
        """The corners strictly between two distances."""
        return [
            p for p, at_m in zip(self.points, self.along_m, strict=True) if low_m < at_m < high_m
        ]

    def nearest_m(self, point: Point) -> float:
        """How far along it comes closest to `point`, within its ends."""
        feet_m = (
            at_m
            + min(max(ahead_m(start, bearing_deg(start, end), point), 0), math.dist(start, end))
            for (start, end), at_m in zip(pairwise(self.points), self.along_m, strict=False)
        )
        return min(feet_m, key=lambda along_m: math.dist(self.at(along_m), point))


def beside(points: Sequence[Point], right_m: float) -> list[Point]:
    """A line that runs parallel to another."""
    line = Polyline(points)
    return [shifted(line.at(m), line.heading_deg(m) + 90, right_m) for m in line.along_m]


def band(points: Sequence[Point], width_m: float) -> list[Point]:
    """The outline of a line that has a width."""
    return [*beside(points, width_m / 2), *beside(points, -width_m / 2)[::-1]]
