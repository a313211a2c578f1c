"""A mark on the plan, and the pen that each kind is drawn with."""

from collections.abc import Sequence
from typing import NamedTuple

from cosim.core.geometry import Point

GROUND, ZONE, STOP_RED, DIMENSION = "#f5f6f1", "#f6d3b3", "#d7191c", "#0062a3"
_ASPHALT, _INK = "#8b9399", "#1d242b"


class Pen(NamedTuple):
    """One with a fill draws an area. Lengths are metres on the ground."""

    fill: str = "none"
    stroke: str = "none"
    width_m: float = 0.0
    dashes_m: tuple[float, ...] = ()


class Mark(NamedTuple):
    kind: str
    points: Sequence[Point]
    width_m: float | None = None
    """Of its line, if that is not the pen's."""
    name: str = ""


class Words(NamedTuple):
    """One line of text. `at` is the middle of its left end, or of the whole if it is centred."""

    kind: str
    text: str
    at: Point
    size_m: float
    tilt_deg: float = 0.0
    """Anticlockwise."""
    is_centred: bool = True


PENS = {
    "lane-edge": Pen(stroke="#f4f4f4"),
    "lane": Pen(stroke=_ASPHALT),
    "curb": Pen(_ASPHALT, "#3b444b", 0.7),
    "junction": Pen(_ASPHALT),
    "pavement": Pen(_ASPHALT, _ASPHALT, 0.3),
    "lane-line": Pen(stroke="white", width_m=0.16, dashes_m=(3, 4)),
    "solid-line": Pen(stroke="white", width_m=0.16),
    "centre-line": Pen(stroke="#f2c230", width_m=0.22),
    "stop-line": Pen(stroke="white", width_m=0.6),
    "yield-line": Pen("white"),
    "crosswalk": Pen(stroke="white", dashes_m=(0.55, 0.6)),
    "arrow": Pen("white"),
    "zone": Pen(ZONE),
    "ties": Pen(stroke="#8b7b6b", width_m=2.5, dashes_m=(0.25, 0.55)),
    "rail": Pen(stroke="#333333", width_m=0.16),
    "design-vehicle": Pen(stroke="#27415c"),
    "overhang": Pen(stroke="#e8112d"),
    "sign": Pen(STOP_RED, "white", 0.15),
    "sign-face": Pen("white"),
    "arm": Pen(stroke="white", width_m=0.7),
    "arm-stripes": Pen(stroke=STOP_RED, width_m=0.7, dashes_m=(0.7, 0.7)),
    "lamp": Pen("#333333", "white", 0.12),
    "dimension": Pen(stroke=DIMENSION),
    "leader": Pen(stroke="#56616b"),
    "plate": Pen(GROUND),
    "note": Pen("white", "#b9c0c6"),
    "scale": Pen(stroke=_INK),
    "north": Pen(_INK),
}
"""From the bottom up. Vehicles and trains go just beneath the signs."""


class Lettering(NamedTuple):
    colour: str = _INK
    is_bold: bool = False


LETTERINGS = {
    "street": Lettering(is_bold=True),
    "place": Lettering("#56616b", is_bold=True),
    "csd": Lettering(DIMENSION, is_bold=True),
    "mtcd": Lettering(DIMENSION),
    "link": Lettering(DIMENSION),
    "track": Lettering(),
    "note": Lettering(),
    "scale": Lettering(),
}
