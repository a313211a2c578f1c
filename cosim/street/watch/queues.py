"""Sampling the queue on every approach."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cosim.core.observations import Key, QueueRecord
from cosim.model.site import Site
from cosim.street.build.demand import Vehicle
from cosim.street.build.survey import ApproachLane, Survey
from cosim.street.session import Sumo

SAMPLE_EVERY_MS = 2000
QUEUED_BELOW_MPS = 1.39
"""5 km/h."""
_BAY_FULL_WITHIN_M = 10.0


class QueueWatch:
    def __init__(self, site: Site, survey: Survey, vehicles: Sequence[Vehicle]) -> None:
        self._vehicles = vehicles
        self._lengths_m = {kind: body.length_m for kind, body in site.vehicles.by_name().items()}
        by_key: dict[Key, list[ApproachLane]] = {}
        for lane in survey.approach_lanes:
            first = lane.movements[0]
            by_key.setdefault((first.place, first.approach), []).append(lane)
        self.record = record = QueueRecord.empty(survey.blueprint.routes, by_key)
        self._approaches = [(lanes, set[str](), record.waiting[k]) for k, lanes in by_key.items()]
        for key, lanes in by_key.items():
            record.reach_m[key] = max(lane.pieces[-1].far_m for lane in lanes)
        scanned = [lane for lanes in by_key.values() for lane in lanes]
        self._movements = [
            (lengths_m, [n for n, lane in enumerate(scanned) if movement in lane.movements])
            for movement, lengths_m in record.length_m.items()
        ]

    def sample(self, sumo: Sumo, now_ms: int) -> None:
        self.record.times_ms.append(now_ms)
        backs_m = []
        for lanes, waiting, counts in self._approaches:
            present: list[str] = []
            for lane in lanes:
                backs_m.append(round(self._scan(sumo, lane, present, waiting), 1))
            if waiting:
                waiting.intersection_update(present)
            counts.append(len(waiting))
        for lengths_m, numbers in self._movements:
            longest_m = 0.0
            for number in numbers:
                if backs_m[number] > longest_m:
                    longest_m = backs_m[number]
            lengths_m.append(longest_m)

    def latest_m(self, places: Sequence[str]) -> dict[Key, float]:
        """By movement."""
        return {key: own[-1] for key, own in self.record.length_m.items() if key[0] in places}

    def _scan(self, sumo: Sumo, lane: ApproachLane, present: list[str], waiting: set[str]) -> float:
        """From the stop line to the tail of the last slow vehicle, across any gap at the tracks."""
        back_m = 0.0
        bay_m = lane.bay_m
        on_lane = sumo.lane.getLastStepVehicleIDs
        speed_of = sumo.vehicle.getSpeed
        for piece, near_m, length_m, before_gate in lane.pieces:
            # Past the start of a bay, the queue is its own only if the bay is full.
            if bay_m and near_m >= bay_m and back_m + _BAY_FULL_WITHIN_M < bay_m:
                break
            names = on_lane(piece)
            if before_gate:
                present += names
            for name in names:  # SUMO lists them from the back
                if speed_of(name) < QUEUED_BELOW_MPS:
                    front_m = near_m + length_m - sumo.vehicle.getLanePosition(name)
                    back_m = front_m + self._lengths_m[self._vehicles[int(name)].kind]
                    waiting.update(names[names.index(name) :])
                    break
        return back_m


class InLane(NamedTuple):
    vehicle: int
    front_m: float
    """From the stop line."""
    speed_mps: float


def vehicles_in(sumo: Sumo, lane: ApproachLane) -> Iterator[InLane]:
    """From the stop line back."""
    query = sumo.vehicle
    for piece in lane.pieces:
        for name in reversed(sumo.lane.getLastStepVehicleIDs(piece.lane)):
            yield InLane(int(name), piece.far_m - query.getLanePosition(name), query.getSpeed(name))
