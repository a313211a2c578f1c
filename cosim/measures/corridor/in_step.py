"""When a coordinated signal is out of step with its offset."""

from typing import NamedTuple

from cosim.core.events import NEVER, Span, joined, touching
from cosim.measures.corridor.indications import Indications
from cosim.model.signals import Controller
from cosim.model.site import Site

TOLERANCE_MS = 2000


class _Window(NamedTuple):
    """A coordinated phase's green by the plan, counted from the offset."""

    start_ms: int
    earliest_end_ms: int
    latest_end_ms: int
    """At the barrier, if no phase that lags it is called."""


def out_of_step(site: Site, controller: str, shown: Indications) -> list[Span]:
    """The cycles that were preempted, or did not give every coordinated phase its green on time.

    A cycle starts when its coordinated green is due. The last period ends NEVER if the run ended
    before the signal had shown that it was back in step.
    """
    settings, timing = site.controllers[controller], site.simulation
    cycle_ms, preempted = settings.cycle_ms, shown.preempted(controller)
    assert cycle_ms is not None
    planned = [(_window(settings, n), shown.green(controller, n)) for n in settings.coordinated]
    lead_ms = min(window.start_ms for window, _ in planned)
    judged_ms = max(window.latest_end_ms for window, _ in planned) + TOLERANCE_MS
    first_ms = (settings.offset_ms - timing.signal_lead_ms) % cycle_ms - 2 * cycle_ms
    found: list[Span] = []
    is_in_step = True
    for zero_ms in range(first_ms, timing.end_ms - lead_ms, cycle_ms):
        cycle = Span(zero_ms + lead_ms, zero_ms + lead_ms + cycle_ms)
        # A green that the log holds only a part of is taken to be as the one before.
        if cycle.start_ms >= 0 and zero_ms + judged_ms <= timing.end_ms:
            is_in_step = all(_is_on_time(*each, zero_ms, cycle_ms) for each in planned)
        if touching(preempted, Span(cycle.start_ms, cycle.end_ms - 1)):
            is_in_step = False
        if not is_in_step:
            found.append(cycle if cycle.end_ms < timing.end_ms else Span(cycle.start_ms, NEVER))
    return joined(found)


def _window(settings: Controller, name: str) -> _Window:
    def length_ms(names: list[str]) -> int:
        return sum(settings.phases[each].split_ms for each in names)

    number, ring = settings.slots[name]
    group, phase = settings.groups[number], settings.phases[name]
    barrier_ms = sum(max(map(length_ms, each)) for each in settings.groups[:number])
    start_ms = barrier_ms + length_ms(group[ring][: group[ring].index(name)])
    # Phases that end at a barrier together all end by the longest of their clearances.
    longest_ms = max(settings.phases[names[-1]].clearance_ms for names in group if names)
    return _Window(
        start_ms,
        start_ms + phase.split_ms - max(phase.clearance_ms, longest_ms),
        barrier_ms + length_ms(group[ring]) - phase.clearance_ms,
    )


def _is_on_time(window: _Window, greens: list[Span], zero_ms: int, cycle_ms: int) -> bool:
    """An actuated signal may start the green early, and rests in it if nobody else has called."""
    started_ms = zero_ms + window.start_ms + TOLERANCE_MS
    for green in touching(greens, Span(started_ms, started_ms)):
        end_ms = green.end_ms - zero_ms
        rests = end_ms >= window.earliest_end_ms + cycle_ms - TOLERANCE_MS
        ends_on_time = (
            window.earliest_end_ms - TOLERANCE_MS <= end_ms <= window.latest_end_ms + TOLERANCE_MS
        )
        return rests or ends_on_time
    return False
