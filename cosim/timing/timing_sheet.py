"""A design's settings beside those that it replaces, and what it needs from the railroad."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal

from cosim.core.units import FOOT, HOUR_MS
from cosim.model.rail import Detection
from cosim.model.section import Section
from cosim.model.signals import Detector
from cosim.results.assess import Provision, SheetRow
from cosim.timing.adequacy import LONGEST_APPROACH_S
from cosim.timing.hand_calculation import HandCalculation, whole_seconds

_Equipment = Literal["railroad", "controller", "signal at the gate"]
_ALWAYS = {
    "warning_time": "Warning time",
    "advance_time": "Advance preemption time",
    "delay": "Preempt delay",
    "min_green": "Entry minimum green",
    "walk": "Entry walk",
    "ped_clearance": "Entry pedestrian clearance",
    "track_phases": "Track clearance phases",
    "track_green": "Track clearance green",
    "gate_down_circuit": "Green held until the gates are down",
    "dwell_phases": "Dwell phases",
    "exit_phases": "Exit phases",
}
"""The keys of a crossing and of a preempt that are listed even if they stay."""
_IF_CHANGED = {
    "advance_limit": "Limit on the advance",
    "hold_gates_on_advance_call": "Gates held for a second train",
    "call": "Call equation",
    "dwell_prohibits": "Turns held in dwell",
    "cycle_phases": "Phases that cycle in dwell",
    "max_presence": "Maximum presence",
}
_UNSET = {"ped_clearance": "not cut", "call": "the crossing's call"}


def provision(calculations: Sequence[HandCalculation]) -> Provision:
    """What would do for every crossing."""
    warning_s = max(whole_seconds(c.warning_provided_s) for c in calculations)
    advance_s = max(whole_seconds(c.advance_provided_s) for c in calculations)
    crossings = [c.site.crossings[c.crossing] for c in calculations]
    advanced = [each for each in crossings if each.advance_time_ms]
    return {
        "warning_s": warning_s,
        "advance_s": advance_s,
        "gate_down_circuit": any(
            c.is_preempted and c.preempt.gate_down_circuit for c in calculations
        ),
        "approach_s": warning_s + advance_s,
        "over_50_s": warning_s + advance_s > LONGEST_APPROACH_S,
        "interconnection": any(
            c.is_preempted or c.site.gate_signals(c.crossing) for c in calculations
        ),
        "advance_limit_s": max(
            (c.advance_limit_ms / 1000 for c in advanced if c.advance_limit_ms), default=None
        ),
        "holds_gates": any(each.hold_gates_on_advance_call for each in advanced),
        "predictor": any(each.detection is Detection.CONSTANT_WARNING for each in crossings),
    }


def timing_sheet(old: HandCalculation, new: HandCalculation) -> Iterator[SheetRow]:
    place, crossing = new.place, new.crossing
    before, after = (c.site.controllers[place] for c in (old, new))

    def rows(
        equipment: _Equipment, table: str, was: Section | None, now: Section, whose: str = ""
    ) -> Iterator[SheetRow]:
        for field, about in type(now).model_fields.items():
            key, value = about.alias or field, getattr(now, field)
            if key in ("preempt", "phases", "enabled", "crossing"):
                continue
            changed = getattr(was, field) != value if was else field in now.model_fields_set
            if changed or (key in _ALWAYS and not whose) or (whose and not was and value):
                name = key.replace("_", " ").replace("max ", "maximum ").replace("min ", "minimum ")
                yield {
                    "crossing": crossing,
                    "equipment": equipment,
                    "setting": f"{whose}: {name}"
                    if whose
                    else (_ALWAYS | _IF_CHANGED).get(key, name.capitalize()),
                    "key": f"{table}.{key}",
                    "old": _text(old, key, field, getattr(was, field)) if was else "none",
                    "new": _text(new, key, field, value),
                }

    yield from rows(
        "railroad",
        f"crossings.{crossing}",
        old.site.crossings[crossing],
        new.site.crossings[crossing],
    )
    if after.active_preempt:
        table = f"controllers.{place}.preempt"
        yield from rows("controller", table, before.active_preempt, after.active_preempt)
    yield from rows("controller", f"controllers.{place}", before, after, "Sequence")
    for name, phase in after.phases.items():
        table = f"controllers.{place}.phases.{name}"
        yield from rows("controller", table, before.phases[name], phase, f"Phase {name}")
    for name, signal in new.site.gate_signals(crossing).items():
        table = f"{'pre_signals' if name in new.site.pre_signals else 'queue_cutters'}.{name}"
        was = old.site.gate_signals(crossing).get(name)
        yield from rows("signal at the gate", table, was, signal, name.capitalize())


def _text(c: HandCalculation, key: str, field: str, value: object) -> str:
    def length(length_m: float) -> str:
        return f"{length_m / FOOT:.0f} ft" if c.site.units == "us" else f"{length_m:.1f} m"

    if value is None or value == ():
        return _UNSET.get(key, "none")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value / 1000:g} s" if field.endswith("_ms") else length(value)
    if isinstance(value, tuple):
        return (" / " if key == "rings" else ", ").join(
            f"{length(each.length_m)} long at {length(each.setback_m)}"
            if isinstance(each, Detector)
            else str(each)
            for each in value
        )
    return "its own" if key == "call" else str(value)


def longest_cut_s(c: HandCalculation) -> float:
    """The most that a call takes from any pedestrian clearance."""
    phases, limit_ms = c.site.controllers[c.place].phases.values(), c.preempt.ped_clearance_ms
    if not c.is_preempted or limit_ms is None:
        return 0
    return max(0, *((phase.ped_clearance_ms or 0) - limit_ms for phase in phases)) / 1000


def clearances_cut_a_train(c: HandCalculation) -> float | None:
    """A call cuts each one whose walk or clearance it finds under way.

    None where a clearance can be cut, but nobody is said to cross there.
    """
    controller = c.site.controllers[c.place]
    cycle_ms, count = controller.longest_cycle_ms, 0.0
    for phase in controller.phases.values():
        if c.is_preempted and c.preempt.cuts(phase.ped_clearance_ms):
            if not (phase.pedestrians_vph or phase.ped_recall):
                return None
            # Those who come during a walk use it, and call no other.
            waiting_ms = cycle_ms - (phase.walk_ms or 0)
            called = phase.ped_recall or -math.expm1(-phase.pedestrians_vph * waiting_ms / HOUR_MS)
            count += called * min(1, phase.crossing_ms / cycle_ms)
    return count
