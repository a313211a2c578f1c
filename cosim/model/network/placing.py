"""Fixing every place and crossing on the ground."""

import math
from dataclasses import dataclass, field, replace

from cosim.core.geometry import Point, ahead_m, shifted
from cosim.core.key_problems import KeyProblem
from cosim.core.units import feet
from cosim.model.intersection import Intersection, heading_of
from cosim.model.network.cuts import Cut, Cutter, skew_deg
from cosim.model.network.legs import Leg, origin_at_far_end, slip_leg, stop_lines_m
from cosim.model.network.on_a_map import mapped_legs, mapped_stop_lines_m
from cosim.model.network.through_junction import TracksInJunction
from cosim.model.street import MAX_SKEW_DEG, CrossingLayout, LegName, Street

_LOOP_CLOSES_WITHIN_M = 1.0


@dataclass
class Place:
    """An intersection or a road."""

    name: str
    intersection: Intersection | None
    legs: dict[str, Leg]
    """By approach. A slip road is under its movement's name."""
    group: str = ""
    """The first crossing of the places that it is joined to."""
    cuts: dict[str, Cut] = field(default_factory=dict)
    """By leg."""

    @property
    def streets(self) -> dict[str, Leg]:
        """The legs that meet at its centre."""
        slips = self.intersection.slips if self.intersection else {}
        return {name: leg for name, leg in self.legs.items() if name not in slips}

    def move_to(self, origin: Point) -> None:
        self.legs = {name: replace(leg, origin=origin) for name, leg in self.legs.items()}


@dataclass(frozen=True)
class PlacedCrossing:
    name: str
    leg: LegName
    """The leg that it cuts, or that its offset is measured along."""
    centre: Point
    zone: list[Point]
    street_heading_deg: float
    railroad_heading_deg: float
    position_m: float
    """Of its centre, along the railroad."""
    roadway_m: tuple[float, float]
    """The pavement's two edges, likewise."""
    clearances_m: dict[str, float] = field(default_factory=dict)
    """If it is in an intersection: the MTCD of each movement that crosses it."""

    @property
    def skew_deg(self) -> float:
        return skew_deg(self.street_heading_deg, self.railroad_heading_deg)


