"""The timing rules that find the maximum preemption time: from the railroad, or from the transfer.

Where the railroad may be asked, time is found in this order:

1. Buffer time that it already gives is guaranteed, if that is all it takes.
2. Advance preemption time is added, up to a total approach time of 50 s.
3. Past that limit, warning time beyond the usual is given up. Then come an advance pedestrian
   call, and a guarantee of the buffer time.
4. Only then are the entry green and walk shortened. No pedestrian clearance is truncated.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter

from cosim.core.units import MPH
from cosim.model.overrides import Raw, merged
from cosim.model.rail import Detection
from cosim.timing.adequacy import LEAST_GATE_DELAY_MS, LONGEST_APPROACH_S
from cosim.timing.alternatives import Freedom
from cosim.timing.crossing_facts import USUAL_BUFFER_S, whole_seconds
from cosim.timing.gate_interaction import LEAST_ENTRY_GREEN_MS, easier_for_the_gate
from cosim.timing.hand_calculation import HandCalculation
from cosim.timing.open_settings import (
    as_setting,
    exactly,
    once_for_each,
    preempt_changes,
    railroad_changes,
)

_LEAST_DELAY_MS = 1000
"""A written delay may stand for the controller's own response, which no setting removes."""


@dataclass(frozen=True)
class TimeBudget:
    freedom: Freedom

    def in_order(self) -> list[Callable[[HandCalculation], Raw]]:
        return [
            _least_gate_delay,
            _design_speed,
            once_for_each(attrgetter("crossing"), self._warning),
            self._whole_crosswalks,
            self._delay,
            self._guarantee_alone,
            self._shorter_warning,
            self._pedestrian_advance,
            self._guarantee_to_keep_the_limit,
            self._entry_times,
            self._advance,
            self._advance_for_every_train,
        ]

    def _may_ask_for(self, c: HandCalculation, key: str) -> bool:
        return self.freedom.allows(f"crossings.{c.crossing}.{key}")

    def _needed_s(self, c: HandCalculation) -> float:
        """The advance preemption time, with what the simulation has found lacking."""
        slowest = c.deciding
        lead_s = slowest.max_preemption_s + self.freedom.tuning.clearance_s
        return max(slowest.least_advance_s, lead_s - c.guaranteed_warning_s)

    def _short_s(self, c: HandCalculation) -> float:
        return round(self._needed_s(c) - c.advance_provided_s, 6)

    def _over_the_limit_s(self, c: HandCalculation) -> float:
        """The part of the shortfall that would take the total approach time past its limit."""
        total_s = c.warning_provided_s + self._needed_s(c)
        return min(self._short_s(c), round(total_s - LONGEST_APPROACH_S, 6))

    def _warning(self, c: HandCalculation) -> Raw:
        """No longer than the rule asks, since a long warning tempts drivers round the gates."""
        least_s = c.min_warning_s + c.buffer_s
        needed_s = max(least_s, c.warning_provided_s) + self.freedom.tuning.warning_s
        if round(needed_s - c.warning_provided_s, 6) <= 0:
            return {}
        changes = railroad_changes(c, warning_time=as_setting(needed_s))
        if c.railroad.detection is not Detection.RELAYS:
            return changes
        # Relays give what their circuits give, whatever the warning time says. But a train that
        # waits at its own signal for the gates gets as much more as the gates are delayed.
        if c.site.rail.signals and not self.freedom.tuning.replaces_relays:
            more_ms = 1000 * whole_seconds(needed_s - c.warning_provided_s)
            delay = exactly(c.railroad.gate_delay_ms + more_ms)
            return merged(changes, railroad_changes(c, gate_delay=delay))
        return merged(changes, railroad_changes(c, detection=Detection.CONSTANT_WARNING.value))

    def _whole_crosswalks(self, c: HandCalculation) -> Raw:
        return (
            {} if self.freedom.alternative is None or self.freedom.may_truncate else _untruncated(c)
        )

    def _delay(self, c: HandCalculation) -> Raw:
        delay_ms, short_ms = c.preempt.delay_ms, 1000 * whole_seconds(self._short_s(c))
        if c.cutter or short_ms <= 0 or delay_ms <= _LEAST_DELAY_MS:
            return {}
        return preempt_changes(c, delay=exactly(max(_LEAST_DELAY_MS, delay_ms - short_ms)))

    def _guarantee_alone(self, c: HandCalculation) -> Raw:
        changes = _guaranteeing(c, self._short_s(c))
        left_ms = round(1000 * (c.buffer_s - _most_to_guarantee_s(c)))
        return changes if self._short_s(c.with_railroad(buffer_time_ms=left_ms)) <= 0 else {}

    def _shorter_warning(self, c: HandCalculation) -> Raw:
        """What a predictor gives beyond the usual makes way for the advance, within the limit."""
        railroad = c.railroad
        if self._short_s(c) <= 0 or railroad.detection is not Detection.CONSTANT_WARNING:
            return {}
        for_the_gate_s = c.deciding.gate_interaction_s + self.freedom.tuning.gate_s
        total_s = c.warning_provided_s + max(self._needed_s(c), for_the_gate_s)
        usual_s = c.min_warning_s + USUAL_BUFFER_S + self.freedom.tuning.warning_s
        surplus_s = math.floor(c.warning_provided_s - usual_s)
        less_ms = 1000 * min(whole_seconds(total_s - LONGEST_APPROACH_S), surplus_s)
        if less_ms <= 0:
            return {}
        settings = {"warning_time": exactly(railroad.warning_time_ms - less_ms)}
        if (buffer_ms := railroad.buffer_time_ms or 0) > 1000 * USUAL_BUFFER_S:
            settings["buffer_time"] = exactly(max(1000 * USUAL_BUFFER_S, buffer_ms - less_ms))
        return railroad_changes(c, **settings)

    def _guarantee_to_keep_the_limit(self, c: HandCalculation) -> Raw:
        return _guaranteeing(c, self._over_the_limit_s(c))

    def _pedestrian_advance(self, c: HandCalculation) -> Raw:
        has_the_call = c.railroad.pedestrian_advance_time_ms > 0
        is_wanted = has_the_call or self._over_the_limit_s(c) > 0
        if c.cutter or not (is_wanted and self._may_ask_for(c, "pedestrian_advance_time")):
            return {}
        lead_s = c.deciding.pedestrian_advance_s
        if lead_s > 0:
            lead_s += self.freedom.tuning.pedestrian_advance_s
        changes: Raw = {}
        if round(lead_s - c.pedestrian_advance_provided_s, 6) > 0:
            lead = as_setting(lead_s / c.speed_share)
            changes = railroad_changes(c, pedestrian_advance_time=lead)
        return changes | _untruncated(c) if has_the_call or changes else changes

    def _entry_times(self, c: HandCalculation) -> Raw:
        """They are shortened for what the railroad is not asked to give."""
        short_s = self._short_s(c)
        if self._may_ask_for(c, "advance_time"):
            # What the runs found lacking is asked for too: a short entry may be why it was lacking.
            short_s = self._over_the_limit_s(c) - self.freedom.tuning.clearance_s
        if c.cutter or short_s <= 0:
            return {}
        shortened = _with_transfer(c, c.transfer_s - short_s, self.freedom.may_truncate).preempt
        times_ms = {
            "min_green": (c.preempt.min_green_ms, shortened.min_green_ms),
            "walk": (c.preempt.walk_ms, shortened.walk_ms),
            "ped_clearance": (c.preempt.ped_clearance_ms, shortened.ped_clearance_ms),
        }
        return preempt_changes(
            c, **{key: exactly(new or 0) for key, (old, new) in times_ms.items() if new != old}
        )

    def _advance(self, c: HandCalculation) -> Raw:
        if self._short_s(c) <= 0:
            return {}
        advance_s, changes = self._clear_of_the_gate(c) or (self._least_advance_s(c), {})
        settings: Raw = {"advance_time": as_setting(advance_s)}
        if c.railroad.hold_gates_on_advance_call and not c.railroad.advance_time_ms:
            # It was only a default that had no effect, and is now a circuit to ask for.
            settings["hold_gates_on_advance_call"] = True
        if c.railroad.advance_limit_ms is not None:
            stretch = max(1, c.site.worksheet.advance_stretch)
            settings["advance_limit"] = as_setting(advance_s * stretch)
        return merged(changes, railroad_changes(c, **settings))

    def _least_advance_s(self, c: HandCalculation) -> int:
        """As the equipment is set."""
        needed_s = self._needed_s(c) / c.speed_share
        return whole_seconds(max(needed_s, c.railroad.advance_time_ms / 1000))

    def _clear_of_the_gate(self, c: HandCalculation) -> tuple[int, Raw] | None:
        """The advance, and any other changes, with which the gate misses the design vehicle.

        None where no timing within the limit on the total approach time does that.
        """
        if not self._may_ask_for(c, "gate_delay"):
            return None
        tuning = self.freedom.tuning
        longest_s = max(self._least_advance_s(c), LONGEST_APPROACH_S - c.warning_provided_s)
        for other, changes in easier_for_the_gate(c, tuning.pedestrian_advance_s):
            slowest = other.deciding
            late_s = slowest.tail_passes_gate_s + tuning.gate_s - slowest.arm_reaches_vehicle_s
            if (advance_s := max(whole_seconds(late_s), self._least_advance_s(other))) <= longest_s:
                return advance_s, changes
        return None

    def _advance_for_every_train(self, c: HandCalculation) -> Raw:
        """On fixed approaches, a slow train starts the flashers before its advance has run."""
        is_blocked = c.deciding.can_be_blocked_from_the_gate or c.approach.stops_before_tracks
        is_early = (
            self.freedom.alternative is not None and c.early_flashers_s > c.advance_provided_s > 0
        )
        settings: Raw = {}
        if is_early or (is_blocked and c.early_flashers_s):
            settings["detection"] = Detection.CONSTANT_WARNING.value
        if is_blocked and 0 < (c.railroad.advance_limit_ms or 0) < c.railroad.advance_time_ms:
            settings["advance_limit"] = exactly(c.railroad.advance_time_ms)
        return railroad_changes(c, **settings)


