"""The network that netconvert builds, measured from its file."""

import math
from xml.etree.ElementTree import parse

import pytest

import cosim
from helpers import ONE_LANE

FOOT = 0.3048


def built(tmp_path, scenario, settings=None, **options):
    quick = {"simulation.warmup": "0 s", **(settings or {})}
    results = cosim.run(
        scenario,
        settings=quick,
        out=tmp_path,
        keep_sumo=True,
        plots=False,
        **{"duration_s": 10} | options,
    )
    lanes = {
        lane.get("id"): [tuple(map(float, point.split(","))) for point in lane.get("shape").split()]
        for lane in parse(tmp_path / "sumo" / "site.net.xml").iter("lane")
    }
    return results, lanes


def test_laramie_has_its_50_ft_of_pavement_and_150_ft_of_storage(tmp_path):
    results, lanes = built(tmp_path, "laramie-cermak")
    xs, ys = zip(*results.summary["crossings"][0]["zone"], strict=True)
    assert max(xs) - min(xs) == pytest.approx(50 * FOOT, abs=0.01)
    assert max(ys) - min(ys) == pytest.approx((24 + 4.708 + 12) * FOOT, abs=0.01)
    for lane in (0, 1):
        assert min(ys) - lanes[f"p0_SB_in1_{lane}"][-1][1] == pytest.approx(150 * FOOT, abs=0.01)


def test_95th_has_four_tracks_gates_14_ft_out_and_a_16_ft_median(tmp_path):
    results, lanes = built(tmp_path, "95th-vincennes")
    xs, ys = zip(*results.summary["crossings"][0]["zone"], strict=True)
    assert max(ys) - min(ys) == pytest.approx(76 * FOOT, abs=0.01)
    assert max(xs) - min(xs) == pytest.approx((3 * 14 + 4.708 + 12) * FOOT, abs=0.01)
    assert lanes["p0_WB_in0_0"][-1][0] - max(xs) == pytest.approx((14 - 6) * FOOT, abs=0.01)
    assert lanes["p0_WB_in0_2"][0][1] - lanes["p0_WB_out1_2"][0][1] == pytest.approx(
        (16 + 10) * FOOT, abs=0.01
    )


@pytest.mark.parametrize("heading_deg", [40, 90, 125, 270])
@pytest.mark.parametrize("bay", ["40 ft", "150 ft", "400 ft"])
def test_storage_is_exact_for_any_skew_and_wherever_a_bay_begins(tmp_path, heading_deg, bay):
    approach = "street.intersections.corner.approaches.SB"
    settings = {
        "street.railroad_heading": f"{heading_deg} deg",
        f"{approach}.lanes": ["T", "R"],
        f"{approach}.right_bay": bay,
        "controllers.corner.phases.main.movements": ["SBT", "SBR", "NBT"],
        "demand.volumes.corner.SBR": "600 veh/h",
        "exit_gates.main": {"mode": "timed", "delay": "5 s", "enabled": heading_deg == 125},
    }
    results, lanes = built(tmp_path, ONE_LANE, settings, duration_s=130)
    assert all(row["served_vph"] > 0 for row in results.table("movements") if row["demand_vph"])
    stop_line_y = min(lane[-1][1] for name, lane in lanes.items() if name.startswith("p0_SB_in"))
    # The zone's near side is 6 ft past the rail; the southbound lanes lie from x = -18 to 6 ft.
    slope, half_m = (
        1 / math.tan(math.radians(heading_deg)),
        (1.435 / 2 + 6 * FOOT) / abs(math.sin(math.radians(heading_deg))),
    )
    nearest_y = min(slope * x_ft * FOOT - half_m for x_ft in (-18, 6))
    assert nearest_y - stop_line_y == pytest.approx(150 * FOOT, abs=0.02)


def test_each_turn_leaves_by_the_right_leg(tmp_path):
    built(tmp_path, "laramie-cermak")
    routes = {
        r.get("id")[-3:]: r.get("edges").split()[-1]
        for r in parse(tmp_path / "sumo" / "vehicles.rou.xml").iter("route")
    }
    # A leg is named for the traffic that comes in on it: WB is the east leg.
    assert [routes[m][3:5] for m in ("SBL", "SBT", "SBR", "EBL", "WBR")] == [
        "WB",
        "NB",
        "EB",
        "SB",
        "SB",
    ]
