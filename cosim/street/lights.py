"""Showing signals and gates to SUMO's drivers, and keeping what was shown for the replay."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree.ElementTree import Element

from cosim.core.events import NEVER, Permission
from cosim.core.key_problems import KeyProblem
from cosim.model.site import Site
from cosim.street.build.blueprint import Gate, LeftLanes, StopLine
from cosim.street.build.demand import SPEED_SPREADS, Vehicle
from cosim.street.build.survey import Link, Survey
from cosim.street.first_driver import FirstDriver
from cosim.street.gate_view import GateView
from cosim.street.session import Sumo
from cosim.street.xml_files import element

_LETTERS = {
    Permission.STOP: "r",
    Permission.AFTER_STOPPING: "s",
    Permission.STOP_IF_ABLE: "y",
    Permission.YIELD: "g",
    Permission.GO: "G",
}

_OUT_OF_THE_WAY_S = 1.5
"""One who goes straight on, and is across in this time, is gone before a queue has started."""


@dataclass
class _Line:
    """A movement's stop line, or one lane of a gate's."""

    key: StopLine
    links: list[Link]
    passing_ms: int
    """How long a driver who is too close to stop may take to reach the line."""
    red_from_ms: int = -NEVER
    notices_ms: int = NEVER
    """When drivers react to the yellow that is showing."""
    lanes_past: list[str] = field(default_factory=list)
    leaves_within_s: float = 0
    first_driver: FirstDriver | None = None
    """At a gate."""
    crossed_by: list["_Line"] = field(default_factory=list)
    permission: Permission = Permission.STOP
    shown: Permission = Permission.STOP


@dataclass
class _Signal:
    link_count: int
    lines: list[_Line]
    history: list[tuple[int, str]] = field(default_factory=list)


class Lights:
    """What real drivers do, and SUMO's do not, is supplied through its lights, so it replays.

    SUMO's drivers react to a yellow at once: theirs starts late. It stops a driver dead at a red,
    however close, which would hide late entries onto the tracks: its yellow lasts until all who
    cannot stop have passed. On a fresh green it drives in among those still leaving the
    intersection, until all are locked together: its green waits for them. And its drivers all
    obey: a lane is shown green for as long as its first driver would go on regardless.
    """

    def __init__(self, site: Site, survey: Survey, vehicles: Sequence[Vehicle]) -> None:
        self._vehicles, self._bodies = vehicles, site.vehicles.by_name()
        self._reaction_ms = site.drivers.yellow_reaction_ms
        self._haste = 1 + SPEED_SPREADS * site.drivers.speed_spread
        self._signals: dict[str, _Signal] = {}
        for place, signal_id in survey.blueprint.signal_ids.items():
            lines = self._intersection_lines(site, survey, place)
            self._signals[signal_id] = _Signal(survey.link_count(signal_id), lines)
        for name, crossing in survey.blueprint.crossings.items():
            lines = [
                line
                for gate in crossing.gates
                for line in self._gate_lines(site, survey, name, gate)
            ]
            self._signals[crossing.signal_id] = _Signal(
                survey.link_count(crossing.signal_id), lines
            )
            for signal_id, gate in crossing.exit_gates.items():
                line = self._line(gate, survey.gate_links(gate))
                self._signals[signal_id] = _Signal(survey.link_count(signal_id), [line])
        self._watched: list[tuple[_Line, FirstDriver, GateView]] = []
        self.due_ms = NEVER
        """When `show` must be called again, though nothing else has changed."""

    def show(
        self, sumo: Sumo, now_ms: int, views: Mapping[StopLine, Permission | GateView]
    ) -> None:
        self.due_ms, self._watched = NEVER, []
        for signal_id, signal in self._signals.items():
            letters = ["r"] * signal.link_count
            for line in signal.lines:
                line.permission = self._as_taken(
                    sumo, line, views.get(line.key, Permission.STOP), now_ms
                )
            for line in signal.lines:
                line.shown = self._as_shown(sumo, line, now_ms)
                for link in line.links:
                    letters[link.index_in_signal] = _LETTERS[line.shown]
            state = "".join(letters)
            if not signal.history or signal.history[-1][1] != state:
                signal.history.append((now_ms, state))
                sumo.trafficlight.setRedYellowGreenState(signal_id, state)

    def show_again(self, sumo: Sumo) -> None:
        """To a SUMO that has loaded a state, which does not hold its lights."""
        for signal_id, signal in self._signals.items():
            for _, state in signal.history[-1:]:
                sumo.trafficlight.setRedYellowGreenState(signal_id, state)

    def is_red_at_gates(self, signal_id: str) -> bool:
        return all(line.shown is Permission.STOP for line in self._signals[signal_id].lines)

    @property
    def histories(self) -> list[list[tuple[int, str]]]:
        return [signal.history for signal in self._signals.values()]

    def drivers_have_changed(self, sumo: Sumo) -> bool:
        """Whether `show` must be called again because another driver is first at a gate."""
        return any(
            driver.takes(sumo, view, line.shown) != line.permission
            for line, driver, view in self._watched
        )

    def programs(self, end_ms: int) -> Iterator[Element]:
        """All that was shown, as fixed-time programs."""
        for signal_id, signal in self._signals.items():
            phases = (
                element("phase", duration=(until_ms - from_ms) / 1000, state=state)
                for (from_ms, state), (until_ms, _) in pairwise([*signal.history, (end_ms, "")])
            )
            yield element("tlLogic", *phases, id=signal_id, type="static", programID="recorded")

    def _line(self, key: StopLine, links: list[Link]) -> _Line:
        braking = min(body.braking_mps2 for body in self._bodies.values())
        fastest_mps = self._haste * max(link.speed_mps for link in links)
        return _Line(key, links, math.ceil(1000 * fastest_mps / (2 * braking)))

    def _intersection_lines(self, site: Site, survey: Survey, place: str) -> list[_Line]:
        movements = [movement for movement in survey.blueprint.routes if movement.place == place]
        lines = {
            movement: self._line(movement, survey.movement_links(movement))
            for movement in movements
        }
        conflict = site.street.intersections[place].conflict
        for movement, line in lines.items():
            line.lanes_past = [lane for path in survey.turn_paths(movement) for lane in path.inside]
            line.leaves_within_s = _OUT_OF_THE_WAY_S if movement.name.endswith("T") else 0
            line.crossed_by = [
                lines[other] for other in movements if conflict(movement.name, other.name)
            ]
        return list(lines.values())

    def _gate_lines(self, site: Site, survey: Survey, crossing: str, gate: Gate) -> list[_Line]:
        left: list[Link] = []
        if gate.toward_signal and (pre_signals := site.left_pre_signals(crossing)):
            left = survey.left_links(gate)
            if not left:
                raise KeyProblem(
                    f"pre_signals.{pre_signals[0]}.left_lanes",
                    "no lane for left turns alone reaches the gate; lengthen left_bay",
                )
        lines = []
        for link in survey.gate_links(gate):
            lines.append(self._line(LeftLanes(gate) if link in left else gate, [link]))
            lines[-1].first_driver = FirstDriver(site, survey, self._vehicles, link)
        return lines

    def _as_taken(
        self, sumo: Sumo, line: _Line, view: Permission | GateView, now_ms: int
    ) -> Permission:
        if isinstance(view, Permission):
            return self._reacted(line, view, now_ms)
        signal = self._reacted(line, view.signal, now_ms)
        view = view._replace(signal=signal)
        if line.first_driver is None or not line.first_driver.may_differ(view):
            return view.obeyed
        self._watched.append((line, line.first_driver, view))
        return line.first_driver.takes(sumo, view, line.shown)

    def _reacted(self, line: _Line, signal: Permission, now_ms: int) -> Permission:
        """A yellow is taken for the green before it, until drivers react."""
        if signal is not Permission.STOP_IF_ABLE:
            line.notices_ms = NEVER
            return signal
        if line.notices_ms == NEVER:
            was_green = line.shown >= Permission.YIELD
            line.notices_ms = now_ms + self._reaction_ms if was_green else now_ms
        if now_ms >= line.notices_ms or line.shown < Permission.YIELD:
            return signal
        self.due_ms = min(self.due_ms, line.notices_ms)
        return line.shown

    def _as_shown(self, sumo: Sumo, line: _Line, now_ms: int) -> Permission:
        permission = line.permission
        if permission >= Permission.YIELD:
            if line.red_from_ms <= now_ms and _stragglers_in_the_way(sumo, line):
                self.due_ms = now_ms
                return Permission.STOP
            line.red_from_ms = NEVER
        elif line.red_from_ms == NEVER:
            line.red_from_ms = now_ms + line.passing_ms
        if permission < Permission.STOP_IF_ABLE and now_ms < line.red_from_ms:
            self.due_ms = min(self.due_ms, line.red_from_ms)
            return Permission.STOP_IF_ABLE
        return permission


def _stragglers_in_the_way(sumo: Sumo, line: _Line) -> bool:
    return any(
        sumo.lane.getLength(lane) - sumo.vehicle.getLanePosition(name)
        > sumo.vehicle.getSpeed(name) * other.leaves_within_s
        for other in line.crossed_by
        if other.permission < Permission.YIELD
        for lane in other.lanes_past
        for name in sumo.lane.getLastStepVehicleIDs(lane)
    )
