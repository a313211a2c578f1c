"""A run's corridor: its part of the summary, and its tables."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Literal

from cosim.core.events import EventLog, Span, joined, overlap_ms
from cosim.core.observations import Observations
from cosim.measures.corridor.after_trains import recovery_rows, split_failures
from cosim.measures.corridor.chains import Chain, chains
from cosim.measures.corridor.in_step import out_of_step
from cosim.measures.corridor.indications import Indications
from cosim.measures.corridor.means import mean_at_least_s, share_of
from cosim.measures.corridor.progression import segment_figures, traffic_on
from cosim.measures.passages import Passage
from cosim.model.site import Site
from cosim.results.runs.corridor import (
    PROGRESSION,
    RECOVERY,
    ChainSignal,
    Corridor,
    MeasuredChain,
    ProgressionRow,
    RecoveryRow,
)
from cosim.results.table import Tables

_FILLING = 2
"""A corridor fills with traffic in about this many times its free-flow travel time."""


def corridor_results(
    site: Site, events: EventLog, seen: Observations, passed: Sequence[Passage]
) -> tuple[Corridor, Tables] | None:
    """None where no signal is linked to another."""
    if not (every := chains(site)):
        return None
    timing, shown = site.simulation, Indications(site, events)
    traffic = traffic_on(site, [segment for chain in every for segment in chain], seen.trips)
    directions, progression = [], []
    for chain in every:
        own: list[ProgressionRow] = [
            {
                "direction": _name(chain),
                "upstream": segment.start,
                "place": segment.end.place,
                "approach": segment.end.approach,
                **segment_figures(site, segment, traffic[segment], shown),
            }
            for segment in chain
        ]
        directions.append(_measured(site, chain, own, shown))
        progression += own
    recovery: list[RecoveryRow] = []
    timed: list[RecoveryRow] = []
    astray: list[list[Span]] = []
    for group, places in _signals_by_group(site, every).items():
        periods = _out_of_step(site, places, shown)
        failing = split_failures(site, places, seen.trips, shown)
        rows = list(recovery_rows(site, group, passed, seen, shown, periods, failing))
        recovery += rows
        if periods is not None:
            timed += rows
            astray.append(periods)
    measured = Span(timing.warmup_ms, timing.end_ms)
    astray_ms = overlap_ms(joined(period for own in astray for period in own), measured)
    corridor: Corridor = {
        "arrivals_on_green_share": _on_green_share(progression),
        "in_step_share": round(1 - astray_ms / timing.duration_ms, 5) if astray else None,
        "mean_back_in_step_s": _mean_s(timed, "back_in_step_s", timing.end_ms),
        "not_back_in_step_share": _unrecovered_share(timed, "back_in_step_s"),
        "mean_queues_cleared_s": _mean_s(recovery, "queues_cleared_s", timing.end_ms),
        "queues_not_cleared_share": _unrecovered_share(recovery, "queues_cleared_s"),
        "trains": len(recovery),
        "directions": directions,
    }
    return corridor, PROGRESSION.holding(progression) | RECOVERY.holding(recovery)


def warmup_warnings(site: Site, corridor: Corridor) -> Iterator[str]:
    """The far end gets less than its count until traffic has reached it, and so looks safer."""
    longest = max(corridor["directions"], key=lambda chain: chain["free_flow_s"])
    wanted_min = math.ceil(_FILLING * longest["free_flow_s"] / 60)
    if site.simulation.warmup_ms < _FILLING * longest["free_flow_s"] * 1000:
        yield (
            f"The warm-up is too short for traffic to fill the corridor ({longest['direction']}), "
            f"so queues at first are too short. Set simulation.warmup to {wanted_min} min or more"
        )


def _name(chain: Chain) -> str:
    return f"{chain[0].stretches[0].leg.approach}, {chain[0].start} to {chain[-1].end.place}"


def _on_green_share(rows: Sequence[ProgressionRow]) -> float | None:
    return share_of(sum(r["arrivals_on_green"] for r in rows), sum(r["arrivals"] for r in rows))


def _measured(
    site: Site, chain: Chain, rows: Sequence[ProgressionRow], shown: Indications
) -> MeasuredChain:
    ways = [chain[0].entered_by, *(segment.left_by for segment in chain)]
    along_m = accumulate((segment.length_m for segment in chain), initial=0.0)
    after_s = accumulate((segment.free_flow_s for segment in chain), initial=0.0)
    signals: list[ChainSignal] = [
        {
            "place": way[0].place,
            "controller": site.controller_of(way[0].place) or way[0].place,
            "heads": list(dict.fromkeys(head for each in way for head in shown.heads_of(each))),
            "position_m": round(position_m, 1),
            "free_flow_s": round(time_s, 2),
        }
        for way, position_m, time_s in zip(ways, along_m, after_s, strict=True)
    ]
    times_s = [time_s for row in rows if (time_s := row["travel_time_s"]) is not None]
    return {
        "direction": _name(chain),
        "signals": signals,
        "free_flow_s": signals[-1]["free_flow_s"],
        "arrivals_on_green_share": _on_green_share(rows),
        "travel_time_s": round(sum(times_s), 2) if len(times_s) == len(rows) else None,
    }


def _signals_by_group(site: Site, every: Sequence[Chain]) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for segment in (segment for chain in every for segment in chain):
        group = site.network.places[segment.start].group
        found.setdefault(group, set()).update((segment.start, segment.end.place))
    return found


def _out_of_step(site: Site, places: set[str], shown: Indications) -> list[Span] | None:
    """When any of these signals was; None unless all keep one cycle, or a simple part of it."""
    names = {name for place in places if (name := site.controller_of(place))}
    cycles_ms = [site.controllers[name].cycle_ms or 0 for name in names]
    if cycles_ms and all(each and max(cycles_ms) % each == 0 for each in cycles_ms):
        return joined(period for name in names for period in out_of_step(site, name, shown))
    return None


_Recovery = Literal["back_in_step_s", "queues_cleared_s"]


def _mean_s(rows: Sequence[RecoveryRow], key: _Recovery, end_ms: int) -> float | None:
    return mean_at_least_s(
        [took_s for row in rows if (took_s := row[key]) is not None],
        [end_ms / 1000 - row["reopened_s"] for row in rows if row[key] is None],
    )


def _unrecovered_share(rows: Sequence[RecoveryRow], key: _Recovery) -> float | None:
    def is_late(took_s: float | None, next_s: float | None) -> bool:
        return took_s is None or (next_s is not None and took_s > next_s)

    return share_of(sum(is_late(row[key], row["next_closure_s"]) for row in rows), len(rows))
