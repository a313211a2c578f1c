"""Showing signals and gates to SUMO's drivers, and keeping what was shown for the replay."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree.ElementTree import Element

from cosim.core.events import NEVER, Permission
from cosim.core.key_problems import KeyProblem
from cosim.model.intersection import Control, Intersection, Movement
from cosim.model.site import Site
from cosim.street.build.blueprint import Gate, LeftLanes, StopLine
from cosim.street.build.demand import SPEED_SPREADS, Vehicle
from cosim.street.build.survey import Link, Survey
from cosim.street.first_driver import FirstDriver
from cosim.street.gap_acceptance import GapAcceptance
from cosim.street.gate_view import GateView
from cosim.street.junction_room import JunctionRoom
from cosim.street.session import Sumo
from cosim.street.xml_files import element

_LETTERS = {
    Permission.STOP: "r",
    Permission.AFTER_STOPPING: "s",
    Permission.STOP_IF_ABLE: "y",
    Permission.YIELD: "g",
    Permission.GO: "G",
}

_AT_A_SIGN = {Control.STOP: Permission.AFTER_STOPPING, Control.YIELD: Permission.YIELD}
_OUT_OF_THE_WAY_S = 1.5
"""One who goes straight on, and is across in this time, is gone before a queue has started."""


@dataclass
class _Line:
    """A movement's stop line, or one lane of a gate's."""

    key: StopLine | None
    links: list[Link]
    passing_ms: int
    """How long a driver who is too close to stop may take to reach the line."""
    unsignalled: Permission = Permission.STOP
    """What it allows where nothing is said of it: by its sign, or the lack of one."""
    most: Permission = Permission.GO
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
    given: list[Permission | GateView] = field(default_factory=list)
    """What each line was last told to show."""
    due_ms: int = -NEVER
    watched: list[tuple[_Line, FirstDriver, GateView]] = field(default_factory=list)


class Lights:
    """What real drivers do, and SUMO's do not, is supplied through its lights, so it replays.

    SUMO's drivers react to a yellow at once: theirs starts late. It stops a driver dead at a red,
    however close, which would hide late entries onto the tracks: its yellow lasts until all who
    cannot stop have passed. On a fresh green it drives in among those still leaving the
    intersection, until all are locked together: its green waits for them. And its drivers all
    obey: a lane is shown green for as long as its first driver would go on regardless.
    """

    def __init__(self, site: Site, survey: Survey, vehicles: Sequence[Vehicle]) -> None:
        self._bodies = site.vehicles.by_name()
        self._reaction_ms = site.drivers.yellow_reaction_ms
        self._haste = 1 + SPEED_SPREADS * site.drivers.speed_spread
        self.room = JunctionRoom(site, survey, vehicles)
        self.gaps = GapAcceptance(site, survey, vehicles)
        self.holds_drivers = bool(self.room.movements or self.gaps.signs)
        self._closed: Collection[tuple[str, str]] = ()
        blueprint, lines = survey.blueprint, dict[str, list[_Line]]()
        for place, signal_id in blueprint.signal_ids.items():
            lines[signal_id] = self._intersection_lines(site, survey, place)
        for slip, signal_id in blueprint.slip_signal_ids.items():
            lines[signal_id] = self._slip_lines(site, survey, slip)
        self._gate_lines: dict[str, list[_Line]] = {name: [] for name in site.crossings}
        for gate in blueprint.gates:
            if gate.movement:
                own = [line for line in lines[gate.signal_id] if line.key == gate.movement]
            else:
                own = self._lines_at(site, survey, gate)
                lines.setdefault(gate.signal_id, []).extend(own)
            for line in own:
                line.first_driver = FirstDriver(site, survey, vehicles, line.links[0])
            self._gate_lines[gate.crossing] += own
        for gate in blueprint.exit_gates:
            lines[gate.signal_id] = [self._line(gate, survey.gate_links(gate))]
        self._signals = {name: _Signal(survey.link_count(name), own) for name, own in lines.items()}
        self._watched: list[tuple[_Line, FirstDriver, GateView]] = []
        self.due_ms = NEVER
        """When `show` must be called again, though nothing else has changed."""

    def show(
        self, sumo: Sumo, now_ms: int, views: Mapping[StopLine | None, Permission | GateView]
    ) -> None:
        for signal_id, signal in self._signals.items():
            given = [views.get(line.key, line.unsignalled) for line in signal.lines]
            if given != signal.given or signal.watched or signal.due_ms <= now_ms:
                signal.given = given
                self._show(sumo, now_ms, signal_id, signal)
        self.due_ms = min(signal.due_ms for signal in self._signals.values())
        self._watched = [each for signal in self._signals.values() for each in signal.watched]

    def _show(self, sumo: Sumo, now_ms: int, signal_id: str, signal: _Signal) -> None:
        signal.due_ms, signal.watched = NEVER, []
        letters = ["r"] * signal.link_count
        for line, view in zip(signal.lines, signal.given, strict=True):
            line.permission = self._as_taken(sumo, signal, line, view, now_ms)
        for line in signal.lines:
            line.shown = self._as_shown(sumo, signal, line, now_ms)
            for link in line.links:
                shown = line.shown
                if (
                    self._closed
                    and shown > Permission.STOP
                    and (link.from_lane, link.to_lane) in self._closed
                ):
                    shown = Permission.STOP_IF_ABLE
                letters[link.index_in_signal] = _LETTERS[shown]
        state = "".join(letters)
        if not signal.history or signal.history[-1][1] != state:
            signal.history.append((now_ms, state))
            sumo.trafficlight.setRedYellowGreenState(signal_id, state)

    def show_again(self, sumo: Sumo) -> None:
        """To a SUMO that has loaded a state, which does not hold its lights."""
        for signal_id, signal in self._signals.items():
            for _, state in signal.history[-1:]:
                sumo.trafficlight.setRedYellowGreenState(signal_id, state)

    def is_red_at_gates(self, crossing: str) -> bool:
        return all(line.shown is Permission.STOP for line in self._gate_lines[crossing])

    @property
    def histories(self) -> list[list[tuple[int, str]]]:
        return [signal.history for signal in self._signals.values()]

    def drivers_have_changed(self, sumo: Sumo) -> bool:
        """Whether `show` must be called again because another driver is first at a gate."""
        return any(
            driver.takes(sumo, view, line.shown) != line.permission
            for line, driver, view in self._watched
        )

    def holds_have_changed(self, sumo: Sumo) -> bool:
        """Likewise, because a driver must now wait for a gap or for room, or need not."""
        before, self._closed = self._closed, {*self.room.closed(sumo), *self.gaps.closed(sumo)}
        changed = set(before).symmetric_difference(self._closed)
        for signal in self._signals.values() if changed else ():
            if any(
                (k.from_lane, k.to_lane) in changed for line in signal.lines for k in line.links
            ):
                signal.due_ms = -NEVER
        return bool(changed)

    def programs(self, end_ms: int) -> Iterator[Element]:
        """All that was shown, as fixed-time programs."""
        for signal_id, signal in self._signals.items():
            phases = (
                element("phase", duration=(until_ms - from_ms) / 1000, state=state)
                for (from_ms, state), (until_ms, _) in pairwise([*signal.history, (end_ms, "")])
            )
            yield element("tlLogic", *phases, id=signal_id, type="static", programID="recorded")

    def _line(self, key: StopLine | None, links: list[Link]) -> _Line:
        braking = min(body.braking_mps2 for body in self._bodies.values())
        fastest_mps = self._haste * max(link.speed_mps for link in links)
        return _Line(key, links, math.ceil(1000 * fastest_mps / (2 * braking)))

    def _intersection_lines(self, site: Site, survey: Survey, place: str) -> list[_Line]:
        """A movement that has a gate has a line for each lane, since its first driver matters."""
        junction = site.street.intersections[place]
        gated = {gate.movement for gate in survey.blueprint.gates}
        lines: dict[str, list[_Line]] = {}
        for name in junction.movements_inside():
            movement = Movement(place, name)
            links = survey.movement_links(movement)
            parts = [[link] for link in links] if movement in gated else [links]
            lines[name] = [self._line(movement, part) for part in parts]
            paths = survey.turn_paths(movement)
            lines[name][0].lanes_past = [lane for path in paths for lane in path.inside]
        for name, own in lines.items():
            for line in own:
                line.unsignalled = unsignalled(junction, name)
                line.leaves_within_s = _OUT_OF_THE_WAY_S if name.endswith("T") else 0
                if junction.control is Control.SIGNAL:
                    line.crossed_by = [lines[n][0] for n in lines if junction.conflict(name, n)]
        return [line for own in lines.values() for line in own]

    def _slip_lines(self, site: Site, survey: Survey, slip: Movement) -> list[_Line]:
        """Even on its own green, it gives way to those who have left the intersection already."""
        own = self._line(slip, survey.movement_links(slip))
        own.unsignalled = unsignalled(site.street.intersections[slip.place], slip.name)
        own.most = Permission.YIELD
        street = self._line(None, survey.links_joined_by(slip))
        street.unsignalled = Permission.GO
        return [own, street]

    def _lines_at(self, site: Site, survey: Survey, gate: Gate) -> list[_Line]:
        left: list[Link] = []
        approach = site.network.approaches[gate.approach]
        if gate.toward_stop_line and (pre_signals := site.left_pre_signals(approach)):
            left = survey.left_links(gate)
            if not left:
                raise KeyProblem(
                    f"pre_signals.{pre_signals[0]}.left_lanes",
                    "no lane for left turns alone reaches the gate; lengthen left_bay",
                )
        links = survey.gate_links(gate)
        return [self._line(LeftLanes(gate) if link in left else gate, [link]) for link in links]

    def _as_taken(
        self, sumo: Sumo, signal: _Signal, line: _Line, view: Permission | GateView, now_ms: int
    ) -> Permission:
        if isinstance(view, Permission):
            return self._reacted(signal, line, min(view, line.most), now_ms)
        view = view._replace(signal=self._reacted(signal, line, view.signal, now_ms))
        if line.first_driver is None or not line.first_driver.may_differ(view):
            return view.obeyed
        signal.watched.append((line, line.first_driver, view))
        return line.first_driver.takes(sumo, view, line.shown)

    def _reacted(self, signal: _Signal, line: _Line, given: Permission, now_ms: int) -> Permission:
        """A yellow is taken for the green before it, until drivers react."""
        if given is not Permission.STOP_IF_ABLE:
            line.notices_ms = NEVER
            return given
        if line.notices_ms == NEVER:
            was_green = line.shown >= Permission.YIELD
            line.notices_ms = now_ms + self._reaction_ms if was_green else now_ms
        if now_ms >= line.notices_ms or line.shown < Permission.YIELD:
            return given
        signal.due_ms = min(signal.due_ms, line.notices_ms)
        return line.shown

    def _as_shown(self, sumo: Sumo, signal: _Signal, line: _Line, now_ms: int) -> Permission:
        permission = line.permission
        if permission >= Permission.YIELD:
            if line.red_from_ms <= now_ms and _stragglers_in_the_way(sumo, line):
                signal.due_ms = now_ms
                return Permission.STOP
            line.red_from_ms = NEVER
        elif line.red_from_ms == NEVER:
            line.red_from_ms = now_ms + line.passing_ms
        if permission < Permission.STOP_IF_ABLE and now_ms < line.red_from_ms:
            signal.due_ms = min(signal.due_ms, line.red_from_ms)
            return Permission.STOP_IF_ABLE
        return permission


def unsignalled(junction: Intersection, movement: str) -> Permission:
    """What a movement may do with no signal shown to it."""
    if control := junction.control_of(movement):
        return _AT_A_SIGN.get(control, Permission.STOP)
    return Permission.YIELD if movement.endswith("L") else Permission.GO


def _stragglers_in_the_way(sumo: Sumo, line: _Line) -> bool:
    return any(
        sumo.lane.getLength(lane) - sumo.vehicle.getLanePosition(name)
        > sumo.vehicle.getSpeed(name) * other.leaves_within_s
        for other in line.crossed_by
        if other.permission < Permission.YIELD
        for lane in other.lanes_past
        for name in sumo.lane.getLastStepVehicleIDs(lane)
    )
