"""The audit's rules for traffic signals. They read the log alone, never a controller."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from cosim.core.events import NEVER, Aspect, EventLog, Kind, Span, spans, touching
from cosim.core.units import seconds
from cosim.measures.audit.violation import Violation
from cosim.model.intersection import Intersection
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.signals import Controller
from cosim.model.site import Site

LEAST_YELLOW_MS = 3000
LEAST_RED_REVERT_MS = 2000


class _Head(NamedTuple):
    protected: tuple[str, ...]
    permitted: tuple[str, ...]
    yellow_ms: int
    red_ms: int


def signal_violations(site: Site, name: str, events: EventLog) -> Iterator[Violation]:
    """Those of one controller, given as at the first crossing that it is near."""
    controller, places = site.controllers[name], site.places_of(name)
    crossing = next(iter(site.crossings_of(name)), site.network.places[places[0]].group)
    at_gates = {
        signal: _Head((), (), settings.yellow_ms, 0)
        for approach in site.approaches_of(name)
        for signal, settings in site.gate_signals(approach).items()
    }
    heads = _heads(controller) | at_gates
    shown = [e for e in events if e.kind == Kind.SIGNAL and e.place == name and e.name in heads]
    found = list(_short_yellows(crossing, heads, shown))
    revert_ms = max(LEAST_RED_REVERT_MS, controller.red_revert_ms)
    for signal, head in heads.items():
        own = [event for event in shown if event.name == signal]
        for repeated in (_brief_yellows(crossing, head, own), _reverts(crossing, revert_ms, own)):
            found += _once(list(repeated))
    for place in places:
        here = _heads(controller.at(place)) | at_gates
        found += _conflicts(crossing, site.street.intersections[place], here, shown)
    where = f"at {name}, " if len(site.controllers) > len(site.crossings) else ""
    return (each._replace(detail=where + each.detail) for each in dict.fromkeys(found))


def _heads(controller: Controller) -> dict[str, _Head]:
    heads = {
        n: _Head(p.movements, p.permitted, p.yellow_ms, p.red_ms)
        for n, p in controller.phases.items()
    }
    for name, overlap in controller.overlaps.items():
        parents = [heads[parent] for parent in overlap.parents]
        heads[name] = _Head(
            overlap.movements, (), min(p.yellow_ms for p in parents), min(p.red_ms for p in parents)
        )
    return heads


def greens_under_flashers(
    site: Site, approach: TrackApproach, events: EventLog
) -> Iterator[Violation]:
    """`events` has the signals of the approach's controller alone."""
    flashing = spans(events, Kind.FLASHERS, approach.crossing, "on")
    for name in _before_the_tracks(site, approach):
        greens = spans(events, Kind.SIGNAL, name, Aspect.GREEN)
        for on_ms, off_ms in flashing:
            for start_ms, end_ms in (
                (max(a, on_ms), min(b, off_ms))
                for a, b in touching(greens, Span(on_ms, off_ms))
                if a < off_ms and b > on_ms
            ):
                length = "" if end_ms == NEVER else f" for {seconds(end_ms - start_ms)}"
                detail = f"{name} was green under the flashers{length}"
                yield Violation(start_ms, "green-under-flashers", approach.crossing, detail)


def _before_the_tracks(site: Site, approach: TrackApproach) -> list[str]:
    """The signals that send its traffic onto the tracks. A prohibited turn is not sent."""
    if not approach.stops_before_tracks:
        return [*site.gate_signals(approach), *site.repeated_at_gate(approach)]
    controller = site.controller_at(approach.place)
    preempt = controller.preempt if site.preempt_for(approach) else None
    signed = {m for m in (preempt.dwell_prohibits if preempt else ()) if m[-1] != "T"}
    sent = set(approach.movements) - signed
    return [
        name
        for name, head in _heads(controller).items()
        if sent & {*head.protected, *head.permitted}
    ]


