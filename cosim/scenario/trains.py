"""The `[trains]` table: how trains handle, and when they come."""

from dataclasses import dataclass
from typing import Self

from pydantic import model_validator

from cosim.scenario.base import KeyProblem, Table, default
from cosim.scenario.units import (
    Acceleration,
    LengthRange,
    PositiveTime,
    SpeedRange,
    Time,
    TimeRange,
)


class Service(Table):
    """Trains at a regular headway. A value given as a range is drawn anew for each train."""

    track: str
    direction: str
    speed_mps: SpeedRange
    length_m: LengthRange
    headway_ms: PositiveTime
    jitter_ms: Time | None = None
    dwell_ms: TimeRange | None = None
    acceleration_mps2: Acceleration | None = None
    braking_mps2: Acceleration | None = None

    @model_validator(mode="after")
    def _trains_keep_their_order(self) -> Self:
        if self.headway_ms < 30_000:
            raise KeyProblem("headway", "is too short for one track; give 30 s or more")
        if self.jitter_ms is not None and 2 * self.jitter_ms >= self.headway_ms:
            raise KeyProblem("jitter", "would reorder trains; give less than half the headway")
        return self


class Trains(Table):
    acceleration_mps2: Acceleration = default("1 mph/s")
    braking_mps2: Acceleration = default("1.5 mph/s")
    reaction_ms: Time = default("2 s")
    """From a signal clearing until the driver acts on it."""
    services: dict[str, Service] = {}
    file: str | None = None


@dataclass(frozen=True)
class ListedTrain:
    """One row of a trains file."""

    arrival_ms: int
    track: str
    direction: int
    speed_mps: float
    length_m: float
    dwell_ms: int | None = None
