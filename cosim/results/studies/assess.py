"""The summary of an assessment."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, NotRequired

from typing_extensions import TypedDict

from cosim.results.inputs.review import KeyAssumption
from cosim.results.studies.batch import Reuse
from cosim.results.studies.compare import Comparison
from cosim.results.studies.many_runs import Interval, Opening, StudyEnding
from cosim.results.studies.risk import Risk, SampledRow
from cosim.results.table import TableType

RECOMMENDED_FILE, BEST_FOUND_FILE = "recommended.toml", "best-found.toml"
INPUTS_FOLDER = "inputs"
CheckName = Literal["rules", "worksheet", "design-vehicle", "risk", "traffic"]
CheckOutcome = Literal["passes", "fails", "not-shown", "not-run"]
CandidateOutcome = Literal[
    "passes", "fails", "not-shown", "no-use", "not-needed", "passes-screening"
]
AssessOutcome = Literal["adequate", "remedy-found", "none-will-do", "not-shown", "provisional"]
Why = Literal[
    "not-run",
    "no-rule-broken",
    "rules-broken",
    "enough-time",
    "shortfalls",
    "late-call",
    "short-warning",
    "clears",
    "clears-late",
    "traps-the-queue",
    "not-staged",
    "some-seconds",
    "within-target",
    "over-target",
    "cannot-show-danger",
    "not-bounded",
    "not-confirmed",
    "no-added-congestion",
    "added-congestion",
    "gridlock",
]


class Finding(NamedTuple):
    """What one check decided, before it is put into words."""

    outcome: CheckOutcome
    why: Why
    facts: Mapping[str, Any] = {}
    short_by_s: float | None = None


class Provision(TypedDict):
    """What a design needs from the railroad, as its equipment would be set."""

    warning_s: float
    """The warning time."""
    advance_s: float
    """The advance preemption time."""
    approach_s: float
    """The two together."""
    over_50_s: bool
    """Whether that passes the 50 s beyond which railroads resist."""
    gate_down_circuit: bool
    """Whether the controller is told that the gates are down."""
    interconnections: list[Literal["controller", "signal at the gate"]]
    """What is told of a train."""
    advance_limit_s: float | None
    """The timer that starts the flashers if a train has slowed."""
    holds_gates: bool
    """Whether a second train's advance call keeps the gates down."""
    predictor: bool
    """Whether a constant warning time predictor times the warning or the advance."""
    guaranteed_warning_s: NotRequired[float]
    """The warning time less its buffer time."""
    pedestrian_advance_s: NotRequired[float]
    """The advance pedestrian preemption time, which does not count toward the 50 s."""


class TimelineBar(TypedDict):
    """One interval of the worksheet's worst case. The train arrives at zero."""

    name: str
    """The interval."""
    start_s: float
    """When it starts."""
    end_s: float
    """When it ends."""
    is_late: bool
    """Whether it should end before the train arrives, and does not."""


class DirectionRequest(TypedDict):
    """What the design does for one direction of travel over a crossing."""

    approach: str
    """The direction."""
    intersection: str
    """The one whose stop line it meets."""
    storage_m: float | None
    """Its clear storage distance; null where the stop line is before the tracks."""
    treatments: list[str]
    """In words, what keeps its traffic off the tracks."""
    worksheet_advance_s: int
    """The advance preemption time that the worksheet needs for this direction alone."""


class CrossingRequest(TypedDict):
    """One crossing's part of the request."""

    crossing: str
    """The crossing."""
    provided: Provision
    """Under existing conditions."""
    request: Provision
    """As recommended."""
    worksheet_advance_s: NotRequired[int]
    """The advance preemption time that the worksheet alone needs for that design."""
    keeps_gate_off_vehicle: NotRequired[bool]
    """Whether the gate missed the design vehicle in every train of its test."""
    holds_longest_vehicle: NotRequired[bool]
    """Whether the storage holds it, or a pre-signal or queue cutter keeps it back."""
    advance_for_whole_clearance_s: NotRequired[int]
    """The advance preemption time that the worksheet needs if nothing is truncated."""
    timeline: NotRequired[list[TimelineBar]]
    """The worksheet's worst case under that design, in the direction that needs most."""
    directions: NotRequired[list[DirectionRequest]]
    """Each direction that has a worksheet."""


