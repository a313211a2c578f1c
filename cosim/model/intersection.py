"""The `[street.intersections]` tables: legs, lanes, slip roads and who has the right of way."""

import re
from enum import StrEnum
from itertools import combinations, product
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from cosim.core.key_problems import KeyProblem, require
from cosim.model.quantities import Angle, Length, PositiveLength, Speed
from cosim.model.section import Section, default

HEADINGS_DEG = {"NB": 0, "NE": 45, "EB": 90, "SE": 135, "SB": 180, "SW": 225, "WB": 270, "NW": 315}
TURN_ANGLES_DEG = {"L": -90, "T": 0, "R": 90}


def turn_deg(from_heading: float, to_heading: float) -> float:
    """The change of compass heading, from -180 (left) to 180 (right)."""
    return (to_heading - from_heading + 180) % 360 - 180


def opposite(direction: str) -> str:
    return next(
        n for n, deg in HEADINGS_DEG.items() if deg == (HEADINGS_DEG[direction] + 180) % 360
    )


def heading_of(direction: str, written: float | None) -> float:
    return HEADINGS_DEG[direction] if written is None else written % 360


class Movement(NamedTuple):
    place: str
    name: str

    @property
    def approach(self) -> str:
        return self.name[:-1]


class Control(StrEnum):
    SIGNAL = "signal"
    STOP = "stop"
    YIELD = "yield"


class Approach(Section):
    """One leg, named for the direction in which its traffic approaches."""

    street: str = ""
    """The street's name."""
    lanes: tuple[str, ...]
    """The turns of each lane at the stop line, from left to right, like ["L", "T", "TR"]."""
    exit_lanes: Annotated[int, Field(ge=0, le=8, strict=True)] | None = None
    """Lanes that leave by this leg: 0 for one-way; by default its full-length lanes. On a link
    they are those of the far end."""
    lane_width_m: PositiveLength = default("12 ft")
    """The width of each lane."""
    median_m: Length = default("0 ft")
    """The gap between the two directions."""
    left_bay_m: PositiveLength | None = None
    """The length of the "L" lanes; without it they run the whole leg."""
    right_bay_m: PositiveLength | None = None
    """The length of the "R" lanes, likewise."""
    left_bay_lanes: Annotated[int, Field(ge=1, le=7, strict=True)] | None = None
    """How many lanes from the left are in that bay, if not just the "L" lanes: for one of two left
    lanes, or for a pocket that through traffic may use."""
    right_bay_lanes: Annotated[int, Field(ge=1, le=7, strict=True)] | None = None
    """Likewise from the right."""
    length_m: PositiveLength = default("1500 ft")
    """How much of the street is modelled, from the stop line. A link gives its own."""
    speed_mps: Speed = default("30 mph")
    """The speed limit."""
    heading_deg: Angle | None = None
    """The compass heading of its traffic, where that is not exactly as named."""

    @field_validator("lanes")
    @classmethod
    def _lanes_in_order(cls, lanes: tuple[str, ...]) -> tuple[str, ...]:
        lanes = tuple(lane.strip().upper() for lane in lanes)
        each_in_order = all(lane and re.fullmatch("L?T?R?", lane) for lane in lanes)
        if not each_in_order or not re.fullmatch("L*T*R*", "".join(lanes)) or len(lanes) > 8:
            raise ValueError('list up to 8 lanes from left to right, like ["L", "T", "TR"]')
        return lanes

    @model_validator(mode="after")
    def _bays_fit(self) -> Self:
        for key, turn, bay in (
            ("left_bay", "L", self.left_bay_m),
            ("right_bay", "R", self.right_bay_m),
        ):
            count = self.left_bay_lanes if turn == "L" else self.right_bay_lanes
            if count and bay is None:
                raise KeyProblem(f"{key}_lanes", f"needs {key}; add its length, or remove this")
            if bay is not None and (not (count or turn in self.lanes) or not self.full_lanes):
                raise KeyProblem(key, f'a bay needs an "{turn}" lane beside a full-length lane')
            if bay is not None and bay > self.length_m - 30:
                raise KeyProblem(key, "is nearly as long as the approach; raise its length")
        return self

    @property
    def bays_m(self) -> list[float | None]:
        """For each lane from the left, its length; None for one that runs the whole leg."""
        left = self.left_bay_m and (self.left_bay_lanes or self.lanes.count("L"))
        right = self.right_bay_m and (self.right_bay_lanes or self.lanes.count("R"))
        return [
            self.left_bay_m
            if index < (left or 0)
            else self.right_bay_m
            if len(self.lanes) - index <= (right or 0)
            else None
            for index in range(len(self.lanes))
        ]

    def bay_m(self, turn: str) -> float | None:
        """That of the lanes for this turn alone, if none of them runs the whole leg."""
        own = [bay for lane, bay in zip(self.lanes, self.bays_m, strict=True) if lane == turn]
        return max(filter(None, own)) if own and all(own) else None

    @property
    def full_lanes(self) -> int:
        return self.bays_m.count(None)

    @property
    def left_bay_width_m(self) -> float:
        return self.bays_m.index(None) * self.lane_width_m if self.lanes else 0

    @property
    def lanes_out(self) -> int:
        return max(1, self.full_lanes) if self.exit_lanes is None else self.exit_lanes

    @property
    def width_m(self) -> float:
        return (len(self.lanes) + self.lanes_out) * self.lane_width_m + self.median_m


