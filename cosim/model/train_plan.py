"""What one train is to do, once all its draws are made."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from cosim.model.trains import ButtonPress


class Handling(NamedTuple):
    acceleration_mps2: float
    braking_mps2: float


class Waypoint(NamedTuple):
    """What a train does when its front reaches a position."""

    at_m: float
    dwell_ms: int | None = None
    """Stop here for this long."""
    reverse: bool = False
    """After the stop, the other end leads."""
    speed_mps: float | None = None
    """The running speed from here on."""
    track: str | None = None
    """Change to this track here."""
    switch: str | None = None
    """The switch that leads to that track."""
    ends: bool = False
    """After the stop, the train leaves the model."""
    on: tuple[str, ...] = ()
    """Inputs turned on, on arriving."""
    off: tuple[str, ...] = ()
    """Inputs turned off, on leaving."""


@dataclass(frozen=True)
class TrainPlan:
    name: str
    track: str
    direction: int
    speed_mps: float
    length_m: float
    handling: Handling
    passes_m: float
    passes_ms: int
    """When the front would be at `passes_m` if nothing slowed it."""
    waypoints: tuple[Waypoint, ...] = ()
    from_rest: bool = False
    """It appears standing at `passes_m`, and does not run in from outside."""
    on: tuple[str, ...] = ()
    """Inputs that are on from when it comes on."""
    label: str = ""
    """The service or move that it belongs to."""
    button_press: ButtonPress | None = None

    @property
    def tracks(self) -> set[str]:
        return {self.track, *(waypoint.track for waypoint in self.waypoints if waypoint.track)}

    @property
    def passing_ms(self) -> int:
        """Its stops, and its own length at its slowest, in whole seconds."""
        slowest_mps = min([self.speed_mps, *(p.speed_mps or math.inf for p in self.waypoints)])
        stops_ms = sum(point.dwell_ms or 0 for point in self.waypoints)
        return 1000 * math.ceil(stops_ms / 1000 + self.length_m / slowest_mps)
