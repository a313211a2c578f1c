"""Which of the conditions that a site can offer its trains really met."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from itertools import pairwise

from cosim.core.events import Aspect, EventLog, Kind, spans
from cosim.measures.passages import Passage
from cosim.measures.trapping import ZoneHistory
from cosim.measures.untried import untried_trains
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.signals import Controller
from cosim.model.site import Site
from cosim.results.runs.judgement import Coverage, Evidence
from cosim.results.runs.trains import Exposure, Preempting, SimulatedTrain
from cosim.scenario.case import Case
from cosim.scenario.demand_levels import DemandLevels

_STRETCHES_OF_A_CYCLE = 10


class Conditions:
    """What a train meets on one track approach, by the time that it calls."""

    def __init__(
        self,
        site: Site,
        approach: TrackApproach,
        levels: DemandLevels,
        events: EventLog,
        zone: ZoneHistory,
    ) -> None:
        place = site.controller_of(approach.place)
        self._zone, self._levels = zone, levels
        self._lead_ms, self._controller = (
            site.simulation.signal_lead_ms,
            _controller(site, approach),
        )
        self._cycle_starts_ms: list[int] = []
        if self._controller and self._controller.cycle_ms is None:
            first = next(names[0] for names in self._controller.groups[0] if names)
            shown = (event for event in events if event.place == place)
            self._cycle_starts_ms = [
                s.start_ms for s in spans(shown, Kind.SIGNAL, first, Aspect.GREEN)
            ]

    def met_by(self, passage: Passage, signal: Preempting, service: str) -> Exposure:
        ahead_ms = max(passage.warning_ms, round(1000 * (signal["call_to_arrival_s"] or 0)))
        call_ms, stood_ms = passage.arrival_ms - ahead_ms, self._zone.design_vehicle_ms
        return {
            "service": service,
            "call_cycle_s": self._in_cycle_s(call_ms),
            "approach_vph": self._levels.at_vph(call_ms),
            "design_vehicle_on_tracks": bisect_left(stood_ms, call_ms)
            < bisect_right(stood_ms, passage.arrival_ms),
            "late_vehicles": " ".join(str(v.vehicle) for v in self._zone.late_entries(passage)),
        }

    def _in_cycle_s(self, time_ms: int) -> float | None:
        controller = self._controller
        if controller is None or not controller.has_fixed_cycle:
            return None
        start_ms = controller.offset_ms - self._lead_ms
        # With no offset to regain, the cycle starts anew after each preemption.
        if begun := bisect_right(self._cycle_starts_ms, time_ms):
            start_ms = self._cycle_starts_ms[begun - 1]
        return (time_ms - start_ms) % controller.longest_cycle_ms / 1000


def evidence_of(
    case: Case,
    trains: Sequence[SimulatedTrain],
    stood_at: Collection[str],
    unserved: list[str] | None,
) -> Evidence:
    """`stood_at` has the track approaches on which the design vehicle ever stood."""
    return {
        "coverage": [
            _coverage(case, each, list(filter(each.is_of, trains)), name in stood_at)
            for name, each in case.site.network.approaches.items()
        ],
        "unserved": unserved,
        "hand_calculation": case.adequacy(),
        "untried": untried_trains(case, trains),
        "derived": dict(case.derived),
        "relies_on": list(case.unconservative_defaults),
    }


def trials_in(case: Case, trains: Sequence[SimulatedTrain], closures: int) -> int:
    """Trains that keep meeting the same part of the cycle are one trial, however many they are."""
    counts = [closures]
    for approach in case.site.network.approaches.values():
        cycle_s, calls_s = _calls_in_cycle(case, approach, trains)
        if cycle_s and calls_s and _can_lock(case, cycle_s):
            counts.append(len({call_s * _STRETCHES_OF_A_CYCLE // cycle_s for call_s in calls_s}))
    return min(counts)


def _can_lock(case: Case, cycle_s: float) -> bool:
    services = case.site.trains.services.values() if case.listed_trains is None else ()
    return case.has_timed_trains or any(2 * s.most_off_time_ms < 1000 * cycle_s for s in services)


def _controller(site: Site, approach: TrackApproach) -> Controller | None:
    name = site.controller_of(approach.place)
    return None if name is None else site.controllers[name]


def _calls_in_cycle(
    case: Case, approach: TrackApproach, trains: Sequence[SimulatedTrain]
) -> tuple[float | None, list[float]]:
    controller = _controller(case.site, approach)
    if controller is None or not controller.has_fixed_cycle:
        return None, []
    calls_s = (train["call_cycle_s"] for train in trains if approach.is_of(train))
    return controller.longest_cycle_ms / 1000, sorted(s for s in calls_s if s is not None)


def _has_design_vehicles(case: Case, approach: TrackApproach) -> bool:
    site, place, kind = case.site, approach.place, case.deciding_site(approach.name).design_class
    volumes = site.demand.volumes.get(place, {})
    over = (name for name, vph in volumes.items() if vph and name in approach.movements)
    routed = (v.kind for v in case.routed_vehicles if v.movement[0] == place)
    shares = (dict(site.demand.mix_of(place, movement)) for movement in over)
    return kind in routed or any(own.get(kind, 1 - sum(own.values())) > 0 for own in shares)


def _coverage(
    case: Case, approach: TrackApproach, trains: Sequence[SimulatedTrain], stood: bool
) -> Coverage:
    site = case.site
    cycle_s, calls_s = _calls_in_cycle(case, approach, trains)
    gap_s = cycle_s
    if cycle_s and calls_s:
        gap_s = round(max(b - a for a, b in pairwise([*calls_s, calls_s[0] + cycle_s])), 3)
    own = [each for each in case.calculations() if each.name == approach.name]
    possible_s = [round(each.transfer_s, 3) for each in own if each.is_preempted]
    guarded = site.has_signal_at_gate(approach)
    unguarded = [] if guarded else own
    transfers_s = [s for train in trains if (s := train["transfer_s"]) is not None]
    return {
        "crossing": approach.crossing,
        "cycle_s": cycle_s,
        "cycle_seconds_met": len(set(map(int, calls_s))) if cycle_s else None,
        "longest_cycle_gap_s": gap_s,
        "exact_trains": bool(cycle_s and _can_lock(case, cycle_s)),
        "longest_transfer_s": max(transfers_s, default=None),
        "longest_possible_transfer_s": possible_s[0] if possible_s else None,
        "demand_met_vph": max((train["approach_vph"] for train in trains), default=None),
        "peak_demand_vph": DemandLevels(case, approach).peak_vph,
        "stop_on_tracks_share": site.drivers.stop_on_tracks_share,
        "late_entry_share": site.drivers.late_entry_share,
        "pre_signal_violation_share": site.drivers.pre_signal_violation_share if guarded else None,
        "design_vehicle": case.deciding_site(approach.name).worksheet.design_vehicle,
        "design_vehicle_in_traffic": _has_design_vehicles(case, approach),
        "design_vehicle_stood": stood,
        "trains_with_design_vehicle": sum(train["design_vehicle_on_tracks"] for train in trains),
        "design_vehicle_fits": all(each.holds_longest_vehicle for each in unguarded),
        "short_of_time": any(each.deciding.is_short_of_time for each in unguarded),
        "least_margin_s": min((train["clearance_margin_s"] for train in trains), default=None),
        "separation_s": site.worksheet.separation_ms / 1000,
        "approach": approach.direction,
    }
