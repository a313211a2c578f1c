"""The intersections that a layout adds to the main one, and the streets that join them."""

from collections.abc import Iterator
from typing import NamedTuple

from cosim.core.errors import InputError
from cosim.core.units import FOOT
from cosim.importers.drafting.compass import COMPASS_WORDS, Headings, apart_deg, nearest_name
from cosim.importers.drafting.dimensions import assume_lanes, complete_legs, put_signs
from cosim.importers.drafting.draft import (
    CROSSING,
    LAYOUT,
    PLACE,
    USUAL,
    Draft,
    assumed,
    crossing_table,
    leg_table,
    place_table,
)
from cosim.importers.drafting.layouts import (
    CORRIDORS,
    EACH_SIDE,
    IN_STORAGE,
    AskedLayouts,
    LayoutKind,
)
from cosim.importers.drafting.tracks import streets_beside
from cosim.model.intersection import HEADINGS_DEG, Control, opposite
from cosim.scenario.provenance import GIVEN

_SAME_STREET = assumed("as at the next intersection")
_DRIVEWAY_CORNER_M = 10 * FOOT


class Neighbour(NamedTuple):
    name: str
    kind: LayoutKind
    nearer: str
    """The intersection that it is joined to, on the way to the main one."""
    toward: str
    """The direction of travel from it to that one, which names a leg of both."""

    @property
    def away(self) -> str:
        return opposite(self.toward)

    @property
    def link(self) -> str:
        return f"street.links.{self.name}"

    @property
    def linked_legs(self) -> tuple[str, str]:
        """The tables of the link's two ends."""
        return leg_table(self.toward, self.nearer), leg_table(self.away, self.name)

    @property
    def has_signal(self) -> bool:
        return self.kind not in IN_STORAGE


def add_neighbours(
    draft: Draft, layout: AskedLayouts, headings: Headings, approach: str
) -> list[Neighbour]:
    """Each comes after the one that it is joined to. `fitting` gives the links their lengths."""
    neighbours = list(_wanted(layout, headings, approach))
    for each in neighbours:
        if each.kind in EACH_SIDE and draft.get(leg_table(approach), "exit_lanes") == 0:
            raise InputError(
                f"--layout {each.kind}: the street is one-way, so no {each.away} traffic crosses "
                "the tracks to a second signal; leave out one of them"
            )
        own = _headings(each, headings, approach)
        _put_intersection(draft, each, own, approach)
        draft.put(each.link, GIVEN, **{"from": each.name}, to=each.nearer, approach=each.toward)
        if each.kind is LayoutKind.CORRIDOR_CROSSINGS:
            table = crossing_table(f"{CROSSING}-{each.name}")
            draft.put(table, GIVEN, intersection=each.name, approach=approach)
            inside = {key: draft.get(LAYOUT, key) for key in ("through", "offset")}
            draft.put(table, _SAME_STREET, **inside)
    return neighbours


def _wanted(layout: AskedLayouts, headings: Headings, approach: str) -> Iterator[Neighbour]:
    """A signal is named for the side of the main one that it is on."""
    nearer = PLACE
    if kind := layout.of(*IN_STORAGE):
        yield Neighbour(kind.value, kind, nearer, approach)
        nearer = kind.value
    if kind := layout.of(*EACH_SIDE):
        yield Neighbour(COMPASS_WORDS[opposite(approach)], kind, nearer, approach)
    if kind := layout.of(*CORRIDORS):
        for leg in streets_beside(headings, approach):
            yield Neighbour(COMPASS_WORDS[opposite(leg)], kind, PLACE, leg)


def _headings(neighbour: Neighbour, main: Headings, approach: str) -> Headings:
    def turned(leg: str, by_deg: float) -> tuple[str, float]:
        return nearest_name(HEADINGS_DEG[leg] + by_deg), (main[leg] + by_deg) % 360

    along = [turned(neighbour.toward, 0), turned(neighbour.toward, 180)]
    from_the_right, from_the_left = turned(neighbour.toward, -90), turned(neighbour.toward, 90)
    across = [from_the_right, from_the_left]
    if neighbour.kind is LayoutKind.DRIVEWAY:
        across = [from_the_right]
    elif neighbour.kind is LayoutKind.CORRIDOR:  # only on the side that has no tracks
        across = [max(across, key=lambda leg: apart_deg(leg[1], main[approach]))]
    elif neighbour.kind is LayoutKind.CORRIDOR_CROSSINGS:
        across = [turned(approach, 0), turned(approach, 180)]
    return dict(along + across)


def _put_intersection(draft: Draft, each: Neighbour, headings: Headings, approach: str) -> None:
    """The street runs on through it with the lanes and the speed that it has at the nearer one."""
    near, linked = each.linked_legs
    outer, near_lanes = leg_table(each.toward, each.name), draft.get(near, "lanes")
    across = [name for name in headings if name not in (each.toward, each.away)]
    if not each.has_signal:
        put_signs(draft, each.name, Control.STOP, across, USUAL)
    if each.kind is LayoutKind.DRIVEWAY:
        draft.put(place_table(each.name), USUAL, corner=draft.length(_DRIVEWAY_CORNER_M))
    for table in (outer, linked):
        alike = ("street", "speed", "lane_width", "median")
        draft.put(table, _SAME_STREET, **{key: draft.get(near, key) for key in alike})
    if not near_lanes:
        draft.put(outer, _SAME_STREET, lanes=[])
        draft.put(linked, _SAME_STREET, exit_lanes=0)
    if not draft.get(near, "exit_lanes"):
        draft.put(outer, _SAME_STREET, exit_lanes=0)
        draft.put(linked, _SAME_STREET, lanes=[])
    through = dict.fromkeys(across, 1) | {
        each.toward: max(1, sum("T" in lane for lane in near_lanes)),
        each.away: draft.get(near, "exit_lanes"),
    }
    assume_lanes(draft, each.name, headings, through, {}, () if each.has_signal else headings)
    crossed = approach if each.kind is LayoutKind.CORRIDOR_CROSSINGS else None
    complete_legs(draft, each.name, headings, crossed)
