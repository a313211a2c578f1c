"""The drawing of the streets, against the network that netconvert builds."""

import math
from collections import Counter
from itertools import pairwise

import pytest
import sumolib
from matplotlib.path import Path

import layouts
from cosim.core.events import exit_gates_name
from cosim.core.geometry import Polyline, ahead_m, bearing_deg, middle
from cosim.core.plan_shapes import Extent
from cosim.core.units import FOOT
from cosim.model.intersection import turn_deg
from cosim.scenario.loading import ScenarioFile
from cosim.street.build.network import NETWORK_FILE, build_network
from cosim.street.view.annotations import movement_notes
from cosim.street.view.as_built import lane_ends
from cosim.street.view.drawing import Drawing
from cosim.street.view.framing import sheets

BUNDLED = ["suburban-arterial", "laramie-cermak", "ashkum", "two-signals", "cermak-corridor"]


def site_of(folder, name, *changes):
    tables = layouts.LAYOUTS.get(name)
    return ScenarioFile(layouts.saved(folder, tables(), *changes) if tables else name).case().site


def drawn(site, kind):
    return [shape for shape in Drawing(site).shapes() if shape.kind == kind]


def off_m(point, points):
    line = Polyline(points)
    return math.dist(point, line.at(line.nearest_m(point)))


def check_gates(site, survey):
    """Each gated lane ends under an arm, and the arms are no longer than those lanes are wide."""
    blueprint, ends = survey.blueprint, set()
    named = [(gate.crossing, gate) for gate in blueprint.gates]
    named += [(exit_gates_name(gate.crossing), gate) for gate in blueprint.exit_gates]
    for name, gate in named:
        ends |= {(name, end) for end in lane_ends(survey, survey.gate_links(gate))}
    arms = drawn(site, "gate")
    for name, end in ends:
        assert sum(arm.name == name and off_m(middle(end), arm.points) < 0.3 for arm in arms) == 1
    arms_m = sum(math.dist(*arm.points) for arm in arms)
    assert arms_m == pytest.approx(sum(math.dist(*end) for _, end in ends), abs=0.1)


@pytest.mark.parametrize("name", [*layouts.LAYOUTS, *BUNDLED])
def test_sumo_drives_on_the_pavement_and_stops_at_the_gates(tmp_path, name):
    """The paths across the intersections too."""
    site = site_of(tmp_path, name)
    survey = build_network(site, tmp_path)
    paved = [Path(shape.points) for shape in drawn(site, "pavement")]
    edges = sumolib.net.readNet(str(tmp_path / NETWORK_FILE), withInternal=True).getEdges()
    for lane in (lane for edge in edges for lane in edge.getLanes() if lane.allows("passenger")):
        line = Polyline(lane.getShape())
        for share in (0.02, 0.25, 0.5, 0.75, 0.98):
            point = line.at(share * line.length_m)
            assert any(area.contains_point(point) for area in paved), lane.getID()
    check_gates(site, survey)


@pytest.mark.parametrize("name", ["two_signals", "two_legs", "skewed"])
def test_exit_gates_are_where_sumos_are(tmp_path, name):
    site = site_of(tmp_path, name, {"exit_gates": {"mill": {"mode": "timed", "delay": "5 s"}}})
    assert sum(arm.name == "mill exit" for arm in drawn(site, "gate")) == 2
    check_gates(site, build_network(site, tmp_path))


@pytest.mark.parametrize(
    ("name", "lanes"), [("through_junction", [2, 2, 2, 2]), ("gated_median", [1, 1, 2, 2])]
)
def test_an_approach_has_one_arm_over_the_lanes_that_cross(tmp_path, name, lanes):
    """Beside a median, only the left turn lanes cross."""
    lengths_m = [math.dist(*arm.points) for arm in drawn(site_of(tmp_path, name), "gate")]
    assert sorted(lengths_m) == pytest.approx([count * 12 * FOOT for count in lanes])


