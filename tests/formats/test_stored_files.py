"""Files stored by each format version still open. Never regenerate a numbered folder."""

import json
import shutil
from pathlib import Path

import pytest

import cosim
from helpers import read_csv

FIRST = Path(__file__).with_name("1")


def test_a_stored_study_runs_its_stored_scenario_and_trains():
    results = cosim.batch(FIRST / "study.toml", jobs=1)
    trains = [(t["demand.scale"], t["arrival_s"], t["warning_s"]) for t in results.table("trains")]
    assert trains == [(1, 70, 25), (1.5, 70, 25)]


@pytest.mark.parametrize("kind", ["run", "batch", "compare", "sweep", "design"])
def test_stored_results_give_a_whole_report(kind, tmp_path):
    page = (cosim.redraw(FIRST / kind, out=tmp_path) / "report.html").read_text("utf-8")
    for part in ("trapped", "Replay of the worst train", "Worksheet", f"cosim {kind} "):
        assert part in page
    assert "predate the record of what was covered" in page


def test_stored_sampled_trains_are_drawn_and_add_up_to_their_risk(tmp_path):
    folder = FIRST / "compare-sampled"
    page = (cosim.redraw(folder, out=tmp_path) / "report.html").read_text("utf-8")
    for part in (
        "Per 1,000 trains",
        "Why vehicles were trapped",
        "The low tail",
        "Replay of the worst",
    ):
        assert part in page
    met = [
        float(row["weight"]) for row in read_csv(folder / "risk.csv") if row["met_a_vehicle"] == "1"
    ]
    (entry,) = json.loads((folder / "summary.json").read_text("utf-8"))["strategies"]
    assert sum(met) == pytest.approx(entry["risk"]["per_train"], abs=1e-6)


def test_a_stored_assessment_gives_its_first_page_and_its_design_still_loads(tmp_path, caplog):
    folder = shutil.copytree(FIRST / "assess", tmp_path / "assess")
    page = (cosim.redraw(folder, units="metric") / "report.html").read_text("utf-8")
    for part in (
        "20 s of warning time, 17 s of advance",
        "Controller timing sheet",
        "before and after",
    ):
        assert part in page
    assert "was changed" not in caplog.text
    # It was timed before the worksheet allowed for a stop bar.
    no_stop_bar = {"street.crossings.main.stop_bar_setback": "0 ft"}
    assert cosim.worksheet(folder / "recommended.toml", settings=no_stop_bar)["adequate"]


def test_a_stored_provisional_assessment_is_still_marked_and_its_design_still_loads(tmp_path):
    folder = FIRST / "assess-provisional"
    page = (cosim.redraw(folder, out=tmp_path) / "report.html").read_text("utf-8")
    for part in ("PROVISIONAL", "19 s of advance pedestrian preemption"):
        assert part in page
    assert cosim.worksheet(folder / "recommended.toml")["adequate"]


def test_a_stored_timetable_is_still_a_trains_file():
    trains = FIRST / "timetable" / "trains.csv"
    assert cosim.check(FIRST / "scenario.toml", trains=trains, duration_s=10)["listed_trains"] == 3


@pytest.mark.parametrize(
    ("name", "directions"),
    [
        ("one-controller", ["EB", "WB"]),
        ("slip-road", ["EB", "EBR"]),
        ("side-street", ["EB"]),
        ("at-the-edge", ["EB", "WB", "NB", "SB"]),
    ],
)
def test_a_stored_layout_still_has_its_directions(name, directions):
    sheet = cosim.worksheet(FIRST / "layouts" / f"{name}.toml")
    assert [verdict["approach"] for verdict in sheet["crossings"]] == directions


def test_a_stored_run_of_two_signals_gives_each_direction_and_the_corridor(tmp_path):
    page = (cosim.redraw(FIRST / "layouts" / "run", out=tmp_path) / "report.html").read_text(
        "utf-8"
    )
    for part in ("EB at mill", "WB at mill", "Arrivals on green", "Replay of the worst train"):
        assert part in page
