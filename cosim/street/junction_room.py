"""Keeping an intersection clear for drivers whom SUMO would let block it.

SUMO has one keep-clear setting for a driver. Between two signals, one who will stop on the tracks
has it off, and would then block every intersection too. So such a driver is shown a yellow while
there is no room beyond the intersection.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from cosim.model.intersection import Movement
from cosim.model.site import Site
from cosim.street.build.demand import Vehicle
from cosim.street.build.survey import LanePiece, Survey, TurnPath
from cosim.street.build.vehicles_file import keeps_clear
from cosim.street.gap_acceptance import first_near_the_line
from cosim.street.session import Sumo

_LOOKS_AHEAD_M, _SEEN_FROM_M = 80.0, 50.0
_QUEUED_BELOW_MPS = 2.5


class _Entry(NamedTuple):
    movement: Movement
    path: TurnPath
    before: list[LanePiece]


class _LinkLane(NamedTuple):
    """One lane where a link begins."""

    pieces: list[LanePiece]
    """In the direction of travel."""
    entries: list[_Entry]


class JunctionRoom:
    def __init__(self, site: Site, survey: Survey, vehicles: Sequence[Vehicle]) -> None:
        self._vehicles, self._gap_m = vehicles, site.drivers.stopped_gap_m
        self._lengths_m = {kind: body.length_m for kind, body in site.vehicles.by_name().items()}
        joined = {vehicle.movements for vehicle in vehicles if vehicle.onward}
        gates = {movements: survey.blueprint.gates_on(movements) for movements in joined}
        self.held = frozenset(
            number
            for number, v in enumerate(vehicles)
            if v.onward
            and not (v.habits.blocks_it_too or v.staged or keeps_clear(site, v, gates[v.movements]))
            and gates[v.movements]
        )
        """The drivers who stop on the tracks, and yet keep intersections clear."""
        made = {m for number in self.held for m in vehicles[number].movements[:-1]}
        self.movements = made - {gate.movement for gate in survey.blueprint.gates}
        self.movements -= survey.blueprint.slip_signal_ids.keys()
        self._lanes: dict[str, _LinkLane] = {}
        for movement in (m for m in survey.blueprint.routes if m in self.movements):
            for path in (
                survey.turn_paths(movement) if movement.place in survey.blueprint.signal_ids else ()
            ):
                if path.to_lane not in self._lanes:
                    self._lanes[path.to_lane] = _LinkLane(_onward_from(survey, path.to_lane), [])
                before = survey.leading_to(path.from_lane, _SEEN_FROM_M)
                self._lanes[path.to_lane].entries.append(_Entry(movement, path, before))

    def closed(self, sumo: Sumo) -> Collection[tuple[str, str]]:
        """The ways across an intersection, by their two lanes, whose next driver must wait."""
        found = set()
        for lane in self._lanes.values():
            if (room_m := self._room_m(sumo, lane)) > _LOOKS_AHEAD_M / 2:
                continue
            for movement, path, before in lane.entries:
                number = first_near_the_line(sumo, before, _SEEN_FROM_M)
                if number is not None and number in self.held:
                    vehicle = self._vehicles[number]
                    if movement in vehicle.movements and room_m < self._lengths_m[vehicle.kind]:
                        found.add((path.from_lane, path.to_lane))
        return found

    def _room_m(self, sumo: Sumo, lane: _LinkLane) -> float:
        """Behind the queue, once those who are still moving have joined it."""
        start_m, taken_m = lane.pieces[0].far_m, 0.0
        on_lane = sumo.lane.getLastStepVehicleIDs
        for piece in lane.pieces:
            for name in on_lane(piece.lane):
                front_m = start_m - piece.far_m + sumo.vehicle.getLanePosition(name)
                if front_m > _LOOKS_AHEAD_M:
                    return math.inf
                taken_m += self._takes_m(name)
                if sumo.vehicle.getSpeed(name) < _QUEUED_BELOW_MPS:
                    inside = (
                        n for e in lane.entries for via in e.path.inside for n in on_lane(via)
                    )
                    return float(front_m - taken_m - sum(map(self._takes_m, inside)))
        return math.inf

    def _takes_m(self, name: str) -> float:
        return self._lengths_m[self._vehicles[int(name)].kind] + self._gap_m


def _onward_from(survey: Survey, first: str) -> list[LanePiece]:
    """As far as a driver looks, in a lane that does not turn into a bay if there is one."""
    lanes = (lane for lane in survey.approach_lanes if first in (p.lane for p in lane.pieces))
    pieces = min(lanes, key=lambda lane: lane.bay_m is not None).pieces[::-1]
    start_m = next(piece.far_m for piece in pieces if piece.lane == first)
    return [piece for piece in pieces if 0 <= start_m - piece.far_m < _LOOKS_AHEAD_M]
