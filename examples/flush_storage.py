"""A strategy of your own for suburban-arterial: empty the storage before a forecast train calls.

docs/api.md shows how to run it.
"""

from cosim import Advice, SignalView

TRACK_PHASES = {"4", "7"}
ALL_PHASES = {"1", "2", "3", "4", "5", "6", "7", "8"}


class FlushStorage:
    """One instance is made for each run, so it may keep state."""

    starts_s = 25.0

    def __call__(self, view: SignalView) -> Advice | None:
        if view.call_due_in_s is None or view.call_due_in_s > self.starts_s:
            return None
        others = ALL_PHASES - TRACK_PHASES
        return Advice(hold=TRACK_PHASES, force_off=others, omit=others, omit_walk=ALL_PHASES)
