"""The shapes that describe a site's plan. Points are metres east and north."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cosim.core.geometry import Point


class Shape(NamedTuple):
    """One part of a plan. Result folders store these, so a kind keeps its meaning.

    | Kind | Points | Name and width |
    |---|---|---|
    | `frame` | two opposite corners of the picture | |
    | `key-frame` | the same for the whole site, if the frame leaves some out | |
    | `pavement`, `junction` | an outline | |
    | `lane` | the centre line of a lane of the map around the site | its width |
    | `lane-line`, `solid-line`, `centre-line` | a painted line | |
    | `stop-line`, `yield-line`, `crosswalk` | across the lanes, from their left | its width |
    | `arrow` | its tail and tip | the lane's turns |
    | `sign` | where it stands | `stop` or `yield` |
    | `zone` | a track zone's outline | the crossing |
    | `track` | its centre line | the track |
    | `gate` | its mast and tip | as in the event log |
    | `head` | across a lane that has a signal | as in signal_heads.csv |
    | `controller` | each intersection that it runs | one that a replay should time |
    | `train` | from its rear to its front | the train |
    | `design-vehicle`, `overhang` | its length; the second if it is on the tracks | its width |
    | `street` | a curb, with room for the name on its right | the street |
    | `csd` | the dimension line, toward the stop line | the direction, and the CSD |
    | `mtcd` | across the lanes at the gate, from their left | the direction, and the MTCD |
    | `link` | along it | its length |
    | `place`, `note` | what it is about | the text |
    """

    kind: str
    name: str
    points: Sequence[Point]
    width_m: float = 0.0


class Extent(NamedTuple):
    """An upright rectangle on the ground."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, points: Iterable[Point], margin_m: float = 0.0) -> "Extent":
        xs, ys = zip(*points, strict=True)
        return cls(min(xs) - margin_m, min(ys) - margin_m, max(xs) + margin_m, max(ys) + margin_m)

    @property
    def width_m(self) -> float:
        return self.east - self.west

    @property
    def height_m(self) -> float:
        return self.north - self.south

    @property
    def centre(self) -> Point:
        return (self.west + self.east) / 2, (self.south + self.north) / 2

    @property
    def corners(self) -> list[Point]:
        return [(self.west, self.south), (self.east, self.north)]

    def holds(self, point: Point) -> bool:
        return self.west <= point[0] <= self.east and self.south <= point[1] <= self.north

    def meets(self, other: "Extent") -> bool:
        is_abreast = self.west <= other.east and other.west <= self.east
        return is_abreast and self.south <= other.north and other.south <= self.north

    def proportioned(self, narrowest: float, widest: float) -> "Extent":
        """Grown about its centre until its width over its height lies between the two."""
        half_width_m = max(self.width_m, narrowest * self.height_m) / 2
        half_height_m = max(self.height_m, self.width_m / widest) / 2
        x, y = self.centre
        return Extent(x - half_width_m, y - half_height_m, x + half_width_m, y + half_height_m)


class PlanSheet(NamedTuple):
    """One picture of a site that is drawn in several."""

    title: str
    frame: Extent
    is_key_plan: bool = False
