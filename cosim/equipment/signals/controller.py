"""One intersection's cabinet: its rings, its preemptor and the signals at the gate."""

from collections.abc import Iterable
from typing import NamedTuple

from cosim.core.advice import Advice, Adviser, SignalView
from cosim.core.events import NEVER, Aspect, EventLog, Permission, PreemptState
from cosim.equipment.signals.crosswalk import Arrivals
from cosim.equipment.signals.forecasts import Forecasts
from cosim.equipment.signals.overlap import OverlapHead
from cosim.equipment.signals.phase import PhaseTimer
from cosim.equipment.signals.pre_signal import PreSignalHead
from cosim.equipment.signals.preempt import CLEARING, Preemptor
from cosim.equipment.signals.queue_cutter import QueueCutterHead
from cosim.equipment.signals.rings import NO_ADVICE, Rings
from cosim.equipment.signals.transition import transition
from cosim.equipment.wires import Wires
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.rail import CrossingContact
from cosim.model.site import Site
from cosim.model.treatments import PreSignal, QueueCutter

ADVISED_EVERY_MS = 1000
_PERMISSIONS = {
    Aspect.DARK: Permission.GO,
    Aspect.GREEN: Permission.GO,
    Aspect.YELLOW: Permission.STOP_IF_ABLE,
}


class _AtGate(NamedTuple):
    """The signals at one track approach's gate."""

    repeated: list[str]
    over_left: list[PreSignalHead | QueueCutterHead]
    over_others: list[PreSignalHead | QueueCutterHead]


def _turns_to_sign(site: Site, controller: str) -> list[str]:
    """A blank-out sign prohibits a turn toward the tracks. It cannot stop through traffic that has
    a green, and must not hold a queue that is being cleared off another crossing."""
    own = site.approaches_of(controller)
    clearing = {(each.place, m) for each in own if each.storage_m for m in each.movements}
    toward = [(each.place, m) for each in own for m in site.network.toward_the_tracks(each)]
    return [
        site.written(*m) for m in dict.fromkeys(toward) if m[1][-1] != "T" and m not in clearing
    ]


