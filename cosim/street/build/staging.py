"""The case that the worksheet imagines, laid out for the design-vehicle test.

The design vehicle stands just past the gate, behind a full queue. Others wait to cross that
queue's path, toward the tracks. Where the stop line is before the tracks there is no queue, and
the design vehicle waits at that line to set off as its green ends. All are ordinary vehicles, so
that plain SUMO can replay them.
"""

from collections.abc import Sequence
from operator import itemgetter

from cosim.core.key_problems import KeyProblem
from cosim.core.units import FOOT
from cosim.model.intersection import Movement
from cosim.model.site import Site
from cosim.scenario.case import Case
from cosim.street.build.demand import Habits, Role, Staged, Traits, Vehicle
from cosim.street.build.survey import ApproachLane, Survey
from cosim.timing.hand_calculation import HandCalculation
from cosim.timing.toward_tracks import LeftTurn

_HEEDLESS = Habits(
    stops_on_tracks=True,
    blocks_intersection=False,
    enters_late=False,
    runs_pre_signal=True,
    blocks_it_too=True,
)
_TURNS_REGARDLESS = Habits(
    stops_on_tracks=False,
    blocks_intersection=True,
    enters_late=False,
    runs_pre_signal=False,
    blocks_it_too=True,
)
_AVERAGE = Traits(1, 1, 1, 1)
_SHORT_OF_THE_LINE_M = 1.0
_PAST_THE_GATE_M = 0.5
_APART_MS = 3000
_TO_SETTLE_MS = 45_000
_TURN_WAITS_MS = 20_000
_SIDE_STREET_MS = 60_000


def with_staged_queues(
    case: Case, survey: Survey, seed: int, drawn: list[Vehicle]
) -> list[Vehicle]:
    vehicles = drawn
    for own, name in staged_on(case.calculations(), seed) if case.staged else ():
        if own.name not in case.staged:
            continue
        c, ready_ms, movement = (
            own.deciding,
            case.staged[own.name].start_ms,
            Movement(own.place, name),
        )
        if c.approach.stops_before_tracks:
            waiting = _at_its_stop_line(c, movement, Role.DESIGN_VEHICLE, survey, ready_ms)
            vehicles = _first_on_their_approach([waiting], vehicles)
            continue
        queue = _queue(c, survey, movement, ready_ms)
        vehicles = _first_on_their_approach(queue, vehicles, c.approach.passes)
        for each in () if c.is_signed else c.across_the_queue:
            if isinstance(each, LeftTurn) or name.endswith("L"):
                role = Role.CROSSES_FROM_REST if each.is_slower_from_rest else Role.CROSSES_ROLLING
                turn = _at_its_stop_line(
                    c, Movement(c.place, each.movement), role, survey, ready_ms
                )
                vehicles = _first_on_their_approach([turn], vehicles)
    return sorted(vehicles, key=lambda each: each.depart_ms)


def _first_on_their_approach(
    staged: list[Vehicle], others: list[Vehicle], passes: Sequence[Movement] = ()
) -> list[Vehicle]:
    """Nobody comes ahead of them; those due later line up behind. A side street that they pass
    is kept empty for a minute more, or its traffic would cut in among them."""
    last = staged[-1]
    own = {(movement.place, movement.approach) for movement in (last.movement, *passes)}
    until_ms = last.depart_ms + _APART_MS

    def is_behind(each: Vehicle) -> bool:
        used = {(movement.place, movement.approach) for movement in each.movements}
        cuts_in = not used >= own and (last.movement.place, last.movement.approach) in used
        return used.isdisjoint(own) or each.depart_ms > until_ms + (
            _SIDE_STREET_MS if cuts_in else 0
        )

    return staged + [each for each in others if each.staged or is_behind(each)]


def staged_movements(c: HandCalculation) -> list[str]:
    """Straight on, and then the approach's turns."""
    volumes, own = c.site.demand.volumes.get(c.place, {}), c.approach.movements
    used = [name for name in own if volumes.get(name)] or own
    return sorted(used, key=lambda name: not name.endswith("T"))


def stagings(calculations: Sequence[HandCalculation]) -> list[list[tuple[HandCalculation, str]]]:
    """For each group of joined streets, the track approach and movement of each seed in turn.

    Only one is staged at a time in a group, or one's queue would block another's way out.
    """
    groups: dict[str, list[tuple[int, HandCalculation, str]]] = {}
    for c in calculations:
        own = [(rank, c, name) for rank, name in enumerate(staged_movements(c))]
        groups.setdefault(c.site.network.group_of(c.crossing), []).extend(own)
    return [[(c, name) for _, c, name in sorted(own, key=itemgetter(0))] for own in groups.values()]


def staged_on(
    calculations: Sequence[HandCalculation], seed: int
) -> list[tuple[HandCalculation, str]]:
    return [turns[(seed - 1) % len(turns)] for turns in stagings(calculations)]


