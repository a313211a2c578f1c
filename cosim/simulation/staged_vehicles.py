"""When the vehicles of a design-vehicle test are let go.

The queue may move from the call on. A vehicle that heads toward the tracks goes as its green
ends, from shortly before the call; one that starts from rest goes at the call, if that is sooner.
A design vehicle whose stop line is before the tracks sets off at the last moment that it may: as
its green ends, or as the flashers start.
"""

from dataclasses import dataclass

from cosim.core.events import Permission
from cosim.core.observations import HALTED_MPS
from cosim.equipment.assembly import Equipment
from cosim.model.intersection import Movement
from cosim.scenario.case import Case
from cosim.street.build.demand import Role
from cosim.street.lights import unsignalled
from cosim.street.session import Sumo
from cosim.street.streets import Streets

TURNS_BEFORE_CALL_MS = 10_000
_TO_MOVE_OFF_MS = 2500


@dataclass
class _Waiting:
    """A staged vehicle that is first in its lane."""

    number: int
    role: Role
    movement: Movement
    lane: str
    approach: str
    after_call_ms: int
    green: Permission | None = None
    """For one that turns: the green that it was shown at the last step, if any."""


class StagedVehicles:
    def __init__(self, case: Case, streets: Streets, equipment: Equipment) -> None:
        self._site, self._equipment = case.site, equipment
        self._zones, self._released_ms = streets.zones, streets.released_ms
        self.calls_ms = {approach: span.end_ms for approach, span in case.staged.items()}
        """By track approach. A branch sets its own."""
        self.turned_ms: dict[str, int] = {}
        """By track approach, when the left-turning vehicle moved off into the intersection."""
        self.kept_green: dict[Movement, Permission] = {}
        """A turning vehicle that has moved off goes on, whatever its signal has changed to. Nor
        does it wait for a pedestrian, since the worst case is that its crosswalks are empty."""
        self.waiting: list[_Waiting] = []
        staged = [c for c in case.calculations() if c.name in case.staged] if case.staged else []
        by_place = {c.place: c for c in staged}
        for number, vehicle in enumerate(streets.vehicles if case.staged else ()):
            if vehicle.staged and (lane := vehicle.staged.waits_on):
                c, role = by_place[vehicle.movement.place], vehicle.staged.role
                transfer_ms = round(1000 * c.cutter_transfer_s)
                self.waiting.append(
                    _Waiting(number, role, vehicle.movement, lane, c.name, transfer_ms)
                )

    def release(self, sumo: Sumo, now_ms: int) -> bool:
        """Let go those whose time has come, and say whether `kept_green` has changed."""
        before = dict(self.kept_green)
        for each in list(self.waiting):
            if each.number in self._released_ms:
                self._follow_the_turn(sumo, each, now_ms)
            elif self._is_due(each, now_ms) and _stands_ready(sumo, each):
                sumo.vehicle.resume(str(each.number))
                self._released_ms[each.number] = now_ms
                if each.green is None:
                    self.waiting.remove(each)
                else:
                    self.kept_green[each.movement] = each.green
            elif each.role is Role.DESIGN_VEHICLE and self._is_flashing(each):
                self.waiting.remove(each)
        return self.kept_green != before

    def _is_due(self, each: _Waiting, now_ms: int) -> bool:
        call_ms = self.calls_ms[each.approach]
        if each.role is Role.QUEUE:
            return now_ms >= call_ms + each.after_call_ms
        if (shown := self._shown_to(each.movement)) >= Permission.YIELD:
            each.green = shown
            if each.role is Role.DESIGN_VEHICLE:
                return self._is_flashing(each)
            return each.role is Role.CROSSES_FROM_REST and now_ms >= call_ms
        if now_ms < call_ms - TURNS_BEFORE_CALL_MS:
            each.green = None
        return each.green is not None

    def _shown_to(self, movement: Movement) -> Permission:
        site, (place, name) = self._site, movement
        if controller := site.controller_of(place):
            shown = self._equipment.cabinets[controller].permissions()
            return shown.get(site.written(place, name), Permission.STOP)
        return max(Permission.YIELD, unsignalled(site.street.intersections[place], name))

    def _is_flashing(self, each: _Waiting) -> bool:
        crossing = self._site.network.approaches[each.approach].crossing
        return self._equipment.railroad.devices[crossing].flashing_since_ms is not None

    def _follow_the_turn(self, sumo: Sumo, each: _Waiting, now_ms: int) -> None:
        """Until it is over its stop bar, or has had to give way there."""
        name, released_ms = str(each.number), self._released_ms[each.number]
        if sumo.vehicle.getLaneID(name) != each.lane:
            if each.role is Role.DESIGN_VEHICLE:
                self._zones[each.approach].record.staged_vehicle = each.number
            elif each.movement.name.endswith("L"):
                self.turned_ms[each.approach] = released_ms
        elif now_ms < released_ms + _TO_MOVE_OFF_MS or sumo.vehicle.getSpeed(name) >= HALTED_MPS:
            return
        del self.kept_green[each.movement]
        self.waiting.remove(each)


def _stands_ready(sumo: Sumo, each: _Waiting) -> bool:
    name = str(each.number)
    return name in sumo.lane.getLastStepVehicleIDs(each.lane) and sumo.vehicle.isStopped(name)
