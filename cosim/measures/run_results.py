"""One run's summary and tables."""

from collections.abc import Iterable
from functools import partial
from statistics import fmean

from cosim.core.events import EventLog, Span, overlap_ms
from cosim.core.observations import Observations
from cosim.judging.verdict import judge, observed_in_run
from cosim.measures.audit.rules import audit
from cosim.measures.backlog import unserved_movements
from cosim.measures.corridor.figures import corridor_results, warmup_warnings
from cosim.measures.coverage import evidence_of, trials_in
from cosim.measures.encounters import Encounters, violations_by_train
from cosim.measures.event_rows import event_rows
from cosim.measures.field_calls import replay_rows, replay_warnings
from cosim.measures.gate_strike import gate_strike_warnings
from cosim.measures.hires import detector_rows, hires_rows
from cosim.measures.movements import (
    mean_delay_s,
    measured_trips,
    movement_rows,
    queue_table,
)
from cosim.measures.passages import (
    Passage,
    gates_not_up,
    passage_row,
    rail_warnings,
    to_seconds,
)
from cosim.measures.preemption import (
    gate_figures,
    pedestrian_figures,
    preemptions,
)
from cosim.measures.recovery import recovery_s, reopened_ms
from cosim.measures.service_level import level_of_service
from cosim.measures.soundness import (
    gridlock,
    holding_warnings,
    traffic_warnings,
    train_warnings,
    volume_warnings,
)
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.site import Site
from cosim.results.heading import heading
from cosim.results.inputs.fieldlog import REPLAY
from cosim.results.results import Results
from cosim.results.runs.run import (
    MeasuredCrossing,
    PreemptFigures,
    RunFigures,
    RunSummary,
    TrafficFigures,
    TrainFigures,
)
from cosim.results.runs.run_tables import (
    DETECTORS,
    EVENTS,
    HIRES,
    MOVEMENTS,
    QUEUES,
    VIOLATIONS,
    MovementRow,
    ViolationRow,
)
from cosim.results.runs.trains import TRAINS, TrainRow, trapped_a_vehicle
from cosim.scenario.case import Case
from cosim.scenario.demand_levels import levels_by_approach


def run_results(case: Case, seed: int, events: EventLog, seen: Observations) -> Results[RunSummary]:
    site, timing = case.site, case.site.simulation
    met = Encounters(site, levels_by_approach(case), events, seen.zones, timing.end_ms)
    measured = [p for p in met.passages if p.arrival_ms >= timing.warmup_ms]
    violations = _measured_violations(site, events, measured)
    broken = violations_by_train(violations)
    passed = [
        (passage, row)
        for passage in measured
        for row in met.rows(passage, seen.train_services[passage.train], broken[passage.train])
    ]
    trains: list[TrainRow] = [
        {
            **row,
            **passage_row(passage, seen.train_delays_ms),
            "recovery_s": recovery_s(
                site.network.named(passage.crossing, row["approach"]), passage, seen.queues
            ),
        }
        for passage, row in passed
    ]
    movements = movement_rows(site, seen)
    crossings = [
        _crossing(site, each, events, seen, trains) for each in site.network.approaches.values()
    ]
    locked = gridlock(site, events, seen.standstills)
    train_figures = _train_figures(timing.end_ms, [passage for passage, _ in passed], trains)
    figures: RunFigures = {
        **train_figures,
        **_traffic_figures(site, seen, movements, crossings),
        **_preempt_figures(site, events, violations),
        **pedestrian_figures(site, events, seen.pedestrians),
        **gate_figures(site, events, seen.zones),
        "gridlock": locked is not None,
        "trials": trials_in(case, trains, train_figures["closures"]),
        "signal_lead_s": timing.signal_lead_ms / 1000,
    }
    stood_at = [name for name, zone in met.zones.items() if zone.design_vehicle_ms]
    # Staged vehicles hold up their lanes, which says nothing of what the signal can serve.
    unserved = [] if case.staged else unserved_movements(timing, [movements])
    evidence = evidence_of(case, trains, stood_at, unserved)
    summary: RunSummary = {
        **heading("run"),
        **case.name(),
        "seed": seed,
        "sumo_version": seen.sumo_version,
        "step_s": timing.step_ms / 1000,
        "warmup_s": timing.warmup_ms / 1000,
        "duration_s": timing.duration_ms / 1000,
        "stop_on_tracks_share": site.drivers.stop_on_tracks_share,
        **figures,
        **evidence,
        "judgement": judge(observed_in_run(figures, violations, evidence)),
        "violations": violations,
        "warnings": [
            *case.notes,
            *gate_strike_warnings(case, events, seen.zones),
            *rail_warnings(events),
            *holding_warnings(case.unconservative_defaults, measured),
            *(
                replay_warnings(site, case.field_calls)
                if case.field_calls
                else train_warnings(site, figures["trains"], case.listed_trains)
            ),
            *traffic_warnings(site, seen, locked),
            *volume_warnings(site, movements),
        ],
        "crossings": crossings,
    }
    tables = {
        **TRAINS.holding(trains),
        **MOVEMENTS.holding(movements),
        **EVENTS.holding(event_rows(events)),
        **VIOLATIONS.holding(violations),
        **HIRES.holding(hires_rows(site, events, seen.detectors)),
        **DETECTORS.holding(detector_rows(site, seen.detectors)),
        QUEUES: queue_table(site, seen.queues),
    }
    if linked := corridor_results(site, events, seen, measured):
        summary["corridor"], corridor_tables = linked
        summary["warnings"] += warmup_warnings(site, summary["corridor"])
        tables |= corridor_tables
    if case.field_calls:
        tables |= REPLAY.holding(
            replay_rows(site, case.field_calls, events, TRAINS.rows_in(tables))
        )
    return Results(summary, tables)


