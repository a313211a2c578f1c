"""The summary of one run."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from cosim.results.heading import CaseName, Ending, Heading, RunSettings
from cosim.results.runs.corridor import Corridor
from cosim.results.runs.example import Example
from cosim.results.runs.judgement import Judged
from cosim.results.runs.run_tables import ViolationRow


class TrainFigures(TypedDict):
    """A run's trains."""

    trains: int
    """Trains that arrived in the measured time."""
    closures: int
    """The gate closures that they came under."""
    trains_with_trapped: int
    """Trains that trapped a vehicle: one was in the zone at arrival, or drove in afterwards."""
    vehicles_trapped: int
    """Vehicles in the zone at an arrival."""
    vehicles_trapped_on_own_track: int
    """Those over the train's own track."""
    vehicles_entered_after_arrival: int
    """Vehicles that drove into the zone with a train on it."""
    min_clearance_margin_s: float | None
    """The least clearance margin."""
    min_warning_s: float | None
    """The least warning."""
    mean_train_delay_s: float | None
    """The mean delay of a train."""
    mean_recovery_s: float | None
    """The mean queue recovery, at least."""
    trains_not_recovered: int
    """Trains whose queues outlasted the run."""


class TrafficFigures(TypedDict):
    """A run's street traffic."""

    stopped_on_tracks_share: float
    """The share of time with a halted vehicle in the zone."""
    gate_down_share: float
    """The share of time with the arms not upright."""
    mean_delay_s: float | None
    """The mean delay of a vehicle."""
    level_of_service: str | None
    """From that delay."""
    max_queue_m: float
    """The longest queue."""
    demand_vph: float
    """The volume of all movements."""
    served_vph: float
    """What was served of it."""
    max_geh: float
    """The worst GEH of a movement."""
    vehicles: int
    """Vehicles due in the measured time."""
    vehicles_finished: int
    """Those that finished."""
    vehicles_still_travelling: int
    """Those on the streets at the end."""
    vehicles_waiting_to_enter: int
    """Those that never got in."""
    teleports: int
    """Vehicles that SUMO moved out of a jam; it should be 0."""
    collisions: int
    """Times that SUMO let vehicles overlap."""
    junction_collisions: int | None
    """Collisions between paths inside a junction. Studies of many runs do not look for them."""
    hard_brakings: int
    """Times that a driver braked as hard as the vehicle can."""


class PreemptFigures(TypedDict):
    """A run's preemptions."""

    preemptions: int
    """Calls in the measured time."""
    mean_transfer_s: float | None
    """The mean transfer time."""
    max_transfer_s: float | None
    """The longest."""
    preempt_traps: int
    """Times that the track green ended before the gates were down."""


class PedestrianFigures(TypedDict):
    """A run's crosswalks."""

    pedestrian_services: int
    """Clearances that ran."""
    pedestrian_walks_cut: int
    """Walks shorter than their setting."""
    pedestrian_clearances_cut: int
    """Clearances shorter than theirs."""
    pedestrians_caught: int
    """People still in a crosswalk as track clearance turned green."""
    mean_pedestrian_wait_s: float | None
    """From a press to its walk."""


class GateFigures(TypedDict):
    """A run's gates."""

    vehicles_under_gates: int
    """Vehicles beneath an entrance arm that was coming down, or down."""
    vehicles_between_gates: int
    """Vehicles in the zone with the exit gates down."""


class RunFigures(TrainFigures, TrafficFigures, PreemptFigures, PedestrianFigures, GateFigures):
    """All that is measured of a run."""

    gridlock: bool
    """A vehicle stood for longer than `simulation.gridlock_after`."""
    trials: int
    """The closures, less those that only repeat a moment of the cycle; intervals rest on it."""
    signal_lead_s: float
    """The run's `simulation.signal_lead`."""


class BuiltCrossing(TypedDict):
    """A crossing as it was built, for one direction of travel over it."""

    name: str
    """Its name."""
    zone: list[list[float]]
    """The track zone: a convex polygon in network coordinates."""
    place: str
    """The intersection that this traffic meets, or its road."""
    centre: list[float]
    """Its centre in network coordinates."""
    railroad_heading_deg: float
    """The compass heading of the tracks."""
    approach: str
    """The traffic that crosses them and then meets the signal."""
    approach_heading_deg: float
    """That traffic's heading."""
    approach_movements: list[str]
    """Its movements."""
    storage_m: float | None
    """From the zone to the stop line."""
    zone_depth_m: float
    """Across the zone."""
    gate_lowering_s: float
    """The time that the gates take to come down."""
    gate_rising_s: float
    """The time that they take to rise."""
    gate_to_clear_m: float
    """From the gate to the far side of the zone."""
    stop_line_signals: list[str]
    """The phases that serve the through traffic."""
    gate_signals: list[str]
    """The signals at the gate."""
    controller: NotRequired[str | None]
    """The controller of that intersection, if it has one."""


class MeasuredCrossing(BuiltCrossing):
    """A crossing, with what one run measured there."""

    stopped_on_tracks_share: float
    """The share of time with a halted vehicle in its zone."""
    gate_down_s: float
    """The time with its arms not upright."""
    gate_down_share: float
    """The same as a share."""
    trains_with_trapped: NotRequired[int]
    """Trains that trapped a vehicle in this direction."""
    vehicles_trapped: NotRequired[int]
    """Vehicles of this direction in the zone at an arrival."""
    min_clearance_margin_s: NotRequired[float | None]
    """The least clearance margin in this direction."""


class RunSummary(Heading[Literal["run"]], CaseName, RunSettings, RunFigures, Judged, Ending):
    """The `summary.json` of `run`."""

    seed: int
    """The seed."""
    violations: list[ViolationRow]
    """The rules broken."""
    crossings: list[MeasuredCrossing]
    """Each crossing, once for each direction of travel that meets a stop line."""
    corridor: NotRequired[Corridor]
    """Where a signal is linked to another."""
    example: NotRequired[Example]
    """The train that is replayed."""
