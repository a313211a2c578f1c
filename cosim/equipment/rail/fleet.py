"""The trains on the railroad: bringing them on, holding them, and noting their passages."""

import math
from bisect import insort
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cosim.core.events import NEVER, Event, EventLog, Kind, TrainState
from cosim.core.units import seconds
from cosim.equipment.rail import spacing
from cosim.equipment.rail.detection import TrackCircuit
from cosim.equipment.rail.motion import CLOSE_M, wake_ms
from cosim.equipment.rail.train import Train, unimpeded_time_ms
from cosim.equipment.rail.wiring import Wiring, proceed_contact
from cosim.equipment.wires import Wires
from cosim.model.site import Site
from cosim.model.train_plan import TrainPlan

_RUN_IN_M = 10.0


class _Signal(NamedTuple):
    name: str
    track: str
    direction: int
    at_m: float


@dataclass
class _Running:
    plan: TrainPlan
    """The train's plan as it was timed, before any wait to come on."""
    train: Train
    start_m: float
    due_ms: int
    marks_m: list[float]
    """The points on the train's tracks at which anything could change."""
    waited_for: str = ""
    standing: bool = False
    over: set[str] = field(default_factory=set)
    overran: set[str] = field(default_factory=set)
    following: spacing.Following = field(default_factory=spacing.Following)


