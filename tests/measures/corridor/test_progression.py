"""Arrivals on green, travel time and flows along a corridor, in SUMO."""

import math
from collections import Counter
from itertools import pairwise
from statistics import fmean

import pytest

import cosim
from corridor import CYCLE_S, GREEN_S, LINK_FT, SPEED_MPH, corridor
from cosim.core.units import FOOT, MPH
from cosim.measures.corridor.chains import chains
from cosim.scenario.loading import ScenarioFile
from floating_car import replay_steps
from layouts import flows, link, saved

NO_TRAIN = {"trains": {"services": {"local": {"hours": ["20:00", "21:00"]}}}}
SPEED_MPS = SPEED_MPH * MPH
ACROSS_M = 64 * FOOT
"""Two 12 ft lanes of the side street, and a 20 ft corner each side."""


def lasting(minutes, warmup_min=2):
    return {"simulation": {"warmup": f"{warmup_min} min", "duration": f"{minutes} min"}}


def eastbound_only(tables, vph):
    tables["demand"]["volumes"] = {name: flows(EBT=vph) for name in tables["controllers"]}
    return tables


def eastbound(results):
    return next(row for row in results.table("progression") if row["approach"] == "EB")


def by_time_space_diagram(offset_s, vph):
    """The first signal's queue leaves at saturation flow, and the rest as they come.

    Each part then reaches the second signal at the speed limit. Those who had stopped lose 3 s in
    getting up to speed. Drivers use 2 s of the yellow, and lose the first 2 s of the green.
    """
    flow, saturation, travel_s = (
        vph / 3600,
        2 * 1900 / 3600,
        (LINK_FT * FOOT + ACROSS_M) / SPEED_MPS,
    )
    queue_s = flow * (CYCLE_S - GREEN_S) / (saturation - flow)
    on_green = 0
    for tenth in range(10 * GREEN_S):
        queued = tenth / 10 < queue_s
        arrives_s = 2 + tenth / 10 + travel_s + (3 if queued else 0)
        if (arrives_s - offset_s) % CYCLE_S < GREEN_S:
            on_green += (saturation if queued else flow) / 10
    return on_green / (flow * CYCLE_S)


@pytest.mark.parametrize("offset_s", [0, 10, 22, 36, 50])
def test_arrivals_on_green_follow_the_offset(tmp_path, offset_s):
    tables = eastbound_only(corridor(2, offsets_s=[0, offset_s]), 700)
    row = eastbound(cosim.run(saved(tmp_path, tables, lasting(20), NO_TRAIN)))
    # Where the green's edge cuts the platoon, a second is worth a twelfth of it.
    predicted = [by_time_space_diagram(offset_s + error_s, 700) for error_s in (-2, 0, 2)]
    assert min(predicted) - 0.05 <= row["arrivals_on_green_share"] <= max(predicted) + 0.05
    assert row["green_share"] == pytest.approx(GREEN_S / CYCLE_S, abs=0.001)


def test_a_queue_over_the_loop_does_not_pass_for_arrivals_on_green(tmp_path):
    """The platoon is due in the red, and fills a short link: its tail moves only on the green."""
    tables = eastbound_only(corridor(2, offsets_s=[0, 38]), 1200)
    short = {"street": {"links": {"to-j1": {"length": "260 ft"}}}}
    row = eastbound(cosim.run(saved(tmp_path, tables, short, lasting(10), NO_TRAIN)))
    assert row["arrivals"] > 150
    assert row["arrivals_on_green_share"] < 0.05


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    """A run, and each vehicle's times and places in plain SUMO's replay of it."""
    folder = tmp_path_factory.mktemp("corridor")
    path = saved(folder, corridor(3, crossings=(0, 1, 2)), lasting(15))
    results = cosim.run(path, out=folder / "out", keep_sumo=True, plots=False)
    tracks = {}
    for time_s, vehicles in replay_steps(results.folder):
        for vehicle in vehicles:
            tracks.setdefault(vehicle.name, []).append((time_s, vehicle.x, vehicle.y))
    return results, tracks, [each["centre"][0] for each in results.summary["crossings"]]


def passed_s(track, x_m):
    """When it went east over a line across the street, if it did."""
    return next((t for t, x, _ in track if x >= x_m), None) if track[0][1] < x_m else None


def test_flows_are_conserved_and_plain_sumo_agrees(replayed):
    results, tracks, centres_m = replayed
    made = Counter()
    for row in results.table("movements"):
        made[row["movement"]] = round(row["generated_vph"] / 4)
    for number in (0, 1):
        # cosim starts a vehicle's next movement a third of the way along the link.
        line_m = centres_m[number] + ACROSS_M / 2 + LINK_FT * FOOT / 3
        counted = sum((passed_s(track, line_m) or 0) >= 120 for track in tracks.values())
        assert counted > 100
        assert made[f"j{number + 1} EBT"] + made[f"j{number + 1} EBR"] == pytest.approx(
            counted, abs=1
        )
    # With balanced counts, nobody appears or vanishes between the junctions.
    street_m = fmean(y for track in tracks.values() for _, x, y in track if x < centres_m[0] - 30)
    for track in tracks.values():
        for time_s, x_m, y_m in (track[0], track[-1]):
            is_on_a_link = centres_m[0] < x_m < centres_m[2] and abs(y_m - street_m) < 20
            assert not is_on_a_link or time_s == 1020
    assert not results.summary["warnings"]