@pytest.mark.parametrize("name", layouts.LAYOUTS)
def test_the_frame_holds_each_direction_from_its_gate_to_its_stop_line(tmp_path, name):
    site = site_of(tmp_path, name)
    shapes = Drawing(site).plan_of("mill")
    (frame,) = (Extent.around(shape.points) for shape in shapes if shape.kind.endswith("frame"))
    for shape in shapes:
        if shape.kind in ("zone", "gate", "csd", "stop-line", "yield-line", "sign"):
            assert all(map(frame.holds, shape.points)), shape.kind
    lines = {s.name: Polyline(s.points).length_m for s in shapes if s.kind == "csd"}
    storages = {a.direction: a.storage_m for a in site.network.approaches.values() if a.storage_m}
    assert lines == pytest.approx(storages)


@pytest.mark.parametrize(
    ("tables", "signs", "stop_lines", "yield_lines"),
    [
        (layouts.stop_sign(), {"stop": 2}, 2, 0),
        (layouts.stop_sign("yield"), {"yield": 2}, 0, 2),
        (layouts.side_street(), {"stop": 1}, 5, 0),
        (layouts.slip_road(), {"yield": 1}, 4, 1),
        (layouts.slip_road("stop"), {"stop": 1}, 5, 0),
    ],
)
def test_only_traffic_that_gives_way_has_a_line(tmp_path, tables, signs, stop_lines, yield_lines):
    site = ScenarioFile(layouts.saved(tmp_path, tables)).case().site
    assert Counter(shape.name for shape in drawn(site, "sign")) == signs
    assert len(drawn(site, "stop-line")) - len(drawn(site, "gate")) == stop_lines
    assert len(drawn(site, "yield-line")) == yield_lines


def test_the_railroad_curves_between_crossings_that_are_not_in_line(tmp_path):
    oak = {"storage": "60 ft", "railroad_heading": "70 deg"}
    site = site_of(tmp_path, "two_legs", {"street": {"crossings": {"oak": oak}}})
    (track,) = drawn(site, "track")
    for crossing in site.network.crossings.values():
        for position_m in crossing.roadway_m:
            point, *_ = Drawing(site).tracks.stretch("main", position_m, position_m)
            along_m, aside_m = (
                ahead_m(crossing.centre, crossing.railroad_heading_deg + turn, point)
                for turn in (0, 90)
            )
            wanted = (position_m - crossing.position_m, 0, 0)
            assert (along_m, aside_m, off_m(point, track.points)) == pytest.approx(wanted, abs=0.01)
    headings_deg = [bearing_deg(*step) for step in pairwise(track.points)]
    assert max(abs(turn_deg(*pair)) for pair in pairwise(headings_deg)) < 8


def test_the_sheets_of_a_corridor_show_every_approach():
    site = ScenarioFile("cermak-corridor").case().site
    key_plan, *details = sheets(site)
    assert key_plan.is_key_plan
    assert len(details) == len(site.street.intersections)
    for note in movement_notes(site):
        assert sum(sheet.frame.holds(note.points[0]) for sheet in details) == 1


def test_a_note_gives_each_movements_phase_or_sign_and_its_volume(tmp_path):
    notes = [note.name for note in movement_notes(site_of(tmp_path, "slip_road"))]
    assert "EBL  (Øeb)\nEBT  Øeb  120 veh/h\nEBR  yield  330 veh/h" in notes


def test_a_bay_tapers_and_only_a_walk_has_a_crosswalk():
    """Two streets meet square. Each bay closes one 12 ft lane in over 6 m."""
    site = ScenarioFile("short-storage").case().site
    bays = [shape.points for shape in drawn(site, "centre-line") if len(shape.points) == 4]
    tapers = [(abs(b[0] - a[0]), abs(b[1] - a[1])) for _, a, b, _ in bays]
    assert tapers == [pytest.approx((6, 3.6576))] * 2
    assert {shape.name for shape in drawn(site, "street")} == {"Highway", "Side road"}
    walks = sum(bool(phase.walk_ms) for phase in site.controllers["highway"].phases.values())
    assert len(drawn(site, "crosswalk")) == walks
