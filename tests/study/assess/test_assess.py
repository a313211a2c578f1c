"""Whole assessments of a small site, against the real SUMO."""

import json
import re
from datetime import date

import pytest

import cosim
from cosim.core.options import unwatched
from cosim.scenario.loading import ScenarioFile
from cosim.simulation.single import run_briefly
from cosim.study.assess.congestion import with_a_train_in_every_run
from helpers import SMALL, cli, read_csv

QUICK = {"max_risk": 0.2, "seeds": 2, "jobs": 1, "plots": False}
RECOMMENDED = "more-time-gate-down"


def outcomes(candidate):
    return {name: check["outcome"] for name, check in candidate["checks"].items()}


def by_name(summary):
    return {candidate["name"]: candidate for candidate in summary["candidates"]}


def test_a_site_that_is_short_of_time_gets_the_most_preferred_design_that_will_do(results_of):
    summary = results_of("assess").summary
    assert (summary["adequate"], summary["provisional"]) == (False, False)
    assert summary["recommended"] == summary["best_found"] == RECOMMENDED
    written = summary["candidates"][0]
    assert outcomes(written)["worksheet"] == outcomes(written)["design-vehicle"] == "fails"
    # 21 s for the crosswalk, 11.5 s for the queue and 4 s to spare, less 20 s of warning, are
    # 17 s. It takes 24 s for the truck's tail to pass the gate before the arm is down on it.
    request = summary["request"]
    assert (request["warning_s"], request["advance_s"], request["over_50_s"]) == (20, 24, False)
    assert "the worksheet needs 17 s of advance. The rest keeps the gate" in summary["finding"]
    assert "the gate misses it" in by_name(summary)[RECOMMENDED]["checks"]["design-vehicle"]["text"]
    # With every entry time cut, 7 s of transfer is still 2.5 s too long.
    truncated = by_name(summary)["retimed-truncated"]
    assert truncated["why"] == "maximum preemption time is 2.5 s short"
    assert (truncated["risk"], truncated["checks"]["worksheet"]["short_by_s"]) == (None, 2.5)
    assert set(outcomes(by_name(summary)[RECOMMENDED]).values()) == {"passes"}
    assert not set(summary["fresh_seeds"]) & set(summary["seeds"])
    assert [stress["settings"] for stress in summary["sensitivity"]] == [
        {"drivers.stop_on_tracks_share": 1},
        {"drivers.late_entry_share": 0.2},
        {"demand.scale": 1.2},
    ]


def test_the_confirmation_is_on_file_for_anyone_to_add_up(results_of):
    results = results_of("assess")
    rows = read_csv(results.folder / "confirmation.csv")
    risk = by_name(results.summary)[RECOMMENDED]["risk"]
    assert {int(row["seed"]) for row in rows} == set(results.summary["fresh_seeds"])
    assert (len(rows), risk["met"]) == (risk["sampled"], 0)
    assert min(float(row["call_to_arrival_s"]) for row in rows) == pytest.approx(44, abs=0.01)
    # No fewer than 3 / 0.2 trains could show it.
    assert risk["high"] <= 0.2 < len(rows) / 75


def test_the_memo_has_all_that_the_railroad_and_the_city_need(results_of):
    page = (results_of("assess").folder / "report.html").read_text("utf-8")
    first = page.partition('id="memo"')[2].partition('id="worksheet"')[0]
    for part in (
        "The site is not adequate",
        "Ask the railroad for 20 s of warning time (all guaranteed), 24 s of advance",
        "44 s, within AREMA",
        '<th scope="row">Gate-down circuit</th><td>no</td><td class="changed">yes *</td>',
        "It truncates no pedestrian clearance",
        "<strong>Cost.</strong>",
        "maximum preemption time is 16.5 s short",
        '<th scope="row">Preempt delay</th><td>0 s †</td>',
        "no standard sets one",
    ):
        assert part in first
    replay = json.loads(page.partition('type="application/json">')[2].partition("</script>")[0])
    shown = [replay["runs"][index]["strategy"] for index in replay["shown"]]
    assert shown == ["Existing", "Recommended"]


