"""Volume, delay and queue length for each movement."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from cosim.core.observations import Key, Observations, QueueRecord, Trip
from cosim.core.units import HOUR_MS
from cosim.measures.backlog import unserved_vph
from cosim.measures.service_level import level_of_service
from cosim.model.intersection import Control
from cosim.model.site import Site
from cosim.model.street import LegName
from cosim.results.runs.run_tables import MovementRow
from cosim.results.table import Table
from cosim.scenario.routes_file import ELSEWHERE

NEAR_THE_END_M = 20.0
"""A queue that comes this close to the end of its street has filled it."""


def measured_trips(site: Site, trips: Sequence[Trip]) -> list[Trip]:
    """Every vehicle due at the site after the warm-up, whether it finished, or even got in."""
    warmup_ms = site.simulation.warmup_ms
    return [t for t in trips if t.depart_ms >= warmup_ms and t.movement[1] != ELSEWHERE]


def mean_delay_s(trips: Sequence[Trip]) -> float | None:
    return round(fmean(trip.delay_s for trip in trips), 2) if trips else None


def measured_queue_m(site: Site, queues: QueueRecord, movement: Key) -> Sequence[float]:
    return queues.length_m[movement][bisect_left(queues.times_ms, site.simulation.warmup_ms) :]


def movement_rows(site: Site, seen: Observations) -> list[MovementRow]:
    timing = site.simulation
    rows: list[MovementRow] = []
    per_hour = HOUR_MS / timing.duration_ms
    by_movement = defaultdict[Key, list[Trip]](list)
    for trip in (part for whole in seen.trips for part in whole.by_movement()):
        by_movement[trip.movement].append(trip)
    for movement in seen.queues.length_m:
        own = by_movement[movement]
        measured = measured_trips(site, own)
        served = sum(
            trip.finish_ms is not None and trip.finish_ms > timing.warmup_ms for trip in own
        )
        lengths_m = sorted(measured_queue_m(site, seen.queues, movement))
        demand_vph = _demand_vph(site, movement, len(measured) * per_hour)
        rows.append(
            {
                "movement": site.movement_label(*movement),
                "demand_vph": round(demand_vph, 1),
                "served_vph": round(served * per_hour, 1),
                "mean_delay_s": mean_delay_s(measured),
                "p95_queue_m": lengths_m[math.ceil(0.95 * len(lengths_m)) - 1],
                "max_queue_m": lengths_m[-1],
                "level_of_service": level_of_service(
                    mean_delay_s(measured), _has_a_sign(site, movement)
                ),
                "generated_vph": round(len(measured) * per_hour, 1),
                "geh": round(geh(served * per_hour, demand_vph), 2),
                "unserved_vph": unserved_vph(timing, own),
            }
        )
    _add_spillback(site, seen.queues, dict(zip(seen.queues.length_m, rows, strict=True)))
    return rows


def _add_spillback(site: Site, queues: QueueRecord, rows: dict[Key, MovementRow]) -> None:
    """A full link holds no more, so its backlog goes on growing at the intersection before.

    Split between the two, it could pass for chance at both.
    """
    own_vph = {movement: row["unserved_vph"] for movement, row in rows.items()}
    by_approach = defaultdict[LegName, list[Key]](list)
    for place, name in rows:
        by_approach[LegName(place, name[:-1])].append((place, name))

    def is_full(approach: LegName) -> bool:
        longest_m = max(rows[movement]["max_queue_m"] for movement in by_approach[approach])
        return longest_m > queues.reach_m[approach] - NEAR_THE_END_M

    def held_back_vph(movement: Key, passed: frozenset[LegName]) -> float:
        approach = LegName(movement[0], movement[1][:-1])
        feeding = site.network.feeding(approach)
        if not feeding or approach in passed or not is_full(approach):
            return 0
        flow_vph = sum(rows[each]["generated_vph"] for each in by_approach[approach])
        behind_vph = sum(own_vph[m] + held_back_vph(m, passed | {approach}) for m in feeding)
        return behind_vph * rows[movement]["generated_vph"] / flow_vph if flow_vph else 0

    for movement, row in rows.items():
        if more_vph := held_back_vph(movement, frozenset()):
            row["unserved_vph"] = round(own_vph[movement] + more_vph, 1)


def _has_a_sign(site: Site, movement: Key) -> bool:
    junction = site.street.intersections.get(movement[0])
    return junction is not None and junction.control_of(movement[1]) is not Control.SIGNAL


def geh(served_vph: float, demand_vph: float) -> float:
    total_vph = served_vph + demand_vph
    return math.sqrt(2 * (served_vph - demand_vph) ** 2 / total_vph) if total_vph else 0.0


def _demand_vph(site: Site, movement: Key, generated_vph: float) -> float:
    """Over the measured time. The user's own vehicles are not drawn, so are their own demand."""
    timing = site.simulation
    if site.demand.routes:
        return generated_vph
    return sum(
        flow_vph * ((end_ms - max(start_ms, timing.warmup_ms)) / timing.duration_ms)
        for start_ms, end_ms, flow_vph in site.demand.periods(
            *movement, timing.warmup_ms, timing.end_ms
        )
    )


def queue_table(site: Site, queues: QueueRecord) -> Table:
    columns = {
        f"{site.movement_label(*key)}_m": lengths for key, lengths in queues.length_m.items()
    }
    return Table({"time_s": [time_ms / 1000 for time_ms in queues.times_ms], **columns})
