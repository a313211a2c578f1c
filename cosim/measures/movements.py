"""Volume, delay and queue length for each movement."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from statistics import fmean

from cosim.measures.service_level import level_of_service
from cosim.observations import Key, Observations, QueueRecord, Trip
from cosim.results.table import Row, Table
from cosim.scenario.model import Site

MOVEMENT_COLUMNS = (
    "movement",
    "demand_vph",
    "served_vph",
    "mean_delay_s",
    "p95_queue_m",
    "max_queue_m",
)


def measured_trips(site: Site, trips: Sequence[Trip]) -> list[Trip]:
    """Every vehicle due after the warm-up, whether it finished, or even got in."""
    return [trip for trip in trips if trip.depart_ms >= site.simulation.warmup_ms]


def mean_delay_s(trips: Sequence[Trip]) -> float | None:
    return round(fmean(trip.delay_s for trip in trips), 2) if trips else None


def measured_queue_m(site: Site, queues: QueueRecord, movement: Key) -> Sequence[float]:
    return queues.length_m[movement][bisect_left(queues.times_ms, site.simulation.warmup_ms) :]


def movement_rows(site: Site, seen: Observations) -> list[Row]:
    timing, rows = site.simulation, []
    per_hour = 3_600_000 / timing.duration_ms
    for movement in seen.queues.length_m:
        place, name = movement
        own = [trip for trip in seen.trips if trip.movement == movement]
        measured = measured_trips(site, own)
        served = sum(
            trip.finish_ms is not None and trip.finish_ms > timing.warmup_ms for trip in own
        )
        lengths_m = sorted(measured_queue_m(site, seen.queues, movement))
        rows.append(
            {
                "movement": site.movement_label(place, name),
                "demand_vph": round(
                    site.demand.volumes.get(place, {}).get(name, 0) * site.demand.scale, 1
                ),
                "served_vph": round(served * per_hour, 1),
                "mean_delay_s": mean_delay_s(measured),
                "p95_queue_m": lengths_m[math.ceil(0.95 * len(lengths_m)) - 1],
                "max_queue_m": lengths_m[-1],
                "level_of_service": level_of_service(mean_delay_s(measured)),
                "generated_vph": round(len(measured) * per_hour, 1),
            }
        )
    return rows


def queue_table(site: Site, queues: QueueRecord) -> Table:
    columns = {
        f"{site.movement_label(*key)}_m": lengths for key, lengths in queues.length_m.items()
    }
    return Table({"time_s": [time_ms / 1000 for time_ms in queues.times_ms], **columns})
