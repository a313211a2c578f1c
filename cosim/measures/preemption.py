"""What the signal did for each train, and what that cost pedestrians."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cosim.core.events import (
    NEVER,
    Aspect,
    EventLog,
    GateState,
    Kind,
    PreemptState,
    Span,
    exit_gates_name,
    spans,
    touching,
)
from cosim.core.observations import ZoneRecord
from cosim.measures.passages import Passage, to_seconds
from cosim.measures.trapping import ZoneHistory
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.site import Site
from cosim.results.runs.run import GateFigures, PedestrianFigures
from cosim.results.runs.trains import Preempting


class Preemption(NamedTuple):
    """Times that never came are NEVER."""

    call_ms: int
    track_green_ms: int = NEVER
    track_green_ends_ms: int = NEVER
    ends_ms: int = NEVER


def preemptions(events: EventLog, place: str) -> list[Preemption]:
    """One for each call; a second call ends the one before."""
    found: list[Preemption] = []
    for time_ms, kind, name, state, *_ in events:
        if kind != Kind.PREEMPT or name != place or state == PreemptState.SECOND_CLEARANCE:
            continue
        if found and found[-1].ends_ms == NEVER:
            last = found[-1]
            if last.track_green_ms != NEVER and last.track_green_ends_ms == NEVER:
                last = last._replace(track_green_ends_ms=time_ms)
            if state == PreemptState.TRACK_CLEARANCE:
                last = last._replace(track_green_ms=time_ms)
            if state in (PreemptState.NORMAL, PreemptState.CALL):
                last = last._replace(ends_ms=time_ms)
            found[-1] = last
        if state == PreemptState.CALL:
            found.append(Preemption(time_ms))
    return found


def preemptions_for(site: Site, approach: TrackApproach, events: EventLog) -> list[Preemption]:
    """Where two crossings are cleared in turn, each has only its own part of track clearance."""
    name, preempt = site.controller_of(approach.place), site.preempt_for(approach)
    calls = preemptions(events, name) if name and preempt else []
    if not (name and preempt and preempt.second_track_phases and site.crossings_of(name)[1:]):
        return calls
    has_first, has_second = (
        site.cleared_by(approach, own)
        for own in (preempt.track_phases, preempt.second_track_phases)
    )
    seconds = spans(events, Kind.PREEMPT, name, PreemptState.SECOND_CLEARANCE)
    shown = (event for event in events if event.place == name)
    greens = spans(shown, Kind.SIGNAL, preempt.second_track_phases[0], Aspect.GREEN)

    def own_part(call: Preemption) -> Preemption:
        second_ms = next((ms for ms, _ in seconds if call.call_ms <= ms < call.ends_ms), NEVER)
        if not has_second:
            return call._replace(track_green_ends_ms=min(second_ms, call.track_green_ends_ms))
        green_ms = next((max(on, second_ms) for on, off in greens if off > second_ms), NEVER)
        return call if has_first else call._replace(track_green_ms=green_ms)

    return list(map(own_part, calls))


def first_call_ms(events: EventLog, passage: Passage, place: str) -> int:
    """When the street first knew of a run's only train: by the call, or else by the flashers."""
    calls_ms = [call.call_ms for call in preemptions(events, place)]
    return min([passage.arrival_ms - passage.warning_ms, *calls_ms])


