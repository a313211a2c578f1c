"""What a driver at a gate makes of it, which depends on the driver."""

from typing import NamedTuple

from cosim.core.events import Permission
from cosim.street.build.demand import Habits

_MOVING_MPS = 2.0


class GateView(NamedTuple):
    """Each field is what it alone would permit."""

    warning: Permission
    """The flashers, the arms and the train."""
    obstacle: Permission
    """The arms and the train, without the flashers."""
    signal: Permission
    """Any traffic signal at the gate."""
    flashing: bool
    at_intersection: bool = False
    """The signal is the intersection's own, which nobody runs."""

    @property
    def obeyed(self) -> Permission:
        return _obeying_both(self.warning, self.signal)

    @property
    def can_be_disobeyed(self) -> bool:
        return self.obeyed < Permission.GO and self.obstacle is Permission.GO

    def taken_by(self, habits: Habits, speed_mps: float) -> Permission:
        # One who races the gates is not held by a signal unless it has stopped them already.
        racing = habits.enters_late and self.flashing and speed_mps > _MOVING_MPS
        warning = self.obstacle if habits.enters_late else self.warning
        runs_it = (habits.runs_pre_signal or racing) and not self.at_intersection
        return warning if runs_it else _obeying_both(warning, self.signal)


def _obeying_both(first: Permission, second: Permission) -> Permission:
    """One who has stopped for the flashers does not start on a yellow."""
    if {first, second} == {Permission.AFTER_STOPPING, Permission.STOP_IF_ABLE}:
        return Permission.STOP
    return min(first, second)
