"""Sharing out a cycle's green by the traffic of each phase."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from cosim.core.units import HOUR_MS
from cosim.model.signals import Controller
from cosim.model.site import Site

LOST_S, HEADWAY_S = 2.0, 1.9
_CARS_IN_A = {"truck": 1.5, "bus": 2.0, "school_bus": 3.0, "semitrailer": 3.0}
_CARS_IN_A_TURN = {"L": 1.05, "T": 1.0, "R": 1.18}
_CARS_IN_A_YIELDING_LEFT = 2.5
_SPREADS = [tenths / 10 for tenths in range(16, -31, -1)]
"""How many standard deviations over its mean a cycle's arrivals are catered for, from the most."""
_PLENTY = [twentieths / 20 for twentieths in range(60, -1, -1)]
"""How many times the green that its mean arrivals need a phase is given, from the most."""
_GRAIN_MS = 1000
K = TypeVar("K")


class _Need(NamedTuple):
    written_ms: int
    trailing_ms: int
    least_ms: int
    arrivals: float
    """In a cycle, in its busiest lane, as cars."""

    def green_ms(self, spreads: float) -> int:
        """Never more than it had, with its pre-signal's lead given back."""
        cars = max(0, self.arrivals + spreads * math.sqrt(self.arrivals))
        wanted_ms = 1000 * math.ceil(LOST_S + HEADWAY_S * cars) + self.trailing_ms
        return max(self.least_ms, min(wanted_ms, self.written_ms + self.trailing_ms))


def shared_out_ms(site: Site, signal: str) -> dict[str, int]:
    """Each phase's `max_green`, where a pre-signal takes its lead from some.

    Those get back what their traffic needs, from the phases with the most to spare. The cycle and
    the offset stay, and no green is cut below its minimum or into its crosswalk's time.
    """
    controller = site.controllers[signal]
    needs = {name: _need(site, signal, name) for name in controller.phases}
    written_ms = {name: need.written_ms for name, need in needs.items()}
    if not controller.has_fixed_cycle:
        return {name: need.written_ms + need.trailing_ms for name, need in needs.items()}
    for spreads in _SPREADS:
        wanted_ms = {name: need.green_ms(spreads) for name, need in needs.items()}
        groups_ms = _group_lengths_ms(controller, wanted_ms)
        if sum(groups_ms.values()) <= controller.longest_cycle_ms:
            return _fitted(controller, written_ms, wanted_ms, controller.longest_cycle_ms)
    return written_ms


def _need(site: Site, signal: str, name: str) -> _Need:
    controller = site.controllers[signal]
    phase = controller.phases[name]
    signals = [
        s
        for s in site.active_pre_signals().values()
        if site.approach_at(s).place in site.places_of(signal)
    ]
    trailing_ms = max((s.trailing_ms(phase) for s in signals if s.follows == name), default=0)
    # The crosswalk must be done before the pre-signal's green can end.
    least_ms = max(phase.min_green_ms, min(phase.crossing_ms, phase.max_green_ms)) + trailing_ms
    arrivals = busiest_lane_vph(site, signal, name) * controller.longest_cycle_ms / HOUR_MS
    if site.demand.routes:
        # The user's own vehicles have no volumes to go by, so each green is taken to be full.
        arrivals = max(0, phase.max_green_ms / 1000 - LOST_S) / HEADWAY_S
    return _Need(phase.max_green_ms, trailing_ms, least_ms, arrivals)


def peak_cars_vph(site: Site, place: str, movement: str) -> float:
    """A movement's highest flow, as through cars that would take the same green."""
    demand = site.demand
    intervals = range(len(demand.profiles.get(place, {}).get(movement, (1,))))
    peak_vph = demand.scale * max(demand.volume_vph(place, movement, n) for n in intervals)
    heavy = sum(share * (_CARS_IN_A[kind] - 1) for kind, share in demand.mix_of(place, movement))
    return peak_vph * (1 + heavy) * _CARS_IN_A_TURN[movement[-1]]


def busiest_lane_vph(site: Site, signal: str, name: str) -> float:
    """Of a phase of the controller named `signal`."""
    return max(_busiest_lane_vph(site, place, name) for place in site.places_of(signal))


