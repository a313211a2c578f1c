"""The hand calculation of preemption times, in seconds and feet as its rules are written."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cosim.model.signals import Phase
from cosim.model.site import Site
from cosim.model.trains import ListedTrain
from cosim.model.treatments import QueueCutter
from cosim.timing.crossing_facts import CrossingFacts
from cosim.timing.cutter_room import PREEMPT_WITHIN_FT, QUEUED_CAR_FT, CutterRoom
from cosim.timing.new_signal import with_a_signal
from cosim.timing.queue_reach import needs_a_worksheet
from cosim.timing.starting import START_UP_S, START_WAVE_FT_S, from_rest_s, start_wave_ft_s
from cosim.timing.toward_tracks import LeftTurn, TowardTracks
from cosim.timing.usual_preempt import usual_preempt


@dataclass(frozen=True)
class HandCalculation(CrossingFacts):
    @cached_property
    def deciding(self) -> "HandCalculation":
        """This, or that for a class which comes over the tracks and clears them more slowly."""
        return max(self._for_each_class(), key=lambda each: each.queue_clearance_s)

    @property
    def longest(self) -> "HandCalculation":
        return max(self._for_each_class(), key=lambda each: each.vehicle_ft)

    @property
    def holds_longest_vehicle(self) -> bool:
        """Whether one that waits at the stop line is clear of the tracks."""
        return (
            self.approach.stops_before_tracks
            or round(self.storage_ft - self.longest.vehicle_ft, 1) >= 0
        )

    def _for_each_class(self) -> list["HandCalculation"]:
        demand = self.site.demand
        drawn = [
            (movement, kind)
            for movement, flow_vph in demand.volumes.get(self.place, {}).items()
            for kind, share in demand.mix_of(self.place, movement)
            if flow_vph and share
        ]
        movements = {*self.over_the_tracks, *self._toward_the_tracks("LT")}
        kinds = {kind for movement, kind in (*drawn, *self.routed) if movement in movements}
        return [self, *map(self._for_class, sorted(kinds))]

    def _for_class(self, kind: str) -> "HandCalculation":
        inputs = self.site.worksheet.model_copy(update={"design_vehicle": kind})
        return replace(self, site=self.site.model_copy(update={"worksheet": inputs}))

    def with_preempt(self, **settings: int | None) -> "HandCalculation":
        return replace(self, preempt=self.preempt.model_copy(update=settings))

    def with_railroad(self, crossing: str = "", /, **settings: int) -> "HandCalculation":
        """With other settings at its own crossing, or at another."""
        name, crossings = crossing or self.crossing, dict(self.site.crossings)
        crossings[name] = crossings[name].model_copy(update=settings)
        return replace(self, site=self.site.model_copy(update={"crossings": crossings}))

    def _clearance_s(self, name: str, phase: Phase) -> float:
        return 0 if name in self.preempt.track_phases else phase.clearance_ms / 1000

    @property
    def vehicle_transfers_s(self) -> dict[str, float]:
        """Entry minimum green, yellow and red. A track phase may be caught in its yellow, and
        then shows red for at least the red revert."""
        controller = self.controller
        transfers_s = {}
        for name, phase in controller.phases.items():
            if name in self.preempt.track_phases:
                transfer_ms = phase.yellow_ms + max(phase.red_ms, controller.red_revert_ms)
            else:
                green_ms = min(phase.min_green_ms, self.preempt.min_green_ms)
                transfer_ms = green_ms + phase.clearance_ms
            transfers_s[name] = transfer_ms / 1000
        return transfers_s

    def crosswalk_left_s(self, phase: Phase) -> tuple[float, float]:
        """The walk and the pedestrian clearance that can remain when the vehicle call comes."""
        limit_ms, clearance_ms = self.preempt.ped_clearance_ms, phase.ped_clearance_ms or 0
        clearance_s = (clearance_ms if limit_ms is None else min(clearance_ms, limit_ms)) / 1000
        walk_s = min(phase.walk_ms or 0, self.preempt.walk_ms) / 1000
        walk_s -= self.pedestrian_advance_provided_s
        return max(0, walk_s), max(0, clearance_s + min(0, walk_s))

    @property
    def pedestrian_transfers_s(self) -> dict[str, float]:
        return {
            name: sum(self.crosswalk_left_s(phase)) + self._clearance_s(name, phase)
            for name, phase in self.controller.phases.items()
            if phase.walk_ms and phase.ped_clearance_ms
        }

    def truncated_s(self, phase: Phase) -> float:
        """The most that a call takes from this phase's pedestrian clearance."""
        lead_ms = round(1000 * self.least_pedestrian_advance_s)
        truncated_ms = self.preempt.truncated_ms(phase.ped_clearance_ms, lead_ms)
        return truncated_ms / 1000 if self.is_preempted else 0

    @property
    def shortest_transfer_s(self) -> float:
        return self.preempt.delay_ms / 1000

    @property
    def transfer_s(self) -> float:
        times_s = [*self.vehicle_transfers_s.values(), *self.pedestrian_transfers_s.values()]
        return self.shortest_transfer_s + max(times_s)

    @cached_property
    def cleared_by_the_first(self) -> set[str]:
        """The movements from over the tracks that can go in the first track clearance."""
        return self.site.cleared_by(self.approach, self.preempt.track_phases)

    @cached_property
    def cleared_by_the_second(self) -> set[str]:
        second = self.preempt.second_track_phases
        return self.site.cleared_by(self.approach, second) if second else set()

    @property
    def until_second_green_s(self) -> float:
        """What a movement waits that only the second track clearance serves, or 0."""
        first, second = self.preempt.track_phases, self.preempt.second_track_phases
        if (
            self.approach.stops_before_tracks
            or self.cleared_by_the_second <= self.cleared_by_the_first
        ):
            return 0
        phases = self.controller.phases
        change_ms = max((phases[n].clearance_ms for n in first if n not in second), default=0)
        return (self.preempt.track_green_ms + change_ms) / 1000

    @property
    def track_green_provided_s(self) -> float:
        """The least that any movement from over the tracks gets."""
        first, second = self.cleared_by_the_first, self.cleared_by_the_second
        if not self.preempt.second_track_phases:
            return self.preempt.track_green_ms / 1000
        greens_ms = (
            self.preempt.track_green_ms * (movement in first)
            + (self.preempt.second_track_green_ms or 0) * (movement in second)
            for movement in first | second
        )
        return min(greens_ms, default=0) / 1000

    @property
    def waits_for_the_gates(self) -> bool:
        """Whether a gate-down circuit holds the green of every movement from over the tracks."""
        return self.preempt.gate_down_circuit and not self.cleared_only_by_the_first

    @property
    def cleared_only_by_the_first(self) -> set[str]:
        """The movements whose green ends when a second track clearance begins."""
        if not self.preempt.second_track_phases:
            return set()
        return self.cleared_by_the_first - self.cleared_by_the_second

    @property
    def is_cleared_before_another(self) -> bool:
        """Whether its green ends by a timer, so that another crossing can be cleared in turn."""
        return bool(self.other_crossings and self.cleared_only_by_the_first)

    def first_green_s(self, advance_s: float) -> float:
        """The least for such a leg: it clears the storage, and outlasts its own call's gates."""
        own_s = self._stretched_s(self.railroad, advance_s) + self.gates_down_s
        return max(self.storage_clearance_s, own_s - self.shortest_transfer_s)

    def sooner_warning_s(self, advance_s: float, more_clearance_s: float = 0) -> float:
        """What its warning lacks, for its gates to be down when that green ends.

        A longer first green would only delay the second, so the warning starts sooner instead.
        """
        return max(
            0,
            self.green_against_trap_s(advance_s) - self.track_green_provided_s,
            self.max_preemption_s + more_clearance_s - self.guaranteed_warning_s - advance_s,
        )

    @cached_property
    def cutter_room(self) -> CutterRoom:
        return CutterRoom(self.site, self.approach, self.storage_ft, self.longest.vehicle_ft)

    @cached_property
    def cutter(self) -> QueueCutter | None:
        """A queue cutter that has the room to keep the tracks clear, and so counts."""
        own = (each for each in self.gate_signals.values() if isinstance(each, QueueCutter))
        return next((cutter for cutter in own if self.cutter_room.is_enough_for(cutter)), None)

    @property
    def cutter_transfer_s(self) -> float:
        cutter = self.cutter
        return (cutter.min_green_ms + cutter.yellow_ms + cutter.min_red_ms) / 1000 if cutter else 0

    def _toward_the_tracks(self, turns: str) -> dict[str, dict[str, float]]:
        """Each such movement that has a green, with when each of its greens ends after a call."""
        controller = self.controller
        greens_end_s = {
            movement: {
                name: self._green_ends_s(phase)
                for name, phase in controller.phases.items()
                if movement in controller.served_by([name])
            }
            for movement in self.site.network.toward_the_tracks(self.approach)
            if movement[-1] in turns and not self.approach.stops_before_tracks
        }
        return {movement: own for movement, own in greens_end_s.items() if own}

    @cached_property
    def left_turn(self) -> LeftTurn | None:
        """The left turn toward the tracks, if there is one."""
        for movement, ends_s in self._toward_the_tracks("L").items():
            return LeftTurn(self.site, self.approach, movement, self.vehicle_ft, ends_s)
        return None

    @cached_property
    def blocking_from_the_gate(self) -> list[TowardTracks]:
        """The design vehicles that block the queue if the flashers stop them at the gate."""
        heading_there: list[TowardTracks] = [self.left_turn] if self.left_turn else []
        if any(movement.endswith("L") for movement in self.over_the_tracks):
            heading_there += [
                TowardTracks(self.site, self.approach, movement, self.vehicle_ft, ends_s)
                for movement, ends_s in self._toward_the_tracks("T").items()
            ]
        return [each for each in heading_there if each.blocks_from_the_gate]

    @property
    def across_the_queue(self) -> list[TowardTracks]:
        """Those, and the left turn even where the form may leave it out. A queue cutter keeps the
        queue out of their way."""
        others = [each for each in self.blocking_from_the_gate if each is not self.left_turn]
        return [] if self.cutter else [*filter(None, [self.left_turn]), *others]

    @property
    def held_beyond_the_form_s(self) -> dict[str, float]:
        """By movement, how much longer than the form allows such a vehicle can hold the queue."""
        return {
            each.movement: each.covers_s(each.clear_ft) - self.transfer_s - self.left_turn_s
            for each in self.across_the_queue
        }

    @property
    def last_to_the_gate(self) -> TowardTracks | None:
        blocking = self.blocking_from_the_gate
        return max(blocking, key=lambda each: each.covers_s(each.to_gate_ft), default=None)

    @property
    def to_gate_advance_s(self) -> float:
        """With less advance, one of those is stopped there until the train has passed."""
        return last.covers_s(last.to_gate_ft) if (last := self.last_to_the_gate) else 0

    def _green_ends_s(self, phase: Phase) -> float:
        green_s = min(phase.min_green_ms, self.preempt.min_green_ms) / 1000
        return self.shortest_transfer_s + max(green_s, sum(self.crosswalk_left_s(phase)))

    @property
    def counted_left_turn(self) -> LeftTurn | None:
        """TxDOT's manual leaves the turn out where the storage holds the design vehicle."""
        return self.left_turn if round(self.storage_ft - self.vehicle_ft, 1) < 0 else None

    @property
    def left_turn_s(self) -> float:
        return turn.beyond_change_s if (turn := self.counted_left_turn) else 0

    @property
    def start_up_ft(self) -> float:
        """A queue cutter leaves no queue ahead of the design vehicle in the storage."""
        return (0 if self.cutter else self.storage_ft) + self.track_clearance_ft + self.setback_ft

    @property
    def until_it_moves_s(self) -> float:
        if self.approach.stops_before_tracks:
            return 0
        return START_UP_S + self.start_up_ft / start_wave_ft_s(self.site)

    def accelerating_s(self, distance_ft: float) -> float:
        return from_rest_s(self.site, distance_ft, self.grade, self.limit_ft_s)

    def _green_to_cover_s(self, distance_ft: float) -> float:
        """From the start of track clearance green until the design vehicle has gone so far."""
        return self.left_turn_s + self.until_it_moves_s + self.accelerating_s(distance_ft)

    @property
    def clearance_distance_ft(self) -> float:
        return self.track_clearance_ft + self.setback_ft + self.vehicle_ft

    @property
    def to_leave_s(self) -> float:
        return self.accelerating_s(self.clearance_distance_ft)

    @property
    def queue_clearance_s(self) -> float:
        return self._green_to_cover_s(self.clearance_distance_ft)

    @property
    def storage_to_clear_ft(self) -> float:
        return min(self.storage_ft, self.vehicle_ft)

    @property
    def storage_clearance_s(self) -> float:
        if self.approach.stops_before_tracks:
            return 0
        return self._green_to_cover_s(self.clearance_distance_ft + self.storage_to_clear_ft)

    @property
    def until_green_s(self) -> float:
        """From the call until the design vehicle's queue may start."""
        return self.cutter_transfer_s or self.transfer_s + self.until_second_green_s

    @property
    def max_preemption_s(self) -> float:
        separation_s = self.site.worksheet.separation_ms / 1000
        return self.until_green_s + self.queue_clearance_s + separation_s

    @property
    def tail_passes_gate_s(self) -> float:
        """From the call."""
        return self.until_green_s + self._green_to_cover_s(self.setback_ft + self.vehicle_ft)

    @property
    def gate_interaction_s(self) -> float:
        """The advance preemption time with which the gate cannot come down on that vehicle."""
        return max(0, self.tail_passes_gate_s - self.arm_reaches_vehicle_s)

    @property
    def lets_gates_rise_on_a_call(self) -> bool:
        """A second train's advance call then keeps the signal in dwell while the tracks fill."""
        crossing = self.railroad
        is_unheld = crossing.advance_time_ms and not crossing.hold_gates_on_advance_call
        return bool(is_unheld and self.is_preempted)

    @property
    def least_advance_s(self) -> float:
        """What no warning time can replace: a queue cutter is red by the flashers, and a vehicle
        that heads toward the tracks is past the gate. A signal before the tracks is red too."""
        if self.approach.stops_before_tracks:
            return self.transfer_s
        return max(self.cutter.yellow_ms / 1000 if self.cutter else 0, self.to_gate_advance_s)

    @property
    def advance_s(self) -> float:
        """The advance preemption time that is required."""
        return max(self.least_advance_s, self.max_preemption_s - self.guaranteed_warning_s)

    @property
    def with_full_pedestrian_clearance(self) -> "HandCalculation":
        """With no truncation, and no advance pedestrian call."""
        return self.with_preempt(ped_clearance_ms=None).with_railroad(pedestrian_advance_time_ms=0)

    @property
    def without_pedestrians(self) -> "HandCalculation":
        return self.with_preempt(walk_ms=0, ped_clearance_ms=0)

    @property
    def pedestrian_advance_s(self) -> float:
        """The lead of a pedestrian call that takes the crosswalks out of the advance."""
        return self.with_full_pedestrian_clearance.advance_s - self.without_pedestrians.advance_s

    @property
    def is_preempted(self) -> bool:
        return self.site.preempt_for(self.approach) is not None

    @property
    def is_called(self) -> bool:
        """Whether a train's call reaches anything that keeps the tracks clear."""
        return self.is_preempted or self.cutter is not None

    @property
    def can_be_blocked_from_the_gate(self) -> bool:
        least_s = self.least_before_flashers_s(self.advance_provided_s)
        return self.is_called and round(self.to_gate_advance_s - least_s, 6) > 0

    @property
    def is_short_of_time(self) -> bool:
        if not self.is_called:
            return self.storage_ft < PREEMPT_WITHIN_FT
        return round(self.advance_s - self.advance_provided_s, 6) > 0

    def green_against_trap_s(self, advance_s: float) -> float:
        if self.approach.stops_before_tracks:
            return 0
        soonest_s = self.shortest_transfer_s
        if not self.cleared_by_the_first:
            soonest_s += self.until_second_green_s
        return self.longest_advance_s(advance_s) + self.gates_down_s - soonest_s

    def track_green_s(self, advance_s: float) -> float:
        if self.waits_for_the_gates:
            return self.storage_clearance_s
        return max(self.storage_clearance_s, self.green_against_trap_s(advance_s))

    @property
    def own_track_green_s(self) -> float:
        """The green that the scenario's own advance time calls for."""
        return self.track_green_s(self.railroad.advance_time_ms / 1000)

    @property
    def pre_signal_lead_s(self) -> float:
        """The longest vehicle clears the zone at the posted speed, and may wait in the storage.

        Where it does not fit there, the storage empties too, at the speed of a moving queue.
        """
        longest_ft = self.longest.vehicle_ft
        clears_s = (self.track_clearance_ft + longest_ft) / self.limit_ft_s
        if self.storage_ft >= longest_ft + QUEUED_CAR_FT:
            return clears_s
        return max(clears_s, (self.storage_ft + self.track_clearance_ft) / START_WAVE_FT_S)


def hand_calculations(
    site: Site, listed: Sequence[ListedTrain] = (), routed: Collection[tuple[str, str]] = ()
) -> list[HandCalculation]:
    """One for each track approach whose queue can be on the tracks, or whose signal is at them."""
    found = []
    for approach in site.network.approaches.values():
        if needs_a_worksheet(site, approach):
            own = (
                site if site.controller_of(approach.place) else with_a_signal(site, approach.place)
            )
            preempt = usual_preempt(own, own.controller_of(approach.place) or approach.place)
            there = own.network.approaches[approach.name]
            found.append(HandCalculation(own, there, preempt, listed, routed, own is not site))
    return found
