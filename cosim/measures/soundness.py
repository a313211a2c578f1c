"""Signs that a run's figures should not be taken at face value."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from cosim.core.events import EventLog, Kind, Span, joined, overlap_ms, spans
from cosim.core.observations import Observations, Standstill
from cosim.core.units import HOUR_MS
from cosim.core.words import times
from cosim.measures.movements import NEAR_THE_END_M, measured_queue_m
from cosim.measures.passages import Passage
from cosim.model.site import Site
from cosim.model.trains import ListedTrain
from cosim.results.runs.records import UnconservativeDefault
from cosim.results.runs.run_tables import MovementRow

GEH_LIMIT = 5
_BEYOND_CHANCE = 3.5
"""On plain counts, GEH is about the number of standard deviations of random arrivals."""
NO_TRAIN = "No train arrived"


def gridlock(site: Site, events: EventLog, standstills: Sequence[Standstill]) -> Standstill | None:
    """The first vehicle that stood too long, not counting time under the flashers."""
    network, flashing = site.network, defaultdict[str, list[Span]](list)
    for name in site.crossings if standstills else ():
        flashing[network.group_of(name)] += spans(events, Kind.FLASHERS, name, "on")
    for standstill in standstills:
        stood = Span(standstill.since_ms, standstill.seen_ms)
        excused_ms = overlap_ms(
            joined(flashing[network.places[standstill.movement[0]].group]), stood
        )
        if stood.end_ms - stood.start_ms - excused_ms >= site.simulation.gridlock_after_ms:
            return standstill
    return None


def traffic_warnings(site: Site, seen: Observations, locked: Standstill | None) -> Iterator[str]:
    if locked:
        yield (
            f"Gridlock: a vehicle on {site.movement_label(*locked.movement)} stood still from "
            f"{locked.since_ms / 1000:g} s. Trapping and delay after that describe a jam"
        )
    overflowing = {
        site.movement_label(place, name[:-1]): None
        for place, name in seen.queues.length_m
        if max(measured_queue_m(site, seen.queues, (place, name)))
        > seen.queues.reach_m[place, name[:-1]] - NEAR_THE_END_M
        and (place, name[:-1]) not in site.network.far_ends
    }
    if overflowing:
        yield (
            f"The queue reached the end of the modelled street on {', '.join(overflowing)}: "
            "its length is a lower bound. Delay includes the wait to enter"
        )
    if unused := [name for name, zone in seen.zones.items() if not zone.visits]:
        yield (
            f"No vehicle crossed the tracks at {', '.join(unused)}: "
            "none could have been trapped there"
        )
    if seen.mishaps.collisions:
        yield f"SUMO let vehicles overlap {times(seen.mishaps.collisions)}; none was removed"
    if seen.mishaps.junction_collisions:
        yield (
            f"Vehicles collided inside a junction {times(seen.mishaps.junction_collisions)}, and "
            "drove on. Check which movements have green together"
        )
    if seen.mishaps.hard_brakings:
        yield (
            f"Drivers braked as hard as they could ({times(seen.mishaps.hard_brakings)}). "
            "Check the yellows, and the turns that must give way"
        )
    yield from seen.street_warnings
    if seen.mishaps.impossible_stops:
        yield (
            "SUMO stopped a vehicle harder than brakes can "
            f"({times(seen.mishaps.impossible_stops)})"
        )
    if seen.mishaps.teleports:
        yield f"SUMO teleported {seen.mishaps.teleports} vehicles: trapping may be understated"


def volume_warnings(site: Site, movements: Sequence[MovementRow]) -> Iterator[str]:
    """A short run's hourly flows are rough, so there the difference must also be beyond chance."""
    limit = max(GEH_LIMIT, _BEYOND_CHANCE / math.sqrt(site.simulation.duration_ms / HOUR_MS))
    if missed := [
        f"{row['movement']} served {row['served_vph']:,.0f} of {row['demand_vph']:,.0f} veh/h "
        f"(GEH {row['geh']:.1f})"
        for row in movements
        if row["geh"] >= limit
    ]:
        yield (
            f"Served volumes differ from demand: {', '.join(missed)}. "
            "Check the lanes, timings and volumes"
        )


def train_warnings(
    site: Site, measured: int, listed: Sequence[ListedTrain] | None
) -> Iterator[str]:
    timing = site.simulation
    period = f"the measured time, {timing.warmup_ms / 1000:g} to {timing.end_ms / 1000:g} s"
    if listed is not None and measured < len(listed):
        yield (
            f"{len(listed) - measured} of the {len(listed)} listed trains did not arrive within "
            f"{period}, and are not counted"
        )
    if not measured:
        yield f"{NO_TRAIN} within {period}: no vehicle could have been trapped"
    if site.drivers.stop_on_tracks_share == 0:
        yield (
            "drivers.stop_on_tracks_share is 0: real drivers do stop on tracks, "
            "so every design looks safer than it is"
        )


def holding_warnings(
    relies_on: Sequence[UnconservativeDefault], passed: Sequence[Passage]
) -> Iterator[str]:
    """Where two trains came under one closure, a default may be what kept the gates down."""
    closures = Counter((p.crossing, p.flashers) for p in passed if p.flashers)
    shared = {crossing for (crossing, _), trains in closures.items() if trains > 1}
    for reliance in relies_on:
        if any(
            reliance["key"] == f"crossings.{name}.hold_gates_on_advance_call" for name in shared
        ):
            yield (
                f"The gates stayed down for a second train, and {reliance['key']} is true only by "
                "default. Set it to false unless the railroad confirms that circuit"
            )
