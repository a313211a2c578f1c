"""How long a corridor's signals and queues take to recover after each train."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence

from cosim.core.events import NEVER, Span, joined, touching
from cosim.core.observations import Key, Observations, Trip
from cosim.measures.corridor.indications import Indications
from cosim.measures.passages import Passage
from cosim.measures.recovery import recovery_s, reopened_ms
from cosim.model.intersection import Movement
from cosim.model.site import Site
from cosim.results.runs.corridor import RecoveryRow

_NOT_WAITING_MS = 10_000
"""This much of a vehicle's delay may be starting off and following others, and not waiting."""


def split_failures(
    site: Site, places: Collection[str], trips: Sequence[Trip], shown: Indications
) -> list[list[Span]]:
    """For each approach of these signals: when somebody was waiting who sat through a whole green.

    The approaches are kept apart, or on a long corridor one chance failure would lead to the next.
    """
    greens: dict[Key, list[Span]] = {}
    to_stop_line_ms: dict[Key, int] = {}
    for place in places:
        for name in site.street.intersections[place].signalled():
            leg = site.street.intersections[place].approaches[name[:-1]]
            greens[place, name] = shown.greens_of(Movement(place, name))
            to_stop_line_ms[place, name] = round(1000 * leg.length_m / leg.speed_mps)
    found: dict[Key, list[Span]] = {}
    for trip in trips:
        known_ms = [None, *(entry.due_ms for entry in trip.entries)]
        for part, due_ms in zip(trip.by_movement(), known_ms, strict=True):
            if part.movement not in greens:
                continue
            start_ms = due_ms or part.depart_ms + to_stop_line_ms[part.movement]
            waited = Span(start_ms, start_ms + round(1000 * part.delay_s))
            if any(
                start_ms <= green.start_ms and green.end_ms <= waited.end_ms - _NOT_WAITING_MS
                for green in touching(greens[part.movement], waited)
            ):
                own = found.setdefault((part.movement[0], part.movement[1][:-1]), [])
                own.append(waited if part.finish_ms is not None else Span(start_ms, NEVER))
    return [joined(own) for own in found.values()]


def recovery_rows(
    site: Site,
    group: str,
    passed: Sequence[Passage],
    seen: Observations,
    shown: Indications,
    out_of_step: list[Span] | None,
    failing: list[list[Span]],
) -> Iterator[RecoveryRow]:
    """For the trains over one group of joined streets, from the last crossing that each clears."""
    by_train: dict[str, list[Passage]] = {}
    for passage in passed:
        if site.network.group_of(passage.crossing) == group:
            by_train.setdefault(passage.train, []).append(passage)
    crossings = (name for name in site.crossings if site.network.group_of(name) == group)
    closures_ms = sorted(each.start_ms for name in crossings for each in shown.flashing(name))
    for train, own in by_train.items():
        last = max(own, key=reopened_ms)
        closed = Span(min(passage.arrival_ms for passage in own), reopened_ms(last))
        if closed.end_ms == NEVER:
            continue  # the run ended before its recovery could begin
        later = bisect_right(closures_ms, closed.end_ms)
        next_ms = closures_ms[later] if later < len(closures_ms) else NEVER
        emptied = Span(closed.start_ms, max(closed.end_ms, *_emptied_ms(site, own, seen)))
        yield {
            "train": train,
            "crossing": last.crossing,
            "reopened_s": closed.end_ms / 1000,
            "next_closure_s": _after_s(next_ms, closed),
            "back_in_step_s": None
            if out_of_step is None
            else _after_s(_ends_ms([out_of_step], closed), closed),
            "queues_cleared_s": _after_s(_ends_ms(failing, emptied), closed),
        }


def _emptied_ms(site: Site, passed: Sequence[Passage], seen: Observations) -> Iterator[int]:
    for passage in passed:
        for approach in site.network.over(passage.crossing):
            took_s = recovery_s(approach, passage, seen.queues)
            yield NEVER if took_s is None else reopened_ms(passage) + round(1000 * took_s)


def _ends_ms(series: list[list[Span]], window: Span) -> int:
    """The end of the window, or of a period that runs on past it."""
    return max([window.end_ms, *(each.end_ms for own in series for each in touching(own, window))])


def _after_s(time_ms: int, closed: Span) -> float | None:
    return None if time_ms == NEVER else (time_ms - closed.end_ms) / 1000
