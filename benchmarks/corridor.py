"""Generated corridors of any length, and what one costs at 2 and at 20 junctions.

`python benchmarks/corridor.py [JUNCTIONS...]` prints the table of docs/speed.md.
"""

import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import tomlkit

from speed_meter import COSIM, in_turn

CYCLE_S, GREEN_S, CHANGE_S = 60, 25, 5
LINK_FT, SPEED_MPH = 880, 30
STORAGE_FT = 150
OFFSET_S = 22
"""About the travel time from one junction to the next."""


def _phase(*legs):
    return {
        "movements": [leg + turn for leg in legs for turn in "TR"],
        "recall": "max",
        "max_green": f"{GREEN_S} s",
        "yellow": "3.5 s",
        "red": f"{CHANGE_S - 3.5} s",
    }


def _controller(offset_s):
    return {
        "rings": ["main | north", "| south"],
        "cycle": f"{CYCLE_S} s",
        "offset": f"{offset_s % CYCLE_S} s",
        "coordinated": ["main"],
        "phases": {"main": _phase("EB", "WB"), "north": _phase("SB"), "south": _phase("NB")},
    }


def corridor(junctions, crossings=(0,), offsets_s=None):
    """A scenario's tables: an east-west street with a railroad along its north side.

    The junctions are j0, j1 and so on from the west. The tracks cut the north leg of those whose
    numbers are in `crossings`. The counts balance. By default the offsets suit eastbound traffic.
    """
    names = [f"j{number}" for number in range(junctions)]
    offsets_s = offsets_s or [number * OFFSET_S for number in range(junctions)]
    leg = {"length": "600 ft", "speed": f"{SPEED_MPH} mph"}
    main, side = leg | {"lanes": ["T", "TR"]}, leg | {"lanes": ["TR"]}
    legs = {"EB": main, "WB": main, "NB": side, "SB": side}
    vph = {"EBT": 540, "EBR": 60, "WBT": 540, "WBR": 60, "NBT": 90, "NBR": 60, "SBT": 90, "SBR": 60}
    cut = {f"x{n}": {"intersection": names[n], "approach": "SB"} for n in crossings}
    cut[f"x{crossings[0]}"]["storage"] = f"{STORAGE_FT} ft"
    controllers = dict(zip(names, map(_controller, offsets_s), strict=True))
    train = {"track": "main", "direction": "east", "speed": "40 mph", "length": "600 ft"}
    return {
        "format_version": 1,
        "simulation": {"warmup": "15 min", "duration": "45 min"},
        "street": {
            "railroad_heading": "90 deg",
            "intersections": {name: {"approaches": legs} for name in names},
            "links": {
                f"to-{end}": {"from": start, "to": end, "approach": "EB", "length": f"{LINK_FT} ft"}
                for start, end in pairwise(names)
            },
            "crossings": cut,
        },
        "demand": {"volumes": {name: {m: f"{v} veh/h" for m, v in vph.items()} for name in names}},
        "drivers": {"stop_on_tracks_share": 0.5},
        "controllers": controllers,
        "rail": {"directions": ["east", "west"], "tracks": ["main"]},
        "crossings": {n: {"detection": "constant-warning", "warning_time": "25 s"} for n in cut},
        "trains": {"services": {"local": train | {"headway": "10 min"}}},
    }


def _command(folder, junctions, every_crossed):
    path = folder / f"corridor-{junctions}-{every_crossed}.toml"
    crossings = range(junctions if every_crossed else 1)
    path.write_text(tomlkit.dumps(corridor(junctions, crossings)), encoding="utf-8")
    options = ("--strategy", "advance-gate-down", "--no-plots", "--out", folder / path.stem)
    return (*COSIM, "run", path, *options)


def main(sizes):
    print("| Crossings | Junctions | CPU (s) | A junction (s) | Peak memory (MB) |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        for label, every_crossed in (("One", False), ("At every junction", True)):
            commands = [_command(Path(name), size, every_crossed) for size in sizes]
            for size, cost in zip(sizes, in_turn(Path(name), 2, *commands), strict=True):
                figures = f"{cost.cpu_s:.1f} | {cost.cpu_s / size:.2f} | {cost.peak_mb:.0f}"
                print(f"| {label} | {size} | {figures} |", flush=True)


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [2, 20])
