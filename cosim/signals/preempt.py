"""The preemption sequence: transfer, track clearance, dwell and exit."""

from cosim.events import NEVER, Event, EventLog, Kind, PreemptState
from cosim.scenario.equations import Expression
from cosim.scenario.signals import Preempt
from cosim.signals.rings import Rings
from cosim.wires import Wires


class Preemptor:
    def __init__(
        self,
        place: str,
        settings: Preempt,
        call: Expression,
        rings: Rings,
        wires: Wires,
        log: EventLog,
    ) -> None:
        self._place, self.settings, self._call = place, settings, call
        self._rings, self._wires, self._log = rings, wires, log
        until = settings.track_green_until
        self.contacts = call.names() | (until.names() if until else frozenset())
        self.state = PreemptState.NORMAL
        self._since_ms = 0
        self._calling = False

    @property
    def in_control(self) -> bool:
        return self.state not in (PreemptState.NORMAL, PreemptState.CALL)

    def update(self, now_ms: int) -> None:
        was_calling, self._calling = self._calling, self._call.value(self._wires)
        if self._calling and not was_calling:
            # A second train restarts the sequence from any state, and without the delay.
            restarting = self.in_control
            self._enter(now_ms, PreemptState.CALL)
            if restarting:
                self._enter(now_ms, PreemptState.TRANSFER)
        while (state := self._next_state(now_ms)) is not self.state:
            if state is PreemptState.NORMAL and self.in_control:
                self._rings.resume(now_ms)
            self._enter(now_ms, state)

    def due_ms(self, now_ms: int) -> int:
        waits = {
            PreemptState.CALL: self.settings.delay_ms,
            PreemptState.TRACK_CLEARANCE: self.settings.track_green_ms,
        }
        ends_ms = self._since_ms + waits[self.state] if self.state in waits else NEVER
        return ends_ms if ends_ms > now_ms else NEVER

    def _next_state(self, now_ms: int) -> PreemptState:
        settings, timing = self.settings, self.due_ms(now_ms) != NEVER
        match self.state:
            case PreemptState.CALL if not self._calling:
                return PreemptState.NORMAL
            case PreemptState.CALL if not timing:
                return PreemptState.TRANSFER
            case PreemptState.TRANSFER if self._steer(now_ms, settings.track_phases):
                return PreemptState.TRACK_CLEARANCE
            case PreemptState.TRACK_CLEARANCE if not timing and not self._calling:
                return PreemptState.EXIT
            case PreemptState.TRACK_CLEARANCE if not timing and self._released():
                return PreemptState.DWELL
            case PreemptState.DWELL if not self._calling:
                return PreemptState.EXIT
            case PreemptState.DWELL:
                self._steer(now_ms, settings.dwell_phases)
            case PreemptState.EXIT if self._steer(now_ms, settings.exit_phases):
                return PreemptState.NORMAL
        return self.state

    def _released(self) -> bool:
        until = self.settings.track_green_until
        return until is None or until.value(self._wires)

    def _steer(self, now_ms: int, phases: tuple[str, ...]) -> bool:
        return self._rings.steer(now_ms, phases, self.entry_min_green_ms)

    @property
    def entry_min_green_ms(self) -> int:
        """Only on the way to track clearance may a phase's own minimum be cut."""
        leaving_clearance = self.state is PreemptState.DWELL
        return (
            NEVER
            if self.state is PreemptState.EXIT
            else 0
            if leaving_clearance
            else self.settings.min_green_ms
        )

    def _enter(self, now_ms: int, state: PreemptState) -> None:
        self.state, self._since_ms = state, now_ms
        self._log.append(Event(now_ms, Kind.PREEMPT, self._place, state))
