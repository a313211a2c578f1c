"""What each signal and each crossing showed, and when."""

from collections import defaultdict

from cosim.core.events import Aspect, EventLog, Kind, PreemptState, Span, joined, spans, touching
from cosim.model.intersection import Movement
from cosim.model.site import Site

_IN_CONTROL = [
    each for each in PreemptState if each not in (PreemptState.NORMAL, PreemptState.CALL)
]


class Indications:
    """The log is sorted by device once, or a long corridor would read it for every signal."""

    def __init__(self, site: Site, events: EventLog) -> None:
        self._site = site
        self._logs = defaultdict[tuple[Kind, str, str], EventLog](list)
        for event in events:
            controller = event.place if event.kind == Kind.SIGNAL else ""
            self._logs[event.kind, event.name, controller].append(event)

    def green(self, controller: str, head: str) -> list[Span]:
        return spans(self._logs[Kind.SIGNAL, head, controller], Kind.SIGNAL, head, Aspect.GREEN)

    def preempted(self, controller: str) -> list[Span]:
        return self._periods(Kind.PREEMPT, controller, *_IN_CONTROL)

    def flashing(self, crossing: str) -> list[Span]:
        return self._periods(Kind.FLASHERS, crossing, "on")

    def heads_of(self, movement: Movement) -> list[str]:
        """The phases and overlaps on which it may go."""
        settings = self._site.controller_at(movement.place)
        return [
            *(n for n, p in settings.phases.items() if movement.name in p.movements + p.permitted),
            *(n for n, each in settings.overlaps.items() if movement.name in each.movements),
        ]

    def greens_of(self, movement: Movement) -> list[Span]:
        """Less the dwells in which it is prohibited although its phase is green."""
        controller = self._site.controller_of(movement.place)
        if controller is None:
            return []
        greens = joined(s for head in self.heads_of(movement) for s in self.green(controller, head))
        preempt = self._site.controller_at(movement.place).active_preempt
        if preempt and movement.name in preempt.dwell_prohibits:
            return without(greens, self._periods(Kind.PREEMPT, controller, PreemptState.DWELL))
        return greens

    def _periods(self, kind: Kind, name: str, *states: str) -> list[Span]:
        return spans(self._logs[kind, name, ""], kind, name, *states)


def without(periods: list[Span], gaps: list[Span]) -> list[Span]:
    """What is left of the periods outside the gaps. Both are in order."""
    left = []
    for period in periods:
        start_ms = period.start_ms
        for gap in touching(gaps, period):
            left.append(Span(start_ms, gap.start_ms))
            start_ms = gap.end_ms
        left.append(Span(start_ms, period.end_ms))
    return [each for each in left if each.start_ms < each.end_ms]
