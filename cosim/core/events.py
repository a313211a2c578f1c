"""The event log, from which every timing measure, plot and audit is derived."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from enum import IntEnum, StrEnum
from typing import NamedTuple

NEVER = 2**62
"""The due time of something with no timer running, in milliseconds."""


class Kind(StrEnum):
    FLASHERS = "flashers"
    BELL = "bell"
    GATES = "gates"
    SIGNAL = "signal"
    PREEMPT = "preempt"
    CIRCUIT = "circuit"
    RELAY = "relay"
    TRAIN = "train"
    PEDESTRIAN = "pedestrian"
    INDICATOR = "indicator"


class Aspect(StrEnum):
    GREEN = "green"
    YELLOW = "yellow"
    RED = "red"
    RED_YELLOW = "red-yellow"
    DARK = "dark"


class Permission(IntEnum):
    """What a driver may do, from the most restrictive up."""

    STOP = 0
    AFTER_STOPPING = 1
    STOP_IF_ABLE = 2
    YIELD = 3
    GO = 4


class GateState(StrEnum):
    UP = "up"
    LOWERING = "lowering"
    DOWN = "down"
    RAISING = "raising"


class PreemptState(StrEnum):
    NORMAL = "normal"
    CALL = "call"
    TRANSFER = "transfer"
    TRACK_CLEARANCE = "track-clearance"
    SECOND_CLEARANCE = "second-track-clearance"
    DWELL = "dwell"
    EXIT = "exit"


class TrainState(StrEnum):
    ENTERS = "enters"
    STOPS = "stops"
    STARTS = "starts"
    OVERRUNS = "overruns"
    ARRIVES = "arrives"
    CLEARS = "clears"
    LEAVES = "leaves"


class Event(NamedTuple):
    time_ms: int
    kind: Kind
    name: str
    state: str
    place: str = ""
    """The crossing or intersection, where the name alone does not tell."""
    detail: str = ""


EventLog = list[Event]


def preempt_input(place: str) -> str:
    """The name under which a controller's preempt input is logged, as a relay."""
    return f"{place}.preempt-input"


def pedestrian_input(place: str) -> str:
    """Likewise for its advance pedestrian input."""
    return f"{place}.pedestrian-input"


def exit_gates_name(crossing: str) -> str:
    return f"{crossing} exit"


class Span(NamedTuple):
    start_ms: int
    end_ms: int


def spans(events: Iterable[Event], kind: Kind, name: str, *states: str) -> list[Span]:
    """When one device was in any of `states`. A span still open at the end runs to NEVER."""
    found: list[Span] = []
    start: int | None = None
    for event in events:
        if event.kind != kind or event.name != name:
            continue
        if event.state in states:
            start = event.time_ms if start is None else start
        elif start is not None:
            found.append(Span(start, event.time_ms))
            start = None
    return found if start is None else [*found, Span(start, NEVER)]


def touching(periods: Sequence[Span], window: Span) -> Sequence[Span]:
    """Those of one device's periods that end after `window` starts, and start by its end."""
    first = bisect_right(periods, window.start_ms, key=lambda period: period.end_ms)
    return periods[first : bisect_right(periods, window.end_ms, key=lambda period: period.start_ms)]


def joined(periods: Iterable[Span]) -> list[Span]:
    """When any of several devices' periods was going on."""
    found: list[Span] = []
    for period in sorted(periods):
        if found and period.start_ms <= found[-1].end_ms:
            found[-1] = Span(found[-1].start_ms, max(found[-1].end_ms, period.end_ms))
        else:
            found.append(period)
    return found


def overlap_ms(periods: Iterable[Span], window: Span) -> int:
    """How much of `window` the periods cover."""
    return sum(
        max(0, min(end, window.end_ms) - max(start, window.start_ms)) for start, end in periods
    )
