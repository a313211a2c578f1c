"""The `[controllers.NAME.preempt]` table, after the preempt settings of NTCIP 1202."""

from typing import Any, Self

from pydantic import model_validator

from cosim.core.key_problems import KeyProblem
from cosim.model.equations import OptionalEquation
from cosim.model.quantities import PositiveTime, Time
from cosim.model.section import Section, default


class TimedCall(Section):
    """A preempt call with no train."""

    at_ms: Time
    """When it starts, on the run's clock."""
    lasts_ms: PositiveTime
    """How long it is held."""


class Preempt(Section):
    """Railroad preemption. Each entry time is the lesser of this and the phase's own."""

    enabled: bool = True
    """False leaves the signal unconnected."""
    crossings: tuple[str, ...] = ()
    """The crossings that call it; by default, all whose traffic stops at its signals."""
    call: OptionalEquation = None
    """True while a train calls; by default, the call of any of those crossings."""
    calls: tuple[TimedCall, ...] = ()
    """Further calls at fixed times."""
    replay: str | None = None
    """A preemptions.csv from `cosim fieldlog`. Its calls take the place of the scenario's trains,
    and replay.csv sets field and model side by side."""
    delay_ms: Time = default("0 s")
    """From the call until the controller acts."""
    locking: bool = False
    """A call that drops during the delay is served all the same."""
    min_duration_ms: Time = default("0 s")
    """The least time from entry to exit."""
    min_green_ms: Time = default("5 s")
    """Entry minimum green."""
    walk_ms: Time = default("0 s")
    """Entry walk."""
    ped_clearance_ms: Time | None = None
    """Entry pedestrian clearance; by default it is not truncated."""
    track_phases: tuple[str, ...]
    """The phases that clear the tracks. With none, all is red, as when there is no storage."""
    track_green_ms: Time
    """The track clearance green."""
    second_track_phases: tuple[str, ...] = ()
    """The phases of a second track clearance, which follows the first."""
    second_track_green_ms: PositiveTime | None = None
    """Its green."""
    track_green_until: OptionalEquation = None
    """The last track green also lasts until this holds."""
    gate_down_circuit: bool = False
    """It also lasts until the gates are down or the train is on the crossing."""
    dwell_phases: tuple[str, ...] = ()
    """Green after track clearance; with none, all is red."""
    min_dwell_ms: Time = default("0 s")
    """The least time in dwell."""
    cycle_phases: tuple[str, ...] = ()
    """Phases that take turns with the dwell phases, on demand."""
    dwell_walks: tuple[str, ...] = ()
    """Phases whose crosswalks are served in dwell."""
    dwell_prohibits: tuple[str, ...] = ()
    """Movements held in dwell although their phase is green. A turn toward the tracks is held, as
    by a blank-out sign, from track clearance or the flashers, whichever is first."""
    exit_phases: tuple[str, ...] = ()
    """Served first afterwards; with none, it returns to where the cycle has got to."""
    exit_longest_queue: bool = False
    """The phase with the longest queue is served first instead, as a camera would measure it."""
    max_presence_ms: PositiveTime | None = None
    """A call longer than this is taken to be stuck, and ignored until it drops."""

    @model_validator(mode="before")
    @classmethod
    def _clearances_are_not_cut(cls, written: Any) -> Any:
        for key in ("yellow", "red") if isinstance(written, dict) else ():
            if key in written:
                raise KeyProblem(key, "preemption may never shorten a yellow or red; remove it")
        return written

    @model_validator(mode="after")
    def _second_is_whole(self) -> Self:
        if bool(self.second_track_phases) != (self.second_track_green_ms is not None):
            key = "second_track_green" if self.second_track_phases else "second_track_phases"
            raise KeyProblem(key, "is missing; a second track clearance needs its phases and green")
        return self

    def truncated_ms(self, ped_clearance_ms: int | None, pedestrian_advance_ms: int) -> int:
        """The most that a call can take from a pedestrian clearance of this length."""
        if self.ped_clearance_ms is None:
            return 0
        served_ms = max(self.ped_clearance_ms, pedestrian_advance_ms - self.walk_ms)
        return max(0, (ped_clearance_ms or 0) - served_ms)

    @property
    def clearing_phases(self) -> tuple[str, ...]:
        return self.track_phases + self.second_track_phases

    @property
    def served_in_dwell(self) -> tuple[str, ...]:
        return self.dwell_phases + self.cycle_phases
