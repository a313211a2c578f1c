"""The legs and lanes that options give, and what is assumed where nothing does."""

import math
from collections.abc import Mapping

from cosim.core.errors import InputError
from cosim.core.units import FOOT, MPH
from cosim.importers.drafting.compass import Headings, apart_deg, exits, nearest_name
from cosim.importers.drafting.draft import (
    LAYOUT,
    PLACE,
    Draft,
    angle_text,
    assumed,
    leg_table,
)
from cosim.importers.drafting.lanes import BAY_KEYS
from cosim.importers.drafting.request import Request, parsed
from cosim.model.intersection import HEADINGS_DEG, opposite
from cosim.model.quantities import LENGTH
from cosim.scenario.provenance import GIVEN

LEG_M = 1500 * FOOT
CROSSING_LEG_M = 2000 * FOOT
PAST_BAY_M = 35.0
_THROUGH_LANE_VPH = 500
_LEFT_LANE_VPH = 300
_RIGHT_LANE_VPH = 200
USUAL = assumed("a usual value")


def square_legs(request: Request, approach: str) -> Headings:
    names = request.legs or [nearest_name(HEADINGS_DEG[approach] + 90 * n) for n in range(4)]
    if len(set(names)) not in (3, 4):
        raise InputError("--legs: name three or four, like SB,EB,WB")
    return {name: HEADINGS_DEG[name] for name in names}


def require_leg(option: str, name: str, headings: Headings) -> None:
    if name not in headings:
        raise InputError(f"{option}: there is no leg {name}; use one of {', '.join(headings)}")


def apply_options(draft: Draft, request: Request, headings: Headings) -> None:
    for direction in request.one_way:
        if direction not in headings and opposite(direction) not in headings:
            require_leg("--one-way", direction, headings)
        if direction in headings:
            draft.put(leg_table(direction), GIVEN, exit_lanes=0)
        if opposite(direction) in headings:
            draft.put(leg_table(opposite(direction)), GIVEN, lanes=[])
    for name, lanes in request.lanes.items():
        require_leg("--lanes", name, headings)
        draft.put(leg_table(name), GIVEN, lanes=[lane.strip().upper() for lane in lanes])
    for movement, length in request.bays.items():
        require_leg("--bay", movement[:-1], headings)
        if movement[-1] == "T":
            raise InputError(f'--bay: {movement} is not a turn; write it like SBL="150 ft"')
        parsed("--bay", LENGTH.parse, length)
        draft.put(leg_table(movement[:-1]), GIVEN, **{BAY_KEYS[movement[-1]]: length})


def assume_lanes(
    draft: Draft, headings: Headings, approach: str, volumes: Mapping[str, float]
) -> None:
    """Enough for the volumes, where there are any."""
    for name in headings:
        table = leg_table(name)
        if draft.get(table, "lanes") is not None:
            continue
        turns = [
            turn
            for turn in open_turns(draft, headings, name)
            if not volumes or name + turn in volumes
        ]
        vph = {turn: volumes.get(name + turn, 0) for turn in turns}
        parallel = 45 < apart_deg(headings[name], headings[approach]) < 135
        own_right = "R" in turns and (
            "T" not in turns or vph["R"] > _RIGHT_LANE_VPH or bool(draft.get(table, "right_bay"))
        )
        shared_right = "R" in turns and not own_right
        lanes = []
        if "L" in turns:
            lanes += ["L", "L"] if vph["L"] > _LEFT_LANE_VPH else ["L"]
        if "T" in turns:
            if volumes:
                through_vph = vph["T"] + vph["R"] if shared_right else vph["T"]
                count = min(4, max(1, math.ceil(through_vph / _THROUGH_LANE_VPH)))
            else:
                count = 2 if parallel else 1
            lanes += ["T"] * count
        if shared_right:
            lanes[-1] = "TR"
        if own_right:
            lanes.append("R")
        draft.put(table, assumed("sized for the volumes") if volumes else USUAL, lanes=lanes)
        if "L" in turns and "T" in turns:
            draft.fill(table, USUAL, left_bay=draft.length(200 * FOOT))


def open_turns(draft: Draft, headings: Headings, name: str) -> dict[str, str]:
    leads_to = exits(headings, name).items()
    return {t: leg for t, leg in leads_to if draft.get(leg_table(leg), "exit_lanes") != 0}


def complete_legs(draft: Draft, headings: Headings, approach: str) -> None:
    for name, heading_deg in headings.items():
        table = leg_table(name)
        feeding = [
            sum(turn in lane for lane in draft.get(leg_table(other), "lanes"))
            for other in headings
            for turn, leg in exits(headings, other).items()
            if leg == name
        ]
        draft.fill(table, assumed("as many as lead into it"), exit_lanes=max(1, *feeding))
        if 0 < draft.get(table, "exit_lanes") < max(feeding):
            draft.put(table, assumed("as many as lead into it"), exit_lanes=max(feeding))
        draft.fill(table, USUAL, speed=draft.speed(35 * MPH), lane_width=draft.length(12 * FOOT))
        _drop_unusable_bays(draft, table)
        if apart_deg(heading_deg, HEADINGS_DEG[name]) > 0.05:
            draft.fill(table, USUAL, heading=angle_text(heading_deg))
        draft.fill(
            table,
            assumed("long enough to hold the queue"),
            length=draft.length(wanted_length_m(draft, name, name == approach)),
        )


def wanted_length_m(draft: Draft, name: str, crossed: bool) -> float:
    bays = (draft.get(leg_table(name), key) for key in BAY_KEYS.values())
    least_m = LEG_M
    if crossed:
        storage_m = LENGTH.parse(draft.get(LAYOUT, "storage") or "0 m")
        least_m = max(CROSSING_LEG_M, storage_m + LEG_M)
    return max([least_m, *(LENGTH.parse(bay) + 2 * PAST_BAY_M for bay in bays if bay)])


def _drop_unusable_bays(draft: Draft, table: str) -> None:
    """A file's bay, where the user has since changed the lanes or none would be full length."""
    lanes, entries = draft.get(table, "lanes"), draft.tables[table]
    if entries["lanes"].mark == GIVEN:
        draft.drop(table, *(f"{key}_lanes" for key in BAY_KEYS.values()))

    def lanes_in(turn: str) -> int:
        key = BAY_KEYS[turn]
        return int(draft.get(table, f"{key}_lanes") or lanes.count(turn)) if key in entries else 0

    # Where every lane is in a bay, the longer is the one that runs on.
    for turn in sorted("RL", key=lambda t: -LENGTH.parse(draft.get(table, BAY_KEYS[t]) or "0 m")):
        key = BAY_KEYS[turn]
        if key not in entries or entries[key].mark == GIVEN:
            continue
        if lanes_in("L") + lanes_in("R") >= len(lanes) and lanes_in(turn) > 1:
            draft.put(table, entries[key].mark, **{f"{key}_lanes": lanes_in(turn) - 1})
        elif not lanes_in(turn) or lanes_in("L") + lanes_in("R") >= len(lanes):
            draft.drop(table, key, f"{key}_lanes")


def place_tracks(draft: Draft, request: Request, headings: Headings, approach: str) -> None:
    mark = GIVEN if request.approach else assumed("give --approach")
    draft.put(LAYOUT, mark, intersection=PLACE, approach=approach)
    draft.fill(LAYOUT, assumed("give --storage"), storage=draft.length(100 * FOOT))
    draft.put(
        "street",
        assumed("square to the street; give --skew") if request.skew_deg is None else GIVEN,
        railroad_heading=angle_text((headings[approach] + 90 + (request.skew_deg or 0)) % 180),
    )
