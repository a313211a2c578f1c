"""The one way in which a design is timed from the worksheet.

A standard strategy and an alternative of an assessment both say only what equipment there is and
which settings may change. The rules here then run in order, each on the site as those before left
it. A rule changes only what falls short, and what it may not change is dropped. So where track
approaches share a crossing or a controller, each in turn gets what it needs, the neediest first.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from operator import attrgetter

from cosim.core.units import FOOT
from cosim.model.overrides import Raw, merged
from cosim.model.treatments import ExitGateMode, PreSignal
from cosim.timing.adequacy import (
    LEAST_YELLOW_MS,
    green_over_the_tracks_in_dwell,
    hears_every_call,
    held_in_track_clearance,
    yielding_in_track_clearance,
)
from cosim.timing.alternatives import Freedom
from cosim.timing.crossing_facts import whole_seconds
from cosim.timing.cutter_room import entering_ft
from cosim.timing.hand_calculation import HandCalculation
from cosim.timing.open_settings import (
    also_called_by,
    as_setting,
    at_their_start,
    controller_changes,
    exactly,
    once_for_each,
    open_keys,
    preempt_changes,
    railroad_changes,
)
from cosim.timing.splits import NoRoomError, fitted_to_cycle_ms, shared_out_ms
from cosim.timing.time_budget import TimeBudget
from cosim.timing.usual_preempt import as_new, phase_lists, suggested_preempt

Rule = Callable[[HandCalculation], Raw]
_CUTTER_DETECTOR_FT = 25
_NO_FREEDOM = Freedom()


def timed(
    tables: Raw,
    calculations_of: Callable[[Raw], Sequence[HandCalculation]],
    freedom: Freedom = _NO_FREEDOM,
) -> Raw:
    """The tables with their `Open` settings timed, and whatever else `freedom` lets change."""
    freedom = freedom.with_open(open_keys(tables))
    tables = at_their_start(tables)
    calculations = {c.name: c for c in calculations_of(tables)}
    names = sorted(calculations, key=lambda name: -calculations[name].deciding.max_preemption_s)
    changed: set[str] = set()
    for rule, name in product(_Rules(freedom).in_order(), names):
        c = calculations[name]
        if c.is_signed and rule is not _exit_gate_delay:
            continue
        if changed.intersection(shared := [f"controller {c.controller_name}", c.crossing]):
            calculations |= {each.name: each for each in calculations_of(tables)}
            changed.clear()
        before, tables = tables, merged(tables, _allowed(rule(calculations[name]), freedom))
        if tables != before:
            changed.update(shared, c.other_crossings)
    if changed:
        calculations_of(tables)  # It raises an error for a timing that the site cannot take.
    return tables


def _allowed(changes: Raw, freedom: Freedom, prefix: str = "") -> Raw:
    kept: Raw = {}
    for key, value in changes.items():
        if not isinstance(value, dict):
            kept |= {key: value} if freedom.allows(prefix + key) else {}
        elif inner := _allowed(value, freedom, f"{prefix}{key}."):
            kept[key] = inner
    return kept


@dataclass(frozen=True)
class _Rules:
    freedom: Freedom

    def in_order(self) -> list[Rule]:
        return [
            _yellows,
            self._share_out_the_cycle,
            _pre_signal_leads,
            self._cutter_places,
            _exit_gate_delay,
            once_for_each(attrgetter("controller_name"), self._give_back_the_lead),
            _connected,
            _track_phases,
            _second_track_clearance,
            _red_over_the_tracks,
            self._dwell_and_exit,
            self._call,
            self._first_of_two_greens,
            *TimeBudget(self.freedom).in_order(),
            self._first_leg_shuts_in_time,
            self._circuits,
            self._track_green,
            _presence,
        ]

    def _share_out_the_cycle(self, c: HandCalculation) -> Raw:
        controller = c.controller
        can_share = controller.has_fixed_cycle and not c.site.demand.routes
        if not (self.freedom.tuning.shares_out_the_cycle and can_share):
            return {}
        try:
            greens_ms, holds_walks = fitted_to_cycle_ms(
                c.site, c.controller_name, controller.longest_cycle_ms
            )
        except NoRoomError:
            return {}
        return _greens(c, greens_ms) if holds_walks else {}

    def _give_back_the_lead(self, c: HandCalculation) -> Raw:
        """A new pre-signal opens the splits. They must add up, so if one is given none is moved."""
        names = c.controller.phases
        if all(
            f"controllers.{c.controller_name}.phases.{n}.max_green" in self.freedom.open
            for n in names
        ):
            return _greens(c, shared_out_ms(c.site, c.controller_name))
        return {}

    def _cutter_places(self, c: HandCalculation) -> Raw:
        """The worksheet's room is the least that counts. A design to be built gets more."""
        room, changes = c.cutter_room, {}
        for name, cutter in c.site.queue_cutters.items():
            if c.site.approach_at(cutter).name != c.name:
                continue
            if self.freedom.alternative:
                more_ft = entering_ft(cutter.yellow_ms) + self.freedom.tuning.cutter_room_ft
                room = replace(c.cutter_room, spare_ft=more_ft)
            detector_ft = max(0.0, min(room.detector_ft, c.storage_ft - _CUTTER_DETECTOR_FT))
            changes[name] = {
                "detector_past_zone": f"{detector_ft * FOOT:.3f} m",
                "lag": f"{math.floor(room.longest_lag_s)} s",
            }
        return {"queue_cutters": changes}

    def _dwell_and_exit(self, c: HandCalculation) -> Raw:
        tuning, preempt = self.freedom.tuning, c.preempt
        if not c.is_preempted:
            return {}
        settings: Raw = {"exit_longest_queue": True} if tuning.exits_to_longest_queue else {}
        if tuning.cycles_in_dwell:
            served = suggested_preempt(c.site, c.controller_name).served_in_dwell
            more = [name for name in served if name not in preempt.served_in_dwell]
            settings |= {"cycle_phases": [*preempt.cycle_phases, *more]} if more else {}
        toward = [c.site.written(c.place, m) for m in c.site.network.toward_the_tracks(c.approach)]
        prohibited = preempt.dwell_prohibits
        if tuning.prohibits_turns or (tuning.cycles_in_dwell and "cycle_phases" in settings):
            prohibited = tuple(dict.fromkeys([*prohibited, *toward]))
        has_room = c.holds_longest_vehicle and not c.approach.stops_before_tracks
        if tuning.allows_turns_in_dwell and has_room and not tuning.prohibits_turns:
            prohibited = tuple(m for m in prohibited if m not in toward or m.endswith("T"))
        if prohibited != preempt.dwell_prohibits:
            settings["dwell_prohibits"] = list(prohibited)
        return preempt_changes(c, **settings)

    def _circuits(self, c: HandCalculation) -> Raw:
        """A gate-down circuit, where the alternative is a green made longer against the trap."""
        enough_s = max(c.track_green_provided_s, whole_seconds(c.deciding.storage_clearance_s))
        advance_s = c.railroad.advance_time_ms / 1000
        is_wanted = self.freedom.tuning.needs_gate_down_circuit or (
            advance_s > 0
            and c.green_against_trap_s(advance_s) > enough_s
            and not c.is_cleared_before_another
        )
        changes = preempt_changes(c, gate_down_circuit=True) if c.is_preempted and is_wanted else {}
        if c.lets_gates_rise_on_a_call:
            changes |= railroad_changes(c, hold_gates_on_advance_call=True)
        return changes

    def _call(self, c: HandCalculation) -> Raw:
        keeps = hears_every_call(c) and not self.freedom.tuning.takes_the_crossings_call
        return {} if c.preempt.call is None or keeps else preempt_changes(c, call="")

    def _first_of_two_greens(self, c: HandCalculation) -> Raw:
        """The second waits for it, so it is settled before the advance."""
        needed_s = c.deciding.storage_clearance_s + self.freedom.tuning.clearance_s
        if c.is_cleared_before_another:
            needed_s = max(needed_s, c.deciding.first_green_s(_least_advance_s(c)))
        is_short = c.cleared_only_by_the_first and c.preempt.track_green_ms / 1000 < needed_s
        return preempt_changes(c, track_green=as_setting(needed_s)) if is_short else {}

    def _first_leg_shuts_in_time(self, c: HandCalculation) -> Raw:
        may_ask = self.freedom.allows(f"crossings.{c.crossing}.warning_time")
        if not (c.is_preempted and c.is_cleared_before_another and may_ask):
            return {}
        advance_s = _least_advance_s(c)
        more_s = c.deciding.sooner_warning_s(advance_s, self.freedom.tuning.clearance_s)
        return railroad_changes(
            c,
            advance_time=as_setting(advance_s),
            warning_time=as_setting(c.railroad.warning_time_ms / 1000 + more_s),
            buffer_time=exactly(round(1000 * c.buffer_s)),
        )

    def _track_green(self, c: HandCalculation) -> Raw:
        slowest, more_s = c.deciding, self.freedom.tuning.clearance_s
        needed_s = max(slowest.own_track_green_s, slowest.queue_clearance_s + more_s)
        if (
            c.approach.stops_before_tracks
            or not c.is_preempted
            or round(needed_s - c.track_green_provided_s, 6) <= 0
        ):
            return {}
        if (second_ms := c.preempt.second_track_green_ms) is None:
            return preempt_changes(c, track_green=as_setting(needed_s))
        greens = {}
        may_not_lengthen_second = not self.freedom.allows(
            f"controllers.{c.controller_name}.preempt.second_track_green"
        )
        if may_not_lengthen_second or (
            c.cleared_only_by_the_first and c.preempt.track_green_ms / 1000 < needed_s
        ):
            greens["track_green"] = as_setting(needed_s)
            c = c.with_preempt(track_green_ms=1000 * whole_seconds(needed_s))
        if (short_s := round(needed_s - c.track_green_provided_s, 6)) > 0:
            greens["second_track_green"] = as_setting(second_ms / 1000 + short_s)
        return preempt_changes(c, **greens)


