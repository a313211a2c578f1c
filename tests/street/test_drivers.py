"""What drivers, buses and pedestrians do, read from plain SUMO's replay where it can be."""

from statistics import median
from xml.etree.ElementTree import parse

import pytest

import cosim
from floating_car import replay_steps
from helpers import ONE_LANE, ROOT, trains_file
from recount import in_zone_by_step

CLOSURE = ROOT / "benchmarks" / "closure.toml"
PRETIMED = ROOT / "benchmarks" / "pretimed.toml"


def kept(folder, scenario, settings, duration_s, **options):
    return cosim.run(
        scenario,
        settings=settings,
        duration_s=duration_s,
        out=folder,
        keep_sumo=True,
        plots=False,
        **options,
    )


def drivers_of(results):
    """Each vehicle's departure and the parameters of its type."""
    routes = parse(results.folder / "sumo" / "vehicles.rou.xml")
    types = {each.attrib.pop("id"): each.attrib for each in routes.iter("vType")}
    return [(v.get("depart"), types[v.get("type")]) for v in routes.iter("vehicle")]


def test_drivers_differ_and_every_strategy_meets_the_same_ones(tmp_path):
    none, treated = (
        drivers_of(kept(tmp_path / name, ONE_LANE, {}, 300, strategy=name))
        for name in ("none", "pre-signal")
    )
    assert none == treated
    for key in ("tau", "startupDelay", "accel"):
        assert len({own[key] for _, own in none}) > 4


def test_a_school_bus_stops_before_the_tracks_and_the_stop_is_delay(tmp_path):
    def run(kind, stop_s):
        settings = {
            "trains.services.freight.hours": ["20:00", "21:00"],
            "demand.volumes.lane.NBT": "30 veh/h",
            f"demand.mix.{kind}": 1,
            "drivers.school_bus_stop": f"{stop_s} s",
        }
        return kept(tmp_path / f"{kind}{stop_s}", CLOSURE, settings, 1200)

    plain, brief, long = run("bus", 4), run("school_bus", 4), run("school_bus", 10)
    near_edge_m = min(y for _, y in brief.summary["crossings"][0]["zone"])
    stood_at, crossed = {}, set()
    for _, vehicles in replay_steps(brief.folder):
        stood_at |= {v.name: v.y for v in vehicles if v.speed < 0.01}
        crossed |= {v.name for v in vehicles if v.y > near_edge_m}
    assert len(crossed) > 5
    assert all(0 < near_edge_m - stood_at[name] < 6 for name in crossed)
    delays_s = [each.summary["mean_delay_s"] for each in (plain, brief, long)]
    # From 30 mph, braking at 3 m/s2 and regaining it at about 0.8 loses 2.2 s and 8.4 s.
    assert delays_s[1] - delays_s[0] == pytest.approx(4 + 2.2 + 8.4, rel=0.2)
    assert delays_s[2] - delays_s[1] == pytest.approx(6, abs=1.5)


def test_drivers_who_race_the_gates_enter_later(tmp_path):
    def last_entries_s(share):
        settings = {
            "drivers.late_entry_share": share,
            "demand.volumes.lane.NBT": "1200 veh/h",
            "trains.services.freight.length": "300 ft",
            "trains.services.freight.headway": "150 s",
            "crossings.main.gate_delay": "4 s",
            "crossings.main.gate_lowering": "10 s",
        }
        results = kept(tmp_path / str(share), CLOSURE, settings, 900)
        entered_s = {}
        for time_s, found in in_zone_by_step(results).items():
            entered_s |= {v.name: time_s for v in found if v.name not in entered_s}
        return [
            max(s for s in entered_s.values() if s < train["arrival_s"]) - (train["arrival_s"] - 25)
            for train in results.table("trains")
        ]

    # 1 s to notice and 2.4 s for those who cannot stop; or until the arm is half down, at 9 s.
    assert max(last_entries_s(0)) < 4.5
    racing_s = last_entries_s(1)
    assert median(racing_s) > 8
    assert max(racing_s) < 12.5


