"""Loops at the tracks: under each gate arm, and a queue cutter's beyond them."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from cosim.model.site import Site
from cosim.street.build.survey import Survey
from cosim.street.session import Sumo
from cosim.street.watch.detectors import induction_loop


class CrossingLoops:
    def __init__(self, site: Site, survey: Survey) -> None:
        self.elements: list[Element] = []
        self._under_arms = {
            name: [
                self._loop(lane, 0.01, 0.0)
                for gate in survey.blueprint.gates_of(name)
                for lane in survey.lanes_over_tracks(gate)
            ]
            for name in site.network.approaches
        }
        self._queue_loops: dict[str, list[str]] = {}
        for name, cutter in site.active_queue_cutters().items():
            if cutter.detector_past_zone_m is None:
                continue
            approach = site.approach_at(cutter)
            far_m = (survey.storage_m(approach) or 0) - cutter.detector_past_zone_m
            self._queue_loops[name] = [
                self._loop(*part)
                for lane in survey.lanes_of(approach)
                for part in lane.stretch(far_m - cutter.detector_length_m, far_m)
            ]

    def under_arms(self, sumo: Sumo, approach: str) -> set[int]:
        """The vehicles with any part under an entrance gate in the last step."""
        names = sumo.inductionloop.getLastStepVehicleIDs
        return {int(name) for loop in self._under_arms[approach] for name in names(loop)}

    def queue_detectors(self, count: Callable[[str], int]) -> dict[str, bool]:
        return {name: any(map(count, loops)) for name, loops in self._queue_loops.items()}

    def _loop(self, lane: str, start_m: float, length_m: float) -> str:
        loop_id = f"crossing-loop{len(self.elements)}"
        self.elements.append(induction_loop(loop_id, lane, start_m, length_m))
        return loop_id
