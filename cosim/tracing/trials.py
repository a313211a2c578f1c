"""Runs of one or two listed trains, and the worst that they have shown."""

from collections import Counter
from typing import NamedTuple, TypeVar

from cosim.core.events import NEVER, EventLog, GateState, Kind, TrainState, spans
from cosim.equipment.assembly import Equipment
from cosim.equipment.rail.timetable import timetable
from cosim.equipment.rail.wiring import wiring_of
from cosim.measures.audit.rules import LATE_GATES, SHORT_WARNING, warning_violations
from cosim.measures.passages import Passage, gates_up_gaps_ms, passages
from cosim.model.trains import ListedTrain
from cosim.scenario.case import Case
from cosim.scenario.plugins import advisers_of
from cosim.tracing.trace import run_out

WARNING, GATES_DOWN = "least-warning", "least-gates-down"
GAP_ALONE, GAP_FOLLOWING, GAP_OPPOSING = "gap-one-train", "gap-following", "gap-opposing"
MEASURES = (WARNING, GATES_DOWN, GAP_ALONE, GAP_FOLLOWING, GAP_OPPOSING)
Trains = tuple[ListedTrain, ...]
K = TypeVar("K")

_WORTH_TWO_TRAINS_MS = 20


class Found(NamedTuple):
    value_ms: int
    """-NEVER where the gates never came down."""
    trains: Trains
    detail: str = ""
    """The audit's words, for a broken rule."""


class Outcome(NamedTuple):
    """One trial; the dicts are by crossing."""

    warning_ms: dict[str, int]
    gaps_ms: dict[str, list[int]]
    starts_ms: dict[str, int]
    """When the flashers first came on."""
    ends_ms: dict[str, int]
    """When the gates last started up."""
    story: list[dict[str, int]]
    """How often each relay had moved, as a train reached or left a road."""


class Trials:
    """Each is a fresh run of listed trains, so that a trace can repeat it."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._wiring = wiring_of(case.site)
        self.tried: dict[Trains, Outcome] = {}
        self.worst: dict[tuple[str, str], Found] = {}
        """By crossing and measure."""
        self.broken: dict[tuple[str, str], Found] = {}
        """By crossing and rule."""
        self.stuck: list[Trains] = []

    def run(self, *trains: ListedTrain) -> Outcome:
        trains = tuple(sorted(trains, key=lambda train: train.arrival_ms))
        if trains not in self.tried:
            site = self._case.site
            plans = timetable(site, 1, trains)
            equipment = Equipment(site, plans, 1, advisers_of(self._case), self._wiring)
            run_out(equipment, 0)
            if equipment.railroad.fleet.unfinished:
                self.stuck.append(trains)
            self.tried[trains] = self._measure(trains, equipment.log)
        return self.tried[trains]

    def _measure(self, trains: Trains, events: EventLog) -> Outcome:
        outcome = Outcome({}, {}, {}, {}, _story(events))
        passed = passages(events)
        for name in self._case.site.crossings:
            if here := [passage for passage in passed if passage.crossing == name]:
                outcome.warning_ms[name] = min(passage.warning_ms for passage in here)
                keep(self.worst, (name, WARNING), Found(outcome.warning_ms[name], trains))
                keep(self.worst, (name, GATES_DOWN), Found(min(map(_down_ms, here)), trains))
            gaps_ms = outcome.gaps_ms[name] = gates_up_gaps_ms(events, name)
            if gaps_ms:
                keep(self.worst, (name, gap_measure(trains)), Found(min(gaps_ms), trains))
            if flashing := spans(events, Kind.FLASHERS, name, "on"):
                outcome.starts_ms[name] = flashing[0].start_ms
            if rising := spans(events, Kind.GATES, name, GateState.RAISING):
                outcome.ends_ms[name] = rising[-1].start_ms
        self._judge(trains, passed, events)
        return outcome

    def _judge(self, trains: Trains, passed: list[Passage], events: EventLog) -> None:
        arriving = {(p.crossing, p.train, p.arrival_ms): p for p in passed}
        for time_ms, rule, crossing, detail, train, _ in warning_violations(
            self._case.site, passed, events
        ):
            value_ms = 0
            if rule == SHORT_WARNING:
                value_ms = arriving[crossing, train, time_ms].warning_ms
            elif rule == LATE_GATES:
                value_ms = _down_ms(arriving[crossing, train, time_ms])
            keep(self.broken, (crossing, rule), Found(value_ms, trains, detail))


def _down_ms(passage: Passage) -> int:
    return -NEVER if passage.gates_down_before_ms is None else passage.gates_down_before_ms


def _story(events: EventLog) -> list[dict[str, int]]:
    moved: Counter[str] = Counter()
    story = []
    for event in events:
        if event.kind == Kind.RELAY:
            moved[event.name] += 1
        elif event.kind == Kind.TRAIN and event.state in (TrainState.ARRIVES, TrainState.CLEARS):
            story.append(dict(moved))
    return story


def gap_measure(trains: Trains) -> str:
    if len(trains) == 1:
        return GAP_ALONE
    return GAP_FOLLOWING if trains[0].direction == trains[1].direction else GAP_OPPOSING


def keep(worst: dict[K, Found], key: K, found: Found) -> None:
    """Keep the lesser value, but prefer the simpler case where they all but tie."""
    known = worst.setdefault(key, found)
    simpler_ms = _WORTH_TWO_TRAINS_MS if len(found.trains) > len(known.trains) else 0
    if found.value_ms < known.value_ms - simpler_ms:
        worst[key] = found