def test_only_those_who_run_a_pre_signal_stand_on_its_tracks(tmp_path):
    def stopped_share(share):
        settings = {"drivers.pre_signal_violation_share": share, "drivers.late_entry_share": 0}
        run = cosim.run(ONE_LANE, strategy="pre-signal", settings=settings, duration_s=600)
        return run.summary["stopped_on_tracks_share"]

    unguarded = cosim.run(ONE_LANE, strategy="none", duration_s=600).summary
    assert stopped_share(0) == 0
    assert stopped_share(1) == pytest.approx(unguarded["stopped_on_tracks_share"], rel=0.2)


def test_stopping_on_the_tracks_is_apart_from_blocking_the_intersection(tmp_path):
    """A long train holds the northbound queue back through the intersection."""
    trains = trains_file(tmp_path, "110,single,east,10,4000,")

    def stands_in_the_intersection(stop_share, block_share):
        settings = {
            "demand.volumes.corner.SBT": "0 veh/h",
            "demand.volumes.corner.NBT": "900 veh/h",
            "street.intersections.corner.approaches.EB.lane_width": "20 ft",
            "drivers.stop_on_tracks_share": stop_share,
            "drivers.block_intersection_share": block_share,
        }
        out = tmp_path / f"{stop_share}{block_share}"
        results = kept(out, ONE_LANE, settings, 240, trains=trains, strategy="none")
        *_, (_, vehicles) = replay_steps(results.folder)
        # The southbound stop line is 48 m from the track, and the side street lies beyond it.
        return any(v.speed < 0.1 and v.y > -57 and v.y - v.length < -51 for v in vehicles)

    assert not stands_in_the_intersection(1, 0)
    assert stands_in_the_intersection(0, 1)


CROSSWALK = {
    "street.intersections.x.approaches.EB.lanes": ["TR"],
    "demand.volumes.x": {"EBT": "0 veh/h", "EBR": "1200 veh/h", "WBT": "0 veh/h"},
    "controllers.x.phases.2.movements": ["EBT", "EBR", "WBT"],
    "controllers.x.phases.2.walk": "10 s",
    "controllers.x.phases.2.ped_clearance": "12 s",
}


def test_pedestrians_hold_up_a_turn():
    def served_vph(pedestrians):
        settings = CROSSWALK | {"controllers.x.phases.2.pedestrians": f"{pedestrians} ped/h"}
        rows = cosim.run(PRETIMED, settings=settings, duration_s=900).table("movements")
        return next(row["served_vph"] for row in rows if row["movement"] == "EBR")

    # The HCM's factor for 300 an hour in each of two crosswalks, green half the time, is 0.7.
    assert served_vph(600) / served_vph(0) == pytest.approx(0.7, abs=0.15)


@pytest.mark.parametrize(("clearance_s", "caught"), [(0, True), (30, False)])
def test_a_cut_clearance_leaves_pedestrians_in_the_crosswalk(tmp_path, clearance_s, caught):
    """The call comes 1 s into the side street's walk, with people waiting since the last one."""
    settings = {
        "street.intersections.corner.approaches.SB.median": "30 ft",
        "street.intersections.corner.approaches.NB.median": "30 ft",
        "controllers.corner.phases.side.walk": "7 s",
        "controllers.corner.phases.side.ped_clearance": "30 s",
        "controllers.corner.phases.side.pedestrians": "300 ped/h",
        "controllers.corner.preempt": {
            "track_phases": ["main"],
            "track_green": "20 s",
            "ped_clearance": f"{clearance_s} s",
        },
    }
    trains = trains_file(tmp_path, "146,single,east,60,300,")
    summary = cosim.run(ONE_LANE, settings=settings, trains=trains, duration_s=200).summary
    assert (summary["pedestrians_caught"] > 0) == caught


def test_nobody_passes_the_queue_or_a_school_bus_in_a_lane_for_turning(tmp_path):
    settings = {
        "street.intersections.corner.approaches.SB.lanes": ["L", "T"],
        "street.intersections.corner.approaches.WB": {"lanes": ["R"], "length": "200 ft"},
        "controllers.corner.phases.main.permitted": ["SBL"],
        "controllers.corner.phases.side.movements": ["EBR", "WBR"],
        "demand.mix": {"school_bus": "20%"},
        "demand.scale": 0.5,
    }
    results = kept(tmp_path, ONE_LANE, settings, 600)
    # Every vehicle goes straight on, so before the tracks all keep to one line.
    across = {round(v.x) for _, found in replay_steps(results.folder) for v in found if v.y > -40}
    assert len(across) == 1
