"""The railroad's and the city's equipment, wired together. It runs with or without SUMO."""

from collections.abc import Sequence

from cosim.events import EventLog
from cosim.rail.railroad import Railroad
from cosim.rail.train import TrainPlan
from cosim.scenario.base import KeyProblem
from cosim.scenario.model import Site
from cosim.scenario.signals import red_contact
from cosim.scenario.units import seconds
from cosim.signals.controller import Cabinet
from cosim.wires import Wires

_MAX_ROUNDS_AT_ONCE = 50


class Equipment:
    """Raises `KeyProblem` if the scenario's logic does not settle."""

    def __init__(self, site: Site, plans: Sequence[TrainPlan], seed: int) -> None:
        self.log: EventLog = []
        self.wires = Wires()
        for name in site.pre_signals:
            self.wires.drive(red_contact(name), True)
        self.railroad = Railroad(site, plans, seed, self.wires, self.log)
        self.cabinets = {p: Cabinet(site, p, self.wires, self.log) for p in site.controllers}
        # A train due soon after time zero is already on its approach before it.
        start_ms = min(0, self.railroad.fleet.first_ms)
        self.railroad.come_to_rest()
        for cabinet in self.cabinets.values():
            cabinet.switch_on(start_ms)
        self.log.clear()
        for cabinet in self.cabinets.values():
            cabinet.log_aspects(start_ms)
        self.railroad.update(start_ms)
        self.due_ms = start_ms
        self._settle(start_ms)

    def enters_ms(self, plan: TrainPlan) -> int:
        """The earliest time at which such a train could affect anything."""
        return self.railroad.fleet.enters_ms(plan)

    def add_train(self, plan: TrainPlan) -> None:
        """Add a train before its `enters_ms`; all then goes as if it had been planned."""
        self.railroad.add_train(plan)
        self.due_ms = min(self.due_ms, self.railroad.due_ms)

    def advance(self, until_ms: int) -> None:
        """Do everything that falls due up to and including `until_ms`."""
        while self.due_ms <= until_ms:
            self._settle(self.due_ms)

    def detect(self, now_ms: int, place: str, phase: str, present: bool, extending: bool) -> None:
        """Report a change on a phase's detectors. The equipment must have advanced to `now_ms`."""
        cabinet = self.cabinets[place]
        cabinet.phases[phase].detect(now_ms, present, extending)
        cabinet.due_ms = self.due_ms = now_ms

    def _settle(self, now_ms: int) -> None:
        # In one instant the railroad acts first, then the cabinets in the file's order.
        railroad, cabinets = self.railroad, self.cabinets.values()
        for _ in range(_MAX_ROUNDS_AT_ONCE):
            if railroad.due_ms <= now_ms or railroad.unsettled:
                railroad.update(now_ms)
            elif waiting := [c for c in cabinets if c.inbox or c.due_ms <= now_ms]:
                for cabinet in waiting:
                    cabinet.update(now_ms)
            else:
                self.due_ms = min([railroad.due_ms, *(cabinet.due_ms for cabinet in cabinets)])
                return
        changing = dict.fromkeys(event.name for event in self.log[-_MAX_ROUNDS_AT_ONCE:])
        raise KeyProblem(
            "rail.relays",
            f"the logic never settles at {seconds(now_ms)}: {', '.join(changing)} keep changing; "
            "break the loop through these equations",
        )
