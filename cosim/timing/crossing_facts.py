"""What the hand calculation starts from: a track approach's distances, and the railroad's times."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from cosim.core.units import FOOT
from cosim.model.design_vehicles import BUILDS, STANDARD_VEHICLES, grade_factor
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.preempt import Preempt
from cosim.model.rail import Crossing, Detection
from cosim.model.signals import Controller
from cosim.model.site import Site
from cosim.model.trains import ListedTrain, Route
from cosim.model.treatments import PreSignal, QueueCutter

LEAST_WARNING_S = 20
LEAST_GATES_DOWN_S = 5
USUAL_BUFFER_S = 5
_UPRIGHT_ARM_DEG, _LEVEL_ARM_FT = 85, 4


def whole_seconds(time_s: float) -> int:
    """Rounded up, as a setting would be."""
    return math.ceil(round(time_s, 6))


@dataclass(frozen=True)
class CrossingFacts:
    site: Site
    approach: TrackApproach
    preempt: Preempt
    listed: Sequence[ListedTrain] = ()
    routed: Collection[tuple[str, str]] = ()
    """The movements and classes of the user's own vehicles."""
    is_signed: bool = False
    """Its intersection has signs. `site` then holds the signal that would be needed to preempt."""

    @property
    def name(self) -> str:
        return self.approach.name

    @property
    def crossing(self) -> str:
        return self.approach.crossing

    @cached_property
    def controller_name(self) -> str:
        return self.site.controller_of(self.place) or self.place

    @cached_property
    def controller(self) -> Controller:
        """With only the movements of this approach's intersection."""
        return self.site.controller_at(self.place)

    @property
    def gate_signals(self) -> dict[str, PreSignal | QueueCutter]:
        return self.site.gate_signals(self.approach)

    @property
    def other_crossings(self) -> list[str]:
        """Those that call the same controller."""
        return [n for n in self.site.crossings_of(self.controller_name) if n != self.crossing]

    @property
    def railroad(self) -> Crossing:
        """The crossing's detection and warning devices."""
        return self.site.crossings[self.crossing]

    @property
    def place(self) -> str:
        return self.approach.place

    @property
    def track_clearance_ft(self) -> float:
        """MTCD: from the gate to 6 ft past the far rail, along the worst lane edge."""
        return self.approach.track_clearance_m / FOOT

    @property
    def storage_ft(self) -> float:
        return (self.approach.storage_m or 0) / FOOT

    @property
    def setback_ft(self) -> float:
        layout = self.site.street.crossings[self.crossing]
        return 0 if layout.through else layout.stop_bar_setback_m / FOOT

    @property
    def limit_ft_s(self) -> float:
        return self.approach.leg.approach.speed_mps / FOOT

    @property
    def gate_m(self) -> float:
        """From the stop line back to the gate."""
        return (self.storage_ft + self.track_clearance_ft) * FOOT

    def begins_past_gate(self, turn: str) -> bool:
        """Whether a turn's lanes are a bay that lies wholly beyond the gate."""
        bay_m = self.approach.leg.approach.bay_m(turn)
        return bay_m < self.gate_m + 1 if bay_m else turn != "T" and bool(self.approach.passes)

    @property
    def vehicle_ft(self) -> float:
        simulated_ft = self.site.vehicles.by_name()[self.site.design_class].length_m / FOOT
        if self.site.worksheet.design_vehicle == "P":
            return max(simulated_ft, STANDARD_VEHICLES["P"].length_ft)
        return simulated_ft

    @property
    def grade(self) -> float:
        return self.approach.grade

    @property
    def grade_factor(self) -> float:
        return grade_factor(self.site.design_class, self.grade)

    @property
    def over_the_tracks(self) -> set[str]:
        return set(self.approach.movements)

    @property
    def arm_descends_s(self) -> float:
        """How far into its descent a gate arm is as low as the design vehicle's roof."""
        above_ft = BUILDS[self.site.design_class].height_ft - _LEVEL_ARM_FT
        offset_ft = self.site.street.crossings[self.crossing].gate_offset_m / FOOT
        share = 1 - math.degrees(math.atan2(above_ft, offset_ft)) / _UPRIGHT_ARM_DEG
        return max(0, share) * self.railroad.gate_lowering_ms / 1000

    @property
    def arm_reaches_vehicle_s(self) -> float:
        """From the start of the flashers."""
        return self.railroad.gate_delay_ms / 1000 + self.arm_descends_s

    @property
    def clearance_time_s(self) -> int:
        """What a wide crossing adds to the warning, by the longest MTCD of any direction."""
        longest_m = max(each.track_clearance_m for each in self.site.network.over(self.crossing))
        return max(0, whole_seconds((longest_m / FOOT - 35) / 10))

    @property
    def min_warning_s(self) -> int:
        for_the_gates_s = whole_seconds(self.gates_down_s + LEAST_GATES_DOWN_S)
        return max(LEAST_WARNING_S + self.clearance_time_s, for_the_gates_s)

    @property
    def speed_share(self) -> float:
        """How much of its designed times the fastest train gets from a preset's approaches."""
        crossing = self.railroad
        if crossing.detection is Detection.RELAYS or not crossing.design_speed_mps:
            return 1
        return crossing.design_speed_mps / max(crossing.design_speed_mps, self.fastest_mps)

    @property
    def fastest_mps(self) -> float:
        speeds_mps = [r.speed_mps[1] for r in self._routes] + [t.speed_mps for t in self.listed]
        return max(speeds_mps, default=0)

    @property
    def slowest_mps(self) -> float:
        speeds_mps = [r.speed_mps[0] for r in self._routes] + [t.speed_mps for t in self.listed]
        return min(speeds_mps, default=0)

    @property
    def _routes(self) -> list[Route]:
        trains = self.site.trains
        return [*trains.workings().values(), *trains.through.values()]

    @property
    def has_trains_on_two_tracks(self) -> bool:
        return len({train.track for train in self.listed or self._routes}) > 1

    @property
    def longest_call_s(self) -> float:
        """From the call until the slowest, longest train has passed, without a stop."""
        crossing, edges_m = self.railroad, self.site.roadway_m
        road_m = max(edges_m(self.crossing)) - min(edges_m(self.crossing))
        passing_s = [(r.length_m[1] + road_m) / r.speed_mps[0] for r in self._routes]
        passing_s += [(t.length_m + road_m) / t.speed_mps for t in self.listed]
        advance_ms = crossing.advance_time_ms * self.site.worksheet.advance_stretch
        return (advance_ms + crossing.warning_time_ms) / 1000 + max(passing_s, default=0)

    @property
    def warning_provided_s(self) -> float:
        return self.railroad.warning_time_ms / 1000 * self.speed_share

    @property
    def buffer_s(self) -> float:
        """The part of the warning time that the railroad does not guarantee."""
        if (buffer_ms := self.railroad.buffer_time_ms) is not None:
            return buffer_ms / 1000
        return max(0, self.railroad.warning_time_ms / 1000 - self.min_warning_s)

    @property
    def guaranteed_warning_s(self) -> float:
        return self.warning_provided_s - self.buffer_s * self.speed_share

    @property
    def advance_provided_s(self) -> float:
        return self.railroad.advance_time_ms / 1000 * self.speed_share

    @property
    def pedestrian_advance_provided_s(self) -> float:
        return self.railroad.pedestrian_advance_time_ms / 1000 * self.speed_share

    @property
    def early_flashers_s(self) -> float:
        """Fixed approaches warn of the slowest train so much sooner, but a predictor does not call
        for it sooner, unless it counts back from those circuits."""
        crossing = self.railroad
        if crossing.detection is not Detection.FIXED_APPROACH or crossing.advance_ahead_of:
            return 0
        slower = (crossing.design_speed_mps or 0) / (self.slowest_mps or math.inf)
        return max(0, slower - 1) * crossing.warning_time_ms / 1000

    def least_before_flashers_s(self, advance_s: float) -> float:
        """What the worst train gets of an advance of this length."""
        limit_s = (self.railroad.advance_limit_ms or math.inf) / 1000
        return max(0, min(advance_s - self.early_flashers_s, limit_s))

    @property
    def least_pedestrian_advance_s(self) -> float:
        """Early flashers also bring the vehicle call forward, toward the pedestrian call."""
        lost_s = max(0, self.early_flashers_s - self.advance_provided_s)
        return max(0, self.pedestrian_advance_provided_s - lost_s)

    @property
    def guaranteed_lead_s(self) -> float:
        """From the call until the train arrives, at the least."""
        return self.guaranteed_warning_s + self.advance_provided_s

    @property
    def gates_down_s(self) -> float:
        crossing = self.railroad
        return (crossing.gate_delay_ms + crossing.gate_lowering_ms) / 1000

    def longest_advance_s(self, advance_s: float) -> float:
        """From the controller's first call until this crossing's flashers, at the most.

        The call may be another crossing's, which the slowest train reaches first.
        """
        times_s = [self._stretched_s(self.railroad, advance_s)]
        for name in self.other_crossings:
            other = self.site.crossings[name]
            edges_m = zip(
                self.site.roadway_m(name), self.site.roadway_m(self.crossing), strict=True
            )
            between_s = max(abs(a - b) for a, b in edges_m) / (self.slowest_mps or math.inf)
            sooner_s = (other.warning_time_ms - self.railroad.warning_time_ms) / 1000 + between_s
            times_s.append(self._stretched_s(other, other.advance_time_ms / 1000) + sooner_s)
        return max(times_s)

    def _stretched_s(self, crossing: Crossing, advance_s: float) -> float:
        """A timer's limit is sure, where the stretch is a guess."""
        if crossing.advance_limit_ms and advance_s:
            return crossing.advance_limit_ms / 1000
        return advance_s * self.site.worksheet.advance_stretch
