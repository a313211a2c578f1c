"""Measuring a built network: which link is which movement, and how far each lane runs."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import sumolib

from cosim.core.geometry import Point
from cosim.model.intersection import Movement
from cosim.model.network.track_approaches import TrackApproach
from cosim.street.build.blueprint import Blueprint, Gate

_SHORTEST_STRETCH_M = 0.05


class LanePiece(NamedTuple):
    lane: str
    near_m: float
    """From the stop line to the lane's downstream end."""
    length_m: float
    before_gate: bool

    @property
    def far_m(self) -> float:
        return self.near_m + self.length_m


class ApproachLane(NamedTuple):
    """One lane at a stop line, followed upstream."""

    movements: tuple[Movement, ...]
    pieces: tuple[LanePiece, ...]
    bay_m: float | None
    """For a turn bay, how far back it branches from the lane beside it."""

    def stretch(self, near_m: float, far_m: float) -> Iterator[tuple[str, float, float]]:
        """The SUMO lanes between two distances from the stop line, each with start and length."""
        far_m = min(far_m, self.bay_m or math.inf)
        for piece in self.pieces:
            start_m = max(0.0, piece.length_m - (far_m - piece.near_m))
            end_m = min(piece.length_m - 0.01, piece.length_m - (near_m - piece.near_m))
            if end_m - start_m > _SHORTEST_STRETCH_M:
                yield piece.lane, start_m, end_m - start_m


class Link(NamedTuple):
    index_in_signal: int
    speed_mps: float
    from_lane: str
    to_lane: str


class TurnPath(NamedTuple):
    """One lane's way across an intersection."""

    from_lane: str
    to_edge: str
    to_lane: str
    inside: tuple[str, ...]
    """The junction's own lanes: two, where drivers pull forward and wait between them."""

    @property
    def waits_inside(self) -> bool:
        return len(self.inside) > 1


