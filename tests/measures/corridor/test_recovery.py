"""How a corridor's signals and queues recover after a train, in SUMO."""

from collections import Counter
from itertools import pairwise

import pytest

import cosim
from corridor import CYCLE_S, GREEN_S, corridor
from cosim.measures.corridor.means import mean_at_least_s
from helpers import cli, trains_file, unwrapped
from layouts import flows, one_controller, saved, two_signals

SHORT = {"simulation": {"warmup": "2 min", "duration": "12 min"}}
LITTLE_WARNING = {
    "crossings": {"mill": {"warning_time": "4 s"}},
    "trains": {"services": {"local": {"headway": "100 s"}}},
}


def one_train(folder, tables, *changes, strategy="simultaneous", length_ft=600):
    trains = trains_file(folder, f"250,main,east,40,{length_ft},0")
    return cosim.run(saved(folder, tables, SHORT, *changes), strategy=strategy, trains=trains)


def main_greens_s(results, controller):
    own = [e for e in results.table("events") if (e["name"], e["place"]) == ("main", controller)]
    return [
        (event["time_s"], after["time_s"])
        for event, after in pairwise(own)
        if event["state"] == "green"
    ]


@pytest.mark.parametrize("lead_s", [0, 17])
def test_a_signal_is_back_in_step_at_its_first_green_on_time(tmp_path, lead_s):
    exit_late = {"controllers": {"j0": {"preempt": {"track_phases": ["north"]}}}}
    exit_late["controllers"]["j0"]["preempt"] |= {"track_green": "20 s", "exit_phases": ["north"]}
    lead = {"simulation": {"signal_lead": f"{lead_s} s"}}
    results = one_train(tmp_path, corridor(2), exit_late, lead)
    (row,) = results.table("recovery")
    due_s = [n * CYCLE_S - lead_s for n in range(15) if n * CYCLE_S - lead_s > row["reopened_s"]]
    greens_s = main_greens_s(results, "j0")
    on_time_s = next(
        start_s
        for start_s in due_s
        if any(on <= start_s + 2 and abs(off - start_s - GREEN_S) <= 2 for on, off in greens_s)
    )
    assert row["back_in_step_s"] == pytest.approx(on_time_s - row["reopened_s"])
    # Half a cycle is made up in three, at a fifth of a cycle each.
    assert 0 < row["back_in_step_s"] < 4 * CYCLE_S
    figures = results.summary["corridor"]
    began_s = next(e["time_s"] for e in results.table("events") if e["state"] == "transfer")
    astray_s = on_time_s - (began_s - (began_s + lead_s) % CYCLE_S)
    assert figures["in_step_share"] == pytest.approx(1 - astray_s / 720, abs=1e-4)
    assert figures["not_back_in_step_share"] == 0


def test_actuated_signals_that_no_train_preempts_stay_in_step(tmp_path):
    """They return early to the coordinated green, and at times rest in it."""
    path = saved(tmp_path, corridor(2), SHORT, {"simulation": {"signal_lead": "23 s"}})
    actuated = {
        f"controllers.j{n}.phases.{name}.recall": "none"
        for n in "01"
        for name in ("north", "south")
    }
    results = cosim.run(path, settings=actuated | {"demand.scale": 0.2})
    assert max(end - start for start, end in main_greens_s(results, "j1")) > CYCLE_S
    assert results.summary["corridor"]["in_step_share"] == 1


def test_the_queue_clears_when_the_greens_have_served_it(tmp_path):
    """A 2 min closure leaves more than one green can pass, so somebody sits through a green."""
    tables = corridor(2)
    tables["demand"]["volumes"]["j0"] |= flows(SBT=400)
    results = one_train(tmp_path, tables, strategy="none", length_ft=6000)
    (row,), (train,) = results.table("recovery"), results.table("trains")
    arrive_vps, leave_vps = 460 / 3600, 1800 / 3600 * GREEN_S / CYCLE_S
    by_hand_s = (train["gate_down_s"] + CYCLE_S - GREEN_S) * arrive_vps / (leave_vps - arrive_vps)
    assert row["queues_cleared_s"] == pytest.approx(by_hand_s, abs=2 * CYCLE_S)
    assert row["queues_cleared_s"] >= max(CYCLE_S, train["recovery_s"])
    assert row["back_in_step_s"] == 0