def _least_advance_s(c: HandCalculation) -> int:
    return whole_seconds(c.deciding.least_advance_s)


def _greens(c: HandCalculation, greens_ms: dict[str, int]) -> Raw:
    phases = c.controller.phases
    changed = {name: ms for name, ms in greens_ms.items() if ms != phases[name].max_green_ms}
    return controller_changes(
        c, phases={n: {"max_green": exactly(ms)} for n, ms in changed.items()}
    )


def _yellows(c: HandCalculation) -> Raw:
    """The time comes out of the phase's green, so that a cycle still adds up."""
    phases: Raw = {}
    least = exactly(LEAST_YELLOW_MS)
    for name, phase in c.controller.phases.items():
        if (short_ms := LEAST_YELLOW_MS - phase.yellow_ms) > 0:
            green_ms = phase.max_green_ms - short_ms
            phases[name] = {"yellow": least, "max_green": exactly(green_ms)}
            if phase.min_green_ms > green_ms:
                phases[name]["min_green"] = exactly(green_ms)
    changes = controller_changes(c, phases=phases)
    for name, signal in c.gate_signals.items():
        if signal.yellow_ms < LEAST_YELLOW_MS:
            table = "pre_signals" if isinstance(signal, PreSignal) else "queue_cutters"
            changes = merged(changes, {table: {name: {"yellow": least}}})
    return changes