def test_travel_time_agrees_with_plain_sumo(replayed):
    results, tracks, centres_m = replayed
    total_s = 0
    for before_m, after_m in pairwise(centres_m):
        through = [track for track in tracks.values() if track[0][1] < before_m - 30]
        times_s = [
            [passed_s(own, x + ACROSS_M / 2) for x in (before_m, after_m)] for own in through
        ]
        total_s += fmean(end - start for start, end in times_s if end and start >= 120)
    own = results.summary["corridor"]["directions"][0]
    assert own["direction"] == "EB, j0 to j2"
    assert own["travel_time_s"] == pytest.approx(total_s, abs=0.5)
    assert own["free_flow_s"] == pytest.approx((centres_m[2] - centres_m[0]) / SPEED_MPS, abs=0.1)


@pytest.mark.parametrize("first_vph", [200, 900])
def test_unbalanced_counts_warn_and_no_movement_gets_less_than_its_count(tmp_path, first_vph):
    tables = corridor(2)
    tables["demand"]["volumes"] = {"j0": flows(EBT=first_vph), "j1": flows(EBT=400, EBR=200)}
    results = cosim.run(saved(tmp_path, tables, lasting(30), NO_TRAIN))
    assert any("The counts do not balance" in each for each in results.summary["warnings"])
    served = {row["movement"]: row["served_vph"] / 2 for row in results.table("movements")}
    for movement, share in (("j1 EBT", 2 / 3), ("j1 EBR", 1 / 3)):
        expected = share * max(first_vph, 600) / 2
        assert served[movement] == pytest.approx(expected, abs=3 * math.sqrt(expected))


def test_a_backlog_that_spills_over_a_link_is_counted_at_its_bottleneck(tmp_path):
    """Two lanes with 10 s of green pass some 650 of the 1,000 veh/h, and the link soon fills."""
    tables = eastbound_only(corridor(2), 1000)
    for name, green_s in (("main", 10), ("north", 40), ("south", 40)):
        tables["controllers"]["j1"]["phases"][name]["max_green"] = f"{green_s} s"
    short = {"street": {"links": {"to-j1": {"length": "260 ft"}}}}
    results = cosim.run(saved(tmp_path, tables, short, lasting(15, 5), NO_TRAIN))
    rows = {row["movement"]: row for row in results.table("movements")}
    left_over_vph = rows["j0 EBT"]["generated_vph"] - rows["j1 EBT"]["served_vph"]
    assert rows["j1 EBT"]["unserved_vph"] == pytest.approx(left_over_vph, rel=0.3)
    assert "j1 EBT" in results.summary["unserved"]


def with_a_side_street(control):
    """The middle one of three junctions loses its signal."""
    tables = corridor(3, offsets_s=[0, 0, 44])
    del tables["controllers"]["j1"]
    tables["street"]["intersections"]["j1"] |= control
    return tables


def test_a_side_street_between_signals_is_part_of_the_way(tmp_path):
    tables = with_a_side_street({"control": "stop", "minor": ["NB", "SB"]})
    tables["demand"]["volumes"] = {f"j{n}": flows(EBT=500) for n in range(3)}
    row = eastbound(cosim.run(saved(tmp_path, tables, lasting(10), NO_TRAIN)))
    assert (row["upstream"], row["place"]) == ("j0", "j2")
    assert row["free_flow_s"] == pytest.approx(2 * (LINK_FT * FOOT + ACROSS_M) / SPEED_MPS, abs=0.1)
    assert row["arrivals_on_green_share"] > 0.8
    assert row["free_flow_s"] < row["travel_time_s"] < row["free_flow_s"] + 15


def test_a_stop_sign_on_the_street_ends_the_corridor(tmp_path):
    tables = with_a_side_street({"control": "stop", "minor": ["EB", "WB"]})
    assert chains(ScenarioFile(saved(tmp_path, tables)).case(None).site) == []


def test_a_street_that_turns_a_corner_is_two_corridors(tmp_path):
    tables = corridor(3)
    tables["street"]["links"]["to-j2"] = link("j1", "j2", LINK_FT, "SB")
    for name in ("j1", "j2"):
        legs = tables["street"]["intersections"][name]["approaches"]
        tables["street"]["intersections"][name] = {"approaches": dict(legs)}
    found = chains(ScenarioFile(saved(tmp_path, tables)).case(None).site)
    assert sorted((own.start, *own.end) for (own,) in found) == [
        ("j0", "j1", "EB"),
        ("j1", "j0", "WB"),
        ("j1", "j2", "SB"),
        ("j2", "j1", "NB"),
    ]


def test_a_warm_up_too_short_to_fill_the_corridor_is_named(tmp_path):
    warnings = cosim.run(saved(tmp_path, corridor(4), lasting(1, 1))).summary["warnings"]
    assert any("Set simulation.warmup to 3 min or more" in each for each in warnings)
