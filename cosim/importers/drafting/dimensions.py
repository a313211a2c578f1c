"""The legs and lanes that options give, and what is assumed where nothing does."""

import math
from collections.abc import Collection, Mapping

from cosim.core.errors import InputError
from cosim.core.units import FOOT, MPH
from cosim.importers.drafting.compass import Headings, apart_deg, exits, nearest_name
from cosim.importers.drafting.draft import (
    LAYOUT,
    USUAL,
    Draft,
    angle_text,
    assumed,
    leg_table,
    place_table,
)
from cosim.importers.drafting.lanes import BAY_KEYS
from cosim.importers.drafting.layouts import EACH_SIDE, SIGNS, AskedLayouts, LayoutKind
from cosim.importers.drafting.request import Request, parsed
from cosim.model.intersection import HEADINGS_DEG, Control, opposite
from cosim.model.quantities import LENGTH
from cosim.scenario.provenance import GIVEN

LEG_M = 1500 * FOOT
CROSSING_LEG_M = 2000 * FOOT
PAST_BAY_M = 35.0
_THROUGH_LANE_VPH = 500
_LEFT_LANE_VPH = 300
_RIGHT_LANE_VPH = 200
QUEUE_ROOM = assumed("long enough to hold the queue")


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


def crossing_street(headings: Headings, approach: str) -> list[str]:
    """The legs of the street that crosses the tracks."""
    return [approach, *(leg for turn, leg in exits(headings, approach).items() if turn == "T")]


def signed_legs(layout: AskedLayouts, headings: Headings, approach: str) -> list[str]:
    if layout.of(LayoutKind.ALL_WAY_STOP):
        return list(headings)
    return crossing_street(headings, approach) if layout.of(*SIGNS) else []


def lightly_loaded_legs(layout: AskedLayouts, headings: Headings, approach: str) -> list[str]:
    """Those that a sign, or the short street between two signals, leaves less capacity."""
    between = crossing_street(headings, approach) if layout.of(*EACH_SIDE) else []
    return signed_legs(layout, headings, approach) or between


def put_signs(draft: Draft, place: str, control: Control, legs: list[str], mark: str) -> None:
    entering = [leg for leg in legs if draft.get(leg_table(leg, place), "lanes") != []]
    draft.put(place_table(place), mark, control=control.value, minor=entering)


def usual_through_lanes(layout: AskedLayouts, headings: Headings, approach: str) -> dict[str, int]:
    """Two on the street beside the tracks. Between signals, where the bays are short and a left
    turn can block one lane, there are two over the tracks as well."""
    if layout.of(*SIGNS):
        return dict.fromkeys(headings, 1)
    return {
        name: 2 if layout.of(*EACH_SIDE) or 45 < apart_deg(own_deg, headings[approach]) < 135 else 1
        for name, own_deg in headings.items()
    }


def assume_lanes(
    draft: Draft,
    place: str,
    headings: Headings,
    through_lanes: Mapping[str, int],
    volumes: Mapping[str, float],
    without_turn_lanes: Collection[str],
) -> None:
    """Enough for the volumes, where there are any, and otherwise as the other arguments say."""
    for name in headings:
        table = leg_table(name, place)
        if draft.get(table, "lanes") is not None:
            continue
        turns = [
            turn
            for turn in open_turns(draft, place, headings, name)
            if not volumes or name + turn in volumes
        ]
        vph = {turn: volumes.get(name + turn, 0) for turn in turns}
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
                count = through_lanes[name]
            lanes += ["T"] * count
        if shared_right:
            lanes[-1] = "TR"
        if own_right:
            lanes.append("R")
        has_bay = any(draft.get(table, key) for key in BAY_KEYS.values())
        if name in without_turn_lanes and lanes[1:] and not (volumes or has_bay):
            lanes = [lanes[0] + lanes[1], *lanes[2:]] if "L" in turns else lanes
        draft.put(table, assumed("sized for the volumes") if volumes else USUAL, lanes=lanes)
        if "L" in lanes and "T" in turns:
            draft.fill(table, USUAL, left_bay=draft.length(200 * FOOT))


def open_turns(draft: Draft, place: str, headings: Headings, name: str) -> dict[str, str]:
    leads_to = exits(headings, name).items()
    return {t: leg for t, leg in leads_to if draft.get(leg_table(leg, place), "exit_lanes") != 0}


def complete_legs(draft: Draft, place: str, headings: Headings, crossed: str | None) -> None:
    for name, heading_deg in headings.items():
        table = leg_table(name, place)
        feeding = [
            sum(turn in lane for lane in draft.get(leg_table(other, place), "lanes"))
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
        length_m = wanted_length_m(draft, table, name == crossed)
        draft.fill(table, QUEUE_ROOM, length=draft.length(length_m))


def wanted_length_m(draft: Draft, table: str, crossed: bool) -> float:
    bays = (draft.get(table, key) for key in BAY_KEYS.values())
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
