"""Each direction of travel over each crossing, from its gates to the stop line beyond."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from cosim.model.intersection import Control, Movement, opposite
from cosim.model.network.legs import Leg
from cosim.model.network.placing import PlacedCrossing, Placing
from cosim.model.street import LegName, Street


class LegGate(NamedTuple):
    """An entrance gate over a leg's lanes."""

    leg: LegName
    inbound: bool


GateName = LegGate | Movement
"""A movement has one at its stop line where the tracks are inside the intersection."""


@dataclass(frozen=True)
class TrackApproach:
    name: str
    """That of its crossing, with its direction if the crossing has several."""
    crossing: str
    direction: str
    """Its name in the `approach` column of the results."""
    place: str
    """The intersection whose stop line it meets next, or its road."""
    approach: str
    """Its leg there."""
    leg: Leg
    movements: tuple[str, ...]
    """Those that it makes there."""
    control: Control | None
    """What stops it there, if anything does."""
    storage_m: float | None
    """The CSD. None on a road, and where the stop line is before the tracks."""
    track_clearance_m: float
    """The MTCD."""
    grade: float
    heading_deg: float
    gates: tuple[GateName, ...]
    leaving_gates: tuple[GateName, ...] = ()
    """Those of the crossing's traffic that meets no stop line beyond, which is counted here."""
    passes: tuple[Movement, ...] = ()
    """The movements that it makes on the way to its stop line, the last first."""
    slips: tuple[str, ...] = ()
    """Slip roads that branch off in its storage, whose queue can also reach the tracks."""

    @property
    def stops_before_tracks(self) -> bool:
        """Whether the tracks are inside its intersection."""
        return self.storage_m is None and isinstance(self.gates[0], Movement)

    def is_of(self, row: Mapping[str, object]) -> bool:
        """Whether a row of results is about it. Rows of older results name no direction."""
        return row["crossing"] == self.crossing and row.get("approach") in (
            None,
            "",
            self.direction,
        )

    @property
    def is_slip(self) -> bool:
        return self.movements == (self.approach,)


def track_approaches(street: Street, placing: Placing) -> list[TrackApproach]:
    """Those of each crossing in turn, the one that the scenario describes it by first."""
    found = []
    for name, crossing in placing.crossings.items():
        find = _in_junction if crossing.clearances_m else _over_a_leg
        own = list(find(street, placing, crossing))
        if own[1:]:
            own = _named_apart(own)
        found += [replace(a, name=f"{name} {a.direction}") for a in own] if own[1:] else own
    return found


def _named_apart(own: list[TrackApproach]) -> list[TrackApproach]:
    directions = [each.direction for each in own]
    return [
        replace(each, direction=f"{each.direction} to {each.place}")
        if each.storage_m and directions.count(each.direction) > 1
        else each
        for each in own
    ]


def _over_a_leg(
    street: Street, placing: Placing, crossing: PlacedCrossing
) -> Iterator[TrackApproach]:
    layout, near = street.crossings[crossing.name], crossing.leg
    far = placing.far_ends.get(near)
    legs = [leg for leg in (near, far) if leg and placing.leg(leg).approach.lanes] or [near]
    for named in legs:
        leg, cut = placing.leg(named), placing.places[named.place].cuts[named.approach]
        cutter, is_near = placing.cutter(crossing.name, leg), named == near
        own = _to_the_stop_line(
            placing,
            crossing.name,
            named,
            None if layout.road else cut.storage_m,
            track_clearance_m=cutter.track_clearance_m(leg),
            grade=layout.grade if is_near else -layout.grade,
            gates=(LegGate(named, True),),
        )
        if layout.storage_m and (own.place, own.approach) == (layout.place, layout.approach):
            own = replace(own, storage_m=layout.storage_m)
        if not leg.approach.lanes:
            own = replace(own, direction=opposite(own.direction))
        leaves = far is None and leg.approach.lanes_out
        leaving = (LegGate(named, False),) if leaves else ()
        yield replace(own, heading_deg=cutter.street_deg, leaving_gates=leaving)


