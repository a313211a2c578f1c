"""The `[demand]`, `[drivers]` and `[vehicles]` tables."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from cosim.scenario.base import KeyProblem, Table, default
from cosim.scenario.units import Acceleration, Flow, PositiveLength, PositiveTime, Share, Time


class Mix(Table):
    """The share of each heavy class; the rest are cars."""

    truck: Share = 0.0
    bus: Share = 0.0
    semitrailer: Share = 0.0

    @model_validator(mode="after")
    def _at_most_all(self) -> Self:
        if self.truck + self.bus + self.semitrailer > 1 + 1e-9:
            raise ValueError("the shares add up to more than 100%; lower one")
        return self


class Demand(Table):
    scale: Annotated[float, Field(ge=0, le=20, strict=True)] = 1.0
    mix: Mix = default({})
    volumes: dict[str, dict[str, Flow]]
    mixes: dict[str, dict[str, Mix]] = {}
    """A movement's own mix, where it differs."""

    def mix_of(self, place: str, movement: str) -> Mix:
        return self.mixes.get(place, {}).get(movement, self.mix)


class Drivers(Table):
    stop_on_tracks_share: Share
    """Required: no default could be safe, and the results depend on it more than on any other."""
    flasher_reaction_ms: Time = default("1 s")
    startup_delay_ms: Time = default("1.25 s")
    following_time_ms: PositiveTime = default("1 s")
    stopped_gap_m: PositiveLength = default("10 ft")
    imperfection: Share = 0.3
    speed_spread: Share = 0.1

    @model_validator(mode="after")
    def _spread_is_modest(self) -> Self:
        if self.speed_spread > 0.25:
            raise KeyProblem("speed_spread", "would leave some drivers crawling; give 25% or less")
        return self


class VehicleClass(Table):
    length_m: PositiveLength
    width_m: PositiveLength
    acceleration_mps2: Acceleration
    braking_mps2: Acceleration


_CLASS_KEYS = ("length", "width", "acceleration", "braking")
_CALIBRATED = {
    "car": ("15 ft", "6 ft", "2.0 m/s2", "3.4 m/s2"),
    "truck": ("30 ft", "8 ft", "1.45 m/s2", "3.0 m/s2"),
    "bus": ("40 ft", "8.5 ft", "0.92 m/s2", "3.0 m/s2"),
    "semitrailer": ("55 ft", "8.5 ft", "0.39 m/s2", "3.0 m/s2"),
}


class Vehicles(Table):
    """The four classes. A scenario gives only what differs from docs/calibration.md."""

    car: VehicleClass
    truck: VehicleClass
    bus: VehicleClass
    semitrailer: VehicleClass

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            return written
        filled = dict(written)
        for name, values in _CALIBRATED.items():
            if isinstance(own := written.get(name, {}), dict):
                filled[name] = dict(zip(_CLASS_KEYS, values, strict=True)) | own
        return filled

    def by_name(self) -> dict[str, VehicleClass]:
        return dict(self)
