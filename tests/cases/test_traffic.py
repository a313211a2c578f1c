"""The controller and the drivers behave as real ones."""

import subprocess
from pathlib import Path
from xml.etree.ElementTree import parse

import pytest

import cosim
from cosim.scenario.loading import ScenarioFile
from cosim.simulation.loop import simulate
from cosim.street.build import vehicles_file
from cosim.street.programs import command, environment
from helpers import ONE_LANE, ROOT, trains_file
from yield_bits import missing_yields

INPUTS = Path(__file__).parent / "inputs"
TUTORIAL = ROOT / "examples" / "tutorial"
FOOT = 0.3048
SIGNAL = "controllers.corner"
STUCK_UP = {
    "rail.faults.arm": {"kind": "gate-stuck-up", "crossing": "main", "from": "0 s", "until": "1 h"}
}
OPEN_ROAD = {
    f"{SIGNAL}.phases.side.max_green": "5 s",
    f"{SIGNAL}.phases.main.max_green": "305 s",
    f"{SIGNAL}.cycle": "320 s",
}
"""The approach over the tracks is green from 10 to 315 s."""


def run(scenario, settings=None, **options):
    return cosim.run(scenario, settings=settings, plots=False, **options)


def times_s(results, name, state):
    rows = results.table("events")
    return [row["time_s"] for row in rows if (row["name"], row["state"]) == (name, state)]


def findings(results, rule):
    return [found["detail"] for found in results.summary["violations"] if found["rule"] == rule]


def replay(folder):
    """Plain SUMO's counts of mishaps, and its trips."""
    outputs = ["--statistic-output", "counts.xml", "--tripinfo-output", "trips.xml"]
    sumo = command("sumo", ["-c", "run.sumocfg", *outputs])
    subprocess.run(sumo, cwd=folder, env=environment(), check=True, capture_output=True)
    trips = parse(folder / "trips.xml").findall("tripinfo")
    return parse(folder / "counts.xml").find("safety").attrib, trips


def test_a_yellow_under_3_s_is_found_once_for_each_signal_and_outlasts_the_warm_up(tmp_path):
    settings = {
        "simulation.warmup": "130 s",
        "demand.scale": 0,
        f"{SIGNAL}.phases.main.yellow": "0.5 s",
        f"{SIGNAL}.phases.main.red": "4.5 s",
        f"{SIGNAL}.overlaps.lap": {"parents": ["main"], "movements": ["NBT"]},
        "pre_signals.pre": {"crossing": "main", "follows": "main", "lead": "5 s", "yellow": "2 s"},
        "queue_cutters.cut": {"crossing": "main", "yellow": "2.9 s", "detector_past_zone": "9 m"},
    }
    trains = trains_file(tmp_path, "200,single,east,60,300,")
    found = findings(run(ONE_LANE, settings, trains=trains, duration_s=300), "yellow-under-minimum")
    assert sorted(detail.split()[0] for detail in found) == ["cut", "lap", "main", "pre"]


def called_in_the_yellow(**controller):
    """The track phase is yellow from 117 to 120 s, with no red clearance."""
    settings = {
        "demand.scale": 0,
        f"{SIGNAL}.phases.main.red": "0 s",
        f"{SIGNAL}.phases.main.max_green": "42 s",
        f"{SIGNAL}.overlaps.lap": {"parents": ["main"], "movements": ["NBT"]},
        f"{SIGNAL}.preempt": {
            "track_phases": ["main"],
            "track_green": "10 s",
            "min_green": "0 s",
            "calls": [{"at": "117.001 s", "lasts": "20 s"}],
        },
        f"{SIGNAL}.phases.side.red": "0 s",
        f"{SIGNAL}.phases.side.max_green": "72 s",
        **{f"{SIGNAL}.{key}": value for key, value in controller.items()},
    }
    lines = cosim.worksheet(ONE_LANE, settings=settings)["lines"]
    by_hand_s = next(line["value"] for line in lines if line["key"] == "transfer_s")
    return run(ONE_LANE, settings, duration_s=150), by_hand_s


@pytest.mark.parametrize(("setting", "red_s"), [({}, 2), ({"red_revert": "5 s"}, 5)])
def test_a_call_in_the_yellow_waits_for_red_revert(setting, red_s):
    results, by_hand_s = called_in_the_yellow(**setting)
    assert (
        times_s(results, "main", "green") == times_s(results, "lap", "green") == [75, 120 + red_s]
    )
    assert results.summary["max_transfer_s"] <= by_hand_s == 3 + red_s
    assert not findings(results, "no-red-revert")


