"""The `[rail]` and `[crossings]` tables: tracks, circuits, relays and warning devices."""

import re
from enum import StrEnum
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from cosim.core.key_problems import KeyProblem, choices, require
from cosim.model.equations import Equation, OptionalEquation
from cosim.model.positions import Position
from cosim.model.quantities import Length, PositiveTime, Speed, Time
from cosim.model.rail_events import Fault, Input, Operator, Switch
from cosim.model.section import Section, default


class Circuit(Section):
    """A track circuit. Like its relay, it is energised (true) while no train is on it."""

    track: str
    """The track it lies on."""
    start: Position = Field(alias="from")
    """One end, like "900 ft west of main-street"; measured from the edge of the roadway."""
    end: Position = Field(alias="to")
    """The other end."""


class Relay(Section):
    """A relay. Its name is true while it is up; one that reads its own name is a stick."""

    when: Equation
    """The equation that energises it."""
    pick_up_ms: Time = default("0 s")
    """How long the equation must hold before it picks up."""
    release_ms: Time = default("0 s")
    """How long the equation must fail before it drops."""
    starts_up: bool = False
    """Whether it is up at power-on, which matters only to a relay that holds itself."""

    @model_validator(mode="before")
    @classmethod
    def _bare_equation(cls, written: Any) -> Any:
        return {"when": written} if isinstance(written, str) else written


class TrainSignal(Section):
    """A wayside signal. It shows the first aspect whose equation holds."""

    track: str
    """The track it governs."""
    direction: str
    """The direction of the trains it governs."""
    at: Position
    """Where a held train's front stands."""
    aspects: dict[str, Equation]
    """Each aspect's equation, in order of precedence."""
    otherwise: str = "dark"
    """The aspect shown when no equation holds."""
    proceed: tuple[str, ...]
    """The aspects that a train may pass."""

    @model_validator(mode="after")
    def _proceed_is_shown(self) -> Self:
        for aspect in self.proceed:
            require("proceed", aspect, [*self.aspects, self.otherwise], "aspect")
        return self


class StationStop(Section):
    """Where trains with a dwell stop."""

    direction: str
    """The direction of the trains that stop here."""
    track: str | None = None
    """The track; any, if left out."""
    front: Position
    """Where the front comes to rest."""
    rear: Position | None = None
    """A train too long to fit pulls on until its rear is here."""


