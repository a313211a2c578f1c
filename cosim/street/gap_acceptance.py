"""Making drivers at a stop or yield sign wait for the gap that real drivers need.

SUMO's take any gap that they can get through, which passes up to twice the HCM's capacity and
would keep the queue off the tracks. So a sign shows a yellow while traffic that it gives way to is
due within the HCM's critical gap.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from cosim.model.intersection import Control, Movement
from cosim.model.site import Site
from cosim.street.build.demand import SPEED_SPREADS, Vehicle
from cosim.street.build.give_way import duties
from cosim.street.build.right_of_way import paths_meet
from cosim.street.build.survey import LanePiece, Survey, TurnPath
from cosim.street.session import Sumo
from cosim.timing.capacity import GAPS_AT_A_SIGN_S

_IN_USE_S = {Control.STOP: 2.0, Control.YIELD: 0.0}
"""The part of a gap that goes in its first vehicle passing and a stopped driver moving off.
docs/validation.md sets the capacities that result beside the HCM's."""
_SEEN_FROM_M = 40.0


class _Stream(NamedTuple):
    """One lane of traffic that has the right of way."""

    pieces: list[LanePiece]
    movement: Movement | None
    """Only those who make it count; None for all."""


class _Sign(NamedTuple):
    path: TurnPath
    before: list[LanePiece]
    least_lag_s: float
    streams: list[_Stream]


class GapAcceptance:
    def __init__(self, site: Site, survey: Survey, vehicles: Sequence[Vehicle]) -> None:
        self._vehicles = vehicles
        self.signs = list(_signs(site, survey))

    def closed(self, sumo: Sumo) -> Collection[tuple[str, str]]:
        """The ways past a sign, by their two lanes, whose next driver must wait."""
        return {
            (sign.path.from_lane, sign.path.to_lane)
            for sign in self.signs
            if first_near_the_line(sumo, sign.before, _SEEN_FROM_M) is not None
            and any(self._is_due(sumo, stream, sign.least_lag_s) for stream in sign.streams)
        }

    def _is_due(self, sumo: Sumo, stream: _Stream, within_s: float) -> bool:
        query = sumo.vehicle
        return any(
            piece.far_m - query.getLanePosition(name) < within_s * query.getSpeed(name)
            and (stream.movement is None or stream.movement in self._vehicles[int(name)].movements)
            for piece in stream.pieces
            for name in sumo.lane.getLastStepVehicleIDs(piece.lane)
        )


def first_near_the_line(sumo: Sumo, pieces: list[LanePiece], within_m: float) -> int | None:
    for piece in pieces:
        if names := sumo.lane.getLastStepVehicleIDs(piece.lane):
            is_near = piece.far_m - sumo.vehicle.getLanePosition(names[-1]) < within_m
            return int(names[-1]) if is_near else None
    return None


def _signs(site: Site, survey: Survey) -> Iterator[_Sign]:
    haste = 1 + SPEED_SPREADS * site.drivers.speed_spread
    for place, junction in site.street.intersections.items():
        gives_way = set() if junction.control is Control.SIGNAL else duties(junction, None)
        fastest_mps = haste * max(leg.speed_mps for leg in junction.approaches.values())
        for name in junction.movements():
            movement, control = Movement(place, name), junction.control_of(name)
            if control not in _IN_USE_S:
                continue
            major = (
                Movement(place, o)
                for m, o in sorted(gives_way)
                if m == name and not junction.control_of(o)
            )
            others: list[tuple[TurnPath, Movement | None]]
            others = [(path, other) for other in major for path in survey.turn_paths(other)]
            if name in junction.slips:
                others = [(path, None) for path in survey.paths_joined_by(movement)]
            lag_s = GAPS_AT_A_SIGN_S[name[-1]][0] - _IN_USE_S[control]
            for path in survey.turn_paths(movement) if others else ():
                streams = [
                    _Stream(survey.all_leading_to(other.from_lane, lag_s * fastest_mps), made)
                    for other, made in others
                    if paths_meet(path, other)
                ]
                yield _Sign(path, survey.leading_to(path.from_lane, _SEEN_FROM_M), lag_s, streams)
