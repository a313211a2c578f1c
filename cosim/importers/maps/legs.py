"""The streets that meet at a real intersection or crossing, and their centre lines."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from cosim.core.geometry import Point, Polyline, ahead_m, bearing_deg, middle, shifted, unit
from cosim.importers.drafting.compass import apart_deg
from cosim.importers.maps.crossings import SIGNAL_WITHIN_M, MapCrossing, SignalAhead
from cosim.importers.maps.walk import SLIP_WITHIN_M, Chain, centre_of, follow, is_junction
from cosim.street.maps.graph import Edge, Node

_REACH_M = 1200.0
_ONE_LEG_WITHIN_DEG = 32
_SAMPLE_M = 8.0
_TOLERANCE_M = 0.8
_WIDEST_MEDIAN_M = 45.0


class BeyondTheModelError(Exception):
    """Its message says what about a layout cannot be built."""


@dataclass(eq=False)
class RealLeg:
    inbound: Chain | None
    outbound: Chain | None
    slips_to: list["RealLeg"] = field(default_factory=list)

    @property
    def chains(self) -> list[Chain]:
        return [chain for chain in (self.inbound, self.outbound) if chain]

    @cached_property
    def _samples(self) -> list[tuple[Point, float]]:
        """Points midway between the carriageways, each with how far those are apart."""
        lines = sorted(
            (chain.line for chain in self.chains), key=lambda line: -min(line.length_m, 200)
        )
        line = lines[0]
        samples = []
        aside_m = 0.0
        for step in range(max(2, math.ceil(min(line.length_m, _REACH_M) / _SAMPLE_M) + 1)):
            point = line.at(step * _SAMPLE_M)
            right_deg = line.heading_deg(step * _SAMPLE_M, 6) + 90
            for other in lines[1:]:
                along_m = other.nearest_m(point)
                beside = other.at(along_m)
                alongside = along_m < other.length_m and math.dist(point, beside) < _WIDEST_MEDIAN_M
                if step == 0 or alongside:
                    aside_m = ahead_m(point, right_deg, beside)
            samples.append((shifted(point, right_deg, aside_m / 2), abs(aside_m)))
        return samples

    @cached_property
    def centre_line(self) -> Polyline:
        points = [point for point, _ in self._samples]
        smooth = [middle(points[index - 1 : index + 2]) for index in range(1, len(points) - 1)]
        return Polyline([points[0], *smooth, points[-1]])

    def apart_m(self, near: Point) -> float:
        return min(self._samples, key=lambda sample: math.dist(sample[0], near))[1]

    def path_from(self, origin: Point, straight_m: float) -> Polyline:
        """Straight for `straight_m`, then along the street with as few corners as will do."""
        line = self.centre_line
        from_m = straight_m - math.dist(origin, line.at(0))
        points = [line.at(from_m), *line.between(from_m + _SAMPLE_M, math.inf)]
        kept = [0]
        for index in range(2, len(points)):
            start = points[kept[-1]]
            across_deg = bearing_deg(start, points[index]) + 90
            if any(
                abs(ahead_m(start, across_deg, p)) > _TOLERANCE_M for p in points[kept[-1] : index]
            ):
                kept.append(index - 1)
        return Polyline([origin, *(points[index] for index in kept), points[-1]])


def signal_legs(
    crossing: MapCrossing, signal: SignalAhead
) -> tuple[list[RealLeg], RealLeg, list[Edge]]:
    """All of them, the one that the tracks cross, and the edges of any slip roads."""
    if any(edge.tags.get("junction") == "roundabout" for n in signal.nodes for edge in n.edges):
        raise BeyondTheModelError("its signal is on a roundabout")
    legs, slips = _legs_at(signal.nodes, centre_of(signal.nodes))
    if len(legs) not in (3, 4):
        raise BeyondTheModelError(
            f"its signal has {len(legs)} legs, and the model takes three or four"
        )
    for leg in legs:
        if leg.inbound is None or signal.chain.edges[-1] not in leg.inbound.edges:
            continue
        if any(node in crossing.nodes for _, node, _ in leg.inbound.steps()):
            return legs, leg, slips
    raise BeyondTheModelError("the tracks cross a slip or side road, and not a leg of the signal")


def layout_problem(crossing: MapCrossing) -> str:
    """Why it cannot be built, as far as that can be told before its lanes are known."""
    try:
        if crossing.beyond_the_model:
            return crossing.beyond_the_model
        if crossing.signals and crossing.signals[0].distance_m < SIGNAL_WITHIN_M:
            signal_legs(crossing, crossing.signals[0])
        else:
            road_legs(crossing)
    except BeyondTheModelError as why:
        return str(why)
    return ""


def _legs_at(nodes: list[Node], centre: Point) -> tuple[list[RealLeg], list[Edge]]:
    """The legs, and the edges that make shortcuts between them."""
    boundary = [edge for node in nodes for edge in node.edges if edge.other_end(node) not in nodes]
    chains = [follow(edge, edge.end in nodes, _REACH_M, nodes) for edge in boundary]
    groups: dict[float, list[Chain]] = {}
    for chain in sorted(chains, key=lambda chain: -len(chain.edges[0].lanes)):
        bearing = bearing_deg(centre, chain.line.at(35))
        same = (other for other in groups if apart_deg(other, bearing) < _ONE_LEG_WITHIN_DEG)
        groups.setdefault(next(same, bearing), []).append(chain)
    legs = [
        RealLeg(
            next((chain for chain in group if chain.toward_site), None),
            next((chain for chain in group if not chain.toward_site), None),
        )
        for _, group in sorted(groups.items())
    ]
    return legs, [edge for leg in legs for edge in _slips(leg, legs, nodes)]


def _slips(leg: RealLeg, legs: list[RealLeg], nodes: list[Node]) -> list[Edge]:
    """One-way roads that leave this leg before the stop line and turn right onto another."""
    if leg.inbound is None:
        return []
    own = {edge for other in legs for chain in other.chains for edge in chain.edges}
    landings = {
        node: other
        for other in legs
        if other.outbound and other is not leg
        for _, node, along_m in other.outbound.steps()
        if along_m < SLIP_WITHIN_M
    }
    found: list[Edge] = []
    forks = [node for _, node, along_m in leg.inbound.steps() if along_m < SLIP_WITHIN_M]
    for fork in forks:
        for first in fork.outs:
            two_way = any(back.start is first.end for back in fork.ins)
            if first in own or two_way:
                continue
            slip = follow(first, toward_site=False, reach_m=SLIP_WITHIN_M, stops=nodes)
            for count, (_, node, length_m) in enumerate(slip.steps(), 1):
                if node in landings and length_m < SLIP_WITHIN_M:
                    leg.slips_to.append(landings[node])
                    found += slip.edges[:count]
                if node in landings or (is_junction(node) and not node.rails):
                    break
    return found


def meeting_point(legs: list[RealLeg], near: Point) -> Point:
    """The point closest to all the centre lines, by least squares, drawn a little toward `near`."""
    import numpy as np

    weights = 0.05 * np.eye(2)
    pulls = 0.05 * np.array(near)
    for leg in legs:
        across = np.array(unit(leg.centre_line.heading_deg(30, 20) + 90))
        weights += np.outer(across, across)
        pulls += across * (across @ leg.centre_line.at(30))
    x, y = map(float, np.linalg.solve(weights, pulls))
    return (x, y) if math.dist((x, y), near) < 10 else near


def road_legs(crossing: MapCrossing) -> list[RealLeg]:
    """The street on each side of the tracks; first, the side that its widest lanes come from."""
    arriving = [e for e in crossing.roads if e.end in crossing.nodes] or crossing.roads
    heading_deg = crossing.heading_on(arriving[0])
    back = (e for e in arriving if apart_deg(crossing.heading_on(e), heading_deg) > 135)
    legs = [RealLeg(None, None), RealLeg(None, None)]
    for side, edge in enumerate(filter(None, (arriving[0], next(back, None)))):
        legs[side].inbound = follow(edge, toward_site=True, reach_m=_REACH_M)
        if onward := follow(edge, toward_site=False, reach_m=_REACH_M).edges[1:]:
            legs[1 - side].outbound = Chain(onward, toward_site=False)
    if not legs[1].outbound:
        raise BeyondTheModelError("the street does not go on past the tracks")
    if apart_deg(*(bearing_deg(crossing.centre, leg.centre_line.at(20)) for leg in legs)) < 130:
        raise BeyondTheModelError("the street turns sharply at the tracks")
    return legs


def street_name(leg: RealLeg) -> str | None:
    return next(
        (edge.street for chain in leg.chains for edge in chain.edges[:4] if edge.street), None
    )
