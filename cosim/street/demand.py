"""The vehicles and drivers of one run, drawn from the seed before it starts."""

import heapq
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cosim.randomness import stream
from cosim.scenario.model import Site
from cosim.street.blueprint import Blueprint, Movement
from cosim.street.xml_files import element, write_xml

VEHICLES_FILE = "vehicles.rou.xml"
SPEED_SPREADS = 2
"""Desired speeds lie within this many standard deviations of the limit."""
_SUMO_CLASSES = {"car": "passenger", "truck": "truck", "bus": "bus", "semitrailer": "trailer"}
_HARDEST_BRAKING_MPS2 = 7.0


class Vehicle(NamedTuple):
    """Its SUMO id is its index in the run's list."""

    depart_ms: int
    movement: Movement
    kind: str
    stops_on_tracks: bool
    speed_factor: float


def draw_vehicles(site: Site, seed: int) -> list[Vehicle]:
    """Poisson arrivals for every movement, in order of departure."""
    flows = [
        _arrivals(site, Movement(place, name), volume_vph * site.demand.scale, seed)
        for place, volumes in site.demand.volumes.items()
        for name, volume_vph in volumes.items()
    ]
    return list(heapq.merge(*flows))


def _arrivals(site: Site, movement: Movement, volume_vph: float, seed: int) -> Iterator[Vehicle]:
    if volume_vph <= 0:
        return
    draw, normal = stream(seed, "vehicles", *movement), NormalDist()
    shares = dict(site.demand.mix_of(*movement))
    tail, step_ms, time_ms = normal.cdf(-SPEED_SPREADS), site.simulation.step_ms, 0.0
    while (time_ms := time_ms + draw.expovariate(volume_vph / 3_600_000)) < site.simulation.end_ms:
        # Always the same draws, so a changed share converts drivers and never reshuffles them.
        kind, careless, haste = draw.random(), draw.random(), draw.uniform(tail, 1 - tail)
        yield Vehicle(
            int(time_ms // step_ms) * step_ms,
            movement,
            _kind(kind, shares),
            careless < site.drivers.stop_on_tracks_share,
            round(1 + site.drivers.speed_spread * normal.inv_cdf(haste), 3),
        )


def _kind(draw: float, shares: dict[str, float]) -> str:
    for kind, share in shares.items():
        if (draw := draw - share) < 0:
            return kind
    return "car"


def vehicle_types(site: Site) -> Iterator[Element]:
    drivers, step_ms = site.drivers, site.simulation.step_ms
    # SUMO adds a step of its own to each start, and would round the rest down, to the unsafe side.
    startup_steps = max(0, math.ceil(drivers.startup_delay_ms / step_ms) - 1)
    for kind, body in site.vehicles.by_name().items():
        for careless in (False, True):
            yield element(
                "vType",
                id=type_id(kind, careless),
                vClass=_SUMO_CLASSES[kind],
                length=body.length_m,
                width=body.width_m,
                accel=body.acceleration_mps2,
                decel=body.braking_mps2,
                emergencyDecel=max(_HARDEST_BRAKING_MPS2, body.braking_mps2),
                minGap=drivers.stopped_gap_m,
                tau=drivers.following_time_ms / 1000,
                sigma=drivers.imperfection,
                startupDelay=startup_steps * step_ms / 1000,
                speedDev=0,
                lcKeepRight=0,
                jmIgnoreKeepClearTime=0 if careless else None,
            )


def type_id(kind: str, stops_on_tracks: bool) -> str:
    return f"{kind}-careless" if stops_on_tracks else kind


def write_vehicles(
    site: Site, blueprint: Blueprint, vehicles: Sequence[Vehicle], folder: Path
) -> None:
    route_ids = {movement: f"r{n}_{movement.name}" for n, movement in enumerate(blueprint.routes)}

    def elements() -> Iterator[Element | str]:
        yield from vehicle_types(site)
        for movement, route in blueprint.routes.items():
            yield element("route", id=route_ids[movement], edges=" ".join(route.edges))
        for number, vehicle in enumerate(vehicles):
            yield (
                f'<vehicle id="{number}" type="{type_id(vehicle.kind, vehicle.stops_on_tracks)}" '
                f'route="{route_ids[vehicle.movement]}" depart="{vehicle.depart_ms / 1000}" '
                f'speedFactor="{vehicle.speed_factor}" departLane="best" departSpeed="max"/>'
            )

    write_xml(folder / VEHICLES_FILE, "routes", elements())
