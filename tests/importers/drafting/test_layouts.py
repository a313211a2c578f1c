"""One track's zone is 4 ft 8.5 in between the rails and 6 ft on each side: 16.7 ft."""

import json
import math
from pathlib import Path

import pytest

import cosim
from cosim.api.importing import new
from cosim.cli.importing import _LAYOUTS
from cosim.importers.drafting.layouts import LayoutKind
from cosim.model.network.balance import unbalanced_links
from cosim.scenario.loading import ScenarioFile
from cosim.scenario.provenance import provenance
from cosim.timing.capacity import volume_to_capacity
from helpers import ROOT, cli

FOOT = 0.3048


def storages_ft(made):
    return {
        (each["intersection"], each["approach"]): each["storage_m"]
        and round(each["storage_m"] / FOOT)
        for each in made["approaches"]
    }


def apart_ft(site, first, second):
    origins = (next(iter(site.network.places[n].streets.values())).origin for n in (first, second))
    return math.dist(*origins) / FOOT


@pytest.mark.parametrize("kind", LayoutKind)
def test_every_layout_is_marked_balanced_within_capacity_and_explained(make, kind):
    made, site = make(layout=kind, skew_deg=45 if kind in ("through", "two-legs") else None)
    assert "unmarked" not in {entry.basis for entry in provenance(ScenarioFile(made["scenario"]))}
    assert (made["warnings"], list(unbalanced_links(site))) == ([], [])
    for place in filter(site.controller_of, site.street.intersections):
        assert max(volume_to_capacity(site, place, closed_share=0.1).values()) < 1
    for approach in site.network.approaches.values():
        assert bool(site.preempt_for(approach)) == bool(site.controllers)
    assert kind in _LAYOUTS
    assert f"`{kind}`" in (ROOT / "docs" / "importing.md").read_text(encoding="utf-8")


def test_the_command_gives_each_directions_storage(tmp_path):
    options = ["--approach", "EB", "--storage", "175 ft", "--layout", "two-signals=100 ft"]
    printed = " ".join(cli("new", tmp_path / "a", *options, "--no-plots").stdout.split())
    assert "EB 175 ft to the signal at main; WB 100 ft to the signal at west" in printed
    made = json.loads(cli("new", tmp_path / "b", *options, "--no-plots", "--json").stdout)
    assert storages_ft(made) == {("main", "EB"): 175, ("west", "WB"): 100}
    assert (made["approach"], made["storage_m"]) == ("EB", pytest.approx(175 * FOOT, abs=0.05))
    assert "street.links.west.length" not in {entry["key"] for entry in made["assumed"]}
    site = ScenarioFile(tmp_path / "b").case().site
    assert site.street.links["west"].length_m / FOOT == pytest.approx(175 + 16.7 + 100, abs=0.1)
    main, west = site.controllers["main"], site.controllers["west"]
    assert main.cycle_ms == west.cycle_ms is not None
    assert main.served_by(main.preempt.track_phases) == {"EBL", "EBT", "EBR"}
    assert west.served_by(west.preempt.track_phases) == {"WBL", "WBT", "WBR"}
    assert main.preempt.track_green_ms > west.preempt.track_green_ms


@pytest.mark.parametrize(
    "options",
    [
        {"skew_deg": 50, "tracks": 3},
        {"skew_deg": -35, "lanes": {"SB": ["L", "T", "T", "R"]}},
        {"settings": {"street.crossings.tracks.track_spacing": "30 ft"}, "tracks": 2},
    ],
)
def test_both_storages_are_built_as_given_whatever_lies_between(make, options):
    made, _ = make(layout="two-signals=130 ft", storage="90 ft", **options)
    assert storages_ft(made) == {("main", "SB"): 90, ("north", "NB"): 130}


def test_one_controller_clears_both_directions_at_once(make):
    _, site = make(layout="one-controller=80 ft", storage="150 ft")
    (controller,) = site.controllers.values()
    assert controller.intersections == ("main", "north")
    assert controller.served_by(controller.preempt.track_phases) == {
        *("main SBL", "main SBT", "main SBR", "north NBL", "north NBT", "north NBR")
    }
    assert not controller.preempt.second_track_phases


def test_one_controller_takes_an_intersection_with_nothing_to_serve_across(make):
    _, site = make(layout="one-controller", legs=["SB", "NB", "EB"], one_way=["WB"])
    assert [ring.count("|") for ring in site.controllers["main"].rings] == [1] * 4


@pytest.mark.parametrize(("skew", "second"), [(45, "WB"), (-45, "EB")])
def test_two_legs_are_cleared_in_turn(make, skew, second):
    """Turned clockwise, tracks north of the intersection come down to its east leg."""
    made, site = make(layout="two-legs=90 ft", storage="100 ft", skew_deg=skew, warning=31)
    assert storages_ft(made) == {("main", "SB"): 100, ("main", second): 90}
    controller = site.controllers["main"]
    assert "SBT" in controller.served_by(controller.preempt.track_phases)
    assert f"{second}T" in controller.served_by(controller.preempt.second_track_phases)
    assert controller.preempt.second_track_green_ms > 15_000
    assert {crossing.warning_time_ms for crossing in site.crossings.values()} == {31_000}


