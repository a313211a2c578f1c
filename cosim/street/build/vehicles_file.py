"""A run's vehicles as SUMO's routes file, so that plain SUMO repeats every driver."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cosim.model.design_vehicles import grade_factor
from cosim.model.intersection import Movement
from cosim.model.site import Site
from cosim.model.traffic import VehicleClass
from cosim.scenario.routes_file import THROUGH_SITE
from cosim.street.build.blueprint import Gate
from cosim.street.build.demand import Role, Staged, Vehicle, stops_before_tracks
from cosim.street.build.survey import Survey
from cosim.street.xml_files import element, write_xml

VEHICLES_FILE = "vehicles.rou.xml"
SUMO_CLASSES = {
    "car": "passenger",
    "truck": "truck",
    "bus": "bus",
    "semitrailer": "trailer",
    "school_bus": "bus",
}
_HARDEST_BRAKING_MPS2 = 7.0
_CLOSEST_FOLLOWING_S = 0.5
"""The longest step: one who follows more closely than a step can run into the leader."""
_AT_ONCE_MPS2 = 20.0
_STARTUP_GRAIN_S, _FOLLOWING_GRAIN_S, _ACCELERATION_GRAIN = 0.25, 0.1, 0.05
"""Drivers who are this much alike share a SUMO type, which keeps a long run's types few."""


class _Type(NamedTuple):
    kind: str
    keeps_clear: bool
    startup_s: float
    following_s: float
    acceleration_mps2: float
    staged_gap_m: float | None
    overtakes: bool
    steady_mps: float | None = None


class _Way(NamedTuple):
    """What is alike for all who make the same movements."""

    edges: tuple[str, ...]
    """Empty for a single movement, which has a route of its own."""
    gates: list[Gate]
    has_a_long_turn_lane: bool

    @classmethod
    def of(cls, site: Site, survey: Survey, movements: Sequence[Movement]) -> "_Way":
        return cls(
            tuple(survey.blueprint.edges_of(movements)) if movements[1:] else (),
            survey.blueprint.gates_on(movements),
            any(_has_a_long_turn_lane(site, movement) for movement in movements),
        )


def write_vehicles(
    site: Site,
    survey: Survey,
    vehicles: Sequence[Vehicle],
    folder: Path,
    released_ms: Mapping[int, int] = {},
) -> None:
    """`released_ms` has when each staged vehicle was let go. Any other stands until it is."""
    write_xml(folder / VEHICLES_FILE, "routes", _elements(site, survey, vehicles, released_ms))


def _elements(
    site: Site, survey: Survey, vehicles: Sequence[Vehicle], released_ms: Mapping[int, int]
) -> Iterator[Element | str]:
    routes = survey.blueprint.routes
    route_ids = {movement: f"r{n}_{movement.name}" for n, movement in enumerate(routes)}
    for movement, route in routes.items():
        yield element("route", id=route_ids[movement], edges=" ".join(route.edges))
    ways = {
        movements: _Way.of(site, survey, movements) for movements in {v.movements for v in vehicles}
    }
    edges_of = [vehicle.edges or ways[vehicle.movements].edges for vehicle in vehicles]
    listed = {edges: f"own{n}" for n, edges in enumerate(dict.fromkeys(edges_of))}
    own = {THROUGH_SITE + m.name: " ".join(route.own_edges) for m, route in routes.items()}
    for edges in filter(None, listed):
        yield element("route", id=listed[edges], edges=" ".join(own.get(e, e) for e in edges))
    types = [_type_of(site, vehicle, ways[vehicle.movements]) for vehicle in vehicles]
    type_ids = {each: f"{each.kind}-{n}" for n, each in enumerate(dict.fromkeys(types))}
    yield from (_type_element(site, each, name) for each, name in type_ids.items())
    stopping = {v.movements for v in vehicles if stops_before_tracks(survey.blueprint, v)}
    stops = {movements: _school_bus_stops(site, survey, movements) for movements in stopping}
    for number, (vehicle, own_type) in enumerate(zip(vehicles, types, strict=True)):
        route_id = listed[edges] if (edges := edges_of[number]) else route_ids[vehicle.movement]
        stop = stops.get(vehicle.movements) if vehicle.kind == "school_bus" else None
        lane: int | str = "best"
        start = 'departSpeed="max"'
        if staged := vehicle.staged:
            until_ms = released_ms.get(number, 2 * site.simulation.end_ms)
            lane, stop = staged.first_lane, _staged_stop(staged, until_ms)
            if short_m := staged.put_down_short_m:
                position = "stop" if short_m == staged.short_of_its_end_m else -short_m
                start = f'departPos="{position}" departSpeed="0"'
        yield (
            f'<vehicle id="{number}" type="{type_ids[own_type]}" route="{route_id}" '
            f'depart="{vehicle.depart_ms / 1000}" speedFactor="{vehicle.traits.speed}" '
            f'departLane="{lane}" {start}{f">{stop}</vehicle>" if stop else "/>"}'
        )