def _measured_violations(
    site: Site, events: EventLog, measured: list[Passage]
) -> list[ViolationRow]:
    """A trap can be sprung in the warm-up for a train that arrives after it."""
    trains = {passage.train for passage in measured}
    return [
        violation
        for violation in audit(site, events)
        if violation["time_s"] * 1000 >= site.simulation.warmup_ms
        or (violation["rule"] == "preempt-trap" and violation["train"] in trains)
    ]


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return round(fmean(known), 2) if known else None


def _recovery_at_least_s(end_ms: int, passage: Passage, row: TrainRow) -> float | None:
    """Leaving out the queues that never recovered would flatter the mean."""
    took_s = row["recovery_s"]
    if took_s is not None or reopened_ms(passage) > end_ms:
        return took_s
    return (end_ms - reopened_ms(passage)) / 1000


def _train_figures(end_ms: int, measured: list[Passage], rows: list[TrainRow]) -> TrainFigures:
    delays_s = {row["train"]: row["train_delay_s"] for row in rows}
    first_warnings = {p.train: (p.crossing, p.flashers or p.train) for p in reversed(measured)}
    return {
        "trains": len(delays_s),
        "closures": len(set(first_warnings.values())),
        "trains_with_trapped": len({row["train"] for row in rows if trapped_a_vehicle(row)}),
        "vehicles_trapped": sum(row["trapped"] for row in rows),
        "vehicles_trapped_on_own_track": sum(row["trapped_on_own_track"] for row in rows),
        "vehicles_entered_after_arrival": sum(row["entered_after_arrival"] for row in rows),
        "min_clearance_margin_s": min((row["clearance_margin_s"] for row in rows), default=None),
        "min_warning_s": min((row["warning_s"] for row in rows), default=None),
        "mean_train_delay_s": _mean(delays_s.values()),
        "mean_recovery_s": _mean(map(partial(_recovery_at_least_s, end_ms), measured, rows)),
        "trains_not_recovered": len({row["train"] for row in rows if row["recovery_s"] is None}),
    }


def _preempt_figures(
    site: Site, events: EventLog, violations: list[ViolationRow]
) -> PreemptFigures:
    calls = (call for name in site.controllers for call in preemptions(events, name))
    measured = [call for call in calls if call.call_ms >= site.simulation.warmup_ms]
    transfers_s = [to_seconds(call.track_green_ms - call.call_ms) for call in measured]
    return {
        "preemptions": len(measured),
        "mean_transfer_s": _mean(transfers_s),
        "max_transfer_s": max(
            (time_s for time_s in transfers_s if time_s is not None), default=None
        ),
        "preempt_traps": sum(violation["rule"] == "preempt-trap" for violation in violations),
    }


