"""Where turn bays begin. A taper cannot lie on the crossing, on a gate or on another taper."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cosim.core.units import feet
from cosim.model.network.cuts import Cut
from cosim.model.network.legs import SLIP_TAPER_M
from cosim.model.network.placing import Place
from cosim.model.network.room import tracks_left_out
from cosim.model.site import Site

_TAPER_M = 6.0
_SHORTEST_M = 2.0
"""For a taper, a bay, and the street between two junctions."""
_UNNOTICED_M = 0.15


class Taper(NamedTuple):
    """As `out_m` on its leg. The bay has its full width from `start_m` to the stop line."""

    start_m: float
    length_m: float


def tapers(place: Place, name: str) -> dict[float, Taper]:
    """Each bay's taper, by the bay's written length."""
    leg, crossing = place.legs[name], place.cuts.get(name)
    slip = place.intersection and place.intersection.slips.get(f"{name}R")
    placed: dict[float, Taper] = {}
    longer: Taper | None = None
    bays_m = set(filter(None, leg.approach.bays_m))
    for bay_m in sorted(bays_m, reverse=True):
        start_m, limit_m = leg.stop_line_m + max(bay_m, _SHORTEST_M), math.inf
        if crossing:
            start_m, limit_m = _off_the_crossing(start_m, crossing)
        if slip:
            start_m = _off_the_slip(start_m, leg.stop_line_m + slip.leaves_m)
        if longer:
            limit_m = min(limit_m, longer.start_m - _SHORTEST_M)
        if longer is None or start_m <= limit_m - _SHORTEST_M:
            longer = Taper(start_m, min(_TAPER_M, limit_m - start_m))
        placed[bay_m] = longer
    return placed


def _off_the_crossing(start_m: float, crossing: Cut) -> tuple[float, float]:
    """Where a bay can begin, and how far out its taper may then reach.

    One that would begin on the crossing is shortened: lengthened, it would add storage and a lane
    over the tracks. Room is always left for exit gates, so that all strategies share one street.
    """
    limit_m = crossing.inbound_clear_m - crossing.exit_reach_m - _SHORTEST_M
    shortened_m = limit_m - _SHORTEST_M
    fits = shortened_m >= crossing.leg.stop_line_m + _SHORTEST_M
    if fits and start_m < crossing.inbound_gate_m + 1:
        return min(start_m, shortened_m), limit_m
    return max(start_m, crossing.inbound_gate_m + _SHORTEST_M), math.inf


def _off_the_slip(start_m: float, leaves_m: float) -> float:
    """One whose taper would lie where a slip road branches off is shortened."""
    shortened_m = leaves_m - _SHORTEST_M - _TAPER_M
    return shortened_m if shortened_m < start_m < leaves_m + SLIP_TAPER_M + _SHORTEST_M else start_m


def street_warnings(site: Site) -> list[str]:
    """Where the streets are not built as they are written."""
    return [*_bay_warnings(site), *tracks_left_out(site)]


def _bay_warnings(site: Site) -> list[str]:
    changed = [
        text for place in site.network.places.values() for text in _changed_bays(site, place)
    ]
    if not changed:
        return []
    return [
        f"Turn bays are not built as given: {'; '.join(changed)}. "
        "The model cannot begin a bay on the crossing, at a gate or just beside another"
    ]


def _changed_bays(site: Site, place: Place) -> Iterator[str]:
    for direction, leg in place.streets.items():
        placed = tapers(place, direction)
        for turn, written_m in (("L", leg.approach.left_bay_m), ("R", leg.approach.right_bay_m)):
            if written_m is None:
                continue
            built_m = placed[written_m].start_m - leg.stop_line_m
            if abs(built_m - written_m) > _UNNOTICED_M:
                label = site.movement_label(place.name, direction + turn)
                yield f"the {label} bay is {feet(built_m)}, not {feet(written_m)}"
