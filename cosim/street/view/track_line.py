"""The railroad as one line through all its crossings."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cosim.core.geometry import Point, ahead_m, bearing_deg, shifted
from cosim.model.intersection import turn_deg
from cosim.model.network.placing import PlacedCrossing
from cosim.model.site import Site

_PAST_THE_CROSSINGS_M = 600.0
_CURVE_STEPS = 10
_STRAIGHT_M, _STRAIGHT_DEG = 0.05, 0.05
_SHARE_KEPT_STRAIGHT = 0.4
"""Of the way to the next crossing, at most. The rest is left for a curve."""


class _Station(NamedTuple):
    position_m: float
    centre: Point
    heading_deg: float
    offsets_m: list[float]
    """Of each track, to the right."""

    def point(self, track: int, position_m: float) -> Point:
        abreast = shifted(self.centre, self.heading_deg + 90, self.offsets_m[track])
        return shifted(abreast, self.heading_deg, position_m - self.position_m)


class TrackLine:
    """It is straight over each roadway, and curves between crossings that are not in line."""

    def __init__(self, site: Site) -> None:
        self._site = site
        crossings = sorted(site.network.crossings.values(), key=lambda each: each.position_m)
        self._stations = [self._station(crossings[0], crossings[0].position_m)]
        for before, after in pairwise(crossings):
            self._stations += self._between(before, after)
        self._stations.sort(key=lambda station: station.position_m)
        self._positions_m = [station.position_m for station in self._stations]
        self._bends_m = self._positions_m[1:]
        first_m, last_m = crossings[0].position_m, crossings[-1].position_m
        origins = [leg.origin for p in site.network.places.values() for leg in p.legs.values()]
        reach_m = _PAST_THE_CROSSINGS_M + max(math.dist(crossings[0].centre, o) for o in origins)
        self._ends_m = first_m - reach_m, last_m + reach_m

    def whole(self, track: str) -> list[Point]:
        return self.stretch(track, *self._ends_m)

    def stretch(self, track: str, low_m: float, high_m: float) -> list[Point]:
        """A track's centre line between two positions along the railroad."""
        index = self._site.rail.tracks.index(track)
        bends_m = [at_m for at_m in self._bends_m if low_m < at_m < high_m]
        return [self._point(index, at_m) for at_m in (low_m, *bends_m, high_m)]

    def _point(self, track: int, position_m: float) -> Point:
        after = bisect_right(self._positions_m, position_m)
        if after in (0, len(self._stations)):
            return self._stations[max(0, after - 1)].point(track, position_m)
        low, high = self._stations[after - 1 : after + 1]
        start, end = (each.point(track, each.position_m) for each in (low, high))
        share = (position_m - low.position_m) / (high.position_m - low.position_m)
        return shifted(start, bearing_deg(start, end), share * math.dist(start, end))

    def _station(self, crossing: PlacedCrossing, position_m: float) -> _Station:
        heading_deg, layout = (
            crossing.railroad_heading_deg,
            self._site.street.crossings[crossing.name],
        )
        centre = shifted(crossing.centre, heading_deg, position_m - crossing.position_m)
        offsets_m = layout.track_offsets_m(len(self._site.rail.tracks))
        return _Station(position_m, centre, heading_deg, offsets_m)

    def _between(self, before: PlacedCrossing, after: PlacedCrossing) -> Iterator[_Station]:
        most_m = _SHARE_KEPT_STRAIGHT * (after.position_m - before.position_m)
        start = self._station(before, min(before.roadway_m[1], before.position_m + most_m))
        end = self._station(after, max(after.roadway_m[0], after.position_m - most_m))
        aside_m = ahead_m(start.centre, start.heading_deg + 90, end.centre)
        turned_deg = turn_deg(start.heading_deg, end.heading_deg)
        is_straight = abs(aside_m) < _STRAIGHT_M and abs(turned_deg) < _STRAIGHT_DEG
        if not is_straight or start.offsets_m != end.offsets_m:
            yield from (_on_curve(start, end, n / _CURVE_STEPS) for n in range(_CURVE_STEPS + 1))


def _on_curve(start: _Station, end: _Station, share: float) -> _Station:
    """On the cubic that leaves one station and meets the other along their headings."""

    def blend(first: float, last: float) -> float:
        return first + share * (last - first)

    handle_m = math.dist(start.centre, end.centre) / 3
    points = [
        start.centre,
        shifted(start.centre, start.heading_deg, handle_m),
        shifted(end.centre, end.heading_deg, -handle_m),
        end.centre,
    ]
    while len(points) > 2:
        points = [(blend(a[0], b[0]), blend(a[1], b[1])) for a, b in pairwise(points)]
    (near, far) = points
    return _Station(
        blend(start.position_m, end.position_m),
        (blend(near[0], far[0]), blend(near[1], far[1])),
        bearing_deg(near, far),
        [blend(*pair) for pair in zip(start.offsets_m, end.offsets_m, strict=True)],
    )