def _in_junction(
    street: Street, placing: Placing, crossing: PlacedCrossing
) -> Iterator[TrackApproach]:
    """Each leg with a gate at its stop line, and then each stop line farther on.

    A movement that goes on to one of those has its gate in both.
    """
    layout, place = street.crossings[crossing.name], crossing.leg.place
    junction, clearances_m = street.intersections[place], crossing.clearances_m
    for name in sorted(junction.approaches, key=lambda name: name != layout.approach):
        if gated := [m for m in clearances_m if m[:-1] == name]:
            leg = placing.leg(LegName(place, name))
            is_opposite = junction.exits(name).get("T") == layout.approach
            yield TrackApproach(
                name=crossing.name,
                crossing=crossing.name,
                direction=name,
                place=place,
                approach=name,
                leg=leg,
                movements=tuple(gated),
                control=junction.control_of(gated[0]),
                storage_m=None,
                track_clearance_m=max(clearances_m[m] for m in gated),
                grade=-layout.grade if is_opposite else layout.grade,
                heading_deg=leg.heading_deg,
                gates=tuple(Movement(place, m) for m in gated),
            )
    for name in junction.approaches:
        leaving = [m for m in clearances_m if junction.exit_leg(m) == name]
        leaving.sort(key=lambda m: (m[-1] != "T", -clearances_m[m]))
        if leaving and (far := placing.far_ends.get(LegName(place, name))):
            main = leaving[0]
            ends_m = [placing.leg(LegName(place, n)).stop_line_m for n in (main[:-1], name)]
            across_m = sum(ends_m) if main[-1] == "T" else math.hypot(*ends_m)
            own = _to_the_stop_line(
                placing,
                crossing.name,
                far,
                placing.leg(far).approach.length_m + max(0, across_m - clearances_m[main]),
                track_clearance_m=clearances_m[main],
                grade=-layout.grade if name == layout.approach else layout.grade,
                gates=tuple(Movement(place, m) for m in leaving),
            )
            if own.control:
                yield replace(own, passes=(*own.passes, Movement(place, main)))


def _to_the_stop_line(
    placing: Placing,
    crossing: str,
    first: LegName,
    storage_m: float | None,
    *,
    track_clearance_m: float,
    grade: float,
    gates: tuple[GateName, ...],
) -> TrackApproach:
    """From the leg beyond the tracks, straight on past side streets to a sign or a signal."""
    named, passed, more_m = first, list[Movement](), 0.0
    while not _control_at(placing, named) and (far := _straight_on(placing, named)):
        passed.append(Movement(named.place, f"{named.approach}T"))
        more_m += placing.leg(named).stop_line_m + placing.leg(placing.far_ends[far]).end_m
        named = far
    if not _control_at(placing, named):
        named, passed, more_m = first, [], 0
    junction, storage_m = placing.places[named.place].intersection, storage_m and storage_m + more_m
    slips = junction.slips.items() if junction else ()
    return TrackApproach(
        name=crossing,
        crossing=crossing,
        direction=first.approach,
        place=named.place,
        approach=named.approach,
        leg=placing.leg(named),
        movements=_movements_at(placing, named),
        control=_control_at(placing, named),
        storage_m=storage_m,
        track_clearance_m=track_clearance_m,
        grade=grade,
        heading_deg=placing.leg(first).heading_deg,
        gates=gates,
        passes=tuple(reversed(passed)),
        slips=tuple(
            m for m, s in slips if m[:-1] == named.approach and s.leaves_m < (storage_m or 0)
        ),
    )


def _movements_at(placing: Placing, leg: LegName) -> tuple[str, ...]:
    junction = placing.places[leg.place].intersection
    if junction is None:
        return (f"{leg.approach}T",)
    if leg.approach in junction.slips:
        return (leg.approach,)
    return tuple(m for m in junction.movements_inside() if m[:-1] == leg.approach)


def _control_at(placing: Placing, leg: LegName) -> Control | None:
    junction = placing.places[leg.place].intersection
    if junction is None:
        return None
    return junction.control_of(
        leg.approach if leg.approach in junction.slips else f"{leg.approach}T"
    )


def _straight_on(placing: Placing, leg: LegName) -> LegName | None:
    junction = placing.places[leg.place].intersection
    if junction is None or f"{leg.approach}T" not in junction.movements():
        return None
    return placing.far_ends.get(LegName(leg.place, junction.exit_leg(f"{leg.approach}T")))
