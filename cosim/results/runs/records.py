"""What is saved beside the figures, so that a reader can judge them."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from cosim.results.heading import CaseName
from cosim.results.table import TableType

Basis = Literal["input", "TxDOT", "MUTCD", "assumed"]


class WorksheetRow(TypedDict):
    """A row for each line of the worksheet."""

    strategy: str
    """The strategy that it is worked for."""
    crossing: str
    """The crossing."""
    key: str
    """The line's name, with its unit."""
    quantity: str
    """The line's name in words."""
    value: float
    """The worksheet's value."""
    unit: str
    """`s`, `ft`, `mph`, `deg`, `percent` or `factor`."""
    rule: str
    """How it is worked out."""
    provided: float | None
    """The scenario's own setting."""
    simulated_trains: int | None
    """How many trains gave a value for the same quantity."""
    simulated_min: float | None
    """The least of those."""
    simulated_median: float | None
    """Their median."""
    simulated_max: float | None
    """The greatest. A vehicle that never cleared counts until the end of its run."""
    short_by: float | None
    """How far what is provided falls short of the hand calculation, if it does."""
    section: str
    """The part of the Texas form that the line belongs to."""
    basis: Basis
    """`input` is the scenario's value or its default. `TxDOT` and `MUTCD` mark a rule from that
    manual. `assumed` marks one that could not be checked against a source."""
    approach: str
    """The direction of travel that it is worked for."""


class RailroadRequest(TypedDict):
    """What to ask of the railroad. It is never less than is provided."""

    warning_s: int
    """The warning time, with its buffer time."""
    advance_s: int
    """The advance preemption time."""
    gate_down_circuit: bool
    """Whether the signal is to be told when the gates are down."""
    guaranteed_warning_s: NotRequired[int]
    """The part of the warning time that the design relies on."""
    pedestrian_advance_s: NotRequired[int]
    """The advance pedestrian preemption time, or 0."""


class Adequacy(TypedDict):
    """The worksheet's verdict on one direction of travel over one crossing."""

    crossing: str
    """The crossing."""
    adequate: bool
    """Whether nothing falls short."""
    shortfalls: list[str]
    """What does."""
    request: RailroadRequest
    """What would meet the calculation in every direction over the crossing."""
    track_green_s: int
    """The least track clearance green that goes with the request."""
    notes: list[str]
    """What the times do not tell."""
    out_of_range: NotRequired[list[str]]
    """In words, each pre-signal or queue cutter that is meant for another length of storage."""
    approach: NotRequired[str]
    """The direction of travel."""
    not_covered: NotRequired[list[str]]
    """On the site's first verdict, in words: each direction that has storage and no worksheet, and
    each street that straight tracks cut near a stop line with no crossing there."""


class UnconservativeDefault(TypedDict):
    """A value that the scenario does not give, whose default may make it look safer than it is."""

    key: str
    """Its dotted key."""
    value: str
    """The default."""
    effect: str
    """What that takes for granted."""


class Worksheet(CaseName):
    """What `cosim worksheet --json` prints."""

    lines: list[WorksheetRow]
    """The lines of each crossing and direction that has a worksheet."""
    adequate: bool
    """Whether nothing falls short at any of them."""
    request: RailroadRequest
    """The most that any of them asks for."""
    crossings: list[Adequacy]
    """The verdict on each."""
    relies_on: list[UnconservativeDefault]
    """Defaults that favour the design."""
    warnings: list[str]
    """What to know about how the files were read."""


class AssumptionRow(TypedDict):
    """A row for each value that the scenario gives."""

    key: str
    """Its dotted key."""
    value: str
    """As it is written."""
    basis: str
    """`documented`, `assumed`, `unmarked`, `typed` since `new` wrote the file, `set` for this run,
    or an unconservative `default`."""
    note: str
    """The rest of its comment."""


class DrivingRow(TypedDict):
    group: str
    parameter: str
    used: float
    calibrated: float


WORKSHEET = TableType("worksheet", WorksheetRow)
ASSUMPTIONS = TableType("assumptions", AssumptionRow)
DRIVING = TableType("driving", DrivingRow)
