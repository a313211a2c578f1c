"""The remedies for a crossing that falls short, from the least intrusive up."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from cosim.timing.gate_signals import TREATMENTS, Treatment
from cosim.timing.hand_calculation import HandCalculation


class Remedy(NamedTuple):
    """What it may use beside the controller's settings. Remedies sort by how much they intrude."""

    signal: bool
    time: bool
    circuit: bool

    @property
    def involves_the_railroad(self) -> bool:
        return self.time or self.circuit


REMEDIES = [Remedy(*uses) for uses in product((False, True), repeat=3)]


@dataclass(frozen=True)
class Tuning:
    """What the simulation has shown a remedy to need beyond the hand calculation."""

    clearance_s: int = 0
    warning_s: int = 0
    takes_the_crossings_call: bool = False
    """In place of the signal's own call equation."""
    shares_out_the_cycle: bool = False


def signal_for(c: HandCalculation) -> Treatment | None:
    """None where one stands at the gate already."""
    if c.site.has_signal_at_gate(c.crossing):
        return None
    return next(treatment for treatment in TREATMENTS if treatment.suits(c.storage_ft))
