"""The treatments in use today, for any site with a signal or a sign beyond the tracks.

Each gives the tables that a scenario's own strategy would, with its times left `Open` for
`timing_rules`. A scenario's own strategy wins on a name.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from cosim.model.intersection import Control
from cosim.model.overrides import Raw, merged
from cosim.model.signals import Detector, Recall
from cosim.model.site import Site
from cosim.timing.cutter_room import PREEMPT_WITHIN_FT
from cosim.timing.gate_signals import (
    COORDINATED_CUTTER,
    DETECTING_CUTTER,
    NEW_SIGNAL,
    PRE_SIGNAL,
    Treatment,
)
from cosim.timing.hand_calculation import HandCalculation, hand_calculations
from cosim.timing.new_signal import new_signal
from cosim.timing.open_settings import (
    Open,
    also_called_by,
    controller_changes,
    exactly,
    preempt_changes,
    railroad_changes,
)
from cosim.timing.usual_preempt import phase_lists

_FROM_NOTHING = Open("0 s")
_LEAST_ADVANCE = Open("5 s")
_STOP_LINE = "a signal near the tracks, or a sign whose queue can reach them"
_OUTSIDE = "tracks outside an intersection, with a signal or sign beyond them"
_STORAGE = "storage between the gate and a signal or sign"
"""An intersection with signs then gets a signal first, with simultaneous preemption."""


class Standard(NamedTuple):
    description: str
    extends: str | None
    at_approach: Callable[[HandCalculation], Raw]
    needs: str = ""
    """In words, what a site must have for it to change anything."""

    def changes(self, site: Site) -> Raw:
        changes: Raw = {}
        for calculation in hand_calculations(site):
            if self.needs == _STORAGE and calculation.is_signed:
                changes = merged(changes, _simultaneous(calculation))
            changes = merged(changes, self.at_approach(calculation))
        return changes


def _none(calculation: HandCalculation) -> Raw:
    site, crossing = calculation.site, calculation.crossing
    off, controllers = {"enabled": False}, {}
    for name, controller in site.controllers.items():
        is_own = name == calculation.controller_name
        if not calculation.is_signed if is_own else crossing in site.crossings_of(name):
            controllers[name] = {
                "phases": {phase: {"before_tracks": False} for phase in controller.phases},
                "transition": False,
                **({"preempt": off} if controller.preempt else {}),
            }
    return {
        "controllers": controllers,
        "crossings": {crossing: {"advance_time": "0 s", "pedestrian_advance_time": "0 s"}},
        "pre_signals": {n: off for n, s in site.pre_signals.items() if s.crossing == crossing},
        "queue_cutters": {n: off for n, s in site.queue_cutters.items() if s.crossing == crossing},
    }


def _simultaneous(calculation: HandCalculation) -> Raw:
    settings = phase_lists(calculation.preempt) | also_called_by(calculation)
    changes = preempt_changes(calculation, **settings, enabled=True, **_open_greens(calculation))
    if calculation.is_signed:
        return merged(new_signal(calculation.site, calculation.place), changes)
    return changes


def _open_greens(calculation: HandCalculation) -> Raw:
    in_turn = calculation.other_crossings and calculation.preempt.second_track_phases
    return {"track_green": _FROM_NOTHING} | ({"second_track_green": Open("1 s")} if in_turn else {})


def _advance(calculation: HandCalculation) -> Raw:
    railroad, settings = calculation.railroad, {"advance_time": _LEAST_ADVANCE}
    if railroad.advance_limit_ms:
        settings["advance_limit"] = Open(exactly(railroad.advance_limit_ms))
    if calculation.is_cleared_before_another:
        settings["warning_time"] = Open(exactly(railroad.warning_time_ms))
        settings["buffer_time"] = Open(exactly(round(1000 * calculation.buffer_s)))
    green = preempt_changes(calculation, **_open_greens(calculation))
    return railroad_changes(calculation, **settings) | green


def _gate_down(calculation: HandCalculation) -> Raw:
    if calculation.approach.stops_before_tracks:
        return {}
    return preempt_changes(calculation, gate_down_circuit=True, **_open_greens(calculation))


def _advance_pedestrian(calculation: HandCalculation) -> Raw:
    changes = railroad_changes(calculation, pedestrian_advance_time=_LEAST_ADVANCE)
    if (limit_ms := calculation.preempt.ped_clearance_ms) is None:
        return changes
    return changes | preempt_changes(calculation, ped_clearance=Open(exactly(limit_ms)))


def _named(calculation: HandCalculation, device: str) -> str:
    stopped = [each for each in calculation.site.network.approaches.values() if each.control]
    return f"{calculation.name.replace(' ', '-')}-{device}" if stopped[1:] else device


def _at_its_gate(calculation: HandCalculation) -> Raw:
    is_one_of_several = calculation.name != calculation.crossing
    direction = {"approach": calculation.approach.direction} if is_one_of_several else {}
    return {"crossing": calculation.crossing, **direction}


def _detected(calculation: HandCalculation) -> Raw:
    """A detector before the gate, for each phase that clears the tracks.

    A phase that serves several track approaches gets one for each, in that approach's lanes alone.
    A slip road that yields has no detector, so the phase that it follows is put on recall.
    """
    site, controller = calculation.site, calculation.site.controllers[calculation.controller_name]
    queued = [each for each in site.approaches_of(calculation.controller_name) if each.storage_m]
    length, phases = f"{site.worksheet.gate_detector_m:.3f} m", dict[str, Raw]()
    for name in _clearing_phases(calculation):
        own = calculation.controller.phases[name]
        if all(calculation.begins_past_gate(m[-1]) for m in own.movements + own.permitted):
            continue
        loops = [*map(_as_written, controller.phases[name].detectors)]
        for each in queued:
            gate_m = (each.storage_m or 0) + each.track_clearance_m
            loop = {"setback": f"{gate_m:.3f} m", "length": length, "extends": True}
            cleared = [site.written(each.place, m) for m in sorted(site.cleared_by(each, [name]))]
            cleared = [m for m in cleared if (each.leg.approach.bay_m(m[-1]) or gate_m) >= gate_m]
            if each.control is Control.SIGNAL and cleared:
                loops.append(loop | ({"movements": cleared} if queued[1:] else {}))
        phases[name] = {"detectors": loops}
        is_undetected = calculation.approach.control is Control.YIELD and not calculation.is_signed
        if is_undetected and own.recall is Recall.NONE:
            phases[name]["recall"] = "min"
    return controller_changes(calculation, phases=phases)


def _clearing_phases(calculation: HandCalculation) -> list[str]:
    """Those of the preempt's that are for this approach, and not for another."""
    site, names = calculation.site, calculation.preempt.clearing_phases
    own = [name for name in names if site.cleared_by(calculation.approach, [name])]
    if site.approaches_of(calculation.controller_name)[1:] or not names:
        return own or [
            n for n in calculation.controller.phases if site.cleared_by(calculation.approach, [n])
        ]
    return list(names)


