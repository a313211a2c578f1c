"""The hand calculation of preemption times, in seconds and feet as its rules are written."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cosim.core.units import FOOT
from cosim.model.design_vehicles import STANDARD_VEHICLES, grade_factor
from cosim.model.preempt import Preempt
from cosim.model.rail import Detection
from cosim.model.signals import Phase
from cosim.model.site import Site
from cosim.model.street import ZONE_MARGIN_M
from cosim.model.traffic import USUAL_DRIVERS, USUAL_VEHICLES, Drivers, Vehicles
from cosim.model.trains import ListedTrain, Route
from cosim.model.treatments import QueueCutter
from cosim.timing.usual_preempt import usual_preempt

START_UP_S = 2
START_WAVE_FT_S = 20
LEAST_WARNING_S = 20
LEAST_GATES_DOWN_S = 5
PREEMPT_WITHIN_FT = 200
_QUEUED_CAR_FT, _HEADWAY_S = 25, 2
_LATE_ENTRIES_FT = 50
"""Room for two more cars, which enter while a queue is being detected."""
_USUAL_QUEUE_AFTER_MS, _USUAL_CUTTER_GREEN_MS = 3000, 5000
LEVEL_STARTS = {
    "car": (19, 2.6),
    "truck": (30, 3.8),
    "bus": (40, 5.5),
    "school_bus": (40, 5.5),
    "semitrailer": (55, 10.0),
}
"""Feet covered from rest on the level, and the seconds that takes."""


def whole_seconds(time_s: float) -> int:
    """Rounded up, as a setting would be."""
    return math.ceil(round(time_s, 6))


@dataclass(frozen=True)
class HandCalculation:
    site: Site
    crossing: str
    preempt: Preempt
    listed: Sequence[ListedTrain] = ()
    routed: Collection[tuple[str, str]] = ()
    """The movements and classes of the user's own vehicles."""

    @cached_property
    def deciding(self) -> "HandCalculation":
        """This, or that for a class which comes over the tracks and clears them more slowly."""
        return max(self._for_each_class(), key=lambda each: each.queue_clearance_s)

    @property
    def longest(self) -> "HandCalculation":
        return max(self._for_each_class(), key=lambda each: each.vehicle_ft)

    def _for_each_class(self) -> list["HandCalculation"]:
        demand, direction = self.site.demand, self.site.street.leg(self.crossing)[0]
        drawn = [
            (movement, kind)
            for movement, flow_vph in demand.volumes.get(self.place, {}).items()
            for kind, share in demand.mix_of(self.place, movement)
            if flow_vph and share
        ]
        kinds = {kind for movement, kind in (*drawn, *self.routed) if movement[:-1] == direction}
        return [self, *map(self._for_class, sorted(kinds))]

    def _for_class(self, kind: str) -> "HandCalculation":
        inputs = self.site.worksheet.model_copy(update={"design_vehicle": kind})
        return replace(self, site=self.site.model_copy(update={"worksheet": inputs}))

    @property
    def place(self) -> str:
        return self.site.street.crossings[self.crossing].place

    @cached_property
    def track_clearance_ft(self) -> float:
        """MTCD: from the gate to 6 ft past the far rail, along the worst lane edge."""
        street, layout = self.site.street, self.site.street.crossings[self.crossing]
        skew, approach = math.radians(street.skew_deg(self.crossing)), street.leg(self.crossing)[1]
        zone_m = 2 * layout.half_zone_m(len(self.site.rail.tracks))
        square_m = zone_m - ZONE_MARGIN_M + layout.gate_setback_m
        lanes_m = len(approach.lanes) * approach.lane_width_m
        return (square_m / math.cos(skew) + lanes_m * abs(math.tan(skew))) / FOOT

    @property
    def storage_ft(self) -> float:
        return (self.site.street.crossings[self.crossing].storage_m or 0) / FOOT

    @property
    def gate_m(self) -> float:
        """From the stop line back to the gate."""
        return (self.storage_ft + self.track_clearance_ft) * FOOT

    def begins_past_gate(self, turn: str) -> bool:
        """Whether a turn's lanes are a bay that lies wholly beyond the gate."""
        bay_m = self.site.street.leg(self.crossing)[1].bay_m(turn)
        return bay_m is not None and bay_m < self.gate_m + 1

    @property
    def vehicle_ft(self) -> float:
        simulated_ft = self.site.vehicles.by_name()[self.site.design_class].length_m / FOOT
        if self.site.worksheet.design_vehicle == "P":
            return max(simulated_ft, STANDARD_VEHICLES["P"].length_ft)
        return simulated_ft

    @property
    def grade(self) -> float:
        return self.site.street.crossings[self.crossing].grade

    @property
    def grade_factor(self) -> float:
        return grade_factor(self.site.design_class, self.grade)

    def _clearance_s(self, name: str, phase: Phase) -> float:
        return 0 if name in self.preempt.track_phases else phase.clearance_ms / 1000

    @property
    def vehicle_transfers_s(self) -> dict[str, float]:
        """Entry minimum green, yellow and red. A track phase may be caught in its yellow, and
        then shows red for at least the red revert."""
        controller = self.site.controllers[self.place]
        transfers_s = {}
        for name, phase in controller.phases.items():
            if name in self.preempt.track_phases:
                transfer_ms = phase.yellow_ms + max(phase.red_ms, controller.red_revert_ms)
            else:
                green_ms = min(phase.min_green_ms, self.preempt.min_green_ms)
                transfer_ms = green_ms + phase.clearance_ms
            transfers_s[name] = transfer_ms / 1000
        return transfers_s

    @property
    def pedestrian_transfers_s(self) -> dict[str, float]:
        limit_ms = (
            math.inf if self.preempt.ped_clearance_ms is None else self.preempt.ped_clearance_ms
        )
        return {
            name: (min(phase.walk_ms, self.preempt.walk_ms) + min(phase.ped_clearance_ms, limit_ms))
            / 1000
            + self._clearance_s(name, phase)
            for name, phase in self.site.controllers[self.place].phases.items()
            if phase.walk_ms and phase.ped_clearance_ms
        }

    @property
    def shortest_transfer_s(self) -> float:
        return self.preempt.delay_ms / 1000

    @property
    def transfer_s(self) -> float:
        times_s = [*self.vehicle_transfers_s.values(), *self.pedestrian_transfers_s.values()]
        return self.shortest_transfer_s + max(times_s)

    @property
    def over_the_tracks(self) -> set[str]:
        direction = self.site.street.leg(self.crossing)[0]
        return {m for m in self.site.street.movements()[self.place] if m[:-1] == direction}

    def _cleared_by(self, phases: Collection[str]) -> set[str]:
        return self.over_the_tracks & self.site.controllers[self.place].served_by(phases)

    @property
    def until_second_green_s(self) -> float:
        """What a movement waits that only the second track clearance serves, or 0."""
        first, second = self.preempt.track_phases, self.preempt.second_track_phases
        if self._cleared_by(second) <= self._cleared_by(first):
            return 0
        phases = self.site.controllers[self.place].phases
        change_ms = max((phases[n].clearance_ms for n in first if n not in second), default=0)
        return (self.preempt.track_green_ms + change_ms) / 1000

    @property
    def track_green_provided_s(self) -> float:
        """The least that any movement from over the tracks gets."""
        first, second = self.preempt.track_phases, self.preempt.second_track_phases
        if not second:
            return self.preempt.track_green_ms / 1000
        greens_ms = (
            self.preempt.track_green_ms * (movement in self._cleared_by(first))
            + (self.preempt.second_track_green_ms or 0) * (movement in self._cleared_by(second))
            for movement in self._cleared_by(first + second)
        )
        return min(greens_ms, default=0) / 1000

    @property
    def waits_for_the_gates(self) -> bool:
        """Whether a gate-down circuit holds the green of every movement from over the tracks."""
        return self.preempt.gate_down_circuit and not self.cleared_only_by_the_first

    @property
    def cleared_only_by_the_first(self) -> set[str]:
        """The movements whose green ends when a second track clearance begins."""
        first, second = self.preempt.track_phases, self.preempt.second_track_phases
        return self._cleared_by(first) - self._cleared_by(second or first)

    @property
    def cutter(self) -> QueueCutter | None:
        """A queue cutter that has the room to keep the tracks clear, and so counts."""
        cutters = self.site.active_queue_cutters().values()
        own = (cutter for cutter in cutters if cutter.crossing == self.crossing)
        return next(filter(self._has_room, own), None)

    def _has_room(self, cutter: QueueCutter) -> bool:
        slower_ms = max(0, cutter.queue_after_ms - _USUAL_QUEUE_AFTER_MS)
        slower_ms += max(0, cutter.min_green_ms - _USUAL_CUTTER_GREEN_MS)
        needed_ft = self.cutter_detector_ft + _QUEUED_CAR_FT * slower_ms / 1000 / _HEADWAY_S
        detects = round((cutter.detector_past_zone_m or 0) / FOOT - needed_ft, 1) >= 0
        return self.storage_ft >= PREEMPT_WITHIN_FT and (detects or self._keeps_time(cutter))

    def _keeps_time(self, cutter: QueueCutter) -> bool:
        """With the phase that empties the storage, and never for long after it."""
        if cutter.follows is None:
            return False
        through = {movement for movement in self.over_the_tracks if movement.endswith("T")}
        phase = self.site.controllers[self.place].phases[cutter.follows]
        lag_ms = max(cutter.lag_ms, cutter.min_green_ms - phase.min_green_ms)
        served = self._cleared_by([cutter.follows])
        return bool(served) and through <= served and lag_ms / 1000 <= self.longest_lag_s

    @property
    def cutter_detector_ft(self) -> float:
        """Past the zone: room for the longest vehicle, and for those that enter meanwhile."""
        return self.longest.vehicle_ft + _LATE_ENTRIES_FT

    @property
    def longest_lag_s(self) -> float:
        """How long a queue may go on flowing in after the green, and still leave that room."""
        limit_ft_s = self.site.street.leg(self.crossing)[1].speed_mps / FOOT
        places = (self.storage_ft - self.cutter_detector_ft) / _QUEUED_CAR_FT
        return max(0, _HEADWAY_S * (places - 1) - self.storage_ft / limit_ft_s)

    @property
    def cutter_transfer_s(self) -> float:
        cutter = self.cutter
        return (cutter.min_green_ms + cutter.yellow_ms + cutter.min_red_ms) / 1000 if cutter else 0

    @property
    def until_it_moves_s(self) -> float:
        """A queue cutter leaves no queue ahead of it in the storage."""
        queue_ft = self.track_clearance_ft + (0 if self.cutter else self.storage_ft)
        return START_UP_S + queue_ft / self.start_wave_ft_s

    @property
    def start_wave_ft_s(self) -> float:
        """The rule's speed, lowered where the scenario's queues start more slowly than usual."""

        def pace(drivers: Drivers, vehicles: Vehicles) -> float:
            return drivers.startup_delay_ms / (vehicles.car.length_m + drivers.stopped_gap_m)

        slowness = pace(self.site.drivers, self.site.vehicles) / pace(USUAL_DRIVERS, USUAL_VEHICLES)
        return START_WAVE_FT_S / max(1, slowness)

    @property
    def acceleration_share(self) -> float:
        """The simulated design vehicle's, over that of the one which makes the rule's time."""

        def acceleration(drivers: Drivers, vehicles: Vehicles) -> float:
            body = vehicles.by_name()[self.site.design_class]
            return body.acceleration_mps2 * (1 - drivers.imperfection / 2)

        own = acceleration(self.site.drivers, self.site.vehicles)
        return own / acceleration(USUAL_DRIVERS, USUAL_VEHICLES)

    @property
    def to_leave_s(self) -> float:
        """At a steady acceleration, time grows as the root of distance."""
        known_ft, known_s = LEVEL_STARTS[self.site.design_class]
        distance_ft = self.track_clearance_ft + self.vehicle_ft
        level_s = known_s * math.sqrt(distance_ft / known_ft / self.acceleration_share)
        from_rest_s = level_s * self.grade_factor
        limit_ft_s = self.site.street.leg(self.crossing)[1].speed_mps / FOOT
        to_limit_s = limit_ft_s * from_rest_s**2 / (2 * distance_ft)
        return (
            from_rest_s if to_limit_s >= from_rest_s else distance_ft / limit_ft_s + to_limit_s / 2
        )

    @property
    def queue_clearance_s(self) -> float:
        return self.until_it_moves_s + self.to_leave_s

    @property
    def max_preemption_s(self) -> float:
        wait_s = self.cutter_transfer_s or self.transfer_s + self.until_second_green_s
        return wait_s + self.queue_clearance_s + self.site.worksheet.separation_ms / 1000

    @property
    def min_warning_s(self) -> int:
        for_width_s = LEAST_WARNING_S + max(0, whole_seconds((self.track_clearance_ft - 35) / 10))
        return max(for_width_s, whole_seconds(self.gates_down_s + LEAST_GATES_DOWN_S))

    @property
    def speed_share(self) -> float:
        """How much of its designed times the fastest train gets from a preset's approaches."""
        crossing = self.site.crossings[self.crossing]
        if crossing.detection is Detection.RELAYS or not crossing.design_speed_mps:
            return 1
        return crossing.design_speed_mps / max(crossing.design_speed_mps, self.fastest_mps)

    @property
    def fastest_mps(self) -> float:
        speeds_mps = [r.speed_mps[1] for r in self._routes] + [t.speed_mps for t in self.listed]
        return max(speeds_mps, default=0)

    @property
    def _routes(self) -> list[Route]:
        trains = self.site.trains
        return [*trains.workings().values(), *trains.through.values()]

    @property
    def lets_gates_rise_on_a_call(self) -> bool:
        """A second train's advance call then keeps the signal in dwell while the tracks fill."""
        crossing = self.site.crossings[self.crossing]
        is_unheld = crossing.advance_time_ms and not crossing.hold_gates_on_advance_call
        return bool(is_unheld and self.is_preempted)

    @property
    def has_trains_on_two_tracks(self) -> bool:
        return len({train.track for train in self.listed or self._routes}) > 1

    @property
    def longest_call_s(self) -> float:
        """From the call until the slowest, longest train has passed, without a stop."""
        crossing, edges_m = self.site.crossings[self.crossing], self.site.street.roadway_m
        road_m = max(edges_m(self.crossing)) - min(edges_m(self.crossing))
        passing_s = [(r.length_m[1] + road_m) / r.speed_mps[0] for r in self._routes]
        passing_s += [(t.length_m + road_m) / t.speed_mps for t in self.listed]
        advance_ms = crossing.advance_time_ms * self.site.worksheet.advance_stretch
        return (advance_ms + crossing.warning_time_ms) / 1000 + max(passing_s, default=0)

    @property
    def warning_provided_s(self) -> float:
        return self.site.crossings[self.crossing].warning_time_ms / 1000 * self.speed_share

    @property
    def advance_provided_s(self) -> float:
        return self.site.crossings[self.crossing].advance_time_ms / 1000 * self.speed_share

    @property
    def advance_s(self) -> float:
        """What the warning provided leaves to be found. A queue cutter is red by the flashers."""
        red_s = self.cutter.yellow_ms / 1000 if self.cutter else 0.0
        return max(red_s, self.max_preemption_s - self.warning_provided_s)

    @property
    def is_preempted(self) -> bool:
        return self.site.controllers[self.place].active_preempt is not None

    @property
    def is_called(self) -> bool:
        """Whether a train's call reaches anything that keeps the tracks clear."""
        return self.is_preempted or self.cutter is not None

    @property
    def is_short_of_time(self) -> bool:
        if not self.is_called:
            return self.storage_ft < PREEMPT_WITHIN_FT
        return round(self.advance_s - self.advance_provided_s, 6) > 0

    @property
    def gates_down_s(self) -> float:
        crossing = self.site.crossings[self.crossing]
        return (crossing.gate_delay_ms + crossing.gate_lowering_ms) / 1000

    def green_against_trap_s(self, advance_s: float) -> float:
        return self.longest_advance_s(advance_s) + self.gates_down_s - self.shortest_transfer_s

    def longest_advance_s(self, advance_s: float) -> float:
        """A timer's limit is sure, where the stretch is a guess."""
        limit_ms = self.site.crossings[self.crossing].advance_limit_ms
        if limit_ms and advance_s:
            return limit_ms / 1000
        return advance_s * self.site.worksheet.advance_stretch

    def track_green_s(self, advance_s: float) -> float:
        if self.waits_for_the_gates:
            return self.queue_clearance_s
        return max(self.queue_clearance_s, self.green_against_trap_s(advance_s))

    @property
    def own_track_green_s(self) -> float:
        """The green that the scenario's own advance time calls for."""
        return self.track_green_s(self.site.crossings[self.crossing].advance_time_ms / 1000)

    @property
    def pre_signal_lead_s(self) -> float:
        """The longest vehicle clears the zone at the posted speed, and may wait in the storage.

        Where it does not fit there, the storage empties too, at the speed of a moving queue.
        """
        longest_ft = self.longest.vehicle_ft
        limit_ft_s = self.site.street.leg(self.crossing)[1].speed_mps / FOOT
        clears_s = (self.track_clearance_ft + longest_ft) / limit_ft_s
        if self.storage_ft >= longest_ft + _QUEUED_CAR_FT:
            return clears_s
        return max(clears_s, (self.storage_ft + self.track_clearance_ft) / START_WAVE_FT_S)


def hand_calculations(
    site: Site, listed: Sequence[ListedTrain] = (), routed: Collection[tuple[str, str]] = ()
) -> list[HandCalculation]:
    """One for each signalised crossing."""
    return [
        HandCalculation(site, site.crossing_at(place), usual_preempt(site, place), listed, routed)
        for place in site.controllers
    ]
