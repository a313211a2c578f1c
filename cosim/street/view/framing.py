"""What each picture of a site holds."""

from collections.abc import Iterator, Sequence

from cosim.core.geometry import Point
from cosim.core.plan_shapes import Extent, PlanSheet
from cosim.core.words import listed
from cosim.model.network.placing import Place
from cosim.model.site import Site
from cosim.street.view.gate_arms import entrance_arms

_MARGIN_M, _MARGIN_SHARE = 24.0, 0.06
_NOTES_MARGIN_M = 40.0
"""With room for a list of phases and volumes beside each leg."""
_NARROWEST, _WIDEST, _WIDEST_KEY_PLAN = 1.2, 1.8, 3.5
_STRIP = 2.4
"""Each is a width over a height."""
_LEAST_HEIGHT_M = 90.0


def crossing_frame(site: Site, crossing: str, margin_m: float = _MARGIN_M) -> Extent:
    """The crossing, each direction's storage, the intersections beside it and their crossings."""
    beside = _places_beside(site, crossing)
    points = [point for name in beside for point in _of_place(site.network.places[name])]
    for other in site.network.crossings:
        if beside & _places_beside(site, other):
            points += _of_crossing(site, other)
    return _framed(points, margin_m, _WIDEST)


def site_frame(site: Site) -> Extent:
    points = [point for place in site.network.places.values() for point in _of_place(place)]
    points += [point for name in site.network.crossings for point in _of_crossing(site, name)]
    return _framed(points, _MARGIN_M, _WIDEST_KEY_PLAN)


def places_outside(site: Site, frames: Sequence[Extent]) -> list[Place]:
    """The intersections that no frame holds whole."""
    return [
        place
        for place in site.network.places.values()
        if not any(all(map(frame.holds, _of_place(place))) for frame in frames)
    ]


def sheets(site: Site) -> list[PlanSheet]:
    """Enough pictures to show every crossing and intersection, after a key plan if need be."""
    found: list[PlanSheet] = []
    shown: set[str] = set()
    for name in site.network.crossings:
        if name not in shown:
            frame = crossing_frame(site, name, _NOTES_MARGIN_M)
            own = [
                n for n in site.network.crossings if all(map(frame.holds, _of_crossing(site, n)))
            ]
            found.append(PlanSheet(f"Crossing{'s' if own[1:] else ''} {listed(own)}", frame))
            shown.update(own)
    for place in places_outside(site, [sheet.frame for sheet in found]):
        frame = _framed(list(_of_place(place)), _NOTES_MARGIN_M, _WIDEST)
        found.append(PlanSheet(f"Intersection {place.name}", frame.proportioned(_STRIP, _STRIP)))
    return [PlanSheet("The whole site", site_frame(site), True), *found] if found[1:] else found


def _places_beside(site: Site, crossing: str) -> set[str]:
    network = site.network
    leg = network.crossings[crossing].leg
    is_cut = network.has_leg_gates(crossing)
    beside = {leg.place, network.far_ends.get(leg, leg).place if is_cut else leg.place}
    for approach in network.over(crossing):
        beside |= {approach.place, *(movement.place for movement in approach.passes)}
    return beside


def _of_place(place: Place) -> Iterator[Point]:
    """Its stop lines, and both ends of its slip roads."""
    for name, leg in place.legs.items() if place.intersection else ():
        ends_m = [leg.stop_line_m] if name in place.streets else [leg.stop_line_m, leg.end_m]
        half_m = leg.approach.width_m / 2
        yield from (leg.point(out_m, side) for out_m in ends_m for side in (-half_m, half_m))


def _of_crossing(site: Site, crossing: str) -> list[Point]:
    arms = (point for arm in entrance_arms(site, crossing) for point in arm.points)
    return [*site.network.crossings[crossing].zone, *arms]


def _framed(points: list[Point], margin_m: float, widest: float) -> Extent:
    tight = Extent.around(points)
    longest_m = max(tight.width_m, tight.height_m)
    margin_m = max(margin_m + _MARGIN_SHARE * longest_m, (_LEAST_HEIGHT_M - longest_m) / 2)
    return Extent.around(points, margin_m).proportioned(_NARROWEST, widest)