def test_the_report_prints_on_letter_paper_in_an_engineers_words(results_of, open_report):
    results = results_of("assess")
    page = open_report(results.folder)
    text = page.inner_text("body")
    assert f"cosim {results.summary['cosim_version']}" in page.inner_text("#title-block")
    assert f"{date.fromisoformat(results.summary['date']):%B}" in page.inner_text("#title-block")
    order = [
        "Site plan",
        "Timeline",
        "Request to the",
        "Controller timing",
        "Worksheet",
        "Evidence",
    ]
    assert sorted(order, key=text.index) == order
    assert page.locator(".timeline rect").count() == 6
    assert not re.findall(r"[a-z]{2,}[._][a-z]{2,}|--[a-z]+", text)
    assert not [each["name"] for each in results.summary["candidates"] if each["name"] in text]
    for part in (
        "FAILS: maximum preemption",
        "A pre-signal could be added",
        "The measurement most worth making",
    ):
        assert part in text
    # The recommended design has one trapping rate, that of its confirming runs.
    bound = re.search(r"puts the rate (under [\d.]+) per", page.inner_text("#finding"))[1]
    assert re.search(rf"Recommended\s+{bound}\s", text)
    assert b"/MediaBox [0 0 612 792]" in page.pdf(prefer_css_page_size=True)


def test_the_recommended_file_is_adequate_and_is_left_alone(results_of, tmp_path):
    recommended = results_of("assess").folder / "recommended.toml"
    assert "# documented: the railroad's letter" in recommended.read_text("utf-8")
    assert cosim.worksheet(recommended)["adequate"]
    assert not cosim.worksheet(recommended, strategy="as-built")["adequate"]
    done = cli("assess", recommended, "--max-risk", "20%", "--seeds", 2, "--no-plots", cwd=tmp_path)
    assert done.stdout.splitlines()[2].startswith("The site is adequate as it is"), done.stderr
    folder = tmp_path / "results" / "recommended-assess"
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    assert (summary["adequate"], summary["recommended"]) == (True, RECOMMENDED)
    assert summary["request"] == summary["provided"]
    assert all(row["old"] == row["new"] for row in summary["timing_sheet"])
    assert (folder / "recommended.toml").read_bytes() == recommended.read_bytes()


def test_existing_congestion_is_reported_before_any_run_and_the_request_still_given(tmp_path):
    text = SMALL.read_text().replace('"250 veh/h"', '"750 veh/h"  # assumed: a guess')
    (tmp_path / "busy.toml").write_text(text)
    stages = []
    options = QUICK | {"seeds": 1, "quick": True, "on_stage": stages.append}
    summary = cosim.assess(tmp_path / "busy.toml", **options).summary
    # 14 s of each 44 s, at 1,895 veh/h, less the 4.5% for which the gates are down.
    assert stages[0].startswith("Existing conditions are oversaturated on SBT (v/c 1.30)")
    assert "assumed volume, SBT at 750 veh/h" in stages[2]
    assert stages[0] in summary["finding"]
    assert summary["request"]["advance_s"] == 24


def test_the_title_block_is_the_scenarios_and_changes_no_run(tmp_path):
    options = QUICK | {"seeds": 1, "quick": True, "out": tmp_path}
    cosim.assess(SMALL, **options)
    project = {"project.agency": "Elm & Oak <Works>", "project.milepost": 12.5}
    summary = cosim.assess(SMALL, settings=project, **options | {"plots": True}).summary
    assert summary["project"] == {"agency": "Elm & Oak <Works>", "milepost": "12.5"}
    assert summary["runs_simulated"] == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<dt>Agency</dt><dd>Elm &amp; Oak &lt;Works&gt;</dd>" in page


def test_a_memo_has_its_site_plan_though_no_train_came(tmp_path, open_report):
    options = QUICK | {"seeds": 1, "quick": True, "plots": True, "out": tmp_path}
    summary = cosim.assess(
        SMALL, settings={"trains.services.local.headway": "2 h"}, **options
    ).summary
    assert "example" not in summary
    assert "CSD 60 ft" in open_report(tmp_path).locator("#plan").text_content()


