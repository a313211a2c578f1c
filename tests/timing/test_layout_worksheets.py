"""The worksheet at each layout: its times by hand, and the designs that it must not pass."""

import math

import pytest

import cosim
import layouts
from layouts import crossroads, flows, link, on_leg, saved, two_phase

LONG_ADVANCE = {"crossings": {"mill": {"advance_time": "40 s"}}}


def preempted(controller, track_phases, **more):
    preempt = {"track_phases": track_phases, "track_green": "40 s", "gate_down_circuit": True}
    return {"controllers": {controller: {"preempt": preempt | more}}}


def shortfalls(sheet):
    return {v["approach"]: v["shortfalls"] for v in sheet["crossings"] if v["shortfalls"]}


def test_each_direction_has_its_own_times_and_the_crossing_one_request(tmp_path):
    sheet = cosim.worksheet(saved(tmp_path, layouts.two_signals()), strategy="simultaneous")
    lines = {(line["approach"], line["key"]): line["value"] for line in sheet["lines"]}
    zone_ft, gate_ft = 4.708 + 12, 9
    for direction, storage_ft in {"EB": 110, "WB": 226 - 110 - zone_ft}.items():
        start_s = 2 + (storage_ft + zone_ft + gate_ft + 8) / 20
        queue_s, moving_s = (lines[direction, key] for key in ("queue_clearance_s", "to_leave_s"))
        assert queue_s - moving_s == pytest.approx(start_s, abs=0.15)
    longest_s = max(lines[direction, "max_preemption_s"] for direction in ("EB", "WB"))
    assert [v["request"]["advance_s"] for v in sheet["crossings"]] == [
        math.ceil(longest_s - 20)
    ] * 2


def test_tracks_in_the_intersection_need_an_advance_of_the_transfer_time(tmp_path):
    all_red = preempted("main", [], min_green="5 s")
    sheet = cosim.worksheet(saved(tmp_path, layouts.through_junction(), all_red))
    assert sheet["request"]["advance_s"] == 5 + 3.5 + 1.5


def test_a_slip_road_that_branches_off_in_the_storage_must_be_cleared_too(tmp_path):
    site = layouts.slip_road("signal")
    site["street"]["intersections"]["main"]["slips"]["EBR"] |= {"leaves": "60 ft", "joins": "60 ft"}
    site["street"]["crossings"] = {"mill": on_leg("main", "EB", 130)}
    del site["crossings"]["slip"]
    controller = site["controllers"]["main"]
    controller["phases"]["eb"]["movements"] = ["EBT"]
    controller["phases"]["slip"] = controller["phases"]["eb"] | {
        "movements": ["EBR"],
        "permitted": [],
    }
    controller["rings"].append("slip |")
    controller["coordinated"].append("slip")
    path = saved(tmp_path, site, LONG_ADVANCE, preempted("main", ["eb"]))
    assert shortfalls(cosim.worksheet(path)) == {"EB": ["track clearance gives no green to EBR"]}
    broken = cosim.run(path, duration_s=200).summary["violations"]
    assert {each["rule"] for each in broken} == {"wrong-track-phases"}
    suggested = cosim.worksheet(saved(tmp_path, site), strategy="advance-gate-down")
    assert suggested["adequate"]


def test_the_signal_beyond_tracks_at_the_edge_of_a_tee_has_a_worksheet(tmp_path):
    site = layouts.edge_and_signal()
    legs = {"WB": ["LR"], "NB": ["TR"], "SB": ["LT"]}
    site["street"]["intersections"]["west"] = {
        "approaches": {leg: {"lanes": own, "length": "700 ft"} for leg, own in legs.items()}
    }
    site["demand"]["volumes"] = {"west": flows(NBR=150, SBL=150), "east": flows(EBT=300)}
    phase = {"max_green": "25 s", **layouts.CHANGE}
    site["controllers"]["west"] = {
        "rings": ["wb | cross"],
        "phases": {
            "wb": phase | {"movements": ["WBL", "WBR"]},
            "cross": phase | {"movements": ["NBT", "NBR", "SBT"], "permitted": ["SBL"]},
        },
    }
    sheet = cosim.worksheet(saved(tmp_path, site, LONG_ADVANCE, preempted("west", [])))
    assert shortfalls(sheet) == {"EB": ["the signal is not preempted"]}


