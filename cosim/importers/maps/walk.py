"""Following streets through a real network, and finding its signalised intersections."""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from cosim.core.geometry import Point, Polyline, bearing_deg, middle
from cosim.importers.drafting.compass import apart_deg
from cosim.street.maps.graph import Edge, Node

_SAME_DIRECTION_DEG = 30
_STRAIGHT_ON_DEG = 50
_ONLY_WAY_ON_DEG = 110
_SAME_STREET_BONUS_DEG = 25
_LANE_BONUS_DEG = 3
_STOP_LINE_WITHIN_M = 35.0
_NEXT_NODE_WITHIN_M = 35.0
_INTERSECTION_WITHIN_M = 55.0
SLIP_WITHIN_M = 130.0


def bearing_from(node: Node, edge: Edge) -> float:
    line = edge.drawn
    reach_m = min(20.0, edge.length_m)
    if node is edge.start:
        return bearing_deg(line.at(0), line.at(reach_m))
    return bearing_deg(line.at(line.length_m), line.at(line.length_m - reach_m))


def is_junction(node: Node) -> bool:
    """Streets leave it in three directions or more, unlike where a street is only divided."""
    directions: list[float] = []
    for bearing in (bearing_from(node, edge) for edge in node.edges):
        if all(apart_deg(bearing, other) > _SAME_DIRECTION_DEG for other in directions):
            directions.append(bearing)
    return len(directions) >= 3


@dataclass(frozen=True)
class Chain:
    """One carriageway, from the site outward, whichever way its traffic goes."""

    edges: Sequence[Edge]
    toward_site: bool

    def far_node(self, edge: Edge) -> Node:
        return edge.start if self.toward_site else edge.end

    def steps(self) -> Iterator[tuple[Edge, Node, float]]:
        """Each edge, its far node, and the distance to that."""
        along_m = 0.0
        for edge in self.edges:
            along_m += edge.length_m
            yield edge, self.far_node(edge), along_m

    @property
    def line(self) -> Polyline:
        """Edges that their junctions all but swallow have no direction of their own to give."""
        lines = [edge.line for edge in self.edges if edge.line.length_m > 2]
        points: list[Point] = []
        for line in lines or [self.edges[0].drawn]:
            points += reversed(line.points) if self.toward_site else line.points
        return Polyline(points)


def follow(edge: Edge, toward_site: bool, reach_m: float, stops: Container[Node] = ()) -> Chain:
    """Go straight on from `edge`: upstream if its traffic comes toward the site."""
    edges = [edge]
    along_m = edge.length_m
    while along_m < reach_m:
        node = edge.start if toward_site else edge.end
        onward_deg = bearing_from(node, edge) + 180
        limit_deg = _STRAIGHT_ON_DEG if is_junction(node) else _ONLY_WAY_ON_DEG
        ranks = {}
        for other in node.ins if toward_site else node.outs:
            far_node = other.other_end(node)
            if other in edges or far_node in stops or far_node is edge.other_end(node):
                continue
            connected = _connected(other, edge) if toward_site else _connected(edge, other)
            turn_deg = apart_deg(onward_deg, bearing_from(node, other))
            if connected and turn_deg < limit_deg:
                bonus_deg = _SAME_STREET_BONUS_DEG if other.street == edge.street else 0
                ranks[other] = turn_deg - bonus_deg - _LANE_BONUS_DEG * len(other.lanes)
        if not ranks:
            break
        edge = min(ranks, key=ranks.__getitem__)
        edges.append(edge)
        along_m += edge.length_m
    return Chain(edges, toward_site)


def _connected(edge: Edge, onto: Edge) -> bool:
    return any(onto.id in targets for targets in edge.leads_to)


def stop_line_signal(edge: Edge) -> Edge | None:
    """On the way into a junction, the edge that ends at a signal mapped at the stop line."""
    chain = follow(edge, toward_site=True, reach_m=_STOP_LINE_WITHIN_M + 1)
    for (_, node, along_m), before in zip(chain.steps(), chain.edges[1:], strict=False):
        if along_m > _STOP_LINE_WITHIN_M or node.rails or is_junction(node):
            break
        if node.signal:
            return before
    return None


def is_signalised(node: Node, beside_a_signal: bool = False) -> bool:
    if not is_junction(node):
        return False
    stopped = {edge: before.end for edge in node.ins if (before := stop_line_signal(edge))}
    at_stop_lines, bearings = list(stopped.values()), [bearing_from(node, e) for e in stopped]
    # Signalised crosswalks on one street are crosswalks; on both, they are a signal.
    on_both = any(30 < apart_deg(*pair) < 150 for pair in combinations(bearings, 2))
    own = node.signal and not node.for_a_crosswalk
    has_signal = own or on_both or any(not each.for_a_crosswalk for each in at_stop_lines)
    has_signal = has_signal or (beside_a_signal and bool(node.signal or at_stop_lines))
    return has_signal and not _ends_a_slip_road(node)


def _ends_a_slip_road(node: Node) -> bool:
    """A slip road is one-way, and the longest side of a triangle whose far corner is a junction."""
    if not _is_three_way(node):
        return False
    sides = {edge: _junctions_along(node, edge) for edge in node.edges}
    for slip, (other, *_) in ((edge, ends) for edge, ends in sides.items() if ends):
        is_two_way = any(e.start is slip.end and e.end is slip.start for e in node.edges)
        if is_two_way or not _is_three_way(other):
            continue
        from_here = {end for edge, ends in sides.items() if edge is not slip for end in ends}
        from_there = {end for edge in other.edges for end in _junctions_along(other, edge)}
        chord_m = math.dist(node.at, other.at)
        if any(
            max(math.dist(corner.at, end.at) for end in (node, other)) < chord_m
            for corner in from_here & from_there - {node, other}
        ):
            return True
    return False


def _is_three_way(node: Node) -> bool:
    return len({edge.other_end(node) for edge in node.edges}) == 3


def _junctions_along(node: Node, edge: Edge) -> list[Node]:
    chain = follow(edge, toward_site=edge.end is node, reach_m=SLIP_WITHIN_M)
    return [n for _, n, along_m in chain.steps() if along_m < SLIP_WITHIN_M and is_junction(n)]


def intersection_at(seed: Node, through_tracks: bool = False) -> list[Node]:
    """All the nodes of one intersection, which has several where a street is divided."""
    members = {seed: None}
    waiting = [seed]
    while waiting:
        for path in _paths_to_signals(waiting.pop(), through_tracks):
            signal = path[-1]
            if math.dist(signal.at, seed.at) < _INTERSECTION_WITHIN_M:
                if signal not in members:
                    waiting.append(signal)
                members |= dict.fromkeys(path)
    return list(members)


def _paths_to_signals(start: Node, through_tracks: bool) -> Iterator[list[Node]]:
    """The short ways to other signalised junctions that pass no junction in between."""
    paths = [([start], 0.0)]
    while paths:
        nodes, along_m = paths.pop()
        for edge in nodes[-1].edges:
            node = edge.other_end(nodes[-1])
            to_m = along_m + edge.length_m
            if node in nodes or to_m > _NEXT_NODE_WITHIN_M or (node.rails and not through_tracks):
                continue
            if is_signalised(node, beside_a_signal=True):
                yield [*nodes, node]
            elif not is_junction(node) and all(node not in other for other, _ in paths):
                paths.append(([*nodes, node], to_m))


def centre_of(nodes: Sequence[Node]) -> Point:
    return middle([node.at for node in nodes if is_junction(node)])
