"""The nodes, edges and connections that netconvert builds from."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from cosim.core.geometry import Point
from cosim.street.build.joins import lane_pairs
from cosim.street.xml_files import element, shape


class PlainNetwork:
    def __init__(self) -> None:
        self.nodes: list[Element] = []
        self.edges: list[Element] = []
        self.connections: list[Element] = []
        self._joined: set[tuple[str, str]] = set()

    def node(self, name: str, at: Point, outline: list[Point] | None = None, **more: object) -> str:
        drawn = shape(outline) if outline else None
        self.nodes.append(element("node", id=name, x=at[0], y=at[1], shape=drawn, **more))
        return name

    def edge(self, name: str, start: str, end: str, points: list[Point], **more: object) -> Element:
        drawn = shape(points)
        self.edges.append(
            element("edge", id=name, from_=start, to=end, spreadType="center", shape=drawn, **more)
        )
        return self.edges[-1]

    def join(self, source: str, before: Sequence[int], target: str, after: Sequence[int]) -> None:
        if (source, target) not in self._joined:
            self._joined.add((source, target))
            for source_lane, target_lane in lane_pairs(before, after):
                self.connect(source, source_lane, target, target_lane)

    def connect(
        self, source: str, source_lane: int, target: str, target_lane: int, **more: object
    ) -> None:
        self.connections.append(
            element(
                "connection",
                from_=source,
                to=target,
                fromLane=source_lane,
                toLane=target_lane,
                **more,
            )
        )

    def wait_at_stop_line(self, from_lane: str, to_lane: str) -> None:
        """Keep those who give way on this path from pulling into the junction to do so."""
        for connection in self.connections:
            ends = [
                f"{connection.get(end)}_{connection.get(f'{end}Lane')}" for end in ("from", "to")
            ]
            if ends == [from_lane, to_lane]:
                connection.set("contPos", "0")
