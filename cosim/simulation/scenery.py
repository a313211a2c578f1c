"""What there is to see in a run: the plan, and the trains and lights of the moment."""

import math
from collections.abc import Iterator

from cosim.core.events import Permission
from cosim.core.geometry import Point
from cosim.core.plan_shapes import Extent, Shape
from cosim.model.intersection import Movement
from cosim.model.network.track_approaches import TrackApproach
from cosim.simulation.loop import Simulation
from cosim.street.view.as_built import lane_ends, surroundings
from cosim.street.view.drawing import Drawing
from cosim.street.view.framing import crossing_frame

_ASPECTS = {Permission.GO: "green", Permission.YIELD: "green", Permission.STOP_IF_ABLE: "yellow"}
_PAST_STORAGE_M = 130.0
"""The time-space plot follows vehicles farther than the frame does."""
_LONGEST_VEHICLE_M = 30.0
LaneEnd = tuple[Point, Point]


class Scenery:
    """Framed on one crossing."""

    def __init__(self, simulation: Simulation, crossing: str) -> None:
        self._simulation, self._crossing = simulation, crossing
        self._survey, site = simulation.streets.survey, simulation.site
        self.drawing, self._frame = Drawing(site), crossing_frame(site, crossing)
        self._nearly_in_frame = Extent.around(self._frame.corners, _LONGEST_VEHICLE_M)
        self._centre = site.network.crossings[crossing].centre
        self._reach_m = max(a.storage_m or 0 for a in site.network.over(crossing)) + _PAST_STORAGE_M
        heads: dict[LaneEnd, list[Movement]] = {}
        for place, junction in site.street.intersections.items():
            for movement in (Movement(place, name) for name in junction.signalled()):
                for end in lane_ends(self._survey, self._survey.movement_links(movement)):
                    heads.setdefault(end, []).append(movement)
        self._at_gates: dict[LaneEnd, tuple[TrackApproach, bool]] = {}
        for each in filter(site.has_signal_at_gate, site.network.approaches.values()):
            gate = self._survey.blueprint.gates_of(each.name)[0]
            left = lane_ends(self._survey, self._survey.left_links(gate))
            for end in lane_ends(self._survey, self._survey.gate_links(gate)):
                heads[end], self._at_gates[end] = [], (each, end in left)
        self._heads = {end: own for end, own in heads.items() if self._frame.holds(end[0])}
        """The movements of each lane that has a signal; none for a pre-signal or queue cutter."""

    def is_near(self, point: Point) -> bool:
        """Whether a vehicle whose front is there is worth recording."""
        return self._nearly_in_frame.holds(point) or math.dist(point, self._centre) <= self._reach_m

    def shapes(self) -> Iterator[Shape]:
        yield from surroundings(self._survey, self._frame)
        yield from self.drawing.plan_of(self._crossing)
        yield from (Shape("head", name, end) for name, end in self._named_heads())
        yield from self._controllers()

    def aspects(self) -> dict[str, str]:
        """What each lane's signal shows now: the best that any of its movements has."""
        return {name: _ASPECTS.get(self._shown_at(end), "red") for name, end in self._named_heads()}

    def trains(self) -> Iterator[Shape]:
        """Each stretch of each train as it lies now, from rear to front."""
        for train in self._simulation.equipment.trains_at(self._simulation.now_ms):
            for stretch in train.stretches():
                line = self.drawing.tracks.stretch(*stretch)
                yield Shape("train", train.plan.name, line[:: train.direction])

    def _controllers(self) -> Iterator[Shape]:
        """Those that have a signal in view, or that are told of the crossing's trains."""
        site = self._simulation.site
        in_view = {movement.place for own in self._heads.values() for movement in own}
        for name in site.controllers:
            places = site.places_of(name)
            if in_view.intersection(places) or self._crossing in site.crossings_of(name):
                legs = (next(iter(site.network.places[each].streets.values())) for each in places)
                yield Shape("controller", name, [leg.origin for leg in legs])

    def _named_heads(self) -> Iterator[tuple[str, LaneEnd]]:
        for number, (end, movements) in enumerate(self._heads.items(), 1):
            yield f"{'+'.join(each.name for each in movements) or 'gate'} {number}", end

    def _shown_at(self, end: LaneEnd) -> Permission:
        site, cabinets = self._simulation.site, self._simulation.equipment.cabinets
        if end in self._at_gates:
            approach, is_left = self._at_gates[end]
            cabinet = cabinets[site.controller_of(approach.place) or ""]
            return cabinet.permission_before_tracks(approach.name, is_left)
        shown = cabinets[site.controller_of(self._heads[end][0].place) or ""].permissions()
        return max(shown.get(site.written(*each), Permission.STOP) for each in self._heads[end])
