"""Where the tracks meet the main intersection: over its legs, over a slip road, or inside it."""

import math

from cosim.core.errors import InputError
from cosim.core.units import FOOT
from cosim.importers.drafting.compass import Headings, exits
from cosim.importers.drafting.draft import (
    CROSSING,
    LAYOUT,
    PLACE,
    Draft,
    angle_text,
    assumed,
    crossing_table,
    leg_table,
    place_table,
)
from cosim.importers.drafting.layouts import IN_JUNCTION, IN_STORAGE, SLIPS, LayoutKind
from cosim.importers.drafting.railroad import usual_crossing
from cosim.importers.drafting.request import Request
from cosim.model.intersection import Control
from cosim.model.network.cuts import skew_deg
from cosim.model.street import MAX_SKEW_DEG, CrossingLayout
from cosim.scenario.provenance import GIVEN

SECOND_CROSSING = f"{CROSSING}-second"
SLIP_CROSSING = f"{CROSSING}-slip"
SLIP_SHAPE = assumed("to suit the tracks and the slip road's storage")
_USUAL_STORAGE_M = 100 * FOOT
_STORAGE_WITH_SIDE_STREET_M = 250 * FOOT
_BESIDE_THE_ZONE_M = 3 * FOOT
_PARALLEL_WITHIN_DEG = 1


def place_tracks(draft: Draft, request: Request, headings: Headings, approach: str) -> None:
    layout = request.layout
    mark = GIVEN if request.approach else assumed("give --approach")
    draft.put(LAYOUT, mark, intersection=PLACE, approach=approach)
    railroad_deg = headings[approach] + 90 + (request.skew_deg or 0)
    draft.put(
        "street",
        assumed("square to the street; give --skew") if request.skew_deg is None else GIVEN,
        railroad_heading=angle_text(railroad_deg % 180),
    )
    beside = streets_beside(headings, approach)
    off_deg = max(90 - abs(skew_deg(headings[leg], railroad_deg)) for leg in beside)
    if layout.of(LayoutKind.CORRIDOR_CROSSINGS) and off_deg > _PARALLEL_WITHIN_DEG:
        raise InputError(
            "--layout corridor-crossings: the tracks must run beside the corridor, but are "
            f"{off_deg:.0f} deg from it; change --skew, or use --layout corridor"
        )
    if kind := layout.of(*IN_JUNCTION):
        parallel = [n for n in beside if abs(skew_deg(headings[n], railroad_deg)) > MAX_SKEW_DEG]
        _in_the_junction(draft, request, kind, parallel, beside)
    else:
        storage_m = _STORAGE_WITH_SIDE_STREET_M if layout.of(*IN_STORAGE) else _USUAL_STORAGE_M
        draft.fill(LAYOUT, assumed("give --storage"), storage=draft.length(storage_m))
    if layout.of(LayoutKind.TWO_LEGS):
        second = _second_leg(headings, approach, request.skew_deg or 0)
        draft.put(crossing_table(SECOND_CROSSING), GIVEN, intersection=PLACE, approach=second)


def streets_beside(headings: Headings, approach: str) -> list[str]:
    """The legs of the street that the approach meets."""
    return [leg for turn, leg in exits(headings, approach).items() if turn != "T"]


def _second_leg(headings: Headings, approach: str, skew: float) -> str:
    """The one that runs most squarely toward the tracks."""

    def toward_tracks(leg: str, skew: float) -> float:
        return math.cos(math.radians(headings[leg] - headings[approach] - skew))

    legs = streets_beside(headings, approach)
    second = max(legs, key=lambda leg: toward_tracks(leg, skew))
    if round(toward_tracks(second, skew) - math.cos(math.radians(MAX_SKEW_DEG)), 6) < 0:
        examples = (
            f"--skew {max((45, -45), key=lambda each: toward_tracks(leg, each))} for {leg}"
            for leg in legs
        )
        raise InputError(
            "--layout two-legs: at this skew the tracks run beside the other street, and do not "
            f"cross it; give the skew, like {' or '.join(examples)}"
        )
    return second


