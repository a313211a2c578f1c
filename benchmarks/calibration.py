"""How queues start and discharge, read from plain SUMO's floating-car output of a replay.

Run it to print the figures of docs/calibration.md. The tests hold them to their targets.
"""

from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import cosim
from floating_car import replay_steps

SCENARIO = Path(__file__).with_name("one-lane.toml")
CYCLE_S, GREEN_AT_S, GREEN_S = 120, 75, 40
FOOT = 0.3048


def greens(settings):
    """For each green, the standing queue from the front: each a list of (time, metres moved)."""
    with TemporaryDirectory() as folder:
        cosim.run(SCENARIO, settings=settings, out=folder, keep_sumo=True, plots=False)
        tracks = defaultdict(dict)
        for time_s, vehicles in replay_steps(Path(folder)):
            for vehicle in vehicles:
                tracks[vehicle.name][time_s] = vehicle
    for start_s in range(GREEN_AT_S + CYCLE_S, 1100, CYCLE_S):
        standing = [t for t in tracks.values() if start_s - 1 in t and t[start_s - 1].speed < 0.1]
        yield [
            [
                (time_s - start_s, -state.y)
                for time_s, state in track.items()
                if time_s >= start_s - 1
            ]
            for track in sorted(standing, key=lambda track: track[start_s - 1].y)
        ]


def time_to(track, along_m):
    """When a vehicle's front passes a point, between steps."""
    for (before_s, before_m), (after_s, after_m) in pairwise(track):
        if after_m >= along_m:
            return before_s + (after_s - before_s) * (along_m - before_m) / (after_m - before_m)
    return float("inf")


def car_queue(settings):
    """Saturation flow in cars/h, and when the tenth car moves, simulated and by the rule."""
    headways, starts, rules = [], [], []
    for queue in greens(settings):
        if len(queue) >= 15:
            stop_line_m = queue[0][0][1] + 1
            headways.append((time_to(queue[14], stop_line_m) - time_to(queue[3], stop_line_m)) / 11)
            starts.append(time_to(queue[9], queue[9][0][1] + 0.05))
            rules.append(2 + (stop_line_m - queue[9][0][1]) / (20 * FOOT))
    return 3600 / mean(headways), mean(starts), mean(rules)


def start_from_rest(kind, distance_ft, settings):
    """Seconds that the first vehicle at a green takes over a distance, from when it moves."""
    mix = {} if kind == "car" else {f"demand.mix.{kind}": 1}
    times = []
    for queue in greens(settings | mix | {"demand.scale": 0.15}):
        for track in queue[:1]:
            still_s = max(time_s for time_s, along_m in track if along_m <= track[0][1] + 0.001)
            times.append(time_to(track, track[0][1] + distance_ft * FOOT) - still_s)
    return mean(times)


STARTS = [
    ("car", 19, 2.6),
    ("truck", 30, 3.8),
    ("bus", 40, 5.5),
    ("semitrailer", 55, 10),
    ("semitrailer", 80, 12.2),
]

if __name__ == "__main__":
    for step in ("0.25 s", "0.125 s"):
        settings = {"simulation.step": step}
        flow, tenth_s, rule_s = car_queue(settings)
        print(
            f"step {step}: {flow:.0f} cars/h/lane; tenth car {tenth_s:.1f} s (rule {rule_s:.1f} s)"
        )
        for kind, distance_ft, target_s in STARTS:
            took_s = start_from_rest(kind, distance_ft, settings)
            print(f"  {kind} over {distance_ft} ft: {took_s:.1f} s (rule {target_s} s)")
