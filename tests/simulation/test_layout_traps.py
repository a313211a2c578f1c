"""Each layout has its own way to trap a vehicle, which a sound design closes.

Every run here is counted again from plain SUMO's trajectories.
"""

from collections import Counter
from itertools import count

import pytest

import cosim
import layouts
from helpers import trains_file
from layouts import flows, saved, two_phase
from recount import trapped_by_heading

HEADINGS_DEG = {"NB": 0, "EB": 90, "SB": 180, "WB": 270}
SHORT_RUN = {"simulation": {"duration": "16 min"}, "drivers": {"stop_on_tracks_share": 1}}
ADVANCE = {"advance_time": "25 s"}


@pytest.fixture
def trapped(tmp_path):
    """Runs a site, and counts the vehicles trapped at each crossing in each direction."""
    numbers = count()

    def run(tables, *changes, strategy=None, at_s=()):
        rows = [f"{arrival_s},main,north,40,600," for arrival_s in at_s]
        results = cosim.run(
            saved(tmp_path, tables, SHORT_RUN, *changes),
            strategy=strategy,
            trains=trains_file(tmp_path, *rows) if rows else None,
            out=tmp_path / f"out-{next(numbers)}",
            keep_sumo=True,
            plots=False,
        )
        recounted, found = trapped_by_heading(results), Counter()
        assert len(recounted) >= 3
        for (crossing, arrival_s), headings in recounted.items():
            rows = [
                row
                for row in results.table("trains")
                if (row["crossing"], row["arrival_s"]) == (crossing, arrival_s)
            ]
            names = [name for row in rows for name in row["trapped_vehicles"].split()]
            assert sorted(names) == sorted(headings)
            for row in rows:
                found[crossing, row["approach"]] += row["trapped"]
                for name in row["trapped_vehicles"].split() if len(rows) == 2 else ():
                    off_deg = abs(headings[name] - HEADINGS_DEG[row["approach"]])
                    assert min(off_deg, 360 - off_deg) < 90
        assert found.total() == results.summary["vehicles_trapped"]
        return {where for where, vehicles in found.items() if vehicles}

    return run


def at_second(*seconds, cycle_s=110):
    """Arrivals at those seconds of every other cycle."""
    return [(2 * number + 1) * cycle_s + second for number, second in enumerate(seconds)]


def preempted(controller, track_phases, **more):
    preempt = {"track_phases": track_phases, "track_green": "30 s", "gate_down_circuit": True}
    return {"controllers": {controller: {"preempt": preempt | more}}}


def advance_at(*crossings, **times):
    return {"crossings": dict.fromkeys(crossings, ADVANCE | times)}


def long_reds(*controllers):
    return {"controllers": {name: two_phase(0, 35, 110) for name in controllers}}


def test_preempting_one_of_two_signals_leaves_the_other_direction_on_the_tracks(trapped):
    site = layouts.two_signals()
    site["controllers"] = {"west": two_phase(0, 35, 140), "east": two_phase(70, 35, 140)}
    east = preempted("east", ["eb"], dwell_phases=["cross"])
    west = preempted("west", ["wb"], dwell_phases=["cross"])
    # The greens start at 70 s and at 140 s.
    at_s = at_second(68, 138, 68, cycle_s=140)
    assert trapped(site, at_s=at_s) == {("mill", "EB"), ("mill", "WB")}
    assert trapped(site, advance_at("mill"), east, at_s=at_s) == {("mill", "WB")}
    assert not trapped(site, advance_at("mill"), east, west, at_s=at_s)


def test_one_controller_must_clear_both_of_its_intersections(trapped):
    site = layouts.one_controller()
    for phase in site["controllers"]["both"]["phases"].values():
        phase["max_green"] = "50 s"
    east_alone = preempted("both", ["east-mill", "west-cross"])
    assert trapped(site, advance_at("mill"), east_alone) == {("mill", "WB")}
    assert not trapped(site, advance_at("mill"), preempted("both", ["east-mill", "west-mill"]))


def test_clearing_one_of_two_legs_holds_the_other_on_the_tracks(trapped):
    site, first = layouts.two_legs(), preempted("main", ["eb"])
    assert trapped(site, advance_at("mill", "oak"), first) == {("oak", "SB")}
    in_turn = preempted("main", ["eb"], second_track_phases=["sb"], second_track_green="27 s")
    times = {"crossings": {"mill": {"warning_time": "76 s"}, "oak": {"advance_time": "49 s"}}}
    assert not trapped(site, times, in_turn)


