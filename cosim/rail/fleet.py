"""The trains on the railroad: bringing them on, holding them, and noting their passages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cosim.events import NEVER, Event, EventLog, Kind, TrainState
from cosim.rail.detection import TrackCircuit
from cosim.rail.motion import CLOSE_M, wake_ms
from cosim.rail.train import Train, TrainPlan, unimpeded_time_ms
from cosim.rail.wiring import Wiring, proceed_contact
from cosim.scenario.model import Site
from cosim.wires import Wires

EMERGENCY_BRAKING = 1.5
"""How much harder than usual a train can brake for a signal that drops in its face."""
FOLLOWING_GAP_M = 10.0
_LOOK_AHEAD_EVERY_MS = 1000
_RUN_IN_M = 10.0


class _Signal(NamedTuple):
    name: str
    track: str
    direction: int
    at_m: float


@dataclass
class _Running:
    train: Train
    start_m: float
    standing: bool = False
    over: set[str] = field(default_factory=set)
    overran: set[str] = field(default_factory=set)


class Fleet:
    def __init__(
        self, site: Site, wiring: Wiring, plans: Sequence[TrainPlan], wires: Wires, log: EventLog
    ) -> None:
        self._site, self._wires, self._log = site, wires, log
        self._signals = [
            _Signal(
                name, signal.track, site.rail.sign(signal.direction), site.position_m(signal.at)
            )
            for name, signal in site.rail.signals.items()
        ]
        self.inbox = wires.watch({proceed_contact(signal.name) for signal in self._signals})
        self._roadways = [
            TrackCircuit(name, track, *site.street.roadway_m(name))
            for name in site.crossings
            for track in site.rail.tracks
        ]
        self._marks_m = sorted(
            {
                end
                for c in [*wiring.circuits.values(), *self._roadways]
                for end in (c.low_m, c.high_m)
            }
            | {signal.at_m for signal in self._signals}
        )
        self._foresight_s = max((p.time_ms / 1000 for p in wiring.predictors), default=0.0)
        self._coming = sorted(map(self._placed, plans), key=lambda run: run.train.time_s)[::-1]
        self._running: list[_Running] = []
        self._delays_ms: dict[str, int] = {}
        self._following = False

    @property
    def trains(self) -> list[Train]:
        return [run.train for run in self._running]

    @property
    def first_ms(self) -> int:
        """When the next train comes on."""
        return wake_ms(self._coming[-1].train.time_s) if self._coming else NEVER

    def add(self, plan: TrainPlan) -> None:
        self._coming = sorted(
            [self._placed(plan), *self._coming], key=lambda run: -run.train.time_s
        )

    def enters_ms(self, plan: TrainPlan) -> int:
        """When such a train would come on; it affects nothing before then."""
        return wake_ms(self._placed(plan).train.time_s)

    def on_roadway(self, crossing: str) -> bool:
        return any(crossing in run.over for run in self._running)

    def delays_ms(self, now_ms: int) -> dict[str, int]:
        """The time each train has lost to signals and other trains, so far."""
        return self._delays_ms | {
            run.train.plan.name: self._delay_ms(run, now_ms) for run in self._running
        }

    def move(self, now_ms: int) -> None:
        while self.first_ms <= now_ms:
            self._running.append(self._coming.pop())
            self._note(now_ms, self._running[-1].train, TrainState.ENTERS)
        for run in list(self._running):
            run.train.advance(now_ms)
            self._note_passages(run, now_ms)
            if not run.train.waypoints and run.train.rear_m >= self._exit_m(run.train) - CLOSE_M:
                self._running.remove(run)
                self._delays_ms[run.train.plan.name] = self._delay_ms(run, now_ms)
                self._note(now_ms, run.train, TrainState.LEAVES)

    def obey(self, now_ms: int) -> None:
        """Hold each train short of its signals and of the train ahead."""
        self.inbox.clear()
        self._following = False
        for run in self._running:
            train = run.train
            train.advance(now_ms)
            train.hold_at(min(self._signal_stop_m(run, now_ms), self._following_stop_m(train)))
            if train.standing != run.standing:
                run.standing = train.standing
                self._note(now_ms, train, TrainState.STOPS if run.standing else TrainState.STARTS)

    def due_ms(self, now_ms: int) -> int:
        times_s = [
            t.next_change_s([*self._marks_m, t.direction * self._exit_m(t)]) for t in self.trains
        ]
        due_ms = min([self.first_ms, *(wake_ms(time) for time in times_s if time < math.inf)])
        return min(due_ms, now_ms + _LOOK_AHEAD_EVERY_MS) if self._following else due_ms

    def _placed(self, plan: TrainPlan) -> _Running:
        # Far enough out that it is still at speed and nothing has yet seen it.
        marks = [*self._marks_m, plan.passes_m, *(w.at_m for w in plan.waypoints[:1])]
        braking_m = plan.speed_mps**2 / (2 * plan.handling.braking_mps2)
        outside_m = max(braking_m, plan.speed_mps * self._foresight_s) + _RUN_IN_M
        start_m = min(plan.direction * mark for mark in marks) - outside_m
        return _Running(Train(plan, start_m), start_m)

    def _exit_m(self, train: Train) -> float:
        # Far enough on that it has regained its speed, so that its delay is complete.
        regain_m = train.plan.speed_mps**2 / (2 * train.plan.handling.acceleration_mps2)
        last_m = max(train.direction * self._marks_m[0], train.direction * self._marks_m[-1])
        return last_m + max(_RUN_IN_M, regain_m - train.plan.length_m)

    def _delay_ms(self, run: _Running, now_ms: int) -> int:
        run.train.advance(now_ms)
        return max(0, now_ms - unimpeded_time_ms(run.train.plan, run.start_m, run.train.odometer_m))

    def _signal_stop_m(self, run: _Running, now_ms: int) -> float:
        train, stop_m = run.train, math.inf
        shortest_m = train.speed_mps**2 / (2 * EMERGENCY_BRAKING * train.plan.handling.braking_mps2)
        for signal in self._signals:
            at_m = signal.direction * signal.at_m
            governs = signal.direction == train.direction and at_m >= train.front_m - CLOSE_M
            if not governs or train.track_at(at_m) != signal.track:
                run.overran.discard(signal.name)
            elif self._wires[proceed_contact(signal.name)] or signal.name in run.overran:
                continue
            elif at_m - train.front_m >= shortest_m - CLOSE_M:
                stop_m = min(stop_m, at_m)
            else:
                run.overran.add(signal.name)
                self._note(now_ms, train, TrainState.OVERRUNS, signal.name)
        return stop_m

    def _following_stop_m(self, train: Train) -> float:
        stop_m = math.inf
        braking = train.plan.handling.braking_mps2
        for ahead in self.trains:
            if ahead.direction != train.direction or ahead.front_m <= train.front_m:
                continue
            if ahead.track_at(ahead.rear_m) == train.track_at(ahead.rear_m):
                self._following = True
                could_stop_m = ahead.speed_mps**2 / (
                    2 * max(braking, ahead.plan.handling.braking_mps2)
                )
                stop_m = min(stop_m, ahead.rear_m + could_stop_m - FOLLOWING_GAP_M)
        return max(stop_m, train.front_m + train.speed_mps**2 / (2 * EMERGENCY_BRAKING * braking))

    def _note_passages(self, run: _Running, now_ms: int) -> None:
        stretches = list(run.train.stretches())
        over = {road.name: road.track for road in self._roadways if road.occupied(stretches)}
        for crossing in self._site.crossings:
            if crossing in over and crossing not in run.over:
                detail = (
                    f"{self._site.rail.direction_name(run.train.direction)} on {over[crossing]}"
                )
                self._note(now_ms, run.train, TrainState.ARRIVES, crossing, detail)
            elif crossing in run.over and crossing not in over:
                self._note(now_ms, run.train, TrainState.CLEARS, crossing)
        run.over = set(over)

    def _note(
        self, now_ms: int, train: Train, state: TrainState, place: str = "", detail: str = ""
    ) -> None:
        self._log.append(Event(now_ms, Kind.TRAIN, train.plan.name, state, place, detail))
