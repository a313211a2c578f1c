"""The `[controllers]` tables."""

from collections.abc import Collection, Iterable
from enum import StrEnum
from functools import cached_property
from itertools import count
from typing import Annotated, Self, TypeVar

from pydantic import Field, model_validator

from cosim.core.key_problems import KeyProblem, require
from cosim.core.units import seconds
from cosim.model.preempt import Preempt
from cosim.model.quantities import Flow, Length, PositiveLength, PositiveTime, Speed, Time
from cosim.model.section import Section, default

_Table = TypeVar("_Table", bound=Section)


class Recall(StrEnum):
    NONE = "none"
    MIN = "min"
    MAX = "max"


class Detector(Section):
    """One loop in every lane of a phase."""

    setback_m: Length = default("0 ft")
    """From the stop line to its near end."""
    length_m: PositiveLength = default("40 ft")
    """Its length along the lane."""
    extends: bool = True
    """False for a loop that only calls."""
    calls: bool = True
    """False for one that only extends."""
    delay_ms: Time = default("0 s")
    """How long a vehicle must stay on it to call."""
    carry_over_ms: Time = default("0 s")
    """How long it goes on extending after a vehicle has left."""
    movements: tuple[str, ...] = ()
    """Those in whose lanes it lies, if not the phase's own."""


class Phase(Section):
    """One phase. Its name is the signal's name in the event log."""

    number: Annotated[int, Field(ge=1, le=16, strict=True)] | None = None
    """Its number in hires.csv, where the name is not one."""
    movements: tuple[str, ...] = ()
    """Movements that have the right of way on this green."""
    permitted: tuple[str, ...] = ()
    """Movements that go on this green but yield."""
    before_tracks: bool = False
    """The same indication is also shown at the gate, to traffic that is about to cross."""
    min_green_ms: PositiveTime = default("5 s")
    """The initial green."""
    max_green_ms: PositiveTime
    """The longest green against a waiting call; with a cycle, the split less yellow and red."""
    extension_ms: Time = default("3 s")
    """The gap between vehicles that ends the green."""
    yellow_ms: PositiveTime
    """The yellow change interval."""
    red_ms: Time
    """The red clearance interval."""
    recall: Recall = Recall.NONE
    """`min` serves it every cycle; `max` makes it fixed-time."""
    locking: bool = False
    """A call stays after the vehicle has left the detector."""
    dual_entry: bool = False
    """Served without a call when the other ring is."""
    detectors: tuple[Detector, ...] = default([{}])
    """Its loops; by default one at the stop line."""
    walk_ms: PositiveTime | None = None
    """The walk interval of its crosswalk."""
    ped_clearance_ms: PositiveTime | None = None
    """Flashing don't walk, which ends before the yellow."""
    pedestrians_vph: Flow = default("0 ped/h")
    """Push-button calls an hour, at random."""
    ped_recall: bool = False
    """The walk is served every time."""

    @model_validator(mode="after")
    def _can_be_timed(self) -> Self:
        if self.min_green_ms > self.max_green_ms:
            raise KeyProblem(
                "min_green",
                f"{seconds(self.min_green_ms)} is longer than max_green, "
                f"{seconds(self.max_green_ms)}; lower it or raise max_green",
            )
        if self.recall is Recall.NONE and not any(loop.calls for loop in self.detectors):
            raise KeyProblem("detectors", "nothing would call this phase; add one, or a recall")
        crosswalk = {"walk": self.walk_ms, "ped_clearance": self.ped_clearance_ms}
        for key, time_ms in crosswalk.items():
            if time_ms is None and (
                any(crosswalk.values()) or self.pedestrians_vph or self.ped_recall
            ):
                raise KeyProblem(key, "is missing; a crosswalk needs walk and ped_clearance")
        if self.pedestrians_vph > 3600:
            raise KeyProblem("pedestrians", "is over one a second; use ped_recall = true instead")
        return self

    @property
    def clearance_ms(self) -> int:
        return self.yellow_ms + self.red_ms

    @property
    def split_ms(self) -> int:
        return self.max_green_ms + self.clearance_ms

    @property
    def crossing_ms(self) -> int:
        """Walk and pedestrian clearance together."""
        return (self.walk_ms or 0) + (self.ped_clearance_ms or 0)


class Overlap(Section):
    """A signal that is green with any of its parents, and between two that follow each other."""

    parents: Annotated[tuple[str, ...], Field(min_length=1)]
    """The phases it runs with."""
    movements: tuple[str, ...]
    """The movements it protects."""


class Forecast(Section):
    """An early, uncertain estimate of when a train will call for preemption."""

    horizon_ms: PositiveTime = default("75 s")
    """How long before the expected call the forecast comes."""
    error_ms: Time = default("5 s")
    """The standard deviation of its error, on top of that from the train changing speed."""


