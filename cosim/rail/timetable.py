"""The trains of one run, drawn from the seed before it starts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cosim.rail.motion import Handling
from cosim.rail.train import TrainPlan, Waypoint
from cosim.randomness import stream
from cosim.scenario.model import Site
from cosim.scenario.trains import ListedTrain, Service

_DRAWN_PAST_END_MS = 600_000
"""A train due after the end may lower the gates before it."""


def timetable(site: Site, seed: int, listed: Sequence[ListedTrain] | None) -> list[TrainPlan]:
    """The trains, named T1, T2, ... in the order they are due."""
    if listed is not None:
        handling = Handling(site.trains.acceleration_mps2, site.trains.braking_mps2)
        plans = [_plan(site, train, handling) for train in listed]
    else:
        plans = [
            plan
            for name, service in site.trains.services.items()
            for plan in _service_plans(site, name, service, seed)
        ]
    plans.sort(key=lambda plan: plan.passes_ms)
    return [replace(plan, name=f"T{number}") for number, plan in enumerate(plans, 1)]


def _service_plans(site: Site, name: str, service: Service, seed: int) -> Iterator[TrainPlan]:
    draw = stream(seed, "trains", name)
    jitter_ms = service.headway_ms // 4 if service.jitter_ms is None else service.jitter_ms
    handling = Handling(
        service.acceleration_mps2 or site.trains.acceleration_mps2,
        service.braking_mps2 or site.trains.braking_mps2,
    )
    first_ms = round(draw.random() * service.headway_ms)
    end_ms = site.simulation.end_ms + jitter_ms + _DRAWN_PAST_END_MS
    for due_ms in range(first_ms, end_ms, service.headway_ms):
        dwell_ms = round(draw.uniform(*(service.dwell_ms or (0, 0))))
        train = ListedTrain(
            arrival_ms=due_ms + round(draw.uniform(-jitter_ms, jitter_ms)),
            track=service.track,
            direction=site.rail.sign(service.direction),
            speed_mps=draw.uniform(*service.speed_mps),
            length_m=draw.uniform(*service.length_m),
            dwell_ms=dwell_ms or None,
        )
        if train.arrival_ms >= 0:
            yield _plan(site, train, handling)


def _plan(site: Site, train: ListedTrain, handling: Handling) -> TrainPlan:
    edges = [edge for name in site.crossings for edge in site.street.roadway_m(name)]
    stop_m = site.stop_position_m(train.track, train.direction)
    stops = train.dwell_ms is not None and stop_m is not None
    return TrainPlan(
        name="",
        track=train.track,
        direction=train.direction,
        speed_mps=train.speed_mps,
        length_m=train.length_m,
        handling=handling,
        passes_m=min(edges) if train.direction > 0 else max(edges),
        passes_ms=train.arrival_ms,
        waypoints=(Waypoint(stop_m or 0.0, train.dwell_ms),) if stops else (),
    )