def _pre_signal_leads(c: HandCalculation) -> Raw:
    """Each leaves at least a second of its phase's green."""
    phases, leads = c.controller.phases, {}
    for name, signal in c.gate_signals.items():
        if isinstance(signal, PreSignal):
            lead_s = min(c.pre_signal_lead_s, phases[signal.follows].max_green_ms // 1000 - 1)
            if signal.lead_ms / 1000 < lead_s:
                leads[name] = {"lead": as_setting(lead_s)}
    return {"pre_signals": leads}


def _exit_gate_delay(c: HandCalculation) -> Raw:
    gates = c.site.exit_gates.get(c.crossing)
    if gates is None or gates.mode is not ExitGateMode.TIMED:
        return {}
    delay_s = max(gates.delay_ms / 1000, c.to_leave_s / 2)
    return {"exit_gates": {c.crossing: {"delay": as_setting(delay_s)}}}


def _connected(c: HandCalculation) -> Raw:
    if c.is_called:
        return {}
    if c.controller.preempt:
        return preempt_changes(c, enabled=True, **also_called_by(c))
    return preempt_changes(c, **as_new(c.preempt))


def _track_phases(c: HandCalculation) -> Raw:
    if not (c.is_preempted and (held_in_track_clearance(c) or yielding_in_track_clearance(c))):
        return {}
    suggested = suggested_preempt(c.site, c.controller_name)
    settings: Raw = {"track_phases": list(suggested.track_phases)}
    if suggested.second_track_phases:
        green = exactly(c.preempt.second_track_green_ms or 1000)
        settings |= {
            "second_track_phases": list(suggested.second_track_phases),
            "second_track_green": green,
        }
    return preempt_changes(c, **settings)


def _red_over_the_tracks(c: HandCalculation) -> Raw:
    if not (c.is_preempted and green_over_the_tracks_in_dwell(c)):
        return {}
    return preempt_changes(
        c, **phase_lists(suggested_preempt(c.site, c.controller_name)), dwell_walks=[]
    )


def _second_track_clearance(c: HandCalculation) -> Raw:
    """For a movement from over the tracks whose phase cannot run with the others'."""
    if not c.is_preempted or c.preempt.second_track_phases:
        return {}
    controller, held = c.controller, set(held_in_track_clearance(c))
    serving = (name for name in controller.phases if held & controller.served_by([name]))
    if second := controller.first_that_run_together(serving):
        return preempt_changes(c, second_track_phases=second, second_track_green="1 s")
    return {}


def _presence(c: HandCalculation) -> Raw:
    limit_ms = c.preempt.max_presence_ms
    if c.is_preempted and limit_ms and limit_ms / 1000 < c.longest_call_s:
        return preempt_changes(c, max_presence=f"{math.ceil(c.longest_call_s / 60) + 1} min")
    return {}
