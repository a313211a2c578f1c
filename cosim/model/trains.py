"""The `[trains]` table: how trains handle, when they come, and what moves they make."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field, model_validator

from cosim.core.key_problems import KeyProblem
from cosim.core.units import DAY_MS, HOUR_MS, MPH
from cosim.model.positions import ALL_DAY, Hours, Position, stretches_of, within
from cosim.model.quantities import (
    Acceleration,
    LengthRange,
    PositiveTime,
    Speed,
    SpeedRange,
    Time,
    TimeOfDay,
    TimeRange,
)
from cosim.model.section import Section, default

SLOWEST_MPH, FASTEST_MPH = 1, 250
SHORTEST_FT, LONGEST_FT = 5, 30_000
_MINUTE_MS = 60_000


class Step(Section):
    """What a train does when its front reaches a point."""

    at: Position | None = None
    """The point; give this or `through`."""
    through: str | None = None
    """A switch to take. It is reversed from the step before until the rear is over it."""
    stop_ms: Time | None = None
    """Stop here for this long."""
    reverse: Annotated[bool, Field(strict=True)] = False
    """After the stop, the other end leads."""
    ends: Annotated[bool, Field(strict=True)] = False
    """After the stop, the train is put away and leaves the model."""
    speed_mps: Speed | None = None
    """The running speed from here on; a train brakes beforehand for a lower one."""
    on: tuple[str, ...] = ()
    """Inputs or switches that the crew turns on, on arriving here."""
    off: tuple[str, ...] = ()
    """Those that it turns off again, on leaving here."""

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if (self.at is None) == (self.through is None):
            raise KeyProblem("at", "give each step either at or through")
        if (self.reverse or self.ends) and (self.stop_ms is None or self.at is None):
            raise KeyProblem("stop", 'a step that reverses or ends needs at and stop = "10 s"')
        if self.speed_mps is not None and self.speed_mps < SLOWEST_MPH * MPH:
            raise KeyProblem("speed", f"is too slow; give {SLOWEST_MPH} mph or more, or a stop")
        return self


class Route(Section):
    """Trains of one kind on one track."""

    track: str
    """The track they come on by."""
    direction: str
    """The direction they come on in."""
    speed_mps: SpeedRange
    """The running speed; a range is drawn anew for each train."""
    length_m: LengthRange
    """The length, or a range."""
    dwell_ms: TimeRange | None = None
    """The length of the station stop, or a range; no stop, if left out."""


class Working(Route):
    """A route, with what its trains do on the way."""

    acceleration_mps2: Acceleration | None = None
    """In place of `trains.acceleration`."""
    braking_mps2: Acceleration | None = None
    """In place of `trains.braking`."""
    on: tuple[str, ...] = ()
    """Inputs or switches that are on from when the train comes on, until a step turns them off."""
    steps: tuple[Step, ...] = ()
    """Stops, reversals, switches and changes of speed, in the order they are reached."""

    @model_validator(mode="after")
    def _one_way_to_stop(self) -> Self:
        if self.steps and self.dwell_ms is not None:
            raise KeyProblem("dwell", "does not go with steps; make the station stop a step")
        if any(step.ends for step in self.steps[:-1]):
            raise KeyProblem("steps", "go on after one that ends; remove the later ones")
        return self


class Service(Working):
    """Trains at a regular headway, or so many a day."""

    headway_ms: PositiveTime | None = None
    """The mean time between trains; give this or `per_day`."""
    per_day: Annotated[float, Field(gt=0, le=1000, strict=True)] | None = None
    """How many trains come in a day, at random times within `hours`. Two may come close."""
    jitter_ms: Time | None = None
    """The most that a train is early or late; a quarter of the headway, if left out."""
    hours: Hours = default(ALL_DAY)
    """When it runs, like ["07:00", "09:00"], or a list of such periods."""

    @model_validator(mode="after")
    def _trains_keep_their_order(self) -> Self:
        if (self.headway_ms is None) == (self.per_day is None):
            raise KeyProblem("headway", "give either headway or per_day, but not both")
        if self.per_day is not None and self.jitter_ms is not None:
            raise KeyProblem(
                "jitter", "does not go with per_day, whose times are random; remove it"
            )
        if self.mean_headway_ms < 30_000:
            key = "per_day" if self.per_day else "headway"
            raise KeyProblem(
                key, "is too frequent for one track; leave 30 s or more between trains"
            )
        if self.jitter_ms is not None and 2 * self.jitter_ms >= self.mean_headway_ms:
            raise KeyProblem("jitter", "would reorder trains; give less than half the headway")
        return self

    @property
    def most_off_time_ms(self) -> int:
        """Random times may be any in the day."""
        if self.headway_ms is None:
            return DAY_MS
        return self.headway_ms // 4 if self.jitter_ms is None else self.jitter_ms

    @property
    def mean_headway_ms(self) -> float:
        """Within its hours."""
        if self.per_day is None:
            return self.headway_ms or 0
        return sum(end - start for start, end in stretches_of(self.hours)) / self.per_day


class Move(Working):
    """One train at set times. With none, it runs only for `cosim trace --move`."""

    arrival_ms: Time | None = None
    """When, on the run's clock, the front would reach the first crossing if nothing slowed it."""
    times: tuple[TimeOfDay, ...] = ()
    """The same as times of day, repeated daily."""
    start: Position | None = None
    """Where the front stands at that time, for a train that starts from rest."""


class Trains(Section):
    """All the trains of a run."""

    acceleration_mps2: Acceleration = default("1 mph/s")
    """How fast trains gain speed."""
    braking_mps2: Acceleration = default("1.5 mph/s")
    """Service braking; for a signal that drops in its face a train can brake half as hard again."""
    reaction_ms: Time = default("2 s")
    """From a signal clearing until the driver acts on it."""
    services: dict[str, Service] = {}
    """Regular trains by name."""
    moves: dict[str, Move] = {}
    """Single trains and switching moves by name."""
    through: dict[str, Route] = {}
    """Through moves that `cosim search` tries besides the services and moves, by name."""
    file: str | None = None
    """A trains CSV that replaces the services and moves."""

    def workings(self) -> dict[str, Working]:
        """The services and moves, named like `services.local`."""
        services = {f"services.{name}": service for name, service in self.services.items()}
        return {**services, **{f"moves.{name}": move for name, move in self.moves.items()}}

    def per_hour(self, from_clock_ms: int, duration_ms: int) -> float:
        """The services' mean rate over a period that starts at a time of day."""
        minutes = range(from_clock_ms, from_clock_ms + duration_ms, _MINUTE_MS)
        return sum(
            HOUR_MS / service.mean_headway_ms * sum(within(service.hours, m) for m in minutes)
            for service in self.services.values()
        ) / len(minutes)


class ButtonPress(StrEnum):
    """An end of the operators' range of reaction times."""

    EARLIEST = "earliest"
    LATEST = "latest"


@dataclass(frozen=True)
class ListedTrain:
    """One row of a trains file."""

    arrival_ms: int
    track: str
    direction: int
    speed_mps: float
    length_m: float
    dwell_ms: int | None = None
    runs_as: str | None = None
    """The one of `Trains.workings` whose handling, inputs, start and steps it has."""
    button_press: ButtonPress | None = None
    """With this, operators leave nothing to chance for this train."""
    station_m: float | None = None
    """How far past the first crossing its station is, where it makes a stop of its own."""
    off_time_ms: tuple[int, int] = (0, 0)
    """How early and how late a study may run it."""
