"""The shapes of the streets near a crossing, as a running SUMO has them, for drawing."""

import math
import struct
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cosim.core.geometry import Point, shifted
from cosim.model.intersection import Movement
from cosim.street.build.blueprint import Gate
from cosim.street.build.survey import Link, Survey
from cosim.street.session import Sumo


class LaneEnd(NamedTuple):
    """Where one lane meets its stop line."""

    lane: str
    left: Point
    right: Point


def lanes_near(
    sumo: Sumo, centre: Point, reach_m: float, drawn: Sequence[str]
) -> Iterator[tuple[Sequence[Point], float]]:
    """The centre line and width of each road lane, but for those whose ids begin with `drawn`."""
    for lane in (lane for lane in sumo.lane.getIDList() if not lane.startswith(_starts(drawn))):
        if _is_road(sumo, lane) and _near(points := sumo.lane.getShape(lane), centre, reach_m):
            yield points, sumo.lane.getWidth(lane)


def _starts(prefixes: Sequence[str]) -> tuple[str, ...]:
    return tuple(f"{prefix}_" for prefix in prefixes)


def _is_road(sumo: Sumo, lane: str) -> bool:
    return lane[0] != ":" and "passenger" in (sumo.lane.getAllowed(lane) or ["passenger"])


def junctions_near(
    sumo: Sumo, centre: Point, reach_m: float, drawn: Sequence[str]
) -> Iterator[Sequence[Point]]:
    on_roads = {
        sumo.edge.getToJunction(sumo.lane.getEdgeID(lane))
        for lane in sumo.lane.getIDList()
        if _is_road(sumo, lane)
    }
    for junction in sorted(on_roads):
        if f"{junction}_".startswith(_starts(drawn)) and not junction.endswith("_end"):
            continue
        try:
            points = sumo.junction.getShape(junction)
        except struct.error:
            continue  # TraCI's Python client cannot read an empty shape
        if len(points) > 2 and _near(points, centre, reach_m):
            yield points


def _near(points: Sequence[Point], centre: Point, reach_m: float) -> bool:
    return all(
        min(along) - reach_m < middle < max(along) + reach_m
        for along, middle in zip(zip(*points, strict=True), centre, strict=True)
    )


def movement_ends(sumo: Sumo, survey: Survey, movement: Movement) -> list[LaneEnd]:
    blueprint = survey.blueprint
    signal_id = blueprint.slip_signal_ids.get(movement) or blueprint.signal_ids[movement.place]
    return _ends(sumo, signal_id, survey.movement_links(movement))


def gate_ends(sumo: Sumo, survey: Survey, gate: Gate) -> list[LaneEnd]:
    return _ends(sumo, gate.signal_id, survey.gate_links(gate))


def left_lane_ends(sumo: Sumo, survey: Survey, gate: Gate) -> list[LaneEnd]:
    return _ends(sumo, gate.signal_id, survey.left_links(gate))


def arm(ends: Sequence[LaneEnd]) -> list[Point]:
    """A gate arm across these lanes, from its mast at the right to its tip."""
    pairs = ((mast.right, tip.left) for mast in ends for tip in ends)
    return list(max(pairs, key=lambda pair: math.dist(*pair)))


def _ends(sumo: Sumo, signal_id: str, links: Sequence[Link]) -> list[LaneEnd]:
    controlled = sumo.trafficlight.getControlledLinks(signal_id)
    ends = []
    for lane in dict.fromkeys(controlled[link.index_in_signal][0][0] for link in links):
        before, end = sumo.lane.getShape(lane)[-2:]
        heading_deg = math.degrees(math.atan2(end[0] - before[0], end[1] - before[1]))
        half_m = sumo.lane.getWidth(lane) / 2
        ends.append(
            LaneEnd(
                lane, shifted(end, heading_deg - 90, half_m), shifted(end, heading_deg + 90, half_m)
            )
        )
    return ends
