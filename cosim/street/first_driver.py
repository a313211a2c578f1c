"""What the first driver in a lane makes of its gate, where SUMO's drivers would do otherwise."""

from collections.abc import Sequence

from cosim.core.events import Permission
from cosim.model.site import Site
from cosim.street.build.demand import Vehicle
from cosim.street.build.survey import Link, Survey
from cosim.street.gate_view import GateView
from cosim.street.session import Sumo

_SEEN_FROM_M = 120
_QUEUE_NEAR_M = 35
_SURELY = 0.8
"""Within this share of its stopping distance, SUMO certainly lets a vehicle go on."""


class FirstDriver:
    def __init__(self, site: Site, survey: Survey, vehicles: Sequence[Vehicle], link: Link) -> None:
        self._vehicles, self._bodies = vehicles, site.vehicles.by_name()
        self._approach = survey.leading_to(link.from_lane, _SEEN_FROM_M)
        self._beyond = link.to_lane

    def may_differ(self, view: GateView) -> bool:
        if view.at_intersection:
            return view.can_be_disobeyed and view.warning < Permission.GO
        return view.can_be_disobeyed or (view.obeyed is Permission.GO and len(self._approach) > 1)

    def takes(self, sumo: Sumo, view: GateView, shown: Permission) -> Permission:
        if view.obeyed is Permission.GO:
            return Permission.STOP_IF_ABLE if self._must_be_slowed(sumo) else Permission.GO
        for piece in self._approach:
            if names := sumo.lane.getLastStepVehicleIDs(piece.lane):
                break
        else:
            return view.obeyed
        name, first = names[-1], self._vehicles[int(names[-1])]
        if not (first.habits.enters_late or first.habits.runs_pre_signal):
            return view.obeyed
        speed_mps = sumo.vehicle.getSpeed(name)
        # One who can no longer stop goes on at a yellow, which warns the next driver in time.
        to_go_m = piece.far_m - sumo.vehicle.getLanePosition(name)
        stopping_m = speed_mps**2 / (2 * self._bodies[first.kind].braking_mps2)
        if shown >= Permission.STOP_IF_ABLE and to_go_m < _SURELY * stopping_m - 1:
            return view.obeyed
        return max(view.obeyed, view.taken_by(first.habits, speed_mps))

    def _must_be_slowed(self, sumo: Sumo) -> bool:
        """A SUMO driver looks for room past the tracks only from the last lane before them.

        Where a bay makes that lane short, even a careful one would see a queue too late to stop.
        """
        lane = sumo.lane
        if not lane.getLastStepHaltingNumber(self._beyond):
            return False
        last = lane.getLastStepVehicleIDs(self._beyond)[0]
        is_near = sumo.vehicle.getLanePosition(last) < _QUEUE_NEAR_M
        return is_near and not lane.getLastStepVehicleNumber(self._approach[0].lane)
