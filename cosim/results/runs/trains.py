"""The rows of trains.csv."""

from typing import Literal, get_args

from typing_extensions import TypedDict

from cosim.results.table import TableType

Cause = Literal[
    "no-clearance",
    "late-transfer",
    "preempt-trap",
    "short-green",
    "heavy-vehicle",
    "blocked-exit",
    "late-entry",
    "second-train",
    "short-warning",
]
Level = Literal["trapped", "near_miss", "inside_gates", "stopped"]
LEVELS: tuple[Level, ...] = get_args(Level)
"""How near a vehicle came to being trapped, from the gravest. Each includes those before it."""


class Arrival(TypedDict):
    """One train at one crossing."""

    crossing: str
    """The crossing's name."""
    train: str
    """The train's name."""
    track: str
    """The track that it came on."""
    direction: str
    """The way that it was running."""
    arrival_s: float
    """When its front reached the roadway."""
    warning_s: float
    """From flashers on, or from when rising gates turned round, to arrival."""
    gates_down_before_s: float | None
    """From gates down to arrival; negative if they came down after it."""


class Passing(Arrival):
    """A train's whole passage."""

    train_delay_s: float
    """Time lost to its own signals and to other trains."""
    cleared_s: float | None
    """When its rear left the roadway."""
    gate_down_s: float | None
    """How long the arms were not upright."""
    unprotected_s: float | None
    """How long it was on the roadway with the flashers dark."""


class Trapping(TypedDict):
    """What a train met."""

    trapped: int
    """Vehicles in the track zone at arrival."""
    clearance_margin_s: float
    """From the zone clearing to arrival; negative if the train trapped a vehicle."""
    never_cleared: bool
    """A vehicle never left, so the margin is the best that it could have been."""
    trapped_on_own_track: int
    """Those of the trapped that were over the train's own track."""
    trapped_halted: int
    """Those that stood still."""
    entered_after_arrival: int
    """Vehicles that drove into the zone while the train was on it."""
    trapped_vehicles: str
    """The SUMO ids of the trapped."""
    level: Level | Literal[""]
    """The gravest [level](risk.md#four-levels) that a vehicle reached; empty if none did."""


class Recovery(TypedDict):
    """What a train left behind."""

    recovery_s: float | None
    """From the flashers' end until the queues over the tracks had gone."""


class Preempting(TypedDict):
    """What the signal did for a train; empty where it was not called."""

    call_to_arrival_s: float | None
    """From the preempt call, or else from a queue cutter's, to arrival."""
    advance_s: float | None
    """From the call to the flashers."""
    transfer_s: float | None
    """From the call to track clearance green."""
    track_green_s: float | None
    """The length of track clearance."""
    green_before_arrival_s: float | None
    """From its start to arrival."""
    queue_clearance_s: float | None
    """From its start until those then in the zone had left, or else the run ended."""


class Exposure(TypedDict):
    """The conditions that a train met."""

    service: str
    """The service or move that it belongs to."""
    call_cycle_s: float | None
    """Where in a fixed cycle the street first knew of it."""
    approach_vph: float
    """The demand over the tracks then."""
    design_vehicle_on_tracks: bool
    """A design vehicle, or a longer one, stood past the gate between then and arrival."""
    late_vehicles: str
    """The SUMO ids of those that entered after it arrived."""


class Explanation(TypedDict):
    """Why a train trapped a vehicle."""

    causes: str
    """Each [cause](measures.md#causes) that applied; empty if it met none."""


class Direction(TypedDict):
    """Which of a crossing's traffic."""

    approach: str
    """The direction of travel that crosses the tracks and then meets a stop line. Traffic that
    meets none is counted in the crossing's first row."""


class TrainRow(Passing, Trapping, Recovery, Preempting, Explanation, Exposure, Direction):
    """A row for each train, crossing and direction of travel."""


class Clearing(Arrival):
    """A passage whose run ended as soon as the train was past."""

    cleared_s: float | None
    """When its rear left the roadway."""
    unprotected_s: float | None
    """How long it was on the roadway with the flashers dark."""


class SweptTrainRow(Clearing, Trapping, Preempting, Explanation, Exposure, Direction):
    """A row for each swept train, crossing and direction of travel."""


class TracedTrainRow(Passing):
    """A row for each traced train and crossing."""

    service: str
    """The service or move that it belongs to."""


SimulatedTrain = TrainRow | SweptTrainRow
TRAINS = TableType("trains", TrainRow)
SWEPT_TRAINS = TableType("trains", SweptTrainRow)
TRACED_TRAINS = TableType("trains", TracedTrainRow)


class _VehiclesInZone(TypedDict):
    trapped: int
    entered_after_arrival: int


def trapped_a_vehicle(train: _VehiclesInZone) -> bool:
    return bool(train["trapped"] or train["entered_after_arrival"])


def reached(train: Trapping, level: Level) -> bool:
    """Whether a vehicle reached that level, or a graver one."""
    return train["level"] in LEVELS[: LEVELS.index(level) + 1]


def trapped_vehicles(train: TrainRow) -> list[int]:
    """Their SUMO ids. Results of the first release name only the trapped."""
    return [
        int(each)
        for each in f"{train['trapped_vehicles']} {train.get('late_vehicles', '')}".split()
    ]
