"""The whole scenario, under one strategy."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, Literal, Self

from pydantic import ConfigDict, model_validator

from cosim.core.key_problems import KeyProblem, require
from cosim.core.units import DAY_MS
from cosim.model.design_vehicles import STANDARD_VEHICLES, class_of
from cosim.model.intersection import Control, Intersection, Movement
from cosim.model.network.street_network import StreetNetwork
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.overrides import merged
from cosim.model.positions import Spot
from cosim.model.preempt import Preempt
from cosim.model.quantities import PositiveTime, Time, TimeOfDay
from cosim.model.rail import Crossing, Rail
from cosim.model.section import Section, default
from cosim.model.signals import Controller
from cosim.model.street import Street
from cosim.model.traffic import Demand, Drivers, Vehicles
from cosim.model.trains import Trains
from cosim.model.treatments import ExitGates, PreSignal, QueueCutter, WorksheetInputs

FORMAT_VERSION = 1
LONGEST_RUN_MS = 7 * DAY_MS


class Project(Section):
    """For the title block of an assessment's memo. None of it affects a result."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    agency: str = ""
    """The road agency."""
    railroad: str = ""
    """The railroad."""
    dot_crossing_number: str = ""
    """The crossing's number in the national inventory, like "123456A"."""
    milepost: str = ""
    """The crossing's milepost."""
    author: str = ""
    """Who prepared the assessment."""


class Timing(Section):
    """The run's clock."""

    step_ms: PositiveTime = default("0.5 s")
    """SUMO's step. The equipment is timed to the millisecond whatever it is."""
    start_ms: TimeOfDay = default("07:00")
    """The time of day at which the run's clock reads zero."""
    warmup_ms: Time = default("5 min")
    """Simulated first, to fill the streets, and not measured."""
    duration_ms: PositiveTime = default("1 h")
    """The measured time, after the warm-up."""
    signal_lead_ms: Time = default("0 s")
    """How far the signals' clocks are ahead of the run's. Where trains keep exact times, a study
    adds another lead on each seed after the first, so that they meet the whole cycle."""
    gridlock_after_ms: PositiveTime = default("5 min")
    """A vehicle that stands this long, time under the flashers aside, is reported as gridlock."""

    @model_validator(mode="after")
    def _steps_fit(self) -> Self:
        if 1000 % self.step_ms or not 50 <= self.step_ms <= 500:
            raise KeyProblem("step", 'must divide a second and be 0.05 to 0.5 s; try "0.5 s"')
        if self.end_ms > LONGEST_RUN_MS:
            raise KeyProblem("duration", "is over a week with the warm-up; use more seeds instead")
        if self.duration_ms < 10_000:
            raise KeyProblem("duration", "is too short to measure anything; give 10 s or more")
        return self

    @property
    def end_ms(self) -> int:
        return self.warmup_ms + self.duration_ms