def test_the_audit_finds_a_return_to_green_without_red_revert():
    results, _ = called_in_the_yellow(red_revert="0 s")
    assert findings(results, "no-red-revert") == [
        f"{name} returned to green after 0 s of red; 2 s is the least" for name in ("lap", "main")
    ]


def test_a_pre_signal_holds_red_revert_when_a_call_drops():
    settings = OPEN_ROAD | {
        "demand.scale": 0,
        "pre_signals.pre": {"crossing": "main", "follows": "main", "lead": "5 s", "yellow": "3 s"},
        f"{SIGNAL}.preempt": {
            "track_phases": ["main"],
            "track_green": "1 s",
            "exit_phases": ["main"],
            "calls": [{"at": "50 s", "lasts": "1 s"}],
        },
    }
    assert times_s(run(ONE_LANE, settings, duration_s=60), "pre", "green") == [10, 50 + 3 + 2]


def test_a_queue_cutter_holds_red_revert_however_short_its_least_red(tmp_path):
    cutter = {"crossing": "main", "yellow": "3 s", "detector_past_zone": "9 m", "min_red": "0 s"}
    settings = {"demand.scale": 0, "queue_cutters.cut": cutter, f"{SIGNAL}.red_revert": "50 s"}
    trains = trains_file(tmp_path, "60,single,east,60,300,")
    results = run(ONE_LANE, settings, trains=trains, duration_s=100)
    red_s, green_s = (times_s(results, "cut", aspect)[-1] for aspect in ("red", "green"))
    assert green_s - red_s == pytest.approx(50)


def test_with_the_gates_stuck_up_drivers_stop_and_cross_until_the_train_comes(tmp_path):
    trains = trains_file(tmp_path, "120,single,east,60,2000,")
    options = {"trains": trains, "duration_s": 200}
    working = run(ONE_LANE, OPEN_ROAD, **options)
    stuck = run(ONE_LANE, OPEN_ROAD | STUCK_UP, out=tmp_path / "out", keep_sumo=True, **options)
    # The flashers start 25 s before the train, and a queue that stops and goes takes 4 s a car.
    assert working.summary["min_clearance_margin_s"] > 15
    assert stuck.summary["min_clearance_margin_s"] < 4
    assert stuck.summary["vehicles_under_gates"] == 0
    _, trips = replay(tmp_path / "out" / "sumo")
    assert len(trips) == stuck.summary["vehicles_finished"]


def test_drivers_start_once_rising_arms_are_clear_and_stop_when_they_turn_round(tmp_path):
    settings = OPEN_ROAD | {"crossings.main.gate_rising": "12 s", "rail.tracks": ["single", "two"]}
    trains = trains_file(tmp_path, "100,single,east,60,880,", "145,two,west,60,880,")
    out = tmp_path / "out"
    results = run(ONE_LANE, settings, trains=trains, duration_s=140, out=out, keep_sumo=True)
    (rising_s,), (_, turning_s) = (times_s(results, "main", s) for s in ("raising", "lowering"))
    assert 6 < turning_s - rising_s < 12
    clock_s, began_s = 0, {}
    for phase in parse(out / "sumo" / "signals.add.xml").find("tlLogic[@id='p0_tracks']"):
        began_s[phase.get("state")[0]] = clock_s
        clock_s += float(phase.get("duration"))
    assert began_s["s"] == pytest.approx(rising_s + 6, abs=0.25)
    assert began_s["r"] == pytest.approx(turning_s, abs=0.25)


def test_a_turn_on_red_from_the_major_street_gives_way(tmp_path):
    scenario = INPUTS / "right-on-red.toml"
    summary = run(scenario, duration_s=240, out=tmp_path, keep_sumo=True).summary
    assert (
        missing_yields(tmp_path / "sumo", ScenarioFile(scenario).case().site.controllers["x"])
        == set()
    )
    assert replay(tmp_path / "sumo")[0]["emergencyBraking"] == "0"
    assert (summary["hard_brakings"], summary["junction_collisions"]) == (0, 0)


@pytest.mark.parametrize(
    "source",
    [
        {"approach": "SB", "storage": "100 ft", "utdf": TUTORIAL / "synchro.csv"},
        {"source": TUTORIAL / "town.osm", "crossing": 201},
    ],
    ids=["synchro", "map"],
)
def test_imported_sites_give_way(tmp_path, source):
    scenario = cosim.new(tmp_path / "site", plots=False, **source)["scenario"]
    movements = ScenarioFile(scenario).case().site.street.movements()["main"]
    settings = {
        "simulation.warmup": "0 s",
        "controllers.main.right_on_red": [name for name in movements if name.endswith("R")],
    }
    run(scenario, settings, duration_s=10, out=tmp_path / "out", keep_sumo=True)
    controller = ScenarioFile(scenario, settings).case().site.controllers["main"]
    assert missing_yields(tmp_path / "out" / "sumo", controller) == set()


