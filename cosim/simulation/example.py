"""The worst train, recorded in detail by repeating its run."""

import math
from collections.abc import Iterable, Iterator, Sequence

from cosim.core.options import Backend, Progress
from cosim.core.plan_shapes import Shape
from cosim.core.units import rounded
from cosim.measures.event_rows import event_rows
from cosim.measures.movements import queue_table
from cosim.measures.run_results import run_results
from cosim.results.results import Results, rows_of, tables_of
from cosim.results.runs.example import (
    PLAN,
    RECORDED,
    SIGNAL_HEADS,
    TRAIN_POSITIONS,
    TRAJECTORIES,
    Example,
    ShapeRow,
    SignalHeadRow,
    TrainPositionRow,
    TrajectoryRow,
)
from cosim.results.runs.run import RunSummary
from cosim.results.runs.run_tables import EVENTS, QUEUES
from cosim.results.runs.trains import TRAINS, SimulatedTrain
from cosim.results.table import Tables
from cosim.scenario.case import Case
from cosim.simulation.loop import Simulation, prepared
from cosim.simulation.scenery import Scenery
from cosim.street.session import Sumo, sumo_session

QUEUES_AFTER_MS = 600_000
_FRAME_MS = 500
_BEFORE_WARNING_S = 45
_AFTER_CLEARING_S = 45
_LONGEST_EACH_SIDE_S = 150


def choose_example(trains: Sequence[SimulatedTrain], end_ms: int) -> Example | None:
    """The passage with the least clearance margin, and the time to record around it."""
    if not trains:
        return None
    worst = min(trains, key=lambda row: row["clearance_margin_s"])
    arrival_s = worst["arrival_s"]
    before_s = min(worst["warning_s"] + _BEFORE_WARNING_S, _LONGEST_EACH_SIDE_S)
    over_s = max((worst["cleared_s"] or arrival_s) - arrival_s, -worst["clearance_margin_s"])
    after_s = min(over_s + _AFTER_CLEARING_S, _LONGEST_EACH_SIDE_S)
    return {
        "crossing": worst["crossing"],
        "approach": worst["approach"],
        "train": worst["train"],
        "from_s": max(0, round(arrival_s - before_s)),
        "to_s": min(end_ms // 1000, round(arrival_s + after_s)),
    }


def add_example(results: Results[RunSummary], case: Case, seed: int, backend: Backend) -> None:
    """Record a single run's sampled train if it has one, or else its worst."""
    trains = rows_of(results, TRAINS)
    named = [row for row in trains if case.sampled and row["train"] == case.sampled.plan.name]
    if example := choose_example(named or trains, case.site.simulation.end_ms):
        results.summary["example"] = example
        recorded = record_example(case, seed, example, backend, after_ms=0)
        tables_of(results).update({table.name: recorded[table.name] for table in RECORDED})


def record_example(
    case: Case,
    seed: int,
    example: Example,
    backend: Backend,
    after_ms: int,
    progress: Progress | None = None,
) -> Tables:
    """Positions for the example's time; events and queues until `after_ms` past it."""
    with prepared(case, seed) as simulation:
        return _recorded(simulation, example, backend, after_ms, progress)


def record_with_trains(
    case: Case, seed: int, example: Example, backend: Backend, after_ms: int, progress: Progress
) -> Tables:
    """The same and its trains, for a run that has not been made before. It ends there."""
    timing = case.site.simulation
    duration_ms = min(timing.end_ms, example["to_s"] * 1000 + after_ms) - timing.warmup_ms
    case = case.with_tables(simulation=timing.model_copy(update={"duration_ms": duration_ms}))
    with prepared(case, seed) as simulation:
        tables = _recorded(simulation, example, backend, after_ms, progress)
        run = run_results(case, seed, *simulation.finish(""))
    return tables | {TRAINS.name: tables_of(run)[TRAINS.name]}


def _recorded(
    simulation: Simulation,
    example: Example,
    backend: Backend,
    after_ms: int,
    progress: Progress | None,
) -> Tables:
    streets, site = simulation.streets, simulation.site
    with sumo_session(streets.write_inputs(), streets.folder, backend) as sumo:
        tables = _record_window(simulation, sumo, example, progress)
        until_ms = min(example["to_s"] * 1000 + after_ms, site.simulation.end_ms)
        simulation.run_until(sumo, until_ms, progress)
    return {
        **tables,
        **EVENTS.holding(event_rows(simulation.equipment.log)),
        QUEUES: queue_table(site, streets.queues.record),
    }


def _record_window(
    simulation: Simulation, sumo: Sumo, example: Example, progress: Progress | None
) -> Tables:
    """Run on through the example's time, noting all that can be seen at its crossing."""
    scenery = Scenery(simulation, example["crossing"])
    step_ms = simulation.site.simulation.step_ms
    frame_ms = step_ms * math.ceil(_FRAME_MS / step_ms)
    plan = plan_rows(scenery.shapes())
    vehicles: list[TrajectoryRow] = []
    trains: list[TrainPositionRow] = []
    heads: list[SignalHeadRow] = []
    shown: dict[str, str] = {}
    first_ms = example["from_s"] * 1000 // frame_ms * frame_ms
    for now_ms in range(first_ms, example["to_s"] * 1000 + 1, frame_ms):
        simulation.run_until(sumo, now_ms, progress)
        now_s = now_ms / 1000
        vehicles += _vehicles(simulation, sumo, scenery)
        for train in scenery.trains():
            trains.append({"time_s": now_s, "train": train.name, "points": _points(train)})
        for name, aspect in scenery.aspects().items():
            if shown.get(name) != aspect:
                shown[name] = aspect
                heads.append({"time_s": now_s, "name": name, "state": aspect})
    return {
        **TRAJECTORIES.holding(vehicles),
        **TRAIN_POSITIONS.holding(trains),
        **SIGNAL_HEADS.holding(heads),
        **PLAN.holding(plan),
    }


def _points(shape: Shape) -> str:
    """In brackets, so that a spreadsheet never takes a leading minus for a formula."""
    return " ".join(f"({x:.2f} {y:.2f})" for x, y in shape.points)


def _vehicles(simulation: Simulation, sumo: Sumo, scenery: Scenery) -> Iterator[TrajectoryRow]:
    site, streets = simulation.site, simulation.streets
    bodies = site.vehicles.by_name()
    for state in streets.positions(sumo, simulation.now_ms):
        if scenery.is_near((state.x_m, state.y_m)):
            vehicle = streets.vehicles[state.vehicle]
            yield {
                "time_s": state.time_ms / 1000,
                "vehicle": state.vehicle,
                "movement": site.movement_label(*streets.trips.movement_of(str(state.vehicle))),
                "class": vehicle.kind,
                "length_m": round(bodies[vehicle.kind].length_m, 3),
                "width_m": round(bodies[vehicle.kind].width_m, 3),
                "x_m": rounded(state.x_m, 2),
                "y_m": rounded(state.y_m, 2),
                "heading_deg": rounded(state.heading_deg, 2),
                "speed_mps": rounded(state.speed_mps, 2),
            }


def plan_rows(shapes: Iterable[Shape]) -> list[ShapeRow]:
    return [
        {"kind": s.kind, "name": s.name, "width_m": round(s.width_m, 2), "points": _points(s)}
        for s in shapes
    ]
