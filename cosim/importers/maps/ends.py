"""Where a leg that is built anew ends, and how it joins the real network there."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from cosim.core.geometry import Polyline
from cosim.importers.maps.legs import RealLeg
from cosim.importers.maps.walk import Chain, is_signalised
from cosim.model.network.room import ROOM_BEFORE_GATE_M
from cosim.street.maps.files import Stub
from cosim.street.maps.graph import Edge, Node

_CLEAR_OF_JUNCTION_M = 20.0
_SHORTEST_STUB_M = 7.0
_JOINT_M = 2.0
_QUEUE_ROOM_M = 300.0
_LONGEST_BODY_M = 40.0


class Reach(NamedTuple):
    """Distances out along a leg."""

    needed_m: float
    """To the stop line, or the far gate."""
    least_m: float
    wanted_m: float


@dataclass
class LegEnd:
    """It ends early, short of another signal or of a side street that the user's routes take."""

    leg: RealLeg
    path: Polyline
    reach: Reach
    side_streets_in_use: Container[Node]
    node: str
    replaced: dict[bool, list[Edge]] = field(default_factory=dict)
    stubs: dict[bool, Edge] = field(default_factory=dict)
    """Like `replaced`, by whether traffic comes toward the site."""

    def __post_init__(self) -> None:
        obstacles = [
            (along_m, node)
            for chain in self.leg.chains
            for _, node, along_m in self._steps(chain)
            if node in self.side_streets_in_use or is_signalised(node)
        ]
        least_m = self.reach.least_m
        kept_m = [along_m for along_m, _ in obstacles if along_m > least_m + _SHORTEST_STUB_M]
        short_of_kept_m = [max(least_m, along_m - _CLEAR_OF_JUNCTION_M) for along_m in kept_m]
        self.end_m = min([self.reach.wanted_m, *short_of_kept_m])
        self.passed_over = {node for along_m, node in obstacles if along_m not in kept_m}
        for chain in self.leg.chains:
            replaced = self.replaced[chain.toward_site] = []
            for edge, _, along_m in self._steps(chain):
                if along_m > self.end_m + _SHORTEST_STUB_M:
                    self.stubs[chain.toward_site] = edge
                    break
                replaced.append(edge)

    def _steps(self, chain: Chain) -> Iterator[tuple[Edge, Node, float]]:
        """With distances along the path, where that reaches."""
        along_m = 0.0
        for edge, node, _ in chain.steps():
            on_path_m = self.path.nearest_m(node.at)
            if on_path_m > self.path.length_m - 0.1:
                along_m += edge.length_m
            along_m = max(on_path_m, along_m)
            yield edge, node, along_m

    def nodes_passed(self) -> list[Node]:
        return [c.far_node(e) for c in self.leg.chains for e in self.replaced[c.toward_site]]

    def table(self) -> dict[str, object]:
        points = [self.path.at(0), *self.path.between(0, self.end_m - 1), self.path.at(self.end_m)]
        table: dict[str, object] = {"path": [[round(x, 2), round(y, 2)] for x, y in points]}
        for chain in self.leg.chains:
            if stub := self.stubs.get(chain.toward_site):
                join = {"edge": stub.id, "lanes": stub.lanes, "route": self._route(chain, stub)}
                table["enters" if chain.toward_site else "leaves"] = join
        return table

    def _route(self, chain: Chain, stub: Edge) -> list[str]:
        """Room to queue before the site and get clear after it; past a signal only if need be."""
        wanted_m = _QUEUE_ROOM_M if chain.toward_site else _LONGEST_BODY_M
        route = []
        room_m = self.end_m - self.reach.needed_m
        at_signal = False
        for edge, node, along_m in list(self._steps(chain))[chain.edges.index(stub) :]:
            if room_m >= (ROOM_BEFORE_GATE_M if at_signal else wanted_m):
                break
            route.append(edge.id)
            room_m = along_m - self.reach.needed_m
            at_signal = at_signal or is_signalised(node)
        return route[::-1] if chain.toward_site else route

    def shortened(self) -> Iterator[Stub]:
        for toward_site, edge in self.stubs.items():
            outward = edge.drawn.points[::-1] if toward_site else edge.drawn.points
            line = Polyline(outward)
            from_m = min(line.nearest_m(self.path.at(self.end_m + _JOINT_M)), line.length_m - 1)
            points = [line.at(from_m), *line.between(from_m + 0.5, line.length_m + 1)]
            if toward_site:
                points.reverse()
            yield Stub(edge.id, toward_site, self.node, self.path.at(self.end_m), points)