class Check(TypedDict):
    """One of the five things that a design must do."""

    outcome: CheckOutcome
    """`not-shown` is neither a pass nor a failure. `not-run` follows another check's failure."""
    text: str
    """The figures, in words."""
    why: NotRequired[Why]
    """The same as a code."""
    short_by_s: NotRequired[float | None]
    """By how much it fails, where that is a time."""


class Candidate(TypedDict):
    """Existing conditions, or an alternative as it was last tuned."""

    name: str
    """Its name."""
    description: str
    """What it uses."""
    outcome: CandidateOutcome
    """`passes-screening` passed all but the confirmation of its trapping rate, which was not run.
    `no-use` could not be built. `not-needed` was only timed by hand."""
    why: str
    """The same in words."""
    checks: dict[CheckName, Check]
    """Each check."""
    request: Provision | None
    """What it needs from the railroad; null if it could not be built."""
    changes: dict[str, object]
    """By key, how it differs from existing conditions."""
    timings_tried: int
    """How many timings of it were tried."""
    staged_margin_s: float | None
    """Its least margin in the design-vehicle test."""
    staged_trains: int
    """How many trains that test sent."""
    risk: Risk | None
    """From the confirming runs if it got that far, or else on those of the search."""


class SheetRow(TypedDict):
    """A row for each setting of the timing sheet."""

    crossing: str
    """The crossing."""
    equipment: Literal["railroad", "controller", "signal at the gate"]
    """Where it is set."""
    setting: str
    """Its name in words."""
    key: str
    """Its dotted key."""
    old: str
    """Under existing conditions."""
    old_is_assumed: bool
    """Whether that is a default, or is marked as assumed."""
    new: str
    """As recommended."""


class Costs(TypedDict):
    """What the recommended design costs, against existing conditions."""

    delay_change_s: Interval
    """In the mean delay of a vehicle, paired by seed."""
    clearances_cut_before: float | None
    """Pedestrian clearances cut for each train, by hand; null if nobody is said to cross."""
    clearances_cut_after: float | None
    """The same, as recommended."""
    longest_cut_s: float
    """The most that a call can take from a pedestrian clearance, as recommended."""


class SignalTrial(TypedDict):
    """The recommended design with a pre-signal or queue cutter as well."""

    name: str
    """Its name among `strategies`."""
    signal: str
    """The kind that suits the storage, in words."""
    more_time_s: float
    """What it needs from the railroad beyond the recommended design's warning and advance."""
    delay_change_s: Interval
    """Against the recommended design, paired by seed."""
    faults: list[str]
    """What counts against it."""


class CheaperAlternative(TypedDict):
    """The best design that needs nothing from the railroad, or else that costs less."""

    name: str
    """Its name among `candidates` and `strategies`."""
    saves: list[Literal["railroad", "signal at the gate"]]
    """What the recommended design needs and this does not."""
    longest_cut_s: float
    """The most that a call can take from a pedestrian clearance."""
    clearances_cut: float | None
    """Pedestrian clearances truncated for each train, by hand; null if nobody is said to cross."""
    gate_comes_down_on_it: bool
    """Whether the gate came down on the design vehicle."""
    delay_change_s: Interval
    """Against the recommended design, paired by seed."""


class Saturation(TypedDict):
    """One movement under existing conditions."""

    movement: str
    """Like `SBT`; with its intersection where there are several."""
    volume_vph: float
    """Its hourly volume."""
    volume_to_capacity: float
    """Its v/c at the peak, by hand."""
    volume_is_assumed: bool
    """Whether the scenario marks that volume as assumed."""