def _busiest_lane_vph(site: Site, place: str, name: str) -> float:
    """In cars, at each movement's peak. A turn that has a green of its own is counted there."""
    controller = site.controller_at(place)
    phase, flows_vph = controller.phases[name], [0.0]
    protected = {m for other in controller.phases.values() for m in other.movements}
    own = [*phase.movements, *(m for m in phase.permitted if m not in protected)]

    def cars_vph(movement: str) -> float:
        yields = movement in phase.permitted and movement.endswith("L")
        more = _CARS_IN_A_YIELDING_LEFT / _CARS_IN_A_TURN["L"] if yields else 1
        return peak_cars_vph(site, place, movement) * more

    for leg, approach in site.street.intersections[place].approaches.items():
        turns = [movement[-1] for movement in own if movement[:-1] == leg]
        # The busiest of each turn in its own lanes, and of all of them spread evenly.
        for together in [*([turn] for turn in turns), turns] if turns else ():
            lanes = sum(any(turn in lane for turn in together) for lane in approach.lanes)
            flows_vph.append(sum(cars_vph(leg + turn) for turn in together) / max(1, lanes))
    return max(flows_vph)


def _group_lengths_ms(controller: Controller, greens_ms: Mapping[str, int]) -> dict[int, int]:
    return {
        index: max(
            sum(greens_ms[name] + controller.phases[name].clearance_ms for name in names)
            for names in group
        )
        for index, group in enumerate(controller.groups)
    }


def _fitted(
    controller: Controller,
    written_ms: Mapping[str, int],
    wanted_ms: Mapping[str, int],
    cycle_ms: int,
) -> dict[str, int]:
    """The barriers move first, then each ring's phases between them."""
    groups_ms = _nearest(
        _group_lengths_ms(controller, written_ms),
        _group_lengths_ms(controller, wanted_ms),
        cycle_ms,
    )
    greens_ms: dict[str, int] = {}
    for index, group in enumerate(controller.groups):
        for names in filter(None, group):
            green_ms = groups_ms[index] - sum(controller.phases[n].clearance_ms for n in names)
            greens_ms |= _nearest({n: written_ms[n] for n in names}, wanted_ms, green_ms)
    return greens_ms


def _nearest(written_ms: Mapping[K, int], least_ms: Mapping[K, int], total_ms: int) -> dict[K, int]:
    """Lengths that add up to the total, each at least its least, and otherwise near as written."""
    found = {key: max(written_ms[key], least_ms[key]) for key in written_ms}
    while (over_ms := sum(found.values()) - total_ms) > 0:
        roomiest = max(found, key=lambda key: found[key] - least_ms[key])
        found[roomiest] -= min(over_ms, _GRAIN_MS, found[roomiest] - least_ms[roomiest])
    found[max(found, key=found.__getitem__)] -= over_ms
    return found


class NoRoomError(Exception):
    """The minimum greens and clearances are longer than the cycle."""


def fitted_to_cycle_ms(site: Site, signal: str, cycle_ms: int) -> tuple[dict[str, int], bool]:
    """Greens that load the phases alike, and whether each holds its crosswalk's time."""
    controller = site.controllers[signal]
    phases = controller.phases
    cars = {name: busiest_lane_vph(site, signal, name) * cycle_ms / HOUR_MS for name in phases}
    for holds_crosswalks in (True, False):
        least_ms = {
            name: max(phase.min_green_ms, phase.crossing_ms if holds_crosswalks else 0)
            for name, phase in phases.items()
        }
        for plenty in _PLENTY:
            wanted_ms = {
                name: max(
                    least_ms[name], 1000 * math.ceil(LOST_S + HEADWAY_S * plenty * cars[name])
                )
                for name in phases
            }
            if sum(_group_lengths_ms(controller, wanted_ms).values()) <= cycle_ms:
                return _fitted(controller, wanted_ms, wanted_ms, cycle_ms), holds_crosswalks
    needed_s = sum(_group_lengths_ms(controller, least_ms).values()) / 1000
    raise NoRoomError(
        f"the minimum greens, yellows and reds take {needed_s:g} s; give that or more"
    )
