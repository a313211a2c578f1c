"""Small sites of each street layout, as a scenario's tables. Mill Street runs east and west."""

import tomlkit

from cosim.model.overrides import merged

CHANGE = {"yellow": "3.5 s", "red": "1.5 s"}
LEGS = ("EB", "WB", "NB", "SB")


def flows(**vph):
    return {movement: f"{flow} veh/h" for movement, flow in vph.items()}


def crossroads(**lanes):
    """With one lane on each leg, unless it is given."""
    return {
        "approaches": {leg: {"lanes": lanes.get(leg, ["LTR"]), "length": "700 ft"} for leg in LEGS}
    }


def phase(*legs, at="", turns="TR", green_s=25, **more):
    """Fixed-time. Lefts are permitted, unless they are among `turns`."""
    own = {
        "movements": [f"{at}{leg}{turn}" for leg in legs for turn in turns],
        "permitted": [f"{at}{leg}L" for leg in legs if "L" not in turns],
    }
    return own | {"max_green": f"{green_s} s", "recall": "max", **CHANGE, **more}


def two_phase(offset_s=0, green_s=25, cycle_s=60):
    """Each direction of Mill Street has a phase of its own."""
    return {
        "rings": ["eb | cross", "wb |"],
        "cycle": f"{cycle_s} s",
        "offset": f"{offset_s} s",
        "coordinated": ["eb", "wb"],
        "phases": {
            "eb": phase("EB", green_s=green_s),
            "wb": phase("WB", green_s=green_s),
            "cross": phase("NB", "SB", green_s=cycle_s - 10 - green_s),
        },
    }


def site(street, volumes, controllers=None, heading_deg=0):
    devices = {"detection": "constant-warning", "warning_time": "25 s"}
    train = {"track": "main", "direction": "north", "speed": "40 mph", "length": "600 ft"}
    tables = {
        "format_version": 1,
        "simulation": {"warmup": "2 min", "duration": "20 min"},
        "street": {"railroad_heading": f"{heading_deg} deg", **street},
        "demand": {"volumes": volumes},
        "drivers": {"stop_on_tracks_share": 0.9},
        "rail": {"directions": ["north", "south"], "tracks": ["main"]},
        "crossings": dict.fromkeys(street["crossings"], devices),
        "trains": {"services": {"local": train | {"headway": "157 s"}}},
    }
    return tables | ({"controllers": controllers} if controllers else {})


def link(start, end, length_ft, approach="EB"):
    return {"from": start, "to": end, "approach": approach, "length": f"{length_ft} ft"}


def on_leg(place, approach, storage_ft=None):
    storage = {"storage": f"{storage_ft} ft"} if storage_ft else {}
    return {"intersection": place, "approach": approach, **storage}


BALANCED = flows(EBT=330, EBR=30, WBT=330, WBR=30, NBT=60, NBR=30, SBT=60, SBR=30)


def two_signals():
    """Each signal's green comes while the other's is red, so that both queues reach the tracks."""
    street = {
        "intersections": {"west": crossroads(), "east": crossroads()},
        "links": {"mill": link("west", "east", 226)},
        "crossings": {"mill": on_leg("east", "EB", 110)},
    }
    volumes = {"west": BALANCED, "east": BALANCED}
    return site(street, volumes, {"west": two_phase(), "east": two_phase(20)})


def one_controller():
    """The same, with each intersection on a ring of its own."""
    phases = {
        f"{place}-{name}": phase(*legs, at=f"{place} ")
        for place in ("west", "east")
        for name, legs in (("mill", ("EB", "WB")), ("cross", ("NB", "SB")))
    }
    controller = {
        "intersections": ["west", "east"],
        "rings": ["west-mill west-cross", "east-cross east-mill"],
        "phases": phases,
    }
    return two_signals() | {"controllers": {"both": controller}}


def two_legs():
    """The tracks cut the corner between the west leg and the north one."""
    junction = crossroads(EB=["LT"], SB=["LT"], WB=["LT"], NB=["LT"])
    junction["approaches"]["EB"]["lanes"] = junction["approaches"]["SB"]["lanes"] = ["T"]
    street = {
        "intersections": {"main": junction},
        "crossings": {"mill": on_leg("main", "EB", 100), "oak": on_leg("main", "SB")},
    }
    controller = {
        "rings": ["eb | sb", "wb | nb"],
        "phases": {
            leg.lower(): phase(leg, turns="T") | ({"permitted": []} if leg in ("EB", "SB") else {})
            for leg in LEGS
        },
    }
    volumes = flows(EBT=400, WBT=200, SBT=400, NBT=200)
    return site(street, {"main": volumes}, {"main": controller}, heading_deg=45)


