"""The storage along each lane, where the tracks or the cross street are askew."""

import math
from collections.abc import Mapping

from cosim.core.geometry import ahead_m
from cosim.core.units import FOOT
from cosim.importers.maps.crossings import MapCrossing
from cosim.importers.maps.legs import RealLeg
from cosim.importers.maps.walk import bearing_from
from cosim.model.intersection import turn_deg
from cosim.model.street import Street

_LANE_M = 12 * FOOT


def along_the_lanes_m(
    street: Street, name: str, tracks: int, crossing: MapCrossing, legs: Mapping[str, RealLeg]
) -> float | None:
    """The least of any lane, from the zone to a stop line that runs with the cross street."""
    layout = street.crossings[name]
    intersection = street.intersections[layout.place]
    direction = layout.approach or ""
    approach = intersection.approaches[direction]
    inbound, turns = legs[direction].inbound, intersection.exits(direction)
    beside = next((legs[turns[turn]] for turn in "RL" if turn in turns), None)
    if inbound is None or beside is None or not beside.chains:
        return None
    junction, last = inbound.edges[0].end, inbound.edges[0]
    across = min(
        (chain.edges[0] for chain in beside.chains),
        key=lambda edge: min(math.dist(junction.at, end.at) for end in (edge.start, edge.end)),
    )
    near_end = min((across.start, across.end), key=lambda end: math.dist(junction.at, end.at))
    heading_deg = bearing_from(junction, last) + 180
    is_two_way = any(e.start is across.end and e.end is across.start for e in near_end.edges)
    to_curb_m = len(across.lanes) * _LANE_M * (1 if is_two_way else 0.5)
    # Each is how far that line is turned from square to the approach.
    street_skew, track_skew = (
        math.radians((turn_deg(heading_deg, line_deg) % 180) - 90)
        for line_deg in (bearing_from(near_end, across), crossing.railroad_deg)
    )
    if min(math.cos(street_skew), math.cos(track_skew)) < 0.3:
        return None
    between_m = abs(ahead_m(crossing.centre, crossing.railroad_deg + 90, junction.at))
    clear_m = (between_m - layout.half_zone_m(tracks)) / math.cos(track_skew)
    outermost_m = (len(approach.lanes) - 1) * _LANE_M / 2
    closing_m = outermost_m * abs(math.tan(street_skew) - math.tan(track_skew))
    return clear_m - to_curb_m / math.cos(street_skew) - intersection.corner_m - closing_m
