"""The preemption sequence: transfer, track clearance, dwell and exit."""

from collections.abc import Collection, Sequence

from cosim.core.advice import Advice
from cosim.core.events import (
    NEVER,
    Event,
    EventLog,
    Kind,
    PreemptState,
    pedestrian_input,
    preempt_input,
)
from cosim.equipment.signals.rings import Rings
from cosim.equipment.wires import Wires
from cosim.model.equations import Contact
from cosim.model.preempt import Preempt
from cosim.model.rail import CrossingContact

CLEARING = (PreemptState.TRACK_CLEARANCE, PreemptState.SECOND_CLEARANCE)


def train_on_crossing(crossing: str) -> str:
    return f"{crossing}.occupied"


class Preemptor:
    def __init__(
        self,
        place: str,
        crossings: Sequence[str],
        settings: Preempt,
        rings: Rings,
        wires: Wires,
        log: EventLog,
        before_tracks: Collection[str] = (),
    ) -> None:
        """At the crossings in `before_tracks` its own signals are before the tracks, so they stay
        red until the flashers stop."""
        self._place, self.settings = place, settings
        self._rings, self._wires, self._log = rings, wires, log
        self._crossings = crossings
        self._holding_flashers = {name: CrossingContact.FLASHERS.of(name) for name in before_tracks}
        self._calls = {
            name: settings.call or Contact(CrossingContact.CALL.of(name)) for name in crossings
        }
        self._confirmed: set[str] = set()
        """The crossings whose gates have been down, or whose train has come, since the call."""
        self._walks_held_from_ms = NEVER
        heard = (
            CrossingContact.INTERCONNECTED,
            CrossingContact.PEDESTRIAN_CALL,
            CrossingContact.GATES_DOWN,
        )
        self.contacts = frozenset(
            contact
            for name, call in self._calls.items()
            for contact in (
                *call.names(),
                *(each.of(name) for each in heard),
                train_on_crossing(name),
            )
        )
        self.contacts |= set(self._holding_flashers.values())
        if settings.track_green_until:
            self.contacts |= settings.track_green_until.names()
        self._timed_ms = [(call.at_ms, call.at_ms + call.lasts_ms) for call in settings.calls]
        self.state = PreemptState.NORMAL
        self._since_ms = 0
        self._entered_ms = 0
        """When the latest transfer began."""
        self._call_since_ms: int | None = None
        self._cycling = False
        self._second_green_ms = NEVER
        self._exit_phases: tuple[str, ...] = ()
        self._rejoins_the_cycle = False
        self.queues_m: dict[str, float] = {}
        """The length of each movement's queue, if the exit goes to the longest."""

    @property
    def in_control(self) -> bool:
        return self.state not in (PreemptState.NORMAL, PreemptState.CALL)

    @property
    def min_green_ms(self) -> int:
        """The minimum green that applies in the present state; `NEVER` leaves each phase its own.

        Only on the way into and out of track clearance may a phase's own minimum be truncated.
        """
        if self.state is PreemptState.TRANSFER:
            return self.settings.min_green_ms
        if self.state in (PreemptState.SECOND_CLEARANCE, PreemptState.DWELL):
            return 0
        return NEVER

    @property
    def lights_blank_out_signs(self) -> bool:
        """Whether the blank-out signs are lit: from track clearance or the flashers, whichever is
        first, until the exit."""
        if self.state in (PreemptState.CALL, PreemptState.TRANSFER):
            return any(self._wires[CrossingContact.FLASHERS.of(name)] for name in self._crossings)
        return self.state in (*CLEARING, PreemptState.DWELL)

    def update(self, now_ms: int) -> None:
        self._answer_pedestrian_call(now_ms)
        self._read_call(now_ms)
        self._read_gates()
        while (state := self._next_state(now_ms)) is not self.state:
            if state is PreemptState.NORMAL and self.in_control:
                self._rings.resume(now_ms, in_step=self._rejoins_the_cycle)
            self._enter(now_ms, state)

    def due_ms(self, now_ms: int) -> int:
        timers = [
            self._state_ends_ms(),
            self._stuck_ms(),
            self._walks_held_from_ms,
            *(t for call in self._timed_ms for t in call),
        ]
        return min((time for time in timers if time > now_ms), default=NEVER)

    def _answer_pedestrian_call(self, now_ms: int) -> None:
        """During an advance pedestrian call, end the walks and let no other start.

        This applies in any state, and the vehicle phases run as usual.
        """
        calling = any(
            self._wires[CrossingContact.PEDESTRIAN_CALL.of(name)] for name in self._heard()
        )
        if calling != (self._walks_held_from_ms != NEVER):
            self._walks_held_from_ms = now_ms + self.settings.delay_ms if calling else NEVER
            state = "up" if calling else "down"
            self._log.append(Event(now_ms, Kind.RELAY, pedestrian_input(self._place), state))
        self._rings.holds_walks = now_ms >= self._walks_held_from_ms
        if self._rings.holds_walks:
            for phase in self._rings.phases.values():
                phase.crosswalk.cut(now_ms, self.settings.walk_ms, NEVER)

    def _read_call(self, now_ms: int) -> None:
        by_train = any(self._calls[name].value(self._wires) for name in self._heard())
        if self._call_since_ms is not None:
            by_train |= any(
                self._wires[self._holding_flashers[n]]
                for n in self._heard()
                if n in self._holding_flashers
            )
        calling = by_train or any(start <= now_ms < end for start, end in self._timed_ms)
        was_calling = self._call_since_ms is not None
        if calling == was_calling:
            return
        self._call_since_ms = now_ms if calling else None
        self._confirmed.clear()
        self._log.append(
            Event(now_ms, Kind.RELAY, preempt_input(self._place), "up" if calling else "down")
        )
        if calling and self.state is not PreemptState.CALL:
            # A second train restarts the sequence from any state, and without the delay.
            restarting = self.in_control
            self._enter(now_ms, PreemptState.CALL)
            if restarting:
                self._enter(now_ms, PreemptState.TRANSFER)

    def _heard(self) -> list[str]:
        return [n for n in self._crossings if self._wires[CrossingContact.INTERCONNECTED.of(n)]]

    def _read_gates(self) -> None:
        """A crossing that the train has passed stays confirmed, while it comes to the next."""
        for name, call in self._calls.items():
            if (
                self._wires[CrossingContact.GATES_DOWN.of(name)]
                or self._wires[train_on_crossing(name)]
            ):
                self._confirmed.add(name)
            elif call.value(self._wires):
                self._confirmed.discard(name)

    def _stuck_ms(self) -> int:
        if self._call_since_ms is None or self.settings.max_presence_ms is None:
            return NEVER
        return self._call_since_ms + self.settings.max_presence_ms

    def _state_ends_ms(self) -> int:
        """The earliest that the present state may end."""
        settings = self.settings
        if self.state is PreemptState.DWELL:
            return max(
                self._since_ms + settings.min_dwell_ms, self._entered_ms + settings.min_duration_ms
            )
        if self.state is PreemptState.SECOND_CLEARANCE:
            return min(NEVER, self._second_green_ms + (settings.second_track_green_ms or 0))
        waits_ms = {
            PreemptState.CALL: settings.delay_ms,
            PreemptState.TRACK_CLEARANCE: settings.track_green_ms,
        }
        return self._since_ms + waits_ms.get(self.state, 0)

    def _next_state(self, now_ms: int) -> PreemptState:
        """The state to be in now. Asking also steers the rings as the present state needs."""
        settings = self.settings
        if self.state is PreemptState.SECOND_CLEARANCE and self._rings.steer(
            now_ms, settings.second_track_phases, self.min_green_ms
        ):
            self._second_green_ms = min(self._second_green_ms, now_ms)
        timed_out = now_ms >= self._state_ends_ms()
        calling = self._call_since_ms is not None and now_ms < self._stuck_ms()
        match self.state:
            case PreemptState.CALL if not calling and not settings.locking:
                return PreemptState.NORMAL
            case PreemptState.CALL if timed_out:
                return PreemptState.TRANSFER
            case PreemptState.TRANSFER if self._transferred(now_ms):
                return PreemptState.TRACK_CLEARANCE
            case PreemptState.TRACK_CLEARANCE if timed_out and settings.second_track_phases:
                return PreemptState.SECOND_CLEARANCE
            case state if state in CLEARING and timed_out and not calling:
                too_soon = now_ms < self._entered_ms + settings.min_duration_ms
                if settings.min_dwell_ms or too_soon:
                    return PreemptState.DWELL
                return PreemptState.EXIT
            case state if state in CLEARING and timed_out and self._released():
                return PreemptState.DWELL
            case PreemptState.DWELL if timed_out and not calling:
                return PreemptState.EXIT
            case PreemptState.DWELL:
                self._dwell(now_ms)
            case PreemptState.EXIT:
                phases = self._exit_phases
                if self._rings.steer(now_ms, phases, NEVER, walks=phases):
                    return PreemptState.NORMAL
        return self.state

    def _transferred(self, now_ms: int) -> bool:
        settings = self.settings
        phases = self._rings.phases.values()
        clearance_ms = NEVER if settings.ped_clearance_ms is None else settings.ped_clearance_ms
        for phase in phases:
            phase.crosswalk.cut(now_ms, settings.walk_ms, clearance_ms)
        there = self._rings.steer(now_ms, settings.track_phases, self.min_green_ms)
        return there and not any(phase.crosswalk.busy for phase in phases)

    def _released(self) -> bool:
        """Whether all that the track green waits for, besides its own time, has happened."""
        if self.settings.gate_down_circuit and len(self._confirmed) < len(self._crossings):
            return False
        until = self.settings.track_green_until
        return until is None or until.value(self._wires)

    def _dwell(self, now_ms: int) -> None:
        settings, rings = self.settings, self._rings
        if not self._cycling:
            self._cycling = rings.steer(
                now_ms, settings.dwell_phases, self.min_green_ms, settings.dwell_walks
            )
        if self._cycling:
            advice = Advice(
                hold=() if settings.cycle_phases else settings.dwell_phases,
                omit=[name for name in rings.phases if name not in settings.served_in_dwell],
                omit_walk=[name for name in rings.phases if name not in settings.dwell_walks],
            )
            rings.run(now_ms, advice)

    def _with_longest_queues(self) -> tuple[str, ...]:
        """The phase with the longest queue, and in each other ring the phase with the longest that
        can run with it."""
        lengths_m = {
            name: max((self.queues_m.get(m, 0) for m in own.movements or own.permitted), default=0)
            for name, own in self._rings.settings.phases.items()
        }
        queued = sorted(filter(lengths_m.get, lengths_m), key=lengths_m.__getitem__, reverse=True)
        return tuple(self._rings.settings.first_that_run_together(queued))

    def _enter(self, now_ms: int, state: PreemptState) -> None:
        self.state, self._since_ms = state, now_ms
        self._cycling, self._second_green_ms = False, NEVER
        if state is PreemptState.TRANSFER:
            self._entered_ms = now_ms
        elif state is PreemptState.EXIT:
            cycle = self._rings.coordination
            otherwise = cycle.phases_due(now_ms) if cycle else self._rings.greens
            chosen = self._with_longest_queues() or self.settings.exit_phases
            self._exit_phases, self._rejoins_the_cycle = chosen or tuple(otherwise), not chosen
        stuck = state is PreemptState.EXIT and now_ms >= self._stuck_ms()
        detail = "max-presence" if stuck else ""
        self._log.append(Event(now_ms, Kind.PREEMPT, self._place, state, detail=detail))