def test_worse_inputs_are_tried_on_a_seed_that_has_a_train(tmp_path):
    text = SMALL.read_text().replace("services.local", "services.eastbound")
    rare = text.replace('headway = "10 min"', 'headway = "40 min"\njitter = "19 min"')
    (tmp_path / "rare.toml").write_text(rare)
    results = cosim.assess(tmp_path / "rare.toml", **QUICK)
    summary = results.summary
    assert {row["seed"] for row in results.table("risk")} == {2}, "seed 1 must have no train"
    assert [bool(each["risk"]) for each in summary["sensitivity"]] == [True] * 3


def test_a_quick_answer_is_marked_and_claims_neither_a_rate_nor_adequacy(tmp_path):
    enough = {
        "crossings.main.advance_time": "25 s",
        "controllers.corner.preempt.gate_down_circuit": True,
    }
    options = QUICK | {"plots": True, "quick": True, "out": tmp_path}
    summary = cosim.assess(SMALL, settings=enough, **options).summary
    assert (summary["provisional"], summary["outcome"]) == (True, "provisional")
    assert (summary["adequate"], summary["fresh_seeds"]) == (False, [])
    assert summary["finding"].startswith("PROVISIONAL: existing conditions have failed no")
    assert not any(each["risk"] for each in (*summary["candidates"], *summary["strategies"]))
    rates = (each["measures"]["trains_with_trapped_share"] for each in summary["strategies"])
    assert not any(value is not None for rate in rates for value in rate.values())
    page = (tmp_path / "report.html").read_text("utf-8").partition("<script")[0]
    assert "PROVISIONAL" in page
    assert not any(words in page for words in ("puts the rate", "is adequate", "per 1,000"))


def test_the_provisional_answer_comes_first_and_more_jobs_change_nothing(results_of):
    heard, shares = [], []
    options = QUICK | {"jobs": 3, "on_stage": heard.append, "on_provisional": heard.extend}
    summary = cosim.assess(SMALL, progress=shares.append, **options).summary
    provisional = next(n for n, text in enumerate(heard) if text.startswith("PROVISIONAL"))
    assert not any("confirming" in text for text in heard[:provisional])
    assert any("confirming" in text for text in heard[provisional:])
    assert shares == sorted(shares)
    assert shares[-2] < shares[-1] == 1
    on_one_job = results_of("assess").summary
    for key in ("finding", "candidates", "fresh_seeds", "strategies"):
        assert summary[key] == on_one_job[key]


def test_a_site_that_passes_with_too_little_storage_or_a_truncation_is_not_left_alone():
    settings = {
        "street.crossings.main.storage": "20 ft",
        "crossings.main": {"warning_time": "35 s", "buffer_time": "0 s"},
        "controllers.corner.preempt": {"ped_clearance": "2 s", "track_green": "20 s"},
    }
    finding = cosim.assess(SMALL, settings=settings, **QUICK | {"seeds": 1}).summary["finding"]
    assert finding.startswith("The site passes every check as it is, but")
    for advice in ("Add a pre-signal", "can take 14 s", "Restore the full clearance"):
        assert advice in finding.partition("It passed every check")[0]


def test_the_traffic_check_has_a_train_in_every_run_however_rare_trains_are():
    case = ScenarioFile(SMALL, {"trains.services.local.headway": "12 h"}).case()
    busier = with_a_train_in_every_run(case)
    for seed in (1, 2):
        assert run_briefly(busier.as_studied(seed), seed, unwatched).summary["trains"] == 1


def test_runs_that_cannot_show_the_danger_pass_nothing():
    settings = {
        "drivers.stop_on_tracks_share": 0,
        "crossings.main.advance_time": "25 s",
        "controllers.corner.preempt.gate_down_circuit": True,
    }
    summary = cosim.assess(SMALL, settings=settings, duration_s=60, **QUICK | {"seeds": 1}).summary
    assert (summary["adequate"], summary["recommended"]) == (False, None)
    assert summary["best_found"] == "as-built"
    assert (summary["crossing_requests"], summary["timing_sheet"], summary["costs"]) == (
        [],
        [],
        None,
    )
    assert summary["best_found_sheets"]["crossing_requests"][0]["request"]["advance_s"] == 25
    assert "Next, mend that in the scenario" in summary["finding"]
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
