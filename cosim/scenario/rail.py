"""The `[rail]` and `[crossings]` tables: tracks, circuits, relays and warning devices."""

import re
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Any, Self

from pydantic import Field, PlainSerializer, PlainValidator, WithJsonSchema, model_validator

from cosim.scenario.base import KeyProblem, Table, choices, default, require
from cosim.scenario.equations import Equation, OptionalEquation
from cosim.scenario.units import LENGTH, Length, PositiveTime, Speed, Time

_RELATIVE = re.compile(r"(.+?)\s+(\S+)\s+of\s+(.+)", re.DOTALL)


@dataclass(frozen=True)
class Spot:
    """A point on the railroad: a distance from one edge of a crossing, or a plain position."""

    distance_m: float
    side: str = ""
    crossing: str = ""

    def __str__(self) -> str:
        relative = f" {self.side} of {self.crossing}" if self.crossing else ""
        return f"{self.distance_m} m{relative}"


def _spot(written: object) -> Spot:
    if isinstance(written, Spot):
        return written
    if isinstance(written, str) and (match := _RELATIVE.fullmatch(written.strip())):
        return Spot(LENGTH.parse(match[1]), match[2], match[3])
    return Spot(LENGTH.parse(written))


Position = Annotated[
    Spot, PlainValidator(_spot), PlainSerializer(str), WithJsonSchema({"type": "string"})
]


class Circuit(Table):
    """A track circuit. Like its relay, it is energised (true) while no train is on it."""

    track: str
    start: Position = Field(alias="from")
    end: Position = Field(alias="to")


class Relay(Table):
    when: Equation
    pick_up_ms: Time = default("0 s")
    release_ms: Time = default("0 s")
    starts_up: bool = False

    @model_validator(mode="before")
    @classmethod
    def _bare_equation(cls, written: Any) -> Any:
        return {"when": written} if isinstance(written, str) else written


class TrainSignal(Table):
    """A wayside signal. It shows the first aspect whose equation holds."""

    track: str
    direction: str
    at: Position
    aspects: dict[str, Equation]
    otherwise: str = "dark"
    proceed: tuple[str, ...]

    @model_validator(mode="after")
    def _proceed_is_shown(self) -> Self:
        for aspect in self.proceed:
            require("proceed", aspect, [*self.aspects, self.otherwise], "aspect")
        return self


class StationStop(Table):
    direction: str
    track: str | None = None
    front: Position


class Rail(Table):
    directions: tuple[str, str]
    """The first runs along `street.railroad_heading`, toward higher positions."""
    tracks: Annotated[tuple[str, ...], Field(min_length=1, max_length=12)]
    """From left to right, looking in the first direction."""
    circuits: dict[str, Circuit] = {}
    relays: dict[str, Relay] = {}
    signals: dict[str, TrainSignal] = {}
    stops: dict[str, StationStop] = {}

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if _stem(self.directions[0]) == _stem(self.directions[1]):
            raise KeyProblem("directions", 'name two directions, like ["east", "west"]')
        if len(set(self.tracks)) < len(self.tracks):
            raise KeyProblem("tracks", "two tracks share a name; rename one")
        for name in self.circuits.keys() & self.relays.keys():
            raise KeyProblem(f"relays.{name}", "a circuit has this name too; rename one")
        return self

    def sign(self, direction: str, key: str = "direction") -> int:
        """+1 or -1 for a direction written as "east", "Eastbound", "eastward", "EB" or "E"."""
        written = _stem(direction)
        first, second = map(_stem, self.directions)
        for sign, stem in ((1, first), (-1, second)):
            initials = (stem[:1], stem[:1] + "b") if first[:1] != second[:1] else ()
            if written == stem or written in initials:
                return sign
        known = [self.direction_name(1), self.direction_name(-1)]
        raise KeyProblem(key, f'there is no direction "{direction}"; {choices(direction, known)}')

    def direction_name(self, sign: int) -> str:
        return _stem(self.directions[0 if sign > 0 else 1]) + "bound"


def _stem(direction: str) -> str:
    return re.sub(r"[ -]?(bound|wards?)$", "", direction.strip().lower())


class Detection(StrEnum):
    RELAYS = "relays"
    FIXED_APPROACH = "fixed-approach"
    CONSTANT_WARNING = "constant-warning"


class BellUntil(StrEnum):
    GATES_DOWN = "gates-down"
    GATES_RISE = "gates-rise"
    GATES_UP = "gates-up"


class Crossing(Table):
    """What starts one crossing's warning, and how its devices move."""

    detection: Detection
    warn: OptionalEquation = None
    """With `relays`: true while the flashers must run."""
    call: OptionalEquation = None
    """With `relays`: true from when the traffic signals are told of a train, if that is sooner."""
    warning_time_ms: PositiveTime
    design_speed_mps: Speed | None = None
    island_margin_m: Length = default("10 ft")
    advance_time_ms: Time = default("0 s")
    advance_ahead_of: tuple[str, ...] = ()
    hold_gates_on_advance_call: bool = True
    gate_delay_ms: Time = default("4 s")
    gate_lowering_ms: PositiveTime = default("10 s")
    gate_rising_ms: PositiveTime = default("8 s")
    gate_contact_ms: PositiveTime | None = None
    bell_until: BellUntil = BellUntil.GATES_UP

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.detection is Detection.RELAYS and self.warn is None:
            raise KeyProblem("warn", 'is missing; add the equation, like warn = "not XR"')
        if self.detection is Detection.FIXED_APPROACH and self.design_speed_mps is None:
            raise KeyProblem("design_speed", 'is missing; add it, like design_speed = "60 mph"')
        if self.gate_contact_ms is not None and self.gate_contact_ms > self.gate_lowering_ms:
            raise KeyProblem("gate_contact", "comes after the gates are down; lower it")
        return self


class CrossingContact(StrEnum):
    """What an equation can read of a crossing, as `NAME.gates_down`."""

    WARN = "warn"
    CALL = "call"
    FLASHERS = "flashers"
    GATES_UP = "gates_up"
    GATES_DOWN = "gates_down"
    GATE_CONTACT = "gate_contact"
    INTERCONNECTED = "interconnected"
    """False while the traffic signals cannot hear the crossing's call."""

    def of(self, crossing: str) -> str:
        return f"{crossing}.{self}"
