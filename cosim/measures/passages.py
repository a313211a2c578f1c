"""Each train's passage over each crossing, and the warning it got."""

from collections.abc import Mapping
from typing import NamedTuple

from cosim.events import NEVER, EventLog, GateState, Kind, Span, TrainState, spans
from cosim.results.table import Row

PASSAGE_COLUMNS = (
    *("crossing", "train", "track", "direction", "arrival_s", "warning_s"),
    *("gates_down_before_s", "train_delay_s", "cleared_s", "gate_down_s"),
)


class Passage(NamedTuple):
    crossing: str
    train: str
    track: str
    direction: str
    arrival_ms: int
    cleared_ms: int
    """NEVER if the train was still on the crossing at the end."""
    flashers: Span | None
    """The warning that was running at arrival."""
    gates_down_ms: int | None
    """When the gates came down for it, which may be after it arrived."""
    gates_not_up: Span | None

    @property
    def warning_ms(self) -> int:
        return self.arrival_ms - self.flashers.start_ms if self.flashers else 0

    @property
    def gates_down_before_ms(self) -> int | None:
        return None if self.gates_down_ms is None else self.arrival_ms - self.gates_down_ms


def gates_not_up(events: EventLog, crossing: str) -> list[Span]:
    return spans(
        events, Kind.GATES, crossing, GateState.LOWERING, GateState.DOWN, GateState.RAISING
    )


def passages(events: EventLog) -> list[Passage]:
    arrivals: list[tuple[int, str, str, str]] = []
    cleared_ms: dict[int, int] = {}
    latest: dict[tuple[str, str], int] = {}
    for time_ms, kind, train, state, crossing, detail in events:
        if kind == Kind.TRAIN and state == TrainState.ARRIVES:
            latest[train, crossing] = len(arrivals)
            arrivals.append((time_ms, train, crossing, detail))
        elif kind == Kind.TRAIN and state == TrainState.CLEARS:
            cleared_ms[latest[train, crossing]] = time_ms
    devices = {
        name: (
            spans(events, Kind.FLASHERS, name, "on"),
            spans(events, Kind.GATES, name, GateState.DOWN),
            gates_not_up(events, name),
        )
        for name in {crossing for _, _, crossing, _ in arrivals}
    }
    found = []
    for index, (time_ms, train, crossing, detail) in enumerate(arrivals):
        direction, _, track = detail.partition(" on ")
        flashers, down, not_up = devices[crossing]
        over = Span(time_ms, cleared_ms.get(index, NEVER))
        gates = _first_during(down, over)
        found.append(
            Passage(
                *(crossing, train, track, direction, *over),
                flashers=_first_during(flashers, Span(time_ms, time_ms)),
                gates_down_ms=gates.start_ms if gates else None,
                gates_not_up=_first_during(not_up, over),
            )
        )
    return found


def _first_during(periods: list[Span], window: Span) -> Span | None:
    return next(
        (p for p in periods if p.start_ms <= window.end_ms and p.end_ms > window.start_ms), None
    )


def to_seconds(time_ms: int | None) -> float | None:
    """None stands for a time that never came."""
    return None if time_ms is None or time_ms > NEVER // 2 else time_ms / 1000


def passage_row(passage: Passage, delays_ms: Mapping[str, int]) -> Row:
    closed = passage.gates_not_up
    return {
        "crossing": passage.crossing,
        "train": passage.train,
        "track": passage.track,
        "direction": passage.direction,
        "arrival_s": to_seconds(passage.arrival_ms),
        "warning_s": to_seconds(passage.warning_ms),
        "gates_down_before_s": to_seconds(passage.gates_down_before_ms),
        "train_delay_s": to_seconds(delays_ms[passage.train]),
        "cleared_s": to_seconds(passage.cleared_ms),
        "gate_down_s": to_seconds(closed.end_ms - closed.start_ms if closed else 0),
    }
