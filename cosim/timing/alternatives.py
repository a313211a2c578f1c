"""The alternatives for a crossing that falls short, and what each lets the timing rules change."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from cosim.timing.gate_signals import NEW_SIGNAL, TREATMENTS, Treatment
from cosim.timing.hand_calculation import HandCalculation


class Ask(IntEnum):
    """What an alternative may ask of the railroad. Each includes those before it."""

    NOTHING = 0
    CIRCUITS = 1
    """One that says when the gates are down, and one that holds them down for a second train."""
    TIME = 2


class Alternative(NamedTuple):
    """What a design may use, beside the controller's settings."""

    ask: Ask
    adds_signal: bool = False
    """A pre-signal or a queue cutter, whichever suits the storage; or a signal for signs."""
    truncates: bool = False
    """It may truncate a pedestrian clearance. Any other restores one that is truncated now."""
    only_at: tuple[str, ...] = ()
    """The track approaches that get the signal, if not all that can have one."""

    def allows(self, key: str) -> bool:
        """Whether it may change the setting with this dotted key."""
        table, setting = key.partition(".")[0], key.rpartition(".")[2]
        if setting in ("hold_gates_on_advance_call", "gate_down_circuit"):
            return self.ask >= Ask.CIRCUITS
        if table == "crossings":
            return self.ask is Ask.TIME
        return table == "controllers" or setting in ("lead", "yellow")


ALTERNATIVES = [
    Alternative(ask, adds_signal, truncates)
    for truncates in (False, True)
    for adds_signal in (False, True)
    for ask in Ask
    # With time from the railroad, a pedestrian call keeps any clearance whole.
    if not (truncates and ask is Ask.TIME)
]


@dataclass(frozen=True)
class Tuning:
    """What the simulation has shown an alternative to need beyond the worksheet."""

    clearance_s: int = 0
    """Added to the maximum preemption time."""
    gate_s: int = 0
    """Added to the advance that keeps the gate off the design vehicle."""
    cutter_room_ft: int = 0
    """Added to the storage that a new queue cutter keeps empty."""
    warning_s: int = 0
    pedestrian_advance_s: int = 0
    needs_gate_down_circuit: bool = False
    takes_the_crossings_call: bool = False
    """In place of the signal's own call equation."""
    replaces_relays: bool = False
    """With a predictor."""
    prohibits_turns: bool = False
    """All movements toward the tracks."""
    shares_out_the_cycle: bool = False
    exits_to_longest_queue: bool = False
    cycles_in_dwell: bool = False
    """Every phase that the train does not block is served."""
    allows_turns_in_dwell: bool = False
    """Toward the tracks, into storage that holds the longest vehicle."""


@dataclass(frozen=True)
class Freedom:
    """What the timing rules may change, and what they must allow for."""

    alternative: Alternative | None = None
    """None for a standard strategy, which changes only the settings that it leaves open."""
    tuning: Tuning = Tuning()
    open: Collection[str] = ()

    def with_open(self, keys: Collection[str]) -> "Freedom":
        return replace(self, open=keys)

    def allows(self, key: str) -> bool:
        return key in self.open or (self.alternative is not None and self.alternative.allows(key))

    @property
    def may_truncate(self) -> bool:
        return self.alternative is not None and self.alternative.truncates


def signal_for(c: HandCalculation) -> Treatment | None:
    """None where one stands at the gate already. A head that repeats the intersection's is not
    one, since it gives the storage no time to empty."""
    if c.is_signed:
        return NEW_SIGNAL
    if c.gate_signals or not c.site.network.has_leg_gates(c.crossing):
        return None
    return next(treatment for treatment in TREATMENTS if treatment.suits(c.storage_ft))
