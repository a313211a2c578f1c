"""Sampling the queue on every approach."""

from collections.abc import Sequence

from cosim.observations import QueueRecord
from cosim.scenario.model import Site
from cosim.street.demand import Vehicle
from cosim.street.session import Sumo
from cosim.street.survey import ApproachLane, Survey

SAMPLE_EVERY_MS = 2000
QUEUED_BELOW_MPS = 1.39
"""5 km/h."""
_BAY_FULL_WITHIN_M = 10.0


class QueueWatch:
    def __init__(self, site: Site, survey: Survey, vehicles: Sequence[Vehicle]) -> None:
        self._vehicles = vehicles
        self._lengths_m = {kind: body.length_m for kind, body in site.vehicles.by_name().items()}
        self._approaches: dict[tuple[str, str], list[ApproachLane]] = {}
        for lane in survey.approach_lanes:
            first = lane.movements[0]
            self._approaches.setdefault((first.place, first.approach), []).append(lane)
        self._waiting: dict[tuple[str, str], set[str]] = {key: set() for key in self._approaches}
        self.record = QueueRecord.empty(survey.blueprint.routes, self._approaches)
        for key, lanes in self._approaches.items():
            ends = (lane.pieces[-1] for lane in lanes)
            self.record.reach_m[key] = max(piece.near_m + piece.length_m for piece in ends)

    def sample(self, sumo: Sumo, now_ms: int) -> None:
        self.record.times_ms.append(now_ms)
        longest_m = dict.fromkeys(self.record.length_m, 0.0)
        for key, lanes in self._approaches.items():
            present: set[str] = set()
            for lane in lanes:
                length_m = self._scan(sumo, lane, present, self._waiting[key])
                for movement in lane.movements:
                    longest_m[movement] = max(longest_m[movement], length_m)
            self._waiting[key] &= present
            self.record.waiting[key].append(len(self._waiting[key]))
        for name, length_m in longest_m.items():
            self.record.length_m[name].append(round(length_m, 1))

    def _scan(self, sumo: Sumo, lane: ApproachLane, present: set[str], waiting: set[str]) -> float:
        """From the stop line to the tail of the last slow vehicle, across any gap at the tracks."""
        back_m, speed_of = 0.0, sumo.vehicle.getSpeed
        for piece in lane.pieces:
            if lane.bay_m and piece.near_m >= lane.bay_m > back_m + _BAY_FULL_WITHIN_M:
                break
            names = sumo.lane.getLastStepVehicleIDs(piece.lane)
            if piece.before_gate:
                present.update(names)
            for index, name in enumerate(names):  # SUMO lists them from the back
                if speed_of(name) < QUEUED_BELOW_MPS:
                    front_m = piece.near_m + piece.length_m - sumo.vehicle.getLanePosition(name)
                    back_m = front_m + self._lengths_m[self._vehicles[int(name)].kind]
                    waiting.update(names[index:])
                    break
        return back_m
