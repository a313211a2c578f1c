"""The railroad's and the city's equipment, wired together. It runs with or without SUMO."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy

from cosim.core.advice import Adviser
from cosim.core.events import NEVER, EventLog
from cosim.core.key_problems import KeyProblem
from cosim.core.randomness import stream
from cosim.core.units import seconds
from cosim.equipment.exit_gates import ExitGatePair
from cosim.equipment.rail.railroad import Railroad
from cosim.equipment.rail.train import Train
from cosim.equipment.rail.wiring import Wiring, wiring_of
from cosim.equipment.signals.controller import Cabinet
from cosim.equipment.signals.preempt import train_on_crossing
from cosim.equipment.wires import Wires
from cosim.model.signals import red_contact
from cosim.model.site import Site
from cosim.model.train_plan import TrainPlan

_MAX_ROUNDS_AT_ONCE = 50
_WORST_ERRORS = 3
"""A forecast is never out by more standard errors than this."""


class Equipment:
    """Raises `KeyProblem` if the scenario's logic does not settle."""

    def __init__(
        self,
        site: Site,
        plans: Sequence[TrainPlan],
        seed: int,
        advisers: Mapping[str, Adviser] | None = None,
        wiring: Wiring | None = None,
    ) -> None:
        """`wiring` is the site's, from a caller that makes many short runs."""
        self.site, self._seed = site, seed
        self.log: EventLog = []
        self.wires = Wires()
        for name in site.pre_signals:
            self.wires.drive(red_contact(name), True)
        for name in site.crossings:
            self.wires.drive(train_on_crossing(name), False)
        self.railroad = Railroad(site, wiring or wiring_of(site), plans, seed, self.wires, self.log)
        self.cabinets = {
            place: Cabinet(site, place, seed, (advisers or {}).get(place), self.wires, self.log)
            for place in site.controllers
        }
        self.exit_gates = {
            name: ExitGatePair(site, name, self.wires, self.log)
            for name in site.crossings
            if site.has_exit_gates(name)
        }
        self._devices: list[Cabinet | ExitGatePair] = [
            *self.cabinets.values(),
            *self.exit_gates.values(),
        ]
        # A train due soon after time zero is already on its approach before it.
        start_ms = min(0, self.railroad.fleet.first_ms)
        self.due_ms = start_ms
        self.railroad.come_to_rest()
        for cabinet in self.cabinets.values():
            cabinet.switch_on(start_ms)
        self.log.clear()
        for cabinet in self.cabinets.values():
            cabinet.log_aspects(start_ms)
        for plan in plans:
            self._forecast(plan)
        self.railroad.begin(start_ms)
        self._update_railroad(start_ms)
        self._settle(start_ms)

    def enters_ms(self, plan: TrainPlan) -> int:
        """The earliest time at which such a train could affect anything."""
        return min(self.railroad.fleet.enters_ms(plan), self._forecast_heard_ms(plan))

    def noticed_ms(self, plan: TrainPlan) -> int:
        """The same, but often much later, for a train with no other on its track."""
        return min(self.railroad.fleet.noticed_ms(plan), self._forecast_heard_ms(plan))

    def add_train(self, plan: TrainPlan, now_ms: int) -> None:
        """Add a train before it can affect anything; all then goes as if it had been planned."""
        self.railroad.add_train(plan, now_ms)
        self._forecast(plan)
        for cabinet in self.cabinets.values():
            if cabinet.advised:
                cabinet.due_ms = min(cabinet.due_ms, self._forecast_heard_ms(plan))
        self._note_due()

    def withdraw_train(self, plan: TrainPlan) -> None:
        """Take out a planned train, before its `enters_ms`."""
        self.railroad.fleet.withdraw(plan.name)
        for place, call_ms in self._expected_calls_ms(plan).items():
            self.cabinets[place].forecasts.cancel(call_ms)

    def advance(self, until_ms: int) -> None:
        """Do everything that falls due up to and including `until_ms`."""
        while self.due_ms <= until_ms:
            self._settle(self.due_ms)

    def advancing(self, until_ms: int) -> Iterator[float]:
        """`advance` in a hundred stretches, with the share done after each."""
        for percent in range(1, 101):
            self.advance(until_ms * percent // 100)
            yield percent / 100

    def trains_at(self, now_ms: int) -> list[Train]:
        """Copies of the trains, moved on to the present. Looking must never alter a run."""
        trains = deepcopy(self.railroad.fleet.trains)
        for train in trains:
            train.advance(now_ms)
        return trains

    def detect(self, now_ms: int, place: str, phase: str, present: bool, extending: bool) -> None:
        """Report a change on a phase's detectors. The equipment must have advanced to `now_ms`."""
        cabinet = self.cabinets[place]
        cabinet.phases[phase].detect(now_ms, present, extending)
        cabinet.due_ms = now_ms
        self.due_ms = now_ms

    def sense(self, now_ms: int, contact: str, closed: bool) -> None:
        """Report any other detector's state, likewise."""
        if self.wires.drive(contact, closed):
            self.due_ms = now_ms

    def _expected_calls_ms(self, plan: TrainPlan) -> dict[str, int]:
        """A forecast takes the train to keep its speed, and has an error of its own."""
        calls_ms = {}
        for place, cabinet in self.cabinets.items():
            if not cabinet.advised:
                continue
            calls = (self._calls_ms(plan, name) for name in self.site.crossings_of(place))
            if (call_ms := min(calls, default=None)) is None:
                continue
            error_ms = self.site.controllers[place].forecast.error_ms
            errors = stream(self._seed, "forecast", place, plan.name).gauss()
            wrong_ms = error_ms * max(-_WORST_ERRORS, min(_WORST_ERRORS, errors))
            calls_ms[place] = round(call_ms + wrong_ms)
        return calls_ms

    def _calls_ms(self, plan: TrainPlan, name: str) -> float:
        crossing = self.site.crossings[name]
        edge_m = min(plan.direction * edge for edge in self.site.roadway_m(name))
        arrival_ms = (
            plan.passes_ms + 1000 * (edge_m - plan.direction * plan.passes_m) / plan.speed_mps
        )
        return arrival_ms - crossing.warning_time_ms - crossing.advance_time_ms

    def _forecast_heard_ms(self, plan: TrainPlan) -> int:
        heard_ms = (
            call_ms - self.site.controllers[place].forecast.horizon_ms
            for place, call_ms in self._expected_calls_ms(plan).items()
        )
        return min(heard_ms, default=NEVER)

    def _forecast(self, plan: TrainPlan) -> None:
        for place, call_ms in self._expected_calls_ms(plan).items():
            self.cabinets[place].forecasts.expect(call_ms)

    def _update_railroad(self, now_ms: int) -> None:
        self.railroad.update(now_ms)
        for name in self.site.crossings:
            self.wires.drive(train_on_crossing(name), self.railroad.fleet.on_roadway(name))

    def _note_due(self) -> None:
        self.due_ms = min([self.railroad.due_ms, *(device.due_ms for device in self._devices)])

    def _settle(self, now_ms: int) -> None:
        # In one instant the railroad acts first, then the other devices in the file's order.
        for _ in range(_MAX_ROUNDS_AT_ONCE):
            if self.railroad.due_ms <= now_ms or self.railroad.unsettled:
                self._update_railroad(now_ms)
            elif waiting := [d for d in self._devices if d.inbox or d.due_ms <= now_ms]:
                for device in waiting:
                    device.update(now_ms)
            else:
                self._note_due()
                return
        changing = dict.fromkeys(event.name for event in self.log[-_MAX_ROUNDS_AT_ONCE:])
        raise KeyProblem(
            "rail.relays",
            f"the logic never settles at {seconds(now_ms)}: {', '.join(changing)} keep changing; "
            "break the loop through these equations",
        )