class Cabinet:
    def __init__(
        self,
        site: Site,
        place: str,
        seed: int,
        adviser: Adviser | None,
        wires: Wires,
        log: EventLog,
    ) -> None:
        self._lead_ms = site.simulation.signal_lead_ms
        offset_ms = site.controllers[place].offset_ms - self._lead_ms
        settings = site.controllers[place].model_copy(update={"offset_ms": offset_ms})
        crossings, approaches = site.crossings_of(place), site.approaches_of(place)
        self._settings, self._wires = settings, wires
        at_gates = {n: s for each in approaches for n, s in site.gate_signals(each).items()}
        pre_signals = {n: s for n, s in at_gates.items() if isinstance(s, PreSignal)}
        self.phases = {}
        for name, phase in settings.phases.items():
            trailing_ms = [s.trailing_ms(phase) for s in pre_signals.values() if s.follows == name]
            self.phases[name] = PhaseTimer(
                place, name, phase, max(trailing_ms, default=0), settings.red_revert_ms, log
            )
        self._overlaps = [
            OverlapHead(name, overlap.movements, [self.phases[n] for n in overlap.parents], log)
            for name, overlap in settings.overlaps.items()
        ]
        self._rings = Rings(settings, self.phases, self._overlaps)
        self._gate_heads: list[PreSignalHead | QueueCutterHead] = [
            PreSignalHead(name, signal, self._rings, wires, log)
            for name, signal in pre_signals.items()
        ]
        self._gate_heads += [
            QueueCutterHead(name, place, cutter, self._rings, wires, log)
            for name, cutter in at_gates.items()
            if isinstance(cutter, QueueCutter)
        ]
        self._at_gates = {each.name: self._shown_at_gate(site, each) for each in approaches}
        self._preemptor: Preemptor | None = None
        self._signed_turns: list[str] = []
        if preempt := settings.active_preempt:
            inside = {each.crossing for each in approaches if each.stops_before_tracks}
            self._preemptor = Preemptor(place, crossings, preempt, self._rings, wires, log, inside)
            self._signed_turns = [
                m for m in _turns_to_sign(site, place) if m in preempt.dwell_prohibits
            ]
        self._calls = [CrossingContact.CALL.of(crossing) for crossing in crossings]
        self._flashers = [CrossingContact.FLASHERS.of(crossing) for crossing in crossings]
        self._shown: dict[str, Permission] | None = None
        self._was_called = False
        self.forecasts = Forecasts(settings.forecast)
        self._own_adviser = adviser
        self._advisers: list[Adviser] = []
        if settings.transition:
            self._advisers.append(transition(settings))
        if adviser:
            self._advisers.append(adviser)
        watched = set(self._calls)
        for head in self._gate_heads:
            watched |= head.contacts
        if self._preemptor:
            watched |= self._preemptor.contacts
        self.inbox = wires.watch(watched)
        self._pedestrians = {
            name: Arrivals(seed, place, name, phase.pedestrians_vph)
            for name, phase in settings.phases.items()
            if phase.pedestrians_vph
        }
        self._next_press_ms = -NEVER
        self.due_ms = NEVER

    @property
    def advised(self) -> bool:
        return bool(self._advisers)

    @property
    def clears_the_tracks(self) -> bool:
        return self._preemptor is not None and self._preemptor.state in CLEARING

    @property
    def measures_queues(self) -> bool:
        return self._preemptor is not None and self._preemptor.settings.exit_longest_queue

    def see_queues(self, lengths_m: dict[str, float]) -> None:
        """Give the preemptor the length of each movement's queue, for its choice of exit phases."""
        if self._preemptor:
            self._preemptor.queues_m = lengths_m

    def switch_on(self, by_ms: int) -> None:
        """Run alone until `by_ms`, so that a coordinated signal starts in step."""
        self.due_ms = self._rings.switch_on(by_ms - self._lead_ms)
        while self.due_ms < by_ms:
            self.update(self.due_ms)
        self.due_ms = by_ms

    def log_aspects(self, now_ms: int) -> None:
        heads: list[PhaseTimer | OverlapHead | PreSignalHead | QueueCutterHead]
        heads = [*self.phases.values(), *self._overlaps, *self._gate_heads]
        for head in heads:
            head.log_aspect(now_ms)

    def update(self, now_ms: int) -> None:
        self.inbox.clear()
        self._shown = None
        self._rings.run_timers(now_ms)
        if self._next_press_ms <= now_ms:
            self._press_buttons(now_ms)
        is_called = any(map(self._wires.__getitem__, self._calls))
        if is_called and not self._was_called:
            self.forecasts.fulfilled(now_ms)
        self._was_called = is_called
        timers_ms = [self._next_press_ms]
        min_green_ms = NEVER
        if preemptor := self._preemptor:
            preemptor.update(now_ms)
            timers_ms.append(preemptor.due_ms(now_ms))
            min_green_ms = preemptor.min_green_ms
        if not self._preempted:
            self._rings.run(now_ms, self._advice(now_ms) if self._advisers else NO_ADVICE)
            timers_ms.append(self._next_advice_ms(now_ms))
        for head in self._gate_heads:
            head.update(now_ms, self._preempted)
            timers_ms.append(head.due_ms(now_ms))
        self.due_ms = min(*timers_ms, self._rings.due_ms(now_ms, min_green_ms))

    def permissions(self) -> dict[str, Permission]:
        """What each movement is shown at the intersection; one not listed must stop."""
        # The flashers can light the blank-out signs with no update.
        if self._shown is None or (
            self._preemptor and self._preemptor.state is not PreemptState.NORMAL
        ):
            self._shown = self._permissions()
        return self._shown

    def _permissions(self) -> dict[str, Permission]:
        shown: dict[str, Permission] = {}
        if not self._preempted:
            shown = dict.fromkeys(self._settings.right_on_red, Permission.AFTER_STOPPING)

        def show(
            movements: Iterable[str], aspect: Aspect, most: Permission = Permission.GO
        ) -> None:
            if aspect in _PERMISSIONS:
                permission = min(most, _PERMISSIONS[aspect])
                for movement in movements:
                    shown[movement] = max(permission, shown.get(movement, permission))

        for phase in self.phases.values():
            show(phase.settings.movements, phase.aspect)
            show(phase.settings.permitted, phase.aspect, Permission.YIELD)
        for head in self._overlaps:
            show(head.movements, head.aspect)
        if self._preemptor and self._preemptor.lights_blank_out_signs:
            for turn in self._signed_turns:
                # A sign that lights during a green gives no yellow, so some cannot stop for it.
                is_moving = shown.get(turn, Permission.STOP) >= Permission.STOP_IF_ABLE
                shown[turn] = Permission.STOP_IF_ABLE if is_moving else Permission.STOP
        if self._preemptor and self._preemptor.state is PreemptState.DWELL:
            shown |= dict.fromkeys(self._preemptor.settings.dwell_prohibits, Permission.STOP)
        return shown

    def permission_before_tracks(self, approach: str, left: bool = False) -> Permission:
        """What the signals at the gate, if there are any, show to approaching traffic."""
        at_gate = self._at_gates[approach]
        repeated = [self.phases[name].aspect for name in at_gate.repeated]
        heads = at_gate.over_left if left else at_gate.over_others
        shown = [_PERMISSIONS.get(head.aspect, Permission.STOP) for head in heads]
        if repeated:
            shown.append(max(_PERMISSIONS.get(aspect, Permission.STOP) for aspect in repeated))
        return min(shown, default=Permission.GO)

    def _shown_at_gate(self, site: Site, approach: TrackApproach) -> _AtGate:
        own, left = site.gate_signals(approach), site.left_pre_signals(approach)
        heads = [head for head in self._gate_heads if head.name in own]
        return _AtGate(
            site.repeated_at_gate(approach),
            # Left-turn lanes with a pre-signal of their own ignore the other pre-signals.
            [h for h in heads if not left or h.name in left or isinstance(h, QueueCutterHead)],
            [head for head in heads if head.name not in left],
        )

    @property
    def _preempted(self) -> bool:
        return self._preemptor is not None and self._preemptor.in_control

    def _press_buttons(self, now_ms: int) -> None:
        for name, arrivals in self._pedestrians.items():
            for _ in range(arrivals.take(now_ms)):
                self.phases[name].crosswalk.press(now_ms)
        self._next_press_ms = min((a.next_ms for a in self._pedestrians.values()), default=NEVER)

    def _advice(self, now_ms: int) -> Advice:
        due_in_ms = self.forecasts.due_in_ms(now_ms)
        view = SignalView(
            time_s=now_ms / 1000,
            green=frozenset(self._rings.greens),
            called=frozenset(
                name for name, phase in self.phases.items() if self._rings.called(phase)
            ),
            call_due_in_s=None if due_in_ms is None else due_in_ms / 1000,
            flashers=any(self._wires[contact] for contact in self._flashers),
        )
        given = [adviser(view) or NO_ADVICE for adviser in self._advisers]
        return Advice(
            hold={name for advice in given for name in advice.hold},
            force_off={name for advice in given for name in advice.force_off},
            omit={name for advice in given for name in advice.omit},
            omit_walk={name for advice in given for name in advice.omit_walk},
        )

    def _next_advice_ms(self, now_ms: int) -> int:
        if not self._advisers:
            return NEVER
        tick_ms = now_ms - now_ms % ADVISED_EVERY_MS + ADVISED_EVERY_MS
        return tick_ms if self._own_adviser else max(tick_ms, self.forecasts.first_heard_ms)