class Site(Section):
    """The keys at the top of a scenario file."""

    format_version: int
    """The version of this file format: 1."""
    name: str
    """The scenario's name in results; by default that of its file."""
    title: str = ""
    """The heading of tables, plots and the report."""
    source: str = ""
    """Where the documented values come from."""
    units: Literal["us", "metric"] = "us"
    """The units of plots and printed tables. Result files are always metric."""
    project: Project = default({})
    simulation: Timing = default({})
    street: Street
    demand: Demand
    drivers: Drivers
    vehicles: Vehicles = default({})
    rail: Rail
    crossings: dict[str, Crossing]
    trains: Trains = default({})
    controllers: dict[str, Controller] = {}
    pre_signals: dict[str, PreSignal] = {}
    queue_cutters: dict[str, QueueCutter] = {}
    exit_gates: dict[str, ExitGates] = {}
    worksheet: WorksheetInputs = default({})

    @model_validator(mode="before")
    @classmethod
    def _simulate_the_design_vehicle(cls, written: Any) -> Any:
        worksheet = written.get("worksheet") if isinstance(written, dict) else None
        name = worksheet.get("design_vehicle") if isinstance(worksheet, dict) else None
        standard = STANDARD_VEHICLES.get(str(name))
        # Few cars are as long as P, and queues are calibrated with the average one.
        if standard is None or standard.kind == "car":
            return written
        return merged(
            {"vehicles": {standard.kind: {"length": f"{standard.length_ft} ft"}}}, written
        )

    @property
    def design_class(self) -> str:
        return class_of(self.worksheet.design_vehicle)

    def position_m(self, spot: Spot, key: str = "") -> float:
        """A spot as a position along the railroad."""
        if not spot.crossing:
            return spot.distance_m
        require(key, spot.crossing, self.street.crossings, "crossing")
        low, high = self.roadway_m(spot.crossing)
        return (
            high + spot.distance_m if self.rail.sign(spot.side, key) > 0 else low - spot.distance_m
        )

    @cached_property
    def network(self) -> StreetNetwork:
        return StreetNetwork(self.street, len(self.rail.tracks))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """pydantic would carry the old network over to other streets or tracks."""
        copy = super().model_copy(update=update, deep=deep)
        if update and update.keys() & {"street", "rail"}:
            copy.__dict__.pop("network", None)
        return copy

    def roadway_m(self, crossing: str) -> tuple[float, float]:
        """The roadway's two edges, as positions along the railroad."""
        return self.network.crossings[crossing].roadway_m

    def places_of(self, controller: str) -> tuple[str, ...]:
        return self.controllers[controller].intersections or (controller,)

    def controller_of(self, place: str) -> str | None:
        """The name of the controller that runs an intersection, if one does."""
        if place in self.controllers and not self.controllers[place].intersections:
            return place
        return next(
            (n for n, each in self.controllers.items() if place in each.intersections), None
        )

    def controller_at(self, place: str) -> Controller:
        """An intersection's controller, with only that intersection's movements."""
        return self.controllers[self.controller_of(place) or place].at(place)

    def written(self, place: str, movement: str) -> str:
        """A movement as its controller's tables name it."""
        return self.controllers[self.controller_of(place) or place].written(place, movement)

    def movement_of(self, controller: str, written: str) -> Movement:
        place, _, name = written.rpartition(" ")
        return Movement(place or self.places_of(controller)[0], name)

    def approaches_of(self, controller: str) -> list[TrackApproach]:
        """The track approaches that end at a controller's intersections."""
        places = self.places_of(controller)
        return [each for each in self.network.approaches.values() if each.place in places]

    def crossings_of(self, controller: str) -> tuple[str, ...]:
        """Those whose trains a controller is told of."""
        preempt = self.controllers[controller].preempt
        if preempt and preempt.crossings:
            return preempt.crossings
        return tuple(dict.fromkeys(each.crossing for each in self.approaches_of(controller)))

    def preempt_for(self, approach: TrackApproach) -> Preempt | None:
        """The preemption that a train at this approach's crossing starts at its stop line."""
        name = self.controller_of(approach.place)
        if name is None or approach.crossing not in self.crossings_of(name):
            return None
        return self.controllers[name].active_preempt

    def cleared_by(self, approach: TrackApproach, phases: Collection[str]) -> set[str]:
        """Its movements that can go while these phases are green."""
        served = self.controller_at(approach.place).served_by(phases)
        junction = self.street.intersections[approach.place]
        return {m for m in approach.movements if _can_go(junction, m, approach.control, served)}

    def slips_held(self, approach: TrackApproach, preempt: Preempt) -> list[str]:
        """The slip roads out of its storage that neither track clearance lets go."""
        junction = self.street.intersections[approach.place]
        greens = (preempt.track_phases, preempt.second_track_phases or preempt.track_phases)
        served = [self.controller_at(approach.place).served_by(phases) for phases in greens]
        return [
            slip
            for slip in approach.slips
            if not any(_can_go(junction, slip, junction.control_of(slip), own) for own in served)
        ]

    def approach_at(self, signal: PreSignal | QueueCutter) -> TrackApproach:
        """The track approach at whose gate a signal stands."""
        over = self.network.over(signal.crossing)
        return next(each for each in over if signal.approach in (None, each.direction))

    def active_pre_signals(self) -> dict[str, PreSignal]:
        return {name: signal for name, signal in self.pre_signals.items() if signal.enabled}

    def active_queue_cutters(self) -> dict[str, QueueCutter]:
        return {name: signal for name, signal in self.queue_cutters.items() if signal.enabled}

    def gate_signals(self, approach: TrackApproach) -> dict[str, PreSignal | QueueCutter]:
        signals: dict[str, PreSignal | QueueCutter] = {
            **self.active_pre_signals(),
            **self.active_queue_cutters(),
        }
        return {n: s for n, s in signals.items() if self.approach_at(s).name == approach.name}

    def repeated_at_gate(self, approach: TrackApproach) -> list[str]:
        """The phases whose indication is also shown at this approach's gate."""
        if (name := self.controller_of(approach.place)) is None or approach.stops_before_tracks:
            return []
        repeated = [n for n, phase in self.controllers[name].phases.items() if phase.before_tracks]
        if repeated and self.approaches_of(name)[1:]:
            served_by = self.controller_at(approach.place).served_by
            return [n for n in repeated if served_by([n]).intersection(approach.movements)]
        return repeated

    def has_signal_at_gate(self, approach: TrackApproach) -> bool:
        """One of its own, or a phase of the intersection that is shown there too."""
        return bool(self.gate_signals(approach) or self.repeated_at_gate(approach))

    @property
    def has_any_signal_at_a_gate(self) -> bool:
        return any(map(self.has_signal_at_gate, self.network.approaches.values()))

    def left_pre_signals(self, approach: TrackApproach) -> list[str]:
        signals = self.gate_signals(approach).items()
        return [name for name, s in signals if isinstance(s, PreSignal) and s.left_lanes]

    def has_exit_gates(self, crossing: str) -> bool:
        return crossing in self.exit_gates and self.exit_gates[crossing].enabled

    def movement_label(self, place: str, movement: str) -> str:
        """A movement's name in results: with its place only where there are several."""
        return movement if len(self.network.places) == 1 else f"{place} {movement}"

    def stop_position_m(self, track: str, direction: int) -> float | None:
        """Where the front of a train making the station stop comes to rest."""
        for stop in self.rail.stops.values():
            if stop.track in (None, track) and self.rail.sign(stop.direction) == direction:
                return self.position_m(stop.front)
        return None


def _can_go(
    junction: Intersection, movement: str, control: Control | None, green: set[str]
) -> bool:
    """At a signal it needs a green. At a sign, nothing that it yields to may have one."""
    if control is Control.SIGNAL:
        return movement in green
    return not any(junction.conflict(movement, other) for other in green)
