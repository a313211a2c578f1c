"""The search on made-up risks, whose right answer is known, and then on SUMO."""

import json
from contextlib import contextmanager

import pytest

import cosim
from cosim.results.results import Results, tables_of
from cosim.workers.store import packed
from helpers import ONE_LANE, cli, unwrapped

KEY = "crossings.main.advance_time"
TRAINS = 20
TRAP = {
    "time_s": 9,
    "rule": "preempt-trap",
    "crossing": "main",
    "train": "T1",
    "detail": "",
    "approach": "",
}


@pytest.fixture
def search(inputs, monkeypatch):
    """Runs a design in which `trapped(advance_s, seed)` of each run's trains meet a vehicle."""
    # With this much storage, the signal needs no preemption that the runs would have to test.
    light = {"demand.scale": 0.3, "street.crossings.main.storage": "250 ft"}
    model = cosim.run(inputs / "site.toml", settings=light, duration_s=600)
    tables = {name: tables_of(model)[name] for name in ("trains", "movements")}

    def design(trapped, jams=lambda _: False, others=lambda _: {}, vary="0:40", **options):
        class MadeUpRuns:
            def each(self, jobs, _progress):
                for index, job in enumerate(jobs):
                    case, seed, *_ = job.args
                    advance_s = case.site.crossings["main"].advance_time_ms / 1000
                    figures = {
                        "seed": seed,
                        "trains": TRAINS,
                        "trials": TRAINS,
                        "trains_with_trapped": trapped(advance_s, seed),
                        "mean_delay_s": 20 + seed % 3 + advance_s / 2,
                        "gridlock": jams(advance_s),
                    } | others(advance_s)
                    yield index, packed(Results(model.summary | figures, tables))

        monkeypatch.setattr(
            "cosim.workers.pool.workers", contextmanager(lambda *_: (yield MadeUpRuns()))
        )
        options = {
            "max_risk": 0.05,
            "sample": 0,
            "settings": light | {"trains.services.local.headway": "5 min"},
        } | options
        return cosim.design(inputs / "site.toml", vary=f"{KEY}={vary}", **options)

    return design


def test_the_least_value_is_found_where_bisection_would_miss_it(search):
    # Safe from 7 to 12 s, and again from 33 s; halving 0 to 40 would look at 20, then 30.
    found = search(lambda advance_s, _: 0 if 7 <= advance_s <= 12 or advance_s >= 33 else 8)
    summary = found.summary
    assert (summary["outcome"], summary["answer"]["setting"]) == ("confirmed", "7 s")
    assert summary["answer"]["risk"]["high"] <= 0.05
    assert summary["answer"]["delay_cost_s"]["mean"] == 3.5
    assert "not met at 15 s, 20 s, 25 s, 30 s" in " ".join(summary["warnings"])
    assert not set(summary["seeds"]) & set(summary["fresh_seeds"])
    at_answer = [row["seed"] for row in found.table("runs") if row[KEY] == "7 s"]
    assert at_answer == summary["seeds"] + summary["fresh_seeds"]
    # A hopeless value costs only the pilot's runs.
    assert sum(row[KEY] == "20 s" for row in found.table("runs")) == 4


def test_a_value_that_was_only_lucky_is_rejected_on_fresh_seeds(search):
    def trapped(advance_s, seed):
        return 0 if advance_s >= 20 or (advance_s == 10 and seed <= 12) else 6

    summary = search(trapped, vary="0:30:10", seeds=12).summary
    assert [(c["value"], c["verdict"]) for c in summary["confirmations"]] == [
        (10, "fails"),
        (20, "meets"),
    ]
    assert summary["answer"]["value"] == 20
    assert "not in the confirming runs: 10 s" in " ".join(summary["warnings"])


def test_it_says_so_when_no_value_will_do(search, tmp_path):
    summary = search(lambda *_: 8, vary="0:40:20", out=tmp_path / "out", plots=False).summary
    assert (summary["outcome"], summary["answer"]) == ("none-will-do", None)
    assert summary["finding"].startswith(f"No value of {KEY} from 0 s to 40 s will do")
    cosim.redraw(tmp_path / "out")
    assert "will do" in (tmp_path / "out" / "plots" / "design.svg").read_text()


def test_too_few_trains_prove_nothing_though_none_was_trapped(search):
    summary = search(lambda *_: 0, vary="0:40:20", seeds=3).summary
    assert (summary["outcome"], summary["answer"]) == ("not-shown", None)
    # 59 independent trains bound a zero at 5%, and a run of 20 is worth 20 / 2.9.
    assert "it takes 9 seeds" in summary["finding"]


