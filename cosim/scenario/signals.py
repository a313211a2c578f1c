"""The `[controllers]` and `[pre_signals]` tables."""

from enum import StrEnum
from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from cosim.scenario.base import KeyProblem, Table, default, require
from cosim.scenario.equations import OptionalEquation
from cosim.scenario.units import Length, PositiveLength, PositiveTime, Time, seconds


class Recall(StrEnum):
    NONE = "none"
    MIN = "min"
    MAX = "max"


class Detector(Table):
    """One loop in every lane of a phase. `setback` runs from the stop line to its near end."""

    setback_m: Length = default("0 ft")
    length_m: PositiveLength = default("40 ft")
    extends: bool = True


class Phase(Table):
    number: Annotated[int, Field(ge=1, le=16, strict=True)] | None = None
    movements: tuple[str, ...] = ()
    permitted: tuple[str, ...] = ()
    """Movements that go on this green but yield."""
    before_tracks: bool = False
    """The same indication is also shown at the gate, to traffic that is about to cross."""
    min_green_ms: PositiveTime = default("5 s")
    max_green_ms: PositiveTime
    extension_ms: Time = default("3 s")
    yellow_ms: PositiveTime
    red_ms: Time
    recall: Recall = Recall.NONE
    locking: bool = False
    dual_entry: bool = False
    detectors: tuple[Detector, ...] = default([{}])

    @model_validator(mode="after")
    def _can_be_timed(self) -> Self:
        if self.min_green_ms > self.max_green_ms:
            raise KeyProblem(
                "min_green",
                f"{seconds(self.min_green_ms)} is longer than max_green, "
                f"{seconds(self.max_green_ms)}; lower it or raise max_green",
            )
        if self.recall is Recall.NONE and not self.detectors:
            raise KeyProblem("detectors", "nothing would call this phase; add one, or a recall")
        return self

    @property
    def clearance_ms(self) -> int:
        return self.yellow_ms + self.red_ms

    @property
    def split_ms(self) -> int:
        return self.max_green_ms + self.clearance_ms


class Preempt(Table):
    enabled: bool = True
    call: OptionalEquation = None
    """By default, the call of the crossing on this intersection's leg."""
    delay_ms: Time = default("0 s")
    min_green_ms: Time = default("5 s")
    track_phases: tuple[str, ...]
    track_green_ms: Time
    track_green_until: OptionalEquation = None
    dwell_phases: tuple[str, ...] = ()
    dwell_prohibits: tuple[str, ...] = ()
    exit_phases: tuple[str, ...] = ()


class Controller(Table):
    rings: Annotated[tuple[str, ...], Field(min_length=1, max_length=4)]
    """Each ring's phases in order, with `|` at the barriers."""
    cycle_ms: PositiveTime | None = None
    offset_ms: Time = default("0 s")
    coordinated: tuple[str, ...] = ()
    phases: dict[str, Phase]
    preempt: Preempt | None = None

    @cached_property
    def groups(self) -> list[list[list[str]]]:
        """Phase names by barrier group, then by ring."""
        sides = [[side.split() for side in ring.split("|")] for ring in self.rings]
        return [list(group) for group in zip(*sides, strict=True)]

    @cached_property
    def slots(self) -> dict[str, tuple[int, int]]:
        """Each phase's barrier group and ring."""
        return {
            name: (group_index, ring_index)
            for group_index, group in enumerate(self.groups)
            for ring_index, names in enumerate(group)
            for name in names
        }

    def compatible(self, first: str, second: str) -> bool:
        (group, ring), (other_group, other_ring) = self.slots[first], self.slots[second]
        return first == second or (group == other_group and ring != other_ring)

    @property
    def active_preempt(self) -> Preempt | None:
        return self.preempt if self.preempt and self.preempt.enabled else None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_rings()
        self._check_together("coordinated", self.coordinated)
        if self.cycle_ms is not None:
            self._check_cycle(self.cycle_ms)
        if self.preempt:
            if not self.preempt.track_phases:
                raise KeyProblem("preempt.track_phases", "is empty; name the phases that clear")
            self._check_together("preempt.track_phases", self.preempt.track_phases)
            self._check_together("preempt.dwell_phases", self.preempt.dwell_phases)
            self._check_together("preempt.exit_phases", self.preempt.exit_phases)
        return self

    def _check_rings(self) -> None:
        if len({ring.count("|") for ring in self.rings}) > 1:
            raise KeyProblem("rings", 'the rings differ in barriers; give each as many "|"')
        if not all(any(group) for group in self.groups):
            raise KeyProblem("rings", 'no phase stands between two barriers; remove a "|"')
        listed = " ".join(self.rings).replace("|", " ").split()
        for name in listed:
            require("rings", name, self.phases, "phase")
        for name in self.phases:
            if listed.count(name) != 1:
                raise KeyProblem("rings", f'list phase "{name}" exactly once')

    def _check_together(self, key: str, names: tuple[str, ...]) -> None:
        for name in names:
            require(key, name, self.phases, "phase")
        for name in names:
            for other in names:
                if not self.compatible(name, other):
                    raise KeyProblem(key, f"{name} and {other} cannot be green together; drop one")

    def _check_cycle(self, cycle_ms: int) -> None:
        if not self.coordinated:
            raise KeyProblem(
                "coordinated", "a cycle needs it; name the phases that hold the offset"
            )
        total = 0
        for group in self.groups:
            lengths = {sum(self.phases[n].split_ms for n in names) for names in group if names}
            if len(lengths) > 1:
                sides = " and ".join(" ".join(names) for names in group if names)
                raise KeyProblem(
                    "phases",
                    f"{sides} reach the barrier after {' and '.join(map(seconds, sorted(lengths)))}"
                    "; change max_green so that the rings agree",
                )
            total += lengths.pop()
        if total != cycle_ms:
            raise KeyProblem(
                "cycle",
                f"is {seconds(cycle_ms)}, but max_green, yellow and red add up to "
                f"{seconds(total)}; change the cycle or a phase so that they agree",
            )


class PreSignal(Table):
    """A signal at the gate that follows one phase and ends before it."""

    enabled: bool = True
    crossing: str
    follows: str
    lead_ms: Time
    """It turns red this long before the phase does."""
    yellow_ms: PositiveTime
    min_green_ms: Time = default("0 s")
    """A train's call waits for this much green."""
    return_green_ms: Time = default("0 s")
    """After a train, it returns to the current green only with this much left."""
    red_yellow: bool = False
    dark_when: OptionalEquation = None
    """While this holds its controller has failed: it is dark, and drivers ignore it."""

    def trailing_ms(self, phase: Phase) -> int:
        """How long the phase stays green after this signal's green has ended."""
        return self.lead_ms + self.yellow_ms - phase.yellow_ms


def red_contact(pre_signal: str) -> str:
    return f"{pre_signal}.red"