def _as_written(loop: Detector) -> Raw:
    written: Raw = {"setback": f"{loop.setback_m:.3f} m", "length": f"{loop.length_m:.3f} m"}
    times_ms = {"delay": loop.delay_ms, "carry_over": loop.carry_over_ms}
    written |= {"extends": loop.extends} | ({} if loop.calls else {"calls": False})
    written |= {key: f"{time_ms} ms" for key, time_ms in times_ms.items() if time_ms}
    return written | ({"movements": list(loop.movements)} if loop.movements else {})


def _through_phase(calculation: HandCalculation) -> str:
    phases = calculation.controller.phases
    through = calculation.approach.approach + "T"
    return max(_clearing_phases(calculation), key=lambda n: through in phases[n].movements)


def _pre_signal(calculation: HandCalculation) -> Raw:
    site = calculation.site
    if not site.network.has_leg_gates(calculation.crossing):
        return {}
    if own := [
        n for n, s in site.pre_signals.items() if site.approach_at(s).name == calculation.name
    ]:
        return {"pre_signals": {name: {"enabled": True} for name in own}}
    phases, track_phases = (calculation.controller.phases, _clearing_phases(calculation))
    direction, approach = calculation.approach.approach, calculation.approach.leg.approach

    def following(name: str) -> Raw:
        yellow = f"{phases[name].yellow_ms} ms"
        return {
            **_at_its_gate(calculation),
            "follows": name,
            "lead": _FROM_NOTHING,
            "yellow": yellow,
        }

    through = _through_phase(calculation)
    signals = {_named(calculation, "pre-signal"): following(through)}
    left, changes = f"{direction}L", merged(_detected(calculation), _open_splits(calculation))
    if (
        "L" in approach.lanes
        and not calculation.begins_past_gate("L")
        and left not in phases[through].movements + phases[through].permitted
        and (protected := [name for name in track_phases if left in phases[name].movements])
    ):
        signals[_named(calculation, "pre-signal-left")] = following(protected[0]) | {
            "left_lanes": True
        }
        changes = merged(changes, _lagging(calculation, protected[0], through))
    # It takes the place of any head at the gate that repeats the intersection's.
    repeated = {
        name: {"before_tracks": False} for name in site.repeated_at_gate(calculation.approach)
    }
    changes = merged(changes, controller_changes(calculation, phases=repeated))
    return merged(changes, {"pre_signals": signals})


def _lagging(calculation: HandCalculation, left: str, through: str) -> Raw:
    """The left turn's green is moved beside the through green's end.

    Held at the gate, each would otherwise stand in the way of the other's green.
    """
    controller = calculation.controller
    (index, ring), (other_index, other_ring) = controller.slots[left], controller.slots[through]
    group = controller.groups[index]
    names = [name for own in group for name in own]
    # Unequal ends would trap a permitted left on its yellow.
    is_fixed = any(n in controller.coordinated or controller.phases[n].permitted for n in names)
    if (
        is_fixed
        or other_index != index
        or group[other_ring][-1] != through
        or left == group[ring][-1]
    ):
        return {}
    sides = [side.split() for side in controller.rings[ring].split("|")]
    sides[index] = [*(name for name in sides[index] if name != left), left]
    rings = list(controller.rings)
    rings[ring] = " | ".join(" ".join(side) for side in sides).strip()
    return controller_changes(calculation, rings=Open(rings))


