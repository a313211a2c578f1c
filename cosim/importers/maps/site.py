"""A site on its real geometry.

The intersection and the crossing are built anew from what is measured on the map, along the real
centre lines, so that the stop lines, gates and zone are exact. The rest of the network is kept.
"""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from pydantic import ValidationError

from cosim.core.errors import InputError
from cosim.core.geometry import Point, Polyline, bearing_deg, shifted
from cosim.core.key_problems import KeyProblem
from cosim.core.units import FOOT, HOUR_MS, MPH, feet
from cosim.importers.drafting.compass import (
    FileLegs,
    Headings,
    apart_deg,
    exits,
    matched,
    names_for,
    nearest_name,
)
from cosim.importers.drafting.draft import (
    CROSSING,
    LAYOUT,
    PLACE,
    ROAD,
    USUAL,
    Draft,
    Reading,
    angle_text,
    assumed,
    documented,
    leg_table,
    refusal,
)
from cosim.importers.drafting.request import Request
from cosim.importers.maps.crossings import SIGNAL_WITHIN_M, SignalAhead, crossing_named
from cosim.importers.maps.graft import Graft, map_table
from cosim.importers.maps.lane_storage import along_the_lanes_m
from cosim.importers.maps.lanes import lanes_known, put_lanes, put_street, stop_edge
from cosim.importers.maps.legs import (
    BeyondTheModelError,
    RealLeg,
    meeting_point,
    road_legs,
    signal_legs,
)
from cosim.importers.maps.own_program import put_program
from cosim.importers.maps.walk import centre_of, stop_line_signal
from cosim.model.intersection import HEADINGS_DEG, opposite
from cosim.model.network.cuts import Cut
from cosim.model.network.placing import Place, Placing
from cosim.model.quantities import LENGTH
from cosim.model.street import GAUGE_M, Street
from cosim.scenario.provenance import GIVEN
from cosim.scenario.routes_file import ListedVehicle
from cosim.street.maps.files import routed_vehicles
from cosim.street.maps.graph import Edge, Node, load_map

_STRAIGHT_M = 45.0
"""A leg runs straight from the middle of the intersection for this far."""
_BEND_ROOM_M = 25.0
_WORTH_MOVING_M = 5.0
_CROSSWALK_WITHIN_M = 25.0
_LEAST_SETBACK_M = 7.1 * FOOT


