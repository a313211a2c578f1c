"""A site's circuits and relays in full: those it lists, and those its presets stand for."""

import math
from dataclasses import dataclass, field

from cosim.equipment.rail.detection import Predictor, TrackCircuit
from cosim.equipment.rail.relays import RelaySpec
from cosim.model.equations import And, Contact, Expression, Not, Or
from cosim.model.rail import CrossingContact, Detection, TrainSignal
from cosim.model.site import Site


@dataclass
class Wiring:
    circuits: dict[str, TrackCircuit] = field(default_factory=dict)
    predictors: list[Predictor] = field(default_factory=list)
    relays: dict[str, RelaySpec] = field(default_factory=dict)
    lookouts: dict[tuple[str, str], TrackCircuit] = field(default_factory=dict)
    """The stretch that an operator watches for a duty, by the names of both."""

    @property
    def detectors(self) -> list[str]:
        return [*self.circuits, *(predictor.name for predictor in self.predictors)]

    def circuit(self, name: str, track: str, start_m: float, end_m: float) -> Contact:
        self.circuits[name] = TrackCircuit(name, track, min(start_m, end_m), max(start_m, end_m))
        return Contact(name)


def proceed_contact(signal: str) -> str:
    """The name of the contact that is energised once a train's driver has seen a signal clear."""
    return f"{signal}.proceed"


def wiring_of(site: Site) -> Wiring:
    wiring = Wiring()
    for name, circuit in site.rail.circuits.items():
        wiring.circuit(
            name, circuit.track, site.position_m(circuit.start), site.position_m(circuit.end)
        )
    for name, relay in site.rail.relays.items():
        wiring.relays[name] = RelaySpec(
            relay.when, relay.pick_up_ms, relay.release_ms, relay.starts_up, f"rail.relays.{name}"
        )
    for name, operator in site.rail.operators.items():
        for label, duty in operator.duties.items():
            low_m, high_m = sorted((site.position_m(duty.start), site.position_m(duty.end)))
            wiring.lookouts[name, label] = TrackCircuit(label, duty.track, low_m, high_m)
    for name in site.crossings:
        _CrossingWiring(site, name, wiring).add()
    for name, signal in site.rail.signals.items():
        wiring.relays[proceed_contact(name)] = RelaySpec(
            _shows_proceed(signal), site.trains.reaction_ms, key=f"rail.signals.{name}.aspects"
        )
    return wiring


def _shows_proceed(signal: TrainSignal) -> Expression:
    """The equation that is true while a signal shows a proceed aspect.

    An aspect shows when its own equation holds and none before it does.
    """
    always = And(())
    shown: list[Expression] = []
    unless: list[Expression] = []
    for aspect, when in [*signal.aspects.items(), (signal.otherwise, always)]:
        if aspect in signal.proceed:
            shown.append(And((when, *unless)))
        unless.append(Not(when))
    return Or(tuple(shown))


