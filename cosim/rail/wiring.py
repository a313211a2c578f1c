"""A site's circuits and relays in full: those it lists, and those its presets stand for."""

from dataclasses import dataclass, field

from cosim.rail.detection import Predictor, TrackCircuit
from cosim.rail.relays import RelaySpec
from cosim.scenario.equations import And, Contact, Expression, Not, Or
from cosim.scenario.model import Site
from cosim.scenario.rail import CrossingContact, Detection


@dataclass
class Wiring:
    circuits: dict[str, TrackCircuit] = field(default_factory=dict)
    predictors: list[Predictor] = field(default_factory=list)
    relays: dict[str, RelaySpec] = field(default_factory=dict)

    def circuit(self, name: str, track: str, start_m: float, end_m: float) -> Contact:
        self.circuits[name] = TrackCircuit(name, track, min(start_m, end_m), max(start_m, end_m))
        return Contact(name)

    def predictor(
        self, name: str, track: str, direction: int, at_m: float, time_ms: int
    ) -> Contact:
        self.predictors.append(Predictor(name, track, direction, at_m, time_ms))
        return Contact(name)

    def relay(self, name: str, when: Expression) -> Contact:
        self.relays[name] = RelaySpec(when)
        return Contact(name)


def proceed_contact(signal: str) -> str:
    """Energised once a train's driver has seen this signal clear."""
    return f"{signal}.proceed"


def wiring_of(site: Site) -> Wiring:
    wiring = Wiring()
    for name, circuit in site.rail.circuits.items():
        wiring.circuit(
            name, circuit.track, site.position_m(circuit.start), site.position_m(circuit.end)
        )
    for name, relay in site.rail.relays.items():
        wiring.relays[name] = RelaySpec(
            relay.when, relay.pick_up_ms, relay.release_ms, relay.starts_up
        )
    for name in site.crossings:
        _CrossingWiring(site, name, wiring).add()
    for name, signal in site.rail.signals.items():
        shown: list[Expression] = []
        unless: list[Expression] = []
        for aspect, when in [*signal.aspects.items(), (signal.otherwise, And(()))]:
            if aspect in signal.proceed:
                shown.append(And((when, *unless)))
            unless.append(Not(when))
        wiring.relays[proceed_contact(name)] = RelaySpec(Or(tuple(shown)), site.trains.reaction_ms)
    return wiring


class _CrossingWiring:
    """Adds one crossing's `warn` and `call` relays, and whatever detection they need."""

    def __init__(self, site: Site, name: str, wiring: Wiring) -> None:
        self._site, self._name, self._wiring = site, name, wiring
        self._crossing = site.crossings[name]
        low, high = site.street.roadway_m(name)
        self._near_edge_m = {1: low, -1: high}

    def add(self) -> None:
        crossing, name = self._crossing, self._name
        warn: Expression
        if crossing.detection is Detection.RELAYS and crossing.warn is not None:
            warn, calls = crossing.warn, [crossing.call] if crossing.call else []
        else:
            warn, calls = Not(And(tuple(map(self._track_clear, self._site.rail.tracks)))), []
        if crossing.advance_time_ms:
            advance = self._wiring.relay(f"{name}.advance", Not(And(self._advance_predictors())))
            calls.append(advance)
            if crossing.hold_gates_on_advance_call:
                # Otherwise the gates rise for a second train while the signal stays in dwell,
                # and the tracks fill with no clearance green to come.
                warn = Or((warn, And((Contact(CrossingContact.WARN.of(name)), advance))))
        warning = self._wiring.relay(CrossingContact.WARN.of(name), warn)
        self._wiring.relay(CrossingContact.CALL.of(name), Or((warning, *calls)))

    def _track_clear(self, track: str) -> Expression:
        crossing, prefix = self._crossing, f"{self._name}.{track}"
        margin, edges = crossing.island_margin_m, self._near_edge_m
        island = self._wiring.circuit(
            f"{prefix}.island", track, edges[1] - margin, edges[-1] + margin
        )
        if crossing.detection is Detection.CONSTANT_WARNING:
            return And((island, *self._predictors("predictor", track, crossing.warning_time_ms)))
        reach_m = (crossing.design_speed_mps or 0) * crossing.warning_time_ms / 1000
        first, second = (
            self._wiring.circuit(
                f"{prefix}.{self._site.rail.direction_name(sign)}-approach",
                track,
                edge - sign * max(reach_m, margin + 1),
                edge - sign * margin,
            )
            for sign, edge in edges.items()
        )
        # A stick remembers which side a train came from, and cuts out only the side it leaves by.
        up, down = (Contact(f"{prefix}.{self._site.rail.direction_name(s)}-stick") for s in edges)
        for own, other, entering, leaving in ((up, down, first, second), (down, up, second, first)):
            entered = And((Not(island), Not(entering), leaving, Not(other)))
            held = And((own, Or((Not(island), Not(leaving)))))
            self._wiring.relay(own.name, Or((entered, held)))
        return And((island, Or((first, down)), Or((second, up))))

    def _predictors(self, role: str, track: str, time_ms: int) -> list[Contact]:
        return [
            self._wiring.predictor(
                f"{self._name}.{track}.{self._site.rail.direction_name(sign)}-{role}",
                track,
                sign,
                edge,
                time_ms,
            )
            for sign, edge in self._near_edge_m.items()
        ]

    def _advance_predictors(self) -> tuple[Contact, ...]:
        crossing = self._crossing
        if not crossing.advance_ahead_of:
            time_ms = crossing.warning_time_ms + crossing.advance_time_ms
            tracks = self._site.rail.tracks
            return tuple(c for track in tracks for c in self._predictors("advance", track, time_ms))
        contacts = []
        for name in crossing.advance_ahead_of:
            circuit = self._wiring.circuits[name]
            sign, at_m = (
                (1, circuit.low_m) if circuit.low_m < self._near_edge_m[1] else (-1, circuit.high_m)
            )
            contacts.append(
                self._wiring.predictor(
                    f"{self._name}.{name}-advance",
                    circuit.track,
                    sign,
                    at_m,
                    crossing.advance_time_ms,
                )
            )
        return tuple(contacts)
