"""What is written on a plan, and where."""

from collections import Counter
from itertools import combinations
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.transforms import Bbox

import layouts
from cosim.report.plan.picture import SITE_PLAN, frame_of, picture
from cosim.report.plan.stored import stored_shapes
from cosim.report.saved import read_saved
from cosim.results.runs.example import PLAN
from cosim.scenario.loading import ScenarioFile
from cosim.street.view.annotations import movement_notes
from cosim.street.view.drawing import Drawing


def site_plan(scenario, units="us"):
    site = ScenarioFile(scenario).case().site
    shapes = [*Drawing(site).plan_of(next(iter(site.crossings))), *movement_notes(site)]
    return picture(shapes, frame_of(shapes), units, SITE_PLAN, letters_across=64)


def ink_of(words):
    """Its box on the ground, as a real face sets it. A dot is a decimetre."""
    figure = Figure(dpi=72)
    text = figure.text(
        *(10 * each for each in words.at),
        words.text,
        size=10 * words.size_m,
        weight="bold" if words.kind in ("street", "place", "csd") else "normal",
        ha="center" if words.is_centred else "left",
        va="center_baseline",
        transform=None,
    )
    return Bbox(text.get_window_extent().get_points() / 10)


@pytest.mark.parametrize("name", layouts.LAYOUTS)
def test_level_words_hide_neither_each_other_nor_the_street(tmp_path, name):
    drawn = site_plan(layouts.saved(tmp_path, layouts.LAYOUTS[name]()))
    level = [words for words in drawn.words if words.kind not in ("street", "track")]
    boxes = [ink_of(words) for words in level]
    assert len(boxes) > 10
    assert not any(first.fully_overlaps(second) for first, second in combinations(boxes, 2))
    for paved in (Outline(mark.points) for mark in drawn.marks if mark.kind == "pavement"):
        assert not any(paved.intersects_bbox(box) for box in boxes)
    assert all(drawn.frame.holds(corner) for box in boxes for corner in box.get_points())


def test_each_street_is_named_once_and_each_direction_is_dimensioned():
    texts = Counter(words.text for words in site_plan("two-signals").words)
    for text in ("Mill Street", "First Avenue", "Second Avenue", "EB CSD 175 ft", "WB CSD 98 ft"):
        assert texts[text] == 1
    assert "EB CSD 53.3 m" in {words.text for words in site_plan("two-signals", "metric").words}


def test_the_plan_of_the_first_release_gains_its_frame_dimensions_and_arrows():
    saved = read_saved(Path(__file__).parents[2] / "formats" / "1" / "run")
    (crossing,) = saved.summary["crossings"]
    shapes = stored_shapes(saved.frame(PLAN), crossing)
    drawn = picture(shapes, frame_of(shapes), "metric", SITE_PLAN)
    assert f"SB CSD {crossing['storage_m']:.1f} m" in {words.text for words in drawn.words}
    assert sum(mark.kind == "arrow" for mark in drawn.marks) == 3
