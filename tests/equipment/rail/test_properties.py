"""What must hold at all five sites under random moves, and proof that each check can fail."""

from functools import cache
from itertools import combinations, product
from random import Random

import pytest

from cosim.core.events import NEVER
from cosim.core.key_problems import KeyProblem
from cosim.equipment.assembly import Equipment
from cosim.equipment.rail.timetable import timetable
from cosim.equipment.rail.wiring import wiring_of
from cosim.measures.passages import passages
from cosim.model.checks.trains import check_trains
from cosim.model.rail import Rail
from cosim.model.trains import ListedTrain, Trains
from cosim.scenario.loading import ScenarioFile

DOCUMENTED_WARNING_S = {
    "laramie-cermak": 20,
    "95th-vincennes": 40,
    "euclid-bryn-mawr": 25,
    "des-plaines": 25,
    "ashkum": 25,
}
# A short train at Euclid is promised no time, only that it waits for the gates: 15 s to lower
# them, 2 s to see the indicator, and 3.7 s to run its 15 ft.
INDICATOR_S = 20.69
SITES = list(DOCUMENTED_WARNING_S)
MANUAL_CONTROL = ("key", "emergency")
SEEDS = range(25)
INPUTS_END_S, GIVE_UP_MS = 1200, 20_000_000


@cache
def site_named(name, **relays):
    settings = {f"rail.relays.{relay}": equation for relay, equation in relays.items()}
    return ScenarioFile(name, settings).case().site


def random_move(site, wiring, draw):
    """A train that wanders: it stops, changes speed, reverses, and takes switches that it meets."""
    rail = site.rail
    ends_m = [end for c in wiring.circuits.values() for end in (c.low_m, c.high_m)]
    switches_m = {name: site.position_m(switch.at) for name, switch in rail.switches.items()}
    track, sign, length_m = draw.choice(rail.tracks), draw.choice([1, -1]), draw.uniform(20, 300)
    move = {
        "track": track,
        "direction": rail.direction_name(sign),
        "speed": f"{draw.uniform(10, 70)} mph",
        "length": f"{length_m} m",
        "arrival": f"{draw.uniform(200, 900)} s",
        "steps": [],
    }
    front_m = min(sign * end for end in ends_m) - 50
    for _ in range(draw.randrange(5)):
        facing = [
            name
            for name, switch in rail.switches.items()
            if switch.tracks[sign < 0] == track and sign * switches_m[name] > front_m
        ]
        if facing and draw.random() < 0.6:
            name = draw.choice(facing)
            front_m, track = sign * switches_m[name], rail.switches[name].tracks[sign > 0]
            move["steps"].append({"through": name})
        elif ahead_m := [sign * end for end in ends_m if sign * end > front_m + 40]:
            front_m = draw.choice(ahead_m) + draw.uniform(-40, 40)
            step = {"at": f"{sign * front_m} m", "speed": f"{draw.uniform(10, 50)} mph"}
            if draw.random() < 0.7:
                step |= {"stop": f"{draw.uniform(1, 150)} s", "reverse": draw.random() < 0.4}
            if step.get("reverse"):
                sign, front_m = -sign, length_m - front_m
            move["steps"].append(step)
    return move


def with_random_moves(site, wiring, seed):
    draw = Random(seed)
    moves = {}
    while len(moves) < 3:
        move = random_move(site, wiring, draw)
        try:
            check_trains(site.model_copy(update={"trains": Trains(moves={"new": move})}))
        except KeyProblem:
            continue  # it reversed astride a switch, and so is on another track than was thought
        moves[f"move-{len(moves)}"] = move

    def periods():
        starts_s = (draw.uniform(1, INPUTS_END_S - 200) for _ in range(draw.randrange(3)))
        return [{"from": f"{s} s", "until": f"{s + draw.uniform(1, 200)} s"} for s in starts_s]

    levers = {name: {"on": periods()} for name in site.rail.inputs}
    inputs = Rail(directions=("east", "west"), tracks=("any",), inputs=levers).inputs
    trains = site.trains.model_copy(update={"services": {}, "moves": Trains(moves=moves).moves})
    rail = site.rail.model_copy(update={"inputs": inputs})
    return site.model_copy(update={"trains": trains, "rail": rail})


def sources(wiring, relay):
    """The circuits, inputs and gate contacts that a relay depends on, however indirectly."""
    seen, todo = set(), [relay]
    while todo:
        if (name := todo.pop()) not in seen:
            seen.add(name)
            todo += wiring.relays[name].when.names() if name in wiring.relays else ()
    return seen - wiring.relays.keys()


def broken_now(equipment, relay_sources):
    wires, railroad = equipment.wires, equipment.railroad
    bodies = [list(train.stretches()) for train in railroad.fleet.trains]
    for name in equipment.site.crossings:
        low_m, high_m = equipment.site.roadway_m(name)
        # From the trains' bodies, not from the circuits: every island reaches 10 ft past the road.
        on_island = any(s.low_m < high_m + 3 and s.high_m > low_m - 3 for b in bodies for s in b)
        by_hand = any(map(wires.get, MANUAL_CONTROL))
        if on_island and not by_hand and not (wires[f"{name}.warn"] and wires[f"{name}.flashers"]):
            yield "island", name
    moved = {name for name, closed in railroad.at_rest.items() if wires[name] != closed}
    for relay in moved & relay_sources.keys():
        timing = railroad.wiring.relays[relay].when.value(wires) != wires[relay]
        if not timing and not moved & relay_sources[relay]:
            yield "outlives its train", relay
    for one, two in combinations(bodies, 2):
        for a, b in product(one, two):
            if a.track == b.track and a.low_m < b.high_m and b.low_m < a.high_m:
                yield "overlap", a.track


