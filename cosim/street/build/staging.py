"""The case that the worksheet imagines: the design vehicle just past the gate, behind a full queue.

The queue drives in like any other traffic, so that plain SUMO can replay it.
"""

from cosim.core.events import Span
from cosim.core.key_problems import KeyProblem
from cosim.model.site import Site
from cosim.scenario.case import Case
from cosim.street.build.blueprint import Movement
from cosim.street.build.demand import Habits, Staged, Traits, Vehicle
from cosim.street.build.survey import ApproachLane, Survey

_HEEDLESS = Habits(
    stops_on_tracks=True, blocks_intersection=False, enters_late=False, runs_pre_signal=True
)
_AVERAGE = Traits(1, 1, 1, 1)
_SHORT_OF_THE_LINE_M = 1.0
_PAST_THE_GATE_M = 0.5
_APART_MS = 3000
_TO_SETTLE_MS = 45_000


def with_staged_queues(
    case: Case, survey: Survey, seed: int, drawn: list[Vehicle]
) -> list[Vehicle]:
    """Nobody comes over the tracks ahead of a staged queue; those due after it line up behind."""
    vehicles = drawn
    for crossing, standing in case.staged.items():
        site = case.deciding_site(crossing)
        names = staged_movements(site, crossing)
        movement = Movement(site.street.crossings[crossing].place, names[(seed - 1) % len(names)])
        cutter_s = next(c.cutter_transfer_s for c in case.calculations() if c.crossing == crossing)
        queue = _queue(site, survey, crossing, movement, standing, cutter_s)
        (place, name), last_ms = queue[-1].movement, queue[-1].depart_ms
        vehicles = queue + [
            each
            for each in vehicles
            if each.depart_ms > last_ms + _APART_MS
            or (each.movement.place, each.movement.name[:-1]) != (place, name[:-1])
        ]
    return sorted(vehicles, key=lambda each: each.depart_ms)


def staged_movements(site: Site, crossing: str) -> list[str]:
    """One for each seed in turn: straight on, and then the approach's turns."""
    place, direction = site.street.crossings[crossing].place, site.street.leg(crossing)[0]
    own = [name for name in site.street.movements()[place] if name[:-1] == direction]
    used = [name for name in own if site.demand.volumes.get(place, {}).get(name)] or own
    return sorted(used, key=lambda name: not name.endswith("T"))


def _queue(
    site: Site, survey: Survey, crossing: str, movement: Movement, standing: Span, cutter_s: float
) -> list[Vehicle]:
    """With a queue cutter, it reaches only just past the zone, and waits out the transfer."""
    lanes = (lane for lane in survey.approach_lanes if movement in lane.movements)
    lane = max(lanes, key=lambda lane: lane.pieces[-1].far_m)
    car_m, piece, front_m = site.vehicles.car.length_m, lane.pieces[0], _SHORT_OF_THE_LINE_M
    if cutter_s:
        front_m = (site.street.crossings[crossing].storage_m or 0) - car_m
        piece = [p for p in lane.pieces if p.near_m < front_m and not p.lane.startswith(":")][-1]
        front_m = min(front_m, piece.far_m - _SHORT_OF_THE_LINE_M)
    room_m = _to_the_gate_m(lane) - front_m - _PAST_THE_GATE_M
    cars = max(1, round(room_m / (car_m + site.drivers.stopped_gap_m)))
    driving_ms = round(1000 * lane.pieces[-1].far_m / site.street.leg(crossing)[1].speed_mps)
    first_ms = standing.start_ms - _TO_SETTLE_MS - driving_ms - cars * _APART_MS
    if first_ms < 0:
        raise KeyProblem("simulation.warmup", "is too short to lay out the queue; lengthen it")
    edge, _, index = lane.pieces[-1].lane.rpartition("_")
    edges = survey.blueprint.routes[movement].edges
    return [
        Vehicle(
            first_ms // 1000 * 1000 + number * _APART_MS,
            movement,
            "car" if number < cars else site.design_class,
            _HEEDLESS,
            _AVERAGE,
            tuple(edges[edges.index(edge) :]),
            Staged(
                first_lane=int(index),
                gap_m=room_m / cars - car_m,
                waits_on=None if number else piece.lane,
                short_of_its_end_m=front_m - piece.near_m,
                until_ms=standing.end_ms + round(1000 * cutter_s),
                is_design_vehicle=number == cars,
            ),
        )
        for number in range(cars + 1)
    ]


def _to_the_gate_m(lane: ApproachLane) -> float:
    return next(piece.near_m for piece in lane.pieces if piece.before_gate)
