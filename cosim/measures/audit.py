"""Today's rules, checked against an event log. It shares no logic with the controllers."""

import math
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from cosim.events import NEVER, Aspect, EventLog, GateState, Kind, PreemptState, Span, spans
from cosim.measures.passages import Passage, passages
from cosim.results.table import Row
from cosim.scenario.model import Site
from cosim.scenario.signals import Phase
from cosim.scenario.street import Intersection
from cosim.scenario.units import seconds

LEAST_WARNING_MS = 20_000
LEAST_GATES_DOWN_MS = 5000
LEAST_GATE_DELAY_MS = 3000


class Finding(NamedTuple):
    time_ms: int
    rule: str
    crossing: str
    detail: str


def audit(site: Site, events: EventLog) -> list[Row]:
    """Each finding with its time, and the train whose arrival is nearest to it."""
    passed = passages(events)
    findings = [finding for passage in passed for finding in _warning(passage)]
    for crossing, layout in site.street.crossings.items():
        own = [e for e in events if e.kind != Kind.SIGNAL or e.place == layout.place]
        findings += _early_gates(crossing, own)
        if layout.place in site.controllers:
            findings += _change_intervals(site, crossing, own)
            findings += _conflicts(site, crossing, own)
            findings += _preempt_traps(site, crossing, own)
            findings += _green_under_flashers(site, crossing, own)
    return [
        {
            "time_s": finding.time_ms / 1000,
            "rule": finding.rule,
            "crossing": finding.crossing,
            "train": _nearest_train(finding, passed),
            "detail": finding.detail,
        }
        for finding in sorted(findings)
    ]


def _nearest_train(finding: Finding, passed: list[Passage]) -> str | None:
    def distance_ms(passage: Passage) -> int:
        return max(passage.arrival_ms - finding.time_ms, finding.time_ms - passage.cleared_ms, 0)

    here = [passage for passage in passed if passage.crossing == finding.crossing]
    exact = [passage for passage in here if passage.arrival_ms == finding.time_ms]
    return min(exact or here, key=distance_ms).train if here else None


def _warning(passage: Passage) -> Iterator[Finding]:
    at = (passage.arrival_ms,)
    if passage.warning_ms < LEAST_WARNING_MS:
        detail = f"{seconds(passage.warning_ms)} of warning; 20 s is the least"
        yield Finding(*at, "short-warning", passage.crossing, detail)
    before_ms = passage.gates_down_before_ms
    if before_ms is None or before_ms < LEAST_GATES_DOWN_MS:
        when = "not down" if before_ms is None or before_ms < 0 else f"down {seconds(before_ms)}"
        yield Finding(
            *at, "late-gates", passage.crossing, f"gates {when} before the train; 5 s is the least"
        )


def _early_gates(crossing: str, events: EventLog) -> Iterator[Finding]:
    flashing = spans(events, Kind.FLASHERS, crossing, "on")
    for start_ms, _ in spans(events, Kind.GATES, crossing, GateState.LOWERING):
        on_ms = next((on for on, off in flashing if on <= start_ms < off), start_ms)
        if start_ms - on_ms < LEAST_GATE_DELAY_MS:
            detail = (
                f"gates started {seconds(start_ms - on_ms)} after the flashers; 3 s is the least"
            )
            yield Finding(start_ms, "early-gates", crossing, detail)


def _change_intervals(site: Site, crossing: str, events: EventLog) -> Iterator[Finding]:
    phases = site.controllers[site.street.crossings[crossing].place].phases
    yellows_ms = {name: phase.yellow_ms for name, phase in phases.items()}
    yellows_ms |= {
        name: s.yellow_ms for name, s in site.active_pre_signals().items() if s.crossing == crossing
    }
    last: dict[str, tuple[str, int]] = {}
    for time_ms, kind, name, state, *_ in events:
        if kind != Kind.SIGNAL or name not in yellows_ms:
            continue
        before, since_ms = last.get(name, (Aspect.RED, 0))
        yellow_ms = {Aspect.YELLOW.value: time_ms - since_ms, Aspect.GREEN.value: 0}.get(before)
        was_seen_whole = since_ms > events[0].time_ms or before == Aspect.GREEN
        if (
            state == Aspect.RED
            and yellow_ms is not None
            and was_seen_whole
            and yellow_ms < yellows_ms[name]
        ):
            detail = f"{name} showed {seconds(yellow_ms)} of its {seconds(yellows_ms[name])} yellow"
            yield Finding(time_ms, "short-yellow", crossing, detail)
        last[name] = (state, time_ms)