def _type_of(site: Site, vehicle: Vehicle, way: _Way) -> _Type:
    drivers, traits, step_s = site.drivers, vehicle.traits, site.simulation.step_ms / 1000
    body: VehicleClass = getattr(site.vehicles, vehicle.kind)
    # Measured: with no delay of its own, a SUMO driver already takes this long to follow off.
    sumos_own_s = 0.2 + 0.6 * step_s
    startup_s = drivers.startup_delay_ms / 1000 * traits.startup_delay - sumos_own_s
    following_s = drivers.following_time_ms / 1000 * traits.following_time
    climbing = grade_factor(vehicle.kind, max((gate.grade for gate in way.gates), default=0)) ** 2
    own = _Type(
        vehicle.kind,
        keeps_clear(site, vehicle, way.gates),
        startup_s=max(0, _nearest(startup_s, _STARTUP_GRAIN_S)),
        following_s=max(_CLOSEST_FOLLOWING_S, _nearest(following_s, _FOLLOWING_GRAIN_S)),
        acceleration_mps2=body.acceleration_mps2
        * _nearest(traits.acceleration, _ACCELERATION_GRAIN)
        / climbing,
        staged_gap_m=vehicle.staged.gap_m if vehicle.staged else None,
        overtakes=not (vehicle.staged or way.has_a_long_turn_lane),
    )
    if vehicle.staged and vehicle.staged.role is Role.CROSSES_ROLLING:
        # Leaving its stop bar at full speed, it stands for one that rolls over it.
        steady_mps = site.worksheet.left_turn_speed_mps
        return own._replace(acceleration_mps2=_AT_ONCE_MPS2, steady_mps=steady_mps)
    return own


def _has_a_long_turn_lane(site: Site, movement: Movement) -> bool:
    """SUMO's drivers would pass the queue in it, and then crawl over the tracks to get back."""
    intersection = site.street.intersections.get(movement.place)
    approach = intersection.approaches.get(movement.approach) if intersection else None
    if approach is None or len(approach.lanes) == 1:
        return False
    return any(turn in approach.lanes and approach.bay_m(turn) is None for turn in "LR")


def _nearest(value: float, grain: float) -> float:
    return round(value / grain) * grain


def keeps_clear(site: Site, vehicle: Vehicle, gates: Sequence[Gate]) -> bool:
    """SUMO has one setting for every junction, so it follows the one at which a queue can wait.

    Where a queue can wait at both, `junction_room` holds the driver out of the intersection.
    """
    habits = vehicle.habits
    if vehicle.staged:
        return False
    if any(gate.movement for gate in gates):
        return not (habits.stops_on_tracks or habits.blocks_it_too)
    if any(gate.toward_stop_line for gate in gates) or (
        gates and vehicle.movement.place in site.street.roads
    ):
        return not habits.stops_on_tracks
    # Leaving the site's streets, only a network beyond them can queue back onto the tracks.
    legs = (site.street.crossings[gate.crossing].approach or "" for gate in gates)
    queue_beyond = site.street.map is not None and any(site.street.map.legs[n].leaves for n in legs)
    return not (habits.blocks_intersection or (queue_beyond and habits.stops_on_tracks))


def _type_element(site: Site, own: _Type, name: str) -> Element:
    drivers = site.drivers
    body: VehicleClass = getattr(site.vehicles, own.kind)
    # A staged queue keeps its lane, though the first of it stands at a green.
    in_line = None if own.staged_gap_m is None else 0
    return element(
        "vType",
        id=name,
        vClass=SUMO_CLASSES[own.kind],
        length=body.length_m,
        width=body.width_m,
        accel=own.acceleration_mps2,
        decel=body.braking_mps2,
        emergencyDecel=max(_HARDEST_BRAKING_MPS2, body.braking_mps2),
        minGap=own.staged_gap_m or drivers.stopped_gap_m,
        tau=own.following_s,
        maxSpeed=own.steady_mps,
        sigma=0 if own.steady_mps else drivers.imperfection,
        startupDelay=own.startup_s,
        speedDev=0,
        lcKeepRight=0,
        lcSpeedGain=None if own.overtakes else 0,
        lcCooperative=in_line,
        lcStrategic=None if in_line is None else -1,
        jmIgnoreKeepClearTime=None if own.keeps_clear else 0,
        # Otherwise a driver who yields waits for a gap in which to clear the whole turn from rest.
        impatience=1,
        jmTimegapMinor=0,
    )


def _school_bus_stops(site: Site, survey: Survey, movements: Sequence[Movement]) -> str:
    lanes = (survey.lane_before(gate, movements) for gate in survey.blueprint.gates_on(movements))
    duration_s = site.drivers.school_bus_stop_ms / 1000
    return "".join(f'<stop lane="{lane}" endPos="-1" duration="{duration_s}"/>' for lane in lanes)


def _staged_stop(staged: Staged, until_ms: int) -> str | None:
    when = f'endPos="{-staged.short_of_its_end_m:.2f}" until="{until_ms / 1000}"'
    return staged.waits_on and f'<stop lane="{staged.waits_on}" {when}/>'