def _traffic_figures(
    site: Site, seen: Observations, movements: list[MovementRow], crossings: list[MeasuredCrossing]
) -> TrafficFigures:
    trips = measured_trips(site, seen.trips)
    return {
        "stopped_on_tracks_share": max(
            crossing["stopped_on_tracks_share"] for crossing in crossings
        ),
        "gate_down_share": round(
            fmean({each["name"]: each["gate_down_share"] for each in crossings}.values()), 5
        ),
        "mean_delay_s": mean_delay_s(trips),
        "level_of_service": level_of_service(
            mean_delay_s([part for trip in trips for part in trip.by_movement()])
        ),
        "max_queue_m": max(row["max_queue_m"] for row in movements),
        "demand_vph": round(sum(row["demand_vph"] for row in movements), 1),
        "served_vph": round(sum(row["served_vph"] for row in movements), 1),
        "max_geh": max(row["geh"] for row in movements),
        "vehicles": len(trips),
        "vehicles_finished": sum(trip.finish_ms is not None for trip in trips),
        "vehicles_still_travelling": sum(trip.entered and trip.finish_ms is None for trip in trips),
        "vehicles_waiting_to_enter": sum(not trip.entered for trip in trips),
        "teleports": seen.mishaps.teleports,
        "collisions": seen.mishaps.collisions,
        "junction_collisions": seen.mishaps.junction_collisions,
        "hard_brakings": seen.mishaps.hard_brakings,
    }


def _crossing(
    site: Site,
    approach: TrackApproach,
    events: EventLog,
    seen: Observations,
    trains: list[TrainRow],
) -> MeasuredCrossing:
    name, place, own = approach.crossing, approach.place, list(filter(approach.is_of, trains))
    timing, facts, layout = (
        site.simulation,
        seen.crossings[approach.name],
        site.street.crossings[name],
    )
    down_ms = overlap_ms(gates_not_up(events, name), Span(timing.warmup_ms, timing.end_ms))
    movements = approach.movements or [
        m for m in site.street.movements()[place] if m[:-1] == facts.direction
    ]
    movements = movements or site.network.toward_the_tracks(approach)
    phases = site.controller_at(place).phases if site.controller_of(place) else {}
    through = next((m for m in movements if m.endswith("T")), movements[0])
    return {
        "name": name,
        "zone": [[round(x, 3), round(y, 3)] for x, y in facts.zone],
        "stopped_on_tracks_share": round(
            seen.zones[approach.name].halted_ms / timing.duration_ms, 5
        ),
        "gate_down_s": down_ms / 1000,
        "gate_down_share": round(down_ms / timing.duration_ms, 5),
        "place": place,
        "centre": [round(coordinate, 3) for coordinate in facts.centre],
        "railroad_heading_deg": facts.railroad_heading_deg,
        "approach": facts.direction,
        "approach_heading_deg": facts.heading_deg,
        "approach_movements": [site.movement_label(place, m) for m in movements],
        "storage_m": facts.storage_m and round(facts.storage_m, 3),
        "zone_depth_m": round(2 * layout.half_zone_m(len(site.rail.tracks)), 3),
        "gate_lowering_s": site.crossings[name].gate_lowering_ms / 1000,
        "gate_rising_s": site.crossings[name].gate_rising_ms / 1000,
        "gate_to_clear_m": round(facts.depth_m, 3),
        "stop_line_signals": [n for n, p in phases.items() if through in p.movements + p.permitted],
        "gate_signals": site.repeated_at_gate(approach)
        + [n for n in site.gate_signals(approach) if n not in site.left_pre_signals(approach)],
        "controller": site.controller_of(place),
        "trains_with_trapped": len({row["train"] for row in own if trapped_a_vehicle(row)}),
        "vehicles_trapped": sum(row["trapped"] for row in own),
        "min_clearance_margin_s": min((row["clearance_margin_s"] for row in own), default=None),
    }
