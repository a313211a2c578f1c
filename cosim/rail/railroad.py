"""The railroad's side of the equipment, from the trains to the gates."""

import math
from collections.abc import Sequence

from cosim.events import Event, EventLog, Kind
from cosim.rail.fleet import Fleet
from cosim.rail.motion import wake_ms
from cosim.rail.relays import RelayLogic
from cosim.rail.train import TrainPlan
from cosim.rail.warning import WarningDevices
from cosim.rail.wiring import wiring_of
from cosim.scenario.model import Site
from cosim.scenario.rail import CrossingContact
from cosim.wires import Wires


class Railroad:
    def __init__(
        self, site: Site, plans: Sequence[TrainPlan], seed: int, wires: Wires, log: EventLog
    ) -> None:
        self._site, self._wires, self._log = site, wires, log
        self._wiring = wiring_of(site)
        for name in [*self._wiring.circuits, *(p.name for p in self._wiring.predictors)]:
            wires.drive(name, True)
        for name in site.crossings:
            wires.drive(CrossingContact.INTERCONNECTED.of(name), True)
        self.devices = {
            name: WarningDevices(name, crossing, wires, log)
            for name, crossing in site.crossings.items()
        }
        self._relays = RelayLogic(self._wiring.relays, wires, log)
        self.fleet = Fleet(site, self._wiring, plans, wires, log)
        self._aspects: dict[str, str] = {}
        self._predicted: dict[str, set[str]] = {p.name: set() for p in self._wiring.predictors}
        self._trains_due_ms = self.due_ms = self.fleet.first_ms

    @property
    def unsettled(self) -> bool:
        """Whether a contact has changed that the railroad has yet to act on."""
        return bool(
            self._relays.inbox or self.fleet.inbox or any(d.inbox for d in self.devices.values())
        )

    def add_train(self, plan: TrainPlan) -> None:
        """Add a train that is not yet due to come on."""
        self.fleet.add(plan)
        self._trains_due_ms = min(self._trains_due_ms, self.fleet.first_ms)
        self.due_ms = min(self.due_ms, self._trains_due_ms)

    def come_to_rest(self) -> None:
        self._relays.come_to_rest()

    def update(self, now_ms: int) -> None:
        trains_due = self._trains_due_ms <= now_ms
        if trains_due:
            self.fleet.move(now_ms)
            self._detect(now_ms)
        self._relays.update(now_ms)
        for device in self.devices.values():
            if device.inbox or device.due_ms <= now_ms:
                device.update(now_ms)
        if not self._relays.inbox:
            self._show_aspects(now_ms)
        if trains_due or self.fleet.inbox:
            self.fleet.obey(now_ms)
            self._detect(now_ms)
            self._trains_due_ms = max(
                now_ms + 1, min(self.fleet.due_ms(now_ms), self._next_drop_ms())
            )
        self.due_ms = min(
            self._trains_due_ms, self._relays.due_ms, *(d.due_ms for d in self.devices.values())
        )

    def _detect(self, now_ms: int) -> None:
        trains = self.fleet.trains
        stretches = [stretch for train in trains for stretch in train.stretches()]
        for circuit in self._wiring.circuits.values():
            self._report(now_ms, circuit.name, circuit.occupied(stretches))
        for predictor in self._wiring.predictors:
            before = self._predicted[predictor.name]
            seen = {t.plan.name for t in trains if predictor.drops_for(t, t.plan.name in before)}
            self._predicted[predictor.name] = seen
            self._report(now_ms, predictor.name, bool(seen))

    def _report(self, now_ms: int, name: str, occupied: bool) -> None:
        if self._wires.drive(name, not occupied):
            self._log.append(Event(now_ms, Kind.CIRCUIT, name, "occupied" if occupied else "clear"))

    def _next_drop_ms(self) -> int:
        soonest_s = min(
            (
                predictor.next_drop_s(train)
                for predictor in self._wiring.predictors
                for train in self.fleet.trains
                if train.plan.name not in self._predicted[predictor.name]
            ),
            default=math.inf,
        )
        return wake_ms(soonest_s) if soonest_s < math.inf else self.fleet.first_ms

    def _show_aspects(self, now_ms: int) -> None:
        for name, signal in self._site.rail.signals.items():
            lit = (aspect for aspect, when in signal.aspects.items() if when.value(self._wires))
            aspect = next(lit, signal.otherwise)
            if self._aspects.get(name) != aspect:
                self._aspects[name] = aspect
                self._log.append(Event(now_ms, Kind.INDICATOR, name, aspect))
