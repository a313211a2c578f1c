"""Fitting counted movements to a site's legs and lanes."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from cosim.core.errors import InputError
from cosim.importers.drafting.compass import Headings, apart_deg, exits, matched, nearest_name
from cosim.importers.drafting.dimensions import open_turns
from cosim.importers.drafting.draft import PLACE, Draft, assumed, leg_table
from cosim.importers.drafting.traffic import Traffic
from cosim.model.intersection import HEADINGS_DEG, TURN_ANGLES_DEG

_STRAY_SHARE = 0.02
"""Counters put a few vehicles on movements that do not exist. More means the wrong site."""


def counted_legs(path: Path, traffic: Traffic) -> Headings:
    """The legs that the counts bring traffic on or off by, SB first."""
    moving = [
        movement for movement, vph in traffic.volumes().items() if vph and movement[-1] != "U"
    ]
    headings: Headings = {m[:-1]: HEADINGS_DEG[m[:-1]] for m in moving}
    for movement in moving:
        wanted_deg = _exit_heading_deg(movement)
        if all(apart_deg(wanted_deg, heading) > 50 for heading in headings.values()):
            headings[nearest_name(wanted_deg)] = wanted_deg % 360
    if len(headings) not in (3, 4):
        raise InputError(
            f"{path}: counts {len(headings)} legs ({', '.join(headings)}), "
            "and the model takes three or four"
        )
    return {name: headings[name] for name in sorted(headings, key=lambda n: (n != "SB", n))}


def _exit_heading_deg(movement: str) -> float:
    return HEADINGS_DEG[movement[:-1]] + TURN_ANGLES_DEG[movement[-1]] + 180


def fitted(
    path: Path, traffic: Traffic, draft: Draft, headings: Headings, fixed: Mapping[str, str]
) -> Traffic:
    """The same traffic under the site's names for its movements."""
    volumes = traffic.volumes()
    theirs: Headings = {m[:-1]: HEADINGS_DEG[m[:-1]] for m, vph in volumes.items() if vph}
    legs = {name: name for name in theirs}
    draft.matched |= {their for their, our in fixed.items() if their in theirs and our in headings}
    if not theirs.keys() <= headings.keys() or theirs.keys() & fixed.keys():
        legs = matched(theirs, headings, fixed, str(path))
    if moved := [f"{their} is {our}" for their, our in legs.items() if their != our]:
        draft.notes.append(f"{path.name}: by bearing, its {', '.join(moved)}")
    names = {m: name for m in volumes if (name := _movement(draft, headings, legs, m))}
    if stray := {m: vph for m, vph in volumes.items() if vph and m not in names}:
        listed = ", ".join(f"{movement} {vph:.0f} veh/h" for movement, vph in stray.items())
        if sum(stray.values()) > _STRAY_SHARE * sum(volumes.values()):
            raise InputError(
                f"{path}: counts movements that the site does not have ({listed}); "
                "check --site, or pair the legs with --match"
            )
        draft.notes.append(f"{path.name}: left out, as the site has no such movement: {listed}")
    if turning_back := sum(vph for m, vph in volumes.items() if m[-1] == "U" and m in names):
        draft.notes.append(f"{path.name}: {turning_back:.0f} U-turns an hour go as left turns")
    result = replace(traffic, counts=defaultdict(float))
    for (movement, kind, interval), vehicles in traffic.counts.items():
        if movement in names and (volumes[movement] or movement[-1] != "U"):
            result.add(names[movement], kind, interval, vehicles)
    return result


def _movement(draft: Draft, headings: Headings, legs: dict[str, str], counted: str) -> str | None:
    name = legs.get(counted[:-1])
    turn = counted[-1].replace("U", "L")
    if name is None or draft.get(leg_table(name), "lanes") == []:
        return None
    leads_to = exits(headings, name)
    if turn not in leads_to:  # at a skewed three-leg junction, one's left is another's through
        wanted_deg = headings[name] + TURN_ANGLES_DEG[turn] + 180
        turn = min(leads_to, key=lambda t: apart_deg(headings[leads_to[t]], wanted_deg))
        if apart_deg(headings[leads_to[turn]], wanted_deg) > 65:
            return None
    return name + turn if turn in open_turns(draft, PLACE, headings, name) else None


def share_lanes(draft: Draft, volumes: Mapping[str, float]) -> list[str]:
    """Let a movement with traffic and no lane share the nearest one, and say which did."""
    shared = []
    for movement, vph in volumes.items():
        table = leg_table(movement[:-1])
        turn = movement[-1]
        lanes = list(draft.get(table, "lanes") or ())
        if vph and lanes and turn not in "".join(lanes):
            lefts = sum(lane[0] == "L" for lane in lanes)
            index = {"L": 0, "T": max(0, lefts - 1), "R": -1}[turn]
            lanes[index] = "".join(t for t in "LTR" if t in lanes[index] + turn)
            draft.put(
                table, assumed("with a turn added for the traffic that makes it"), lanes=lanes
            )
            shared.append(movement)
    return shared
