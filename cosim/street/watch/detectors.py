"""The loops that call and extend actuated phases."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from cosim.core.events import NEVER
from cosim.core.key_problems import KeyProblem
from cosim.core.observations import DetectorChannel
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
class _TimedLoops:
    """Those of a detector that has a delay or a carry-over."""

    settings: Detector
    loops: list[str]
    empty_ms: int = -1
    """When it was last empty."""
    occupied_ms: int = -NEVER

    def sense(self, now_ms: int, count: Callable[[str], int]) -> tuple[bool, bool]:
        """Whether it calls, and whether it extends."""
        settings, is_occupied = self.settings, any(map(count, self.loops))
        if is_occupied:
            self.occupied_ms = now_ms
        else:
            self.empty_ms = now_ms
        return (
            settings.calls and is_occupied and now_ms - self.empty_ms > settings.delay_ms,
            settings.extends and now_ms - self.occupied_ms <= settings.carry_over_ms,
        )


@dataclass
class PhaseLoops:
    place: str
    phase: str
    calling: list[str] = field(default_factory=list)
    extending: list[str] = field(default_factory=list)
    """These call too."""
    timed: list[_TimedLoops] = field(default_factory=list)
    present: bool = False
    extended: bool = False


class Detectors:
    def __init__(self, site: Site, survey: Survey, logs_channels: bool = False) -> None:
        """With `logs_channels`, the loops of phases that do not need them are laid too."""
        self.elements: list[Element] = []
        self._phases: list[PhaseLoops] = []
        self._logged: list[tuple[DetectorChannel, list[str]]] = []
        for place, controller in site.controllers.items():
            for name, phase in controller.phases.items():
                is_actuated = not (phase.recall is Recall.MAX or name in controller.coordinated)
                if not (is_actuated or logs_channels):
                    continue
                loops = PhaseLoops(place, name)
                for detector in phase.detectors:
                    movements = detector.movements or phase.movements + phase.permitted
                    served = {site.movement_of(place, movement) for movement in movements}
                    lanes = [own for own in survey.approach_lanes if served & set(own.movements)]
                    by_lane = [list(self._lay(detector, lane)) for lane in lanes]
                    if is_actuated and lanes and not any(by_lane):
                        raise KeyProblem(
                            f"controllers.{place}.phases.{name}.detectors",
                            "one lies beyond the end of its lanes; lower its setback",
                        )
                    _connect(loops, detector, [loop for laid in by_lane for loop in laid])
                    for lane, laid in zip(lanes, by_lane, strict=True):
                        if logs_channels and laid:
                            turns = " ".join(controller.written(*each) for each in lane.movements)
                            where = (turns, detector.setback_m, detector.length_m)
                            self._logged.append((DetectorChannel(place, name, *where, []), laid))
                if is_actuated:
                    self._phases.append(loops)

    @property
    def channels(self) -> list[DetectorChannel]:
        return [channel for channel, _ in self._logged]

    def _lay(self, detector: Detector, lane: ApproachLane) -> Iterator[str]:
        """A long detector is one loop on each of the SUMO lanes that it spans."""
        for part in lane.stretch(detector.setback_m, detector.setback_m + detector.length_m):
            loop_id = f"loop{len(self.elements)}"
            self.elements.append(induction_loop(loop_id, *part))
            yield loop_id

    def changes(self, now_ms: int, count: Callable[[str], int]) -> list[PhaseLoops]:
        """The phases whose detectors changed in the last step. `count` is by loop."""
        for channel, laid in self._logged:
            if any(map(count, laid)) != len(channel.changes_ms) % 2:
                channel.changes_ms.append(now_ms)
        changed = []
        for loops in self._phases:
            extended = any(map(count, loops.extending))
            present = extended or any(map(count, loops.calling))
            for timed in loops.timed:
                calls, extends = timed.sense(now_ms, count)
                present, extended = present or calls, extended or extends
            if present != loops.present or extended != loops.extended:
                loops.present = present
                loops.extended = extended
                changed.append(loops)
        return changed


def _connect(loops: PhaseLoops, detector: Detector, laid: list[str]) -> None:
    if detector.delay_ms or detector.carry_over_ms or not detector.calls:
        loops.timed.append(_TimedLoops(detector, laid))
    else:
        (loops.extending if detector.extends else loops.calling).extend(laid)
