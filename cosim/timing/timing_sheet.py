"""A design's settings beside those that it replaces, and what it needs from the railroad."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Literal

from cosim.core.units import FOOT, HOUR_MS, MPH
from cosim.model.rail import Detection
from cosim.model.section import Section
from cosim.model.signals import Detector
from cosim.model.treatments import QueueCutter
from cosim.results.studies.assess import Provision, SheetRow
from cosim.timing.adequacy import LONGEST_APPROACH_S
from cosim.timing.hand_calculation import HandCalculation

_Equipment = Literal["railroad", "controller", "signal at the gate"]
_ALWAYS = {
    "warning_time": "Warning time",
    "advance_time": "Advance preemption time",
    "gate_delay": "Gate delay",
    "gate_lowering": "Gate descent",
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
_IF_SET = {
    "buffer_time": "Buffer time (not guaranteed)",
    "pedestrian_advance_time": "Advance pedestrian preemption time",
    "design_speed": "Design speed",
    "advance_limit": "Limit on the advance",
    "hold_gates_on_advance_call": "Gates held for a second train",
    "crossings": "Called by",
    "call": "Call equation",
    "track_green_until": "Track clearance ends on",
    "second_track_phases": "Second track clearance phases",
    "second_track_green": "Second track clearance green",
    "dwell_prohibits": "Movements prohibited",
    "cycle_phases": "Phases that cycle in dwell",
    "max_presence": "Maximum presence",
}
_OF_CROSSWALKS = ("walk", "ped_clearance")
_UNSET = {"ped_clearance": "not truncated", "call": "the crossing's call"}


def provision(c: HandCalculation) -> Provision:
    crossing = c.site.crossings[c.crossing]
    is_advanced, limit_ms = bool(crossing.advance_time_ms), crossing.advance_limit_ms
    approach_s = (crossing.warning_time_ms + crossing.advance_time_ms) / 1000
    pedestrian_s = crossing.pedestrian_advance_time_ms / 1000
    told: list[Literal["controller", "signal at the gate"]] = []
    if c.is_preempted:
        told.append("controller")
    # A preempted controller runs its own pre-signals.
    signals = c.gate_signals.values()
    if any(isinstance(each, QueueCutter) or not c.is_preempted for each in signals):
        told.append("signal at the gate")
    return {
        "warning_s": crossing.warning_time_ms / 1000,
        "advance_s": crossing.advance_time_ms / 1000,
        "approach_s": approach_s,
        "over_50_s": approach_s > LONGEST_APPROACH_S,
        "gate_down_circuit": c.is_preempted and c.preempt.gate_down_circuit,
        "interconnections": told,
        "advance_limit_s": limit_ms / 1000 if is_advanced and limit_ms else None,
        "holds_gates": is_advanced and crossing.hold_gates_on_advance_call,
        "predictor": bool(
            is_advanced or pedestrian_s or crossing.detection is Detection.CONSTANT_WARNING
        ),
        "guaranteed_warning_s": c.guaranteed_warning_s / c.speed_share,
        "pedestrian_advance_s": pedestrian_s,
    }


def the_most(each: Sequence[Provision]) -> Provision:
    """Of each thing, the most that any crossing needs."""
    limits_s = [limit_s for p in each if (limit_s := p["advance_limit_s"])]
    return {
        "warning_s": max(p["warning_s"] for p in each),
        "advance_s": max(p["advance_s"] for p in each),
        "approach_s": max(p["approach_s"] for p in each),
        "over_50_s": any(p["over_50_s"] for p in each),
        "gate_down_circuit": any(p["gate_down_circuit"] for p in each),
        "interconnections": sorted({told for p in each for told in p["interconnections"]}),
        "advance_limit_s": max(limits_s, default=None),
        "holds_gates": any(p["holds_gates"] for p in each),
        "predictor": any(p["predictor"] for p in each),
        "guaranteed_warning_s": max(p["guaranteed_warning_s"] for p in each),
        "pedestrian_advance_s": max(p["pedestrian_advance_s"] for p in each),
    }


def timing_sheet(
    old: HandCalculation, new: HandCalculation, assumed: Collection[str] = ()
) -> Iterator[SheetRow]:
    """`assumed` has the keys of old values, or of whole tables, that nobody has confirmed."""
    place, crossing = new.controller_name, new.crossing
    before = None if old.is_signed else old.site.controllers.get(place)
    after = new.site.controllers[place]

    def rows(
        equipment: _Equipment, table: str, was: Section | None, now: Section, whose: str = ""
    ) -> Iterator[SheetRow]:
        for field, about in type(now).model_fields.items():
            key, value = about.alias or field, getattr(now, field)
            if key in ("preempt", "phases", "enabled", "crossing"):
                continue
            if key in _OF_CROSSWALKS and not new.pedestrian_transfers_s:
                continue
            changed = getattr(was, field) != value if was else field in now.model_fields_set
            matters = not whose and (key in _ALWAYS or (key in _IF_SET and value))
            if changed or matters or (equipment == "signal at the gate" and value):
                is_marked = f"{table}.{key}" in assumed or table in assumed
                name = key.replace("_", " ").replace("max ", "maximum ").replace("min ", "minimum ")
                name = "follows phase" if key == "follows" else name
                yield {
                    "crossing": crossing,
                    "equipment": equipment,
                    "setting": f"{whose}: {name}"
                    if whose
                    else (_ALWAYS | _IF_SET).get(key, name.capitalize()),
                    "key": f"{table}.{key}",
                    "old": _text(old, key, field, getattr(was, field)) if was else "none",
                    "old_is_assumed": was is not None
                    and (is_marked or field not in was.model_fields_set),
                    "new": _text(new, key, field, value),
                }

    yield from rows(
        "railroad",
        f"crossings.{crossing}",
        old.site.crossings[crossing],
        new.site.crossings[crossing],
    )
    if new.is_signed:
        return
    if after.active_preempt:
        table = f"controllers.{place}.preempt"
        yield from rows("controller", table, before and before.active_preempt, after.active_preempt)
    yield from rows("controller", f"controllers.{place}", before, after, "Sequence")
    for name, phase in after.phases.items():
        table = f"controllers.{place}.phases.{name}"
        yield from rows("controller", table, before and before.phases[name], phase, f"Phase {name}")
    for name, signal in new.gate_signals.items():
        table = f"{'pre_signals' if name in new.site.pre_signals else 'queue_cutters'}.{name}"
        was = old.gate_signals.get(name)
        yield from rows(
            "signal at the gate", table, was, signal, name.replace("-left", " (left)").capitalize()
        )


def _text(c: HandCalculation, key: str, field: str, value: object) -> str:
    def length(length_m: float) -> str:
        return f"{length_m / FOOT:.0f} ft" if c.site.units == "us" else f"{length_m:.1f} m"

    if key == "buffer_time":
        return f"{c.buffer_s:g} s"
    if value is None or value == ():
        return _UNSET.get(key, "none")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and field.endswith("_mps"):
        return f"{value / MPH:.0f} mph" if c.site.units == "us" else f"{3.6 * value:.0f} km/h"
    if isinstance(value, int | float):
        return f"{value / 1000:g} s" if field.endswith("_ms") else length(value)
    if isinstance(value, tuple):
        return (" / " if key == "rings" else ", ").join(
            f"{length(each.length_m)} long at {length(each.setback_m)}"
            if isinstance(each, Detector)
            else str(each)
            for each in value
        )
    return "its own equation" if key in ("call", "track_green_until") else str(value)


def longest_cut_s(c: HandCalculation) -> float:
    """The most that a call takes from any pedestrian clearance."""
    return max(map(c.truncated_s, c.controller.phases.values()))


def clearances_cut_a_train(c: HandCalculation) -> float | None:
    """A call cuts each one whose walk or clearance it finds under way.

    None where a clearance can be cut, but nobody is said to cross there.
    """
    controller = c.controller
    cycle_ms, count = controller.longest_cycle_ms, 0.0
    for phase in controller.phases.values():
        if c.truncated_s(phase):
            if not (phase.pedestrians_vph or phase.ped_recall):
                return None
            # Those who come during a walk use it, and call no other.
            waiting_ms = cycle_ms - (phase.walk_ms or 0)
            called = phase.ped_recall or -math.expm1(-phase.pedestrians_vph * waiting_ms / HOUR_MS)
            count += called * min(1, phase.crossing_ms / cycle_ms)
    return count
