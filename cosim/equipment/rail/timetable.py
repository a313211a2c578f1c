"""The trains of one run, drawn from the seed before it starts."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from random import Random

from cosim.core.randomness import stream
from cosim.core.units import DAY_MS
from cosim.model.checks.trains import step_position_m
from cosim.model.positions import stretches_of, within
from cosim.model.site import Site
from cosim.model.train_plan import Handling, TrainPlan, Waypoint
from cosim.model.trains import ListedTrain, Move, Service, Working

_CLEAR_OF_THE_ROAD_M = 15.0
_DRAWN_PAST_END_MS = 600_000
"""How far past the run's end trains are drawn, since one due then may lower the gates sooner."""


def timetable(
    site: Site,
    seed: int,
    listed: Sequence[ListedTrain] | None,
    moves: Sequence[tuple[str, int]] = (),
) -> list[TrainPlan]:
    """The trains, named T1, T2, ... in the order they are due.

    Listed trains, and moves given by name and time, replace the scenario's own.
    """
    if listed is not None or moves:
        plans = [_listed_plan(site, train) for train in listed or ()]
        for name, time_ms in moves:
            plans += _move_plans(site, name, [time_ms], seed)
    else:
        plans = []
        for name, service in site.trains.services.items():
            plans += _service_plans(site, name, service, seed)
        for name, move in site.trains.moves.items():
            plans += _move_plans(site, name, move_times_ms(site, move), seed)
    # A listed train keeps its name when it runs off its time.
    if listed is None or moves or not any(any(train.off_time_ms) for train in listed):
        plans.sort(key=lambda plan: plan.passes_ms)
    named = [replace(plan, name=f"T{number}") for number, plan in enumerate(plans, 1)]
    return sorted(named, key=lambda plan: plan.passes_ms)


def _listed_plan(site: Site, train: ListedTrain) -> TrainPlan:
    if train.runs_as is None:
        return _plan(site, train, Handling(site.trains.acceleration_mps2, site.trains.braking_mps2))
    _, _, name = train.runs_as.partition(".")
    return _working_plan(site, name, site.trains.workings()[train.runs_as], train)


def _service_plans(site: Site, name: str, service: Service, seed: int) -> Iterator[TrainPlan]:
    if service.headway_ms is None:
        draw = stream(seed, "trains", name)
        end_ms = site.simulation.end_ms + _DRAWN_PAST_END_MS
        for _, times_ms in days_of(site, name, seed):
            yield from (drawn_train(site, name, service, draw, t) for t in times_ms if t < end_ms)
    else:
        yield from (plan for _, plan in at_headways(site, name, seed) if plan.passes_ms >= 0)


def at_headways(site: Site, name: str, seed: int) -> Iterator[tuple[int, TrainPlan]]:
    """A service's times before any jitter, each with the train that was drawn for it."""
    service, draw = site.trains.services[name], stream(seed, "trains", name)
    assert service.headway_ms is not None
    jitter_ms = service.most_off_time_ms
    first_ms = round(draw.random() * service.headway_ms)
    end_ms = site.simulation.end_ms + jitter_ms + _DRAWN_PAST_END_MS
    for due_ms in range(first_ms, end_ms, service.headway_ms):
        plan = drawn_train(site, name, service, draw, due_ms, jitter_ms)
        if within(service.hours, site.simulation.start_ms + due_ms):
            yield due_ms, plan


def days_of(site: Site, name: str, seed: int) -> Iterator[tuple[int, list[int]]]:
    """The start of each 24 hours of the run, with the times of a `per_day` service's trains in it,
    even those after the run's end. A fraction of a train a day is the chance of one more."""
    service, draw = site.trains.services[name], stream(seed, "train times", name)
    timing, stretches = site.simulation, stretches_of(service.hours)
    weights = [end - start for start, end in stretches]
    for day_ms in range(0, timing.end_ms + _DRAWN_PAST_END_MS, DAY_MS):
        count = int((service.per_day or 0) + draw.random())
        clocks_ms = [
            draw.randrange(*stretch) for stretch in draw.choices(stretches, weights, k=count)
        ]
        yield (
            day_ms,
            sorted(day_ms + (clock_ms - timing.start_ms) % DAY_MS for clock_ms in clocks_ms),
        )


def move_times_ms(site: Site, move: Move) -> list[int]:
    timing = site.simulation
    firsts_ms = ((clock_ms - timing.start_ms) % DAY_MS for clock_ms in move.times)
    end_ms = timing.end_ms + _DRAWN_PAST_END_MS
    times_ms = [time_ms for first_ms in firsts_ms for time_ms in range(first_ms, end_ms, DAY_MS)]
    if move.arrival_ms is not None:
        times_ms.append(move.arrival_ms)
    return sorted(times_ms)


