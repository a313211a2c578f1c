"""Vehicles that were on a loop as SUMO's state was saved.

A SUMO that loads the state misses those that are already past the start of a long loop. A phase
would lose its call, and a queue cutter its queue. So they are followed here until they are off it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from cosim.street.session import Sumo

_STILL_ON = -1


class OnLoop(NamedTuple):
    loop: str
    vehicle: str


class CarriedOver:
    def __init__(self, lengths_m: dict[str, float]) -> None:
        """`lengths_m` is by loop."""
        self._lengths_m = lengths_m
        self.vehicles: list[OnLoop] = []

    def on_loops(self, sumo: Sumo) -> list[OnLoop]:
        """All that are on one now."""
        seen = (
            OnLoop(loop, vehicle)
            for loop in self._lengths_m
            for vehicle, _, _, left_s, _ in sumo.inductionloop.getVehicleData(loop)
            if left_s == _STILL_ON
        )
        return list(dict.fromkeys([*self.vehicles, *seen]))

    def occupancy(self, sumo: Sumo) -> Callable[[str], int]:
        """Once after each step: whether anyone was on a loop during it."""
        count: Callable[[str], int] = sumo.inductionloop.getLastStepVehicleNumber
        if not self.vehicles:
            return count
        occupied = {each.loop for each in self.vehicles}
        self.vehicles = [each for each in self.vehicles if self._is_still_on(sumo, each)]
        return lambda loop: loop in occupied or count(loop)

    def _is_still_on(self, sumo: Sumo, on: OnLoop) -> bool:
        query, lane = sumo.vehicle, sumo.inductionloop.getLaneID(on.loop)
        end_m = sumo.inductionloop.getPosition(on.loop) + self._lengths_m[on.loop]
        length_m, edge = query.getLength(on.vehicle), sumo.lane.getEdgeID(lane)
        if query.getRoadID(on.vehicle) == edge:
            in_lane = query.getLaneID(on.vehicle) == lane
            return bool(in_lane and query.getLanePosition(on.vehicle) - length_m <= end_m)
        end = sumo.simulation.convert2D(edge, end_m, int(lane.rpartition("_")[2]))
        return bool(math.dist(query.getPosition(on.vehicle), end) <= length_m)
