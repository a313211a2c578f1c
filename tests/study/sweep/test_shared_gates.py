"""The design-vehicle test where a gate's traffic goes on to another signal."""

import cosim
import layouts

QUICK_GATES = {"crossings": {"mill": {"gate_delay": "3 s", "gate_lowering": "3 s"}}}


def test_the_truck_is_seen_under_the_gate_and_is_counted_once(tmp_path):
    brief = {"crossings": {"mill": {"warning_time": "10 s"}}}
    path = layouts.saved(tmp_path, layouts.edge_and_signal(), QUICK_GATES, brief)
    results = cosim.sweep(path, design_vehicle=True, seeds=2, jobs=1)
    staged = {each["approach"]: each for each in results.summary["staged_by_direction"]}
    assert staged["EB"]["longest_under_gate_s"] > 0
    trapped = [
        (row["seed"], row["arrival_s"], name)
        for row in results.table("trains")
        for name in row["trapped_vehicles"].split()
    ]
    assert trapped
    assert len(trapped) == len(set(trapped))