def test_a_green_over_the_tracks_is_found_though_its_traffic_meets_another_signal(tmp_path):
    both = preempted("west", [], dwell_phases=["eb"]), preempted("east", ["eb"])
    path = saved(tmp_path, layouts.edge_and_signal(), LONG_ADVANCE, *both)
    assert shortfalls(cosim.worksheet(path)) == {
        "EB": ["in dwell EBT can have a green over the tracks"]
    }
    broken = cosim.run(path, duration_s=200).summary["violations"]
    assert {each["rule"] for each in broken} == {"green-under-flashers"}


def test_a_signal_just_downstream_must_be_preempted_too(tmp_path):
    site = layouts.two_signals()
    site["street"]["links"]["mill"]["length"] = "120 ft"
    site["street"]["crossings"]["mill"] = on_leg("west", "EB", 110)
    own = LONG_ADVANCE, preempted("west", ["eb"])
    (found,) = shortfalls(cosim.worksheet(saved(tmp_path, site, *own)))["EB"]
    assert found.startswith("the signal at east is only 120 ft")
    too = preempted("east", ["eb"], crossings=["mill"], track_green="50 s")
    assert cosim.worksheet(saved(tmp_path, site, *own, too))["adequate"]
    # As long a green can end 10 s sooner, if only the first signal needs its whole transfer.
    brief = preempted("east", ["eb"], crossings=["mill"], track_green="40 s")
    assert not cosim.worksheet(saved(tmp_path, site, *own, brief))["adequate"]
    site["street"]["intersections"]["east"] |= {"control": "stop", "minor": ["EB", "WB"]}
    del site["controllers"]["east"]
    (found,) = shortfalls(cosim.worksheet(saved(tmp_path, site, *own)))["EB"]
    assert found.startswith("the stop sign at east is only 120 ft")


def test_a_crossing_that_has_no_worksheet_is_named_in_the_verdict(tmp_path):
    street = {
        "intersections": {
            "main": crossroads(),
            "north": crossroads() | {"control": "stop", "minor": ["NB", "SB"]},
        },
        "links": {"oak": link("main", "north", 600, "NB")},
        "crossings": {"mill": on_leg("main", "EB", 110), "elm": on_leg("north", "EB", 110)},
    }
    volumes = dict.fromkeys(("main", "north"), flows(EBT=200, EBL=50, NBT=50, SBT=50))
    site = layouts.site(street, volumes, {"main": two_phase()})
    design = LONG_ADVANCE, preempted("main", ["eb"])
    (verdict,) = cosim.worksheet(saved(tmp_path, site, *design))["crossings"]
    assert verdict["adequate"]
    assert "does not cover EB traffic at elm" in verdict["not_covered"][0]
    brief = {"crossings": {"elm": {"warning_time": "15 s"}}}
    assert not cosim.worksheet(saved(tmp_path, site, *design, brief))["adequate"]


def test_two_directions_that_are_cleared_in_turn_get_no_credit_for_a_gate_down_circuit(tmp_path):
    in_turn = preempted(
        "both",
        ["east-mill", "west-cross"],
        second_track_phases=["west-mill", "east-cross"],
        second_track_green="30 s",
    )
    path = saved(tmp_path, layouts.one_controller(), LONG_ADVANCE, in_turn)
    first, _ = cosim.worksheet(path)["crossings"]
    assert first["track_green_s"] >= first["request"]["advance_s"] + 4 + 10
    assert "clear both directions together" in first["notes"][0]


def test_tracks_that_the_scenario_leaves_out_are_named_in_the_verdict(tmp_path):
    site = layouts.two_signals()
    site["street"] |= {
        "railroad_heading": "98 deg",
        "crossings": {"mill": on_leg("west", "SB", 80)},
    }
    site["street"]["links"]["mill"]["length"] = "800 ft"
    (verdict,) = cosim.worksheet(saved(tmp_path, site))["crossings"]
    assert "also run through the intersection east" in verdict["not_covered"][0]
    (verdict,) = cosim.worksheet(saved(tmp_path, layouts.skewed(60)))["crossings"]
    assert "also cross the SB leg" in verdict["not_covered"][0]
    assert "not_covered" not in cosim.worksheet(saved(tmp_path, layouts.skewed(0)))["crossings"][0]


def test_a_slip_road_with_no_crossing_is_named_in_the_verdict(tmp_path):
    site = layouts.slip_road()
    del site["crossings"]["slip"], site["street"]["crossings"]["slip"]
    (verdict,) = cosim.worksheet(saved(tmp_path, site))["crossings"]
    assert "also cross the EBR leg" in verdict["not_covered"][0]
