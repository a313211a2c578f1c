"""People in the crosswalks, and the vehicles that must wait for them."""

from typing import NamedTuple

from cosim.core.events import Span
from cosim.core.randomness import stream
from cosim.equipment.assembly import Equipment
from cosim.equipment.signals.crosswalk import Arrivals, Crosswalk, Walking
from cosim.model.crosswalks import crosswalks_of
from cosim.model.intersection import Movement
from cosim.model.site import Site

_STEP_OFF_MS = 2000
_SPEED_SPREAD = 1 / 6
_SLOWEST_SHARE = 0.5


class _Hold(NamedTuple):
    movements: list[Movement]
    start_ms: int
    end_ms: int


class Walkers:
    """Those who use one phase's crosswalks. Each waits for the walk, and never turns back."""

    def __init__(self, site: Site, name: str, phase: str, crosswalk: Crosswalk, seed: int) -> None:
        controller = site.controllers[name]
        self.controller, self._crosswalk = name, crosswalk
        self._intersections, self._speed_mps = (
            site.street.intersections,
            controller.walking_speed_mps,
        )
        self._legs = crosswalks_of(site, name, phase)
        self._arrivals = Arrivals(seed, name, phase, controller.phases[phase].pedestrians_vph)
        self._draw, self._waiting = stream(seed, "walkers", name, phase), 0
        self._holds: list[_Hold] = []
        self.in_the_road: list[Span] = []

    def held(self, now_ms: int) -> tuple[list[Movement], int]:
        """The movements that must wait now, and when that may next change."""
        self._waiting += self._arrivals.take(now_ms)
        while self._waiting and self._crosswalk.state is Walking.WALK:
            self._waiting -= 1
            self._set_off(now_ms)
        self._holds = [hold for hold in self._holds if hold.end_ms > now_ms]
        changes_ms = (
            hold.start_ms if hold.start_ms > now_ms else hold.end_ms for hold in self._holds
        )
        held = [m for hold in self._holds if hold.start_ms <= now_ms for m in hold.movements]
        return held, min([self._arrivals.next_ms, *changes_ms])

    def _set_off(self, now_ms: int) -> None:
        place, leg = self._draw.choice(self._legs)
        share = max(_SLOWEST_SHARE, self._draw.gauss(1, _SPEED_SPREAD))
        from_exit_side = self._draw.random() < 0.5
        layout = self._intersections[place]
        approach, movements = layout.approaches[leg], layout.movements_inside()

        def at_ms(walked_m: float) -> int:
            return now_ms + _STEP_OFF_MS + round(1000 * walked_m / (share * self._speed_mps))

        leaving = [m for m in movements if layout.exit_leg(m) == leg]
        entering = [m for m in movements if m[:-1] == leg]
        sides = [(leaving, approach.lanes_out), (entering, len(approach.lanes))]
        (near, near_lanes), (far, far_lanes) = sides if from_exit_side else sides[::-1]
        lane_m, end_ms = approach.lane_width_m, at_ms(approach.width_m)
        # Drivers wait for one who is in their half of the road, or a lane short of it.
        far_from_ms = max(now_ms, at_ms(approach.width_m - (far_lanes + 1) * lane_m))
        for names, span in (
            (near, (now_ms, at_ms(near_lanes * lane_m))),
            (far, (far_from_ms, end_ms)),
        ):
            self._holds.append(_Hold([Movement(place, name) for name in names], *span))
        self.in_the_road.append(Span(now_ms, end_ms))


def walkers_of(site: Site, equipment: Equipment, seed: int) -> list[Walkers]:
    return [
        Walkers(site, place, name, phase.crosswalk, seed)
        for place, cabinet in equipment.cabinets.items()
        for name, phase in cabinet.phases.items()
        if phase.settings.pedestrians_vph
    ]
