"""A site's street network, written out for netconvert.

Ids are made from numbers and directions, never from the scenario's names.
"""

from collections.abc import Iterator
from dataclasses import replace

from cosim.core.key_problems import KeyProblem
from cosim.model.intersection import Intersection, Movement, opposite
from cosim.model.network.legs import SLIP_TAPER_M, Leg
from cosim.model.network.placing import Place
from cosim.model.network.room import check_room
from cosim.model.network.track_approaches import LegGate
from cosim.model.site import Site
from cosim.model.street import LegName
from cosim.street.build.bays import tapers
from cosim.street.build.blueprint import Blueprint, Gate, StreetRoute
from cosim.street.build.carriageways import Carriageway, Joint
from cosim.street.build.joins import MAP_PREFIX, driven, end_node
from cosim.street.build.plain_network import PlainNetwork
from cosim.street.build.track_nodes import TrackNode

_NO_LANE_CHANGES = {"changeLeft": "emergency", "changeRight": "emergency"}
_GIVES_WAY = -2
"""An edge's priority, below netconvert's default."""


class Layout:
    def __init__(self, site: Site) -> None:
        check_room(site)
        self._site, self._network = site, site.network
        self._mapped = site.street.map.legs if site.street.map else {}
        places = site.network.places
        self._prefixes = {
            name: MAP_PREFIX if self._mapped else f"p{n}" for n, name in enumerate(places)
        }
        self.plain = PlainNetwork()
        self.blueprint = Blueprint(prefixes=list(self._prefixes.values()))
        self._ways: dict[LegGate, Carriageway] = {}
        self._at_tracks: dict[LegGate, list[Joint]] = {}
        for place in places.values():
            self._add_centre(place)
            for name in place.legs:
                self._add_leg(place, name)
        for place in places.values():
            for name in place.intersection.slips if place.intersection else ():
                self._add_slip_joints(place, name)
        for named, way in self._ways.items():
            self._draw(named, way)
        for place in places.values():
            self._add_movements(place)
        self._add_gates()
        self._add_lead_ins()

    def _add_centre(self, place: Place) -> None:
        legs = sorted(place.streets.values(), key=lambda leg: leg.heading_deg)
        node = self._prefixes[place.name]
        if place.intersection is None:
            self.plain.node(node, legs[0].origin)
            return
        outline = [
            leg.point(leg.stop_line_m, side * leg.approach.width_m / 2)
            for leg in legs
            for side in (1, -1)
        ]
        if place.intersection.is_all_way_stop:
            self.plain.node(node, legs[0].origin, outline, type="allway_stop")
        else:
            self.plain.node(node, legs[0].origin, outline, type="traffic_light")
            self.blueprint.signal_ids[place.name] = node

    def _add_leg(self, place: Place, name: str) -> None:
        """Its way in, and its way out unless that is the way in to another place."""
        leg, prefix, named = place.legs[name], self._prefixes[place.name], LegName(place.name, name)
        far, near_node = self._network.far_ends.get(named), prefix
        if far:
            far_node = self._prefixes[far.place]
        elif name in place.streets:
            far_node = self.plain.node(end_node(prefix, name), leg.point(leg.end_m, 0))
        else:
            far_node, near_node = self._slip_nodes(place, name)
        ends = [
            Joint(near_node, leg.stop_line_m, leg.stop_line_m),
            Joint(far_node, leg.end_m, leg.end_m),
        ]
        ways = {True: len(leg.approach.lanes), False: 0 if far else leg.approach.lanes_out}
        tracks = None
        if (cut := place.cuts.get(name)) and any(ways.values()):
            own = prefix if name == next(iter(place.cuts)) else f"{prefix}_{name}"
            tracks = TrackNode(self.plain, self._site, cut, own, far is not None)
        for is_inbound in filter(ways.get, ways):
            way = Carriageway(
                f"{prefix}_{name}_{'in' if is_inbound else 'out'}", leg, is_inbound, [*ends]
            )
            self._ways[LegGate(named, is_inbound)] = way
            if tracks:
                self._at_tracks[LegGate(named, is_inbound)] = tracks.joints(is_inbound)
                way.joints += self._at_tracks[LegGate(named, is_inbound)]
            if is_inbound:
                self._add_bays(way, place, name)

    def _add_bays(self, way: Carriageway, place: Place, name: str) -> None:
        leg, way.bays = way.leg, tapers(place, name)
        key = f"street.intersections.{place.name}.approaches.{name}"
        for number, (start_m, taper_m) in enumerate(sorted(set(way.bays.values()))):
            node = f"{self._prefixes[place.name]}_{name}_bay{number}"
            joint = Joint(node, start_m + taper_m, start_m, "the taper of a turn bay", key)
            centre = leg.point(start_m + taper_m / 2, sum(leg.inbound_m) / 2)
            outline = joint.outline(leg, leg.inbound_m)
            self.plain.node(node, centre, outline, type="priority", keepClear=False)
            way.joints.append(joint)

    def _slip_nodes(self, place: Place, slip: str) -> tuple[str, str]:
        prefix = self._prefixes[place.name]
        return f"{prefix}_{slip}_leaves", f"{prefix}_{slip}_joins"

    def _way_in(self, place: Place, leg: str) -> Carriageway:
        return self._ways[LegGate(LegName(place.name, leg), True)]

    def _way_out(self, place: Place, leg: str) -> Carriageway:
        named = LegName(place.name, leg)
        far = self._network.far_ends.get(named)
        return self._ways[LegGate(far, True) if far else LegGate(named, False)]

    def _add_slip_joints(self, place: Place, name: str) -> None:
        assert place.intersection
        slip, road = place.intersection.slips[name], place.legs[name]
        key, (leaves, joins) = (
            f"street.intersections.{place.name}.slips.{name}",
            self._slip_nodes(place, name),
        )
        half_m = road.approach.width_m / 2
        way = self._way_in(place, name[:-1])
        out_m = way.leg.stop_line_m + slip.leaves_m
        joint = Joint(
            leaves, out_m + SLIP_TAPER_M, out_m, "where the slip road leaves", f"{key}.leaves"
        )
        outline = joint.outline(way.leg, way.leg.inbound_m)
        outline[2:2] = [road.point(road.end_m, side * half_m) for side in (1, -1)]
        centre = way.leg.point(out_m + SLIP_TAPER_M / 2, sum(way.leg.inbound_m) / 2)
        self.plain.node(leaves, centre, outline, type="priority", keepClear=False)
        way.joints.append(joint)
        way = self._way_out(place, place.intersection.exit_leg(name))
        leg, sign = way.leg, -1 if way.is_inbound else 1
        out_m = (leg.end_m if way.is_inbound else leg.stop_line_m) + sign * slip.joins_m
        sides_m = _full_lanes_m(leg) if way.is_inbound else leg.outbound_m[::-1]
        joint = Joint(
            joins, out_m, out_m + sign * SLIP_TAPER_M, "where the slip road joins", f"{key}.joins"
        )
        outline = joint.outline(leg, sides_m)
        outline[2:2] = [road.point(0, side * half_m) for side in (-1, 1)]
        centre = leg.point(out_m + sign * SLIP_TAPER_M / 2, sum(sides_m) / 2)
        self.plain.node(joins, centre, outline, type="traffic_light")
        way.joints.append(joint)
        self.blueprint.slip_signal_ids[Movement(place.name, name)] = joins

    def _draw(self, named: LegGate, way: Carriageway) -> None:
        place, leg = self._network.places[named.leg.place], named.leg.approach
        # One that comes from another street may need to change lanes for its turn.
        is_joined = named.leg in self._network.far_ends or (
            self._mapped and self._mapped[leg].enters
        )
        way.draw(
            self.plain,
            solid_lines=way.is_inbound and not (is_joined or self._site.demand.routes),
            disallow="rail pedestrian" if self._mapped else "rail",
            priority=None if leg in place.streets else _GIVES_WAY,
        )

    def _add_movements(self, place: Place) -> None:
        routes = self.blueprint.routes
        if place.intersection is None:
            (name,) = place.legs
            for is_inbound, direction in ((True, name), (False, opposite(name))):
                named = LegGate(LegName(place.name, name), is_inbound)
                if way := self._ways.get(named):
                    stop_edge = way.before(self._at_tracks[named][0].node)[-1]
                    route = self._route(direction, [way], opposite(direction), stop_edge)
                    routes[Movement(place.name, f"{direction}T")] = route
            return
        for name in place.intersection.movements():
            exit_leg = place.intersection.exit_leg(name)
            before, after = self._way_in(place, name[:-1]), self._way_out(place, exit_leg)
            if name in place.intersection.slips:
                routes[Movement(place.name, name)] = self._slip_route(place, name, before, after)
                continue
            for lane, target in _lanes_joined(place.intersection, name, after):
                self.plain.connect(
                    before.edges[-1], lane, after.edges[0], target, **_NO_LANE_CHANGES
                )
            route = self._route(name[:-1], [before, after], exit_leg, before.edges[-1])
            routes[Movement(place.name, name)] = route

    def _slip_route(
        self, place: Place, name: str, before: Carriageway, after: Carriageway
    ) -> StreetRoute:
        leaves, joins = self._slip_nodes(place, name)
        first, slip, last = (
            before.before(leaves),
            self._way_in(place, name).edges,
            after.after(joins),
        )
        self.plain.connect(first[-1], 0, slip[0], 0)
        self.plain.connect(slip[-1], 0, last[0], 0)
        if after.is_inbound and any(
            j.node.endswith("_leaves") for j in after.joints[: len(after.before(joins))]
        ):
            raise KeyProblem(
                f"street.intersections.{place.name}.slips.{name}.joins",
                "is past where the next intersection's slip road leaves; shorten one of them",
            )
        edges = [*first, *slip, *last]
        return StreetRoute(edges, slip[-1], edges)

    def _route(
        self, from_leg: str, ways: list[Carriageway], to_leg: str, stop_edge: str
    ) -> StreetRoute:
        """Over the site's own streets, which are joined to any network around them."""
        edges = [edge for way in ways for edge in way.edges]
        enters = self._mapped[from_leg].enters if self._mapped else None
        leaves = self._mapped[to_leg].leaves if self._mapped else None
        if enters:
            self.plain.join(enters.edge, enters.lanes, edges[0], range(ways[0].lane_counts[0]))
        if leaves:
            self.plain.join(edges[-1], range(ways[-1].lane_counts[-1]), leaves.edge, leaves.lanes)
        return StreetRoute([*driven(enters), *edges, *driven(leaves)], stop_edge, edges)

    def _add_gates(self) -> None:
        blueprint, at_stop_lines = self.blueprint, dict[tuple[str, Movement], Gate]()
        for approach in self._network.approaches.values():
            for name in (*approach.gates, *approach.leaving_gates):
                is_own = name in approach.gates
                grade = approach.grade if is_own else -approach.grade
                gate = Gate(approach.crossing, approach.name, "", "", is_own, grade)
                if isinstance(name, Movement):
                    if name.place not in blueprint.signal_ids:
                        raise KeyProblem(
                            f"street.crossings.{approach.crossing}.through",
                            "cannot be built at an all-way stop; give it a major street",
                        )
                    signal_id, edge = (
                        blueprint.signal_ids[name.place],
                        blueprint.routes[name].stop_edge,
                    )
                    gate = replace(gate, signal_id=signal_id, edge=edge, movement=name)
                    if before := at_stop_lines.get((gate.crossing, name)):
                        gate = replace(gate, stop_line_of=before.approach)
                        blueprint.gates.remove(before)
                    at_stop_lines[gate.crossing, name] = gate
                    blueprint.gates.append(gate)
                    continue
                lists = (blueprint.gates, blueprint.exit_gates)
                for gates, joint in zip(lists, self._at_tracks.get(name, ()), strict=False):
                    edge = self._ways[name].before(joint.node)[-1]
                    gates.append(replace(gate, signal_id=joint.node, edge=edge))

    def _add_lead_ins(self) -> None:
        routes = self.blueprint.routes
        for approach in (each for each in self._network.approaches.values() if each.passes):
            for movement in (Movement(approach.place, name) for name in approach.movements):
                edges = self.blueprint.edges_of([*approach.passes[::-1], movement])
                lead_in = edges[: -len(routes[movement].edges)]
                routes[movement] = replace(routes[movement], lead_in=lead_in)