class Stress(TypedDict):
    """The recommended design, with one guessed input made worse."""

    guess: Literal["stopping-on-tracks", "violators", "traffic"]
    """Which input."""
    settings: dict[str, float]
    """By key, the values tried."""
    outcome: Literal["no-fault-seen", "in-doubt", "fails"]
    """`in-doubt` if the estimate of risk is over the target, but not significantly."""
    text: str
    """The same in words."""
    risk: Risk | None
    """From its own runs, which are too few to bound the risk at a small target."""
    tail_change_s: float
    """In the mean margin of the worst twentieth of trains, on the same seeds."""


class DesignSheets(TypedDict):
    """What a design asks of the railroad, its settings and its costs."""

    crossing_requests: list[CrossingRequest]
    """The request for each crossing."""
    timing_sheet: list[SheetRow]
    """Its settings, old and new."""
    costs: Costs | None
    """Its costs."""


class AssessSummary(Opening[Literal["assess"]], Comparison, Reuse, StudyEnding):
    """The `summary.json` of `assess`. Its `strategies` are on the seeds of the search."""

    max_risk: float
    """The target."""
    max_risk_given: bool
    """False if it is cosim's own default."""
    outcome: AssessOutcome
    """See [the outcomes](assess.md#outcomes)."""
    adequate: bool
    """Whether existing conditions passed every check."""
    recommended: str | None
    """The candidate to build: the site's own strategy if it is adequate, or null if none passed."""
    provided: Provision
    """What the railroad gives now."""
    request: Provision | None
    """What the recommended design needs: the most at any crossing. Null if there is none."""
    crossing_requests: list[CrossingRequest]
    """The same for each crossing."""
    candidates: list[Candidate]
    """Existing conditions, and then each alternative in order of preference."""
    fresh_seeds: list[int]
    """The seeds on which the recommended design was confirmed."""
    timing_sheet: list[SheetRow]
    """Its settings, old and new."""
    costs: Costs | None
    """Its costs."""
    with_signal: SignalTrial | None
    """Null if it has a pre-signal or queue cutter already."""
    sensitivity: list[Stress]
    """How it bears each guessed input."""
    measure_first: str | None
    """The one measurement most worth making at the site."""
    key_assumptions: list[KeyAssumption]
    """Other unconfirmed values on which the answer rests."""
    cautions: list[str]
    """What the checks do not cover."""
    provisional: NotRequired[bool]
    """True where the trapping rate has not been confirmed, as with `--quick`."""
    best_found: NotRequired[str]
    """The recommended candidate or, where nothing passes, the one that came nearest."""
    best_found_sheets: NotRequired[DesignSheets | None]
    """For that design, where it is not recommended; otherwise null."""
    provisional_differed: NotRequired[bool]
    """Whether the confirmation ended on another design than the provisional one."""
    cheaper: NotRequired[CheaperAlternative | None]
    """Null if no such design passed the screening."""
    saturation: NotRequired[list[Saturation]]
    """Each movement that has a volume."""
    project: NotRequired[dict[str, str]]
    """The scenario's `[project]` table."""
    date: NotRequired[str]
    """The day on which it was assessed, like `2026-03-31`."""


def candidate_named(summary: AssessSummary, name: str | None) -> Candidate | None:
    return next((each for each in summary["candidates"] if each["name"] == name), None)


def recommended_of(summary: AssessSummary) -> Candidate | None:
    return candidate_named(summary, summary["recommended"])


def best_of(summary: AssessSummary) -> Candidate | None:
    """Results of earlier releases name no design where nothing passes."""
    return candidate_named(summary, summary.get("best_found", summary["recommended"]))


def sheets_of(summary: AssessSummary) -> DesignSheets:
    """Those of the recommended design, or else of the best found."""
    return summary.get("best_found_sheets") or summary


SHEET = TableType("timing_sheet", SheetRow)
CONFIRMATION = TableType("confirmation", SampledRow)