def preemption_row(
    passage: Passage, calls: Sequence[Preemption], zone: ZoneHistory, end_ms: int
) -> Preempting:
    begun = bisect_right(calls, passage.arrival_ms, key=lambda call: call.call_ms)
    call = calls[begun - 1] if begun else None
    if call is None or call.ends_ms <= passage.arrival_ms:
        return {
            "call_to_arrival_s": None,
            "advance_s": None,
            "transfer_s": None,
            "track_green_s": None,
            "green_before_arrival_s": None,
            "queue_clearance_s": None,
        }
    green_ms = None if call.track_green_ms == NEVER else call.track_green_ms
    # Leaving out a vehicle that never cleared would flatter the longest clearance.
    clear_ms = min(zone.clear_ms(call.track_green_ms), end_ms)
    return {
        "call_to_arrival_s": to_seconds(passage.arrival_ms - call.call_ms),
        "advance_s": to_seconds(passage.arrival_ms - passage.warning_ms - call.call_ms),
        "transfer_s": to_seconds(call.track_green_ms - call.call_ms),
        "track_green_s": None
        if green_ms is None
        else to_seconds(call.track_green_ends_ms - green_ms),
        "green_before_arrival_s": None
        if green_ms is None
        else to_seconds(passage.arrival_ms - green_ms),
        "queue_clearance_s": to_seconds(clear_ms - call.track_green_ms)
        if clear_ms > call.track_green_ms
        else None,
    }


def _pedestrian_intervals(site: Site, events: EventLog) -> Iterator[tuple[str, int, int]]:
    """Each walk, clearance and wait ended in the measured time, with its actual and set length."""
    since: dict[tuple[str, str, str], int] = {}
    for time_ms, kind, name, state, place, _ in events:
        if kind != Kind.PEDESTRIAN:
            continue
        phase = site.controllers[place].phases[name]
        ended = {
            "walk": ("call", 0),
            "clearance": ("walk", phase.walk_ms),
            "dont-walk": ("clearance", phase.ped_clearance_ms),
        }
        before, due_ms = ended.get(state, ("", 0))
        began_ms = since.pop((place, name, before), None)
        if began_ms is not None and time_ms >= site.simulation.warmup_ms:
            yield before, time_ms - began_ms, due_ms or 0
        since[place, name, state] = time_ms


def _caught(site: Site, events: EventLog, pedestrians: Sequence[tuple[str, Span]]) -> int:
    greens_ms = {
        place: [
            green.start_ms
            for green in spans(events, Kind.PREEMPT, place, PreemptState.TRACK_CLEARANCE)
        ]
        for place in site.controllers
    }
    return sum(
        bisect_right(greens_ms[place], max(start_ms, site.simulation.warmup_ms))
        < bisect_right(greens_ms[place], end_ms)
        for place, (start_ms, end_ms) in pedestrians
    )


def pedestrian_figures(
    site: Site, events: EventLog, pedestrians: Sequence[tuple[str, Span]]
) -> PedestrianFigures:
    intervals = list(_pedestrian_intervals(site, events))
    waits_ms = [took_ms for what, took_ms, _ in intervals if what == "call"]
    cut = [what for what, took_ms, due_ms in intervals if took_ms < due_ms]
    return {
        "pedestrian_services": sum(what == "clearance" for what, _, _ in intervals),
        "pedestrian_walks_cut": cut.count("walk"),
        "pedestrian_clearances_cut": cut.count("clearance"),
        "pedestrians_caught": _caught(site, events, pedestrians),
        "mean_pedestrian_wait_s": round(sum(waits_ms) / len(waits_ms) / 1000, 2)
        if waits_ms
        else None,
    }


def gate_figures(site: Site, events: EventLog, zones: dict[str, ZoneRecord]) -> GateFigures:
    """Vehicles that an entrance arm came down over, and those shut in by an exit arm."""
    warmup_ms, between = site.simulation.warmup_ms, 0
    for name, zone in zones.items():
        shut = [
            s
            for s in spans(
                events,
                Kind.GATES,
                exit_gates_name(site.network.approaches[name].crossing),
                GateState.DOWN,
            )
            if s.end_ms > warmup_ms
        ]
        visits = (Span(visit.entered_ms, visit.left_ms or NEVER) for visit in zone.visits)
        between += sum(
            any(v.start_ms < s.end_ms and s.start_ms < v.end_ms for s in touching(shut, v))
            for v in visits
        )
    return {
        "vehicles_under_gates": sum(
            t >= warmup_ms for zone in zones.values() for t in zone.under_gate_ms.values()
        ),
        "vehicles_between_gates": between,
    }
