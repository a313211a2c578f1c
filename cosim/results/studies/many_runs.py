"""What the results of many runs have in common."""

from typing import Final, Literal, NotRequired, get_args

from typing_extensions import TypedDict

from cosim.results.heading import Ending, Heading, K, RunSettings, SiteName
from cosim.results.runs.corridor import BuiltChain, CorridorMeasure
from cosim.results.runs.example import Example
from cosim.results.runs.judgement import Judged
from cosim.results.runs.run import BuiltCrossing, RunFigures
from cosim.results.studies.risk import Levels, Risk
from cosim.results.table import TableType

RareCount = Literal[
    "pedestrian_clearances_cut",
    "pedestrians_caught",
    "preempt_traps",
    "vehicles_under_gates",
    "vehicles_between_gates",
]
MeanMeasure = Literal[
    "vehicles_trapped",
    "min_clearance_margin_s",
    "stopped_on_tracks_share",
    "mean_delay_s",
    "max_queue_m",
    "mean_recovery_s",
    "gate_down_share",
    "mean_train_delay_s",
    "min_warning_s",
    "mean_transfer_s",
    "max_transfer_s",
    RareCount,
]
"""The figures of a run that are averaged over runs."""
MeasureName = Literal["trains_with_trapped_share", MeanMeasure]
MEASURE_NAMES: tuple[MeasureName, ...] = get_args(MeasureName)
EXTREMES = [name for name in MEASURE_NAMES if name.startswith(("min_", "max_"))]
TRAPPED: Final = "trains_with_trapped_share"
DELAY: Final = "mean_delay_s"
RISK_AND_DELAY: tuple[MeasureName, ...] = (TRAPPED, DELAY)


class Interval(TypedDict):
    """An estimate with its 95% interval. An end is empty where the runs cannot bound it."""

    mean: float | None
    """The estimate."""
    low: float | None
    """The lower end."""
    high: float | None
    """The upper end."""


class Compared(Interval):
    """The same, with the paired difference from the baseline."""

    difference: float | None
    """The difference."""
    difference_low: float | None
    """Its lower end."""
    difference_high: float | None
    """Its upper end."""
    extreme: float | None
    """For a run's least or longest, that of all runs. `mean` then understates the worst."""


class Tally(TypedDict):
    """The figures of several runs."""

    strategy: str
    """The strategy."""
    runs: int
    """How many runs."""
    trains: int
    """Their trains."""
    closures: int
    """Their gate closures."""
    trains_with_trapped: int
    """Trains that trapped a vehicle."""
    vehicles_trapped: int
    """Vehicles in the zone at an arrival."""
    vehicles_entered_after_arrival: int
    """Vehicles that drove into the zone with a train on it."""
    least_clearance_margin_s: float | None
    """The least margin of any of the runs' own trains."""
    least_warning_s: float | None
    """The least warning of any."""
    trapped_upper_bound: float | None
    """With nothing trapped: the bound on the share of trains."""
    trapped_upper_bound_per_run: float | None
    """Likewise, on the share of runs with any trapping."""
    gridlocked_runs: int
    """Runs that gridlocked."""
    violations: int
    """Times that a rule was broken."""
    measures: dict[MeasureName, Compared]
    """Each measure over the runs."""
    violations_by_rule: dict[str, int]
    """Those times by rule."""


class DirectionTotals(TypedDict):
    """One direction of travel over one crossing."""

    crossing: str
    """The crossing."""
    approach: str
    """The direction."""
    levels: Levels
    """The [four levels](risk.md#four-levels), counting only the vehicles of that direction."""


class ChainTotals(BuiltChain):
    """One direction of a corridor, over several runs."""

    arrivals_on_green_share: Compared
    """Its arrivals on green."""
    travel_time_s: Compared
    """Its travel time."""


class CorridorTotals(TypedDict):
    """A corridor, over several runs."""

    trains: int
    """The runs' trains over its crossings."""
    measures: dict[CorridorMeasure, Compared]
    """Each figure of a run's [corridor](#corridor), over the runs."""
    directions: list[ChainTotals]
    """Each direction of each chain of signals."""


class Totals(Tally, Judged):
    """The runs of one strategy, at one value of each varied key."""

    risk: Risk | None
    """From sampled trains; null if there were none."""
    counted_levels: NotRequired[Levels]
    """Where no train was sampled: the [four levels](risk.md#four-levels) of the runs' trains."""
    directions: NotRequired[list[DirectionTotals]]
    """Where the site has several crossings or directions: each one's share of trains."""
    corridor: NotRequired[CorridorTotals]
    """Where a signal is linked to another."""


def risk_in(entry: Totals) -> Compared:
    """The trapping rate: by importance sampling, or else by a plain count."""
    return entry["measures"][TRAPPED] if entry["risk"] is None else as_compared(entry["risk"])


def as_compared(risk: Risk) -> Compared:
    return {
        "mean": risk["per_train"],
        "low": risk["low"],
        "high": risk["high"],
        "difference": risk["difference"],
        "difference_low": risk["difference_low"],
        "difference_high": risk["difference_high"],
        "extreme": None,
    }


def figures_in(entry: Totals, measure: MeasureName) -> Compared:
    return risk_in(entry) if measure == TRAPPED else entry["measures"][measure]


class StrategySite(TypedDict):
    """A strategy's crossings."""

    strategy: str
    """The strategy."""
    crossings: list[BuiltCrossing]
    """Each crossing and direction."""


class Opening(Heading[K], SiteName, RunSettings):
    """How the summary of many runs starts. Where they differ, it is the first run's."""


class StudyEnding(Ending):
    """How it ends."""

    seeds: list[int]
    """The seeds."""
    example: NotRequired[Example]
    """The train that is replayed."""


class RunOrigin(TypedDict):
    """What made a run."""

    cosim_version: str
    """The version of cosim."""
    scenario: str
    """The scenario's name."""


class RunRow(RunOrigin, RunSettings, RunFigures):
    """A row for each run."""

    violations: int
    """Times that a rule was broken."""


class Named(TypedDict):
    """Which measure."""

    measure: MeasureName | CorridorMeasure | Literal["sampled_risk", "meetings_a_year"]
    """The measure. The last two are [sampled](risk.md); the others are of the runs' own trains."""


class MeasureRow(Named, Compared):
    """A row for each strategy and measure."""


class Counted(TypedDict):
    """How many runs."""

    runs: int
    """The runs of the combination."""


class CellRow(Counted, MeasureRow):
    """A row for each combination and measure."""


RUNS = TableType("runs", RunRow)
COMPARISON = TableType("comparison", MeasureRow)
CELLS = TableType("cells", CellRow)
