"""One train working through its plan. It obeys its own signals and never brakes for a car."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cosim.rail.motion import CLOSE_M, Handling, Piece, Target, next_piece, wake_ms


class Waypoint(NamedTuple):
    """What a train does when its front reaches a position."""

    at_m: float
    dwell_ms: int | None = None
    """Stop here for this long."""
    reverse: bool = False
    """After the stop, the other end leads."""
    speed_mps: float | None = None
    """The running speed from here on."""
    track: str | None = None
    """Change to this track here."""


@dataclass(frozen=True)
class TrainPlan:
    name: str
    track: str
    direction: int
    speed_mps: float
    length_m: float
    handling: Handling
    passes_m: float
    passes_ms: int
    """When the front would be at `passes_m` if nothing slowed it."""
    waypoints: tuple[Waypoint, ...] = ()


class Stretch(NamedTuple):
    """Part of a train's body on one track, as positions along the railroad."""

    track: str
    low_m: float
    high_m: float


class Train:
    """`front_m` grows in the direction of travel: it is `direction` times the position."""

    def __init__(self, plan: TrainPlan, front_m: float) -> None:
        self.plan = plan
        self.direction = plan.direction
        self.front_m = front_m
        self.speed_mps = self._limit_mps = plan.speed_mps
        self.time_s = (
            plan.passes_ms / 1000 - (plan.direction * plan.passes_m - front_m) / plan.speed_mps
        )
        self.waypoints = list(plan.waypoints)
        self.odometer_m = 0.0
        self.stop_at_m = math.inf
        self._dwell_until_s: float | None = None
        self._tracks = [(-math.inf, plan.track)]
        self.piece = self._plan_piece()

    @property
    def rear_m(self) -> float:
        return self.front_m - self.plan.length_m

    @property
    def standing(self) -> bool:
        return self.piece.standing

    def track_at(self, along_m: float) -> str:
        """The track under the body, or ahead of it, at a point given like `front_m`."""
        ahead = [(self.direction * w.at_m, w.track) for w in self._this_leg() if w.track]
        return next(track for start, track in reversed(self._tracks + ahead) if start <= along_m)

    def stretches(self) -> Iterator[Stretch]:
        """The body. A front that touches a boundary is over it; so is a rear."""
        ends = [start for start, _ in self._tracks[1:]] + [math.inf]
        for (start, track), end in zip(self._tracks, ends, strict=True):
            rear = max(start, self.rear_m) + 2 * CLOSE_M
            front = min(end - 2 * CLOSE_M, self.front_m + 2 * CLOSE_M)
            if rear <= front:
                low, high = sorted((self.direction * rear, self.direction * front))
                yield Stretch(track, low, high)

    def advance(self, now_ms: int) -> None:
        now_s = now_ms / 1000
        while self.piece.end_s <= now_s + 1e-9:
            self._move_to(self.piece.end_s)
            self.piece = self._plan_piece()
        self._move_to(max(now_s, self.time_s))

    def hold_at(self, stop_at_m: float) -> None:
        """Set the nearest point that the train may not pass; infinite for none."""
        if stop_at_m != self.stop_at_m:
            self.stop_at_m = stop_at_m
            self.piece = self._plan_piece()

    def next_change_s(self, marks_m: Sequence[float]) -> float:
        """When its motion next changes, or either end reaches one of the railroad's marks."""
        marks = [self.direction * mark for mark in marks_m] + [start for start, _ in self._tracks]
        gaps = (mark - end for mark in marks for end in (self.front_m, self.rear_m))
        nearest = min((gap for gap in gaps if gap > CLOSE_M), default=None)
        if nearest is None:
            return self.piece.end_s
        return min(self.piece.end_s, self.piece.time_at_s(self.front_m + nearest))

    def _move_to(self, time_s: float) -> None:
        front_m, self.speed_mps = self.piece.at(time_s)
        self.odometer_m += front_m - self.front_m
        self.front_m, self.time_s = front_m, time_s

    def _this_leg(self) -> Iterator[Waypoint]:
        for waypoint in self.waypoints:
            yield waypoint
            if waypoint.reverse:
                return

    def _plan_piece(self) -> Piece:
        while self.waypoints and self.direction * self.waypoints[0].at_m <= self.front_m + CLOSE_M:
            waypoint = self.waypoints[0]
            if waypoint.dwell_ms is not None:
                if self._dwell_until_s is None:
                    self._dwell_until_s = self.time_s + waypoint.dwell_ms / 1000
                if self.time_s < self._dwell_until_s - 1e-9:
                    return Piece(self.time_s, self._dwell_until_s, self.front_m, 0.0, 0.0)
                self._dwell_until_s, self.speed_mps = None, 0.0
            self._pass(self.waypoints.pop(0))
        targets = [Target(self.stop_at_m, 0.0)]
        for waypoint in self._this_leg():
            speed = 0.0 if waypoint.dwell_ms is not None else waypoint.speed_mps
            if speed is not None:
                targets.append(Target(self.direction * waypoint.at_m, speed))
        piece = next_piece(
            self.time_s, self.front_m, self.speed_mps, self._limit_mps, targets, self.plan.handling
        )
        if self.waypoints and self.waypoints[0].dwell_ms is None:
            reached_s = piece.time_at_s(self.direction * self.waypoints[0].at_m)
            return piece._replace(end_s=min(piece.end_s, reached_s))
        return piece

    def _pass(self, waypoint: Waypoint) -> None:
        if waypoint.speed_mps is not None:
            self._limit_mps = waypoint.speed_mps
        if waypoint.reverse:
            self._reverse()
        elif waypoint.track is not None:
            self._tracks.append((self.front_m, waypoint.track))

    def _reverse(self) -> None:
        # It backs along the tracks that its body lies on, then keeps to the last of them.
        changes = zip(self._tracks[1:], self._tracks, strict=False)
        under_body = [(-start, track) for (start, _), (_, track) in changes if start > self.rear_m]
        self._tracks = [(-math.inf, self._tracks[-1][1]), *reversed(under_body)]
        self.front_m, self.direction = -self.rear_m, -self.direction
        self.stop_at_m = math.inf


def unimpeded_time_ms(plan: TrainPlan, front_m: float, odometer_m: float) -> int:
    """The latest time at which the train, never held, has run no farther than `odometer_m`."""
    train = Train(plan, front_m)
    while True:
        piece, remaining = train.piece, odometer_m + 10 * CLOSE_M - train.odometer_m
        reached_s = piece.time_at_s(train.front_m + max(0.0, remaining))
        if reached_s <= piece.end_s:
            return round(reached_s * 1000)
        if remaining < 0:
            return round(train.time_s * 1000)
        train.advance(wake_ms(piece.end_s))