def _move_plans(site: Site, name: str, times_ms: Iterable[int], seed: int) -> Iterator[TrainPlan]:
    move = site.trains.moves[name]
    draw = stream(seed, "moves", name)
    for time_ms in times_ms:
        yield drawn_train(site, name, move, draw, time_ms)


def drawn_train(
    site: Site, name: str, working: Working, draw: Random, due_ms: int, jitter_ms: int = 0
) -> TrainPlan:
    """One train of a service or move, with its own speed, length and dwell."""
    least_dwell_ms, most_dwell_ms = working.dwell_ms or (0, 0)
    dwell_ms = round(draw.uniform(least_dwell_ms, most_dwell_ms))
    train = ListedTrain(
        arrival_ms=due_ms + round(draw.uniform(-jitter_ms, jitter_ms)),
        track=working.track,
        direction=site.rail.sign(working.direction),
        speed_mps=draw.uniform(*working.speed_mps),
        length_m=draw.uniform(*working.length_m),
        dwell_ms=dwell_ms or None,
    )
    return _working_plan(site, name, working, train)


def _working_plan(site: Site, name: str, working: Working, train: ListedTrain) -> TrainPlan:
    handling = Handling(
        working.acceleration_mps2 or site.trains.acceleration_mps2,
        working.braking_mps2 or site.trains.braking_mps2,
    )
    plan = _plan(site, train, handling)
    if isinstance(working, Move) and working.start is not None:
        plan = replace(plan, passes_m=site.position_m(working.start), from_rest=True)
    waypoints = tuple(_waypoints(site, working)) or plan.waypoints
    return replace(plan, waypoints=waypoints, on=working.on, label=name)


def _waypoints(site: Site, working: Working) -> Iterator[Waypoint]:
    direction = site.rail.sign(working.direction)
    for step in working.steps:
        onto = None
        if step.through:
            first, second = site.rail.switches[step.through].tracks
            onto = second if direction > 0 else first
        yield Waypoint(
            at_m=step_position_m(site, step),
            dwell_ms=step.stop_ms,
            reverse=step.reverse,
            speed_mps=step.speed_mps,
            track=onto,
            switch=step.through,
            ends=step.ends,
            on=step.on,
            off=step.off,
        )
        if step.reverse:
            direction = -direction


def _plan(site: Site, train: ListedTrain, handling: Handling) -> TrainPlan:
    edges = [edge for name in site.crossings for edge in site.roadway_m(name)]
    return TrainPlan(
        name="",
        track=train.track,
        direction=train.direction,
        speed_mps=train.speed_mps,
        length_m=train.length_m,
        handling=handling,
        passes_m=min(edges) if train.direction > 0 else max(edges),
        passes_ms=train.arrival_ms,
        waypoints=() if train.dwell_ms is None else _station_stop(site, train),
        button_press=train.button_press,
    )


def _station_stop(site: Site, train: ListedTrain) -> tuple[Waypoint, ...]:
    sign = train.direction
    if train.station_m is not None:
        return (Waypoint(sign * _own_stop_m(site, train, train.station_m), train.dwell_ms),)
    for stop in site.rail.stops.values():
        if stop.track in (None, train.track) and site.rail.sign(stop.direction) == sign:
            along_m = sign * site.position_m(stop.front)
            if stop.rear is not None:
                along_m = max(along_m, sign * site.position_m(stop.rear) + train.length_m)
            return (Waypoint(sign * along_m, train.dwell_ms),)
    return ()


def _own_stop_m(site: Site, train: ListedTrain, station_m: float) -> float:
    """Where a train's front stops, measured in its direction of travel.

    The train's middle is at the station, unless that would leave it over a road.
    """
    roads_m = sorted(
        sorted(train.direction * edge for edge in site.roadway_m(name)) for name in site.crossings
    )
    middle_m = roads_m[0][0] + station_m
    front_m = middle_m + train.length_m / 2
    for near_m, far_m in roads_m:
        if near_m - _CLEAR_OF_THE_ROAD_M < front_m < far_m + _CLEAR_OF_THE_ROAD_M + train.length_m:
            if middle_m < near_m:
                return near_m - _CLEAR_OF_THE_ROAD_M
            front_m = far_m + _CLEAR_OF_THE_ROAD_M + train.length_m
    return front_m