class Rail(Section):
    """The tracks and all that lies beside them."""

    directions: tuple[str, str]
    """The first runs along `street.railroad_heading`, toward higher positions."""
    tracks: Annotated[tuple[str, ...], Field(min_length=1, max_length=12)]
    """From left to right, looking in the first direction."""
    circuits: dict[str, Circuit] = {}
    """Track circuits by name."""
    relays: dict[str, Relay] = {}
    """Relays by name: an equation, or a table with one."""
    signals: dict[str, TrainSignal] = {}
    """Wayside signals by name."""
    stops: dict[str, StationStop] = {}
    """Station stops by name."""
    inputs: dict[str, Input] = {}
    """Levers, buttons and keys by name."""
    switches: dict[str, Switch] = {}
    """Turnouts and crossovers by name."""
    operators: dict[str, Operator] = {}
    """People who work the inputs, by name."""
    faults: dict[str, Fault] = {}
    """Injected failures by name."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if _stem(self.directions[0]) == _stem(self.directions[1]):
            raise KeyProblem("directions", 'name two directions, like ["east", "west"]')
        if len(set(self.tracks)) < len(self.tracks):
            raise KeyProblem("tracks", "two tracks share a name; rename one")
        seen: dict[str, str] = {}
        for table, names in self.contact_tables().items():
            for name in names:
                if "." in name:
                    raise KeyProblem(f"{table}.{name}", "has a dot in its name; remove it")
                if seen.setdefault(name, table) != table:
                    raise KeyProblem(
                        f"{table}.{name}", f"is among the {seen[name]} too; rename one"
                    )
        return self

    def contact_tables(self) -> dict[str, list[str]]:
        """The names that this table gives to equations, by the table that defines them."""
        tables = ("circuits", "relays", "inputs", "switches")
        return {table: list(getattr(self, table)) for table in tables}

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


_WITHOUT_GATES = {"gates": (False, "none"), "detection": ("none", "passive", "tram")}


class Crossing(Section):
    """What starts one crossing's warning, and how its devices move."""

    detection: Detection
    """`relays` for your own equations, or a preset: `fixed-approach`, `constant-warning`."""
    warn: OptionalEquation = None
    """With `relays`: true while the flashers must run."""
    call: OptionalEquation = None
    """With `relays`: true from when the traffic signals are told of a train, if that is sooner."""
    warning_time_ms: PositiveTime
    """The warning that the detection is designed to give."""
    buffer_time_ms: Time | None = None
    """The part of `warning_time` that the railroad does not guarantee, and that the worksheet does
    not credit. If left out, it is everything above the minimum warning time."""
    design_speed_mps: Speed | None = None
    """The speed that a preset's approaches are sized for; a faster train gets less."""
    island_margin_m: Length = default("10 ft")
    """How far a preset's island reaches past each edge of the roadway."""
    hold_time_ms: Time = default("0 s")
    """With a preset: a second train this much farther out keeps a running warning going."""
    advance_time_ms: Time = default("0 s")
    """How long before the flashers a predictor calls the traffic signals."""
    pedestrian_advance_time_ms: Time = default("0 s")
    """Advance pedestrian preemption: how long before that call a separate one ends the walks, so
    that each pedestrian clearance can run in full."""
    advance_limit_ms: PositiveTime | None = None
    """A timer that starts the flashers this long after the advance call, if a train has slowed."""
    advance_ahead_of: tuple[str, ...] = ()
    """The circuits that start the warning, if the advance time is counted back from them."""
    hold_gates_on_advance_call: bool = True
    """Whether a second train's advance call keeps the gates down."""
    gate_delay_ms: Time = default("4 s")
    """From flashers on until the gates start down."""
    gate_lowering_ms: PositiveTime = default("10 s")
    """The time the gates take to come down."""
    gate_rising_ms: PositiveTime = default("8 s")
    """The time the gates take to rise."""
    gate_contact_ms: PositiveTime | None = None
    """How far into the descent the `gate_contact` closes; at its end, if left out."""
    bell_until: BellUntil = BellUntil.GATES_UP
    """When the bell stops: `gates-down`, `gates-rise` or `gates-up`."""

    @model_validator(mode="before")
    @classmethod
    def _has_gates(cls, written: Any) -> Any:
        for key, values in _WITHOUT_GATES.items() if isinstance(written, dict) else ():
            if written.get(key) in values:
                raise KeyProblem(
                    key,
                    "every crossing has flashers and gates; one with none, like that of a tram "
                    "which obeys the traffic signal, cannot be built",
                )
        return written

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.detection is Detection.RELAYS and self.warn is None:
            raise KeyProblem("warn", 'is missing; add the equation, like warn = "not XR"')
        if self.detection is Detection.FIXED_APPROACH and self.design_speed_mps is None:
            raise KeyProblem("design_speed", 'is missing; add it, like design_speed = "60 mph"')
        if self.detection is Detection.RELAYS and self.hold_time_ms:
            raise KeyProblem("hold_time", "is for presets; write the holding into the equations")
        if (self.buffer_time_ms or 0) >= self.warning_time_ms:
            raise KeyProblem("buffer_time", "is a part of warning_time, so must be less; lower it")
        if self.gate_contact_ms is not None and self.gate_contact_ms > self.gate_lowering_ms:
            raise KeyProblem("gate_contact", "comes after the gates are down; lower it")
        return self


class CrossingContact(StrEnum):
    """What an equation can read of a crossing, as `NAME.gates_down`."""

    WARN = "warn"
    CALL = "call"
    PEDESTRIAN_CALL = "pedestrian_call"
    FLASHERS = "flashers"
    GATES_UP = "gates_up"
    GATES_DOWN = "gates_down"
    GATE_CONTACT = "gate_contact"
    INTERCONNECTED = "interconnected"
    """False while the traffic signals cannot hear the crossing's call."""

    def of(self, crossing: str) -> str:
        return f"{crossing}.{self}"