def _short_yellows(crossing: str, heads: dict[str, _Head], shown: EventLog) -> Iterator[Violation]:
    last: dict[str, tuple[str, float]] = {}
    for time_ms, _, name, state, *_ in shown:
        before, since_ms = last.get(name, (Aspect.RED, 0))
        if state == Aspect.RED and before in (Aspect.GREEN, Aspect.YELLOW):
            yellow_ms = time_ms - since_ms if before == Aspect.YELLOW else 0
            if yellow_ms < heads[name].yellow_ms:
                detail = (
                    f"{name} showed {seconds(yellow_ms)} of its {seconds(heads[name].yellow_ms)} "
                    "yellow"
                )
                yield Violation(time_ms, "short-yellow", crossing, detail)
        # The log may open part way through an interval.
        last[name] = (state, time_ms if name in last else -math.inf)


def _brief_yellows(crossing: str, head: _Head, own: EventLog) -> Iterator[Violation]:
    """Those that ran as they were set. The log may open part way through its first interval."""
    for began, ended in pairwise(own[1:]):
        yellow_ms = ended.time_ms - began.time_ms
        ran_out = began.state == Aspect.YELLOW and ended.state == Aspect.RED
        if ran_out and head.yellow_ms <= yellow_ms < LEAST_YELLOW_MS:
            detail = f"{began.name} showed {seconds(yellow_ms)} of yellow; 3 s is the least"
            yield Violation(ended.time_ms, "yellow-under-minimum", crossing, detail)


def _reverts(crossing: str, revert_ms: int, own: EventLog) -> Iterator[Violation]:
    yellow_ended_ms = -NEVER
    for before, event in pairwise(own):
        if before.state == Aspect.YELLOW:
            yellow_ended_ms = event.time_ms
        red_ms = event.time_ms - yellow_ended_ms
        if event.state == Aspect.GREEN and red_ms < revert_ms:
            detail = (
                f"{event.name} returned to green after {seconds(red_ms)} of red; "
                f"{seconds(revert_ms)} is the least"
            )
            yield Violation(event.time_ms, "no-red-revert", crossing, detail)


def _once(repeated: list[Violation]) -> Iterator[Violation]:
    """A bad setting shows in every cycle. Keep the last, since runs and sweeps drop early ones."""
    if repeated:
        times = f" (the last of {len(repeated)})" if len(repeated) > 1 else ""
        yield repeated[-1]._replace(detail=repeated[-1].detail + times)


def _paths_cross(intersection: Intersection, first: _Head, second: _Head) -> bool:
    def yields(head: _Head, movement: str, other: str) -> bool:
        oncoming = intersection.exits(movement[:-1]).get("T") == other[:-1]
        return movement in head.permitted and (oncoming or movement.endswith("R"))

    return any(
        intersection.conflict(one, two)
        and not (yields(first, one, two) or yields(second, two, one))
        for one in first.protected + first.permitted
        for two in second.protected + second.permitted
    )


def _conflicts(
    crossing: str, intersection: Intersection, heads: dict[str, _Head], shown: EventLog
) -> Iterator[Violation]:
    @cache
    def paths_cross(one: str, two: str) -> bool:
        return one != two and _paths_cross(intersection, heads[one], heads[two])

    red_since_ms: dict[str, float | None] = dict.fromkeys(heads, -math.inf)
    for time_ms, _, name, state, *_ in shown:
        if state != Aspect.RED:
            red_since_ms[name] = None
        elif red_since_ms[name] is None:
            red_since_ms[name] = time_ms
        for other in heads if state == Aspect.GREEN else ():
            since_ms, red_ms = red_since_ms[other], heads[other].red_ms
            is_clear = since_ms is not None and time_ms - since_ms >= red_ms
            if is_clear or not paths_cross(name, other):
                continue
            if since_ms is None:
                yield Violation(
                    time_ms,
                    "conflicting-greens",
                    crossing,
                    f"{name} turned green while {other} was not red",
                )
            else:
                detail = (
                    f"{name} turned green {seconds(time_ms - since_ms)} into the "
                    f"{seconds(red_ms)} red of {other}"
                )
                yield Violation(time_ms, "short-red", crossing, detail)