class MapSite:
    def __init__(
        self, path: Path, request: Request, draft: Draft, utdf: FileLegs | None, folder: Path
    ) -> None:
        self._request = request
        self._draft = draft
        self._folder = folder
        self._graph = load_map(path, folder, request.crossing)
        self._crossing = crossing_named(self._graph, request.crossing)
        self.mark = documented(path)
        self.place = self._crossing.nodes[0].place
        self.tracks = request.tracks or len(self._crossing.track_offsets_m)
        if request.routes and self._graph.from_osm:
            raise InputError("--routes: need the SUMO network that they were made for as --from")
        self._vehicles: list[ListedVehicle] = []
        if request.routes:
            self._vehicles = routed_vehicles(self._graph, request.routes, folder, draft.notes)
        self._legs: dict[str, RealLeg] = {}
        self._paths: dict[str, Polyline] = {}
        self._inside: list[Node] = []
        self._slips: list[Edge] = []
        self.headings: Headings = {}
        self.approach = ""
        signal = self._signal()
        self.is_road = signal is None
        self.why_a_road = f"no signal is within {feet(SIGNAL_WITHIN_M)} past this crossing"
        try:
            if signal:
                self._trace_intersection(signal, utdf)
            else:
                self._trace_road()
        except BeyondTheModelError as why:
            raise self._beyond(str(why)) from None

    def _beyond(self, why: str) -> InputError:
        return InputError(
            f"{self._graph.path}: crossing {self._crossing.id} is beyond the model: {why}"
        )

    def _note(self, message: str) -> None:
        self._draft.notes.append(f"{self._graph.path.name}: {message}")

    def _signal(self) -> SignalAhead | None:
        near = [s for s in self._crossing.signals if s.distance_m < SIGNAL_WITHIN_M]
        if wanted := self._request.approach:
            ways = ", ".join(nearest_name(signal.heading_deg) for signal in near)
            near = [s for s in near if apart_deg(s.heading_deg, HEADINGS_DEG[wanted]) < 70]
            if ways and not near:
                raise InputError(
                    f"--approach: {wanted} meets no signal after the tracks; use {ways}"
                )
        if len(near) > 1:
            self._note(
                f"there is a signal on each side of the tracks, and only the nearer is preempted; "
                f"--approach {nearest_name(near[1].heading_deg)} builds the other"
            )
        return near[0] if near else None

    def _trace_intersection(self, signal: SignalAhead, utdf: FileLegs | None) -> None:
        self._inside = signal.nodes
        legs, crossed, self._slips = signal_legs(self._crossing, signal)
        origin = meeting_point(legs, centre_of(signal.nodes))
        to_tracks_m = math.dist(origin, self._crossing.centre)
        paths = [leg.path_from(origin, _STRAIGHT_M) for leg in legs]
        if to_tracks_m < _STRAIGHT_M + _BEND_ROOM_M:
            straight_m = max(_STRAIGHT_M, to_tracks_m + _BEND_ROOM_M)
            paths[legs.index(crossed)] = crossed.path_from(origin, straight_m)
        headings = [bearing_deg(path.points[1], origin) for path in paths]
        names = names_for(headings)
        if utdf:
            names = self._named_as_in(utdf, dict(zip(names, headings, strict=True)))
        for name, leg, path, heading_deg in zip(names, legs, paths, headings, strict=True):
            self._legs[name] = leg
            self._paths[name] = path
            self.headings[name] = heading_deg
        self.approach = names[legs.index(crossed)]
        if utdf:
            self._add_unmapped_legs(utdf, origin)
        if len(self.headings) > 4:
            raise self._beyond("its legs and those of the UTDF file do not match; check --intid")
        for name, leg in self._legs.items():
            table = leg_table(name)
            from_osm = self._graph.from_osm
            if leg.chains:
                leads_to = {t: self._legs[to] for t, to in exits(self.headings, name).items()}
                put_street(self._draft, table, self.mark, leg, from_osm)
                put_lanes(self._draft, table, self.mark, leg, leads_to, self._inside, from_osm)
            self._draft.put(table, self.mark, heading=angle_text(self.headings[name]))
        self._draft.read(self._readings())
        if any(edge.end.rails for edge in self._slips):
            self._note(
                "a slip road has a crossing of its own over the tracks. Its traffic is modelled "
                "as a right turn at the stop line, so nothing is said of that crossing"
            )
        elif self._slips:
            self._note("its slip roads are modelled as right turns at the stop line")
        own = [*signal.nodes, *self._crossing.nodes, self._stop_line_node()]
        if any(node.signal and node not in own for _, node, _ in signal.chain.steps()):
            self._note(
                "a signalised crosswalk in the storage is not modelled, and may hold a queue"
            )

    def _stop_line_node(self) -> Node | None:
        inbound = self._legs[self.approach].inbound
        edge = stop_line_signal(inbound.edges[0]) if inbound else None
        return edge.end if edge else None

    def _readings(self) -> Iterator[Reading]:
        source = self._graph.path.name
        yield Reading(source, "legs", "", sum(bool(leg.chains) for leg in self._legs.values()))
        for name, leg in self._legs.items():
            if leg.inbound and lanes_known(edge := stop_edge(leg.inbound), self._graph.from_osm):
                yield Reading(source, "lanes", name, len(edge.lanes))

    def put_own_program(self) -> bool:
        """Whether the network has a program for the signal that could be kept."""
        if self._graph.from_osm:
            return False
        try:
            put_program(self._draft, self.mark, self._graph, self._legs, self.headings)
        except BeyondTheModelError as why:
            self._note(
                f"its own program for this signal is not used, since {why}; "
                "correct the assumed timing"
            )
            return False
        return True

    def _add_unmapped_legs(self, utdf: FileLegs, origin: Point) -> None:
        for name, heading_deg in utdf.headings.items():
            if name in self.headings:
                continue
            self.headings[name] = heading_deg
            self._legs[name] = RealLeg(None, None)
            self._paths[name] = Polyline([origin, shifted(origin, heading_deg, -_STRAIGHT_M)])
            self._note(f"has no street for the {name} leg of {utdf.label}; it is drawn straight")

    def _named_as_in(self, utdf: FileLegs, ours: Headings) -> list[str]:
        pairs = matched(utdf.headings, ours, self._request.match, utdf.label)
        self._draft.matched |= {a for a, b in self._request.match.items() if pairs.get(a) == b}
        theirs = {our: their for their, our in pairs.items()}
        spare = [name for name in ours if name not in theirs]
        if len(pairs) < 3 or set(spare) & set(utdf.headings):
            raise utdf.error(
                f"its legs ({', '.join(utdf.headings)}) do not match the map's "
                f"({', '.join(ours)}); check --intid, or pair them with --match"
            )
        if spare:
            self._note(f"its {spare[0]} leg is not in {utdf.label}, so has no traffic")
        return [theirs.get(name, name) for name in ours]

    def _trace_road(self) -> None:
        draft = self._draft
        legs = road_legs(self._crossing)
        centre = self._crossing.centre
        paths = [leg.path_from(centre, _BEND_ROOM_M) for leg in legs]
        heading_deg = bearing_deg(paths[0].points[1], paths[1].points[1])
        self.approach = nearest_name(heading_deg)
        names = (self.approach, opposite(self.approach))
        for name, leg, path in zip(names, legs, paths, strict=True):
            self._legs[name] = leg
            self._paths[name] = path
        edges = [leg.inbound.edges[0] for leg in legs if leg.inbound]
        put_street(draft, ROAD, self.mark, legs[0], self._graph.from_osm)
        draft.put(ROAD, self.mark, direction=self.approach, heading=angle_text(heading_deg))
        if len(edges) == 1:
            draft.put(ROAD, self.mark, one_way=True)
        known = lanes_known(edges[0], self._graph.from_osm)
        lanes = min(8, max(len(edge.lanes) for edge in edges))
        draft.put(ROAD, self.mark if known else assumed("the map gives no number"), lanes=lanes)
        draft.fill(ROAD, USUAL, speed=draft.speed(35 * MPH), lane_width=draft.length(12 * FOOT))
        if title := draft.get(ROAD, "street"):
            draft.put("", "", title=title)
        self._note(f"{self.why_a_road}, so it is a plain road with no preemption to compare")

    def routed_volumes(self) -> dict[str, float]:
        """Roughly, to size a signal by."""
        if not self._vehicles:
            return {}
        hours = max(60_000, self._vehicles[-1].depart_ms - self._vehicles[0].depart_ms) / HOUR_MS
        movements: dict[tuple[str, str], str] = {}  # by the edges before and after the signal
        for name, leg in self._legs.items():
            for turn, to in exits(self.headings, name).items():
                outbound = self._legs[to].outbound
                if leg.inbound and outbound:
                    movements[leg.inbound.edges[0].id, outbound.edges[0].id] = name + turn
        made = Counter(
            movement
            for vehicle in self._vehicles
            for (first, last), movement in movements.items()
            if first in vehicle.edges and last in vehicle.edges[vehicle.edges.index(first) :]
        )
        return {movement: count / hours for movement, count in made.items()}

    def finish(self) -> None:
        """Once the lanes are settled: place the stop lines and tracks, and cut the network."""
        draft = self._draft
        crossing = self._crossing
        draft.put("street", self.mark, railroad_heading=angle_text(crossing.railroad_deg))
        offsets_m = crossing.track_offsets_m
        if self.tracks > 1 and self.tracks == len(offsets_m):
            spacing_m = max(2 * GAUGE_M + 0.05, (offsets_m[-1] - offsets_m[0]) / (self.tracks - 1))
            draft.put(LAYOUT, self.mark, track_spacing=draft.length(spacing_m))
        elif self.tracks > 1:
            draft.put(LAYOUT, USUAL, track_spacing=draft.length(15 * FOOT))
        draft.put(LAYOUT, USUAL, gate_setback=draft.length(15 * FOOT))
        draft.put("street.map", self.mark, network=Graft.NETWORK_FILE)
        for name, path in self._paths.items():
            draft.put(map_table(name), self.mark, path=path.points)
        if self.is_road:
            draft.put(LAYOUT, self.mark, road=PLACE)
            self._put_median(ROAD, self.approach, 2 * draft.get(ROAD, "lanes"))
        else:
            self._put_stop_lines()
            self._put_storage()
        graft = Graft(self._graph, draft, self._legs, self._paths, self._geometry(), self.approach)
        graft.cut(self._folder, [*self._inside, *crossing.nodes], self._slips, self._vehicles)

    def _put_median(self, table: str, name: str, lanes: int) -> None:
        draft = self._draft
        leg = self._legs[name]
        if leg.inbound and leg.outbound:
            near = self._crossing.centre if name == self.approach else self._paths[name].at(35)
            lane_m = LENGTH.parse(draft.get(table, "lane_width"))
            if (median_m := leg.apart_m(near) - lanes * lane_m / 2) > 0.5:
                draft.put(table, self.mark, median=draft.length(median_m))

    def _put_stop_lines(self) -> None:
        """OpenStreetMap has one only where a signal is mapped on it."""
        for name, leg in self._legs.items():
            table = leg_table(name)
            lanes = len(self._draft.get(table, "lanes")) + self._draft.get(table, "exit_lanes")
            self._put_median(table, name, lanes)
            if leg.inbound and (stop_line_signal(leg.inbound.edges[0]) or not self._graph.from_osm):
                edge = stop_edge(leg.inbound)
                at = edge.end.at if self._graph.from_osm else edge.line.points[-1]
                along_m = max(1.0, self._paths[name].nearest_m(at))
                self._draft.put(map_table(name), self.mark, stop_line=f"{along_m:.2f} m")

    def _geometry(self) -> Place:
        try:
            return Placing(self._street(), self.tracks).places[PLACE]
        except KeyProblem as problem:
            raise self._beyond(f"{problem.key.removeprefix('street.')}: {problem}") from None

    def _cut(self) -> Cut:
        (cut,) = self._geometry().cuts.values()
        return cut

    def _street(self) -> Street:
        try:
            return Street.model_validate(self._draft.raw("street"))
        except ValidationError as error:
            raise self._beyond(str(refusal(error)).partition(": ")[2]) from None

    def _put_storage(self) -> None:
        draft = self._draft
        crossing = self._crossing
        path = self._paths[self.approach]
        given = draft.get(LAYOUT, "storage")
        table = map_table(self.approach)
        draft.put(LAYOUT, self.mark, intersection=PLACE, approach=self.approach)
        along_m = path.nearest_m(crossing.centre)
        heading_deg = path.heading_deg(along_m, 10) + 180
        if apart_deg(heading_deg, self.headings[self.approach]) > 0.5:
            draft.put(LAYOUT, self.mark, street_heading=angle_text(heading_deg))
        storage_m = self._measure_storage_m(along_m, heading_deg)
        mark, is_moved = self.mark + "; check it on site", False
        if (node := self._stop_line_node()) and node.for_a_crosswalk:
            mark = assumed("the stop line was put at a signalised crosswalk; give --storage")
            if (back_m := path.nearest_m(node.at)) > _CROSSWALK_WITHIN_M:
                self._note(
                    f"the stop line was put at a signalised crosswalk {feet(back_m)} from the "
                    "middle of the intersection; if traffic stops beyond it, give --storage"
                )
        if not draft.get(table, "stop_line"):
            mark = assumed("the map has no stop line, so it is set by the widths; give --storage")
            by_lane_m = along_the_lanes_m(
                self._street(), CROSSING, self.tracks, crossing, self._legs
            )
            if by_lane_m and by_lane_m > max(0, storage_m) + _WORTH_MOVING_M:
                self._note(
                    "the streets are askew, so the storage was measured along each lane. The "
                    "model's stop lines are square, and its tracks lie "
                    f"{feet(by_lane_m - storage_m)} farther out than the map's to keep that length"
                )
                storage_m, is_moved = by_lane_m, True
        draft.put(LAYOUT, mark, storage=draft.length(max(storage_m, 0.1)))
        if given and is_moved:
            draft.put(LAYOUT, GIVEN, storage=given)
        elif given:
            self._note(
                f"shows {feet(storage_m)} of storage; the stop line was moved to give {given}"
            )
            stop_line_m = self._cut().leg.stop_line_m + storage_m - LENGTH.parse(given)
            draft.put(table, GIVEN, stop_line=f"{max(1.0, stop_line_m):.2f} m")
            draft.put(LAYOUT, GIVEN, storage=given)
        self._make_room_for_gate(storage_m)

    def _measure_storage_m(self, guess_m: float, heading_deg: float) -> float:
        """Home in on the storage that puts the model's tracks on the map's."""
        past_tracks_m = self._crossing.past_tracks_m
        storage_m = guess_m
        for _ in range(4):
            tried_m = max(storage_m, 0.1)
            self._draft.put(LAYOUT, self.mark, storage=f"{tried_m} m")
            centre = self._cut().centre
            off_m = past_tracks_m(centre)
            off_per_m = past_tracks_m(shifted(centre, heading_deg, -1)) - off_m
            storage_m = tried_m - off_m / off_per_m
        return storage_m

    def _make_room_for_gate(self, storage_m: float) -> None:
        draft = self._draft
        if (lacking_m := self._cut().lacking_storage_m) > 0:
            setback = draft.length(max(_LEAST_SETBACK_M, 15 * FOOT - lacking_m - 0.1))
            draft.put(LAYOUT, assumed("all that there is room for"), gate_setback=setback)
        if self._cut().lacking_storage_m > 0:
            raise self._beyond(
                f"there is no storage to speak of ({feet(max(0, storage_m))}), so a gate would "
                "stand in the intersection; if you have measured more, give --storage"
            )
