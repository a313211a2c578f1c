"""Sending a sweep's trains, and measuring the outcome of each."""

from collections.abc import Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import NamedTuple

from cosim.core.errors import RunError
from cosim.core.events import NEVER, Aspect, EventLog, Kind, TrainState
from cosim.core.options import Backend, Progress
from cosim.core.units import FOOT, MPH
from cosim.measures.audit.rules import audit
from cosim.measures.encounters import Encounters
from cosim.measures.gate_strike import under_the_arm_s
from cosim.measures.passages import passages
from cosim.measures.preemption import first_call_ms
from cosim.measures.soundness import gridlock
from cosim.model.train_plan import TrainPlan
from cosim.results.runs.run_tables import ViolationRow
from cosim.results.runs.trains import SweptTrainRow
from cosim.results.studies.sweep import SweepRow
from cosim.scenario.case import Case
from cosim.simulation.loop import Simulation, prepared
from cosim.street.session import Sumo, sumo_session
from cosim.study.branches import Branches
from cosim.study.risk.trial import TrainTrial, railroad_depends_on_traffic
from cosim.study.sweep.plan import SeedPlan
from cosim.workers.jobs import part_of

_LOOK_EVERY_MS = 1000


class Swept(NamedTuple):
    """One swept train: its row of sweep.csv, and its rows of trains.csv and violations.csv."""

    row: SweepRow
    passages: list[SweptTrainRow]
    violations: list[ViolationRow]
    stood_at: list[str]
    """The track approaches on which the design vehicle had stood by the end."""
    staged_on: list[str]
    """Those on which it was staged."""


def branched_rows(plan: SeedPlan, seconds: Sequence[int], progress: Progress) -> list[Swept]:
    """Each second's train, sent into a copy of a run with no train just before it is noticed."""
    rows: list[Swept] = []
    for trunk, own in plan.trunks(seconds):
        done, share = len(rows) / len(seconds), len(own) / len(seconds)
        rows += _branches_of(plan, trunk, own, part_of(progress, done, done + share))
    return rows


def _branches_of(plan: SeedPlan, case: Case, seconds: list[int], progress: Progress) -> list[Swept]:
    branches = Branches[Swept](progress)

    looks_ahead = plan.sweep.design_vehicle and not railroad_depends_on_traffic(case.site)

    def branch(
        second: int, is_short: bool, simulation: Simulation, sumo: Sumo
    ) -> list[Swept] | None:
        train = plan.train_at(second)
        simulation.equipment.add_train(train, simulation.now_ms)
        simulation.staged.calls_ms = plan.calls_ms(second)
        trial = TrainTrial(simulation, train)
        if not (is_short and _ran_until_shut(simulation, sumo, trial, train)):
            _run_until_over(simulation, sumo, train, branches.still_going)
        elif not trial.ran_equipment_on():
            return None
        return [_row(plan, second, simulation)]

    with prepared(case, plan.seed, keeps_views=not branches.forks) as trunk:
        streets = trunk.streets
        with sumo_session(streets.write_inputs(), streets.folder, Backend.LIBSUMO) as sumo:
            # A forecast's error can make a later train the first to be noticed.
            for second, time_ms in sorted(plan.branches_ms(seconds).items(), key=itemgetter(1)):
                trunk.run_until(sumo, time_ms, branches.still_going)
                branches.reached(seconds.index(second) / len(seconds))
                short = [partial(branch, second, True)] if looks_ahead else []
                branches.branch(trunk, sumo, *short, partial(branch, second, False))
        return branches.results()


def separate_rows(
    plan: SeedPlan, seconds: Sequence[int], backend: Backend, progress: Progress
) -> list[Swept]:
    """The same trains as `branched_rows` gives, each from a run of its own."""
    rows: list[Swept] = []

    def still_going(_: float) -> None:
        progress(len(rows) / len(seconds))

    for second in seconds:
        with prepared(plan.case_at(second), plan.seed) as simulation:
            streets = simulation.streets
            with sumo_session(streets.write_inputs(), streets.folder, backend) as sumo:
                _run_until_over(simulation, sumo, plan.train_at(second), still_going)
                rows.append(_row(plan, second, simulation))
    return rows


def _ran_until_shut(
    simulation: Simulation, sumo: Sumo, trial: TrainTrial, train: TrainPlan
) -> bool:
    """Run until the staged vehicles have left and the gates have shut, so that the traffic can be
    stopped. Return False if the train is due first."""
    while simulation.now_ms + _LOOK_EVERY_MS < train.passes_ms:
        simulation.run_until(sumo, simulation.now_ms + _LOOK_EVERY_MS)
        zones = simulation.streets.zones
        if trial.is_shut_out() and not any(None in _staged_left_ms(simulation, n) for n in zones):
            return True
    return False


def _run_until_over(
    simulation: Simulation, sumo: Sumo, train: TrainPlan, progress: Progress
) -> None:
    end_ms = simulation.site.simulation.end_ms
    for until_ms in range(train.passes_ms, end_ms, _LOOK_EVERY_MS):
        simulation.run_until(sumo, until_ms, progress)
        if _is_over(simulation, train):
            return
    simulation.run_until(sumo, end_ms, progress)