def test_a_corridor_that_never_recovers_says_so(tmp_path):
    often = {"trains": {"services": {"local": {"headway": "80 s", "jitter": "5 s"}}}}
    results = cosim.run(saved(tmp_path, corridor(2), SHORT, often), strategy="simultaneous")
    figures, rows = results.summary["corridor"], results.table("recovery")
    assert (figures["in_step_share"], figures["not_back_in_step_share"]) == (0, 1)
    assert {row["back_in_step_s"] for row in rows} == {None}
    assert figures["mean_back_in_step_s"] > 250
    assert "The signals were never all in coordination" in results.summary["finding"]


def test_a_train_that_is_still_passing_at_the_end_has_no_recovery_to_count(tmp_path):
    ends_then = {"simulation": {"duration": "140 s"}}
    summary = one_train(tmp_path, corridor(2), ends_then, strategy="none", length_ft=6000).summary
    assert (summary["trains"], summary["corridor"]["trains"]) == (1, 0)
    assert summary["corridor"]["not_back_in_step_share"] is None


def test_a_recovery_that_the_run_cut_short_never_lowers_the_mean():
    assert mean_at_least_s([100, 200], [5]) == 150
    assert mean_at_least_s([100, 200], [600]) == 300
    assert mean_at_least_s([], []) is None


def test_several_crossings_on_one_line_preempt_their_signals_in_turn(tmp_path):
    results = one_train(tmp_path, corridor(3, crossings=(0, 1, 2)))
    calls = [e for e in results.table("events") if (e["kind"], e["state"]) == ("preempt", "call")]
    assert [call["name"] for call in calls] == ["j0", "j1", "j2"]
    # 880 ft and a junction apart, at 40 mph.
    assert calls[2]["time_s"] - calls[0]["time_s"] == pytest.approx(31.9, abs=0.5)
    (row,) = results.table("recovery")
    assert (row["crossing"], results.summary["trains"]) == ("x2", 1)
    assert row["back_in_step_s"] > 0
    assert not results.summary["gridlock"]


def test_signals_with_no_cycle_have_progression_but_no_step_to_keep(tmp_path):
    figures = cosim.run(saved(tmp_path, one_controller(), SHORT)).summary["corridor"]
    assert (figures["in_step_share"], figures["mean_back_in_step_s"]) == (None, None)
    assert [each["signals"][0]["heads"] for each in figures["directions"]] == [
        ["west-mill"],
        ["east-mill"],
    ]
    assert figures["arrivals_on_green_share"] is not None


def test_a_comparison_gives_the_corridor_and_each_direction(tmp_path):
    out, path = tmp_path / "out", saved(tmp_path, two_signals(), SHORT, LITTLE_WARNING)
    options = ("--seeds", 2, "--sample", 0, "--jobs", 1, "--out", out, "--details")
    done = cli("compare", path, "--strategies", "none,simultaneous", *options)
    assert done.returncode == 0, done.stderr
    printed, page = unwrapped(done.stdout), (out / "report.html").read_text("utf-8")
    assert "Along the corridor, under “none”" in printed
    assert "Vehicles were trapped going" in printed
    for text in ("EB at mill", "WB at mill", "EB, west to east", "WB, east to west"):
        assert text in printed
        assert text in page
    assert (out / "plots" / "corridor.png").is_file()


def test_a_run_names_the_directions_in_which_vehicles_were_trapped(tmp_path):
    results = cosim.run(saved(tmp_path, two_signals(), SHORT, LITTLE_WARNING))
    rows = results.table("trains")
    trapping = Counter(r["approach"] for r in rows if r["trapped"] + r["entered_after_arrival"])
    assert trapping
    assert len(rows) == 2 * results.summary["trains"]
    for direction in ("EB", "WB"):
        named = f"{direction} at mill ({trapping[direction]} train"
        assert (named in results.summary["finding"]) == bool(trapping[direction])


def test_a_study_pairs_the_corridor_by_seed(tmp_path):
    path = saved(tmp_path, corridor(2), SHORT)
    results = cosim.compare(path, strategies=["none", "simultaneous"], seeds=2, sample=0, jobs=1)
    westbound = {
        (row["strategy"], row["seed"]): row["travel_time_s"]
        for row in results.table("progression")
        if row["approach"] == "WB"
    }
    first, second = (westbound["simultaneous", n] - westbound["none", n] for n in (1, 2))
    found = results.summary["strategies"][1]["corridor"]["directions"][1]["travel_time_s"]
    assert found["difference"] == pytest.approx((first + second) / 2)
    half_s = 12.706 * abs(first - second) / 2
    assert found["difference_high"] - found["difference"] == pytest.approx(half_s, rel=1e-3)
    assert "in_step_share" in {row["measure"] for row in results.table("comparison")}