class Controller(Section):
    """The controller of the intersection with the same name, or of those that it lists."""

    intersections: tuple[str, ...] = ()
    """The intersections that it runs. With several, write each movement with its intersection,
    like "west EBT"."""

    rings: Annotated[tuple[str, ...], Field(min_length=1, max_length=4)]
    """Each ring's phases in order, with `|` at the barriers."""
    cycle_ms: PositiveTime | None = None
    """The cycle length. Without one the signal runs free."""
    offset_ms: Time = default("0 s")
    """When each ring's first phase is due to start, on the run's clock."""
    coordinated: tuple[str, ...] = ()
    """With a cycle, the phases that never gap out and that take any spare time."""
    inhibit_max: bool = False
    """With a cycle, the other phases may run past `max_green` to their force-offs, on time that
    earlier phases left unused."""
    red_revert_ms: Time = default("2 s")
    """The least red before any of its signals, or one at the gate, returns to green."""
    phases: dict[str, Phase]
    overlaps: dict[str, Overlap] = {}
    right_on_red: tuple[str, ...] = ()
    """Right turns allowed on red, except during preemption."""
    walking_speed_mps: Speed = default("4.2 ft/s")
    """The mean at its crosswalks. One person in six is under 3.5 ft/s."""
    preempt: Preempt | None = None
    forecast: Forecast = default({})
    transition: bool = False
    """Use the forecast to finish walks and serve first what the train will block."""
    python: str | None = None
    """A strategy of your own, as `file.py:name`. It runs only with `--allow-code`."""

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

    @property
    def longest_cycle_ms(self) -> int:
        """With every phase at its maximum."""
        return sum(
            max(sum(self.phases[name].split_ms for name in names) for names in group)
            for group in self.groups
        )

    @property
    def has_fixed_cycle(self) -> bool:
        return self.cycle_ms is not None or all(
            phase.recall is Recall.MAX for phase in self.phases.values()
        )

    def written(self, place: str, movement: str) -> str:
        return f"{place} {movement}" if self.intersections[1:] else movement

    def at(self, place: str) -> "Controller":
        """With only the movements of one of its intersections, under their plain names."""
        if not self.intersections[1:]:
            return self

        def own(table: _Table, *keys: str) -> _Table:
            split = {key: [each.rpartition(" ") for each in getattr(table, key)] for key in keys}
            kept = {key: tuple(m for at, _, m in split[key] if at == place) for key in keys}
            return table.model_copy(update=kept)

        tables = {
            "phases": {n: own(phase, "movements", "permitted") for n, phase in self.phases.items()},
            "overlaps": {n: own(overlap, "movements") for n, overlap in self.overlaps.items()},
            "preempt": self.preempt and own(self.preempt, "dwell_prohibits"),
        }
        return own(self, "right_on_red").model_copy(update=tables)

    def served_by(self, names: Collection[str]) -> set[str]:
        """The movements that may go while these phases are green."""
        phases = [self.phases[name] for name in names]
        overlaps = [each for each in self.overlaps.values() if set(each.parents) & set(names)]
        return {
            *(movement for phase in phases for movement in phase.movements + phase.permitted),
            *(movement for overlap in overlaps for movement in overlap.movements),
        }

    def compatible(self, first: str, second: str) -> bool:
        (group, ring), (other_group, other_ring) = self.slots[first], self.slots[second]
        return first == second or (group == other_group and ring != other_ring)

    def first_that_run_together(self, names: Iterable[str]) -> list[str]:
        """Each in turn, unless it conflicts with one already taken."""
        chosen: list[str] = []
        for name in names:
            if all(self.compatible(name, other) for other in chosen):
                chosen.append(name)
        return chosen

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
            self._check_together("preempt.track_phases", self.preempt.track_phases)
            self._check_together("preempt.second_track_phases", self.preempt.second_track_phases)
            self._check_together("preempt.dwell_phases", self.preempt.dwell_phases)
            self._check_together("preempt.exit_phases", self.preempt.exit_phases)
            for name in self.preempt.cycle_phases:
                require("preempt.cycle_phases", name, self.phases, "phase")
            for name in self.preempt.dwell_walks:
                require("preempt.dwell_walks", name, self.preempt.served_in_dwell, "dwell phase")
        for name, overlap in self.overlaps.items():
            if name in self.phases:
                raise KeyProblem(f"overlaps.{name}", "a phase has this name too; rename one")
            for parent in overlap.parents:
                require(f"overlaps.{name}.parents", parent, self.phases, "phase")
        if self.transition and not self.active_preempt:
            raise KeyProblem("transition", "prepares for a preemption; enable the preempt too")
        if len(set(self.numbers.values())) < len(self.phases):
            raise KeyProblem("phases", "two phases have the same number; change one")
        return self

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each phase's number: its own, its name if that is one, or else the first free."""
        given = {
            name: phase.number or (int(name) if name.isdecimal() else None)
            for name, phase in self.phases.items()
        }
        free = (number for number in count(1) if number not in given.values())
        return {name: number or next(free) for name, number in given.items()}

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


def red_contact(pre_signal: str) -> str:
    return f"{pre_signal}.red"