def _open_splits(calculation: HandCalculation) -> Raw:
    phases = calculation.controller.phases
    greens = {name: {"max_green": Open(exactly(p.max_green_ms))} for name, p in phases.items()}
    return controller_changes(calculation, phases=greens)


def _queue_cutter(calculation: HandCalculation, coordinated: bool = False) -> Raw:
    site = calculation.site
    if not site.network.has_leg_gates(calculation.crossing):
        return {}
    own = {
        n: s for n, s in site.queue_cutters.items() if site.approach_at(s).name == calculation.name
    }
    if alike := [name for name, signal in own.items() if not coordinated or signal.follows]:
        return {"queue_cutters": {name: {"enabled": True} for name in alike}}
    through = _through_phase(calculation)
    signal: Raw = {
        "enabled": True,
        **_at_its_gate(calculation),
        "yellow": f"{calculation.controller.phases[through].yellow_ms} ms",
    }
    if coordinated:
        signal |= {"follows": through, "lag": _FROM_NOTHING}
    else:
        signal["detector_past_zone"] = Open("0 m")
    cutters = {next(iter(own), _named(calculation, "queue-cutter")): signal}
    return {"queue_cutters": cutters, **_detected(calculation)}


def _new_signal(calculation: HandCalculation) -> Raw:
    """With a pre-signal too, if the storage cannot hold the longest vehicle."""
    changes = _simultaneous(calculation)
    return (
        changes if calculation.holds_longest_vehicle else merged(changes, _pre_signal(calculation))
    )


SIGNALS_AT_THE_GATE: dict[Treatment, Callable[[HandCalculation], Raw]] = {
    NEW_SIGNAL: _new_signal,
    PRE_SIGNAL: _pre_signal,
    DETECTING_CUTTER: _queue_cutter,
    COORDINATED_CUTTER: partial(_queue_cutter, coordinated=True),
}
"""The equipment alone, with nothing from the railroad."""


def _cutter_with_advance(treatment: Treatment, calculation: HandCalculation) -> Raw:
    """A cutter with room needs an advance to be red by the flashers, and a track green to suit."""
    changes = SIGNALS_AT_THE_GATE[treatment](calculation)
    if calculation.storage_ft < PREEMPT_WITHIN_FT:
        return changes
    advance = Open(exactly(calculation.railroad.advance_time_ms))
    changes = merged(changes, railroad_changes(calculation, advance_time=advance))
    if not calculation.is_preempted:
        return changes
    green = Open(exactly(calculation.preempt.track_green_ms))
    return merged(changes, preempt_changes(calculation, track_green=green))


def _transition(calculation: HandCalculation) -> Raw:
    changes = controller_changes(calculation, transition=True)
    return changes if calculation.is_preempted else merged(_simultaneous(calculation), changes)


def _exit_gates(mode: str, calculation: HandCalculation) -> Raw:
    if not calculation.site.network.has_leg_gates(calculation.crossing):
        return {}
    delay = _FROM_NOTHING if mode == "timed" else "0 s"
    return {"exit_gates": {calculation.crossing: {"enabled": True, "mode": mode, "delay": delay}}}


STANDARD_STRATEGIES = {
    "as-built": Standard("The scenario's own settings, unchanged", None, lambda _: {}),
    "none": Standard("Gates only: no interconnection and no signal at the tracks", None, _none),
    "simultaneous": Standard(
        "The signal is preempted as the flashers start", "none", _simultaneous, _STOP_LINE
    ),
    "advance": Standard(
        "The signal is preempted before the flashers start", "simultaneous", _advance
    ),
    "advance-gate-down": Standard(
        "Advance preemption whose track green waits for the gates", "advance", _gate_down
    ),
    "advance-pedestrian": Standard(
        "As advance-gate-down, with an earlier call that lets pedestrians finish crossing",
        "advance-gate-down",
        _advance_pedestrian,
    ),
    "pre-signal": Standard(
        "Adds a pre-signal, which ends its green early", None, _pre_signal, _STORAGE
    ),
    "queue-cutter": Standard(
        "Adds a queue cutter, which stops traffic for a queue",
        None,
        partial(_cutter_with_advance, DETECTING_CUTTER),
        _STORAGE,
    ),
    "coordinated-queue-cutter": Standard(
        "Adds a queue cutter that keeps time with the intersection's",
        None,
        partial(_cutter_with_advance, COORDINATED_CUTTER),
        _STORAGE,
    ),
    "transition": Standard(
        "Adds a forecast of the train, to finish walks and serve blocked phases first",
        None,
        _transition,
        _STOP_LINE,
    ),
    "four-quadrant-timed": Standard(
        "Adds exit gates that start down after a fixed delay",
        None,
        partial(_exit_gates, "timed"),
        _OUTSIDE,
    ),
    "four-quadrant-dynamic": Standard(
        "Adds exit gates that stay up while a vehicle is on the crossing",
        None,
        partial(_exit_gates, "dynamic"),
        _OUTSIDE,
    ),
}
