"""The `[street]` tables: the intersections, the links that join them, and where the tracks are."""

from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from cosim.core.key_problems import KeyProblem, require
from cosim.core.units import FOOT, feet
from cosim.model.intersection import HEADINGS_DEG, Approach, Intersection, opposite, turn_deg
from cosim.model.quantities import Angle, Grade, Length, Offset, PositiveLength, Speed
from cosim.model.section import Section, default
from cosim.model.street_map import StreetMap

GAUGE_M = 1.435
ZONE_MARGIN_M = 6 * FOOT
"""The track zone reaches this far outside the outer rails."""
MAX_SKEW_DEG = 80
_STRAIGHT_DEG = 0.2
_TAPER_M = 9.0
_LEFT_HAND_KEYS = {"lefthand", "left_hand", "drive_on_left", "driving_side"}


class Road(Section):
    """A street that meets the tracks and no intersection."""

    street: str = ""
    """The street's name."""
    direction: str
    """One of its directions of travel; the only one if it is one-way."""
    lanes: Annotated[int, Field(ge=1, le=8, strict=True)] = 1
    """Lanes in each direction."""
    one_way: bool = False
    """Whether it carries only the traffic of `direction`."""
    lane_width_m: PositiveLength = default("12 ft")
    """The width of each lane."""
    median_m: Length = default("0 ft")
    """The gap between the two directions."""
    length_m: PositiveLength = default("1000 ft")
    """How much of it is modelled on each side of the tracks."""
    speed_mps: Speed = default("30 mph")
    """The speed limit."""
    heading_deg: Angle | None = None
    """The compass heading of its traffic, where that is not exactly as named."""

    @model_validator(mode="after")
    def _known_direction(self) -> Self:
        require("direction", self.direction, HEADINGS_DEG, "direction of travel")
        return self

    def movements(self) -> list[str]:
        directions = (
            [self.direction] if self.one_way else [self.direction, opposite(self.direction)]
        )
        return [f"{direction}T" for direction in directions]

    def as_approach(self) -> Approach:
        return Approach.model_construct(
            street=self.street,
            lanes=("T",) * self.lanes,
            exit_lanes=0 if self.one_way else self.lanes,
            lane_width_m=self.lane_width_m,
            median_m=self.median_m,
            length_m=self.length_m,
            speed_mps=self.speed_mps,
            heading_deg=self.heading_deg,
        )


class StreetLink(Section):
    """The street between two intersections. Each direction has the lanes that it arrives in."""

    start: str = Field(alias="from")
    """One intersection."""
    end: str = Field(alias="to")
    """The other."""
    approach: str
    """The approach of `to` by which traffic from `from` arrives, like EB."""
    return_approach: str | None = None
    """The approach of `from` by which the other direction arrives, if it is not the opposite."""
    length_m: PositiveLength
    """From one intersection's stop line to the other's."""

    @model_validator(mode="after")
    def _known_direction(self) -> Self:
        require("approach", self.approach, HEADINGS_DEG, "direction of travel")
        return self

    @property
    def ends(self) -> tuple["LegName", "LegName"]:
        back = self.return_approach or opposite(self.approach)
        return LegName(self.start, back), LegName(self.end, self.approach)


class LegName(NamedTuple):
    place: str
    approach: str