class Placing:
    """Raises `KeyProblem` for streets that cannot lie as they are described."""

    def __init__(self, street: Street, tracks: int) -> None:
        self._street, self._tracks = street, tracks
        self.far_ends = street.far_ends()
        names = [*(layout.place for layout in street.crossings.values()), *street.intersections]
        self.places = {name: self._unplaced(name) for name in dict.fromkeys(names)}
        found: dict[str, PlacedCrossing] = {}
        for name, layout in street.crossings.items():
            self._check_skew(name)
            is_on_a_slip = (
                layout.approach and layout.approach not in self.places[layout.place].streets
            )
            fixes_it = layout.road or layout.through or (layout.storage_m and not is_on_a_slip)
            if fixes_it and not self.places[layout.place].group:
                found[name] = self._first_of_group(name)
        for name, layout in street.crossings.items():
            if name not in found:
                if not self.places[layout.place].group:
                    found[name] = self._first_of_group(name)
                else:
                    found[name] = self._crossing(name, found[self.places[layout.place].group])
        self.crossings = {name: found[name] for name in street.crossings}
        self._check_every_place_is_joined()
        self._check_overlaps()

    def cutter(self, name: str, leg: Leg) -> Cutter:
        layout = self._street.crossings[name]
        at_tracks_deg = layout.street_heading_deg
        street_deg = leg.heading_deg if at_tracks_deg is None else at_tracks_deg % 360
        return Cutter(name, layout, self._tracks, street_deg, self._railroad_deg(layout))

    def leg(self, name: LegName) -> Leg:
        return self.places[name.place].legs[name.approach]

    def free_way_through(self, leaving: LegName) -> LegName | None:
        """The approach whose traffic goes straight on into this leg with no sign or signal."""
        place = self._street.intersections[leaving.place]
        for movement in place.movements():
            if movement[-1] == "T" and place.exit_leg(movement) == leaving.approach:
                return None if place.control_of(movement) else LegName(leaving.place, movement[:-1])
        return None

    def _railroad_deg(self, layout: CrossingLayout) -> float:
        own_deg = layout.railroad_heading_deg
        return self._street.railroad_heading_deg if own_deg is None else own_deg

    def _named_leg(self, name: str) -> LegName:
        layout = self._street.crossings[name]
        return LegName(layout.place, layout.approach or self._street.roads[layout.place].direction)

    def _unplaced(self, name: str) -> Place:
        street = self._street
        if road := street.roads.get(name):
            heading_deg = heading_of(road.direction, road.heading_deg)
            leg = Leg((0, 0), heading_deg, road.as_approach(), 0.0, road.length_m)
            return Place(name, None, {road.direction: leg})
        own = street.intersections[name]
        stops_m = mapped_stop_lines_m(street.map, own) if street.map else stop_lines_m(own)
        legs = {
            leg: Leg((0, 0), own.heading(leg), lanes, stops_m[leg], stops_m[leg] + lanes.length_m)
            for leg, lanes in own.approaches.items()
        }
        place = Place(name, own, legs)
        inside = [
            n for n, layout in street.crossings.items() if layout.through and layout.place == name
        ]
        if inside[1:]:
            raise KeyProblem(
                f"street.crossings.{inside[1]}",
                f"runs through {name} as {inside[0]} does; one crossing holds all the tracks",
            )
        for crossing in inside:
            tracks = self._in_junction(crossing, place)
            place.legs = {leg: tracks.set_back(leg, each) for leg, each in legs.items()}
        return place

    def _in_junction(self, name: str, place: Place) -> TracksInJunction:
        layout = self._street.crossings[name]
        centre = place.legs[layout.approach or ""].point(layout.offset_m, 0)
        return TracksInJunction(name, layout, self._tracks, centre, self._railroad_deg(layout))

    def _leg_before_placing(self, named: LegName) -> Leg:
        place = self.places[named.place]
        if place.intersection and named.approach in place.intersection.slips:
            return slip_leg(place.intersection, named.approach, place.legs)
        return place.legs[named.approach]

    def _check_skew(self, name: str) -> None:
        cutter = self.cutter(name, self._leg_before_placing(self._named_leg(name)))
        if round(abs(math.degrees(cutter.skew)), 6) > MAX_SKEW_DEG:
            raise KeyProblem(
                "street.railroad_heading",
                f"the tracks run nearly along the street at {name}; "
                f"give a heading within {MAX_SKEW_DEG} deg of square to it",
            )

    def _first_of_group(self, name: str) -> PlacedCrossing:
        """Move its place so that the crossing lies on the railroad, and those joined to it too."""
        layout, named = self._street.crossings[name], self._named_leg(name)
        if not (layout.road or layout.through or layout.storage_m):
            raise KeyProblem(
                f"street.crossings.{name}.storage",
                "is missing; add it, or through = true if the tracks leave no storage",
            )
        leg = self._leg_before_placing(named)
        out_m = layout.offset_m
        if not layout.through:
            named, storage_m = self._behind_side_streets(name, named, layout.storage_m)
            leg = self._leg_before_placing(named)
            out_m = self.cutter(name, leg).centre_for(leg, storage_m or leg.approach.length_m)
        centre = shifted((0, 0), self._street.railroad_heading_deg, layout.position_m)
        east, north = shifted(centre, self.cutter(name, leg).street_deg, out_m)
        self._place_group(
            self.places[named.place], (east - leg.origin[0], north - leg.origin[1]), name
        )
        return self._crossing(name, None)

    def _place_group(self, first: Place, origin: Point, group: str) -> None:
        first.move_to(origin)
        first.group = group
        waiting = [first]
        for place in waiting:
            for name, leg in place.legs.items():
                if (far := self.far_ends.get(LegName(place.name, name))) is None:
                    continue
                other, origin = self.places[far.place], origin_at_far_end(leg, self.leg(far))
                if not other.group:
                    other.move_to(origin)
                    other.group = group
                    waiting.append(other)
                elif (gap_m := math.dist(origin, self.leg(far).origin)) > _LOOP_CLOSES_WITHIN_M:
                    raise KeyProblem(
                        "street.links",
                        f"form a loop that misses by {feet(gap_m)} between {place.name} and "
                        f"{far.place}; correct their lengths",
                    )
        for place in waiting:
            if own := place.intersection:
                place.legs |= {name: slip_leg(own, name, place.legs) for name in own.slips}

    def _behind_side_streets(
        self, name: str, leg: LegName, storage_m: float | None
    ) -> tuple[LegName, float | None]:
        """The leg that the tracks lie on, and their distance from its own stop line."""
        while storage_m and (far := self.far_ends.get(leg)):
            if storage_m < (length_m := self.leg(leg).approach.length_m):
                break
            before = self.free_way_through(far)
            if before is None:
                raise KeyProblem(
                    f"street.crossings.{name}.storage",
                    f"reaches past the stop line of {far.place}, {feet(length_m)} back; "
                    "lower it, or give the crossing to that intersection",
                )
            storage_m -= length_m + self.leg(far).stop_line_m + self.leg(before).stop_line_m
            if storage_m <= 0:
                raise KeyProblem(
                    f"street.crossings.{name}.storage",
                    f"puts the tracks inside the intersection {far.place}; change it, or the "
                    "link's length",
                )
            leg = before
        return leg, storage_m

    def _crossing(self, name: str, first: PlacedCrossing | None) -> PlacedCrossing:
        """`first` is that of its group, unless this is."""
        layout, named = self._street.crossings[name], self._named_leg(name)
        place, railroad_deg = self.places[named.place], self._railroad_deg(layout)
        clearances_m: dict[str, float] = {}
        if layout.through:
            assert place.intersection
            tracks = self._in_junction(name, place)
            centre, zone = tracks.centre, tracks.zone(place.streets)
            low_m, high_m = tracks.along_m(place.streets)
            clearances_m = tracks.clearances_m(place.intersection, place.streets)
            if not clearances_m:
                raise KeyProblem(
                    f"street.crossings.{name}.offset", "leaves no movement to cross the tracks"
                )
        else:
            named, cut, half_m = self._cut(name, named, first)
            centre, zone = cut.centre, cut.zone
            high_m = half_m / math.cos(self.cutter(name, cut.leg).skew)
            low_m = -high_m
        position_m = layout.position_m if first is None else self._position_m(name, centre, first)
        return PlacedCrossing(
            name,
            named,
            centre,
            zone,
            self.cutter(name, self.leg(named)).street_deg,
            railroad_deg,
            position_m,
            (position_m + low_m, position_m + high_m),
            clearances_m,
        )

    def _cut(
        self, name: str, named: LegName, first: PlacedCrossing | None
    ) -> tuple[LegName, Cut, float]:
        """Cut the leg, and a link from its other end too. The last value is half its width."""
        layout = self._street.crossings[name]
        storage_m = layout.storage_m
        if first and storage_m is None:
            storage_m = self._storage_on_straight_tracks_m(name, self.leg(named), first)
        named, storage_m = self._behind_side_streets(name, named, storage_m)
        place, leg = self.places[named.place], self.leg(named)
        cutter, half_m = self.cutter(name, leg), leg.approach.width_m / 2
        centre_m = cutter.centre_for(leg, storage_m or leg.approach.length_m)
        if self._street.map:
            place.legs, centre_m = mapped_legs(self._street.map, place.legs, named.approach, cutter)
        elif layout.road:
            end_m = cutter.cut(leg, centre_m, half_m).inbound_gate_m + leg.approach.length_m
            place.legs[named.approach] = replace(leg, end_m=end_m)
        if far := self.far_ends.get(named):
            other = self.leg(far).approach
            half_m += other.bays_m[::-1].index(None) * other.lane_width_m if other.lanes else 0
        cut = cutter.cut(self.leg(named), centre_m, half_m)
        if storage_m and not self._street.map:
            cut = replace(cut, inbound_clear_m=leg.stop_line_m + storage_m)  # with no rounding
        self._add(named, cut)
        if far:
            back = self.cutter(name, self.leg(far))
            self._add(
                far, back.cut(self.leg(far), back.centre_on_line(self.leg(far), cut.centre), half_m)
            )
        return named, cut, half_m

    def _add(self, leg: LegName, cut: Cut) -> None:
        if (other := self.places[leg.place].cuts.setdefault(leg.approach, cut)) is not cut:
            raise KeyProblem(
                f"street.crossings.{cut.crossing}",
                f"is on the same street as {other.crossing}; one crossing holds all the tracks, "
                "and both directions",
            )

    def _storage_on_straight_tracks_m(self, name: str, leg: Leg, first: PlacedCrossing) -> float:
        cutter = self.cutter(name, leg)
        centre_m = cutter.centre_on_line(leg, first.centre)
        storage_m = centre_m + cutter.clear_past_centre_m(leg) - leg.stop_line_m
        if storage_m <= 0:
            raise KeyProblem(
                f"street.crossings.{name}",
                f"straight tracks from {first.name} do not cross this approach before its stop "
                "line; check the approach and railroad_heading, or give its storage",
            )
        return storage_m

    def _position_m(self, name: str, centre: Point, first: PlacedCrossing) -> float:
        key = f"street.crossings.{name}"
        if "position_m" in self._street.crossings[name].model_fields_set:
            raise KeyProblem(
                f"{key}.position",
                f"follows from the streets that join it to {first.name}; remove it",
            )
        along_m, aside_m = (
            ahead_m(first.centre, first.railroad_heading_deg + turn, centre) for turn in (0, 90)
        )
        if abs(aside_m) > abs(along_m):
            raise KeyProblem(
                key,
                f"lies {feet(abs(aside_m))} to the side of the tracks at {first.name}, which is "
                "too sharp a curve; check its storage and railroad_heading",
            )
        return first.position_m + math.copysign(math.hypot(along_m, aside_m), along_m)

    def _check_every_place_is_joined(self) -> None:
        for name, place in self.places.items():
            if not place.group:
                raise KeyProblem(
                    f"street.intersections.{name}",
                    "has no crossing, and no link to a street that has one; add either",
                )

    def _check_overlaps(self) -> None:
        """Joined streets may lie side by side over the tracks, as a slip road does."""
        crossings = list(self.crossings.values())
        for index, own in enumerate(crossings):
            for other in crossings[:index]:
                (low, high), (other_low, other_high) = own.roadway_m, other.roadway_m
                groups = {self.places[each.leg.place].group for each in (own, other)}
                if low < other_high and other_low < high and len(groups) > 1:
                    raise KeyProblem(
                        f"street.crossings.{own.name}.position",
                        f"overlaps crossing {other.name}; move one of them",
                    )
