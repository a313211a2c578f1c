"""Writing names and dimensions on a plan, each where it hides nothing."""

import math
from collections.abc import Iterator, Sequence

from cosim.core.geometry import Point, Polyline, band, bearing_deg, beside, shifted
from cosim.core.plan_shapes import Extent, Shape
from cosim.core.units import FOOT
from cosim.report.plan.free_space import FreeSpace
from cosim.report.plan.marks import LETTERINGS, PENS, Mark, Words
from cosim.report.plan.symbols import within

_LETTER, _BOLD_LETTER, _LINE = 0.65, 0.72, 1.25
"""A letter's mean width and a line's height, over the size of the type."""
_NARROW, _WIDE = " .,/()-fijlrtI", "mwMW"
_SMALL = 0.8
_TIES_M = PENS["ties"].width_m + 0.2
_SOLID = ("lane-edge", "pavement", "junction", "zone", "sign", "lamp")
_SCALE_BARS = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000)


class Letterer:
    """`size_m` is that of the type. What is written first gets the best place."""

    def __init__(self, frame: Extent, drawn: Sequence[Mark], size_m: float, units: str) -> None:
        self._frame, self._size_m, self._units = frame, size_m, units
        self._space = FreeSpace(frame, size_m / 3)
        self.marks: list[Mark] = []
        self.words: list[Words] = []
        for mark in (mark for mark in drawn if mark.kind in _SOLID):
            is_an_area = PENS[mark.kind].fill != "none"
            self._space.take(mark.points if is_an_area else band(mark.points, mark.width_m or 0))

    def write(self, shapes: Sequence[Shape], with_track_names: bool) -> None:
        def of(kind: str) -> list[Shape]:
            return [shape for shape in shapes if shape.kind == kind]

        def in_view(kind: str) -> list[Shape]:
            return [s for s in of(kind) if self._frame.holds(_middle_of(s.points))]

        for shape in in_view("csd"):
            self._dimension_line(shape.points)
        for track in of("track") if with_track_names else ():
            self._along("track", track.name, [within(track.points, self._frame)], _SMALL)
        for track in of("track"):
            self._space.take(band(within(track.points, self._frame), _TIES_M))
        self._scale_bar()
        self._north_arrow()
        for _, direction, points, length_m in in_view("csd"):
            at = _middle_of(beside(points, 0.2 * self._size_m))
            self._near(
                "csd", f"{direction} CSD {self._length(length_m)}", at, leads_to=_middle_of(points)
            )
        for _, direction, (left, right), length_m in in_view("mtcd"):
            at = shifted(right, bearing_deg(left, right), self._size_m / 2)
            self._near("mtcd", f"{direction} MTCD {self._length(length_m)}", at, _SMALL, right)
        for note in in_view("note"):
            self._near("note", note.name, note.points[0], _SMALL, note.points[0])
        for place in in_view("place"):
            self._near("place", place.name, place.points[0], _SMALL)
        for link in in_view("link"):
            self._near("link", self._length(link.width_m), _middle_of(link.points), _SMALL)
        for name in dict.fromkeys(shape.name for shape in of("street")):
            curbs = [shape.points for shape in of("street") if shape.name == name]
            self._along("street", name, curbs, 1, aside=0.95)

    def _length(self, length_m: float) -> str:
        return f"{length_m / FOOT:,.0f} ft" if self._units == "us" else f"{length_m:,.1f} m"

    def _line(self, kind: str, points: Sequence[Point], weight: float = 0.08) -> None:
        self.marks.append(Mark(kind, points, weight * self._size_m))
        self._space.take(band(points, weight * self._size_m))

    def _dimension_line(self, points: Sequence[Point]) -> None:
        self._line("dimension", points)
        inner, outer = (beside(points, side * self._size_m) for side in (-0.9, 0.35))
        for end in (0, -1):
            self._line("dimension", [inner[end], outer[end]])
        self._space.take([*points, *inner[::-1]])

    def _scale_bar(self) -> None:
        frame, size_m = self._frame, self._size_m
        unit, unit_m = ("ft", FOOT) if self._units == "us" else ("m", 1.0)
        fitting = (n for n in _SCALE_BARS if n * unit_m < frame.width_m / 5)
        shown = max(fitting, default=_SCALE_BARS[0])
        length_m, text = shown * unit_m, f"{shown:,} {unit}"
        width_m = max(length_m, _width("scale", text) * size_m) + size_m
        box = self._place(frame.corners[0], width_m, 2.6 * size_m)
        (x, _), y, tick_m = box.centre, box.south + 0.6 * size_m, size_m / 3
        left, right = x - length_m / 2, x + length_m / 2
        self._line("scale", [(left, y + tick_m), (left, y), (right, y), (right, y + tick_m)])
        self.words.append(Words("scale", text, (x, y + 1.05 * size_m), size_m))

    def _north_arrow(self) -> None:
        size_m = self._size_m
        x, y = self._place(self._frame.corners[1], 2.2 * size_m, 3.4 * size_m).centre
        corners = ((0, 0), (0.35, -1.3), (0, -1), (-0.35, -1.3))
        self.marks.append(Mark("north", [(x + a * size_m, y + b * size_m) for a, b in corners]))
        self.words.append(Words("scale", "N", (x, y + 0.7 * size_m), size_m))

    def _place(self, near: Point, width_m: float, height_m: float) -> Extent:
        box = self._space.nearest(near, width_m, height_m)
        self._space.take(_outline(box))
        return box

    def _near(
        self, kind: str, text: str, at: Point, scale: float = 1, leads_to: Point | None = None
    ) -> None:
        """Level, and as close to a point as there is room."""
        size_m, lines = scale * self._size_m, text.split("\n")
        margin_m = size_m * (0.8 if kind == "note" else 0.25)
        width_m = max(_width(kind, line) for line in lines) * size_m
        height_m = _LINE * size_m * len(lines)
        box = self._place(at, width_m + 2 * margin_m, height_m + 1.5 * margin_m)
        x, y = box.centre
        if kind == "note":
            corners = [(x - width_m / 2, y - height_m / 2), (x + width_m / 2, y + height_m / 2)]
            box = Extent.around(corners, 0.3 * size_m)
            self.marks.append(Mark("note", _outline(box), 0.06 * size_m))
            x -= width_m / 2
        for number, line in enumerate(lines):
            up_m = height_m / 2 - (number + 0.5) * _LINE * size_m
            self.words.append(Words(kind, line, (x, y + up_m), size_m, is_centred=kind != "note"))
        if leads_to:
            edge = (
                min(max(leads_to[0], box.west), box.east),
                min(max(leads_to[1], box.south), box.north),
            )
            if math.dist(edge, leads_to) > 1.8 * self._size_m:
                self._line("leader", [leads_to, edge], 0.04)

    def _along(
        self, kind: str, text: str, guides: list[Sequence[Point]], scale: float, aside: float = 0
    ) -> None:
        """Once, on or beside any of some lines: far from the centre, and smaller if need be."""
        for shrunk in (1, 0.8, 0.6, 0.45):
            size_m = shrunk * scale * self._size_m
            length_m = (_width(kind, text) + 0.6) * size_m
            spans = [s for g in guides for s in self._spans(beside(g, aside * size_m), length_m)]
            spans.sort(key=lambda span: -math.dist(_middle_of(span), self._frame.centre))
            for span in spans:
                if self._space.is_free(outline := band(span, 1.15 * size_m)):
                    self._space.take(outline)
                    if not aside:
                        self.marks.append(Mark("plate", band(span, max(1.15 * size_m, _TIES_M))))
                    # Never upside down.
                    tilt_deg = 90 - (bearing_deg(*span) + 1) % 180 + 1
                    self.words.append(Words(kind, text, _middle_of(span), size_m, tilt_deg))
                    return

    def _spans(self, guide: Sequence[Point], length_m: float) -> Iterator[list[Point]]:
        line, inner = Polyline(guide), Extent.around(self._frame.corners, -self._size_m)
        for step in range(math.floor((line.length_m - length_m) / self._size_m) + 1):
            span = [line.at(step * self._size_m), line.at(step * self._size_m + length_m)]
            if all(map(inner.holds, span)):
                yield span


def _width(kind: str, text: str) -> float:
    """Over the size of the type, in the widest of the usual faces."""
    letters = sum(0.55 if each in _NARROW else 1.5 if each in _WIDE else 1 for each in text)
    return letters * (_BOLD_LETTER if LETTERINGS[kind].is_bold else _LETTER)


def _middle_of(points: Sequence[Point]) -> Point:
    line = Polyline(points)
    return line.at(line.length_m / 2)


def _outline(box: Extent) -> list[Point]:
    west, south, east, north = box
    return [(west, south), (east, south), (east, north), (west, north)]
