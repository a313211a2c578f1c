"""The loops that call and extend actuated phases."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from cosim.core.key_problems import KeyProblem
from cosim.model.signals import Detector, Recall
from cosim.model.site import Site
from cosim.street.build.survey import ApproachLane, Survey
from cosim.street.xml_files import element

DETECTORS_FILE = "detectors.add.xml"


def induction_loop(loop_id: str, lane: str, start_m: float, length_m: float) -> Element:
    return element(
        "inductionLoop", id=loop_id, lane=lane, pos=start_m, length=length_m, period=10, file="NUL"
    )


@dataclass
class PhaseLoops:
    place: str
    phase: str
    calling: list[str] = field(default_factory=list)
    extending: list[str] = field(default_factory=list)
    present: bool = False
    extended: bool = False


class Detectors:
    def __init__(self, site: Site, survey: Survey) -> None:
        self.elements: list[Element] = []
        self._phases: list[PhaseLoops] = []
        for place, controller in site.controllers.items():
            for name, phase in controller.phases.items():
                if phase.recall is Recall.MAX or name in controller.coordinated:
                    continue
                served = {(place, movement) for movement in phase.movements + phase.permitted}
                lanes = [
                    lane for lane in survey.approach_lanes if served.intersection(lane.movements)
                ]
                loops = PhaseLoops(place, name)
                for detector in phase.detectors:
                    laid = [loop for lane in lanes for loop in self._lay(detector, lane)]
                    if lanes and not laid:
                        raise KeyProblem(
                            f"controllers.{place}.phases.{name}.detectors",
                            "one lies beyond the end of its lanes; lower its setback",
                        )
                    (loops.extending if detector.extends else loops.calling).extend(laid)
                self._phases.append(loops)

    def _lay(self, detector: Detector, lane: ApproachLane) -> Iterator[str]:
        """A long detector is one loop on each of the SUMO lanes that it spans."""
        for part in lane.stretch(detector.setback_m, detector.setback_m + detector.length_m):
            loop_id = f"loop{len(self.elements)}"
            self.elements.append(induction_loop(loop_id, *part))
            yield loop_id

    def changes(self, count: Callable[[str], int]) -> list[PhaseLoops]:
        """The phases whose detectors changed in the last step. `count` is by loop."""
        changed = []
        for loops in self._phases:
            extended = any(map(count, loops.extending))
            present = extended or any(map(count, loops.calling))
            if present != loops.present or extended != loops.extended:
                loops.present = present
                loops.extended = extended
                changed.append(loops)
        return changed
