"""A plan's shapes from a result folder, with what earlier releases did not store."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from cosim.core.geometry import Point, Polyline, bearing_deg, middle, shifted
from cosim.core.plan_shapes import Extent, Shape
from cosim.report.saved import records
from cosim.results.runs.example import PLAN
from cosim.results.runs.run import BuiltCrossing

_STREET_M = 200.0


def points_of(written: str) -> list[Point]:
    return [(float(x), float(y)) for x, y in re.findall(r"\((\S+) (\S+)\)", written)]


def stored_shapes(plan: pd.DataFrame, crossing: BuiltCrossing) -> list[Shape]:
    """They always have a frame."""
    shapes = [
        Shape(row["kind"], row["name"], points_of(row["points"]), row["width_m"])
        for row in records(plan, PLAN)
    ]
    if any(shape.kind == "frame" for shape in shapes):
        return shapes
    return [*map(_with_room, shapes), *_frame_and_dimensions(shapes, crossing), *_markings(shapes)]


def _with_room(shape: Shape) -> Shape:
    """A street's name had only a start and a direction."""
    if shape.kind != "street":
        return shape
    return shape._replace(points=[shape.points[0], Polyline(shape.points).at(_STREET_M)])


def _frame_and_dimensions(shapes: Sequence[Shape], crossing: BuiltCrossing) -> Iterator[Shape]:
    """There was one direction, and its gate came first."""
    (x, y), heading_deg = crossing["centre"], crossing["approach_heading_deg"]
    storage_m = crossing["storage_m"] or 0
    centre = shifted((x, y), heading_deg, storage_m / 2 + 10 if storage_m else 0)
    half_m = max(90, storage_m + crossing["zone_depth_m"] + 80) / 2
    yield Shape("frame", "", Extent.around([centre], half_m).proportioned(1.2, 1.2).corners)
    mast, tip = next(shape.points for shape in shapes if shape.kind == "gate")
    yield Shape("mtcd", crossing["approach"], [tip, mast], crossing["gate_to_clear_m"])
    if storage_m:
        clear = shifted(
            shifted(mast, heading_deg + 90, 5), heading_deg, crossing["gate_to_clear_m"]
        )
        ends = [clear, shifted(clear, heading_deg, storage_m)]
        yield Shape("csd", crossing["approach"], ends, storage_m)


def _markings(shapes: Sequence[Shape]) -> Iterator[Shape]:
    """The first release had none, but named each head for its movements, as in `SBT+SBR 2`."""
    if any(shape.kind == "arrow" for shape in shapes):
        return
    for head in (shape for shape in shapes if shape.kind == "head"):
        back_deg = bearing_deg(*head.points) + 90
        ends = [shifted(middle(head.points), back_deg, back_m) for back_m in (6.5, 2)]
        yield Shape("stop-line", "", head.points)
        yield Shape("arrow", "".join(re.findall(r"[A-Z]{2}([LTR])", head.name)), ends)
