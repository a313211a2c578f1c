"""Whole assessments of a small site, against the real SUMO."""

import json

import pytest

import cosim
from helpers import SMALL, cli, read_csv

QUICK = {"max_risk": 0.2, "seeds": 2, "jobs": 1, "plots": False}


def outcomes(candidate):
    return {name: check["outcome"] for name, check in candidate["checks"].items()}


def by_name(summary):
    return {candidate["name"]: candidate for candidate in summary["candidates"]}


def test_a_site_that_is_short_of_time_gets_the_least_remedy_that_will_do(results_of):
    summary = results_of("assess").summary
    assert (summary["adequate"], summary["recommended"]) == (False, "more-time")
    written = summary["candidates"][0]
    assert outcomes(written)["worksheet"] == outcomes(written)["design-vehicle"] == "fails"
    # 21 s for the crosswalk, 11.5 s for the queue and 4 s to spare, less 20 s of warning.
    request = summary["request"]
    assert (request["warning_s"], request["advance_s"], request["over_50_s"]) == (20, 17, False)
    # With every entry time cut, 7 s of transfer is still 2.5 s too long.
    assert by_name(summary)["retimed"]["why"] == "maximum preemption time is 2.5 s short"
    assert by_name(summary)["retimed"]["risk"] is None
    assert set(outcomes(by_name(summary)["more-time"]).values()) == {"passes"}
    assert not set(summary["fresh_seeds"]) & set(summary["seeds"])
    assert [stress["settings"] for stress in summary["sensitivity"]] == [
        {"drivers.stop_on_tracks_share": 1},
        {"drivers.late_entry_share": 0.2},
        {"demand.scale": 1.2},
    ]


def test_the_confirmation_is_on_file_for_anyone_to_add_up(results_of):
    results = results_of("assess")
    rows = read_csv(results.folder / "confirmation.csv")
    risk = by_name(results.summary)["more-time"]["risk"]
    assert {int(row["seed"]) for row in rows} == set(results.summary["fresh_seeds"])
    assert (len(rows), risk["met"]) == (risk["sampled"], 0)
    assert min(float(row["call_to_arrival_s"]) for row in rows) == pytest.approx(37, abs=0.01)
    # No fewer than 3 / 0.2 trains could show it.
    assert risk["high"] <= 0.2 < len(rows) / 75


def test_the_first_page_has_all_that_the_railroad_and_the_city_need(results_of):
    page = (results_of("assess").folder / "report.html").read_text("utf-8")
    first = page.partition('id="first-page"')[2].partition('id="guesses"')[0]
    for part in (
        "The site is not adequate",
        "Ask the railroad for 20 s of warning, 17 s of advance",
        "37 s, which is within 50 s",
        '<th scope="row">Track clearance green</th><td>15 s</td><td class="changed">36 s *</td>',
        "It cuts no pedestrian clearance",
        "s of delay a vehicle",
        "FAILS: maximum preemption time is 2.5 s short",
        "A pre-signal as well",
        '<th scope="row">Preempt delay</th><td>0 s †</td>',
        "The measurement most worth making",
        "it is no standard",
    ):
        assert part in first
    replay = json.loads(page.partition('type="application/json">')[2].partition("</script>")[0])
    shown = [replay["runs"][index]["strategy"] for index in replay["shown"]]
    assert shown == ["as-built", "more-time"]


def test_the_recommended_file_is_adequate_and_is_left_alone(results_of, tmp_path):
    recommended = results_of("assess").folder / "recommended.toml"
    assert "# documented: the railroad's letter" in recommended.read_text("utf-8")
    assert cosim.worksheet(recommended)["adequate"]
    assert not cosim.worksheet(recommended, strategy="as-built")["adequate"]
    done = cli("assess", recommended, "--max-risk", "20%", "--seeds", 2, "--no-plots", cwd=tmp_path)
    assert done.stdout.startswith("The site is adequate as it is"), done.stderr
    folder = tmp_path / "results" / "recommended-assess"
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    assert (summary["adequate"], summary["recommended"]) == (True, "more-time")
    assert summary["request"] == summary["provided"]
    assert all(row["old"] == row["new"] for row in summary["timing_sheet"])
    assert (folder / "recommended.toml").read_bytes() == recommended.read_bytes()


def test_a_street_that_cannot_carry_its_traffic_gets_no_recommendation(tmp_path):
    # One lane passes under 1,900 veh/h, even with all the green.
    settings = {"demand.volumes.corner.SBT": "2200 veh/h", "crossings.main.advance_time": "0 s"}
    summary = cosim.assess(SMALL, settings=settings, out=tmp_path, **QUICK | {"seeds": 1}).summary
    assert (summary["outcome"], summary["recommended"]) == ("none-will-do", None)
    assert summary["request"] is None
    assert "does not carry the demand on SBT" in by_name(summary)["more-time"]["why"]
    assert "none of the remedies tried will do" in summary["finding"]
    assert not (tmp_path / "recommended.toml").exists()


def test_runs_that_cannot_show_the_danger_pass_nothing():
    settings = {
        "drivers.stop_on_tracks_share": 0,
        "crossings.main.advance_time": "25 s",
        "controllers.corner.preempt.gate_down_circuit": True,
    }
    summary = cosim.assess(SMALL, settings=settings, duration_s=60, **QUICK | {"seeds": 1}).summary
    assert (summary["adequate"], summary["recommended"]) == (False, None)
    assert "no driver is allowed to stop on the tracks" in summary["finding"]
    assert summary["duration_s"] == 600


@pytest.mark.parametrize(
    ("scenario", "options", "cause"),
    [
        ("ashkum", {}, "has no traffic signal"),
        (SMALL, {"max_risk": 0}, "No number of runs can show a risk of 0"),
        (SMALL, {"max_risk": 1e-9}, "allow more risk"),
        (SMALL, {"strategy": "as-bilt"}, "as-built"),
        (SMALL, {"settings": {"trains.services.local.hours": ["12:00", "13:00"]}}, "no train is"),
    ],
)
def test_what_cannot_be_assessed_is_refused_before_any_run(scenario, options, cause):
    with pytest.raises(cosim.InputError, match=cause):
        cosim.assess(scenario, on_stage=pytest.fail, **options)
