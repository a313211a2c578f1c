"""The signals that follow each other along a street."""

from collections.abc import Iterator
from typing import NamedTuple

from cosim.model.intersection import Control, Movement
from cosim.model.site import Site
from cosim.model.street import LegName


class LinkAhead(NamedTuple):
    """One direction of a link, and the way across the intersection at its end."""

    leg: LegName
    link_m: float
    across_m: float
    speed_mps: float

    @property
    def free_flow_s(self) -> float:
        return (self.link_m + self.across_m) / self.speed_mps


class Segment(NamedTuple):
    """From leaving one signal to leaving the next."""

    start: str
    stretches: tuple[LinkAhead, ...]
    entered_by: tuple[Movement, ...]
    left_by: tuple[Movement, ...]
    """Each is the through movement, or the turns where the street ends in a T."""

    @property
    def end(self) -> LegName:
        return self.stretches[-1].leg

    @property
    def length_m(self) -> float:
        return sum(each.link_m + each.across_m for each in self.stretches)

    @property
    def free_flow_s(self) -> float:
        return sum(each.free_flow_s for each in self.stretches)


Chain = list[Segment]


def chains(site: Site) -> list[Chain]:
    """Each direction of each corridor. A ring of streets is opened at one of its signals."""
    every = [own for leg in site.network.far_ends if (own := _segment_from(site, leg))]
    left = {segment.entered_by: segment for segment in reversed(every)}
    continued = {segment.left_by for segment in every}
    found = []
    for first in sorted(every, key=lambda segment: segment.entered_by in continued):
        chain, way = [], first.entered_by
        while way in left:
            chain.append(left.pop(way))
            way = chain[-1].left_by
        found.append(chain)
    return [chain for chain in found if chain]


def _segment_from(site: Site, leaving: LegName) -> Segment | None:
    """None unless the street runs from a signal to a signal, with no sign to stop it between."""
    entered_by = _straightest(
        _signalled(site, site.network.feeding(site.network.far_ends[leaving]))
    )
    stretches: list[LinkAhead] = []
    leg: LegName | None = site.network.far_ends[leaving]
    while entered_by and leg:
        junction = site.street.intersections[leg.place]
        own = [Movement(leg.place, m) for m in junction.movements() if m[:-1] == leg.approach]
        through = Movement(leg.place, f"{leg.approach}T")
        stretches.append(_stretch(site, leg, through if through in own else None))
        if left_by := _straightest(_signalled(site, own)):
            return Segment(leaving.place, tuple(stretches), entered_by, left_by)
        goes_on = through in own and junction.control_of(through.name) is None
        leg = site.network.next_approach(through) if goes_on else None
    return None


def _signalled(site: Site, movements: list[Movement]) -> Iterator[Movement]:
    for movement in movements:
        junction = site.street.intersections[movement.place]
        if junction.control is Control.SIGNAL and movement.name not in junction.slips:
            yield movement


def _straightest(movements: Iterator[Movement]) -> tuple[Movement, ...]:
    every = tuple(movements)
    return tuple(each for each in every if each.name.endswith("T")) or every


def _stretch(site: Site, leg: LegName, through: Movement | None) -> LinkAhead:
    legs, junction = site.network.places[leg.place].legs, site.street.intersections[leg.place]
    own = legs[leg.approach]
    beyond = legs[junction.exit_leg(through.name)] if through else own
    across_m = own.stop_line_m + beyond.stop_line_m
    return LinkAhead(leg, own.approach.length_m, across_m, own.approach.speed_mps)