class _CrossingWiring:
    """Adds one crossing's `warn` and `call` relays, and whatever detection they need."""

    def __init__(self, site: Site, name: str, wiring: Wiring) -> None:
        self._site, self._name, self._wiring = site, name, wiring
        self._crossing = site.crossings[name]
        low, high = site.roadway_m(name)
        self._near_edge_m = {1: low, -1: high}
        """The edge of the roadway that a train meets first, by its direction."""
        self._holds: list[Expression] = []
        """The equations for a train that keeps a warning going but would not start one."""

    def add(self) -> None:
        crossing = self._crossing
        warn: Expression
        calls: list[Expression] = []
        if crossing.detection is Detection.RELAYS and crossing.warn is not None:
            warn = crossing.warn
            if crossing.call:
                calls.append(crossing.call)
        else:
            warn = Not(And(tuple(self._track_clear(track) for track in self._site.rail.tracks)))
        if crossing.advance_time_ms:
            advance = self._relay("advance", self._train_due("advance", crossing.advance_time_ms))
            calls.append(advance)
            if crossing.advance_limit_ms:
                warn = Or((warn, self._relay("advance-limit", advance, crossing.advance_limit_ms)))
            if crossing.hold_gates_on_advance_call:
                # Otherwise the gates rise for a second train while the signal stays in dwell,
                # and the tracks fill with no clearance green to come.
                self._holds.append(advance)
        if self._holds:
            held = And((self._contact(CrossingContact.WARN), Or(tuple(self._holds))))
            warn = Or((warn, held))
        warning = self._relay(CrossingContact.WARN, warn)
        self._relay(CrossingContact.CALL, Or((warning, *calls)))
        if crossing.pedestrian_advance_time_ms:
            ahead_ms = crossing.advance_time_ms + crossing.pedestrian_advance_time_ms
            self._relay(CrossingContact.PEDESTRIAN_CALL, self._train_due("pedestrian", ahead_ms))

    def _contact(self, role: str) -> Contact:
        return Contact(f"{self._name}.{role}")

    def _relay(self, role: str, when: Expression, pick_up_ms: int = 0) -> Contact:
        written = role in (CrossingContact.WARN, CrossingContact.CALL)
        key = f"crossings.{self._name}.{role if written else 'detection'}"
        self._wiring.relays[self._contact(role).name] = RelaySpec(when, pick_up_ms, key=key)
        return self._contact(role)

    def _role(self, track: str, sign: int, what: str) -> str:
        return f"{track}.{self._site.rail.direction_name(sign)}-{what}"

    def _track_clear(self, track: str) -> Expression:
        crossing, edges = self._crossing, self._near_edge_m
        margin = crossing.island_margin_m
        island = self._wiring.circuit(
            self._contact(f"{track}.island").name, track, edges[1] - margin, edges[-1] + margin
        )
        if crossing.detection is Detection.FIXED_APPROACH:
            return And((island, *self._fixed_approaches(track, island)))
        if crossing.hold_time_ms:
            held_ms = crossing.warning_time_ms + crossing.hold_time_ms
            for predictor in self._predictors("holding", track, held_ms):
                self._holds.append(Not(predictor))
        return And((island, *self._predictors("predictor", track, crossing.warning_time_ms)))

    def _fixed_approaches(self, track: str, island: Contact) -> list[Expression]:
        crossing, speed_mps = self._crossing, self._crossing.design_speed_mps or 0
        reach_m = max(speed_mps * crossing.warning_time_ms / 1000, crossing.island_margin_m + 1)

        def section(sign: int, what: str, near_m: float, far_m: float) -> Contact:
            name, edge = self._contact(self._role(track, sign, what)).name, self._near_edge_m[sign]
            return self._wiring.circuit(name, track, edge - sign * far_m, edge - sign * near_m)

        approach = {s: section(s, "approach", crossing.island_margin_m, reach_m) for s in (1, -1)}
        stick = {s: self._contact(self._role(track, s, "stick")) for s in (1, -1)}
        for sign in (1, -1):
            # A stick remembers which side a train came from, and cuts out only the other side.
            entered = And((Not(island), Not(approach[sign]), approach[-sign], Not(stick[-sign])))
            held = And((stick[sign], Or((Not(island), Not(approach[-sign])))))
            self._relay(self._role(track, sign, "stick"), Or((entered, held)))
            if crossing.hold_time_ms:
                far_m = reach_m + speed_mps * crossing.hold_time_ms / 1000
                occupied = Not(section(sign, "holding", reach_m, far_m))
                role = self._role(track, -sign, "receding")
                receding = self._relay(
                    role, And((occupied, Or((stick[-sign], self._contact(role)))))
                )
                self._holds.append(And((occupied, Not(receding))))
        return [Or((approach[sign], stick[-sign])) for sign in (1, -1)]

    def _predictors(self, what: str, track: str, time_ms: int) -> list[Contact]:
        reach_m = (self._crossing.design_speed_mps or math.inf) * time_ms / 1000
        return [
            self._predictor(self._role(track, sign, what), track, sign, edge, time_ms, reach_m)
            for sign, edge in self._near_edge_m.items()
        ]

    def _predictor(
        self, role: str, track: str, sign: int, at_m: float, time_ms: int, reach_m: float
    ) -> Contact:
        contact = self._contact(role)
        self._wiring.predictors.append(Predictor(contact.name, track, sign, at_m, time_ms, reach_m))
        return contact

    def _train_due(self, what: str, ahead_ms: int) -> Expression:
        """An equation that holds once predictors expect the warning within `ahead_ms`."""
        crossing, contacts = self._crossing, []
        if not crossing.advance_ahead_of:
            for track in self._site.rail.tracks:
                contacts += self._predictors(what, track, crossing.warning_time_ms + ahead_ms)
        for name in dict.fromkeys(crossing.advance_ahead_of):
            circuit = self._wiring.circuits[name]
            for number, sign in enumerate(self._approaching_over(circuit)):
                role = self._role(name, sign, what) if number else f"{name}-{what}"
                entry_m = circuit.low_m if sign > 0 else circuit.high_m
                contacts.append(
                    self._predictor(role, circuit.track, sign, entry_m, ahead_ms, math.inf)
                )
        return Not(And(tuple(contacts)))

    def _approaching_over(self, circuit: TrackCircuit) -> list[int]:
        """The directions in which a train enters a circuit before it reaches the road."""
        signs = []
        if circuit.low_m < self._near_edge_m[1]:
            signs.append(1)
        if circuit.high_m > self._near_edge_m[-1]:
            signs.append(-1)
        return signs or [1, -1]  # One within the roadway is entered from either side.
