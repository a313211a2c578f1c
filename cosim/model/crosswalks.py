"""Where a phase's crosswalks lie."""

from cosim.model.intersection import Intersection, turn_deg
from cosim.model.signals import Phase
from cosim.model.site import Site
from cosim.model.street import LegName

_LEAST_TURN_DEG = 30


def crosswalks_of(site: Site, controller: str, phase: str) -> list[LegName]:
    """The legs that they lie over, at those of its intersections where the phase has traffic."""
    own = {place: site.controller_at(place).phases[phase] for place in site.places_of(controller)}
    places = [place for place, each in own.items() if each.movements or each.permitted] or own
    return [
        LegName(place, leg)
        for place in places
        for leg in legs_crossed(site.street.intersections[place], own[place])
    ]


def legs_crossed(layout: Intersection, phase: Phase) -> list[str]:
    """A phase's crosswalk runs beside its traffic, over the next leg to the right.

    With no traffic of its own, it may be over any leg.
    """
    beside = dict.fromkeys(movement[:-1] for movement in phase.movements + phase.permitted)
    legs = []
    for approach in beside:
        turns_deg = {
            leg: turn_deg(layout.heading(approach), layout.heading(leg) + 180)
            for leg in layout.approaches
            if leg != approach
        }
        right = max(turns_deg, key=turns_deg.__getitem__)
        left = min(turns_deg, key=turns_deg.__getitem__)
        # Along the top of a T there is no leg to the right.
        legs.append(right if turns_deg[right] > _LEAST_TURN_DEG else left)
    return legs or list(layout.approaches)