def _in_the_junction(
    draft: Draft, request: Request, kind: LayoutKind, parallel: list[str], beside: list[str]
) -> None:
    """`beside` are the other street's legs, and `parallel` those that the tracks run along."""
    draft.put(LAYOUT, GIVEN, through=True)
    given, legs = request.layout.distances[kind], draft.intersection().approaches
    crossing = CrossingLayout.model_validate(usual_crossing(draft) | draft.raw(LAYOUT))
    zone_m = crossing.half_zone_m(request.track_count)
    if kind is LayoutKind.THROUGH and parallel:
        raise InputError(
            f"--layout through: at this skew the tracks would run in the lanes of the {parallel[0]}"
            " leg; give the skew, like --skew 45, or use --layout median or edge"
        )
    if kind is LayoutKind.MEDIAN:
        if parallel != beside:
            raise InputError(
                "--layout median: the tracks must run along the street whose median they are in; "
                "change --skew, or use --layout through"
            )
        # A leg is centred on its whole width, so a turn lane pushes the median to one side.
        aside_m = max(
            abs(len(legs[n].lanes) - legs[n].lanes_out) * legs[n].lane_width_m for n in beside
        )
        least_m = 2 * zone_m + aside_m + FOOT
        _require_at_least(draft, request, kind, least_m, "to hold the tracks")
        usual = draft.length(least_m + 2 * _BESIDE_THE_ZONE_M)
        for leg in beside:
            draft.put(leg_table(leg), mark_of(request, kind), median=given or usual)
    elif kind is LayoutKind.EDGE:
        least_m = max(legs[leg].width_m for leg in beside) / 2 + zone_m + FOOT
        _require_at_least(draft, request, kind, least_m, "to keep the tracks out of the street")
        usual = draft.length(least_m + _BESIDE_THE_ZONE_M)
        draft.put(LAYOUT, mark_of(request, kind), offset=given or usual)
    else:
        draft.put(LAYOUT, mark_of(request, kind), offset=given or draft.length(0))


def _require_at_least(
    draft: Draft, request: Request, kind: LayoutKind, least_m: float, why: str
) -> None:
    if (request.layout.distance_m(kind) or least_m) < least_m - FOOT / 2:
        raise InputError(f"--layout {kind}: give at least {draft.length(least_m)}, {why}")


def mark_of(request: Request, kind: LayoutKind) -> str:
    """For a layout's distance."""
    return GIVEN if request.layout.distances[kind] else assumed(f"give --layout {kind}=LENGTH")


def slip_table(approach: str) -> str:
    return f"{place_table(PLACE)}.slips.{approach}R"


def add_slip(draft: Draft, request: Request, approach: str) -> None:
    """The right turn leaves the approach's lanes for a road of its own.

    `fitting` gives it its shape and its crossing.
    """
    if (kind := request.layout.of(*SLIPS)) is None:
        return
    table, turn = leg_table(approach), f"{approach}R"
    lanes, mark = draft.tables[table]["lanes"]
    if "R" not in draft.intersection().exits(approach):
        raise InputError(f"--layout {kind}: {approach} traffic has no street to turn right into")
    if draft.get(table, "right_bay") or (mark == GIVEN and "R" in "".join(lanes)):
        raise InputError(
            f"--layout {kind}: {turn} uses the slip road, so leave it out of --lanes and --bay"
        )
    if not (others := [lane.removesuffix("R") for lane in lanes if lane != "R"]):
        raise InputError(f"--layout {kind}: {approach} traffic only turns right, so needs no slip")
    draft.put(table, mark, lanes=others)
    control = Control.SIGNAL if kind is LayoutKind.SLIP_SIGNAL else Control.YIELD
    draft.put(slip_table(approach), GIVEN, control=control.value)
    usual = draft.length(_USUAL_STORAGE_M)
    draft.put(slip_table(approach), SLIP_SHAPE, leaves=usual, joins=usual)