def test_a_second_storage_that_straight_tracks_cannot_have_is_noted(make):
    made, _ = make(layout="two-legs=160 ft", storage="100 ft", skew_deg=45)
    assert any("taken to curve" in warning for warning in made["warnings"])


def test_a_leg_that_the_tracks_also_cross_is_noted_once_with_its_option(make):
    made, _ = make(skew_deg=45)
    (warning,) = (each for each in made["warnings"] if "also cross the WB leg" in each)
    assert "--layout two-legs" in warning
    assert f"# Note: {warning}." in Path(made["scenario"]).read_text(encoding="utf-8")


@pytest.mark.parametrize("none", ["0", "0 ft"])
def test_no_storage_puts_the_tracks_at_the_edge(make, none):
    made, site = make(storage=none)
    assert "--layout edge" in made["warnings"][0]
    assert set(storages_ft(made).values()) == {None}
    # Half of five lanes, half of the zone, and 4 ft.
    offset_ft = site.street.crossings["tracks"].offset_m / FOOT
    assert offset_ft == pytest.approx(30 + 8.35 + 4, abs=0.1)
    assert site.controllers["main"].preempt.track_phases == ()
    assert made["strategies"] == ["none", "as-built", "simultaneous", "advance"]


def test_the_warning_time_goes_by_the_widest_direction(make):
    made, site = make(layout="through", skew_deg=25)
    widest_ft = max(each["gate_to_clear_m"] for each in made["approaches"]) / FOOT
    assert widest_ft > made["gate_to_clear_m"] / FOOT + 10
    seconds = 20 + math.ceil((widest_ft - 35) / 10) + 5
    assert site.crossings["tracks"].warning_time_ms == 1000 * seconds


def test_a_sharp_skew_has_its_warning_time_and_a_long_enough_leg(make):
    """The MTCD is (15 + 4.7 + 6) / cos 80 + 24 tan 80 = 284 ft, which adds 25 s."""
    _, site = make(skew_deg=80, storage="150 ft")
    assert site.crossings["tracks"].warning_time_ms == (20 + 25 + 5) * 1000
    made, site = make(skew_deg=80, storage="600 ft", tracks=12)
    leg_m = site.street.intersections["main"].approaches["SB"].length_m
    assert made["gate_to_clear_m"] / FOOT > 1200
    assert (leg_m - made["storage_m"] - made["gate_to_clear_m"]) / FOOT > 1400


@pytest.mark.parametrize("control", ["yield", "signal"])
def test_a_slip_road_takes_the_right_turn_over_its_own_crossing(make, control):
    made, site = make(layout=f"slip-{control}=150 ft", storage="100 ft", volumes={"SBR": 180})
    assert storages_ft(made) == {("main", "SB"): 100, ("main", "SBR"): 150}
    assert (made["approaches"][1]["control"], made["warnings"]) == (control, [])
    assert site.street.intersections["main"].approaches["SB"].lanes == ("L", "T")
    assert site.demand.volumes["main"]["SBR"] == 180
    controller = site.controllers["main"]
    assert ("SBR" in controller.served_by(controller.phases)) == (control == "signal")


@pytest.mark.parametrize("skew", [-45, 45])
def test_a_slip_road_is_shaped_to_cross_skewed_tracks(make, skew):
    made, _ = make(layout="slip-yield", storage="200 ft", skew_deg=skew)
    assert list(storages_ft(made)) == [("main", "SB"), ("main", "SBR")]


def test_a_sign_has_no_controller_and_its_strategies_add_one(make):
    made, site = make(layout="stop", storage="60 ft")
    assert (site.controllers, made["phases"]) == ({}, [])
    assert site.street.intersections["main"].minor == ("SB", "NB")
    assert storages_ft(made) == {("main", "SB"): 60}
    assert "none" not in made["strategies"]
    assert ScenarioFile(made["scenario"]).case("advance").site.controllers["main"].active_preempt


def test_a_driveway_lies_in_the_storage_on_the_right(make):
    made, site = make(layout=["driveway=90 ft", "two-signals=120 ft"], storage="200 ft")
    assert storages_ft(made) == pytest.approx({("main", "SB"): 200, ("north", "NB"): 120}, abs=1)
    # The stop line is 20 ft back from a street of five 12 ft lanes.
    assert apart_ft(site, "main", "driveway") == pytest.approx(90 + 20 + 30, abs=1)
    assert set(site.street.intersections["driveway"].approaches) == {"SB", "NB", "EB"}


