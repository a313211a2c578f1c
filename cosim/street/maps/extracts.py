"""Cutting the surroundings of crossings out of an OpenStreetMap PBF file."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from cosim.core.errors import InputError

MAX_KEPT_NODES = 1_000_000
_FOR_A_SITE_M, _FOR_A_LIST_M = 1500, 400
_LONGEST_WAY_M = 6000
_DEGREE_M = 111_000
_NOT_FOR_CARS = {
    *("footway", "path", "cycleway", "steps", "pedestrian", "track", "bridleway"),
    *("construction", "proposed", "corridor", "platform"),
}
_Place = tuple[float, float]


def is_pbf(data: bytes) -> bool:
    return b"OSMHeader" in data[:100]


class _Area:
    """Squares round some places, each reaching at least so far."""

    def __init__(self, places: list[_Place], reach_m: float) -> None:
        self._north_deg = reach_m / _DEGREE_M / 2
        farthest_deg = max((abs(latitude) for latitude, _ in places), default=0)
        self._east_deg = self._north_deg / max(0.05, math.cos(math.radians(farthest_deg)))
        around = range(-2, 3)
        cells = {self._cell(*place) for place in places}
        self._cells = {
            (row + i, column + j) for row, column in cells for i in around for j in around
        }

    def _cell(self, latitude: float, longitude: float) -> tuple[float, float]:
        return latitude // self._north_deg, longitude // self._east_deg

    def holds_any(self, nodes: Iterable[Any]) -> bool:
        return any(n.location.valid() and self._cell(n.lat, n.lon) in self._cells for n in nodes)


def cut_out(path: Path, data: bytes, crossing: str | None) -> bytes:
    """As OpenStreetMap XML: what lies round that node, or else round every level crossing."""
    try:
        places = _places(data, crossing)
        if crossing is not None and not places:
            raise InputError(
                f'{path}: has no crossing "{crossing}"; '
                "give --crossing with an id that cosim crossings lists"
            )
        if not places:
            raise InputError(f"{path}: has no node tagged railway=level_crossing; give another")
        is_one = all(math.dist(place, places[0]) * _DEGREE_M < _FOR_A_LIST_M for place in places)
        return _as_xml(path, _kept(data, places, _FOR_A_SITE_M if is_one else _FOR_A_LIST_M))
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{path}: is a damaged PBF file ({error}); fetch it again") from None


def _places(data: bytes, crossing: str | None) -> list[_Place]:
    import osmium

    nodes = osmium.FileProcessor(osmium.io.FileBuffer(data, "pbf"), osmium.osm.NODE)
    if crossing is None:
        nodes.with_filter(osmium.filter.TagFilter(("railway", "level_crossing")))
    elif (number := crossing.strip().rstrip(".")).isdecimal() and len(number) < 13:
        nodes.with_filter(osmium.filter.IdFilter([int(number)]))
    else:
        return []
    found: Iterable[Any] = nodes
    return [(node.lat, node.lon) for node in found if node.location.valid()]


def _kept(data: bytes, places: list[_Place], reach_m: float) -> Iterator[Any]:
    """The streets and railways that come near, after their signals and crossings."""
    import osmium

    near, within_reach = _Area(places, reach_m), _Area(places, _LONGEST_WAY_M)
    kinds = osmium.osm.NODE | osmium.osm.WAY
    every: Iterable[Any] = (
        osmium.FileProcessor(osmium.io.FileBuffer(data, "pbf"), kinds)
        .with_locations()
        .with_filter(osmium.filter.KeyFilter("highway", "railway"))
    )
    for each in every:
        if each.is_node():
            if within_reach.holds_any([each]):
                yield each
        elif each.tags.get("highway") not in _NOT_FOR_CARS and (count := len(each.nodes)):
            # Looking at each node of a whole county's streets would take minutes.
            samples = (each.nodes[index] for index in (0, count - 1, *range(20, count, 20)))
            if ("railway" in each.tags or within_reach.holds_any(samples)) and near.holds_any(
                each.nodes
            ):
                yield each


def _as_xml(path: Path, kept: Iterable[Any]) -> bytes:
    node_tags: dict[int, dict[str, str]] = {}
    nodes: dict[int, Element] = {}
    ways = []
    for each in kept:
        if each.is_node():
            node_tags[each.id] = dict(each.tags)
            continue
        way = Element("way", id=str(each.id))
        for node in (node for node in each.nodes if node.location.valid()):
            SubElement(way, "nd", ref=str(node.ref))
            if node.ref not in nodes:
                own = Element(
                    "node", id=str(node.ref), lat=f"{node.lat:.7f}", lon=f"{node.lon:.7f}"
                )
                nodes[node.ref] = _tagged(own, node_tags.get(node.ref, {}))
        ways.append(_tagged(way, dict(each.tags)))
        if len(nodes) > MAX_KEPT_NODES:
            raise InputError(
                f"{path}: has over the limit of {MAX_KEPT_NODES:,} nodes near its crossings; "
                "give a smaller extract"
            )
    root = Element("osm", version="0.6")
    root.extend([*(nodes[number] for number in sorted(nodes)), *ways])
    written: bytes = tostring(root, encoding="utf-8")
    return written


def _tagged(element: Element, tags: dict[str, str]) -> Element:
    element.extend(Element("tag", k=key, v=value) for key, value in tags.items())
    return element
