"""The worksheet's case, simulated."""

import pytest

import cosim
from floating_car import replay_steps
from helpers import ONE_LANE, SMALL, cli, trains_file

FOOT = 0.3048
WB_67 = {"worksheet.design_vehicle": "WB-67", "demand.scale": 0.3}


@pytest.fixture
def sweep(tmp_path):
    trains = trains_file(tmp_path, "100,single,east,60,300,")

    def swept(strategy, settings=None, **options):
        options |= {"strategy": strategy, "settings": WB_67 | (settings or {}), "trains": trains}
        return cosim.sweep(ONE_LANE, design_vehicle=True, seeds=1, jobs=1, **options)

    return swept


@pytest.mark.parametrize("strategy", ["simultaneous", "simultaneous+pre-signal"])
def test_in_plain_sumo_it_stands_just_past_the_gate_behind_a_full_queue(sweep, tmp_path, strategy):
    alone = sweep(strategy, row=(1, 40), out=tmp_path / "row", plots=False)
    assert "are staged" in " ".join(alone.summary["warnings"])
    (train,) = alone.table("trains")
    call_s = train["arrival_s"] - train["call_to_arrival_s"]
    at_call = next(found for time_s, found in replay_steps(alone.folder) if time_s >= call_s - 1)
    gate_y, stop_line_y = 15 * FOOT + 1.435 / 2, -(156 * FOOT + 1.435 / 2)
    *cars, truck = sorted((v for v in at_call if stop_line_y < v.y < gate_y), key=lambda v: v.y)
    assert truck.length == pytest.approx(73.5 * FOOT)
    assert 0 < gate_y - truck.y < 1
    # 176 ft of road, at 25 ft a car.
    assert len(cars) == 7
    assert max(vehicle.speed for vehicle in (*cars, truck)) < 0.1


def test_its_margin_is_near_the_worksheets_and_the_difference_is_accounted_for(sweep):
    crosswalk = {"walk": "7 s", "ped_clearance": "20 s"}
    # The call comes 25 s before a train that is due in second 26, as the walk has just begun.
    results = sweep("simultaneous", {"controllers.corner.phases.side": crosswalk}, window_s=28)
    staged = results.summary["staged"]
    simulated, by_hand = staged["simulated"], staged["by_hand"]
    assert "not-staged" not in str(results.summary["judgement"])
    assert simulated["transfer_s"] == by_hand["transfer_s"] == 20 + 3 + 2
    # It moves off seven times 1.25 s after the first car; then 98 ft from rest, at 0.33 m/s2.
    assert simulated["queue_clearance_s"] == pytest.approx(7 * 1.25 + 13.4, abs=1.5)
    assert staged["margin_s"] == pytest.approx(staged["worksheet_margin_s"], abs=4)
    assert f"the queue cleared in {simulated['queue_clearance_s']} s" in results.summary["finding"]
    assert results.summary["judgement"]["outcome"] == "fails"
    assert "gives no trapping rate" in results.summary["finding"]


def test_a_signal_at_the_gate_is_said_to_need_a_violator(sweep):
    assert "only drivers who disobey it" in sweep("pre-signal", window_s=1).summary["finding"]


def test_a_site_with_no_signal_is_refused(tmp_path):
    done = cli("sweep", "ashkum", "--design-vehicle", cwd=tmp_path)
    assert done.returncode == 2
    assert "there is no signal or sign to queue at" in done.stderr


def test_at_a_signal_that_runs_free_the_seconds_find_different_phases(tmp_path):
    free = ONE_LANE.read_text().replace('cycle = "120 s"\ncoordinated = ["side"]\n', "")
    free = free.replace(
        'recall = "max", max_green = "40 s"', 'detectors = [{}], max_green = "40 s"'
    )
    (tmp_path / "free.toml").write_text(free.replace('"70 s"', '"30 s"'))
    options = {
        "trains": trains_file(tmp_path, "100,single,east,60,300,"),
        "strategy": "simultaneous",
    }
    runs = (
        cosim.sweep(tmp_path / "free.toml", design_vehicle=True, row=(1, second), **options)
        for second in (0, 20, 40, 60)
    )
    # Nil where the approach is green already; else its yellow and red.
    assert {run.table("trains")[0]["transfer_s"] > 0 for run in runs} == {True, False}


def test_a_window_that_finds_the_queue_only_at_a_green_shows_nothing(sweep):
    judgement = sweep(
        "simultaneous",
        {
            "controllers.corner.offset": "40 s",
            "controllers.corner.rings": ["main | side"],
            "controllers.corner.coordinated": ["main"],
            "crossings.main.warning_time": "100 s",
        },
        window_s=1,
    ).summary["judgement"]
    assert "queue waiting for track clearance" in str(judgement["gaps"])


def test_with_a_queue_cutter_it_stages_the_worksheets_shorter_queue(sweep):
    long = {"street.crossings.main.storage": "500 ft"}
    staged = sweep("queue-cutter", long, window_s=2).summary["staged"]
    assert staged["past_a_cutter"]
    # Behind 500 ft of queue it would be some 25 s later.
    assert staged["margin_s"] == pytest.approx(staged["worksheet_margin_s"], abs=3)
    assert staged["by_hand"]["transfer_s"] == 5 + 3 + 3


def test_a_vehicle_that_a_queue_cutters_call_clears_before_the_flashers_did_stand_there(sweep):
    settings = {
        "street.crossings.main.storage": "500 ft",
        "crossings.main.advance_time": "40 s",
    }
    trains = sweep("queue-cutter", settings, window_s=2).table("trains")
    assert [train["design_vehicle_on_tracks"] for train in trains] == [True, True]


def test_a_cut_clearance_gains_nothing_while_somebody_is_in_the_way():
    """Nobody is said to cross here, and a slow walker takes 2 s and 24 ft at 2 ft/s."""
    settings = {
        "controllers.corner.phases.side.pedestrians": "0 ped/h",
        "controllers.corner.walking_speed": "2 ft/s",
        "controllers.corner.preempt.min_green": "0 s",
        "controllers.corner.preempt.ped_clearance": "0 s",
        "trains.services.local.speed": "70 mph",
    }
    found = cosim.sweep(SMALL, design_vehicle=True, seeds=1, window_s=26, jobs=1, settings=settings)
    staged = found.summary["staged"]
    assert staged["margin_s"] < staged["worksheet_margin_s"] - 2
