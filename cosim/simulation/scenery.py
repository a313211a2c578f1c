"""What there is to see at a crossing: fixed shapes, and the trains and lights of the moment."""

from collections.abc import Iterator

from cosim.core.events import Permission, exit_gates_name
from cosim.model.intersection import Movement
from cosim.model.network.track_approaches import TrackApproach
from cosim.simulation.loop import Simulation
from cosim.street.session import Sumo
from cosim.street.view import scene
from cosim.street.view.drawing import Drawing, Shape

_ASPECTS = {Permission.GO: "green", Permission.YIELD: "green", Permission.STOP_IF_ABLE: "yellow"}


class Scenery:
    def __init__(self, simulation: Simulation, sumo: Sumo, approach: TrackApproach) -> None:
        self._simulation, self._sumo, self._crossing = simulation, sumo, approach.crossing
        self._survey, site = simulation.streets.survey, simulation.site
        self._drawing = Drawing(site, approach)
        self.centre, self.reach_m = self._drawing.crossing.centre, self._drawing.reach_m
        self._heads: dict[scene.LaneEnd, list[Movement]] = {}
        """The movements of each lane that has a signal; none for a pre-signal or queue cutter."""
        for place, junction in site.street.intersections.items():
            for movement in (Movement(place, name) for name in junction.signalled()):
                for end in scene.movement_ends(sumo, self._survey, movement):
                    self._heads.setdefault(end, []).append(movement)
        self._at_gates: dict[scene.LaneEnd, tuple[TrackApproach, bool]] = {}
        for each in filter(site.has_signal_at_gate, site.network.approaches.values()):
            gate = self._survey.blueprint.gates_of(each.name)[0]
            left = scene.left_lane_ends(sumo, self._survey, gate)
            for end in scene.gate_ends(sumo, self._survey, gate):
                self._heads[end], self._at_gates[end] = [], (each, end in left)

    def shapes(self) -> Iterator[Shape]:
        around = (self._sumo, self.centre, self.reach_m, self._survey.blueprint.prefixes)
        for points, width_m in scene.lanes_near(*around):
            yield Shape("lane", "", points, width_m)
        for points in scene.junctions_near(*around):
            yield Shape("junction", "", points)
        yield from self._drawing.shapes()
        for end, movements in self._heads.items():
            yield Shape("head", self._head_name(end, movements), [end.left, end.right])
        yield from self.gates()

    def gates(self) -> Iterator[Shape]:
        """Each arm, under the name that its events have."""
        blueprint = self._survey.blueprint
        arms = [(gate.crossing, gate) for gate in blueprint.gates]
        arms += [(exit_gates_name(gate.crossing), gate) for gate in blueprint.exit_gates]
        for name, gate in (arm for arm in arms if arm[1].crossing == self._crossing):
            yield Shape("gate", name, scene.arm(scene.gate_ends(self._sumo, self._survey, gate)))

    def aspects(self) -> dict[str, str]:
        """What each lane's signal shows now: the best that any of its movements has."""
        return {
            self._head_name(end, movements): _ASPECTS.get(self._shown_at(end), "red")
            for end, movements in self._heads.items()
        }

    def _shown_at(self, end: scene.LaneEnd) -> Permission:
        site, cabinets = self._simulation.site, self._simulation.equipment.cabinets
        if end in self._at_gates:
            approach, is_left = self._at_gates[end]
            cabinet = cabinets[site.controller_of(approach.place) or ""]
            return cabinet.permission_before_tracks(approach.name, is_left)
        shown = cabinets[site.controller_of(self._heads[end][0].place) or ""].permissions()
        return max(shown.get(site.written(*each), Permission.STOP) for each in self._heads[end])

    def trains(self) -> Iterator[Shape]:
        """Each stretch of each train as it lies now, from rear to front."""
        for train in self._simulation.equipment.trains_at(self._simulation.now_ms):
            for track, low_m, high_m in train.stretches():
                ends = [self._drawing.on_track(track, at_m) for at_m in (low_m, high_m)]
                yield Shape("train", train.plan.name, ends[:: train.direction])

    def _head_name(self, end: scene.LaneEnd, movements: list[Movement]) -> str:
        turns = "+".join(each.name for each in movements)
        return f"{turns or 'gate'} {list(self._heads).index(end) + 1}"
