"""The results of a sweep."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from cosim.results.runs.judgement import Judged
from cosim.results.studies.many_runs import Interval, Opening, StrategySite, StudyEnding
from cosim.results.table import TableType


class SweepRow(TypedDict):
    """A row for each seed and second."""

    seed: int
    """The seed."""
    cycle_second: int
    """When the train was due, from the controller's offset. In the design-vehicle test it comes
    sooner than that by the buffer time."""
    trapped: int
    """Vehicles in the zone at its arrivals."""
    clearance_margin_s: float
    """Its least margin."""
    never_cleared: bool
    """A vehicle never left."""
    trapped_on_own_track: int
    """Those of the trapped that were over its own track."""
    trapped_halted: int
    """Those that stood still."""
    entered_after_arrival: int
    """Vehicles that drove into the zone while it was on it."""
    crossing: str
    """Where the margin was least."""
    due_s: float
    """When it was due at the first crossing."""
    arrival_s: float
    """When it arrived."""
    warning_s: float
    """Its warning."""
    call_s: float
    """When the street first knew of it."""
    green_at_call: str
    """The signals that were green then."""
    speed_mph: float
    """Its speed."""
    length_ft: float
    """Its length."""
    dwell_s: float
    """The length of its stops."""
    gridlock: bool
    """The street was gridlocked."""
    violations: int
    """Times that a rule was broken."""
    design_vehicle_margin_s: float | None
    """Arrival minus when the design vehicle left the zone."""
    gate_on_design_vehicle_s: float | None
    """How long it was still under the gate once the arm was as low as its roof."""
    left_turn_began_s: float | None
    """From the call until a second one began its left turn toward the tracks; empty if it had no
    green then."""
    approach: str
    """The direction of travel that had the least margin."""


class DesignVehicleTimes(TypedDict):
    """What makes up the design vehicle's margin: the first, less the other two."""

    call_to_arrival_s: float
    """From the call until the train arrives."""
    transfer_s: float
    """From the call until the track clearance green."""
    queue_clearance_s: float
    """From then until it has left the zone."""


class DesignVehicleResult(TypedDict):
    """The design vehicle at its worst moment, beside the worksheet."""

    vehicle: str
    """The design vehicle, or a class in the traffic that is slower to clear."""
    seed: int
    """The seed."""
    cycle_second: int
    """The second."""
    margin_s: float
    """Its least margin, with only the time that the railroad guarantees."""
    worksheet_margin_s: float | None
    """The same by hand; empty if the signal is not preempted."""
    simulated: DesignVehicleTimes | None
    """Empty if no track clearance green came."""
    by_hand: DesignVehicleTimes | None
    """The worksheet's."""
    needs_a_violator: bool
    """A pre-signal or queue cutter should keep it from standing there."""
    started_early: bool
    """Its queue started on an ordinary green, before track clearance."""
    past_a_cutter: NotRequired[bool]
    """A queue cutter has room, so the queue was staged only as far as the storage's start."""
    surplus_s: NotRequired[float]
    """How much more than the guaranteed time that train gave. It is left out of `margin_s`."""
    behind_a_left_turn: NotRequired[bool]
    """For that train, a second design vehicle was turning left toward the tracks."""
    trains_with_gate_on_it: NotRequired[int]
    """For how many trains the gate came down on the design vehicle."""
    longest_under_gate_s: NotRequired[float]
    """The longest that it was then still under the arm."""
    crossing: NotRequired[str]
    """The crossing."""
    approach: NotRequired[str]
    """Its direction of travel."""
    from_the_stop_line: NotRequired[bool]
    """That line is before the tracks, so it set off from there as its green ended."""


class SweptSecond(TypedDict):
    """One second of the cycle, over all seeds."""

    cycle_second: int
    """The second."""
    trains_with_trapped: int
    """Trains that trapped a vehicle."""
    least_clearance_margin_s: float
    """The least margin."""
    median_clearance_margin_s: float
    """The median margin."""


class SweepTotals(TypedDict):
    """All the trains of a sweep."""

    trains: int
    """How many."""
    trains_with_trapped: int
    """Those that trapped a vehicle."""
    vehicles_trapped: int
    """Vehicles in the zone at an arrival."""
    vehicles_entered_after_arrival: int
    """Vehicles that drove into the zone with a train on it."""
    seeds_with_trapped: int
    """Seeds on which a train trapped a vehicle."""
    trains_with_trapped_share: Interval
    """The share of trains that did."""
    least_clearance_margin_s: float
    """The least margin."""
    violations: int
    """Times that a rule was broken."""
    violations_by_rule: dict[str, int]
    """The same by rule."""
    gridlocked_runs: int
    """Trains that met a gridlocked street."""


class SweepSummary(Opening[Literal["sweep"]], SweepTotals, Judged, StudyEnding):
    """The `summary.json` of `sweep`."""

    strategy: str
    """The strategy."""
    strategies: list[StrategySite]
    """The same, with its crossings."""
    service: str | None
    """Whose train was sent; empty for that of a trains file."""
    cycle_s: float | None
    """The signal's cycle, if it has one."""
    window_s: int
    """How many seconds were swept."""
    branched: bool
    """Whether the trains were sent into copies of one run."""
    worst: SweepRow
    """The train with the least margin."""
    seconds: list[SweptSecond]
    """Each second."""
    staged: NotRequired[DesignVehicleResult]
    """With `--design-vehicle`."""
    staged_by_direction: NotRequired[list[DesignVehicleResult]]
    """The same for each crossing and direction, where there are several."""


SWEEP = TableType("sweep", SweepRow)
