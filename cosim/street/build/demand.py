"""The vehicles and drivers of one run, drawn from the seed before it starts."""

import heapq
import math
from collections.abc import Iterator, Mapping
from enum import Enum, auto
from random import Random
from statistics import NormalDist
from typing import NamedTuple

from cosim.core.key_problems import KeyProblem
from cosim.core.randomness import stream
from cosim.core.units import HOUR_MS
from cosim.model.intersection import Movement
from cosim.model.site import Site
from cosim.scenario.routes_file import ROUTES_KEY, parse_routes
from cosim.street.build.blueprint import Blueprint
from cosim.street.build.turns import Turns

MAX_VEHICLES = 5_000_000
SPEED_SPREADS = 2
"""Desired speeds lie within this many standard deviations of the limit."""


_TRAIT_SPREADS = 3
_NORMAL = NormalDist()


class Habits(NamedTuple):
    """What a driver will do that the rules forbid."""

    stops_on_tracks: bool
    blocks_intersection: bool
    enters_late: bool
    runs_pre_signal: bool
    blocks_it_too: bool = False
    """Where streets are joined, whether one who stops on the tracks also blocks intersections."""


class Traits(NamedTuple):
    """Each as a multiple of the average driver's."""

    speed: float
    startup_delay: float
    following_time: float
    acceleration: float


class Role(Enum):
    """What a vehicle is there for in the design-vehicle test."""

    QUEUE = auto()
    DESIGN_VEHICLE = auto()
    CROSSES_FROM_REST = auto()
    CROSSES_ROLLING = auto()


class Staged(NamedTuple):
    """A place at the intersection that is laid out on purpose."""

    role: Role
    first_lane: int
    gap_m: float
    waits_on: str | None = None
    """The lane on which it stands until it is released, if it is the first of its lane."""
    short_of_its_end_m: float = 0
    put_down_short_m: float | None = None
    """How far from that lane's end it appears, at rest; None if it drives in."""


class Vehicle(NamedTuple):
    """Its SUMO id is its index in the run's list."""

    depart_ms: int
    movement: Movement
    kind: str
    habits: Habits
    traits: Traits
    edges: tuple[str, ...] = ()
    """For one of the user's own, its route."""
    staged: Staged | None = None
    onward: tuple[Movement, ...] = ()
    """The movements that it makes after its first, where streets are joined."""

    @property
    def movements(self) -> tuple[Movement, ...]:
        return (self.movement, *self.onward)


def draw_vehicles(site: Site, seed: int, attachments: Mapping[str, bytes] = {}) -> list[Vehicle]:
    """Poisson arrivals for every movement, and any listed vehicles, in order of departure."""
    _refuse_too_many(site)
    flows = [
        _arrivals(site, Movement(place, name), seed)
        for place, volumes in site.demand.volumes.items()
        for name in volumes
    ]
    if site.demand.routes:
        flows.append(iter(sorted(_listed(site, seed, attachments[ROUTES_KEY]))))
    return list(heapq.merge(*flows))


def _refuse_too_many(site: Site) -> None:
    timing, demand = site.simulation, site.demand
    expected = sum(
        flow_vph * (end_ms - start_ms) / HOUR_MS
        for place, volumes in demand.volumes.items()
        for name in volumes
        for start_ms, end_ms, flow_vph in demand.periods(
            place, name, timing.warmup_ms, timing.end_ms
        )
    )
    if expected > MAX_VEHICLES:
        raise KeyProblem(
            "simulation.duration",
            f"brings {expected:,.0f} vehicles, over the limit of {MAX_VEHICLES:,}; "
            "shorten it and use more seeds",
        )


def _arrivals(site: Site, movement: Movement, seed: int) -> Iterator[Vehicle]:
    draw, drivers = stream(seed, "vehicles", *movement), stream(seed, "drivers", *movement)
    timing = site.simulation
    shares, turns = dict(site.demand.mix_of(*movement)), Turns(site, seed, movement)
    for start_ms, end_ms, flow_vph in site.demand.periods(
        *movement, timing.warmup_ms, timing.end_ms
    ):
        if not flow_vph:
            continue
        per_ms = flow_vph / HOUR_MS
        time_ms = float(start_ms)
        while (time_ms := time_ms + draw.expovariate(per_ms)) < end_ms:
            vehicle = _vehicle(site, time_ms, movement, _kind(draw.random(), shares), drivers)
            if turns.starts_here(vehicle.kind, vehicle.depart_ms):
                onward = turns.onward(vehicle.kind, vehicle.depart_ms)
                yield vehicle._replace(onward=onward) if onward else vehicle


def _listed(site: Site, seed: int, routes: bytes) -> Iterator[Vehicle]:
    """`demand.scale` thins them, or adds copies up to a minute later."""
    place = next(iter(site.street.crossings.values())).place
    draw, drivers = stream(seed, "routes"), stream(seed, "drivers", "routes")
    scale = site.demand.scale
    for listed in parse_routes(site, routes):
        movement = Movement(place, listed.movement)
        for copy in range(math.ceil(scale)):
            later_ms = draw.uniform(0, 60_000)  # drawn for the original too, though unused
            time_ms = listed.depart_ms + later_ms if copy else listed.depart_ms
            vehicle = _vehicle(site, time_ms, movement, listed.kind, drivers)
            if draw.random() < scale - copy and time_ms < site.simulation.end_ms:
                yield vehicle._replace(edges=listed.edges)


def _vehicle(site: Site, time_ms: float, movement: Movement, kind: str, draw: Random) -> Vehicle:
    # Always the same draws, so a changed share converts drivers and never reshuffles them.
    drivers, step_ms = site.drivers, site.simulation.step_ms
    # One draw for two habits: whoever runs a pre-signal is the first to stop on the tracks.
    heedlessness = draw.random()
    habits = Habits(
        stops_on_tracks=heedlessness < drivers.stop_on_tracks_share,
        blocks_intersection=draw.random() < drivers.block_intersection_share,
        enters_late=draw.random() < drivers.late_entry_share,
        runs_pre_signal=heedlessness < drivers.pre_signal_violation_share,
        blocks_it_too=heedlessness < drivers.block_intersection_share,
    )
    traits = Traits(
        speed=round(1 + drivers.speed_spread * _standard_normal(draw, SPEED_SPREADS), 3),
        startup_delay=_multiple(draw, drivers.variation),
        following_time=_multiple(draw, drivers.variation),
        acceleration=_multiple(draw, drivers.variation / 4),
    )
    return Vehicle(int(time_ms // step_ms) * step_ms, movement, kind, habits, traits)


def _standard_normal(draw: Random, most: float) -> float:
    tail = _NORMAL.cdf(-most)
    return _NORMAL.inv_cdf(draw.uniform(tail, 1 - tail))


def _multiple(draw: Random, deviation: float) -> float:
    """Lognormal with a mean of 1, so that the long tail is on the slow side for a time."""
    sigma = math.sqrt(math.log1p(deviation**2))
    return math.exp(sigma * _standard_normal(draw, _TRAIT_SPREADS) - sigma**2 / 2)


def _kind(draw: float, shares: dict[str, float]) -> str:
    for kind, share in shares.items():
        draw -= share
        if draw < 0:
            return kind
    return "car"


def stops_before_tracks(blueprint: Blueprint, vehicle: Vehicle) -> bool:
    is_due_to = vehicle.kind == "school_bus" and not vehicle.staged
    return is_due_to and bool(blueprint.gates_on(vehicle.movements))
