"""Showing signals and gates to SUMO's drivers, and keeping what was shown for the replay."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree.ElementTree import Element

from cosim.events import NEVER, Permission
from cosim.scenario.model import Site
from cosim.street.blueprint import Gate, Movement
from cosim.street.demand import SPEED_SPREADS
from cosim.street.session import Sumo
from cosim.street.survey import Link, Survey
from cosim.street.xml_files import element

_LETTERS = {Permission.STOP: "r", Permission.STOP_IF_ABLE: "y", Permission.YIELD: "g", Permission.GO: "G"}


@dataclass
class _StopLine:
    links: list[Link]
    passing_ms: int
    """How long a driver who is too close to stop may take to reach the line."""
    red_from_ms: int = -NEVER


@dataclass
class _Signal:
    link_count: int
    lines: dict[Movement | Gate, _StopLine]
    history: list[tuple[int, str]] = field(default_factory=list)


class Lights:
    """SUMO stops a driver dead at a red, however close. That would hide late entries onto the
    tracks, so its yellow lasts until everyone who cannot stop has passed."""

    def __init__(self, site: Site, survey: Survey) -> None:
        braking = min(body.braking_mps2 for body in site.vehicles.by_name().values())
        haste = 1 + SPEED_SPREADS * site.drivers.speed_spread

        def stop_line(links: list[Link]) -> _StopLine:
            fastest_mps = haste * max(link.speed_mps for link in links)
            return _StopLine(links, math.ceil(1000 * fastest_mps / (2 * braking)))

        plan = survey.blueprint
        self._signals = {
            signal_id: _Signal(
                survey.link_count(signal_id),
                {m: stop_line(survey.movement_links(m)) for m in plan.routes if m.place == place},
            )
            for place, signal_id in plan.signal_ids.items()
        }
        for crossing in plan.crossings.values():
            self._signals[crossing.signal_id] = _Signal(
                survey.link_count(crossing.signal_id),
                {gate: stop_line(survey.gate_links(gate)) for gate in crossing.gates},
            )
        self.due_ms = NEVER
        """When a lengthened yellow ends, and `show` must be called again."""

    def show(self, sumo: Sumo, now_ms: int, permissions: Mapping[Movement | Gate, Permission]) -> None:
        self.due_ms = NEVER
        for signal_id, signal in self._signals.items():
            letters = ["r"] * signal.link_count
            for key, line in signal.lines.items():
                letter = _LETTERS[self._as_shown(line, permissions.get(key, Permission.STOP), now_ms)]
                for link in line.links:
                    letters[link.index_in_signal] = letter
            state = "".join(letters)
            if not signal.history or signal.history[-1][1] != state:
                signal.history.append((now_ms, state))
                sumo.trafficlight.setRedYellowGreenState(signal_id, state)

    def _as_shown(self, line: _StopLine, permission: Permission, now_ms: int) -> Permission:
        if permission >= Permission.YIELD:
            line.red_from_ms = NEVER
        elif line.red_from_ms == NEVER:
            line.red_from_ms = now_ms + line.passing_ms
        if permission is Permission.STOP and now_ms < line.red_from_ms:
            self.due_ms = min(self.due_ms, line.red_from_ms)
            return Permission.STOP_IF_ABLE
        return permission

    def programs(self, end_ms: int) -> Iterator[Element]:
        """All that was shown, as fixed-time programs."""
        for signal_id, signal in self._signals.items():
            phases = (
                element("phase", duration=(until_ms - from_ms) / 1000, state=state)
                for (from_ms, state), (until_ms, _) in pairwise([*signal.history, (end_ms, "")])
            )
            yield element("tlLogic", *phases, id=signal_id, type="static", programID="recorded")
