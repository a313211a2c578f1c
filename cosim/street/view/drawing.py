"""A site's own streets as an engineer draws them, from the geometry that SUMO is given."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cosim.core.geometry import Point, rounded_corner, shifted
from cosim.model.crosswalks import crosswalks_of
from cosim.model.intersection import turn_deg
from cosim.model.network.legs import Leg
from cosim.model.network.placing import Place
from cosim.model.network.room import check_room
from cosim.model.network.track_approaches import GateName, LegGate, TrackApproach
from cosim.model.site import Site
from cosim.street.build.bays import tapers

_PAST_STORAGE_M = 130.0
_CROSSWALK_M, _BEFORE_CROSSWALK_M = 2.4, 1.0
_ARROW_M = 4.5
_CURB_POINTS = 8


class Shape(NamedTuple):
    kind: str
    name: str
    points: Sequence[Point]
    width_m: float = 0.0


class Drawing:
    def __init__(self, site: Site, approach: TrackApproach) -> None:
        check_room(site)
        self._site, self._approach, self._name = site, approach, approach.crossing
        self._layout = site.street.crossings[approach.crossing]
        self.crossing = site.network.crossings[approach.crossing]
        self.reach_m = (approach.storage_m or 0) + _PAST_STORAGE_M

    def shapes(self) -> Iterator[Shape]:
        """All that never moves."""
        network = self._site.network
        for place in network.places.values():
            if place.intersection:
                yield from self._corners(place)
                yield from self._crosswalks(place)
            for name, leg in place.legs.items():
                yield from self._inbound(place, name) if leg.approach.lanes else ()
                if leg.approach.lanes_out and (place.name, name) not in network.far_ends:
                    yield from self._outbound(leg, leg.end_m)
                if leg.approach.street:
                    yield self._street_name(place, name)
        yield from (Shape("zone", name, each.zone) for name, each in network.crossings.items())
        yield from (Shape("stop-line", "", arm) for arm in self.gate_arms())
        for track in self._site.rail.tracks:
            ends_m = (self.crossing.position_m + side * 2 * self.reach_m for side in (-1, 1))
            yield Shape("track", track, [self.on_track(track, at_m) for at_m in ends_m])

    def shapes_with_gates(self) -> list[Shape]:
        """The plan of a site at rest, with no replay to move its gates."""
        return [*self.shapes(), *(Shape("gate", self._name, arm) for arm in self.gate_arms())]

    def gate_arms(self) -> Iterator[list[Point]]:
        """Each entrance gate's, from its mast to its tip."""
        for approach in self._site.network.over(self._name):
            yield from map(self._arm, (*approach.gates, *approach.leaving_gates))

    def _arm(self, gate: GateName) -> list[Point]:
        places = self._site.network.places
        if not isinstance(gate, LegGate):
            leg = places[gate.place].legs[gate.approach]
            return [leg.point(leg.stop_line_m, side) for side in leg.inbound_m[::-1]]
        cut = places[gate.leg.place].cuts[gate.leg.approach]
        if gate.inbound:
            return [cut.leg.point(cut.inbound_gate_m, side) for side in cut.leg.inbound_m[::-1]]
        return [cut.leg.point(cut.outbound_gate_m, side) for side in cut.leg.outbound_m]

    def on_track(self, track: str, position_m: float) -> Point:
        tracks, heading_deg = self._site.rail.tracks, self.crossing.railroad_heading_deg
        offset_m = self._layout.track_offsets_m(len(tracks))[tracks.index(track)]
        abreast = shifted(self.crossing.centre, heading_deg + 90, offset_m)
        return shifted(abreast, heading_deg, position_m - self.crossing.position_m)

    def at_the_stop_line(self, name: str, length_m: float, width_m: float) -> Shape:
        """A vehicle that waits in the storage, in the outermost lane that crosses the tracks."""
        leg = self._approach.leg
        right_m = leg.lane_centre_m(_full_lanes(leg)[-1])
        body = leg.line(leg.stop_line_m, leg.stop_line_m + length_m, right_m)
        return Shape("design-vehicle", name, body, width_m)

    def _inbound(self, place: Place, name: str) -> Iterator[Shape]:
        leg, placed = place.legs[name], tapers(place, name)
        approach, stop_m, end_m = leg.approach, leg.stop_line_m, leg.end_m
        full = _full_lanes(leg)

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
            bays_m = [
                placed[bay_m].start_m for bay_m in approach.bays_m[index : index + 2] if bay_m
            ]
            kind = "lane-line" if set(pair[0]) & set(pair[1]) else "solid-line"
            until_m = min(bays_m, default=end_m)
            yield Shape(kind, "", leg.line(stop_m, until_m, leg.lane_centre_m(index + 0.5)))
        if place.intersection:
            yield Shape("stop-line", "", [leg.point(stop_m, side) for side in leg.inbound_m])
            for index, turns in enumerate(approach.lanes):
                ends = leg.line(stop_m + 2 + _ARROW_M, stop_m + 2, leg.lane_centre_m(index))
                yield Shape("arrow", turns, [ends[0], ends[-1]])

    def _outbound(self, leg: Leg, end_m: float) -> Iterator[Shape]:
        ends_m, (outer_m, inner_m) = (leg.stop_line_m, end_m), leg.outbound_m
        inner = leg.line(*ends_m, inner_m)
        yield Shape("pavement", "", leg.line(*ends_m, outer_m) + inner[::-1])
        yield Shape("centre-line" if leg.approach.lanes else "solid-line", "", inner)
        for lane in range(1, leg.approach.lanes_out):
            yield Shape(
                "lane-line", "", leg.line(*ends_m, outer_m + lane * leg.approach.lane_width_m)
            )

    def _corners(self, place: Place) -> Iterator[Shape]:
        legs = sorted(place.streets.values(), key=lambda leg: leg.heading_deg)
        outline: list[Point] = []
        for leg, following in zip(legs, [*legs[1:], legs[0]], strict=True):
            outline += _curb(leg, following)
        yield Shape("pavement", "", outline)

    def _crosswalks(self, place: Place) -> Iterator[Shape]:
        if (signal := self._site.controller_of(place.name)) is None:
            return
        walked = (n for n, phase in self._site.controllers[signal].phases.items() if phase.walk_ms)
        legs = {leg for phase in walked for leg in crosswalks_of(self._site, signal, phase)}
        for name in sorted(leg.approach for leg in legs if leg.place == place.name):
            leg = place.legs[name]
            out_m, half_m = (
                leg.stop_line_m - _BEFORE_CROSSWALK_M - _CROSSWALK_M / 2,
                leg.approach.width_m / 2,
            )
            yield Shape(
                "crosswalk", "", [leg.point(out_m, s * half_m) for s in (-1, 1)], _CROSSWALK_M
            )

    def _street_name(self, place: Place, name: str) -> Shape:
        """Beside the lanes that leave, and clear of the tracks."""
        leg = place.legs[name]
        out_m = leg.stop_line_m + 2
        if crossing := place.cuts.get(name):
            out_m = max(crossing.inbound_gate_m, crossing.outbound_clear_m) + 2
        ends = leg.line(out_m, out_m + 20, -leg.approach.width_m / 2 - 2.5)
        return Shape("street", leg.approach.street, [ends[0], ends[-1]])


def _full_lanes(leg: Leg) -> list[int]:
    return [index for index, bay_m in enumerate(leg.approach.bays_m) if bay_m is None]


def _curb(leg: Leg, following: Leg) -> list[Point]:
    """Round the corner from one leg's way out to the next leg's way in."""
    start = leg.point(leg.stop_line_m, -leg.approach.width_m / 2)
    end = following.point(following.stop_line_m, following.approach.width_m / 2)
    if not 20 < turn_deg(leg.heading_deg, following.heading_deg) < 160:
        return [start, end]
    return rounded_corner(start, leg.heading_deg, end, following.heading_deg, _CURB_POINTS)
