"""What a SUMO network's edges and signals mean, in the scenario's terms."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from cosim.model.intersection import Movement


@dataclass(frozen=True)
class StreetRoute:
    """One movement's way, from where its approach begins to where its exit ends."""

    edges: list[str]
    stop_edge: str
    """The edge that ends at its stop line, or on a plain road at the gate."""
    own_edges: list[str]
    """Those that are the site's own, and not of a network around it."""
    lead_in: Sequence[str] = ()
    """The edges before these, where a side street lies between the tracks and the stop line."""

    @property
    def edge_after(self) -> str:
        return self.edges[self.edges.index(self.stop_edge) + 1]


@dataclass(frozen=True)
class Gate:
    """A stop line at the tracks, for one direction of travel."""

    crossing: str
    approach: str
    """The name of the track approach that its traffic is counted with."""
    signal_id: str
    edge: str
    toward_stop_line: bool
    """False for traffic that leaves the site over the tracks."""
    grade: float
    movement: Movement | None = None
    """Where the tracks are inside an intersection, each movement over them has its own gate."""
    stop_line_of: str = ""
    """The track approach at whose stop line it stands, if its traffic is counted with another."""


@dataclass(frozen=True)
class LeftLanes:
    """The part of a gate's stop line that is for left turns alone, where it has its own signal."""

    gate: Gate


StopLine = Movement | Gate | LeftLanes


@dataclass
class Blueprint:
    routes: dict[Movement, StreetRoute] = field(default_factory=dict)
    signal_ids: dict[str, str] = field(default_factory=dict)
    """By intersection. Signs are SUMO signals that never change, except at an all-way stop."""
    slip_signal_ids: dict[Movement, str] = field(default_factory=dict)
    """Where each slip road joins."""
    gates: list[Gate] = field(default_factory=list)
    exit_gates: list[Gate] = field(default_factory=list)
    prefixes: list[str] = field(default_factory=list)
    """How the ids of each place's own streets begin."""

    def gates_of(self, approach: str) -> list[Gate]:
        """Its own first."""
        own = (gate for gate in self.gates if approach in (gate.approach, gate.stop_line_of))
        return sorted(own, key=lambda gate: not gate.toward_stop_line)

    def edges_of(self, movements: Sequence[Movement]) -> list[str]:
        """The way of a vehicle that makes these movements in turn."""
        edges = self.routes[movements[0]].edges
        for before, after in pairwise(self.routes[movement] for movement in movements):
            shared = before.edge_after
            last = len(edges) - len(before.edges) + before.edges.index(shared)
            edges = edges[:last] + after.edges[after.edges.index(shared) :]
        return edges

    def gates_on(self, movements: Sequence[Movement]) -> list[Gate]:
        """Those that such a vehicle passes, in order."""
        if movements[0] not in self.routes:
            return []
        edges = self.edges_of(movements)
        passed = (g for g in self.gates if g.edge in edges and g.movement in (None, *movements))
        return sorted(passed, key=lambda gate: edges.index(gate.edge))