class CrossingLayout(Section):
    """Where the tracks cut a leg, a link, a slip road, an intersection itself, or a road."""

    intersection: str | None = None
    """The intersection that it is at."""
    approach: str | None = None
    """The direction of travel that crosses the tracks and then meets that intersection. For a
    slip road, its movement, like SBR."""
    storage_m: PositiveLength | None = None
    """The clear storage distance: from 6 ft past the last rail to the stop line. Where streets are
    joined, only their first crossing needs it: the others then lie on the same straight tracks."""
    through: bool = False
    """The tracks run through the intersection, in a median or at its edge. There is no storage:
    the stop lines are moved back before the tracks, and the gates stand at them."""
    offset_m: Offset = default("0 ft")
    """With `through`: from the intersection's centre to the middle of the tracks, out along the
    leg of `approach`."""
    road: str | None = None
    """The road it is on, where there is no intersection."""
    position_m: Offset = default("0 ft")
    """Where the street's centre line lies along the railroad. Where streets are joined, give it
    for their first crossing only."""
    railroad_heading_deg: Angle | None = None
    """The railroad's heading here, if the tracks curve between crossings."""
    track_spacing_m: PositiveLength = default("14 ft")
    """Between the centre lines of neighbouring tracks."""
    gate_setback_m: PositiveLength = default("15 ft")
    """From the nearest rail to the gate, where traffic stops."""
    stop_bar_setback_m: Length = default("8 ft")
    """For the worksheet: from the gate back to the crossing's stop bar, or 0 with no stop bar."""
    gate_offset_m: PositiveLength = default("6 ft")
    """From the gate's mast to the near side of a vehicle under its arm."""
    receiving_width_m: PositiveLength | None = None
    """For the worksheet: the width of the street that a left turn toward the tracks enters. By
    default it is the whole width of that leg."""
    left_turn_offset_m: Length | None = None
    """For the worksheet: from that turn's stop bar to the edge of that street. By default it is
    the intersection's `corner`."""
    grade: Grade = 0.0
    """Over the tracks, like "3%". Positive climbs toward the signal, or in a road's `direction`."""
    street_heading_deg: Angle | None = None
    """On a map, the approach's heading at the tracks if it bends before the signal."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        on_leg = {"intersection": self.intersection, "approach": self.approach}
        for key, value in on_leg.items():
            if (value is None) == (self.road is None):
                raise KeyProblem(key, "give either road, or intersection, approach and storage")
        if self.road and (self.storage_m or self.through):
            key = "through" if self.through else "storage"
            raise KeyProblem(key, "give either road, or intersection, approach and storage")
        if self.through and self.storage_m:
            raise KeyProblem("storage", "with through = true there is none; remove one of them")
        if self.offset_m and not self.through:
            raise KeyProblem("offset", "needs through = true; add that, or give storage instead")
        if self.gate_setback_m < ZONE_MARGIN_M + 0.3:
            raise KeyProblem("gate_setback", "puts the gate in the track zone; give 7 ft or more")
        if self.track_spacing_m < 2 * GAUGE_M:
            raise KeyProblem("track_spacing", f"is too tight; give {feet(2 * GAUGE_M)} or more")
        return self

    @property
    def place(self) -> str:
        return self.intersection or self.road or ""

    def track_offsets_m(self, tracks: int) -> list[float]:
        """Each track's centre line, to the right of the railroad's own."""
        return [(index - (tracks - 1) / 2) * self.track_spacing_m for index in range(tracks)]

    def half_zone_m(self, tracks: int) -> float:
        return self.track_offsets_m(tracks)[-1] + GAUGE_M / 2 + ZONE_MARGIN_M

    def to_gate_m(self, tracks: int) -> float:
        """From the railroad's centre line, square to it."""
        return self.half_zone_m(tracks) - ZONE_MARGIN_M + self.gate_setback_m


