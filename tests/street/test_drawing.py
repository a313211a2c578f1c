"""The drawing of the streets, against the network that netconvert builds."""

import pytest
from matplotlib.path import Path

from cosim.core.geometry import Polyline
from cosim.scenario.loading import ScenarioFile
from cosim.street.build.network import build_network
from cosim.street.view.drawing import Drawing


@pytest.mark.parametrize("name", ["suburban-arterial", "laramie-cermak", "ashkum"])
def test_every_lane_that_sumo_drives_is_on_the_pavement(tmp_path, name):
    site = ScenarioFile(name).case().site
    shapes = [
        shape for each in site.network.approaches.values() for shape in Drawing(site, each).shapes()
    ]
    paved = [Path(shape.points) for shape in shapes if shape.kind == "pavement"]
    for points, _ in build_network(site, tmp_path).lane_outlines():
        line = Polyline(points)
        for share in (0.02, 0.5, 0.98):
            assert any(area.contains_point(line.at(share * line.length_m)) for area in paved)


def test_a_bay_tapers_and_only_a_walk_has_a_crosswalk():
    """Two streets meet square. Each bay closes one 12 ft lane in over 6 m."""
    site = ScenarioFile("short-storage").case().site
    shapes = list(Drawing(site, site.network.approaches["side-road"]).shapes())
    bays = [s.points for s in shapes if s.kind == "centre-line" and len(s.points) == 4]
    tapers = [(abs(b[0] - a[0]), abs(b[1] - a[1])) for _, a, b, _ in bays]
    assert tapers == [pytest.approx((6, 3.6576))] * 2
    assert {shape.name for shape in shapes if shape.kind == "street"} == {"Highway", "Side road"}
    walks = sum(bool(phase.walk_ms) for phase in site.controllers["highway"].phases.values())
    assert sum(shape.kind == "crosswalk" for shape in shapes) == walks
