"""What a result covered, and the verdict on it."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from cosim.results.runs.records import Adequacy, UnconservativeDefault

Standing = Literal["fails", "not-shown", "no-fault-seen"]
FaultName = Literal["met-a-vehicle", "late-entry", "broken-rule", "gridlock", "unserved-demand"]
GapName = Literal[
    "no-train",
    "no-traffic",
    "careful-drivers",
    "off-peak",
    "locked-to-cycle",
    "failed-runs",
    "too-few-trains",
    "untried-trains",
    "untested-shortfall",
    "not-staged",
    "gate-strike",
    "short-storage",
    "close-call",
    "part-of-cycle",
    "worst-transfer",
    "design-vehicle",
    "hand-calculation",
    "out-of-range",
    "too-short",
    "not-recorded",
]


class Coverage(TypedDict):
    """What the trains met in one direction over one crossing, against what they could meet."""

    crossing: str
    """The crossing."""
    cycle_s: float | None
    """The signal's cycle, if its length is fixed."""
    cycle_seconds_met: int | None
    """In how many of its seconds a train called."""
    longest_cycle_gap_s: float | None
    """The longest stretch of it in which none did."""
    exact_trains: bool
    """Whether trains keep times that can lock to the cycle."""
    longest_transfer_s: float | None
    """The longest transfer that a train met."""
    longest_possible_transfer_s: float | None
    """The hand calculation's, if the signal is preempted."""
    demand_met_vph: float | None
    """The highest demand over the tracks that a train met."""
    peak_demand_vph: float
    """The highest in the scenario."""
    stop_on_tracks_share: float
    """The share of drivers who will stop on the tracks."""
    late_entry_share: float
    """The share who race the gates."""
    pre_signal_violation_share: float | None
    """The share who run the pre-signal or queue cutter, if there is one."""
    design_vehicle: str
    """The design vehicle, or a class in the traffic that is slower to clear."""
    design_vehicle_in_traffic: NotRequired[bool]
    """Whether the traffic over the tracks includes vehicles of its class."""
    design_vehicle_stood: bool
    """Whether one, or a longer vehicle, ever stood on the tracks."""
    trains_with_design_vehicle: int
    """Trains for which one stood there between call and arrival."""
    design_vehicle_fits: bool
    """Whether the storage holds the longest vehicle, or a signal before the tracks holds it."""
    short_of_time: bool
    """Whether the worksheet needs more time than is given, with no signal before the tracks."""
    least_margin_s: float | None
    """The least clearance margin."""
    separation_s: float
    """The margin that the worksheet asks for."""
    approach: NotRequired[str]
    """The direction of travel."""


class Reason(TypedDict):
    """One ground for a verdict."""

    kind: FaultName | GapName
    """See [the verdict](measures.md#the-verdict)."""
    text: str
    """The same in words."""


class Judgement(TypedDict):
    """The verdict on one design."""

    outcome: Standing
    """No simulation shows that a design is safe, so there is no such outcome."""
    faults: list[Reason]
    """What went wrong."""
    gaps: list[Reason]
    """The dangers that the runs did not meet, or could not show."""


class EquipmentEvidence(TypedDict):
    """What a verdict rests on even with no vehicles."""

    hand_calculation: list[Adequacy]
    """For each crossing and direction that has a worksheet."""
    untried: list[str]
    """The scenario's trains of a kind that never came."""


class Evidence(EquipmentEvidence):
    """What a verdict rests on, beside the figures."""

    coverage: list[Coverage]
    """For each crossing and direction."""
    unserved: list[str] | None
    """Movements whose queues kept growing; null if the runs were too short to tell."""
    derived: dict[str, str]
    """By key, the settings that a standard strategy worked out."""
    relies_on: list[UnconservativeDefault]
    """Defaults that favour the design."""


class Judged(Evidence):
    """A design, judged."""

    judgement: Judgement
    """The verdict."""
