"""How traffic moves through joined intersections and past signs, and what cannot be built."""

import math
import re

import pytest

import cosim
import layouts
from layouts import flows, link, on_leg, saved, two_phase

NO_TRAINS = {"trains": {}}


def served_vph(results):
    return {row["movement"]: row["served_vph"] for row in results.table("movements")}


def test_a_queue_backs_through_the_signal_before_it_and_leaves_the_cross_street_free(tmp_path):
    site = layouts.two_signals() | NO_TRAINS
    site["demand"]["volumes"] = {"west": flows(EBT=600, NBT=200), "east": flows(EBT=600)}
    site["controllers"] = {"west": two_phase(0, 30), "east": two_phase(0, 8)}
    served = served_vph(cosim.run(saved(tmp_path, site)))
    # West's own green would carry all 600 veh/h. East's lets four or five cars by in each minute.
    assert 220 < served["east EBT"] < 330
    assert served["west EBT"] == pytest.approx(served["east EBT"], abs=30)
    assert served["west NBT"] == pytest.approx(200, rel=0.2)


@pytest.mark.parametrize(
    ("control", "turn", "critical_s", "follow_up_s"),
    [
        ("stop", "R", 6.2, 3.3),
        ("stop", "T", 6.5, 4),
        ("stop", "L", 7.1, 3.5),
        ("yield", "T", 6.5, 4),
    ],
)
@pytest.mark.parametrize("conflicting_vph", [400, 900])
def test_a_sign_lets_by_about_what_the_highway_capacity_manual_says(
    tmp_path, control, turn, critical_s, follow_up_s, conflicting_vph
):
    half = conflicting_vph / 2
    major = flows(SBT=conflicting_vph) if turn == "R" else flows(SBT=half, NBT=half)
    site = layouts.stop_sign(control) | NO_TRAINS
    site["demand"]["volumes"]["main"] = flows(**{f"EB{turn}": 1200}) | major
    results = cosim.run(saved(tmp_path, site), duration_s=1800)
    per_s = conflicting_vph / 3600
    capacity_vph = (
        conflicting_vph * math.exp(-per_s * critical_s) / (1 - math.exp(-per_s * follow_up_s))
    )
    # Too much capacity would hide a queue, so the upper bound is the tighter.
    assert 0.7 < served_vph(results)[f"EB{turn}"] / capacity_vph < 1.2
    assert not results.summary["junction_collisions"]


def test_a_crossing_like_elmwood_parks_is_built_at_its_width(tmp_path):
    site = layouts.skewed(80)
    site["rail"]["tracks"] = ["main", "second", "third"]
    junction = site["street"]["intersections"]["main"]
    junction["approaches"]["EB"]["lanes"] = ["LT", "TR"]
    junction["approaches"]["WB"]["lanes"] = ["LT", "TR"]
    site["street"]["crossings"]["mill"]["storage"] = "300 ft"
    (crossing,) = cosim.run(saved(tmp_path, site), duration_s=60).summary["crossings"]
    along_the_street_ft = [x / 0.3048 for x, _ in crossing["zone"]]
    zone_ft = 2 * 14 + 4.708 + 12
    by_hand_ft = zone_ft / math.cos(math.radians(80)) + 48 * math.tan(math.radians(80))
    assert max(along_the_street_ft) - min(along_the_street_ft) == pytest.approx(by_hand_ft, abs=1)
    assert by_hand_ft > 366


def street(**tables):
    return {"street": tables}


@pytest.mark.parametrize(
    ("layout", "change", "cause"),
    [
        ("stop_sign", street(intersections={"main": {"control": "roundabout"}}), "a roundabout"),
        ("stop_sign", street(lefthand=True), "keeps right"),
        ("stop_sign", {"crossings": {"mill": {"gates": False}}}, "flashers and gates"),
        ("stop_sign", {"crossings": {"mill": {"detection": "tram"}}}, "flashers and gates"),
        ("skewed", street(railroad_heading="83 deg"), "80"),
        (
            "two_signals",
            street(links={"mill": {"length": "120 ft"}}),
            "puts a gate inside the intersection west",
        ),
        (
            "two_signals",
            street(links={"again": link("west", "east", 300)}),
            "joins the WB leg of west",
        ),
        (
            "two_signals",
            street(links={"oak": link("west", "east", 300, "NB")}),
            "form a loop that misses",
        ),
        ("two_signals", street(links={"mill": {"to": "west"}}), "is where the link starts"),
        (
            "two_signals",
            street(crossings={"mill": {"storage": "250 ft"}}),
            "reaches past the stop line of west",
        ),
        ("two_legs", street(railroad_heading="135 deg"), "do not cross this approach"),
        (
            "side_street",
            street(crossings={"mill": {"storage": "85 ft"}}),
            "inside the intersection drive",
        ),
        (
            "through_junction",
            street(crossings={"mill": {"offset": "300 ft"}}),
            "where a queue can stand",
        ),
        (
            "stop_sign",
            street(crossings={"mill": on_leg("main", "EBR")}),
            'there is no approach "EBR"',
        ),
    ],
)
def test_a_layout_that_cannot_be_built_is_refused_with_its_cause(tmp_path, layout, change, cause):
    with pytest.raises(cosim.InputError, match=re.escape(cause)):
        cosim.run(saved(tmp_path, layouts.LAYOUTS[layout](), change), duration_s=10)


@pytest.mark.parametrize(("cycle_s", "is_coordinated"), [(120, True), (75, False)])
def test_signals_are_in_coordination_only_on_one_cycle(tmp_path, cycle_s, is_coordinated):
    site = layouts.two_signals() | NO_TRAINS
    site["controllers"]["east"] = two_phase(cycle_s=cycle_s)
    corridor = cosim.run(saved(tmp_path, site), duration_s=300).summary["corridor"]
    assert corridor["in_step_share"] == (1 if is_coordinated else None)
