"""What the plots share about a direction of travel over a crossing."""

import math
from collections.abc import Sequence

from cosim.core.words import listed
from cosim.results.runs.run import BuiltCrossing


def direction_name(own: BuiltCrossing, among: Sequence[BuiltCrossing]) -> str:
    """With its crossing, if there are several."""
    is_alone = all(each["name"] == own["name"] for each in among)
    return own["approach"] if is_alone else f"{own['approach']} at {own['name']}"


def heading_for(directions: Sequence[BuiltCrossing]) -> str:
    """Like `EB and WB traffic at crossing mill`."""
    crossings = list(dict.fromkeys(each["name"] for each in directions))
    if crossings[1:]:
        return f"traffic at crossings {listed(crossings)}"
    return f"{listed([each['approach'] for each in directions])} traffic at crossing {crossings[0]}"


def skew(crossing: BuiltCrossing) -> float:
    """Of its traffic from square to the tracks, in radians."""
    return math.radians(crossing["approach_heading_deg"] - crossing["railroad_heading_deg"] - 90)


def zone_along_lanes_m(crossing: BuiltCrossing) -> float:
    """The track zone's depth for one who drives straight over it. It is never past the MTCD."""
    depth_m, most_m = crossing["zone_depth_m"], crossing["gate_to_clear_m"]
    return depth_m / max(abs(math.cos(skew(crossing))), depth_m / most_m)
