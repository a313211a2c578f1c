"""One framed picture of a plan, ready to be copied onto a page."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from cosim.core.geometry import Point
from cosim.core.plan_shapes import Extent, Shape
from cosim.core.units import rounded
from cosim.report.plan.lettering import Letterer
from cosim.report.plan.marks import GROUND, LETTERINGS, PENS, Mark, Words
from cosim.report.plan.symbols import symbols

SITE_PLAN = ("street", "place", "track", "csd", "mtcd", "note")
KEY_PLAN = ("street", "place", "link")
REPLAY = ("street", "place")
"""What is written on each kind of picture."""
_LETTERS_ACROSS = 44
_NEAR_M = 5.0


class Picture(NamedTuple):
    frame: Extent
    marks: list[Mark]
    """In the order in which they are painted."""
    words: list[Words]


def frame_of(shapes: Sequence[Shape], kind: str = "frame") -> Extent | None:
    return next((Extent.around(shape.points) for shape in shapes if shape.kind == kind), None)


def picture(
    shapes: Sequence[Shape],
    frame: Extent,
    units: str,
    written: Collection[str],
    letters_across: float = _LETTERS_ACROSS,
) -> Picture:
    """`letters_across` is the picture's width over the size of its type."""
    near = [shape for shape in shapes if frame.meets(Extent.around(shape.points, _NEAR_M))]
    crossings = [shape.name for shape in shapes if shape.kind == "zone"]
    marks = [mark for shape in near for mark in symbols(shape, frame, crossings)]
    letterer = Letterer(frame, marks, frame.width_m / letters_across, units)
    letterer.write([s for s in near if s.kind in (*written, "track")], "track" in written)
    order = list(PENS)
    marks = sorted([*marks, *letterer.marks], key=lambda mark: order.index(mark.kind))
    return Picture(frame, marks, letterer.words)


def site_plans(shapes: Sequence[Shape], units: str) -> list[dict[str, Any]]:
    """For a page: the crossing with its dimensions, and then any key plan."""
    frames = ((frame_of(shapes), SITE_PLAN), (frame_of(shapes, "key-frame"), KEY_PLAN))
    return [for_page(picture(shapes, frame, units, kinds)) for frame, kinds in frames if frame]


def for_page(drawn: Picture) -> dict[str, Any]:
    """In the form that scene.js takes."""
    kinds = dict.fromkeys(mark.kind for mark in drawn.marks)
    return {
        "frame": [rounded(side, 2) for side in drawn.frame],
        "ground": GROUND,
        "pens": {kind: PENS[kind]._asdict() for kind in kinds},
        "marks": [
            [mark.kind, list(map(_rounded, mark.points)), rounded(mark.width_m or 0, 2), mark.name]
            for mark in drawn.marks
        ],
        "words": [
            words._replace(
                at=_rounded(words.at),
                size_m=rounded(words.size_m, 2),
                tilt_deg=rounded(words.tilt_deg, 1),
            )._asdict()
            | LETTERINGS[words.kind]._asdict()
            for words in drawn.words
        ],
    }


def _rounded(point: Point) -> Point:
    return rounded(point[0], 2), rounded(point[1], 2)
