"""Laying a place's legs along their mapped paths, made straight over the tracks."""

import math
from collections.abc import Sequence
from dataclasses import replace

from cosim.core.geometry import Point, Polyline, shifted
from cosim.model.intersection import Intersection, opposite
from cosim.model.network.cuts import Cutter
from cosim.model.network.legs import SHORTEST_EDGE_M, Leg, stop_lines_m
from cosim.model.street_map import StreetMap

STRAIGHT_PAST_GATES_M = 5.0
_BEND_M = 8.0


def mapped_stop_lines_m(mapped: StreetMap, intersection: Intersection) -> dict[str, float]:
    """A mapped stop line holds unless the street that it faces has been made too wide for it."""
    distances = stop_lines_m(intersection)
    for name, leg in mapped.legs.items():
        if leg.stop_line_m is not None:
            tightest_m = distances[name] - intersection.corner_m + SHORTEST_EDGE_M
            distances[name] = max(leg.stop_line_m, tightest_m)
    return distances


def mapped_legs(
    mapped: StreetMap, straight: dict[str, Leg], crossed: str, cutter: Cutter
) -> tuple[dict[str, Leg], float]:
    """The legs on their paths, and how far out along the crossed one the tracks are."""
    legs = {name: _on_path(leg, mapped.legs[name].path) for name, leg in straight.items()}
    leg, heading_deg, skew = legs[crossed], cutter.street_deg, cutter.skew
    reach_m = cutter.layout.to_gate_m(cutter.tracks) / math.cos(skew)
    reach_m += leg.approach.width_m / 2 * abs(math.tan(skew)) + STRAIGHT_PAST_GATES_M
    if (storage_m := cutter.layout.storage_m) is None:
        # A road is one leg, from the far end of the street beyond the tracks.
        beyond = mapped.legs[opposite(crossed)].path
        leg = _on_path(leg, (*reversed(beyond[1:]), *mapped.legs[crossed].path))
        legs[crossed], centre_m = _straightened(
            leg, Polyline(beyond).length_m, heading_deg, reach_m
        )
    else:
        clear_m = cutter.clear_past_centre_m(leg)
        legs[crossed], centre_m = _with_storage(leg, storage_m, clear_m, heading_deg, reach_m)
    for name, own in legs.items():
        if own.path and (mapped.legs[name].joined or storage_m is None):
            legs[name] = replace(own, end_m=own.path.length_m)
    return legs, centre_m


def _on_path(leg: Leg, points: Sequence[Point]) -> Leg:
    return replace(leg, origin=points[0], path=Polyline(points))


def _with_storage(
    leg: Leg, storage_m: float, clear_past_centre_m: float, heading_deg: float, reach_m: float
) -> tuple[Leg, float]:
    """Round a bend the lanes are longer or shorter than the centre line, so home in."""
    along_m = leg.stop_line_m + storage_m - clear_past_centre_m
    for _ in range(5):
        placed, centre_m = _straightened(leg, along_m, heading_deg, reach_m)
        lanes = placed.line(leg.stop_line_m, centre_m + clear_past_centre_m, sum(leg.inbound_m) / 2)
        along_m += storage_m - Polyline(lanes).length_m
    return placed, centre_m


def _straightened(
    leg: Leg, along_m: float, heading_deg: float, reach_m: float
) -> tuple[Leg, float]:
    """The leg made straight through a crossing, and how far out along it the crossing then is."""
    assert leg.path
    centre = leg.path.at(along_m)
    near = [leg.origin, *leg.path.between(0, along_m - reach_m - _BEND_M)]
    if along_m - reach_m > leg.stop_line_m:
        near.append(shifted(centre, heading_deg, reach_m))
    far = leg.path.between(along_m + reach_m + _BEND_M, math.inf)
    straight = [centre, shifted(centre, heading_deg, -reach_m)]
    return _on_path(leg, [*near, *straight, *far]), Polyline([*near, centre]).length_m
