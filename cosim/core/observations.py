"""What is seen of the street traffic in a run. The measures are worked out from these."""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from cosim.core.events import Span

Key = tuple[str, str]
"""A place, and one of its movements or approaches."""
HALTED_MPS = 0.1


class Body(NamedTuple):
    """A vehicle in a track zone, and how far it reaches right of the railroad's centre line."""

    vehicle: int
    low_m: float
    high_m: float
    speed_mps: float


class ZoneVisit(NamedTuple):
    vehicle: int
    entered_ms: int
    left_ms: int | None
    """The first step at which it was out; None if it never was."""
    passed_gate_ms: int
    last_stood_ms: int = -1
    """The last step at which it stood still in the zone; -1 if it never did."""


class Holdup(NamedTuple):
    """The queue that one vehicle in a zone is part of."""

    has_heavy_vehicle: bool
    """That vehicle, or one ahead of it."""
    blocked_head: int | None
    """The first vehicle of the queue, if it stands, and not for a red signal."""


@dataclass
class ZoneRecord:
    visits: list[ZoneVisit] = field(default_factory=list)
    at_arrival: dict[int, list[Body]] = field(default_factory=dict)
    """By the time of each train's arrival."""
    holdups: dict[int, dict[int, Holdup]] = field(default_factory=dict)
    """By time and vehicle: at each arrival, and at each second of a track clearance green."""
    halted_ms: int = 0
    design_vehicle_ms: "array[int]" = field(default_factory=lambda: array("q"))
    """Each step at which a vehicle as long as the design vehicle stood in the zone."""
    under_gate_ms: dict[int, int] = field(default_factory=dict)
    """By vehicle: when it was first under an entrance arm that was coming or had come down."""
    staged_vehicle: int | None = None
    """The design vehicle of a design-vehicle test."""
    staged_under_gate_ms: int | None = None
    """When that one was last under such an arm."""


@dataclass
class QueueRecord:
    times_ms: "array[int]"
    length_m: "dict[Key, array[float]]"
    """By movement."""
    waiting: "dict[Key, array[int]]"
    """By approach: vehicles that have queued and have yet to pass their first stop line."""
    reach_m: dict[Key, float]
    """By approach: the longest queue that its lanes can hold."""

    @classmethod
    def empty(cls, movements: Iterable[Key], approaches: Iterable[Key]) -> Self:
        lengths = {movement: array("d") for movement in movements}
        return cls(array("q"), lengths, {approach: array("i") for approach in approaches}, {})


class LinkEntry(NamedTuple):
    """A vehicle coming onto a link, toward its next movement."""

    movement: Key
    time_ms: int
    delay_s: float
    """Its delay until then."""
    due_ms: int | None
    """When it would reach the stop line at the speed limit, if that is known."""


class Trip(NamedTuple):
    movement: Key
    depart_ms: int
    entered: bool
    finish_ms: int | None
    delay_s: float
    entries: tuple[LinkEntry, ...] = ()
    cleared_ms: Mapping[int, int] = {}
    """When its front left each intersection of a link, by the number of the movement, from 0."""

    def by_movement(self) -> list["Trip"]:
        """The trip cut into one for each movement that it has come to, each with its own delay."""
        if not self.entries:
            return [self]
        starts = [LinkEntry(self.movement, self.depart_ms, 0, None), *self.entries]
        ends = [*((e.time_ms, e.delay_s) for e in self.entries), (self.finish_ms, self.delay_s)]
        return [
            Trip(start.movement, start.time_ms, True, end_ms, delay_s - start.delay_s)
            for start, (end_ms, delay_s) in zip(starts, ends, strict=True)
        ]


class Standstill(NamedTuple):
    movement: Key
    since_ms: int
    seen_ms: int


class Mishaps(NamedTuple):
    """Things SUMO did that real traffic could not."""

    teleports: int
    collisions: int
    impossible_stops: int
    hard_brakings: int
    junction_collisions: int | None
    """None where they were not looked for."""


class VehicleState(NamedTuple):
    time_ms: int
    vehicle: int
    x_m: float
    y_m: float
    heading_deg: float
    speed_mps: float


class SurveyedCrossing(NamedTuple):
    """A crossing as it was built, for one of its track approaches."""

    centre: tuple[float, float]
    railroad_heading_deg: float
    zone: list[tuple[float, float]]
    direction: str
    """Of the traffic that crosses the tracks and then meets the signal."""
    heading_deg: float
    storage_m: float | None
    depth_m: float
    """From the gate to the far side of the zone."""


class DetectorChannel(NamedTuple):
    """One detector in one lane, as a controller would log it."""

    place: str
    phase: str
    movements: str
    setback_m: float
    length_m: float
    changes_ms: list[int]
    """When it came on, went off, and so on."""


@dataclass(frozen=True)
class Observations:
    sumo_version: str
    zones: dict[str, ZoneRecord]
    """By track approach."""
    crossings: dict[str, SurveyedCrossing]
    """Likewise."""
    queues: QueueRecord
    trips: list[Trip]
    pedestrians: list[tuple[str, Span]]
    """Each one's controller, and time in its crosswalk."""
    standstills: list[Standstill]
    mishaps: Mishaps
    train_delays_ms: dict[str, int]
    train_services: dict[str, str]
    street_warnings: list[str]
    """Where the street is not built as it was written."""
    detectors: Sequence[DetectorChannel] = ()
    """Only in a single run."""
