"""Ring-and-barrier sequencing: fixed-time, actuated and coordinated are all settings of this."""

from collections.abc import Collection, Mapping

from cosim.events import NEVER
from cosim.scenario.signals import Controller
from cosim.signals.coordination import Coordination
from cosim.signals.phase import Ending, Interval, PhaseTimer


class Rings:
    def __init__(self, settings: Controller, phases: Mapping[str, PhaseTimer]) -> None:
        self._settings, self.phases = settings, phases
        self._groups = [
            [[phases[n] for n in names] for names in group] for group in settings.groups
        ]
        self._rings = range(len(settings.rings))
        self._group = len(self._groups) - 1
        self._current: list[PhaseTimer | None] = [None for _ in self._rings]
        """Each ring's latest phase in this barrier group."""
        self._at_barrier = True
        self._coordination: Coordination | None = None
        if settings.cycle_ms is not None:
            trailing_ms = {name: phase.trailing_ms for name, phase in phases.items()}
            self._coordination = Coordination(settings, settings.cycle_ms, trailing_ms)

    def start_ms(self, by_ms: int) -> int:
        """When to switch on so as to be in step at `by_ms`."""
        return self._coordination.cycle_start_ms(by_ms) if self._coordination else by_ms

    def switch_on(self, now_ms: int) -> None:
        first = [names[0].name for names in self._groups[0] if names]
        self.steer(now_ms, first, 0)
        self.resume(now_ms)

    def run(self, now_ms: int) -> None:
        """Normal operation."""
        while self._start_next(now_ms) or self._end_greens(now_ms):
            pass

    def steer(self, now_ms: int, targets: Collection[str], min_green_ms: int) -> bool:
        """Work toward only `targets` being green, and say whether that is so."""
        for phase in self.phases.values():
            if phase.name in targets and phase.green:
                phase.hold()
            elif phase.green and now_ms >= self._entry_ends_ms(phase, min_green_ms):
                phase.end(now_ms, Ending.PREEMPT)
        busy = [name for name, phase in self.phases.items() if phase.interval is not Interval.REST]
        for name in targets:
            if name not in busy and all(self._settings.compatible(name, other) for other in busy):
                group, ring = self._settings.slots[name]
                self._move_to(group)
                self._start(now_ms, ring, self.phases[name])
        if any(self.phases[name].green for name in targets):
            self._at_barrier = False
        return all(self.phases[name].green for name in targets) and set(busy) <= set(targets)

    def resume(self, now_ms: int) -> None:
        """Return to normal operation from whatever is green now."""
        greens = [phase for phase in self.phases.values() if phase.green]
        self._at_barrier = not greens
        if self._coordination:
            following = self._groups[(self._group + 1) % len(self._groups)]
            first = greens[0] if greens else next(ring[0] for ring in following if ring)
            self._coordination.restart(now_ms, first.name)
            if not greens:
                self._group = self._settings.slots[first.name][0]
                self._current, self._at_barrier = [None for _ in self._rings], False

    def green_left_ms(self, now_ms: int, name: str) -> int:
        """The most that is left of a green before its pre-signal must end."""
        phase = self.phases[name]
        return self._latest_end_ms(phase) - now_ms if phase.interval is Interval.GREEN else 0

    def due_ms(self, now_ms: int, entry_min_green_ms: int | None = None) -> int:
        timers: list[int] = []
        for phase in self.phases.values():
            timers += phase.timers_ms()
            if phase.green and entry_min_green_ms is not None:
                timers.append(self._entry_ends_ms(phase, entry_min_green_ms))
            elif phase.green:
                timers.append(self._latest_end_ms(phase))
        return min((time for time in timers if time > now_ms), default=NEVER)

    @staticmethod
    def _entry_ends_ms(phase: PhaseTimer, min_green_ms: int) -> int:
        return phase.green_since_ms + min(min_green_ms, phase.settings.min_green_ms)

    def _latest_end_ms(self, phase: PhaseTimer) -> int:
        return (
            self._coordination.force_off_ms(phase.name) if self._coordination else phase.max_out_ms
        )

    def _called(self, phase: PhaseTimer) -> bool:
        return phase.called or (phase.name in self._settings.coordinated and not phase.green)

    def _ahead(self, ring: int) -> list[PhaseTimer]:
        """The ring's phases that can still be served before the barrier."""
        phases, current = self._groups[self._group][ring], self._current[ring]
        return phases if current is None else phases[phases.index(current) + 1 :]

    def _next_called(self, ring: int) -> PhaseTimer | None:
        return next(filter(self._called, self._ahead(ring)), None)

    def _calls_past_barrier(self) -> bool:
        ahead = [phase for ring in self._rings for phase in self._ahead(ring)]
        return any(self._called(phase) and phase not in ahead for phase in self.phases.values())

    def _resting(self, ring: int) -> bool:
        current = self._current[ring]
        return current is None or current.interval is Interval.REST

    def _move_to(self, group: int) -> None:
        if group != self._group:
            self._group, self._current = group, [None for _ in self._rings]

    def _start(self, now_ms: int, ring: int, phase: PhaseTimer) -> None:
        self._current[ring] = phase
        phase.start(now_ms)

    def _start_next(self, now_ms: int) -> bool:
        if self._at_barrier:
            return all(map(self._resting, self._rings)) and self._cross_barrier(now_ms)
        for ring in filter(self._resting, self._rings):
            phase = self._next_called(ring)
            if phase is None and self._current[ring] is not None:
                phase = self._dual_entry(ring)
            if phase is not None:
                self._start(now_ms, ring, phase)
                return True
        return False

    def _dual_entry(self, ring: int) -> PhaseTimer | None:
        return next((p for p in self._ahead(ring) if p.settings.dual_entry), None)

    def _cross_barrier(self, now_ms: int) -> bool:
        count = len(self._groups)
        for group in ((self._group + step) % count for step in range(1, count + 1)):
            if any(self._called(phase) for ring in self._groups[group] for phase in ring):
                break
        else:
            return False
        if self._coordination:
            self._coordination.enter_group(now_ms, group, wrapped=group <= self._group)
        self._group, self._current, self._at_barrier = group, [None for _ in self._rings], False
        for ring in self._rings:
            if phase := self._next_called(ring) or self._dual_entry(ring):
                self._start(now_ms, ring, phase)
        return True

    def _ending(self, now_ms: int, phase: PhaseTimer) -> Ending | None:
        """Why the phase may end now, if it may."""
        if now_ms < phase.min_green_ends_ms:
            return None
        if now_ms >= self._latest_end_ms(phase):
            return Ending.FORCE_OFF if self._coordination else Ending.MAX_OUT
        held = self._coordination and phase.name in self._settings.coordinated
        return Ending.GAP_OUT if phase.gapped_out(now_ms) and not held else None

    def _end_greens(self, now_ms: int) -> bool:
        if self._at_barrier:
            return False
        past_barrier = self._calls_past_barrier()
        ready: dict[PhaseTimer, Ending] = {}
        all_ready = True
        for ring, phase in enumerate(self._current):
            if phase is None or phase.interval is not Interval.GREEN:
                all_ready &= self._resting(ring)
                continue
            follower = self._next_called(ring)
            phase.time_max(now_ms, past_barrier or follower is not None)
            ending = self._ending(now_ms, phase)
            if ending is None:
                all_ready = False
            elif follower is None:
                ready[phase] = ending
            else:
                phase.end(now_ms, ending, phase.trailing_ms)
                return True
        if all_ready and past_barrier:
            trailing_ms = max((phase.trailing_ms for phase in ready), default=0)
            for phase, ending in ready.items():
                phase.end(now_ms, ending, trailing_ms)
            self._at_barrier = True
        elif all_ready and self._coordination and Ending.FORCE_OFF in ready.values():
            # Nobody was waiting at the yield point; the next chance is a cycle on.
            self._coordination.skip_cycle()
            return True
        return self._at_barrier