def wander(site, seeds=SEEDS):
    """What broke, and how much was seen."""
    wiring = wiring_of(site)
    relay_sources = {relay: sources(wiring, relay) for relay in site.rail.relays}
    broken, finished, passed = set(), 0, 0
    for seed in seeds:
        own = with_random_moves(site, wiring, seed)
        equipment = Equipment(own, timetable(own, seed, None), seed, wiring=wiring)
        railroad, quiet_ms = equipment.railroad, 1000 * INPUTS_END_S
        try:
            while (now_ms := equipment.due_ms) < min(GIVE_UP_MS, quiet_ms + 200_000):
                equipment.advance(now_ms)
                broken |= {(*what, seed) for what in broken_now(equipment, relay_sources)}
                if railroad.fleet.unfinished and railroad.due_ms < NEVER:
                    quiet_ms = max(quiet_ms, railroad.due_ms)
        except KeyProblem as problem:
            if "collide" not in str(problem):
                raise
            continue
        passed += len(passages(equipment.log))
        if not railroad.fleet.unfinished:
            finished += 1
            watched = [*wiring.relays, *wiring.circuits, *(f"{c}.gates_up" for c in site.crossings)]
            broken |= {
                ("not at rest", name, seed)
                for name in watched
                if equipment.wires[name] != railroad.at_rest[name]
            }
    return broken, finished, passed


def due_s(site, plan, crossing):
    if crossing == "euclid" and plan.direction > 0 and plan.length_m < 360 * 0.3048:
        return INDICATOR_S
    if site.name == "ashkum" and plan.waypoints:
        return 24.39  # from rest at the station: 1,000 ft less 200 ft at 0.7 mph/s
    return DOCUMENTED_WARNING_S[site.name]


def flashing_s(passage):
    """What the articles promise; the warning is less where rising gates turn round."""
    return (passage.arrival_ms - passage.flashers.start_ms) / 1000 if passage.flashers else 0


def through_warnings(site, seeds=SEEDS):
    """The least warning over what is due, for three trains at random gaps and design speeds."""
    wiring, spare = wiring_of(site), []
    for seed in seeds:
        draw, trains = Random(seed), []
        for route in draw.choices(list(site.trains.through.values()), k=3):
            speed_mps = draw.choice([route.speed_mps[1], draw.uniform(*route.speed_mps)])
            way = route.track, site.rail.sign(route.direction)
            size = speed_mps, draw.uniform(*route.length_m)
            dwell_ms = route.dwell_ms and draw.randint(*route.dwell_ms)
            trains.append(ListedTrain(draw.randrange(600_000, 800_000), *way, *size, dwell_ms))
        plans = {plan.name: plan for plan in timetable(site, seed, trains)}
        equipment = Equipment(site, list(plans.values()), seed, wiring=wiring)
        while equipment.railroad.fleet.unfinished and equipment.due_ms < GIVE_UP_MS:
            equipment.advance(equipment.due_ms)
        passed = passages(equipment.log)
        assert len(passed) == len(trains) * len(site.crossings)
        spare += [
            (flashing_s(p) - due_s(site, plans[p.train], p.crossing), seed, p.crossing)
            for p in passed
        ]
    return min(spare)


@pytest.mark.parametrize("name", SITES)
def test_islands_always_warn_and_every_relay_returns_to_rest_with_its_train(name):
    broken, finished, passed = wander(site_named(name))
    assert not broken
    assert finished >= 0.6 * len(SEEDS)
    assert passed >= 2 * len(SEEDS)


@pytest.mark.parametrize("name", SITES)
def test_through_trains_get_the_documented_warning(name):
    least = through_warnings(site_named(name))
    assert least[0] >= -0.002, least


@pytest.mark.parametrize(
    ("name", "relay", "equation", "caught"),
    [
        ("euclid-bryn-mawr", "XR", "150G and NBAR and 059B", {"island"}),
        ("laramie-cermak", "XR", "not (CALL and pre-signal.red)", {"island"}),
        ("ashkum", "NN-S", "(not NXT and N3T) or NN-S", {"outlives its train", "not at rest"}),
        ("95th-vincennes", "5-109WS", "107WL or 5-109WS", {"outlives its train", "not at rest"}),
        ("des-plaines", "LSW-IC", "(LSW-raise or LSW-IC) and LS3T", {"outlives its train"}),
    ],
)
def test_a_broken_equation_is_caught_under_random_moves(name, relay, equation, caught):
    broken, _, _ = wander(site_named(name, **{relay: equation}), range(8))
    assert caught <= {what for what, *_ in broken}


def test_a_timer_that_takes_every_train_for_slow_is_caught_by_the_through_trains():
    hasty = site_named("95th-vincennes", **{"EB109TER.pick_up": "5 s"})
    assert through_warnings(hasty, range(10))[0] < -5
