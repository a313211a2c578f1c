"""Timing a remedy from the hand calculation. It changes only what falls short."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from cosim.core.units import MPH
from cosim.model.overrides import Raw, merged
from cosim.model.rail import Detection
from cosim.timing.adequacy import (
    LEAST_GATE_DELAY_MS,
    LEAST_YELLOW_MS,
    LONGEST_APPROACH_S,
    hears_every_call,
    held_in_track_clearance,
)
from cosim.timing.hand_calculation import HandCalculation, whole_seconds
from cosim.timing.remedies import Remedy, Tuning
from cosim.timing.splits import NoRoomError, fitted_to_cycle_ms
from cosim.timing.standard_strategies import as_setting, preempt_changes
from cosim.timing.usual_preempt import phase_lists, suggested_preempt

Step = Callable[[HandCalculation], Raw]
"""Each is given the site as the steps before it left it."""

_LEAST_DELAY_MS = 1000
"""A written delay may stand for the controller's own response, which no setting removes."""
_LEAST_ENTRY_GREEN_MS = 2000


def _exact(time_ms: int) -> str:
    return f"{time_ms / 1000:g} s"


def _crossing(c: HandCalculation, **settings: object) -> Raw:
    return {"crossings": {c.crossing: settings}}


def _phases(c: HandCalculation, phases: Raw) -> Raw:
    return {"controllers": {c.place: {"phases": phases}}}


