"""A real network, from OpenStreetMap or SUMO, as plain nodes and edges."""

import io
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError, iterparse
from xml.sax import SAXException

import sumolib

from cosim.core.errors import InputError, RunError
from cosim.core.geometry import Point, Polyline
from cosim.files.text import MAX_MAP_BYTES, read_unpacked, xml_root
from cosim.street.build.vehicles_file import SUMO_CLASSES
from cosim.street.maps.extracts import cut_out, is_pbf
from cosim.street.programs import run_program

SOURCE_FILE = "source.net.xml"
_RAIL_CLASSES = ("rail", "rail_urban", "rail_electric", "rail_fast", "tram")
_TAGS = [
    f"{tag}{way}"
    for tag in ("turn:lanes", "lanes", "maxspeed")
    for way in ("", ":forward", ":backward")
]
_FROM_OSM = (
    *("--keep-edges.by-vclass", ",".join(("passenger", *_RAIL_CLASSES))),
    *("--osm.all-attributes", "--osm.extra-attributes", ",".join([*_TAGS, "junction"])),
    *("--output.street-names", "--no-turnarounds", "--no-warnings", "--xml-validation", "never"),
)
"""Junctions are not joined: that would swallow a crossing into the signal beside it."""


@dataclass(eq=False)
class Node:
    id: str
    at: Point
    signal: bool
    typed_crossing: bool
    ins: list["Edge"] = field(default_factory=list)
    outs: list["Edge"] = field(default_factory=list)
    """Like `ins`, only those for cars."""
    rails: list[tuple[Point, Point]] = field(default_factory=list)
    """For each rail edge, its end here and a point further along it."""
    for_a_crosswalk: bool = False
    """Whether its signal is a crosswalk's."""
    place: tuple[float, float] | None = None
    """Its latitude and longitude, in OpenStreetMap."""

    @property
    def edges(self) -> list["Edge"]:
        return [*self.ins, *self.outs]


@dataclass(eq=False)
class Edge:
    id: str
    start: Node
    end: Node
    street: str
    lanes: list[int]
    """The indexes of those for cars, from the right."""
    lane_width_m: float
    speed_mps: float
    line: Polyline
    """The middle of those lanes."""
    drawn: Polyline
    """The line that its lanes are spread from."""
    leads_to: list[set[str]]
    """For each lane, the edges that it is connected to."""
    tags: dict[str, str]
    signal_links: list[tuple[str, str, int]]
    """For each connection under a signal: the edge it leads to, the signal and its index."""

    def other_end(self, node: Node) -> Node:
        return self.end if node is self.start else self.start

    @property
    def length_m(self) -> float:
        return self.drawn.length_m


class Stage(NamedTuple):
    state: str
    duration_s: float
    least_s: float
    most_s: float
    """Negative where it is not given."""
    jumps: bool


class Program(NamedTuple):
    kind: str
    offset_s: float
    stages: list[Stage]


@dataclass
class MapGraph:
    path: Path
    from_osm: bool
    left_hand: bool
    nodes: dict[str, Node]
    classes: dict[str, set[str]]
    """For every edge, the vehicle classes that may use it."""
    programs: dict[str, Program] = field(default_factory=dict)
    """Those of a SUMO network's signals."""


def load_map(path: Path, folder: Path, crossing: str | None = None) -> MapGraph:
    """Leaves the network in `folder`, as SOURCE_FILE. A PBF file is cut down to that crossing."""
    data = read_unpacked(path, MAX_MAP_BYTES)
    if is_pbf(data):
        data = cut_out(path, data, crossing)
    root = xml_root(path, data)
    if root not in ("osm", "net"):
        raise InputError(
            f"{path}: is <{root}>, not OpenStreetMap or a SUMO network; give one of those"
        )
    (folder / ("source.osm" if root == "osm" else SOURCE_FILE)).write_bytes(data)
    try:
        if root == "osm":
            arguments = ["--osm-files", "source.osm", "--output-file", SOURCE_FILE, *_FROM_OSM]
            run_program("netconvert", arguments, folder)
        net = sumolib.net.readNet(
            str(folder / SOURCE_FILE), withFoes=False, withLatestPrograms=root == "net", lxml=False
        )
    except (RunError, SAXException, KeyError, ValueError, IndexError, AttributeError) as error:
        if isinstance(error, RunError) and "Error:" not in str(error):
            raise
        reason = " ".join(str(error).replace(str(folder), "").split())[:300]
        raise InputError(
            f"{path}: is damaged or has no streets ({reason}); export it again"
        ) from None
    left_hand = bool(re.search(rb'<net [^>]*lefthand="(true|1)"', data))
    graph = _graph(MapGraph(path, root == "osm", left_hand, {}, {}), net)
    if root == "osm":
        _add_what_netconvert_drops(graph, data)
    else:
        graph.programs = {light.getID(): _program(light) for light in net.getTrafficLights()}
    return graph