def _full_lanes_m(leg: Leg) -> tuple[float, float]:
    full = [index for index, bay_m in enumerate(leg.approach.bays_m) if bay_m is None]
    return leg.lane_centre_m(full[0] - 0.5), leg.lane_centre_m(full[-1] + 0.5)


def _lanes_joined(
    place: Intersection, movement: str, after: Carriageway
) -> Iterator[tuple[int, int]]:
    """Each lane that makes a movement, with a lane that it leads to."""
    turn, count = movement[-1], after.lane_counts[0]
    lanes = place.approaches[movement[:-1]].lanes[::-1]
    turning = [index for index, lane in enumerate(lanes) if turn in lane]
    first = count - len(turning) if turn == "L" else 0
    if turn == "T" and after.is_inbound:
        ahead = after.leg.approach
        right_only = list(zip(ahead.lanes, ahead.bays_m, strict=True)).count(("R", None))
        first = max(0, min(right_only, count - len(turning)))
    joined = {lane: max(0, min(first + rank, count - 1)) for rank, lane in enumerate(turning)}
    yield from joined.items()
    # On a short link there is no room to change lanes, so drivers take the one for their next turn.
    for target in sorted(set(range(count)) - set(joined.values())) if after.is_inbound else ():
        yield min(joined, key=lambda lane: abs(joined[lane] - target)), target