@pytest.mark.parametrize("layout", [{"heading_deg": 50}, {"heading_deg": 0, "median_ft": 40}])
def test_a_truck_that_waits_in_the_intersection_to_turn_is_caught_without_all_red(trapped, layout):
    site = layouts.through_junction(**layout)
    site["demand"] = {
        "volumes": {"main": flows(EBL=150, EBT=200, WBL=150, WBT=200, NBT=50, SBT=50)},
        "mix": {"semitrailer": "80%"},
    }
    site["controllers"] = {"main": two_phase(0, 90, 110)}
    site["crossings"]["mill"] = site["crossings"]["mill"] | {"warning_time": "20 s"}
    assert trapped(site)
    assert not trapped(site, advance_at("mill"), preempted("main", []))


def test_the_next_signals_queue_reaches_tracks_at_the_edge_of_an_intersection(trapped):
    site = layouts.edge_and_signal()
    site["controllers"] = {"west": two_phase(0, 35, 140), "east": two_phase(70, 35, 140)}
    all_red, at_s = (advance_at("mill"), preempted("west", [])), at_second(68, 68, 68, cycle_s=140)
    assert trapped(site, *all_red, at_s=at_s) == {("mill", "EB to east")}
    assert not trapped(site, *all_red, preempted("east", ["eb"]), at_s=at_s)


def test_a_driver_who_yields_on_a_slip_road_waits_on_the_tracks(trapped):
    site = layouts.slip_road()
    site["controllers"]["main"] = two_phase(0, 15, 110)
    site["controllers"]["main"]["phases"]["eb"]["movements"] = ["EBT"]
    site["demand"]["volumes"]["main"] = flows(EBT=20, EBR=330, SBT=1400)
    assert trapped(site) == {("slip", "EBR")}
    assert not trapped(site, advance_at("mill", "slip"), preempted("main", ["eb"]))


def test_a_slip_road_with_a_signal_needs_its_own_track_clearance_green(trapped):
    site = layouts.slip_road("signal")
    controller = site["controllers"]["main"]
    controller["phases"]["eb"]["movements"] = ["EBT"]
    controller["phases"]["slip"] = controller["phases"]["eb"] | {"movements": ["EBR"]}
    controller["phases"]["slip"]["permitted"] = []
    controller["rings"].append("slip |")
    controller["coordinated"].append("slip")
    times = advance_at("mill", "slip")
    assert trapped(site, times, preempted("main", ["eb"])) == {("slip", "EBR")}
    assert not trapped(site, times, preempted("main", ["eb", "slip"]))


@pytest.mark.parametrize("control", ["stop", "yield"])
def test_a_queue_at_a_sign_stays_on_the_tracks_until_there_is_a_signal(trapped, control):
    site = layouts.stop_sign(control)
    site["demand"]["volumes"]["main"] = flows(EBT=200, NBT=600, SBT=600)
    assert trapped(site) == {("mill", "EB")}
    assert not trapped(site, strategy="advance-gate-down")


def test_a_driveway_fills_the_storage_that_the_streets_own_queue_would_fit_in(trapped):
    def with_driveway(vph):
        main = flows(EBT=200 + vph, NBT=200, SBT=200)
        return layouts.side_street() | {
            "demand": {"volumes": {"main": main, "drive": flows(EBT=200, NBR=vph)}},
            "controllers": {"main": two_phase(0, 30, 110)},
        }

    at_s, cleared = at_second(108, 108, 108, 108), (advance_at("mill"), preempted("main", ["eb"]))
    assert not trapped(with_driveway(0), at_s=at_s)
    assert trapped(with_driveway(400), at_s=at_s) == {("mill", "EB")}
    assert not trapped(with_driveway(400), *cleared, at_s=at_s)


def test_a_platoon_that_meets_the_red_stands_on_the_tracks(trapped):
    def with_offset(offset_s):
        site = layouts.two_signals()
        site["street"]["links"]["mill"]["length"] = "900 ft"
        site["demand"]["volumes"] = dict.fromkeys(("west", "east"), flows(EBT=400))
        site["controllers"] = {"west": two_phase(0, 35, 110), "east": two_phase(offset_s, 45, 110)}
        return site

    # The platoon comes from about 20 s to 55 s.
    at_s = at_second(78, 78, 78, 78)
    assert trapped(with_offset(80), at_s=at_s) == {("mill", "EB")}
    assert not trapped(with_offset(15), at_s=at_s)
    assert not trapped(with_offset(80), advance_at("mill"), preempted("east", ["eb"]), at_s=at_s)


def test_a_crossing_at_80_degrees_is_not_cleared_by_the_timing_of_a_square_one(trapped):
    busy = {"demand": {"mix": {"semitrailer": "30%"}}} | long_reds("main")
    square = advance_at("mill", advance_time="0 s"), preempted("main", ["eb"], track_green="15 s")
    assert not trapped(layouts.skewed(0), busy, *square)
    assert trapped(layouts.skewed(80), busy, *square) == {("mill", "EB")}
    assert not trapped(layouts.skewed(80), busy, strategy="advance-gate-down")
