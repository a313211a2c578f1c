"""The audit's rules for preemption. They read the log and the settings, never a controller."""

from collections.abc import Iterator

from cosim.core.events import NEVER, Aspect, EventLog, Kind, PreemptState, Span, spans, touching
from cosim.core.units import seconds
from cosim.measures.audit.violation import Violation, about
from cosim.measures.passages import Passage
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.preempt import Preempt
from cosim.model.site import Site


def preempt_violations(
    site: Site, approach: TrackApproach, passed: list[Passage], events: EventLog
) -> Iterator[Violation]:
    """Every closure needs a track green that began for it, and a preemption that outlasts it."""
    place, preempt = site.controller_of(approach.place), site.preempt_for(approach)
    if place is None or preempt is None:
        return
    clearances = spans(events, Kind.PREEMPT, place, PreemptState.TRACK_CLEARANCE)
    exits = spans(events, Kind.PREEMPT, place, PreemptState.EXIT)
    shown = [event for event in events if event.kind == Kind.SIGNAL and event.place == place]
    greens = {n: spans(shown, Kind.SIGNAL, n, Aspect.GREEN) for n in preempt.clearing_phases}
    seconds_ms = [
        s.start_ms for s in spans(events, Kind.PREEMPT, place, PreemptState.SECOND_CLEARANCE)
    ]
    # With a second clearance, a first green may end early only if its lanes go on to have one.
    second = preempt.second_track_phases
    handed_on = site.cleared_by(approach, second) if second else set()
    must_last = [
        name
        for name in preempt.track_phases
        if not second or site.cleared_by(approach, [name]) - handed_on
    ]
    waits_for_the_second = handed_on and not site.cleared_by(approach, preempt.track_phases)
    unserved = _unserved_movements(site, approach, preempt)
    dark_ms, before = -NEVER, None
    for passage in passed:
        if before and before.flashers and before.flashers != passage.flashers:
            dark_ms = before.flashers.end_ms
        same_closure = before and passage.flashers and before.warned_ms == passage.warned_ms
        before = passage
        reopened_ms = max(dark_ms, passage.reopened_ms)
        for_it = touching(clearances, Span(reopened_ms, passage.arrival_ms))
        began_ms = for_it[-1].start_ms if for_it else None
        yield from _early_exit(passage, began_ms, exits)
        if same_closure or approach.stops_before_tracks:
            continue
        second_ms = next((ms for ms in seconds_ms if ms >= (began_ms or -NEVER)), NEVER)
        if began_ms is None or (waits_for_the_second and second_ms > passage.arrival_ms):
            detail = "no track clearance green began before the train"
            yield about(passage, "no-track-clearance", detail)
            continue
        ends_ms = [_green_ends_ms(greens[name], began_ms) for name in must_last]
        ends_ms += [_green_ends_ms(greens[name], second_ms) for name in second]
        yield from _trap(passage, min(ends_ms, default=for_it[-1].end_ms))
        if unserved:
            detail = f"track_phases give no green to {', '.join(unserved)}, queued over the tracks"
            yield about(passage, "wrong-track-phases", detail, began_ms)


def _green_ends_ms(greens: list[Span], from_ms: int) -> int:
    """Of the green that is showing then, or else of the next."""
    return next((end_ms for _, end_ms in greens if end_ms >= from_ms), NEVER)


def _unserved_movements(site: Site, approach: TrackApproach, preempt: Preempt) -> list[str]:
    """Those of each lane that reaches back over the tracks and gets no green at all."""
    greens = (preempt.track_phases, preempt.second_track_phases or preempt.track_phases)
    served = {movement for phases in greens for movement in site.cleared_by(approach, phases)}
    leg = approach.leg.approach
    unserved: list[str] = []
    for lane, bay_m in zip(leg.lanes, leg.bays_m, strict=True):
        movements = [movement for movement in approach.movements if movement[-1] in lane]
        over_tracks = bay_m is None or bay_m > (approach.storage_m or 0)
        if over_tracks and served.isdisjoint(movements):
            unserved += movements
    return [*dict.fromkeys(unserved), *site.slips_held(approach, preempt)]


def _trap(passage: Passage, ended_ms: int) -> Iterator[Violation]:
    down_ms = min(passage.gates_down_ms or NEVER, passage.arrival_ms)
    if ended_ms < down_ms:
        what = (
            "the gates were down"
            if down_ms == passage.gates_down_ms
            else "the train came, with the gates not down"
        )
        detail = f"track green ended {seconds(down_ms - ended_ms)} before {what}"
        yield about(passage, "preempt-trap", detail, ended_ms)


def _early_exit(passage: Passage, began_ms: int | None, exits: list[Span]) -> Iterator[Violation]:
    # An advance call starts track clearance before the warning.
    from_ms = passage.warned_ms if began_ms is None else min(began_ms, passage.warned_ms)
    near = touching(exits, Span(from_ms, passage.cleared_ms))
    exit_ms = next((start for start, _ in near if from_ms < start < passage.cleared_ms), None)
    if exit_ms is not None:
        when = (
            f"{seconds(passage.arrival_ms - exit_ms)} before the train came"
            if exit_ms < passage.arrival_ms
            else "with the train on the roadway"
        )
        yield about(passage, "early-exit", f"preemption ended {when}", exit_ms)