class Street(Section):
    """The streets, and where the tracks cross them. `file` names a TOML file that holds these."""

    railroad_heading_deg: Angle
    """The compass heading of the railroad's first direction."""
    intersections: dict[str, Intersection] = {}
    """Intersections by name, whatever their control."""
    links: dict[str, StreetLink] = {}
    """The streets that join intersections, by name."""
    roads: dict[str, Road] = {}
    """Streets with no intersection, by name."""
    crossings: dict[str, CrossingLayout]
    """Grade crossings by name."""
    map: StreetMap | None = None
    """The real network that the site lies in, if it was imported."""

    @model_validator(mode="before")
    @classmethod
    def _keeps_right(cls, written: Any) -> Any:
        for key in _LEFT_HAND_KEYS.intersection(written) if isinstance(written, dict) else ():
            raise KeyProblem(
                key,
                "traffic always keeps right; for a site where it keeps left, give its mirror image",
            )
        return written

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.crossings:
            raise KeyProblem("crossings", "is empty; add a [street.crossings.NAME] table")
        for name in self.roads.keys() & self.intersections.keys():
            raise KeyProblem(f"roads.{name}", "an intersection has this name too; rename one")
        for name, crossing in self.crossings.items():
            self._check_crossing(f"crossings.{name}", crossing)
        places = [crossing.place for crossing in self.crossings.values()]
        for name in self.roads:
            if places.count(name) != 1:
                raise KeyProblem(f"roads.{name}", "must have exactly one crossing on it")
        joined: dict[LegName, str] = {}
        for name, link in self.links.items():
            self._check_link(f"links.{name}", link)
            for end in link.ends:
                if joined.setdefault(end, name) != name:
                    raise KeyProblem(
                        f"links.{name}",
                        f"joins the {end.approach} leg of {end.place}, as {joined[end]} does too",
                    )
            self._fit_legs_to(f"links.{name}", link)
        self._check_map()
        return self

    def _check_map(self) -> None:
        for name, crossing in self.crossings.items():
            if self.map is None:
                if crossing.street_heading_deg is not None:
                    raise KeyProblem(f"crossings.{name}.street_heading", "needs a map; remove it")
                continue
            if place := self.intersections.get(crossing.place):
                legs = list(place.approaches)
            else:
                legs = [own := self.roads[crossing.place].direction, opposite(own)]
            if len(self.crossings) > 1 or set(legs) != set(self.map.legs):
                raise KeyProblem("map.legs", f"must be {', '.join(legs)}, of a single crossing")
            if self.links or crossing.through or (place and place.slips):
                raise KeyProblem(
                    "map",
                    "holds one intersection, with no slip road or tracks in it; remove the map",
                )

    def _check_crossing(self, key: str, crossing: CrossingLayout) -> None:
        if crossing.road is not None:
            require(f"{key}.road", crossing.road, self.roads, "road")
            return
        require(f"{key}.intersection", crossing.place, self.intersections, "intersection")
        place = self.intersections[crossing.place]
        legs = [*place.approaches, *(() if crossing.through else place.slips)]
        require(f"{key}.approach", crossing.approach or "", legs, "approach")

    def _check_link(self, key: str, link: StreetLink) -> None:
        for side, (place, approach) in zip(("from", "to"), link.ends, strict=True):
            require(f"{key}.{side}", place, self.intersections, "intersection")
            field = "approach" if side == "to" else "return_approach"
            require(
                f"{key}.{field}", approach, self.intersections[place].approaches, f"leg of {place}"
            )
        if link.start == link.end:
            raise KeyProblem(f"{key}.to", "is where the link starts; name another intersection")
        back_deg, heading_deg = (self.intersections[p].heading(leg) for p, leg in link.ends)
        if abs(turn_deg(back_deg + 180, heading_deg)) > _STRAIGHT_DEG:
            raise KeyProblem(
                key,
                f"is straight, but its two legs head {back_deg:g} and {heading_deg:g} deg; "
                "give them opposite headings",
            )
        if len({self.approach(end).lane_width_m for end in link.ends}) > 1:
            raise KeyProblem(key, "its two legs differ in lane_width; give them the same")
        for end in link.ends:
            for side in ("left", "right"):
                if (getattr(self.approach(end), f"{side}_bay_m") or 0) > link.length_m - _TAPER_M:
                    raise KeyProblem(
                        f"intersections.{end.place}.approaches.{end.approach}.{side}_bay",
                        "leaves the link no room for its taper; shorten it, or remove it so that "
                        "the lane runs the whole link",
                    )

    def _fit_legs_to(self, key: str, link: StreetLink) -> None:
        """Each leg takes the link's length, the other's lanes, and a median that aligns them."""
        legs = [self.approach(end) for end in link.ends]
        bays_m = [leg.left_bay_width_m for leg in legs]
        between_m = max(leg.median_m + bay_m for leg, bay_m in zip(legs, bays_m, strict=True))
        if sum(leg.left_bay_m or 0 for leg in legs) + _TAPER_M > link.length_m:
            between_m = max(between_m, sum(bays_m))
        for end, own, other in zip(link.ends, legs, legs[::-1], strict=True):
            if own.exit_lanes not in (None, other.full_lanes):
                raise KeyProblem(
                    f"intersections.{end.place}.approaches.{end.approach}.exit_lanes",
                    f"must be {other.full_lanes}, the full-length lanes at the other end of {key}",
                )
            fitted = {
                "exit_lanes": other.full_lanes,
                "length_m": link.length_m,
                "median_m": between_m - own.left_bay_width_m,
            }
            place = self.intersections[end.place]
            place.approaches[end.approach] = own.model_copy(update=fitted)
            try:
                place.check_turns()
            except KeyProblem as problem:
                raise KeyProblem(f"intersections.{end.place}.{problem.key}", str(problem)) from None

    def approach(self, leg: LegName) -> Approach:
        return self.intersections[leg.place].approaches[leg.approach]

    def far_ends(self) -> dict[LegName, LegName]:
        """For each leg that is part of a link, the leg at the link's other end."""
        pairs = [link.ends for link in self.links.values()]
        return dict(pairs) | {second: first for first, second in pairs}

    def movements(self) -> dict[str, list[str]]:
        """The movements of each intersection and road."""
        places: dict[str, Intersection | Road] = {**self.intersections, **self.roads}
        return {name: place.movements() for name, place in places.items()}