class Fleet:
    """All the trains of a run, from due to gone. Raises `KeyProblem` if two of them collide."""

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
            TrackCircuit(name, track, *site.roadway_m(name))
            for name in site.crossings
            for track in site.rail.tracks
        ]
        switches_m = {site.position_m(switch.at) for switch in site.rail.switches.values()}
        self._marks_m = {track: set(switches_m) for track in site.rail.tracks}
        for stretch in [*wiring.circuits.values(), *wiring.lookouts.values(), *self._roadways]:
            self._marks_m[stretch.track] |= {stretch.low_m, stretch.high_m}
        for signal in self._signals:
            self._marks_m[signal.track].add(signal.at_m)
        self._predictors = wiring.predictors
        self._foresight_s = max((p.time_ms / 1000 for p in wiring.predictors), default=0.0)
        self.services = {plan.name: plan.label for plan in plans}
        """The service or move that each train belongs to, by the train's name."""
        self._coming = sorted(map(self._placed, plans), key=_order)
        self._waiting: dict[str, deque[_Running]] = {track: deque() for track in site.rail.tracks}
        self._running: list[_Running] = []
        self._delays_ms: dict[str, int] = {}

    @property
    def trains(self) -> list[Train]:
        return [run.train for run in self._running]

    @property
    def first_ms(self) -> int:
        """When the next train is due to come on."""
        return self._coming[0].due_ms if self._coming else NEVER

    @property
    def unfinished(self) -> list[str]:
        """The trains that have yet to leave."""
        return [run.plan.name for run in self._running + self._held() + self._coming]

    @property
    def share_gone(self) -> float:
        """The share of all the trains that have left."""
        gone = len(self._delays_ms)
        to_go = len(self._running) + len(self._coming) + sum(map(len, self._waiting.values()))
        return gone / (gone + to_go) if to_go else 1.0

    def add(self, plan: TrainPlan, now_ms: int) -> None:
        """Add a train. One that was due already is put where it would be if never held."""
        self.services[plan.name] = plan.label
        run = self._placed(plan)
        if run.due_ms > now_ms:
            insort(self._coming, run, key=_order)
        else:
            run.train.advance(now_ms)
            self._running.append(run)

    def withdraw(self, name: str) -> None:
        self._coming = [run for run in self._coming if run.plan.name != name]

    def noticed_ms(self, plan: TrainPlan) -> int:
        """When a train, alone on its track, first reaches a mark or waypoint, or is predicted."""
        run = self._placed(plan)
        acts_at_once = plan.on or plan.from_rest or any(point.track for point in plan.waypoints)
        if acts_at_once or any(signal.track == plan.track for signal in self._signals):
            return run.due_ms
        train = run.train
        points_m = [*run.marks_m[1:-1], *(point.at_m for point in plan.waypoints[:1])]
        first_m = min(plan.direction * point_m for point_m in points_m)
        while True:
            drops_s = (predictor.next_drop_s(train) for predictor in self._predictors)
            soonest_s = min([train.piece.time_at_s(first_m), *drops_s])
            if min(soonest_s, train.piece.end_s) == math.inf or train.standing:
                return run.due_ms
            if soonest_s <= train.piece.end_s:
                return max(run.due_ms, math.floor(1000 * soonest_s) - 1)
            train.advance(wake_ms(train.piece.end_s))

    def enters_ms(self, plan: TrainPlan) -> int:
        """When a train with this plan would come on; it affects nothing before then."""
        return self._placed(plan).due_ms

    def arrives_ms(self, plan: TrainPlan) -> int:
        """When a train would reach the first crossing, slowed only by its own plan."""
        start_m = self._placed(plan).start_m
        return unimpeded_time_ms(plan, start_m, plan.direction * plan.passes_m - start_m)

    def on_roadway(self, crossing: str) -> bool:
        return any(crossing in run.over for run in self._running)

    def delays_ms(self, now_ms: int) -> dict[str, int]:
        """The time each train has lost to signals and other trains, so far."""
        waiting = {run.plan.name: now_ms - run.due_ms for run in self._held()}
        running = {run.plan.name: self._delay_ms(run, now_ms) for run in self._running}
        return self._delays_ms | waiting | running

    def move(self, now_ms: int) -> None:
        for run in list(self._running):
            run.train.advance(now_ms)
            self._note_passages(run, now_ms)
            if self._has_left(run):
                self._running.remove(run)
                self._delays_ms[run.plan.name] = self._delay_ms(run, now_ms)
                self._note(now_ms, run, TrainState.LEAVES)
        while self.first_ms <= now_ms:
            due = self._coming.pop(0)
            self._waiting[due.plan.track].append(due)
        self._bring_on(now_ms)
        spacing.refuse_collision(self.trains, now_ms)

    def obey(self, now_ms: int) -> None:
        """Hold each train short of its signals and of the train ahead."""
        self.inbox.clear()
        trains = self.trains
        for train in trains:
            train.advance(now_ms)
        for run in self._running:
            train = run.train
            behind_m = run.following.limit_m(now_ms, train, trains)
            soonest_m = train.front_m + spacing.stopping_m(train, spacing.EMERGENCY_BRAKING)
            train.hold_at(min(self._signal_stop_m(run, now_ms), max(behind_m, soonest_m)))
            if train.standing != run.standing:
                run.standing = train.standing
                self._note(now_ms, run, TrainState.STOPS if run.standing else TrainState.STARTS)

    def due_ms(self, now_ms: int) -> int:
        due_ms = self.first_ms
        for run in self._running:
            due_ms = min(due_ms, run.following.due_ms)
            change_s = run.train.next_change_s(run.marks_m)
            if change_s < math.inf:
                due_ms = min(due_ms, wake_ms(change_s))
        look_ms = spacing.next_look_ms(self.trains)
        if any(self._waiting.values()):
            look_ms = min(look_ms, spacing.LOOK_AHEAD_EVERY_MS)
        return due_ms if look_ms == math.inf else min(due_ms, now_ms + int(look_ms))

    def _placed(self, plan: TrainPlan) -> _Running:
        marks_m = sorted({mark for track in plan.tracks for mark in self._marks_m[track]})
        start_m = plan.direction * plan.passes_m
        if not plan.from_rest:
            # Far enough out that it is still at speed and nothing has yet seen it.
            points_m = [*marks_m, plan.passes_m]
            if plan.waypoints:
                points_m.append(plan.waypoints[0].at_m)
            braking_m = plan.speed_mps**2 / (2 * plan.handling.braking_mps2)
            outside_m = max(braking_m, plan.speed_mps * self._foresight_s) + _RUN_IN_M
            start_m = min(plan.direction * point for point in points_m) - outside_m
        train = Train(plan, start_m)
        exits_m = [marks_m[0] - _RUN_IN_M, *marks_m, marks_m[-1] + _RUN_IN_M]
        return _Running(plan, train, start_m, wake_ms(train.time_s), exits_m)

    def _held(self) -> list[_Running]:
        return sorted((run for queue in self._waiting.values() for run in queue), key=_order)

    def _bring_on(self, now_ms: int) -> None:
        """Bring on the waiting trains in the order they were due, each once its track is free."""
        # Only the first of each track's queue is looked at, or a backlog would cost its square.
        queues = list(self._waiting.values())
        while queues := [queue for queue in queues if queue]:
            queue = min(queues, key=lambda queue: _order(queue[0]))
            run = queue[0]
            late_ms = now_ms - run.due_ms
            train = Train(replace(run.plan, passes_ms=run.plan.passes_ms + late_ms), run.start_m)
            train.advance(now_ms)
            if other := spacing.in_the_way(train, self.trains):
                run.waited_for = other.plan.name
                queues = [own for own in queues if own is not queue]
                continue
            run.train = train
            queue.popleft()
            if queue and queue[0].due_ms < now_ms:
                queue[0].waited_for = run.plan.name
            self._running.append(run)
            held = f"held {seconds(late_ms)} for {run.waited_for}" if run.waited_for else ""
            self._note(now_ms, run, TrainState.ENTERS, detail=held)
            self._note_passages(run, now_ms)

    def _has_left(self, run: _Running) -> bool:
        train = run.train
        if train.ended:
            return True
        exit_m = max(train.direction * run.marks_m[0], train.direction * run.marks_m[-1])
        # Its delay is complete only once it has regained its speed.
        at_speed = math.isclose(train.speed_mps, train.limit_mps, abs_tol=1e-3)
        return not train.waypoints and at_speed and train.rear_m >= exit_m - CLOSE_M

    def _delay_ms(self, run: _Running, now_ms: int) -> int:
        train = run.train
        front_m, _ = train.piece.at(max(train.time_s, now_ms / 1000))
        run_m = train.odometer_m + front_m - train.front_m
        return max(0, now_ms - unimpeded_time_ms(run.plan, run.start_m, run_m))

    def _signal_stop_m(self, run: _Running, now_ms: int) -> float:
        train = run.train
        stop_m = math.inf
        shortest_m = spacing.stopping_m(train, spacing.EMERGENCY_BRAKING)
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
                self._note(now_ms, run, TrainState.OVERRUNS, signal.name)
        return stop_m

    def _note_passages(self, run: _Running, now_ms: int) -> None:
        stretches = [] if run.train.ended else list(run.train.stretches())
        over = {road.name: road.track for road in self._roadways if road.occupied(stretches)}
        for crossing in self._site.crossings:
            if crossing in over and crossing not in run.over:
                heading = self._site.rail.direction_name(run.train.direction)
                self._note(
                    now_ms, run, TrainState.ARRIVES, crossing, f"{heading} on {over[crossing]}"
                )
            elif crossing in run.over and crossing not in over:
                self._note(now_ms, run, TrainState.CLEARS, crossing)
        run.over = set(over)

    def _note(
        self, now_ms: int, run: _Running, state: TrainState, place: str = "", detail: str = ""
    ) -> None:
        self._log.append(Event(now_ms, Kind.TRAIN, run.plan.name, state, place, detail))


def _order(run: _Running) -> tuple[int, int]:
    return run.due_ms, run.plan.passes_ms
