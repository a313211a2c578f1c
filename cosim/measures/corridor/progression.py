"""Arrivals on green and travel time, from one signal to the next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from cosim.core.events import Span, joined, overlap_ms, touching
from cosim.core.observations import Key, LinkEntry, Trip
from cosim.measures.corridor.chains import Segment
from cosim.measures.corridor.indications import Indications, without
from cosim.measures.corridor.means import mean_at_least_s, share_of
from cosim.model.site import Site
from cosim.results.runs.corridor import SegmentFigures


@dataclass
class SegmentTraffic:
    """The vehicles of one segment in the measured time."""

    arrivals: list[tuple[Key, int]] = field(default_factory=list)
    """Each one's movement at the signal, and when it would have reached the stop line."""
    travel_s: list[float] = field(default_factory=list)
    unfinished_s: list[float] = field(default_factory=list)
    """How long those still on it at the end had been there."""


def traffic_on(
    site: Site, segments: Sequence[Segment], trips: Sequence[Trip]
) -> dict[Segment, SegmentTraffic]:
    timing, found = site.simulation, [SegmentTraffic() for _ in segments]
    own = list(zip(segments, found, strict=True))
    by_end: dict[Key, tuple[Segment, SegmentTraffic]] = {m: o for o in own for m in o[0].left_by}
    by_start: dict[Key, tuple[Segment, SegmentTraffic]] = {
        m: o for o in own for m in o[0].entered_by
    }
    for trip in (trip for trip in trips if trip.cleared_ms or trip.entries):
        made = [trip.movement, *(entry.movement for entry in trip.entries)]
        for count, movement in enumerate(made):
            if count and movement in by_end:
                segment, traffic = by_end[movement]
                due_ms = next(_due_ms(segment, trip.entries[:count]), None)
                if due_ms is not None and timing.warmup_ms <= due_ms < timing.end_ms:
                    traffic.arrivals.append((movement, due_ms))
            if movement in by_start and trip.cleared_ms.get(count, -1) >= timing.warmup_ms:
                _note_travel(*by_start[movement], trip, count, timing.end_ms)
    return dict(own)


def _due_ms(segment: Segment, entries: Sequence[LinkEntry]) -> Iterator[int]:
    """By each link that it drove. The first is the best, as a queue may reach over the others."""
    stretches = segment.stretches
    for back in range(min(len(stretches), len(entries)), 0, -1):
        (place, name), _, _, due_ms = entries[-back]
        if due_ms is not None and (place, name[:-1]) == stretches[-back].leg:
            onward_s = sum(each.free_flow_s for each in stretches[-back:])
            first, last = stretches[-back], stretches[-1]
            onward_s -= first.link_m / first.speed_mps + last.across_m / last.speed_mps
            yield due_ms + round(1000 * onward_s)


def _note_travel(
    segment: Segment, traffic: SegmentTraffic, trip: Trip, count: int, end_ms: int
) -> None:
    """Unless it turns off. `count` is the number of the movement by which it came on."""
    route = [(each.leg.place, f"{each.leg.approach}T") for each in segment.stretches]
    for entry, straight_on in zip(trip.entries[count:], route, strict=False):
        if entry.movement != straight_on and entry.movement not in segment.left_by:
            return
    start_ms, left_ms = trip.cleared_ms[count], trip.cleared_ms.get(count + len(route))
    if left_ms is not None:
        traffic.travel_s.append((left_ms - start_ms) / 1000)
    elif trip.finish_ms is None:
        traffic.unfinished_s.append((end_ms - start_ms) / 1000)


def segment_figures(
    site: Site, segment: Segment, traffic: SegmentTraffic, shown: Indications
) -> SegmentFigures:
    """A green is of no use while a train blocks the way to it, so that time does not count."""
    timing, legs = site.simulation, {each.leg for each in segment.stretches}
    crossings = {
        a.crossing for a in site.network.approaches.values() if (a.place, a.approach) in legs
    }
    closed = joined(period for name in crossings for period in shown.flashing(name))
    greens: dict[Key, list[Span]] = {
        m: without(shown.greens_of(m), closed) for m in segment.left_by
    }
    on_green = sum(bool(touching(greens[m], Span(ms, ms))) for m, ms in traffic.arrivals)
    any_green = joined(period for own in greens.values() for period in own)
    green_ms = overlap_ms(any_green, Span(timing.warmup_ms, timing.end_ms))
    return {
        "length_m": round(segment.length_m, 1),
        "arrivals": len(traffic.arrivals),
        "arrivals_on_green": on_green,
        "arrivals_on_green_share": share_of(on_green, len(traffic.arrivals)),
        "travel_time_s": mean_at_least_s(traffic.travel_s, traffic.unfinished_s),
        "free_flow_s": round(segment.free_flow_s, 2),
        "green_share": round(green_ms / timing.duration_ms, 5),
    }
