"""SUMO's own account of every vehicle.

Its trip output holds the same figures, but the device that gathers them slows every step by 8%.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, parse

from cosim.core.errors import RunError
from cosim.core.observations import LinkEntry, Mishaps, Trip
from cosim.model.intersection import Movement
from cosim.model.network.legs import SLIP_TAPER_M
from cosim.model.site import Site
from cosim.model.street import LegName
from cosim.street.build.demand import Vehicle, stops_before_tracks
from cosim.street.build.survey import Survey
from cosim.street.session import Sumo
from cosim.street.watch.detectors import induction_loop

_STATISTICS_FILE = "statistics.xml"
_COLLISIONS_FILE = "collisions.xml"
_KEPT_S = 10
"""How long SUMO can still be asked about a vehicle that has finished: longer than any step."""


_UP_TO_SPEED_M = 100.0


class _Mark(NamedTuple):
    """A loop near the start of a link. Time lost before it belongs to the intersection behind."""

    loop: str
    approach: LegName
    along_m: float
    """From the start of the link."""
    to_stop_line_ms: int
    """At the speed limit."""


def output_arguments(folder: Path) -> list[str]:
    return [
        *("--keep-after-arrival", str(_KEPT_S)),
        *("--statistic-output", str(folder / _STATISTICS_FILE)),
    ]


def junction_check_arguments(folder: Path) -> list[str]:
    """Looking inside junctions alters no trip, but is too slow for studies of many runs."""
    return ["--collision.check-junctions", "--collision-output", str(folder / _COLLISIONS_FILE)]


class TripWatch:
    def __init__(self, site: Site, survey: Survey, vehicles: Sequence[Vehicle]) -> None:
        self._step_s = site.simulation.step_ms / 1000
        self.stopping = {
            str(n) for n, v in enumerate(vehicles) if stops_before_tracks(survey.blueprint, v)
        }
        """School buses, whose lost time must be followed: SUMO leaves out a planned stop, and
        most of the braking and starting round it."""
        self._lost_s: dict[str, float] = {}
        self._vehicles = vehicles
        self.record: list[Trip] = []
        self.elements: list[Element] = []
        self.marks: list[_Mark] = []
        self._entries: dict[str, list[LinkEntry]] = {}
        self._exits: list[tuple[str, str]] = []
        """A loop on each lane that leaves an intersection of a link, with that intersection."""
        self._cleared_ms: dict[str, dict[int, int]] = {}
        self._site, self._bodies = site, site.vehicles.by_name()
        for approach in site.network.far_ends:
            self._lay_marks(site, survey, approach)
        for place in dict.fromkeys(approach.place for approach in site.network.far_ends):
            self._lay_exits(site, survey, place)

    def _lay_exits(self, site: Site, survey: Survey, place: str) -> None:
        inside = (Movement(place, m) for m in site.street.intersections[place].movements_inside())
        for lane in dict.fromkeys(path.to_lane for m in inside for path in survey.turn_paths(m)):
            loop = f"exit-loop{len(self._exits)}"
            self.elements.append(induction_loop(loop, lane, 0.0, 0.0))
            self._exits.append((loop, place))

    def _lay_marks(self, site: Site, survey: Survey, approach: LegName) -> None:
        """Far enough along for traffic to be up to speed, and past where any slip road joins."""
        leg, far = site.street.approach(approach), site.network.far_ends[approach]
        slips = site.street.intersections[far.place].slips
        feeding = (m.name for m in site.network.feeding(approach))
        joins_m = (slips[name].joins_m + SLIP_TAPER_M + 0.2 for name in feeding if name in slips)
        back_m = leg.length_m - max([min(_UP_TO_SPEED_M, leg.length_m / 3), *joins_m])
        lanes = (
            own
            for own in survey.approach_lanes
            if (own.movements[0].place, own.movements[0].approach) == approach
        )
        stretches = {
            part[0]: part[1]
            for lane in lanes
            if lane.movements[0] not in survey.blueprint.slip_signal_ids
            for part in lane.stretch(back_m - 0.5, back_m)
        }
        for lane, start_m in stretches.items():
            loop = f"link-loop{len(self.marks)}"
            self.elements.append(induction_loop(loop, lane, start_m, 0.0))
            to_stop_line_ms = round(1000 * back_m / leg.speed_mps)
            self.marks.append(_Mark(loop, approach, leg.length_m - back_m, to_stop_line_ms))

    def follow_links(self, sumo: Sumo, now_ms: int) -> None:
        """After each step, note those that have left an intersection, and those that have come
        onto the approach of their next movement."""
        on_loop = sumo.inductionloop.getLastStepVehicleIDs
        for loop, place in self._exits:
            for name in on_loop(loop):
                made, movements = (
                    len(self._entries.get(name, ())),
                    self._vehicles[int(name)].movements,
                )
                for count, movement in enumerate(movements[made : made + 2], made):
                    if movement.place == place:
                        self._cleared_ms.setdefault(name, {}).setdefault(count, now_ms)
        for mark in self.marks:
            for name in on_loop(mark.loop):
                made = len(self._entries.get(name, ()))
                for count, movement in enumerate(self._vehicles[int(name)].onward[made : made + 2]):
                    if (movement.place, movement.approach) == mark.approach:
                        due_ms = self._due_ms(name, made + count, mark, now_ms)
                        self._enter(sumo, name, made + count, now_ms, None)
                        self._enter(sumo, name, made + count + 1, now_ms, due_ms)

    def _due_ms(self, name: str, made: int, mark: _Mark, now_ms: int) -> int:
        """When it would reach the stop line with nobody in its way.

        A queue that reaches the mark lets vehicles over it only once the green has moved them, so
        they would all seem to arrive on green. None is taken to be later than if it had driven
        there from rest at the start of the link.
        """
        vehicle, cleared_ms = self._vehicles[int(name)], self._cleared_ms.get(name, {}).get(made)
        if cleared_ms is not None:
            speed_mps = self._site.street.approach(mark.approach).speed_mps * vehicle.traits.speed
            gain_mps2 = self._bodies[vehicle.kind].acceleration_mps2 * vehicle.traits.acceleration
            gaining_m = min(mark.along_m, speed_mps**2 / (2 * gain_mps2))
            from_rest_s = (
                math.sqrt(2 * gaining_m / gain_mps2) + (mark.along_m - gaining_m) / speed_mps
            )
            now_ms = min(now_ms, cleared_ms + round(1000 * from_rest_s))
        return now_ms + mark.to_stop_line_ms

    def _enter(self, sumo: Sumo, name: str, count: int, now_ms: int, due_ms: int | None) -> None:
        """Bring its entries up to `count`. One can be missed, by a slip road or a lane change."""
        entries, onward = self._entries.setdefault(name, []), self._vehicles[int(name)].onward
        for movement in onward[len(entries) : count]:
            entries.append(LinkEntry(movement, now_ms, self._delay_s(sumo, name), due_ms))

    def movement_of(self, name: str) -> Movement:
        """The one that a vehicle is coming to, or has just made."""
        return self._vehicles[int(name)].movements[len(self._entries.get(name, ()))]

    def _delay_s(self, sumo: Sumo, name: str) -> float:
        lost_s = self._lost_s[name] if name in self._lost_s else sumo.vehicle.getTimeLoss(name)
        return float(int(lost_s * 1000 + 0.5) / 1000 + sumo.vehicle.getDepartDelay(name))

    def follow_buses(self, sumo: Sumo) -> None:
        """After each step, once those that finished in it are noted."""
        query = sumo.vehicle
        for name in self._lost_s:
            share = query.getSpeed(name) / query.getAllowedSpeed(name)
            self._lost_s[name] += self._step_s * max(0, 1 - share)
        entered = self.stopping.intersection(sumo.simulation.getDepartedIDList())
        self._lost_s = dict.fromkeys(entered, 0) | self._lost_s

    def note(self, sumo: Sumo, names: Sequence[str], finish_ms: int | None) -> None:
        """Those that finished in the last step; with None, those still travelling at the end."""
        for name in names:
            vehicle = self._vehicles[int(name)]
            if vehicle.onward and finish_ms is not None:
                self._enter(sumo, name, len(vehicle.onward), finish_ms, None)
            delay_s, entries = self._delay_s(sumo, name), tuple(self._entries.pop(name, ()))
            self._lost_s.pop(name, None)
            trip = Trip(vehicle.movement, vehicle.depart_ms, True, finish_ms, delay_s, entries)
            if name in self._cleared_ms:
                trip = trip._replace(cleared_ms=self._cleared_ms.pop(name))
            self.record.append(trip)

    def close(self, sumo: Sumo, end_ms: int) -> None:
        """Add those still travelling, and those still waiting to enter."""
        self.note(sumo, sumo.vehicle.getIDList(), None)
        for name in sumo.simulation.getPendingVehicles():
            vehicle = self._vehicles[int(name)]
            waited_s = (end_ms - vehicle.depart_ms) / 1000
            self.record.append(Trip(vehicle.movement, vehicle.depart_ms, False, None, waited_s))

    def every_trip(self) -> list[Trip]:
        if len(self.record) != len(self._vehicles):
            raise RunError(
                f"SUMO accounted for {len(self.record)} of {len(self._vehicles)} vehicles; "
                "the run is void"
            )
        return self.record


def read_mishaps(folder: Path) -> Mishaps:
    try:
        counts = {part.tag: part.attrib for part in parse(folder / _STATISTICS_FILE).getroot()}
        in_junctions = _junction_collisions(folder / _COLLISIONS_FILE)
    except ParseError as error:
        raise RunError(
            f"SUMO's output in {folder} is cut short ({error}); is the disk full?"
        ) from None
    return Mishaps(
        teleports=int(counts["teleports"]["total"]),
        collisions=int(counts["safety"]["collisions"]) - (in_junctions or 0),
        impossible_stops=int(counts["safety"]["emergencyStops"]),
        hard_brakings=int(counts["safety"]["emergencyBraking"]),
        junction_collisions=in_junctions,
    )


def _junction_collisions(path: Path) -> int | None:
    if not path.exists():
        return None
    return sum(collision.get("type") == "junction" for collision in parse(path).getroot())