def through_junction(heading_deg=40, offset_ft=0, median_ft=0):
    junction = crossroads(**{leg: ["L", "TR"] for leg in LEGS})
    for leg in ("NB", "SB"):
        junction["approaches"][leg]["median"] = f"{median_ft} ft"
    crossing = on_leg("main", "EB") | {"through": True, "offset": f"{offset_ft} ft"}
    street = {"intersections": {"main": junction}, "crossings": {"mill": crossing}}
    volumes = flows(EBL=60, EBT=300, WBL=60, WBT=300, NBL=90, NBT=400, SBL=90, SBT=400, SBR=30)
    return site(street, {"main": volumes}, {"main": two_phase()}, heading_deg)


def gated_median():
    return through_junction(heading_deg=0, median_ft=40)


def at_the_edge():
    return through_junction(heading_deg=0, offset_ft=45)


def edge_and_signal():
    """The tracks are at the east edge of one intersection, and the next is just beyond."""
    tables = two_signals()
    tables["street"]["links"]["mill"]["length"] = "110 ft"
    tables["street"]["crossings"]["mill"] = on_leg("west", "WB") | {
        "through": True,
        "offset": "35 ft",
    }
    return tables


def slip_road(control="yield"):
    """Eastbound right turns cross the tracks on a road of their own, and join Oak Street."""
    junction = crossroads(EB=["LT"])
    junction["slips"] = {"EBR": {"control": control, "leaves": "220 ft", "joins": "150 ft"}}
    street = {
        "intersections": {"main": junction},
        "crossings": {"mill": on_leg("main", "EB", 90), "slip": on_leg("main", "EBR")},
    }
    controller = two_phase(green_s=15)
    if control != "signal":
        controller["phases"]["eb"]["movements"] = ["EBT"]
    volumes = flows(EBT=120, EBR=330, WBT=120, NBT=200, SBT=900)
    return site(street, {"main": volumes}, {"main": controller})


def stop_sign(control="stop", minor=("EB", "WB")):
    junction = crossroads() | {"control": control, "minor": list(minor)}
    street = {"intersections": {"main": junction}, "crossings": {"mill": on_leg("main", "EB", 90)}}
    return site(street, {"main": flows(EBT=120, EBR=100, WBT=40, NBT=450, SBT=450)})


def side_street():
    """A driveway joins between the tracks and the signal."""
    legs = {"EB": ["TR"], "WB": ["LT"], "NB": ["LR"]}
    drive = {"approaches": {leg: {"lanes": own, "length": "600 ft"} for leg, own in legs.items()}}
    street = {
        "intersections": {
            "main": crossroads(),
            "drive": drive | {"control": "stop", "minor": ["NB"]},
        },
        "links": {"mill": link("drive", "main", 70)},
        "crossings": {"mill": on_leg("main", "EB", 170)},
    }
    volumes = {
        "main": flows(EBT=470, EBR=30, WBT=200, NBT=200, SBT=200),
        "drive": flows(EBT=380, EBR=20, WBT=170, WBL=30, NBR=120, NBL=10),
    }
    return site(street, volumes, {"main": two_phase()})


def skewed(skew_deg=80):
    junction = crossroads()
    junction["approaches"]["EB"]["length"] = "1200 ft"
    street = {"intersections": {"main": junction}, "crossings": {"mill": on_leg("main", "EB", 150)}}
    volumes = flows(EBT=520, WBT=300, NBT=100, SBT=100)
    return site(street, {"main": volumes}, {"main": two_phase()}, heading_deg=skew_deg)


LAYOUTS = {
    each.__name__: each
    for each in (
        two_signals,
        one_controller,
        two_legs,
        through_junction,
        gated_median,
        at_the_edge,
        edge_and_signal,
        slip_road,
        stop_sign,
        side_street,
        skewed,
    )
}


def saved(folder, tables, *changes):
    """The path of a scenario file that holds the tables."""
    for each in changes:
        tables = merged(tables, each)
    path = folder / "site.toml"
    path.write_text(tomlkit.dumps(tables), encoding="utf-8")
    return path
