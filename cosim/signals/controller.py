"""One intersection's cabinet: its rings, its preemptor and its pre-signals."""

from cosim.events import NEVER, Aspect, EventLog, Permission, PreemptState
from cosim.scenario.equations import And, Contact
from cosim.scenario.model import Site
from cosim.scenario.rail import CrossingContact
from cosim.signals.phase import PhaseTimer
from cosim.signals.pre_signal import PreSignalHead
from cosim.signals.preempt import Preemptor
from cosim.signals.rings import Rings
from cosim.wires import Wires

_PERMISSIONS = {
    Aspect.DARK: Permission.GO,
    Aspect.GREEN: Permission.GO,
    Aspect.YELLOW: Permission.STOP_IF_ABLE,
}


class Cabinet:
    def __init__(self, site: Site, place: str, wires: Wires, log: EventLog) -> None:
        settings, crossing = site.controllers[place], site.crossing_at(place)
        pre_signals = {n: s for n, s in site.active_pre_signals().items() if s.crossing == crossing}
        self.phases = {
            name: PhaseTimer(
                place,
                name,
                phase,
                max(
                    (s.trailing_ms(phase) for s in pre_signals.values() if s.follows == name),
                    default=0,
                ),
                log,
            )
            for name, phase in settings.phases.items()
        }
        self._rings = Rings(settings, self.phases)
        self._pre_signals = [
            PreSignalHead(name, signal, self._rings, wires, log)
            for name, signal in pre_signals.items()
        ]
        contacts = frozenset[str]().union(*(head.contacts for head in self._pre_signals))
        self._preemptor: Preemptor | None = None
        if preempt := settings.active_preempt:
            call = preempt.call or Contact(CrossingContact.CALL.of(crossing))
            call = And((call, Contact(CrossingContact.INTERCONNECTED.of(crossing))))
            self._preemptor = Preemptor(place, preempt, call, self._rings, wires, log)
            contacts |= self._preemptor.contacts
        self.inbox = wires.watch(contacts)
        self.due_ms = NEVER

    def switch_on(self, by_ms: int) -> None:
        """Run alone until `by_ms`, so that a coordinated signal starts in step."""
        self.due_ms = self._rings.start_ms(by_ms)
        self._rings.switch_on(self.due_ms)
        while self.due_ms <= by_ms:
            self.update(self.due_ms)

    def log_aspects(self, now_ms: int) -> None:
        for phase in self.phases.values():
            phase.log_aspect(now_ms)
        for head in self._pre_signals:
            head.log_aspect(now_ms)

    def update(self, now_ms: int) -> None:
        self.inbox.clear()
        for phase in self.phases.values():
            phase.run_timers(now_ms)
        preemptor = self._preemptor
        if preemptor:
            preemptor.update(now_ms)
        preempted = preemptor is not None and preemptor.in_control
        if preemptor and preempted:
            self.due_ms = self._rings.due_ms(now_ms, preemptor.entry_min_green_ms)
        else:
            self._rings.run(now_ms)
            self.due_ms = self._rings.due_ms(now_ms)
        if preemptor:
            self.due_ms = min(self.due_ms, preemptor.due_ms(now_ms))
        for head in self._pre_signals:
            head.update(now_ms, preempted)
            self.due_ms = min(self.due_ms, head.due_ms(now_ms))

    def permissions(self) -> dict[str, Permission]:
        """What each movement is shown at the intersection; one not listed must stop."""
        shown: dict[str, Permission] = {}
        for phase in self.phases.values():
            if permission := _PERMISSIONS.get(phase.aspect):
                for movement in phase.settings.movements:
                    shown[movement] = max(permission, shown.get(movement, permission))
                yielding = min(permission, Permission.YIELD)
                for movement in phase.settings.permitted:
                    shown[movement] = max(yielding, shown.get(movement, yielding))
        if self._preemptor and self._preemptor.state is PreemptState.DWELL:
            for movement in shown.keys() & self._preemptor.settings.dwell_prohibits:
                shown[movement] = Permission.STOP
        return shown

    def permission_before_tracks(self) -> Permission:
        """What the signals at the gate, if there are any, show to approaching traffic."""
        heads = [head.aspect for head in self._pre_signals]
        repeated = [p.aspect for p in self.phases.values() if p.settings.before_tracks]
        shown = [_PERMISSIONS.get(aspect, Permission.STOP) for aspect in heads]
        if repeated:
            shown.append(max(_PERMISSIONS.get(aspect, Permission.STOP) for aspect in repeated))
        return min(shown, default=Permission.GO)