def to_pass_a_signal_ms(c: HandCalculation) -> int:
    """The time to allow for a queue that must come through an intersection to reach its place."""
    signals = (m.place for m in c.approach.passes if c.site.controller_of(m.place))
    return sum(2 * c.site.controller_at(place).longest_cycle_ms for place in signals)


def _queue(c: HandCalculation, survey: Survey, movement: Movement, ready_ms: int) -> list[Vehicle]:
    """With a queue cutter, it reaches only just past the zone."""
    site = c.site
    lanes = (lane for lane in survey.approach_lanes if movement in lane.movements)
    lane = max(lanes, key=lambda lane: lane.pieces[-1].far_m)
    car_m, piece, front_m = site.vehicles.car.length_m, lane.pieces[0], _SHORT_OF_THE_LINE_M
    if c.cutter:
        front_m = (c.approach.storage_m or 0) - car_m
        piece = [p for p in lane.pieces if p.near_m < front_m and not p.lane.startswith(":")][-1]
        front_m = min(front_m, piece.far_m - _SHORT_OF_THE_LINE_M)
    room_m = _to_the_gate_m(lane) - front_m - _PAST_THE_GATE_M
    cars = max(1, round(room_m / (car_m + site.drivers.stopped_gap_m)))
    driving_ms = round(1000 * lane.pieces[-1].far_m / c.approach.leg.approach.speed_mps)
    first_ms = ready_ms - _TO_SETTLE_MS - driving_ms - cars * _APART_MS - to_pass_a_signal_ms(c)
    if first_ms < 0:
        raise KeyProblem("simulation.warmup", "is too short to lay out the queue; lengthen it")
    edge, _, index = lane.pieces[-1].lane.rpartition("_")
    edges, onward = _way_from(site, survey, movement, edge)
    return [
        Vehicle(
            first_ms // 1000 * 1000 + number * _APART_MS,
            movement,
            "car" if number < cars else site.design_class,
            _HEEDLESS,
            _AVERAGE,
            edges,
            Staged(
                Role.DESIGN_VEHICLE if number == cars else Role.QUEUE,
                first_lane=int(index),
                gap_m=room_m / cars - car_m,
                waits_on=None if number else piece.lane,
                short_of_its_end_m=front_m - piece.near_m,
            ),
            onward,
        )
        for number in range(cars + 1)
    ]


def _way_from(
    site: Site, survey: Survey, movement: Movement, edge: str
) -> tuple[tuple[str, ...], tuple[Movement, ...]]:
    """Its edges, and its later movements: straight on where it can, until it leaves the site."""
    made = [movement]
    while approach := site.network.next_approach(made[-1]):
        names = site.street.intersections[approach.place].movements()
        ahead = [Movement(approach.place, name) for name in names if name[:-1] == approach.approach]
        if not (new := [each for each in ahead if each not in made]):
            break
        made.append(max(new, key=lambda each: each.name.endswith("T")))
    edges = [*survey.blueprint.routes[movement].lead_in, *survey.blueprint.edges_of(made)]
    return tuple(edges[edges.index(edge) :]), tuple(made[1:])


def _at_its_stop_line(
    c: HandCalculation, movement: Movement, role: Role, survey: Survey, ready_ms: int
) -> Vehicle:
    lane = survey.turn_paths(movement)[0].from_lane
    edge, _, index = lane.rpartition("_")
    edges, onward = _way_from(c.site, survey, movement, edge)
    return Vehicle(
        (ready_ms - _TURN_WAITS_MS) // 1000 * 1000,
        movement,
        c.site.design_class,
        _TURNS_REGARDLESS,
        _AVERAGE,
        edges,
        Staged(
            role,
            first_lane=int(index),
            gap_m=c.site.drivers.stopped_gap_m,
            waits_on=lane,
            short_of_its_end_m=_SHORT_OF_THE_LINE_M,
            put_down_short_m=_before_its_loops_m(c, movement.name, survey, lane),
        ),
        onward,
    )


def _before_its_loops_m(c: HandCalculation, movement: str, survey: Survey, lane: str) -> float:
    """A SUMO loop never sees a vehicle that is put down wholly on it."""
    controller, length_m = c.controller, c.vehicle_ft * FOOT
    phases = (
        p for name, p in controller.phases.items() if movement in controller.served_by([name])
    )
    loops = (loop for phase in phases for loop in phase.detectors)
    far_m = max((d.setback_m + d.length_m for d in loops if d.setback_m < length_m), default=0)
    lane_m = next(o.pieces[0].length_m for o in survey.approach_lanes if o.pieces[0].lane == lane)
    return max(_SHORT_OF_THE_LINE_M, min(far_m + 1 - length_m, lane_m - 1))


def _to_the_gate_m(lane: ApproachLane) -> float:
    return next(piece.near_m for piece in lane.pieces if piece.before_gate)
