"""Street layouts drawn at random: each builds, shows no conflicting greens and loses no vehicle."""

import random
from itertools import combinations, pairwise
from xml.etree.ElementTree import parse

import pytest

import cosim
from floating_car import replay
from layouts import LEGS, flows, link, on_leg, saved, site

LANES = (["LTR"], ["L", "TR"], ["LT", "TR"], ["L", "T", "TR"], ["L", "T", "R"])
WARMUP_S = 120


def drawn(seed):
    """One to four intersections along Mill Street, with the tracks somewhere among them."""
    draw = random.Random(seed)
    names = [f"x{number}" for number in range(draw.randint(1, 4))]
    mill = draw.choice(LANES)
    junctions = {name: drawn_junction(draw, mill) for name in names}
    lengths_ft = {name: draw.randint(330, 900) for name in names[1:]}
    links = {b: link(a, b, lengths_ft[b]) for a, b in pairwise(names)}
    place = draw.choice(names)
    junction, heading_deg = junctions[place], draw.uniform(-35, 35)
    crossings = {"mill": on_leg(place, "EB", draw.randint(50, 150))}
    kind = draw.choice(["leg", "leg", "through", "two legs", "slip"])
    if kind != "leg":
        junction.pop("control", None)
        junction.pop("minor", None)
    if kind == "through":
        crossings["mill"] = on_leg(place, "EB") | {"through": True}
        heading_deg = draw.choice([-1, 1]) * draw.uniform(30, 55)
    elif kind == "two legs":
        crossings = {"mill": on_leg(place, "EB", 120), "oak": on_leg(place, "SB")}
        heading_deg = draw.uniform(35, 50)
    elif kind == "slip" and place == names[0]:
        lanes = [turns.replace("R", "") for turns in mill if turns != "R"]
        junction["approaches"]["EB"]["lanes"] = lanes
        junction["slips"] = {"EBR": {"control": "yield", "leaves": "260 ft", "joins": "150 ft"}}
        crossings = {"mill": on_leg(place, "EB", 90), "slip": on_leg(place, "EBR")}
        heading_deg = 0
    turning_vph = draw.randint(10, 50)
    # With every turn alike, as many leave each intersection along Mill Street as reach it.
    volumes = flows(**{leg + turn: turning_vph for leg in LEGS for turn in "LR"})
    volumes |= flows(**dict.fromkeys(["EBT", "WBT"], draw.randint(100, 300)), NBT=60, SBT=60)
    controllers = {
        name: drawn_controller(draw, own) for name, own in junctions.items() if "control" not in own
    }
    street = {"intersections": junctions, "crossings": crossings, "links": links}
    tables = site(street, dict.fromkeys(names, volumes), controllers, round(heading_deg))
    tables["demand"]["mix"] = {"truck": "5%", "semitrailer": "3%"}
    tables["drivers"]["stop_on_tracks_share"] = draw.choice([0.1, 0.9])
    return tables, "control" not in junction and draw.choice([None, "advance-gate-down"])


def drawn_junction(draw, mill):
    cross = draw.choice(LANES)
    approaches = {leg: {"lanes": mill if leg in ("EB", "WB") else cross} for leg in LEGS}
    junction = {"approaches": {leg: own | {"length": "700 ft"} for leg, own in approaches.items()}}
    if control := draw.choice([None, None, None, "stop", "yield"]):
        junction |= {"control": control, "minor": draw.choice([["NB", "SB"], ["EB", "WB"]])}
    return junction


def drawn_controller(draw, junction):
    def phase(legs, turns):
        movements = [leg + turn for leg in legs for turn in turns]
        return {
            "movements": [m for m in movements if m not in junction.get("slips", {})],
            "permitted": [] if "L" in turns else [f"{leg}L" for leg in legs],
            "max_green": f"{draw.randint(15, 35)} s",
            "yellow": "4 s",
            "red": "2 s",
        }

    if draw.random() < 0.3:
        return {"rings": [" ".join(LEGS)], "phases": {leg: phase([leg], "LTR") for leg in LEGS}}
    phases = {leg: phase([leg], "TR") for leg in LEGS}
    return {"rings": ["EB | NB", "WB | SB"], "phases": phases}


def foes_by_signal(network):
    """The pairs of each signal's links whose paths cross or merge, as netconvert found them."""
    root = parse(network).getroot()
    lanes_of = {j.get("id"): j.get("intLanes", "").split() for j in root.iter("junction")}
    onward = {f"{c.get('from')}_{c.get('fromLane')}": c.get("via") for c in root.iter("connection")}
    links = {}
    for each in (c for c in root.iter("connection") if c.get("tl") and c.get("via")):
        for lane in (each.get("via"), onward.get(each.get("via"))):
            links[lane] = each.get("tl"), int(each.get("linkIndex")), each.get("from")
    found = {}
    for junction in (j for j in root.iter("junction") if j.get("type") != "internal"):
        own = [links.get(lane) for lane in lanes_of[junction.get("id")]]
        foes = [request.get("foes")[::-1] for request in junction.iter("request")]
        for (i, first), (j, second) in combinations(enumerate(own), 2):
            if first and second and foes[i][j] == "1" and first[2] != second[2]:
                found.setdefault(first[0], []).append((first[1], second[1]))
    return found


@pytest.mark.parametrize("seed", range(20))
def test_it_builds_and_has_no_conflicting_greens_and_loses_no_vehicle(tmp_path, seed):
    tables, strategy = drawn(seed)
    results = cosim.run(
        saved(tmp_path, tables),
        strategy=strategy or None,
        duration_s=360,
        out=tmp_path / "out",
        keep_sumo=True,
        plots=False,
    )
    assert results.summary["trains"]
    assert "conflicting-greens" not in {each["rule"] for each in results.summary["violations"]}
    kept = results.folder / "sumo"
    (network,) = kept.glob("*.net.xml")
    foes = foes_by_signal(network)
    programs = [p for path in kept.glob("*.add.xml") for p in parse(path).iter("tlLogic")]
    shown = [(p.get("id"), phase.get("state")) for p in programs for phase in p]
    assert any(signal in foes for signal, _ in shown)
    for signal, state in shown:
        assert not [pair for pair in foes.get(signal, ()) if {state[n] for n in pair} == {"G"}]

    replay(results.folder, "--tripinfo-output", tmp_path / "trips.xml")
    arrived = {trip.get("id") for trip in parse(tmp_path / "trips.xml").iter("tripinfo")}
    sent = parse(kept / "vehicles.rou.xml").iter("vehicle")
    departs_s = {vehicle.get("id"): float(vehicle.get("depart")) for vehicle in sent}
    measured = {name for name, depart_s in departs_s.items() if depart_s >= WARMUP_S}
    summary = results.summary
    assert departs_s.keys() - measured <= arrived
    assert summary["vehicles_finished"] == len(measured & arrived) > 40
    left = summary["vehicles_still_travelling"] + summary["vehicles_waiting_to_enter"]
    assert left == len(measured - arrived)
    assert not summary["collisions"]
