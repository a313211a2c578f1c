"""One direction of one leg, as edges between joints. SUMO counts lanes from the right."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree.ElementTree import Element

from cosim.core.geometry import Point
from cosim.core.key_problems import KeyProblem
from cosim.model.intersection import Approach
from cosim.model.network.legs import Leg
from cosim.street.build.bays import Taper
from cosim.street.build.plain_network import PlainNetwork
from cosim.street.xml_files import element

_OVERSHOOT_M = 0.2
"""Edges reach a little into each junction, so that netconvert trims them exactly at its outline."""
_SHORTEST_M = 1.0


@dataclass(frozen=True)
class Joint:
    """A node along a carriageway; traffic enters it at `enter_m` and leaves at `leave_m`."""

    node: str
    enter_m: float
    leave_m: float
    what: str = "the intersection"
    key: str = ""
    """The scenario's key that places it."""

    def outline(self, leg: Leg, sides_m: tuple[float, float]) -> list[Point]:
        left_m, right_m = sides_m
        corners = (
            (self.enter_m, left_m),
            (self.enter_m, right_m),
            (self.leave_m, right_m),
            (self.leave_m, left_m),
        )
        return [leg.point(*corner) for corner in corners]


@dataclass
class Carriageway:
    name: str
    """How the ids of its edges begin."""
    leg: Leg
    is_inbound: bool
    joints: list[Joint]
    bays: dict[float, Taper] = field(default_factory=dict)
    edges: list[str] = field(default_factory=list)
    lane_counts: list[int] = field(default_factory=list)

    def before(self, node: str) -> list[str]:
        """Its edges up to a joint."""
        return self.edges[: [joint.node for joint in self.joints].index(node)]

    def after(self, node: str) -> list[str]:
        return self.edges[len(self.before(node)) :]

    def draw(self, plain: PlainNetwork, solid_lines: bool, **attributes: object) -> None:
        leg, sign = self.leg, -1 if self.is_inbound else 1
        self.joints.sort(key=lambda joint: sign * joint.enter_m)
        previous: list[int] = []
        for number, (start, finish) in enumerate(pairwise(self.joints)):
            if sign * (finish.enter_m - start.leave_m) < _SHORTEST_M:
                raise KeyProblem(
                    start.key or finish.key,
                    f"leaves no street between {start.what} and {finish.what}; move one of them",
                )
            lanes, name = self._lanes_from(start), f"{self.name}{number}"
            right_m = sum(leg.outbound_m) / 2
            if self.is_inbound:
                right_m = leg.lane_centre_m(sum(lanes) / len(lanes))
            ends_m = (start.leave_m - sign * _OVERSHOOT_M, finish.enter_m + sign * _OVERSHOOT_M)
            edge = plain.edge(
                name,
                start.node,
                finish.node,
                leg.line(*ends_m, right_m),
                numLanes=len(lanes),
                width=leg.approach.lane_width_m,
                speed=leg.approach.speed_mps,
                **attributes,
            )
            if solid_lines:
                edge.extend(_solid_lines(leg.approach, lanes))
            # Left alone, netconvert would lengthen every lane by the swerve into a bay.
            across_m = start.enter_m - start.leave_m if self.is_inbound else None
            for target, lane in enumerate(lanes) if previous else ():
                feeder = previous.index(min(previous, key=lambda other: abs(other - lane)))
                plain.connect(self.edges[-1], feeder, name, target, length=across_m)
            self.edges.append(name)
            self.lane_counts.append(len(lanes))
            previous = lanes

    def _lanes_from(self, start: Joint) -> list[int]:
        """From the right, each by its place from the left at the stop line."""
        if not self.is_inbound:
            return list(range(self.leg.approach.lanes_out))
        return [
            index
            for index, bay_m in reversed(list(enumerate(self.leg.approach.bays_m)))
            if bay_m is None or start.leave_m <= self.bays[bay_m].start_m
        ]


def _solid_lines(approach: Approach, lanes: list[int]) -> Iterator[Element]:
    """Beside a turn lane that runs the whole leg. Drivers would pass a school bus in it."""
    turns = [approach.lanes[lane] for lane in lanes]
    closed: dict[int, dict[str, str]] = {}
    for index, (right, left) in enumerate(pairwise(turns)):
        are_full = not any(approach.bays_m[lane] for lane in lanes[index : index + 2])
        if are_full and right != left and (right == "R" or left == "L"):
            closed.setdefault(index, {})["changeLeft"] = "emergency"
            closed.setdefault(index + 1, {})["changeRight"] = "emergency"
    return (element("lane", index=index, **sides) for index, sides in closed.items())