@pytest.mark.parametrize(("busier", "sign"), [("EBT", 1), ("WBT", -1)])
def test_a_corridors_offsets_follow_the_busier_direction(make, busier, sign):
    """1,540 ft at 35 mph takes 30 s."""
    _, site = make(layout="corridor=1540 ft", volumes={busier: 700}, cycle=110)

    def green_starts_s(place):
        controller = site.controllers[place]
        ring = next(
            names
            for names in controller.groups[0]
            if names and busier in controller.phases[names[-1]].movements
        )
        assert ring[-1] in controller.coordinated
        before_ms = sum(controller.phases[name].split_ms for name in ring[:-1])
        return (controller.offset_ms + before_ms) / 1000

    for place, after_s in (("west", -30 * sign), ("east", 30 * sign)):
        assert apart_ft(site, "main", place) == pytest.approx(1540, abs=1)
        lag_s = (green_starts_s(place) - green_starts_s("main")) % 110
        assert lag_s == pytest.approx(after_s % 110, abs=0.5)
        assert site.controllers[place].preempt is None


def test_synchro_and_counts_time_the_main_signal_and_the_others_follow(make, files):
    sources = {"utdf": files / "synchro.csv", "intid": 5, "counts": files / "counts.csv"}
    _, alone = make(approach="SB", storage="250 ft", **sources)
    made, site = make(
        approach="SB", storage="250 ft", layout=["two-signals", "corridor"], **sources
    )
    assert site.controllers["main"].phases == alone.controllers["main"].phases
    assert {each.cycle_ms for each in site.controllers.values()} == {1000 * made["cycle_s"]}
    volumes, profiles = site.demand.volumes, site.demand.profiles
    arriving = [movement for movement in volumes["main"] if movement[:2] == "SB"]
    sent_vph = sum(volumes["north"][movement] for movement in ("SBT", "EBR", "WBL"))
    assert sent_vph == pytest.approx(sum(volumes["main"][movement] for movement in arriving))
    counted = zip(*(profiles["main"][movement] for movement in arriving), strict=True)
    assert list(profiles["north"]["SBT"]) == [sum(interval) for interval in counted]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": "roundabout"}, "no circulating roadway"),
        ({"layout": "left-hand"}, "always keeps right"),
        ({"layout": "tram"}, "has flashers and gates"),
        ({"layout": "coridor"}, 'did you mean "corridor"'),
        ({"layout": "corridor=500"}, "has no unit"),
        ({"layout": "corridor=60 ft"}, "no street between the intersections"),
        ({"layout": "stop=60 ft"}, "takes no distance"),
        ({"layout": ["stop", "stop"]}, "given twice"),
        ({"layout": ["stop", "yield"]}, "two forms of one layout"),
        ({"layout": ["corridor", "stop"]}, "stop and corridor .* needs a signal"),
        ({"layout": "driveway", "storage": "0"}, "edge and driveway .* no storage"),
        ({"layout": "median", "storage": "50 ft"}, "there is no storage"),
        ({"layout": "median=20 ft"}, "give at least 29.7 ft, to hold the tracks"),
        ({"layout": "median", "skew_deg": 30}, "must run along the street"),
        ({"layout": "edge=30 ft"}, "out of the street"),
        ({"layout": "corridor-crossings", "skew_deg": 20}, "beside the corridor, but are 20 deg"),
        ({"layout": "through"}, "like --skew 45"),
        ({"layout": "two-legs"}, "--skew 45 for WB or --skew -45 for EB"),
        ({"layout": "two-signals=0 ft"}, "with --storage 0"),
        ({"layout": "two-signals=4 ft"}, "--layout two-signals: 4 ft of storage .* at least"),
        ({"layout": "two-signals", "one_way": ["SB"]}, "one-way"),
        ({"layout": "side-street=240 ft"}, "between the stop line and the tracks; give"),
        ({"layout": "side-street", "storage": "60 ft"}, "takes a --storage of"),
        ({"layout": "slip-yield", "lanes": {"SB": ["T", "R"]}}, "leave it out of --lanes"),
        ({"layout": "slip-yield", "one_way": ["EB"]}, "no street to turn right into"),
        ({"layout": "stop", "cycle": 90}, "no traffic signal"),
        ({"layout": "stop", "source": "town.osm"}, "a map gives its own layout"),
        ({"layout": "slip-yield", "utdf": "any.csv"}, "leave out --utdf"),
        ({"skew_deg": 80, "storage": "60 ft"}, "--storage: 60 ft .* skew of 80 deg; give at least"),
    ],
)
def test_a_layout_that_cannot_be_built_is_refused_with_the_cause(tmp_path, options, message):
    with pytest.raises(cosim.InputError, match=message):
        new(tmp_path / "site", **options)
    assert not list(tmp_path.iterdir())


def test_tracks_that_are_set_leave_the_other_storage_as_it_was_typed(tmp_path):
    options = {"approach": "EB", "storage": "100 ft", "layout": ["two-signals=60 ft"], "tracks": 3}
    made = new(tmp_path, settings={"rail.tracks": ["track-1", "track-3"]}, plots=False, **options)
    assert storages_ft(made) == {("main", "EB"): 100, ("west", "WB"): 60}


def test_the_grade_is_assumed_at_every_other_crossing(tmp_path):
    options = {"approach": "SB", "storage": "120 ft", "layout": ["corridor-crossings"]}
    made = new(tmp_path, grade="6%", plots=False, **options)
    crossings = ScenarioFile(made["scenario"]).case().site.street.crossings
    assert [each.grade for each in crossings.values()] == [0.06] * 3
