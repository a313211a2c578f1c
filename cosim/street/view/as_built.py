"""The shapes that only a built network has: its signal heads, and the map around the site."""

from collections.abc import Iterator, Sequence

from cosim.core.geometry import Point, bearing_deg, shifted
from cosim.core.plan_shapes import Extent, Shape
from cosim.street.build.survey import Link, Survey


def surroundings(survey: Survey, frame: Extent) -> Iterator[Shape]:
    """The map's own streets within a frame."""
    own = tuple(f"{prefix}_" for prefix in survey.blueprint.prefixes)
    for lane in survey.road_lanes():
        points, width_m = survey.lane_outline(lane)
        if not lane.startswith(own) and frame.meets(Extent.around(points, width_m)):
            yield Shape("lane", "", points, width_m)
    for name, points in survey.junction_outlines().items():
        is_drawn = f"{name}_".startswith(own) and not name.endswith("_end")
        if not is_drawn and len(set(points)) > 2 and frame.meets(Extent.around(points)):
            yield Shape("junction", "", points)


def lane_ends(survey: Survey, links: Sequence[Link]) -> list[tuple[Point, Point]]:
    """The left and right of each lane that these links start from, at its stop line."""
    ends = []
    for lane in dict.fromkeys(link.from_lane for link in links):
        (*_, before, end), width_m = survey.lane_outline(lane)
        across_deg = bearing_deg(before, end) + 90
        ends.append((shifted(end, across_deg, -width_m / 2), shifted(end, across_deg, width_m / 2)))
    return ends