def _add_what_netconvert_drops(graph: MapGraph, data: bytes) -> None:
    with suppress(ParseError, KeyError, ValueError):
        for _, found in iterparse(io.BytesIO(data)):
            if found.tag == "node" and (node := graph.nodes.get(found.attrib["id"])):
                tags = {tag.get("k"): tag.get("v") for tag in found}
                node.place = (float(found.attrib["lat"]), float(found.attrib["lon"]))
                node.for_a_crosswalk = node.signal and (
                    tags.get("highway") != "traffic_signals"
                    or "crossing" in (tags.get("traffic_signals") or "")
                )
            if found.tag in ("node", "way"):
                found.clear()


def _program(light: Any) -> Program:
    """The last that the network gives, which is the one that SUMO runs."""
    for own in reversed(light.getPrograms().values()):
        stages = [
            Stage(s.state, s.duration, s.minDur, s.maxDur, bool(s.next)) for s in own.getPhases()
        ]
        return Program(own.getType(), float(own.getOffset()), stages)
    return Program("", 0, [])


def _graph(graph: MapGraph, net: Any) -> MapGraph:
    for node in net.getNodes():
        if kind := node.getType():
            graph.nodes[node.getID()] = Node(
                node.getID(),
                node.getCoord()[:2],
                signal=kind.startswith("traffic_light"),
                typed_crossing=kind == "rail_crossing",
            )
    for edge in net.getEdges():
        start, end = (graph.nodes.get(n.getID()) for n in (edge.getFromNode(), edge.getToNode()))
        if start is None or end is None or not edge.getLanes():
            raise InputError(f"{graph.path}: edge {edge.getID()} is incomplete; export it again")
        graph.classes[edge.getID()] = {
            kind for kind, own in SUMO_CLASSES.items() if edge.allows(own)
        }
        if lanes := [lane for lane in edge.getLanes() if lane.allows("passenger")]:
            road = _road(edge, lanes, start, end)
            start.outs.append(road)
            end.ins.append(road)
        else:
            for lane in edge.getLanes():
                if any(map(lane.allows, _RAIL_CLASSES)):
                    start.rails.append(_rail(lane.getShape(), start, end))
                    end.rails.append(_rail(lane.getShape()[::-1], end, start))
    return graph


def _rail(points: list[Point], here: Node, there: Node) -> tuple[Point, Point]:
    line = Polyline(points)
    if line.length_m <= 1:  # all but swallowed by its junctions
        return here.at, there.at
    return line.at(0), line.at(min(15, line.length_m))


def _road(edge: Any, lanes: list[Any], start: Node, end: Node) -> Edge:
    right, left = (Polyline(lanes[side].getShape()) for side in (0, -1))
    shares = [along_m / right.length_m for along_m in right.along_m]
    sides = ((right.at(s * right.length_m), left.at(s * left.length_m)) for s in shares)
    return Edge(
        edge.getID(),
        start,
        end,
        edge.getName(),
        [lane.getIndex() for lane in lanes],
        sum(lane.getWidth() for lane in lanes) / len(lanes),
        max(lane.getSpeed() for lane in lanes),
        Polyline(((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b in sides),
        Polyline(edge.getRawShape()),
        [{link.getTo().getID() for link in lane.getOutgoing()} for lane in lanes],
        dict(edge.getParams()),
        [
            (link.getTo().getID(), link.getTLSID(), link.getTLLinkIndex())
            for lane in lanes
            for link in lane.getOutgoing()
            if link.getTLSID()
        ],
    )
