"""Relay logic: equations, sticks and time elements, settled in order of dependence."""

import heapq
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from cosim.events import NEVER, Event, EventLog, Kind
from cosim.scenario.base import KeyProblem
from cosim.scenario.equations import Expression
from cosim.scenario.units import seconds
from cosim.wires import Wires

MAX_CHANGES_AT_ONCE = 20
"""A relay that changes more often than this in one instant is oscillating."""


class RelaySpec(NamedTuple):
    when: Expression
    pick_up_ms: int = 0
    release_ms: int = 0
    starts_up: bool = False


class RelayLogic:
    def __init__(self, specs: Mapping[str, RelaySpec], wires: Wires, log: EventLog) -> None:
        self._specs, self._wires, self._log = specs, wires, log
        self._order = _dependence_order(specs)
        self._readers: dict[str, list[int]] = {}
        for rank, name in enumerate(self._order):
            wires.drive(name, specs[name].starts_up)
            for contact in specs[name].when.names():
                self._readers.setdefault(contact, []).append(rank)
        self._rank = {name: rank for rank, name in enumerate(self._order)}
        self._timers: dict[str, int] = {}
        self.inbox = wires.watch(set(self._readers))

    @property
    def due_ms(self) -> int:
        return min(self._timers.values(), default=NEVER)

    def come_to_rest(self) -> None:
        """Take the state reached long after power-on with no trains, and log nothing."""
        self._settle(set(range(len(self._order))), None)

    def update(self, now_ms: int) -> None:
        self._settle({self._rank[n] for n, due in self._timers.items() if due <= now_ms}, now_ms)

    def _settle(self, stale: set[int], now_ms: int | None) -> None:
        # Always taking the earliest stale relay means none sees a half-updated input.
        queue = sorted(stale)
        changes: Counter[str] = Counter()
        while queue or self.inbox:
            while self.inbox:
                for rank in set(self._readers[self.inbox.pop()]) - stale:
                    stale.add(rank)
                    heapq.heappush(queue, rank)
            rank = heapq.heappop(queue)
            stale.remove(rank)
            name = self._order[rank]
            if self._operate(name, now_ms):
                changes[name] += 1
                if changes[name] > MAX_CHANGES_AT_ONCE:
                    raise _oscillation(changes, now_ms)

    def _operate(self, name: str, now_ms: int | None) -> bool:
        spec = self._specs[name]
        energised = spec.when.value(self._wires)
        if energised == self._wires[name]:
            self._timers.pop(name, None)
            return False
        if now_ms is not None:
            delay_ms = spec.pick_up_ms if energised else spec.release_ms
            if self._timers.setdefault(name, now_ms + delay_ms) > now_ms:
                return False
            del self._timers[name]
            self._log.append(Event(now_ms, Kind.RELAY, name, "up" if energised else "down"))
        return self._wires.drive(name, energised)


def _oscillation(changes: Counter[str], now_ms: int | None) -> KeyProblem:
    names = [name for name, count in changes.items() if count > MAX_CHANGES_AT_ONCE // 4]
    when = "with no train about" if now_ms is None else f"at {seconds(now_ms)}"
    return KeyProblem(
        f"rail.relays.{names[0]}",
        f"the logic never settles {when}: {', '.join(names)} keep changing; "
        "break the loop through these equations",
    )


def _dependence_order(specs: Mapping[str, RelaySpec]) -> list[str]:
    """Each relay after those it reads; within a loop, the order is fixed by the file's."""
    order: list[str] = []
    seen: set[str] = set()
    stack = [(name, False) for name in reversed(list(specs))]
    while stack:
        name, inputs_done = stack.pop()
        if inputs_done:
            order.append(name)
        elif name in specs and name not in seen:
            seen.add(name)
            stack.append((name, True))
            stack += [(read, False) for read in sorted(specs[name].when.names(), reverse=True)]
    return order