def test_a_jam_does_not_pass_for_safety(search):
    summary = search(lambda *_: 0, jams=lambda advance_s: advance_s < 40, vary="0:40:20").summary
    assert summary["answer"]["value"] == 40
    assert "gridlocked: 0 s, 20 s" in " ".join(summary["warnings"])


@pytest.mark.parametrize(
    ("fault", "verdict", "said"),
    [
        ({"violations": [TRAP]}, "breaks-rule", "rules are broken: preempt trap"),
        ({"vehicles_entered_after_arrival": 1}, "fails", "drove onto the tracks after a train had"),
    ],
)
def test_a_value_with_any_fault_is_never_the_answer(search, fault, verdict, said):
    summary = search(lambda *_: 0, others=lambda s: fault if s < 40 else {}, vary="0:40:20").summary
    assert [cell["verdict"] for cell in summary["cells"]] == [verdict, verdict, "meets"]
    assert summary["answer"]["value"] == 40
    summary = search(lambda *_: 0, others=lambda _: fault, vary="0:40:20").summary
    assert (summary["outcome"], summary["judgement"]["outcome"]) == ("none-will-do", "fails")
    assert said in summary["finding"]


def test_a_value_that_fails_on_fresh_seeds_is_judged_by_them(search):
    summary = search(lambda _, seed: 0 if seed <= 12 else 6, vary="0:30:30", seeds=12).summary
    assert (summary["outcome"], summary["judgement"]["outcome"]) == ("not-shown", "fails")


def test_a_value_that_fresh_seeds_leave_in_doubt_is_not_the_answer(search):
    summary = search(lambda _, seed: 0 if seed <= 12 else 1, vary="0:30:30", seeds=12).summary
    assert {cell["verdict"] for cell in summary["confirmations"]} == {"undecided"}
    assert (summary["outcome"], summary["answer"]) == ("not-shown", None)


def test_a_target_that_needs_too_many_runs_is_refused(search):
    with pytest.raises(cosim.InputError, match="limit of 50,000"):
        search(lambda *_: 0, max_risk=1e-5)


@pytest.mark.parametrize(
    ("vary", "max_risk", "words"),
    [
        (KEY, 0.1, "KEY=LOW:HIGH"),
        (f"{KEY}=30:0", 0.1, "smaller first"),
        (f"{KEY}=0 s:1 min", 0.1, "one unit"),
        (f"{KEY}=0:30:0", 0.1, "STEP above 0"),
        (f"{KEY}=-5:5", 0.1, "at crossings.main.advance_time = -5 s"),
        ("crossings.main.advnace_time=0:30", 0.1, "--vary crossings.main.advnace_time"),
        ("crossings.mian.advance_time=0:30", 0.1, 'no "mian" in crossings.*main'),
        ("pre_signals.main.lead=0:9", 0.1, 'no "main" in pre_signals'),
        (f"{KEY}=0:30", 0, "risk of 0"),
        (f"{KEY}=0:30", 5, "below 1"),
    ],
)
def test_bad_ranges_and_targets_are_refused(vary, max_risk, words):
    with pytest.raises(cosim.InputError, match=words):
        cosim.design(ONE_LANE, vary=vary, max_risk=max_risk)


def test_a_site_with_no_trains_has_no_answer():
    with pytest.raises(cosim.InputError, match="no train arrived"):
        cosim.design(ONE_LANE, vary=f"{KEY}=0:9:9", max_risk=0.5, seeds=1, duration_s=10, jobs=1)


def test_on_sumo_the_advance_time_must_cover_a_slow_controller(inputs, tmp_path):
    """The controller waits 40 s, so with 25 s of warning and no advance the queue never moves."""
    settings = {
        "controllers.corner.preempt.delay": "40 s",
        "controllers.corner.preempt.track_green": "45 s",
        "trains.services.local.headway": "4 min",
        "demand.scale": 0.55,
        "worksheet.design_vehicle": "car",
        "street.crossings.main.storage": "60 ft",
    }
    options = ["--vary", f"{KEY}=0:45:45", "--max-risk", "50%", "--seeds", 4, "--duration", 900]
    options += ["--strategy", "simultaneous", "--sample", 20]
    options += [word for item in settings.items() for word in ("--set", "{}={}".format(*item))]
    done = cli("design", inputs / "site.toml", *options, "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["cells"][0]["trains_with_trapped"] > 0
    assert summary["answer"]["value"] == 45
    assert summary["confirmations"][0]["trains_with_trapped"] == 0
    assert 25 < summary["worksheet_s"] < 60
    assert f"The worksheet gives {summary['worksheet_s']:g} s" in unwrapped(done.stdout)
    assert "Against the lowest value" in summary["finding"]
    assert {"report.html", "plots/design.png", "example_trajectories.csv"} <= set(summary["files"])