class Slip(Section):
    """A one-lane road that takes a right turn past the intersection."""

    control: Control = Control.YIELD
    """Where it joins: `yield`, `stop`, or `signal` to give it to a phase."""
    leaves_m: PositiveLength
    """How far before its approach's stop line it branches off."""
    joins_m: PositiveLength
    """How far past the stop line of the street that it turns into it joins that street."""
    speed_mps: Speed = default("20 mph")
    """Its speed limit."""


class Intersection(Section):
    """An intersection of three or four legs."""

    approaches: dict[str, Approach]
    """The legs, named NB, EB, SB, WB, NE, SE, SW or NW."""
    corner_m: PositiveLength = default("20 ft")
    """From where the curbs would meet to the stop lines."""
    control: Control = Control.SIGNAL
    """`signal`, or the sign on its `minor` approaches: `stop` or `yield`."""
    minor: tuple[str, ...] = ()
    """The approaches that have the sign, such as a side street or driveway. List all of them for
    an all-way stop."""
    slips: dict[str, Slip] = {}
    """Slip roads by movement, like SBR. That turn is then left out of the approach's `lanes`."""

    @model_validator(mode="before")
    @classmethod
    def _is_no_roundabout(cls, written: Any) -> Any:
        if isinstance(written, dict) and written.get("control") == "roundabout":
            raise KeyProblem(
                "control",
                "a roundabout cannot be built, since the model has no circulating roadway; "
                "model the street up to it as a road",
            )
        return written

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check_turns()
        self._check_signs()
        return self

    def check_turns(self) -> None:
        for name in self.approaches:
            require(f"approaches.{name}", name, HEADINGS_DEG, "direction of travel")
        if len(self.approaches) not in (3, 4):
            raise KeyProblem("approaches", "give three or four; a street with none is a road")
        for name, approach in self.approaches.items():
            for other in self.approaches:
                if other != name and abs(turn_deg(self.heading(name), self.heading(other))) < 30:
                    raise KeyProblem(
                        f"approaches.{name}.heading", f"is within 30 deg of {other}; spread them"
                    )
            for turn in "".join(approach.lanes):
                if turn not in self.exits(name):
                    raise KeyProblem(
                        f"approaches.{name}.lanes",
                        f'turn "{turn}" leads to no leg with exit lanes; remove it or add the leg',
                    )
        rights = [f"{name}R" for name in self.approaches if "R" in self.exits(name)]
        for name in self.slips:
            require(f"slips.{name}", name, rights, "right turn")
            lanes = self.approaches[name[:-1]].lanes
            if not lanes or "R" in "".join(lanes):
                raise KeyProblem(
                    f"approaches.{name[:-1]}.lanes",
                    f'{name} has a slip road; list the other lanes, with no "R"',
                )

    def _check_signs(self) -> None:
        entering = [name for name, approach in self.approaches.items() if approach.lanes]
        for name in self.minor:
            require("minor", name, entering, "approach")
        if self.control is Control.SIGNAL:
            return
        if not self.minor:
            raise KeyProblem("minor", f"is missing; list the approaches that {self.control}")
        major = [name for name in entering if name not in self.minor]
        for first, second in combinations(major, 2):
            if second != self.exits(first).get("T") and self._paths_meet(first, second):
                raise KeyProblem("minor", f"leaves {first} and {second} to collide; add one")
        if not major and self.control is Control.YIELD:
            raise KeyProblem("minor", 'has every approach; use control = "stop" for that')
        for name, slip in self.slips.items():
            if slip.control is Control.SIGNAL:
                raise KeyProblem(f"slips.{name}.control", "the intersection has no signal")

    def _paths_meet(self, first: str, second: str) -> bool:
        own, others = ([m for m in self.movements() if m[:-1] == leg] for leg in (first, second))
        return any(self.conflict(*pair) for pair in product(own, others))

    @property
    def is_all_way_stop(self) -> bool:
        return all(self.control_of(m) is Control.STOP for m in self.movements_inside())

    def control_of(self, movement: str) -> Control | None:
        """What can stop it; None if it has neither a signal nor a sign."""
        if movement in self.slips:
            return self.slips[movement].control
        has_one = self.control is Control.SIGNAL or movement[:-1] in self.minor
        return self.control if has_one else None

    def heading(self, approach: str) -> float:
        return heading_of(approach, self.approaches[approach].heading_deg)

    def exits(self, approach: str) -> dict[str, str]:
        """The leg that each possible turn (L, T, R) from `approach` leaves by."""
        angles = {
            leg: turn_deg(self.heading(approach), self.heading(leg) + 180)
            for leg in self.approaches
            if leg != approach
        }
        legs = sorted(angles, key=angles.__getitem__)
        options = ["LTR"] if len(legs) == 3 else ["LT", "LR", "TR"]
        turns = min(
            options,
            key=lambda option: sum(
                abs(angles[leg] - TURN_ANGLES_DEG[turn])
                for turn, leg in zip(option, legs, strict=True)
            ),
        )
        return {
            t: leg for t, leg in zip(turns, legs, strict=True) if self.approaches[leg].lanes_out
        }

    def exit_leg(self, movement: str) -> str:
        return self.exits(movement[:-1])[movement[-1]]

    def conflict(self, first: str, second: str) -> bool:
        """Whether the paths of two movements cross or merge."""
        if first[:-1] == second[:-1]:
            return False
        # Round the intersection clockwise, each leg's way in comes just before its way out.
        (start, end), others = (
            (self.heading(m[:-1]) - 1, self.heading(self.exit_leg(m)) + 1) for m in (first, second)
        )
        sides = {(point - start) % 360 < (end - start) % 360 for point in others}
        return len(sides) == 2 or end == others[1]

    def movements(self) -> list[str]:
        return [
            name + turn
            for name, approach in self.approaches.items()
            for turn in "LTR"
            if turn in "".join(approach.lanes) or name + turn in self.slips
        ]

    def movements_inside(self) -> list[str]:
        """Those that pass through the intersection itself, and not by a slip road."""
        return [movement for movement in self.movements() if movement not in self.slips]

    def signalled(self) -> list[str]:
        return [m for m in self.movements() if self.control_of(m) is Control.SIGNAL]
