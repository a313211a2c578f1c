"""The rows of a run's other tables."""

from typing_extensions import TypedDict

from cosim.results.table import TableType


class MovementRow(TypedDict):
    """A row for each movement."""

    movement: str
    """Like `SBT`; with its intersection where there are several."""
    demand_vph: float
    """The scenario's volume over the measured time."""
    served_vph: float
    """Vehicles that finished in it."""
    mean_delay_s: float | None
    """The mean delay of those due in it."""
    p95_queue_m: float
    """The 95th percentile of the queue."""
    max_queue_m: float
    """The longest queue."""
    level_of_service: str | None
    """From the delay."""
    generated_vph: float
    """Vehicles that the seed drew."""
    geh: float
    """Served against demand."""
    unserved_vph: float
    """How fast its backlog grew; near 0 where the street carries it."""


class EventRow(TypedDict):
    """A row for each change of state."""

    time_s: float
    """When."""
    kind: str
    """The kind of device; see [events](#events)."""
    name: str
    """The device."""
    state: str
    """Its new state."""
    place: str
    """The crossing or intersection, where the name does not tell."""
    detail: str
    """The cause, where it is known."""


class ViolationRow(TypedDict):
    """A row for each time that a rule was broken."""

    time_s: float
    """When."""
    rule: str
    """Which; see [the audit](measures.md#the-audit)."""
    crossing: str
    """Where."""
    train: str | None
    """The train concerned, or else the nearest in time."""
    detail: str
    """What happened."""
    approach: str
    """The direction of travel, if the crossing has several and the rule was broken for one."""


class HiresRow(TypedDict):
    """A row for each controller event; see [its format](#the-controller-log)."""

    TimeStamp: str
    """When, to 0.1 s."""
    DeviceId: int
    """The controller."""
    EventId: int
    """The event's code."""
    Parameter: int
    """The phase or the preempt number."""


MOVEMENTS = TableType("movements", MovementRow)
EVENTS = TableType("events", EventRow)
VIOLATIONS = TableType("violations", ViolationRow)
HIRES = TableType("hires", HiresRow)
QUEUES = "queues"
"""Its columns are `time_s` and one for each of the site's movements, so no type can list them."""


class DetectorRow(TypedDict):
    """A row for each detector channel of `hires.csv`. It serves as atspm's `detector_config`."""

    DeviceId: int
    """The controller."""
    Phase: int
    """The phase that it calls or extends."""
    Parameter: int
    """Its channel, in events 81 and 82."""
    Function: str
    """`Presence` at the stop line, or else `Advance`."""
    movements: str
    """Those of its lane."""
    setback_m: float
    """From the stop line to its near end."""
    length_m: float
    """Its length."""


DETECTORS = TableType("detectors", DetectorRow)