def _untruncated(c: HandCalculation) -> Raw:
    phases = c.controller.phases.values()
    if not any(map(c.truncated_s, phases)):
        return {}
    whole_ms = max(phase.ped_clearance_ms or 0 for phase in phases)
    return preempt_changes(c, ped_clearance=exactly(whole_ms))


def _least_gate_delay(c: HandCalculation) -> Raw:
    if c.railroad.gate_delay_ms < LEAST_GATE_DELAY_MS:
        return railroad_changes(c, gate_delay=exactly(LEAST_GATE_DELAY_MS))
    return {}


def _design_speed(c: HandCalculation) -> Raw:
    if c.speed_share < 1:
        return railroad_changes(c, design_speed=f"{math.ceil(round(c.fastest_mps / MPH, 6))} mph")
    return {}


def _most_to_guarantee_s(c: HandCalculation) -> float:
    """A railroad that is asked for more than the usual buffer time is left that much."""
    return max(min(c.buffer_s, USUAL_BUFFER_S), c.buffer_s - USUAL_BUFFER_S)


def _guaranteeing(c: HandCalculation, more_s: float) -> Raw:
    if more_s <= 0 or not c.buffer_s:
        return {}
    left_ms = round(1000 * (c.buffer_s - min(whole_seconds(more_s), _most_to_guarantee_s(c))))
    return railroad_changes(c, buffer_time=exactly(left_ms))