@dataclass(frozen=True)
class Retiming:
    remedy: Remedy
    tuning: Tuning
    may_cut_crosswalks: bool

    @property
    def before_the_signal(self) -> list[Step]:
        """A signal at the gate takes its own times from these."""
        return [_yellows, self._splits]

    @property
    def after_the_signal(self) -> list[Step]:
        return [
            _connected,
            _track_phases,
            self._call,
            _leads,
            self._gates,
            self._design_speed,
            self._warning,
            self._first_of_two_greens,
            self._delay,
            self._entry_times,
            self._advance,
            self._circuits,
            self._track_green,
            _presence,
        ]

    def _splits(self, c: HandCalculation) -> Raw:
        controller = c.site.controllers[c.place]
        can_share = controller.has_fixed_cycle and not c.site.demand.routes
        if not (self.tuning.shares_out_the_cycle and can_share):
            return {}
        try:
            greens_ms, holds_walks = fitted_to_cycle_ms(
                c.site, c.place, controller.longest_cycle_ms
            )
        except NoRoomError:
            return {}
        greens = {name: {"max_green": _exact(green_ms)} for name, green_ms in greens_ms.items()}
        return _phases(c, greens) if holds_walks else {}

    def _call(self, c: HandCalculation) -> Raw:
        keeps = hears_every_call(c) and not self.tuning.takes_the_crossings_call
        return {} if c.preempt.call is None or keeps else preempt_changes(c, call="")

    def _gates(self, c: HandCalculation) -> Raw:
        if self.remedy.time and c.site.crossings[c.crossing].gate_delay_ms < LEAST_GATE_DELAY_MS:
            return _crossing(c, gate_delay=_exact(LEAST_GATE_DELAY_MS))
        return {}

    def _design_speed(self, c: HandCalculation) -> Raw:
        if self.remedy.time and c.speed_share < 1:
            return _crossing(c, design_speed=f"{math.ceil(round(c.fastest_mps / MPH, 6))} mph")
        return {}

    def _warning(self, c: HandCalculation) -> Raw:
        """No longer than the rule asks, since a long warning tempts drivers round the gates."""
        needed_s = max(c.min_warning_s, c.warning_provided_s) + self.tuning.warning_s
        if not self.remedy.time or needed_s <= c.warning_provided_s:
            return {}
        changes = _crossing(c, warning_time=as_setting(needed_s))
        if c.site.crossings[c.crossing].detection is Detection.RELAYS:
            # Relays give what their circuits give, whatever the warning time says.
            return merged(changes, _crossing(c, detection=Detection.CONSTANT_WARNING.value))
        return changes

    def _first_of_two_greens(self, c: HandCalculation) -> Raw:
        """The second waits for it, so it is settled before the advance."""
        needed_s = c.deciding.queue_clearance_s + self.tuning.clearance_s
        is_short = c.cleared_only_by_the_first and c.preempt.track_green_ms / 1000 < needed_s
        return preempt_changes(c, track_green=as_setting(needed_s)) if is_short else {}

    def _short_s(self, c: HandCalculation) -> float:
        needed_s = c.deciding.max_preemption_s + self.tuning.clearance_s
        return round(needed_s - c.warning_provided_s - c.advance_provided_s, 6)

    def _delay(self, c: HandCalculation) -> Raw:
        delay_ms, short_ms = c.preempt.delay_ms, 1000 * whole_seconds(self._short_s(c))
        if c.cutter or short_ms <= 0 or delay_ms <= _LEAST_DELAY_MS:
            return {}
        return preempt_changes(c, delay=_exact(max(_LEAST_DELAY_MS, delay_ms - short_ms)))

    def _entry_times(self, c: HandCalculation) -> Raw:
        """They are cut for what the railroad is not asked to give."""
        short_s = self._short_s(c)
        if self.remedy.time:
            # What the runs found lacking is asked for too: a cut may be why it was lacking.
            short_s = min(
                short_s - self.tuning.clearance_s, c.deciding.max_preemption_s - LONGEST_APPROACH_S
            )
        if c.cutter or short_s <= 0:
            return {}
        cut = _with_transfer(c, c.transfer_s - short_s, self.may_cut_crosswalks).preempt
        times_ms = {
            "min_green": (c.preempt.min_green_ms, cut.min_green_ms),
            "walk": (c.preempt.walk_ms, cut.walk_ms),
            "ped_clearance": (c.preempt.ped_clearance_ms, cut.ped_clearance_ms),
        }
        return preempt_changes(
            c, **{key: _exact(new or 0) for key, (old, new) in times_ms.items() if new != old}
        )

    def _advance(self, c: HandCalculation) -> Raw:
        needed_s = max(c.deciding.advance_s, c.advance_provided_s + self._short_s(c))
        if not self.remedy.time or round(needed_s - c.advance_provided_s, 6) <= 0:
            return {}
        advance_s = whole_seconds(needed_s)
        changes = _crossing(c, advance_time=as_setting(advance_s))
        crossing = c.site.crossings[c.crossing]
        if crossing.hold_gates_on_advance_call and not crossing.advance_time_ms:
            # It was only a default that had no effect, and is now a circuit to ask for.
            changes = merged(changes, _crossing(c, hold_gates_on_advance_call=True))
        has_limit = crossing.advance_limit_ms is not None
        has_circuit = self.remedy.circuit or c.preempt.gate_down_circuit
        if has_limit or (c.is_preempted and not has_circuit):
            # A timed green is sure to outlast the gates only if the advance has an end.
            limit = as_setting(advance_s * max(1, c.site.worksheet.advance_stretch))
            return merged(changes, _crossing(c, advance_limit=limit))
        return changes

    def _circuits(self, c: HandCalculation) -> Raw:
        changes: Raw = {}
        if self.remedy.circuit and c.is_preempted:
            changes = preempt_changes(c, gate_down_circuit=True)
        if self.remedy.involves_the_railroad and c.lets_gates_rise_on_a_call:
            changes |= _crossing(c, hold_gates_on_advance_call=True)
        return changes

    def _track_green(self, c: HandCalculation) -> Raw:
        slowest = c.deciding
        needed_s = max(
            slowest.own_track_green_s, slowest.queue_clearance_s + self.tuning.clearance_s
        )
        short_s = round(needed_s - c.track_green_provided_s, 6)
        if not c.is_preempted or short_s <= 0:
            return {}
        if (second_ms := c.preempt.second_track_green_ms) is None:
            return preempt_changes(c, track_green=as_setting(needed_s))
        greens = {}
        if c.cleared_only_by_the_first and c.preempt.track_green_ms / 1000 < needed_s:
            greens["track_green"] = as_setting(needed_s)
            c = _with(c, track_green_ms=1000 * whole_seconds(needed_s))
        if (short_s := round(needed_s - c.track_green_provided_s, 6)) > 0:
            greens["second_track_green"] = as_setting(second_ms / 1000 + short_s)
        return preempt_changes(c, **greens)


