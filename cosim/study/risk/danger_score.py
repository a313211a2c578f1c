"""A rough score of how dangerous an arrival time is, which guides the importance sampling.

It decides only which trains are simulated, and is never part of a result. The calculation closes up
the queue, gives it green after the right-of-way transfer, and times it off the tracks.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from cosim.core.events import Permission
from cosim.core.observations import HALTED_MPS
from cosim.core.units import FOOT
from cosim.model.train_plan import TrainPlan
from cosim.scenario.case import Case
from cosim.simulation.loop import Simulation
from cosim.street.build.demand import Vehicle
from cosim.street.build.survey import ApproachLane, Survey
from cosim.street.session import Sumo
from cosim.street.watch.queues import vehicles_in
from cosim.timing.hand_calculation import HandCalculation

_EVEN_ODDS_S, _LOGISTIC_SCALE_S, _AMPLE_S = 2.0, 1.5, 30.0
_FIRST_IN_QUEUE_M = 1.0
_SLOWEST_APPROACH_MPS = 6.0
_ENTERS_AFTER_FLASHERS_S = 4.0
_ACCELERATION_SHARE = 0.85
"""The share of its acceleration that a starting vehicle keeps up."""


class _Times(NamedTuple):
    """The seconds from now until the train arrives, vehicles stop entering, and green starts."""

    arrival_s: float
    shut_s: float
    green_s: float


class DangerScore:
    def __init__(self, case: Case, survey: Survey) -> None:
        self._approaches = [_Approach(each, survey) for each in case.calculations()]

    def danger(self, simulation: Simulation, sumo: Sumo, train: TrainPlan) -> float:
        """The score of sending this train now, from 0 (ample margin) to 1 (likely to trap)."""
        lead_s = (simulation.equipment.railroad.fleet.arrives_ms(train) - simulation.now_ms) / 1000
        margins_s = [each.margin_s(simulation, sumo, lead_s) for each in self._approaches]
        margin_s = max(-_AMPLE_S, min([_AMPLE_S, *margins_s]))
        return 1 / (1 + math.exp((margin_s - _EVEN_ODDS_S) / _LOGISTIC_SCALE_S))


class _Approach:
    def __init__(self, calculation: HandCalculation, survey: Survey) -> None:
        site, crossing, approach = calculation.site, calculation.crossing, calculation.approach
        self._controller = None if calculation.is_signed else calculation.controller_name
        self._written = {name: site.written(approach.place, name) for name in approach.movements}
        self._bodies, self._lanes = site.vehicles.by_name(), survey.lanes_of(approach)
        self._is_in_junction = approach.stops_before_tracks
        self._storage_m, self._gate_m = calculation.storage_ft * FOOT, calculation.gate_m
        self._is_preempted, self._guarded = (
            calculation.is_preempted,
            site.has_signal_at_gate(approach),
        )
        self._pedestrian_transfer_s = calculation.transfer_s
        self._transfer_s = calculation.shortest_transfer_s + max(
            calculation.vehicle_transfers_s.values()
        )
        self._warning_s = site.crossings[crossing].warning_time_ms / 1000
        self._gap_m, self._startup_s = (
            site.drivers.stopped_gap_m,
            site.drivers.startup_delay_ms / 1000,
        )

    def margin_s(self, simulation: Simulation, sumo: Sumo, lead_s: float) -> float:
        vehicles = simulation.streets.vehicles
        cabinet = simulation.equipment.cabinets[self._controller] if self._controller else None
        shown = cabinet.permissions() if cabinet else {}
        walking = cabinet and any(phase.crosswalk.busy for phase in cabinet.phases.values())
        transfer_s = self._pedestrian_transfer_s if walking else self._transfer_s
        shut_s = max(0, lead_s - self._warning_s) + _ENTERS_AFTER_FLASHERS_S
        margin_s = math.inf
        for lane in self._lanes:
            is_green = all(
                shown.get(self._written.get(m.name, ""), 0) >= Permission.YIELD
                for m in lane.movements
            )
            green_s = (0 if is_green else transfer_s) if self._is_preempted else lead_s
            own = self._in_lane(sumo, lane, vehicles)
            if self._is_in_junction:
                margin_s = min(margin_s, self._setting_off_margin_s(own, _Times(lead_s, shut_s, 0)))
                continue
            margin_s = min(margin_s, self._lane_margin_s(own, _Times(lead_s, shut_s, green_s)))
        return margin_s

    @staticmethod
    def _in_lane(
        sumo: Sumo, lane: ApproachLane, vehicles: list[Vehicle]
    ) -> Iterable[tuple[Vehicle, float, float]]:
        for number, front_m, speed_mps in vehicles_in(sumo, lane):
            if any(movement in lane.movements for movement in vehicles[number].movements):
                yield vehicles[number], front_m, speed_mps

    def _setting_off_margin_s(
        self, lane: Iterable[tuple[Vehicle, float, float]], times: _Times
    ) -> float:
        """With the stop line before the tracks, the slowest of those near it sets off last."""
        clear_s = (
            math.sqrt(
                2 * (self._gate_m + body.length_m) / (_ACCELERATION_SHARE * body.acceleration_mps2)
            )
            for vehicle, front_m, _ in lane
            if front_m < _SLOWEST_APPROACH_MPS * times.shut_s
            and (body := self._bodies[vehicle.kind])
        )
        return times.arrival_s - times.shut_s - max(clear_s, default=-math.inf)

    def _lane_margin_s(self, lane: Iterable[tuple[Vehicle, float, float]], times: _Times) -> float:
        place_m, slowest_mps2, margin_s = _FIRST_IN_QUEUE_M, math.inf, math.inf
        for ahead, (vehicle, front_m, speed_mps) in enumerate(lane):
            if speed_mps < HALTED_MPS and times.green_s and self._is_preempted:
                place_m = front_m
            to_gate_s = (front_m - self._gate_m) / max(speed_mps, _SLOWEST_APPROACH_MPS)
            if place_m > self._gate_m or to_gate_s > times.shut_s:
                break
            body, habits = self._bodies[vehicle.kind], vehicle.habits
            slowest_mps2 = min(slowest_mps2, body.acceleration_mps2 * vehicle.traits.acceleration)
            if (to_clear_m := place_m + body.length_m - self._storage_m) > 0:
                heedless = habits.runs_pre_signal if self._guarded else habits.stops_on_tracks
                if front_m > self._gate_m and not heedless:
                    break
                moves_s = times.green_s + (ahead + 0.5) * self._startup_s
                clear_s = moves_s + math.sqrt(2 * to_clear_m / (_ACCELERATION_SHARE * slowest_mps2))
                margin_s = min(margin_s, times.arrival_s - clear_s)
            place_m += body.length_m + self._gap_m
        return margin_s
