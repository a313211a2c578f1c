"""The marks that stand for each shape that is not text."""

import math
from collections.abc import Iterator, Sequence

from cosim.core.geometry import Point, Polyline, bearing_deg, beside, shifted
from cosim.core.plan_shapes import Extent, Shape
from cosim.report.plan.marks import PENS, Mark

_HALF_GAUGE_M = 0.72
_TOOTH_M = 0.9
_LIFE_SIZE_UP_TO_M = 150.0
_STRAIGHT_ON = [(-0.14, 0), (-0.14, 3.1), (-0.5, 3.1), (0, 4.4), (0.5, 3.1), (0.14, 3.1), (0.14, 0)]
_LEFT = [(-0.14, 0), (-0.14, 1.4), (-0.7, 1.9), (-0.7, 1.2), (-1.45, 2.4), (-0.7, 3.1), (-0.7, 2.4)]
_LEFT += [(0.14, 1.6), (0.14, 0)]
_ARROWS = {"L": _LEFT, "T": _STRAIGHT_ON, "R": [(-right, ahead) for right, ahead in _LEFT]}
"""Each corner, to the right of the tail and ahead of it."""


def enlargement(frame: Extent) -> float:
    """Signs, flashers and signal heads grow in a wide picture, so that they stay visible."""
    return math.sqrt(max(1.0, frame.width_m / _LIFE_SIZE_UP_TO_M))


def symbols(shape: Shape, frame: Extent, crossings: Sequence[str]) -> Iterator[Mark]:
    kind, name, points, width_m = shape
    if kind == "lane":
        yield Mark("lane-edge", points, width_m + 0.2)
        yield Mark("lane", points, width_m - 0.2)
    elif kind == "pavement":
        yield from (Mark("curb", points), Mark("pavement", points))
    elif kind == "arrow":
        yield from (_arrow(turn, *points) for turn in name)
    elif kind == "yield-line":
        yield from _teeth(*points)
    elif kind == "sign":
        yield from _sign(name, points[0], enlargement(frame))
    elif kind == "track":
        line = within(points, frame)
        yield Mark("ties", line)
        yield from (Mark("rail", beside(line, side * _HALF_GAUGE_M)) for side in (-1, 1))
    elif kind == "gate":
        yield from (Mark(part, points, name=name) for part in ("arm", "arm-stripes"))
        if name in crossings:  # an exit gate has no flashers
            yield from _flashers(name, points[0], points[1], enlargement(frame))
    elif kind in PENS and kind != "note":
        yield Mark(kind, points, width_m or None, name)


def within(points: Sequence[Point], frame: Extent) -> list[Point]:
    """The part of a long line that can be in a frame."""
    line, reach_m = Polyline(points), math.dist(*frame.corners)
    middle_m = line.nearest_m(frame.centre)
    low_m, high_m = max(0, middle_m - reach_m), min(line.length_m, middle_m + reach_m)
    return [line.at(low_m), *line.between(low_m, high_m), line.at(high_m)]


def _arrow(turn: str, tail: Point, tip: Point) -> Mark:
    heading_deg = bearing_deg(tail, tip)
    corners = [
        shifted(shifted(tail, heading_deg, ahead_m), heading_deg + 90, right_m)
        for right_m, ahead_m in _ARROWS[turn]
    ]
    return Mark("arrow", corners)


def _teeth(left: Point, right: Point) -> Iterator[Mark]:
    """A yield line's triangles point at the traffic."""
    line, back_deg = Polyline([left, right]), bearing_deg(left, right) + 90
    count = max(1, round(line.length_m / _TOOTH_M))
    for tooth in range(count):
        start, middle, end = (line.at((tooth + x) * line.length_m / count) for x in (0.1, 0.5, 0.9))
        yield Mark("yield-line", [start, end, shifted(middle, back_deg, 1.3 * _TOOTH_M)])


def _regular(centre: Point, radius_m: float, corners: int, first_deg: float = 0) -> list[Point]:
    return [shifted(centre, first_deg + 360 * n / corners, radius_m) for n in range(corners)]


def _sign(name: str, at: Point, scale: float) -> Iterator[Mark]:
    if name == "stop":
        yield Mark("sign", _regular(at, 1.7 * scale, 8, 22.5), name=name)
    else:
        yield Mark("sign", _regular(at, 2.2 * scale, 3, 180), name=name)
        yield Mark("sign-face", _regular(at, 1.0 * scale, 3, 180))


def _flashers(crossing: str, mast: Point, tip: Point, scale: float) -> Iterator[Mark]:
    for away_m in (1.0, 2.7):
        centre = shifted(mast, bearing_deg(tip, mast), away_m * scale)
        yield Mark("lamp", _regular(centre, 0.8 * scale, 12), name=crossing)
