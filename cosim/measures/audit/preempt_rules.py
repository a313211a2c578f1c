"""The audit's rules for preemption. They read the log and the settings, never a controller."""

from collections.abc import Iterator

from cosim.core.events import NEVER, Aspect, EventLog, Kind, PreemptState, Span, spans, touching
from cosim.core.units import seconds
from cosim.measures.audit.violation import Violation, about
from cosim.measures.passages import Passage
from cosim.model.site import Site


def preempt_violations(
    site: Site, crossing: str, passed: list[Passage], events: EventLog
) -> Iterator[Violation]:
    """Every closure needs a track green that began for it, and a preemption that outlasts it."""
    place = site.street.crossings[crossing].place
    preempt = site.controllers[place].active_preempt
    if preempt is None:
        return
    clearances = spans(events, Kind.PREEMPT, place, PreemptState.TRACK_CLEARANCE)
    exits = spans(events, Kind.PREEMPT, place, PreemptState.EXIT)
    shown = [event for event in events if event.kind == Kind.SIGNAL and event.place == place]
    greens = {n: spans(shown, Kind.SIGNAL, n, Aspect.GREEN) for n in preempt.clearing_phases}
    seconds_ms = [
        s.start_ms for s in spans(events, Kind.PREEMPT, place, PreemptState.SECOND_CLEARANCE)
    ]
    # With a second clearance, a first green may end early only if its lanes go on to have one.
    handed_on = site.controllers[place].served_by(preempt.second_track_phases)
    must_last = [
        name
        for name in preempt.track_phases
        if not handed_on or _over_tracks(site, crossing, (name,)) - handed_on
    ]
    unserved = _unserved_movements(site, crossing, preempt.clearing_phases)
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
        if same_closure:
            continue
        if began_ms is None:
            detail = "no track clearance green began before the train"
            yield about(passage, "no-track-clearance", detail)
            continue
        ends_ms = [_green_ends_ms(greens[name], began_ms) for name in must_last]
        if preempt.second_track_phases:
            second_ms = next((ms for ms in seconds_ms if ms >= began_ms), NEVER)
            ends_ms += [_green_ends_ms(greens[n], second_ms) for n in preempt.second_track_phases]
        yield from _trap(passage, min(ends_ms))
        if unserved:
            detail = f"track_phases give no green to {', '.join(unserved)}, queued over the tracks"
            yield about(passage, "wrong-track-phases", detail, began_ms)


def _over_tracks(site: Site, crossing: str, phases: tuple[str, ...]) -> set[str]:
    """The movements from over the tracks that these phases serve."""
    served = site.controllers[site.street.crossings[crossing].place].served_by(phases)
    return {movement for movement in served if movement[:-1] == site.street.leg(crossing)[0]}


def _green_ends_ms(greens: list[Span], from_ms: int) -> int:
    """Of the green that is showing then, or else of the next."""
    return next((end_ms for _, end_ms in greens if end_ms >= from_ms), NEVER)


def _unserved_movements(site: Site, crossing: str, track_phases: tuple[str, ...]) -> list[str]:
    """Those of each lane that reaches back over the tracks and gets no green at all."""
    layout = site.street.crossings[crossing]
    served = _over_tracks(site, crossing, track_phases)
    direction, approach = site.street.leg(crossing)
    unserved: list[str] = []
    for lane, bay_m in zip(approach.lanes, approach.bays_m, strict=True):
        movements = [direction + turn for turn in lane]
        over_tracks = bay_m is None or bay_m > (layout.storage_m or 0)
        if over_tracks and served.isdisjoint(movements):
            unserved += movements
    return list(dict.fromkeys(unserved))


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
