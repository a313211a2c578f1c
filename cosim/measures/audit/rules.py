"""Today's rules, checked against an event log. It shares no logic with the controllers."""

from collections import defaultdict
from collections.abc import Iterator

from cosim.core.events import EventLog, GateState, Kind, Span, spans, touching
from cosim.core.units import seconds
from cosim.measures.audit.neighbours import Neighbours
from cosim.measures.audit.pedestrian_rules import pedestrian_violations
from cosim.measures.audit.preempt_rules import preempt_violations
from cosim.measures.audit.signal_rules import greens_under_flashers, signal_violations
from cosim.measures.audit.violation import Violation, about
from cosim.measures.passages import Passage, passages
from cosim.model.site import Site
from cosim.results.runs.run_tables import ViolationRow

LEAST_WARNING_MS = 20_000
LEAST_GATES_DOWN_MS = 5000
LEAST_GATE_DELAY_MS = 3000
SHORT_WARNING, LATE_GATES = "short-warning", "late-gates"


def audit(site: Site, events: EventLog) -> list[ViolationRow]:
    """Each violation with its time, and the train whose passage is nearest to it."""
    passed = passages(events)
    violations = list(warning_violations(site, passed, events))
    by_place = defaultdict[str, EventLog](list)
    for event in events:
        by_place[event.place if event.kind in (Kind.SIGNAL, Kind.PEDESTRIAN) else ""].append(event)
    for name in site.controllers:
        shown, others = by_place[name], by_place[""]
        violations += signal_violations(site, name, shown)
        for crossing in site.crossings_of(name):
            violations += pedestrian_violations(site, name, crossing, shown + others)
        for approach in site.approaches_of(name):
            here = [passage for passage in passed if passage.crossing == approach.crossing]
            own = [
                *greens_under_flashers(site, approach, shown + others),
                *preempt_violations(site, approach, here, shown + others),
            ]
            direction = approach.direction if approach.name != approach.crossing else ""
            violations += [violation._replace(approach=direction) for violation in own]
    near = Neighbours(passed)
    return [
        {
            "time_s": violation.time_ms / 1000,
            "rule": violation.rule,
            "crossing": violation.crossing,
            "train": violation.train or _nearest_train(violation, near.to(violation)),
            "detail": violation.detail,
            "approach": violation.approach,
        }
        for violation in sorted(violations)
    ]


def warning_violations(site: Site, passed: list[Passage], events: EventLog) -> Iterator[Violation]:
    """The rules for flashers and gates."""
    for passage in passed:
        yield from _warning(passage)
        yield from _open_crossing(passage)
    for crossing in site.crossings:
        yield from _early_gates(crossing, events)


def _nearest_train(violation: Violation, passed: list[Passage]) -> str | None:
    def distance_ms(passage: Passage) -> int:
        return max(
            passage.warned_ms - violation.time_ms,
            violation.time_ms - passage.cleared_ms,
            0,
        )

    here = [passage for passage in passed if passage.crossing == violation.crossing]
    return min(here, key=distance_ms).train if here else None


def _warning(passage: Passage) -> Iterator[Violation]:
    if passage.warning_ms < LEAST_WARNING_MS:
        turned = passage.flashers and passage.reopened_ms > passage.flashers.start_ms
        since = " since the gates were last rising" if turned else ""
        detail = f"{seconds(passage.warning_ms)} of warning{since}; 20 s is the least"
        yield about(passage, SHORT_WARNING, detail)
    before_ms = passage.gates_down_before_ms
    if before_ms is None or before_ms < LEAST_GATES_DOWN_MS:
        when = "not down" if before_ms is None or before_ms < 0 else f"down {seconds(before_ms)}"
        yield about(passage, LATE_GATES, f"gates {when} before the train; 5 s is the least")


def _open_crossing(passage: Passage) -> Iterator[Violation]:
    """Gates that have yet to come down are `late-gates`."""
    if passage.unprotected_ms:
        what = "the flashers were dark"
    elif passage.gates_rose_ms is not None:
        what = "the gates were rising"
    else:
        return
    detail = f"{what} with the train on the roadway"
    yield about(passage, "unprotected-train", detail, passage.gates_rose_ms)


def _early_gates(crossing: str, events: EventLog) -> Iterator[Violation]:
    flashing = spans(events, Kind.FLASHERS, crossing, "on")
    for start_ms, _ in spans(events, Kind.GATES, crossing, GateState.LOWERING):
        on_ms = next((on for on, _ in touching(flashing, Span(start_ms, start_ms))), start_ms)
        if start_ms - on_ms < LEAST_GATE_DELAY_MS:
            detail = (
                f"gates started {seconds(start_ms - on_ms)} after the flashers; 3 s is the least"
            )
            yield Violation(start_ms, "early-gates", crossing, detail)
