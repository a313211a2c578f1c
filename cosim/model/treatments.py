"""The tables for devices at the tracks: pre-signals, queue cutters and exit gates."""

from enum import StrEnum
from typing import Self

from pydantic import model_validator

from cosim.core.key_problems import KeyProblem
from cosim.model.design_vehicles import DesignVehicle
from cosim.model.equations import OptionalEquation
from cosim.model.quantities import Length, PositiveLength, PositiveTime, Speed, Time
from cosim.model.section import Section, default
from cosim.model.signals import Phase


class GateSignal(Section):
    enabled: bool = True
    """False removes it."""
    crossing: str
    """The crossing at whose gate it stands."""
    approach: str | None = None
    """The direction of travel that it stops, if not the one that the crossing is described by."""
    yellow_ms: PositiveTime
    """Its yellow change interval."""


class PreSignal(GateSignal):
    """A traffic signal before the tracks that follows one phase and ends before it."""

    follows: str
    """The phase that serves its traffic at the intersection."""
    left_lanes: bool = False
    """It governs only the lanes that cross the tracks to turn left, and other pre-signals do not.
    Without it, those who wait for a protected left may wait on the tracks."""
    lead_ms: Time
    """It turns red this long before the phase does."""
    min_green_ms: Time = default("0 s")
    """A train's call waits for this much green, though the flashers never do."""
    return_green_ms: Time = default("0 s")
    """After a train, it returns to the current green only with this much left."""
    red_yellow: bool = False
    """It shows red and yellow while the gates rise, if green will follow."""
    dark_when: OptionalEquation = None
    """While this holds its controller has failed: it is dark, and drivers ignore it."""

    def trailing_ms(self, phase: Phase) -> int:
        """How long the phase stays green after this signal's green has ended."""
        return self.lead_ms + self.yellow_ms - phase.yellow_ms


class QueueCutter(GateSignal):
    """A signal that stops traffic short of the tracks, for a train or a nearly full storage."""

    detector_past_zone_m: Length | None = None
    """From the track zone to the start of its queue detector. Give this, `follows`, or both."""
    follows: str | None = None
    """A phase of the intersection: it is green only with that phase, and for `lag` after."""
    lag_ms: Time = default("0 s")
    """Those that it lets in during this time wait in the storage."""
    detector_length_m: PositiveLength = default("25 ft")
    """Longer than the gap between stopped vehicles."""
    queue_after_ms: Time = default("3 s")
    """How long the detector must stay occupied to mean a queue."""
    min_green_ms: Time = default("5 s")
    """A queue waits for this much green; a train does not."""
    min_red_ms: Time = default("3 s")
    """The least red."""

    @model_validator(mode="after")
    def _knows_when_to_stop(self) -> Self:
        if self.detector_past_zone_m is None and self.follows is None:
            raise KeyProblem("detector_past_zone", "is missing; add it, or follows")
        if self.lag_ms and self.follows is None:
            raise KeyProblem("lag", "needs follows; name the phase, or remove it")
        return self


class ExitGateMode(StrEnum):
    TIMED = "timed"
    DYNAMIC = "dynamic"


class ExitGates(Section):
    """Gates across the lanes that leave the crossing of the same name."""

    enabled: bool = True
    """False removes them."""
    mode: ExitGateMode
    """`dynamic` also keeps them up, or raises them, while a vehicle is in the zone."""
    delay_ms: Time
    """They start down this long after the entrance gates."""


class WorksheetInputs(Section):
    """What the hand calculation assumes."""

    design_vehicle: DesignVehicle = "semitrailer"
    """A class of `[vehicles]`, or a standard vehicle. A standard truck or bus gives its class its
    length, unless that is given."""
    separation_ms: Time = default("4 s")
    """From the tracks being clear until the train arrives."""
    left_turn_speed_mps: Speed = default("10 mph")
    """The speed of a design vehicle that turns left toward the tracks."""
    turning_radius_m: PositiveLength | None = None
    """Its centerline turning radius; by default that of its class, 41 ft for a semitrailer."""
    advance_stretch: float = 1.25
    """The longest advance time over the nominal one: 1.25 to 1.6 without a limiting timer."""
    gate_detector_m: PositiveLength = default("40 ft")
    """The length of a detector that the standard pre-signal and queue cutter add before the gate.
    Through it, traffic that they hold can call and extend an actuated green."""