def test_hard_braking_and_junction_collisions_are_reported(tmp_path, monkeypatch):
    careful_type = vehicles_file._type_element

    def blind_type(*arguments):
        kind = careful_type(*arguments)
        kind.set("jmIgnoreJunctionFoeProb", "1")
        return kind

    # Two streams cross with no duty to give way, and overlook those already in the junction.
    monkeypatch.setattr(vehicles_file, "_type_element", blind_type)
    monkeypatch.setattr("cosim.street.build.right_of_way.duties", lambda *_: set())
    settings = {
        "simulation.warmup": "0 s",
        "controllers.x.phases.4.permitted": ["WBT"],
        "demand.volumes.x.WBT": "1200 veh/h",
    }
    scenario = INPUTS / "right-on-red.toml"
    results = run(scenario, settings, duration_s=240, out=tmp_path, keep_sumo=True)
    summary = results.summary
    counts, _ = replay(tmp_path / "sumo")
    assert summary["hard_brakings"] == int(counts["emergencyBraking"]) > 0
    assert summary["junction_collisions"] > 0
    assert summary["junction_collisions"] + summary["collisions"] == int(counts["collisions"])
    for words in ("braked as hard as they could", "collided inside a junction"):
        assert any(words in warning for warning in summary["warnings"])
    case = ScenarioFile(scenario, settings | {"simulation.duration": "240 s"}).case()
    assert simulate(case, 1)[1].trips == simulate(case, 1, in_full=True)[1].trips


@pytest.mark.parametrize(("settings", "green_s"), [({}, 20), ({f"{SIGNAL}.inhibit_max": True}, 45)])
def test_a_maximum_holds_under_coordination_unless_inhibited(settings, green_s):
    results = run(INPUTS / "skipped-phase.toml", settings, duration_s=360)
    greens = zip(times_s(results, "3", "green"), times_s(results, "3", "yellow"), strict=True)
    assert max(end - start for start, end in greens) == green_s
    assert times_s(results, "1", "yellow") == [35, 125, 215, 305]


@pytest.mark.parametrize(
    ("flags", "inhibited"), [("1," * 8, True), ("0," * 8, False), ("1", False)]
)
def test_synchro_says_whether_maximums_are_inhibited(tmp_path, flags, inhibited):
    lines = (TUTORIAL / "synchro.csv").read_text().splitlines()
    at = next(n for n, line in enumerate(lines) if line.startswith("MaxGreen"))
    lines.insert(at, f"InhibitMax,{lines[at].split(',')[1]},{flags}")
    (tmp_path / "plan.csv").write_text("\n".join(lines))
    made = cosim.new(
        tmp_path / "site", utdf=tmp_path / "plan.csv", approach="SB", storage="100 ft", plots=False
    )
    assert ScenarioFile(made["scenario"]).case().site.controllers["main"].inhibit_max is inhibited
    assert any("InhibitMax" in warning for warning in made["warnings"]) == (flags == "1")


@pytest.mark.parametrize(("written_ft", "built_ft"), [(85, 85), (100, 96), (135, 96)])
def test_a_bay_is_the_same_under_every_strategy_and_any_change_is_named(
    tmp_path, written_ft, built_ft
):
    bays = {"SBL": f"{written_ft} ft"}
    made = cosim.new(tmp_path / "site", approach="SB", storage="120 ft", bays=bays, plots=False)
    told = [made]
    for strategy in ("none", "none+four-quadrant-timed"):
        out = tmp_path / strategy
        options = {"strategy": strategy, "duration_s": 10, "out": out, "keep_sumo": True}
        told.append(run(made["scenario"], {"simulation.warmup": "0 s"}, **options).summary)
        edges = parse(out / "sumo" / "site.net.xml").iter("edge")
        *upstream, last = (edge for edge in edges if edge.get("id").startswith("p0_SB_in"))
        assert all(len(edge) == len(last) - 1 for edge in upstream)
        assert float(last[0].get("length")) / FOOT == pytest.approx(built_ft, abs=0.5)
    words = f"the SBL bay is {built_ft} ft"
    for summary in told:
        assert any(words in warning for warning in summary["warnings"]) == (built_ft != written_ft)