def _paths_cross(intersection: Intersection, first: Phase, second: Phase) -> bool:
    def yields(phase: Phase, movement: str, other: str) -> bool:
        oncoming = intersection.exits(movement[:-1]).get("T") == other[:-1]
        return movement in phase.permitted and (oncoming or movement.endswith("R"))

    return any(
        intersection.conflict(one, two)
        and not (yields(first, one, two) or yields(second, two, one))
        for one in first.movements + first.permitted
        for two in second.movements + second.permitted
    )


def _conflicts(site: Site, crossing: str, events: EventLog) -> Iterator[Finding]:
    place = site.street.crossings[crossing].place
    phases, intersection = site.controllers[place].phases, site.street.intersections[place]
    crossed: dict[str, list[str]] = {name: [] for name in phases}
    for one, two in permutations(phases, 2):
        crossed[one] += [two] * _paths_cross(intersection, phases[one], phases[two])
    red_since_ms: dict[str, float] = dict.fromkeys(phases, -math.inf)
    for time_ms, kind, name, state, *_ in events:
        if kind != Kind.SIGNAL or name not in phases:
            continue
        if state == Aspect.RED:
            red_since_ms[name] = time_ms if red_since_ms[name] == math.inf else red_since_ms[name]
            continue
        red_since_ms[name] = math.inf
        for other in crossed[name] if state == Aspect.GREEN else ():
            if red_since_ms[other] == math.inf:
                detail = f"{name} turned green while {other} was not red"
                yield Finding(time_ms, "conflicting-greens", crossing, detail)
            elif (red_ms := time_ms - red_since_ms[other]) < phases[other].red_ms:
                detail = (
                    f"{name} turned green {seconds(red_ms)} into the "
                    f"{seconds(phases[other].red_ms)} red of {other}"
                )
                yield Finding(time_ms, "short-red", crossing, detail)


def _preempt_traps(site: Site, crossing: str, events: EventLog) -> Iterator[Finding]:
    place = site.street.crossings[crossing].place
    gates = GateState.UP.value
    for time_ms, kind, name, state, *_ in events:
        if kind == Kind.GATES and name == crossing:
            gates = state
        elif (
            kind == Kind.PREEMPT
            and name == place
            and state == PreemptState.DWELL
            and gates != GateState.DOWN
        ):
            yield Finding(
                time_ms, "preempt-trap", crossing, f"track green ended with the gates {gates}"
            )


def _green_under_flashers(site: Site, crossing: str, events: EventLog) -> Iterator[Finding]:
    phases = site.controllers[site.street.crossings[crossing].place].phases
    heads = [
        name for name, signal in site.active_pre_signals().items() if signal.crossing == crossing
    ]
    heads += [name for name, phase in phases.items() if phase.before_tracks]
    flashing = spans(events, Kind.FLASHERS, crossing, "on")
    for head in heads:
        for green in spans(events, Kind.SIGNAL, head, Aspect.GREEN):
            for flashers in flashing:
                both = Span(
                    max(green.start_ms, flashers.start_ms), min(green.end_ms, flashers.end_ms)
                )
                if both.start_ms < both.end_ms:
                    length = (
                        ""
                        if both.end_ms == NEVER
                        else f" for {seconds(both.end_ms - both.start_ms)}"
                    )
                    detail = f"{head} was green under the flashers{length}"
                    yield Finding(both.start_ms, "green-under-flashers", crossing, detail)