def _row(plan: SeedPlan, second: int, simulation: Simulation) -> Swept:
    site, log, train = simulation.site, simulation.equipment.log, plan.train_at(second)
    heard_ms = simulation.equipment.enters_ms(train)
    zones = {name: zone.finish() for name, zone in simulation.streets.zones.items()}
    violations = [found for found in audit(site, log) if found["time_s"] * 1000 >= heard_ms]
    encounters = Encounters(site, plan.sweep.levels, log, zones, simulation.now_ms)
    passage_rows = [
        (each, row)
        for each in encounters.passages
        for row in encounters.rows(each, train.label, violations)
    ]
    if not passage_rows:
        raise RunError(
            f"seed {plan.seed}, second {second}: the train had not reached a crossing by "
            f"{site.simulation.end_ms / 1000:g} s; see what holds it with cosim trace"
        )
    passage, worst = min(passage_rows, key=lambda found: found[1]["clearance_margin_s"])
    named = site.network.named
    controller = site.controller_of(named(passage.crossing, worst["approach"]).place) or ""
    call_ms = first_call_ms(log, passage, controller)
    arrivals_ms = [
        (named(row["crossing"], row["approach"]).name, each.arrival_ms)
        for each, row in passage_rows
    ]
    # If a staged vehicle never left, the end of the run gives its best possible margin.
    staged_s = [
        (arrival_ms - (left_ms or simulation.now_ms)) / 1000
        for name, arrival_ms in arrivals_ms
        for left_ms in _staged_left_ms(simulation, name)
    ]
    staged = [c for c in plan.sweep.calculations if zones[c.name].staged_vehicle is not None]
    turned_s = [
        (turned_ms - simulation.staged.calls_ms[name]) / 1000
        for name, arrival_ms in arrivals_ms
        if (turned_ms := simulation.staged.turned_ms.get(name, NEVER)) < arrival_ms
    ]
    row: SweepRow = {
        "seed": plan.seed,
        "cycle_second": second,
        "trapped": sum(row["trapped"] for _, row in passage_rows),
        "clearance_margin_s": worst["clearance_margin_s"],
        "never_cleared": worst["never_cleared"],
        "trapped_on_own_track": sum(row["trapped_on_own_track"] for _, row in passage_rows),
        "trapped_halted": sum(row["trapped_halted"] for _, row in passage_rows),
        "entered_after_arrival": sum(row["entered_after_arrival"] for _, row in passage_rows),
        "crossing": passage.crossing,
        "due_s": train.passes_ms / 1000,
        "arrival_s": passage.arrival_ms / 1000,
        "warning_s": passage.warning_ms / 1000,
        "call_s": call_ms / 1000,
        "green_at_call": _greens(log, controller, call_ms),
        "speed_mph": round(train.speed_mps / MPH, 3),
        "length_ft": round(train.length_m / FOOT, 3),
        "dwell_s": sum(point.dwell_ms or 0 for point in train.waypoints) / 1000,
        "gridlock": gridlock(site, log, simulation.standstills) is not None,
        "violations": len(violations),
        "design_vehicle_margin_s": min(staged_s, default=None),
        "gate_on_design_vehicle_s": max(
            (under_the_arm_s(c, log, zones[c.name]) for c in staged), default=None
        ),
        "left_turn_began_s": max(turned_s, default=None),
        "approach": worst["approach"],
    }
    stood_at = [name for name, zone in zones.items() if zone.design_vehicle_ms]
    return Swept(
        row,
        [described for _, described in passage_rows],
        violations,
        stood_at,
        list(simulation.staged.calls_ms),
    )


def _staged_left_ms(simulation: Simulation, approach: str) -> Iterator[int | None]:
    """When the design vehicle that was staged there left the zone, if it has."""
    record = simulation.streets.zones[approach].record
    if (number := record.staged_vehicle) is not None:
        yield next((visit.left_ms for visit in record.visits if visit.vehicle == number), None)


def _is_over(simulation: Simulation, train: TrainPlan) -> bool:
    """Whether the train is past every crossing for good, and the vehicles that it trapped and the
    staged ones have left the zone."""
    log, zones = simulation.equipment.log, simulation.streets.zones
    passed = passages(log)
    cleared = {p.crossing for p in passed if p.cleared_ms != NEVER}
    past = cleared == simulation.site.crossings.keys() and not any(
        point.reverse for point in train.waypoints
    )
    if not past and not any(event.state is TrainState.LEAVES for event in log):
        return False
    cleared_ms = {p.crossing: p.cleared_ms for p in passed}
    return not any(
        zone.holds_one_from(cleared_ms.get(zone.approach.crossing, -NEVER))
        or None in _staged_left_ms(simulation, name)
        for name, zone in zones.items()
    )


def _greens(log: EventLog, place: str, before_ms: int) -> str:
    shown = {
        event.name: event.state
        for event in log
        if event.kind == Kind.SIGNAL and event.place == place and event.time_ms < before_ms
    }
    return " ".join(name for name, aspect in shown.items() if aspect == Aspect.GREEN)