def _yellows(c: HandCalculation) -> Raw:
    """The time comes out of the phase's green, so that a cycle still adds up."""
    phases: Raw = {}
    for name, phase in c.site.controllers[c.place].phases.items():
        if (short_ms := LEAST_YELLOW_MS - phase.yellow_ms) > 0:
            green_ms = phase.max_green_ms - short_ms
            phases[name] = {"yellow": _exact(LEAST_YELLOW_MS), "max_green": _exact(green_ms)}
            if phase.min_green_ms > green_ms:
                phases[name]["min_green"] = _exact(green_ms)
    return _phases(c, phases)


def _connected(c: HandCalculation) -> Raw:
    if c.is_called:
        return {}
    if c.site.controllers[c.place].preempt:
        return preempt_changes(c, enabled=True)
    return preempt_changes(c, **phase_lists(c.preempt), track_green="0 s")


def _track_phases(c: HandCalculation) -> Raw:
    if not (c.is_preempted and held_in_track_clearance(c)):
        return {}
    suggested = suggested_preempt(c.site, c.place).track_phases
    return preempt_changes(c, track_phases=list(suggested))


def _leads(c: HandCalculation) -> Raw:
    return {
        "pre_signals": {
            name: {"lead": as_setting(c.pre_signal_lead_s)}
            for name, signal in c.site.active_pre_signals().items()
            if signal.crossing == c.crossing and signal.lead_ms / 1000 < c.pre_signal_lead_s
        }
    }


def _presence(c: HandCalculation) -> Raw:
    limit_ms = c.preempt.max_presence_ms
    if c.is_preempted and limit_ms and limit_ms / 1000 < c.longest_call_s:
        return preempt_changes(c, max_presence=f"{math.ceil(c.longest_call_s / 60) + 1} min")
    return {}


def _with_transfer(c: HandCalculation, wanted_s: float, cuts_crosswalks: bool) -> HandCalculation:
    """The entry times are cut no further than it takes, nor than would help."""
    phases = c.site.controllers[c.place].phases.values()
    green_ms = min(c.preempt.min_green_ms, max(phase.min_green_ms for phase in phases))
    walk_ms = min(c.preempt.walk_ms, max(phase.walk_ms or 0 for phase in phases))
    clearance_ms = max(phase.ped_clearance_ms or 0 for phase in phases)
    if c.preempt.ped_clearance_ms is not None:
        clearance_ms = min(clearance_ms, c.preempt.ped_clearance_ms)
    least = {"min_green_ms": min(green_ms, _LEAST_ENTRY_GREEN_MS), "walk_ms": 0}
    least["ped_clearance_ms"] = 0 if cuts_crosswalks else clearance_ms
    wanted_s = max(wanted_s, _with(c, **least).transfer_s)
    # Each is given all that it can have while the others are at their least.
    kept = dict(least)
    written = {"ped_clearance_ms": clearance_ms, "walk_ms": walk_ms, "min_green_ms": green_ms}
    changes = {}
    for key, written_ms in written.items():
        choices_ms = [written_ms, *range(written_ms // 1000 * 1000, least[key], -1000), least[key]]
        kept[key] = next(
            ms
            for ms in choices_ms
            if round(_with(c, **kept | {key: ms}).transfer_s - wanted_s, 6) <= 0
        )
        if kept[key] < written_ms:
            changes[key] = kept[key]
    return _with(c, **changes)


def _with(c: HandCalculation, **settings: int) -> HandCalculation:
    return replace(c, preempt=c.preempt.model_copy(update=settings))
