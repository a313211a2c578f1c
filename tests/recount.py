"""Who was in the zone, counted again from SUMO's floating-car output with plain geometry."""

import math

from floating_car import replay_steps


def outline(vehicle):
    east, north = math.sin(math.radians(vehicle.angle)), math.cos(math.radians(vehicle.angle))
    half = vehicle.width / 2
    corners = [(0, half), (0, -half), (vehicle.length, -half), (vehicle.length, half)]
    return [
        (vehicle.x - back * east + side * north, vehicle.y - back * north - side * east)
        for back, side in corners
    ]


def overlap(first, second):
    """Two convex polygons overlap unless the normal to some side separates them."""
    for polygon in (first, second):
        for (x1, y1), (x2, y2) in zip(polygon, [*polygon[1:], polygon[0]], strict=True):
            a, b = ([x * (y2 - y1) - y * (x2 - x1) for x, y in p] for p in (first, second))
            if max(a) < min(b) or max(b) < min(a):
                return False
    return True


def in_zone_by_step(results, crossing=0):
    zone = results.summary["crossings"][crossing]["zone"]
    return {
        time_s: [
            v for v in vehicles if math.dist((v.x, v.y), zone[0]) < 80 and overlap(outline(v), zone)
        ]
        for time_s, vehicles in replay_steps(results.folder)
    }


def trapped_by_heading(results):
    """For each crossing and arrival: the compass heading of each vehicle in the zone, by name."""
    step_s = results.summary["step_s"]
    zones = {crossing["name"]: crossing["zone"] for crossing in results.summary["crossings"]}
    due = {}
    for train in results.table("trains"):
        last_step_s = math.floor(train["arrival_s"] / step_s) * step_s
        due.setdefault(last_step_s, set()).add((train["crossing"], train["arrival_s"]))
    return {
        (name, arrival_s): {v.name: v.angle for v in vehicles if overlap(outline(v), zones[name])}
        for time_s, vehicles in replay_steps(results.folder)
        for name, arrival_s in due.get(time_s, ())
    }


def assert_agrees(results, in_zone):
    step_s = results.summary["step_s"]
    for train in results.table("trains"):
        last_step_s = math.floor(train["arrival_s"] / step_s) * step_s
        names = {vehicle.name for vehicle in in_zone[last_step_s]}
        assert set(train["trapped_vehicles"].split()) == names
        assert train["trapped"] == len(names)
        theirs = [
            t
            for t, found in in_zone.items()
            if any(t <= last_step_s or v.name in names for v in found)
        ]
        assert (
            abs(train["clearance_margin_s"] - (train["arrival_s"] - max(theirs) - step_s)) <= step_s
        )
        assert (train["clearance_margin_s"] < 0) == bool(names)


def levels_of(train, in_zone, step_s, separation_s):
    """The gravest level for one train, with its times moved a step either way."""

    def level(shift_s):
        arrival_s = train["arrival_s"]
        until = [(t, v) for t, found in in_zone.items() if t <= arrival_s for v in found]
        last_s = max((t for t, _ in until), default=-math.inf) + shift_s
        stood_s = max((t for t, v in until if v.speed < 0.1), default=-math.inf) + shift_s
        if in_zone[math.floor(arrival_s / step_s) * step_s]:
            return "trapped"
        if arrival_s - last_s < separation_s:
            return "near_miss"
        if last_s > arrival_s - max(5, train["gates_down_before_s"]):
            return "inside_gates"
        return "stopped" if stood_s >= arrival_s - max(20, train["warning_s"]) else ""

    return {level(shift_s) for shift_s in (0, step_s)}