class Survey:
    def __init__(self, path: Path, blueprint: Blueprint) -> None:
        self._net: Any = sumolib.net.readNet(str(path), withInternal=True)
        self.blueprint = blueprint
        self._gate_edges = {gate.edge for gate in blueprint.gates}
        self.approach_lanes = self._follow_lanes()

    def link_count(self, signal_id: str) -> int:
        return 1 + max(int(link[2]) for link in self._net.getTLS(signal_id).getConnections())

    def movement_links(self, movement: Movement) -> list[Link]:
        return [_link(connection) for connection in self._turn_connections(movement)]

    def turn_paths(self, movement: Movement) -> list[TurnPath]:
        return [self._path(connection) for connection in self._turn_connections(movement)]

    def links_joined_by(self, slip: Movement) -> list[Link]:
        """Those of the street that a slip road joins."""
        return [_link(connection) for connection in self._joined_by(slip)]

    def paths_joined_by(self, slip: Movement) -> list[TurnPath]:
        return [self._path(connection) for connection in self._joined_by(slip)]

    def lanes_of(self, approach: TrackApproach) -> list[ApproachLane]:
        """Those at its stop line."""
        own = {Movement(approach.place, name) for name in approach.movements}
        return [lane for lane in self.approach_lanes if own.intersection(lane.movements)]

    def gate_links(self, gate: Gate) -> list[Link]:
        return [_link(connection) for connection in self._over_tracks(gate)]

    def left_links(self, gate: Gate) -> list[Link]:
        """Those of a gate's links that lead only to a left turn."""
        turns: dict[str, set[str]] = {}
        for lane in self.approach_lanes:
            for piece in lane.pieces:
                turns.setdefault(piece.lane, set()).update(m.name[-1] for m in lane.movements)
        over = self._over_tracks(gate)
        return [_link(c) for c in over if turns.get(c.getViaLaneID()) == {"L"}]

    def lane_before(self, gate: Gate, movements: Sequence[Movement]) -> str:
        """The outermost lane in which a vehicle that makes these movements comes to a gate."""
        lanes = (lane for lane in self.approach_lanes if set(movements) & set(lane.movements))
        at_gate = (p.lane for lane in lanes for p in lane.pieces if _edge_of(p.lane) == gate.edge)
        turning_in = (path.to_lane for path in self.turn_paths(movements[-1]))
        outermost = next(
            (lane for lane in turning_in if _edge_of(lane) == gate.edge), f"{gate.edge}_0"
        )
        return min(at_gate, default=outermost)

    def leading_to(self, lane_id: str, reach_m: float) -> list[LanePiece]:
        """A lane and those that feed it, as far as there is only one and no signal between."""
        lane = self._net.getLane(lane_id)
        pieces = [LanePiece(lane_id, 0.0, lane.getLength(), True)]
        while pieces[-1].far_m < reach_m:
            feeding = [c for c in lane.getIncomingConnections() if c.getViaLaneID()]
            if len(feeding) != 1 or feeding[0].getTLSID():
                break
            lane = feeding[0].getFromLane()
            for behind in (self._net.getLane(feeding[0].getViaLaneID()), lane):
                pieces.append(_piece_behind(pieces[-1], behind, True))
        return pieces

    def all_leading_to(self, lane_id: str, reach_m: float) -> list[LanePiece]:
        """A lane and all that feed it, through junctions too, as far as `reach_m` back."""
        pieces = [LanePiece(lane_id, 0.0, self._net.getLane(lane_id).getLength(), True)]
        for piece in pieces:
            if piece.far_m >= reach_m or piece.lane.startswith(":"):
                continue
            for connection in self._net.getLane(piece.lane).getIncomingConnections():
                if not connection.getViaLaneID() or connection.getFrom().getFunction():
                    continue
                ahead = piece
                for lane in reversed(self._path(connection).inside):
                    pieces.append(ahead := _piece_behind(ahead, self._net.getLane(lane), True))
                pieces.append(_piece_behind(ahead, connection.getFromLane(), True))
        return list({piece.lane: piece for piece in reversed(pieces)}.values())

    def edges_over_tracks(self, gate: Gate) -> list[str]:
        paths = map(self._path, self._over_tracks(gate))
        return sorted({_edge_of(lane) for path in paths for lane in path.inside})

    def lanes_over_tracks(self, gate: Gate) -> list[str]:
        return [connection.getViaLaneID() for connection in self._over_tracks(gate)]

    def depth_m(self, gate: Gate) -> float:
        """From the gate to the far side of the zone, or of the intersection that holds it."""
        paths = map(self._path, self._over_tracks(gate))
        return float(min(sum(self._net.getLane(n).getLength() for n in p.inside) for p in paths))

    def edge_beyond(self, gate: Gate) -> tuple[str, float]:
        """The edge that starts at the far side of the zone, and its length."""
        edge = self._over_tracks(gate)[0].getTo()
        return edge.getID(), edge.getLength()

    def storage_m(self, approach: TrackApproach) -> float | None:
        """From the zone to the stop line, along the lanes, if the traffic meets one after it."""
        gates = self.blueprint.gates_of(approach.name)
        if gates[0].movement:
            return approach.storage_m
        over = {
            lane for gate in gates if gate.toward_stop_line for lane in self.lanes_over_tracks(gate)
        }
        pieces = (piece for lane in self.lanes_of(approach) for piece in lane.pieces)
        return min((piece.near_m for piece in pieces if piece.lane in over), default=None)

    def gate_ends(self, gate: Gate) -> list[tuple[Point, Point]]:
        """For each lane, where it stops at the gate and where it goes on past the zone."""
        return [
            (c.getFromLane().getShape()[-1], c.getToLane().getShape()[0])
            for c in self._over_tracks(gate)
        ]

    def road_lanes(self) -> list[str]:
        """Junctions' own are left out."""
        lanes = (lane for edge in self._net.getEdges(False) for lane in edge.getLanes())
        return [lane.getID() for lane in lanes if lane.allows("passenger")]

    def lane_outline(self, lane_id: str) -> tuple[list[Point], float]:
        """Its centre line and width."""
        lane = self._net.getLane(lane_id)
        return list(lane.getShape()), lane.getWidth()

    def junction_outlines(self) -> dict[str, list[Point]]:
        def is_road(node: Any) -> bool:
            return any(edge.allows("passenger") for edge in node.getIncoming())

        return {node.getID(): node.getShape() for node in self._net.getNodes() if is_road(node)}

    def _connections_from(self, edge: str) -> list[Any]:
        lanes = (lane for lane in self._net.getEdge(edge).getLanes() if lane.allows("passenger"))
        return [c for lane in lanes for c in lane.getOutgoing() if c.getViaLaneID()]

    def _over_tracks(self, gate: Gate) -> list[Any]:
        if gate.movement:
            return self._turn_connections(gate.movement)
        return self._connections_from(gate.edge)

    def _turn_connections(self, movement: Movement) -> list[Any]:
        route = self.blueprint.routes[movement]
        after = route.edge_after
        return [c for c in self._connections_from(route.stop_edge) if c.getTo().getID() == after]

    def _joined_by(self, slip: Movement) -> list[Any]:
        route = self.blueprint.routes[slip]
        entering = self._net.getEdge(route.stop_edge).getToNode().getIncoming()
        street = (
            e.getID() for e in entering if not e.getFunction() and e.getID() != route.stop_edge
        )
        return self._connections_from(next(street))

    def _path(self, connection: Any) -> TurnPath:
        first = connection.getViaLaneID()
        second = self._net.getLane(first).getOutgoing()[0].getViaLaneID()
        return TurnPath(
            connection.getFromLane().getID(),
            connection.getTo().getID(),
            connection.getToLane().getID(),
            (first, second) if second else (first,),
        )

    def _follow_lanes(self) -> list[ApproachLane]:
        served: dict[Any, list[Movement]] = {}
        for movement in self.blueprint.routes:
            for connection in self._turn_connections(movement):
                movements = served.setdefault(connection.getFromLane(), [])
                if movement not in movements:
                    movements.append(movement)
        return [self._follow(lane, movements) for lane, movements in served.items()]

    def _follow(self, lane: Any, movements: list[Movement]) -> ApproachLane:
        route = self.blueprint.routes[movements[0]]
        upstream = [*route.lead_in, *route.edges[: route.edges.index(route.stop_edge)]]
        has_gate = bool(self._gate_edges & set(upstream))
        pieces = [LanePiece(lane.getID(), 0.0, lane.getLength(), not has_gate)]
        bay_m = None
        for edge in reversed(upstream):
            feeding = [c for c in self._connections_from(edge) if c.getToLane() is lane]
            if not feeding:
                break
            lane = feeding[0].getFromLane()
            before_gate = pieces[-1].before_gate
            branches = edge in route.own_edges and self._branches(lane, feeding[0], movements[0])
            if branches and not any(m.name.endswith("T") for m in movements):
                bay_m = bay_m or pieces[-1].far_m
            via = self._net.getLane(feeding[0].getViaLaneID())
            pieces.append(_piece_behind(pieces[-1], via, before_gate))
            pieces.append(_piece_behind(pieces[-1], lane, before_gate or edge in self._gate_edges))
        return ApproachLane(tuple(movements), tuple(pieces), bay_m)

    def _branches(self, lane: Any, taken: Any, movement: Movement) -> bool:
        """Whether a bay or a slip road begins after this lane, for one who makes the movement."""
        if movement in self.blueprint.slip_signal_ids:
            return len(lane.getOutgoing()) > 1
        return sum(each.getTo() is taken.getTo() for each in lane.getOutgoing()) > 1


def _edge_of(lane: str) -> str:
    return lane.rpartition("_")[0]


def _piece_behind(ahead: LanePiece, lane: Any, before_gate: bool) -> LanePiece:
    return LanePiece(lane.getID(), ahead.far_m, lane.getLength(), before_gate)


def _link(connection: Any) -> Link:
    return Link(
        connection.getTLLinkIndex(),
        connection.getFromLane().getSpeed(),
        connection.getFromLane().getID(),
        connection.getToLane().getID(),
    )
