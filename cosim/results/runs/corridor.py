"""What one run measured along linked signals."""

from typing import Literal, get_args

from typing_extensions import TypedDict

from cosim.results.table import TableType

CorridorMeasure = Literal[
    "arrivals_on_green_share",
    "in_step_share",
    "mean_back_in_step_s",
    "not_back_in_step_share",
    "mean_queues_cleared_s",
    "queues_not_cleared_share",
]
CORRIDOR_MEASURES: tuple[CorridorMeasure, ...] = get_args(CorridorMeasure)


class ChainSignal(TypedDict):
    """One signal of a corridor, for one direction of travel."""

    place: str
    """Its intersection."""
    controller: str
    """Its controller."""
    heads: list[str]
    """The phases and overlaps that serve this direction."""
    position_m: float
    """From the first signal."""
    free_flow_s: float
    """The time from there at the speed limit."""


class BuiltChain(TypedDict):
    """One direction of travel along signals that follow each other."""

    direction: str
    """Like `EB, west to east`."""
    signals: list[ChainSignal]
    """In the order that they are met."""
    free_flow_s: float
    """From leaving the first to leaving the last, at the speed limit."""


class MeasuredChain(BuiltChain):
    """One direction of a corridor, with what one run measured along it."""

    arrivals_on_green_share: float | None
    """Over all its signals but the first."""
    travel_time_s: float | None
    """The sum of the mean times from each signal to the next."""


class Corridor(TypedDict):
    """A run's [progression and recovery](measures.md#corridors)."""

    arrivals_on_green_share: float | None
    """Over all directions."""
    in_step_share: float | None
    """The share of time with every coordinated signal in step; empty if none has a cycle."""
    mean_back_in_step_s: float | None
    """From a train until they all were, at least."""
    not_back_in_step_share: float | None
    """The share of trains after which the next closure, or the run's end, came first."""
    mean_queues_cleared_s: float | None
    """From a train until the queues had cleared, at least."""
    queues_not_cleared_share: float | None
    """The share of trains after which the next closure, or the run's end, came first."""
    trains: int
    """The trains over its crossings whose closure ended in the run."""
    directions: list[MeasuredChain]
    """Each direction of each chain of signals."""


class SegmentName(TypedDict):
    """Which signal, and from where."""

    direction: str
    """The corridor's direction."""
    upstream: str
    """The signal before."""
    place: str
    """The signal."""
    approach: str
    """Its approach."""


class SegmentFigures(TypedDict):
    """The through traffic from one signal to the next."""

    length_m: float
    """From the far side of the signal before to the far side of this one."""
    arrivals: int
    """Through vehicles due at the stop line in the measured time."""
    arrivals_on_green: int
    """Those due on green."""
    arrivals_on_green_share: float | None
    """The same as a share."""
    green_share: float
    """The share of time that was green, which random arrivals would match."""
    travel_time_s: float | None
    """The mean over that length, at least."""
    free_flow_s: float
    """The same at the speed limit."""


class ProgressionRow(SegmentName, SegmentFigures):
    """A row for each approach that comes from another signal. Only such sites have the file."""


class RecoveryRow(TypedDict):
    """A row for each train whose closure ended in the run, where signals are linked."""

    train: str
    """Its name."""
    crossing: str
    """The last of the corridor's crossings to reopen."""
    reopened_s: float
    """When its flashers ended. The other times count from then; one that never came is empty."""
    next_closure_s: float | None
    """Until flashers next started."""
    back_in_step_s: float | None
    """Until every coordinated signal was in step; also empty if none has a cycle."""
    queues_cleared_s: float | None
    """Until the queues had cleared."""


PROGRESSION = TableType("progression", ProgressionRow)
RECOVERY = TableType("recovery", RecoveryRow)