def _with_transfer(c: HandCalculation, wanted_s: float, may_truncate: bool) -> HandCalculation:
    """The entry times are shortened no further than it takes, nor than would help."""
    phases = c.controller.phases.values()
    green_ms = min(c.preempt.min_green_ms, max(phase.min_green_ms for phase in phases))
    walk_ms = min(c.preempt.walk_ms, max(phase.walk_ms or 0 for phase in phases))
    clearance_ms = max(phase.ped_clearance_ms or 0 for phase in phases)
    if c.preempt.ped_clearance_ms is not None:
        clearance_ms = min(clearance_ms, c.preempt.ped_clearance_ms)
    least = {"min_green_ms": min(green_ms, LEAST_ENTRY_GREEN_MS), "walk_ms": 0}
    least["ped_clearance_ms"] = 0 if may_truncate else clearance_ms
    wanted_s = max(wanted_s, c.with_preempt(**least).transfer_s)
    # Each is given all that it can have while the others are at their least.
    kept = dict(least)
    written = {"ped_clearance_ms": clearance_ms, "walk_ms": walk_ms, "min_green_ms": green_ms}
    changes = {}
    for key, written_ms in written.items():
        choices_ms = [written_ms, *range(written_ms // 1000 * 1000, least[key], -1000), least[key]]
        kept[key] = next(
            ms
            for ms in choices_ms
            if round(c.with_preempt(**kept | {key: ms}).transfer_s - wanted_s, 6) <= 0
        )
        if kept[key] < written_ms:
            changes[key] = kept[key]
    return c.with_preempt(**changes)
