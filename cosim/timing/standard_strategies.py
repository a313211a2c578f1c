"""The treatments in use today, timed from the hand calculation, for any signalised site.

Each gives the tables that a scenario's own strategy would. A scenario's own wins on a name.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import partial
from typing import NamedTuple

from cosim.core.units import FOOT
from cosim.model.overrides import Raw, merged
from cosim.model.signals import Detector
from cosim.model.site import Site
from cosim.timing.hand_calculation import (
    PREEMPT_WITHIN_FT,
    HandCalculation,
    hand_calculations,
    whole_seconds,
)
from cosim.timing.splits import shared_out_ms
from cosim.timing.usual_preempt import phase_lists

_LEAST_ADVANCE_S = 5
_CUTTER_DETECTOR_FT = 25


Rule = Callable[[HandCalculation], str | list[str]]


class Standard(NamedTuple):
    description: str
    extends: str | None
    at_crossing: Callable[[HandCalculation], Raw]

    def changes(self, site: Site) -> Raw:
        changes: Raw = {}
        for calculation in hand_calculations(site):
            changes = merged(changes, self.at_crossing(calculation))
        return changes


class Stage(IntEnum):
    """A rule may read the results of earlier stages."""

    DEVICES = auto()
    ADVANCE = auto()
    OTHERS = auto()
    SPLITS = auto()


@dataclass
class Derived:
    """A setting that is worked out again once every strategy and `--set` has had its say."""

    crossing: str
    rule: Rule
    value: str | list[str]
    stage: Stage = Stage.OTHERS


def _derived(
    calculation: HandCalculation,
    rule: Rule,
    stage: Stage = Stage.OTHERS,
) -> Derived:
    return Derived(calculation.crossing, rule, rule(calculation), stage)


def as_setting(time_s: float) -> str:
    return f"{whole_seconds(time_s)} s"


def _track_green(calculation: HandCalculation) -> str:
    return as_setting(calculation.own_track_green_s)


def _advance_time(calculation: HandCalculation) -> str:
    return as_setting(max(_LEAST_ADVANCE_S, calculation.advance_s / calculation.speed_share))


def preempt_changes(calculation: HandCalculation, **settings: object) -> Raw:
    return {"controllers": {calculation.place: {"preempt": settings}}}


def _none(calculation: HandCalculation) -> Raw:
    site, crossing = calculation.site, calculation.crossing
    controller = site.controllers[calculation.place]
    off = {"enabled": False}
    changes = {
        "phases": {name: {"before_tracks": False} for name in controller.phases},
        "transition": False,
        **({"preempt": off} if controller.preempt else {}),
    }
    return {
        "controllers": {calculation.place: changes},
        "crossings": {crossing: {"advance_time": "0 s"}},
        "pre_signals": {n: off for n, s in site.pre_signals.items() if s.crossing == crossing},
        "queue_cutters": {n: off for n, s in site.queue_cutters.items() if s.crossing == crossing},
    }


def _simultaneous(calculation: HandCalculation) -> Raw:
    return preempt_changes(
        calculation,
        **phase_lists(calculation.preempt),
        enabled=True,
        track_green=_derived(calculation, _track_green),
    )


def _advance(calculation: HandCalculation) -> Raw:
    return {
        "crossings": {
            calculation.crossing: {
                "advance_time": _derived(calculation, _advance_time, Stage.ADVANCE)
            }
        },
        **preempt_changes(calculation, track_green=_derived(calculation, _track_green)),
    }


def _gate_down(calculation: HandCalculation) -> Raw:
    return preempt_changes(
        calculation, gate_down_circuit=True, track_green=_derived(calculation, _track_green)
    )


def _named(calculation: HandCalculation, device: str) -> str:
    return device if len(calculation.site.controllers) == 1 else f"{calculation.crossing}-{device}"


def _detected(calculation: HandCalculation) -> Raw:
    """A detector before the gate, for each phase that clears the tracks."""
    site, length_m = calculation.site, calculation.site.worksheet.gate_detector_m
    gate_m, phases = calculation.gate_m, {}
    for name in calculation.preempt.clearing_phases:
        phase = site.controllers[calculation.place].phases[name]
        if all(calculation.begins_past_gate(m[-1]) for m in phase.movements + phase.permitted):
            continue
        at_gate = {"setback": f"{gate_m:.3f} m", "length": f"{length_m:.3f} m", "extends": True}
        phases[name] = {"detectors": [*map(_as_written, phase.detectors), at_gate]}
    return {"controllers": {calculation.place: {"phases": phases}}}


def _as_written(loop: Detector) -> Raw:
    written: Raw = {"setback": f"{loop.setback_m:.3f} m", "length": f"{loop.length_m:.3f} m"}
    times_ms = {"delay": loop.delay_ms, "carry_over": loop.carry_over_ms}
    written |= {"extends": loop.extends} | ({} if loop.calls else {"calls": False})
    written |= {key: f"{time_ms} ms" for key, time_ms in times_ms.items() if time_ms}
    return written | ({"movements": list(loop.movements)} if loop.movements else {})


def _through_phase(calculation: HandCalculation) -> str:
    phases = calculation.site.controllers[calculation.place].phases
    through = calculation.site.street.leg(calculation.crossing)[0] + "T"
    return max(calculation.preempt.clearing_phases, key=lambda n: through in phases[n].movements)


def _pre_signal(calculation: HandCalculation) -> Raw:
    site, crossing = calculation.site, calculation.crossing
    if own := [name for name, signal in site.pre_signals.items() if signal.crossing == crossing]:
        return {"pre_signals": {name: {"enabled": True} for name in own}}
    phases, track_phases = (
        site.controllers[calculation.place].phases,
        calculation.preempt.clearing_phases,
    )
    direction, approach = site.street.leg(crossing)

    def following(name: str) -> Raw:
        phase = phases[name]

        def lead(final: HandCalculation) -> str:
            green_ms = final.site.controllers[final.place].phases[name].max_green_ms
            return as_setting(min(final.pre_signal_lead_s, max(0, green_ms // 1000 - 1)))

        return {
            "crossing": crossing,
            "follows": name,
            "lead": _derived(calculation, lead, Stage.DEVICES),
            "yellow": f"{phase.yellow_ms} ms",
        }

    through = _through_phase(calculation)
    signals = {_named(calculation, "pre-signal"): following(through)}
    left, changes = f"{direction}L", merged(_detected(calculation), _retimed(calculation))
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
    return merged(changes, {"pre_signals": signals})


def _lagging(calculation: HandCalculation, left: str, through: str) -> Raw:
    """The left turn's green is moved beside the through green's end.

    Held at the gate, each would otherwise stand in the way of the other's green.
    """
    controller = calculation.site.controllers[calculation.place]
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
    moved = _derived(calculation, lambda _: rings, Stage.DEVICES)
    return {"controllers": {calculation.place: {"rings": moved}}}


def _retimed(calculation: HandCalculation) -> Raw:
    place = calculation.place

    def green(name: str, final: HandCalculation) -> str:
        return f"{shared_out_ms(final.site, place)[name] / 1000:g} s"

    phases = {
        name: {
            "max_green": Derived(
                calculation.crossing,
                partial(green, name),
                f"{own.max_green_ms / 1000:g} s",
                Stage.SPLITS,
            )
        }
        for name, own in calculation.site.controllers[place].phases.items()
    }
    return {"controllers": {place: {"phases": phases}}}


def _cutter_detector(calculation: HandCalculation) -> str:
    farthest_ft = calculation.storage_ft - _CUTTER_DETECTOR_FT
    return f"{max(0.0, min(calculation.cutter_detector_ft, farthest_ft)) * FOOT:.3f} m"


def _cutter_lag(calculation: HandCalculation) -> str:
    return f"{math.floor(calculation.longest_lag_s)} s"


def _queue_cutter(calculation: HandCalculation, coordinated: bool = False) -> Raw:
    site, crossing = calculation.site, calculation.crossing
    own = {
        name: signal for name, signal in site.queue_cutters.items() if signal.crossing == crossing
    }
    if alike := [name for name, signal in own.items() if not coordinated or signal.follows]:
        return {"queue_cutters": {name: {"enabled": True} for name in alike}}
    through = _through_phase(calculation)
    signal: Raw = {
        "enabled": True,
        "crossing": crossing,
        "yellow": f"{site.controllers[calculation.place].phases[through].yellow_ms} ms",
    }
    if coordinated:
        signal |= {"follows": through, "lag": _derived(calculation, _cutter_lag, Stage.DEVICES)}
    else:
        signal["detector_past_zone"] = _derived(calculation, _cutter_detector, Stage.DEVICES)
    cutters = {next(iter(own), _named(calculation, "queue-cutter")): signal}
    return merged(
        {"queue_cutters": cutters, **_detected(calculation)}, _cutters_advance(calculation)
    )


def _cutters_advance(calculation: HandCalculation) -> Raw:
    """What a cutter with room needs to be red by the flashers, and a track green to suit."""
    if calculation.storage_ft < PREEMPT_WITHIN_FT:
        return {}
    crossing = calculation.site.crossings[calculation.crossing]

    def advance(final: HandCalculation) -> str:
        return as_setting(max(crossing.advance_time_ms / 1000, final.advance_s / final.speed_share))

    def track_green(final: HandCalculation) -> str:
        return as_setting(max(calculation.preempt.track_green_ms / 1000, final.own_track_green_s))

    earlier = {"advance_time": _derived(calculation, advance, Stage.ADVANCE)}
    changes = {"crossings": {calculation.crossing: earlier}}
    if not calculation.is_preempted:
        return changes
    return changes | preempt_changes(calculation, track_green=_derived(calculation, track_green))


def _transition(calculation: HandCalculation) -> Raw:
    preempted = calculation.site.controllers[calculation.place].active_preempt
    changes = {"controllers": {calculation.place: {"transition": True}}}
    return changes if preempted else merged(_simultaneous(calculation), changes)


def _exit_gates(mode: str) -> Callable[[HandCalculation], Raw]:
    def changes(calculation: HandCalculation) -> Raw:
        delay: Derived | str = "0 s"
        if mode == "timed":
            delay = _derived(calculation, lambda final: as_setting(final.to_leave_s / 2))
        return {
            "exit_gates": {calculation.crossing: {"enabled": True, "mode": mode, "delay": delay}}
        }

    return changes


STANDARD_STRATEGIES = {
    "as-built": Standard("The scenario's own settings, unchanged", None, lambda _: {}),
    "none": Standard("Gates only: no interconnection and no signal at the tracks", None, _none),
    "simultaneous": Standard(
        "The signal is preempted as the flashers start", "none", _simultaneous
    ),
    "advance": Standard(
        "The signal is preempted before the flashers start", "simultaneous", _advance
    ),
    "advance-gate-down": Standard(
        "Advance preemption whose track green waits for the gates", "advance", _gate_down
    ),
    "pre-signal": Standard(
        "Adds a signal at the gate that ends its green early", None, _pre_signal
    ),
    "queue-cutter": Standard(
        "Adds a signal at the gate that stops traffic for a queue", None, _queue_cutter
    ),
    "coordinated-queue-cutter": Standard(
        "Adds a signal at the gate that keeps time with the intersection's",
        None,
        partial(_queue_cutter, coordinated=True),
    ),
    "transition": Standard(
        "Adds a forecast of the train, to finish walks and serve blocked phases first",
        None,
        _transition,
    ),
    "four-quadrant-timed": Standard(
        "Adds exit gates that start down after a fixed delay", None, _exit_gates("timed")
    ),
    "four-quadrant-dynamic": Standard(
        "Adds exit gates that stay up while a vehicle is on the crossing",
        None,
        _exit_gates("dynamic"),
    ),
}


def with_values(raw: Raw) -> Raw:
    """The tables with each derived setting at its present value."""

    def plain(value: object) -> object:
        if isinstance(value, dict):
            return with_values(value)
        return value.value if isinstance(value, Derived) else value

    return {key: plain(value) for key, value in raw.items()}
