"""Where a pre-signal or a queue cutter belongs, and the detector that it needs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cosim.core.key_problems import KeyProblem
from cosim.core.units import FOOT, feet
from cosim.model.signals import Recall
from cosim.model.treatments import PreSignal, QueueCutter
from cosim.timing.hand_calculation import HandCalculation


class Treatment(NamedTuple):
    strategy: str
    """The standard one that adds it."""
    name: str
    least_ft: float
    most_ft: float

    def suits(self, storage_ft: float) -> bool:
        return self.least_ft <= round(storage_ft, 1) <= self.most_ft

    @property
    def range(self) -> str:
        if self.most_ft == math.inf:
            return f"over {self.least_ft:g} ft"
        return (
            f"{self.least_ft:g} to {self.most_ft:g} ft"
            if self.least_ft
            else f"under {self.most_ft:g} ft"
        )


PRE_SIGNAL = Treatment("pre-signal", "a pre-signal", 0, 200)
COORDINATED_CUTTER = Treatment("coordinated-queue-cutter", "a coordinated queue cutter", 200, 400)
DETECTING_CUTTER = Treatment("queue-cutter", "a queue cutter with a detector", 400, math.inf)
NEW_SIGNAL = Treatment("signal", "a new traffic signal", 0, math.inf)
"""For an intersection that has signs."""
TREATMENTS = (PRE_SIGNAL, COORDINATED_CUTTER, DETECTING_CUTTER)


def treatment_of(signal: PreSignal | QueueCutter) -> Treatment:
    if isinstance(signal, PreSignal):
        return PRE_SIGNAL
    return DETECTING_CUTTER if signal.follows is None else COORDINATED_CUTTER


def out_of_range(c: HandCalculation) -> Iterator[str]:
    for treatment in dict.fromkeys(map(treatment_of, c.gate_signals.values())):
        if not treatment.suits(c.storage_ft):
            yield (
                f"{treatment.name} is meant for {treatment.range} of storage, "
                f"not {feet(c.storage_ft * FOOT)}"
            )


def missing_detectors(c: HandCalculation, if_others_call: bool = True) -> Iterator[KeyProblem]:
    """Traffic that waits at the gate must be able to call a phase that lets it go.

    It is only delayed, and not stranded, where other approaches' traffic calls the same phase.
    """
    controller = c.controller

    def is_called(name: str) -> bool:
        phase = controller.phases[name]
        reach_m = max((d.setback_m + d.length_m for d in phase.detectors if d.calls), default=0)
        has_recall = phase.recall is not Recall.NONE or phase.ped_recall
        if reach_m and not if_others_call:
            volumes = c.site.demand.volumes.get(c.place, {})
            if any(map(volumes.get, set(phase.movements) - c.over_the_tracks)):
                return True
        return has_recall or name in controller.coordinated or reach_m > c.gate_m + 1

    needed = [[s.follows] for s in c.gate_signals.values() if s.follows]
    needed.append(c.site.repeated_at_gate(c.approach))
    for names in needed:
        if names and not any(map(is_called, names)):
            yield KeyProblem(
                f"controllers.{c.controller_name}.phases.{names[0]}.detectors",
                "none reaches the traffic that waits at the gate, so it cannot call this phase; "
                f'add {{ setback = "{c.gate_m / FOOT:.0f} ft" }} to the list, or recall = "min"',
            )
