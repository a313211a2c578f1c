"""Making room for the site in its real network, and writing the files that go with it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from cosim.core.geometry import Polyline
from cosim.files.moments import clock_text
from cosim.importers.drafting.dimensions import LEG_M, PAST_BAY_M, wanted_length_m
from cosim.importers.drafting.draft import ROAD, Draft, assumed, documented, leg_table
from cosim.importers.maps.ends import LegEnd, Reach
from cosim.importers.maps.legs import RealLeg
from cosim.importers.maps.routes import Rerouter
from cosim.importers.maps.walk import is_junction, is_signalised
from cosim.model.intersection import opposite
from cosim.model.network.cuts import Cut
from cosim.model.network.placing import Place
from cosim.model.quantities import LENGTH
from cosim.scenario.routes_file import ELSEWHERE, ListedVehicle, routes_text
from cosim.street.build.joins import MAP_PREFIX, end_node
from cosim.street.maps.files import surroundings
from cosim.street.maps.graph import Edge, MapGraph, Node

_PAST_GATE_M = 7.0
_PAST_STOP_LINE_M = 10.0
_MAP_KEPT_WITHIN_M = 1300.0
_WARMUP_MS = 300_000
_ROUTES_FILE = "routes.json"


def map_table(leg: str) -> str:
    return f"street.map.legs.{leg}"


@dataclass
class Graft:
    NETWORK_FILE = "network.net.xml.gz"

    graph: MapGraph
    draft: Draft
    legs: Mapping[str, RealLeg]
    paths: Mapping[str, Polyline]
    geometry: Place
    approach: str

    @property
    def _is_road(self) -> bool:
        return ROAD in self.draft.tables

    def _note(self, message: str) -> None:
        self.draft.notes.append(f"{self.graph.path.name}: {message}")

    def cut(
        self, folder: Path, inside: list[Node], slips: list[Edge], vehicles: list[ListedVehicle]
    ) -> None:
        within = {*slips, *(edge for node in inside for edge in node.edges)}
        used = {edge for vehicle in vehicles for edge in vehicle.edges}
        ends = {}
        for name, leg in self.legs.items():
            own = within | {edge for chain in leg.chains for edge in chain.edges}
            nodes = {node for chain in leg.chains for _, node, _ in chain.steps()}
            in_use = {n for n in nodes if any(e.id in used and e not in own for e in n.edges)}
            is_origin = self._is_road and name != self.approach
            node = MAP_PREFIX if is_origin else end_node(MAP_PREFIX, name)
            ends[name] = LegEnd(leg, self.paths[name], self._reach(name), in_use, node)
            self._put_leg(name, ends[name], {*inside, *(edge.start for edge in slips)})
        stubs = [stub for end in ends.values() for stub in end.shortened()]
        replaced = (edge for end in ends.values() for own in end.replaced.values() for edge in own)
        removed = {edge.id for edge in (*within, *replaced)} - {stub.edge for stub in stubs}
        box = None
        if self.graph.from_osm:
            x, y = self._cut.centre
            reach_m = _MAP_KEPT_WITHIN_M
            box = (x - reach_m, y - reach_m, x + reach_m, y + reach_m)
        self.draft.files[self.NETWORK_FILE] = surroundings(folder, removed, stubs, box)
        if vehicles:
            self._put_routes(vehicles, Rerouter(ends, removed, self._movements()))

    @property
    def _cut(self) -> Cut:
        (cut,) = self.geometry.cuts.values()
        return cut

    def _reach(self, name: str) -> Reach:
        crossing = self._cut
        if self._is_road:
            gates_m = (crossing.inbound_gate_m, crossing.outbound_clear_m)
            near_m = min(crossing.outbound_gate_m, crossing.inbound_clear_m)
            needed_m = (max(gates_m) - near_m) / 2 + 2
            return Reach(needed_m, needed_m + _PAST_GATE_M, LEG_M)
        stop_line_m = self.geometry.legs[name].stop_line_m
        crossed = name == self.approach
        if crossed:
            needed_m = max(crossing.inbound_gate_m, crossing.outbound_clear_m)
            least_m = needed_m + _PAST_GATE_M
        else:
            needed_m = stop_line_m
            least_m = needed_m + _PAST_STOP_LINE_M
        wanted_m = wanted_length_m(self.draft, leg_table(name), crossed)
        return Reach(needed_m, least_m, stop_line_m + wanted_m)

    def _put_leg(self, name: str, end: LegEnd, inside: set[Node]) -> None:
        draft = self.draft
        mark = documented(self.graph.path)
        draft.put(map_table(name), mark, **end.table())
        if any(is_signalised(node) for node in end.passed_over):
            self._note(f"another signal on the {name} leg is too close to be kept, so was left out")
        if any(node.rails and node not in inside for node in end.nodes_passed()):
            self._note(f"other tracks cross the {name} leg; they have no trains here")
        if (self._is_road or name == self.approach) and any(
            self.paths[name].nearest_m(node.at) < end.reach.least_m
            for node in end.nodes_passed()
            if is_junction(node) and node not in inside
        ):
            self._note(f"a side street by the tracks on the {name} leg was closed")
        if self._is_road:
            return
        table = leg_table(name)
        length_m = end.end_m - self.geometry.legs[name].stop_line_m
        if end.end_m < end.reach.wanted_m:
            draft.put(table, mark + ", as far as the next junction", length=draft.length(length_m))
            for key in ("left_bay", "right_bay"):
                if (bay := draft.get(table, key)) and LENGTH.parse(bay) > length_m - PAST_BAY_M:
                    draft.drop(table, key, f"{key}_lanes")
                    self._note(
                        f"the {name} {key} of {bay} reaches the next junction, so ends there"
                    )
        elif end.leg.chains and self.paths[name].length_m < end.end_m / 2:
            self._note(f"ends soon on the {name} leg, which was drawn straight on from there")

    def _movements(self) -> dict[tuple[str, str], str]:
        if self._is_road:
            ways = [name for name, leg in self.legs.items() if leg.inbound]
            return {(name, opposite(name)): f"{name}T" for name in ways}
        place = self.draft.intersection()
        return {(m[:-1], place.exit_leg(m)): m for m in place.movements()}

    def _put_routes(self, vehicles: Sequence[ListedVehicle], rerouter: Rerouter) -> None:
        """The run's clock starts with the first of them."""
        draft = self.draft
        first_ms = vehicles[0].depart_ms // _WARMUP_MS * _WARMUP_MS
        moved = [
            ListedVehicle(vehicle.depart_ms - first_ms, vehicle.kind, edges)
            for vehicle in vehicles
            if (edges := rerouter.rerouted(vehicle.edges))
        ]
        draft.files[_ROUTES_FILE] = routes_text(moved).encode()
        mark = documented("your routes")
        draft.put("demand", mark, routes=_ROUTES_FILE)
        span_ms = vehicles[-1].depart_ms - first_ms
        warmup_ms = _WARMUP_MS if span_ms > 3 * _WARMUP_MS else 0
        minutes = min(60, max(1, math.ceil((span_ms - warmup_ms) / 60_000)))
        draft.put("simulation", mark, start=clock_text(first_ms / 1000) if first_ms else None)
        draft.put(
            "simulation",
            assumed("to suit your routes"),
            warmup=f"{warmup_ms // 60_000} min",
            duration=f"{minutes} min",
        )
        through = sum(vehicle.movement != ELSEWHERE for vehicle in moved)
        draft.notes.append(
            f"Of your {len(vehicles):,} vehicles, {through:,} pass through the site and are "
            f"measured; {rerouter.diverted:,} lost part of their route to a closed side street or "
            f"a U-turn, and {len(vehicles) - len(moved):,} that stay on one leg were left out"
        )
