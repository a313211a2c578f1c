"""The audit's rules for advance pedestrian preemption. They read the log and the settings."""

from collections.abc import Iterator

from cosim.core.events import (
    NEVER,
    EventLog,
    Kind,
    PreemptState,
    Span,
    pedestrian_input,
    spans,
    touching,
)
from cosim.core.units import seconds
from cosim.measures.audit.violation import Violation
from cosim.model.preempt import Preempt
from cosim.model.signals import Phase
from cosim.model.site import Site

_ROUNDING_MS = 50


def pedestrian_violations(
    site: Site, place: str, crossing: str, events: EventLog
) -> Iterator[Violation]:
    """The pedestrian call must end the walks, and come as early as the design relies on."""
    controller = site.controllers[place]
    preempt, lead_ms = (
        controller.active_preempt,
        site.crossings[crossing].pedestrian_advance_time_ms,
    )
    if preempt is None or not lead_ms:
        return
    held = [
        Span(start_ms + preempt.delay_ms, end_ms)
        for start_ms, end_ms in spans(events, Kind.RELAY, pedestrian_input(place), "up")
        if start_ms + preempt.delay_ms < end_ms
    ]
    transfers_ms = [
        event.time_ms
        for event in events
        if (event.kind, event.name, event.state) == (Kind.PREEMPT, place, PreemptState.TRANSFER)
    ]
    shown = [e for e in events if e.kind == Kind.PEDESTRIAN and e.place == place]
    for name, phase in controller.phases.items():
        for walk in spans(shown, Kind.PEDESTRIAN, name, "walk"):
            if walk.end_ms == NEVER:
                continue
            if _outlasts_a_call(walk, held, preempt):
                detail = f"the walk of phase {name} was shown during the advance pedestrian call"
                yield Violation(walk.start_ms, "walk-during-pedestrian-call", crossing, detail)
            for time_ms, left_ms in _left_too_long(walk, phase, transfers_ms, preempt, lead_ms):
                detail = (
                    f"the crosswalk of phase {name} still needed {seconds(left_ms)} at the vehicle "
                    f"call, so the pedestrian call did not come {seconds(lead_ms)} before it"
                )
                yield Violation(time_ms, "late-pedestrian-call", crossing, detail)


def _outlasts_a_call(walk: Span, held: list[Span], preempt: Preempt) -> bool:
    return any(
        call.start_ms < walk.start_ms
        or min(walk.end_ms, call.end_ms) > max(call.start_ms, walk.start_ms + preempt.walk_ms)
        for call in touching(held, walk)
    )


def _left_too_long(
    walk: Span, phase: Phase, transfers_ms: list[int], preempt: Preempt, lead_ms: int
) -> Iterator[tuple[int, int]]:
    """Each transfer that found more left of a full clearance than the design allows for."""
    clearance_ms = phase.ped_clearance_ms or 0
    by_design_ms = min(phase.walk_ms or 0, preempt.walk_ms) + clearance_ms - lead_ms
    # What ends within the entry green holds nothing up.
    allowed_ms = max(by_design_ms, min(phase.min_green_ms, preempt.min_green_ms))
    for time_ms in transfers_ms:
        left_ms = walk.end_ms + clearance_ms - time_ms
        if time_ms >= walk.start_ms and left_ms > allowed_ms + _ROUNDING_MS:
            yield time_ms, left_ms
