"""`cosim report` works from the saved files alone."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from cosim.report.plots.style import looks
from helpers import cli, files_in

WITHOUT_SUMO = """
import sys
sys.modules.update(libsumo=None, traci=None, sumolib=None, sumo=None)
import cosim
cosim.redraw(sys.argv[1])
"""


@pytest.mark.parametrize("kind", ["run", "compare", "sweep"])
def test_it_draws_the_same_files_again_without_sumo(kind, results_of, tmp_path):
    original = results_of(kind).folder
    copy = shutil.copytree(original, tmp_path / "copy")
    shutil.rmtree(copy / "plots")
    (copy / "report.html").unlink()
    subprocess.run([sys.executable, "-c", WITHOUT_SUMO, copy], check=True)
    assert files_in(copy) == files_in(original)


def test_metric_units_reach_the_page_and_the_plots(results_of, open_report, tmp_path):
    done = cli("report", results_of("run").folder, "--units", "metric", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    page = open_report(tmp_path)
    assert "SB CSD 45.7 m" in page.locator("#plan text").all_text_contents()
    for section in ("finding", "site", "replay", "results", "calibration"):
        assert not re.search(r"\bft\b", page.text_content(f"#{section}")), section
    for plot in tmp_path.glob("plots/*.svg"):
        assert not re.search(r"<!--.*\bft\b.*-->", plot.read_text("utf-8")), plot


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: (folder / "summary.json").unlink(), "holds no readable summary.json"),
        (
            lambda folder: (folder / "summary.json").write_text(
                '{"format_version": 1, "kind": "fieldlog"}'
            ),
            "have no plots or report",
        ),
        (lambda folder: (folder / "trains.csv").unlink(), "trains.csv: cannot be read"),
        (lambda folder: (folder / "trains.csv").write_text("a\n1\n"), "trains.csv: has"),
        (
            lambda folder: (folder / "summary.json").write_text(json.dumps({"format_version": 2})),
            "from a newer cosim",
        ),
    ],
)
def test_damaged_results_are_refused_and_left_alone(damage, message, results_of, tmp_path):
    copy = shutil.copytree(results_of("run").folder, tmp_path / "copy")
    damage(copy)
    before, done = files_in(copy), cli("report", copy)
    assert (done.returncode, files_in(copy)) == (2, before)
    assert message in done.stderr


def test_a_strategy_keeps_its_look_and_is_told_apart_without_colour():
    many = looks(["mine", "none", "as-built", "advance", "pre-signal", "transition", "yours"])
    assert looks(["transition", "none"]).items() <= many.items()
    assert len({look.colour for look in many.values()}) == len(many)
    assert len({look.marker for look in many.values()}) == len(many)
