"""The plots of a batch, and what the command line loads and says."""

import shutil
import subprocess
import sys

import pytest

import cosim
from cosim.core.words import time_left
from cosim.report.plots.frontier import frontier
from cosim.report.plots.study_figures import scale_of
from cosim.report.words.figures import by_conditions
from helpers import files_in


def cell(delay_s, risk, jammed=0, **values):
    def figures(mean):
        return {"mean": mean, "low": None, "high": None}

    measures = {"mean_delay_s": figures(delay_s), "trains_with_trapped_share": figures(risk)}
    return {
        "measures": measures,
        "gridlocked_runs": jammed,
        "unserved": [],
        "risk": None,
        "values": values,
    }


def test_the_frontier_holds_only_cells_that_nothing_beats_and_no_jam():
    cells = [cell(30, 0), cell(10, 0.5), cell(20, 0.5), cell(20, 0.1), cell(40, 0), cell(5, 0, 1)]
    cells.append(cell(6, 0) | {"unserved": ["SBT"]})
    assert frontier(cells) == [cells[1], cells[3], cells[0]]


def test_cells_compete_only_under_the_same_demand():
    cells = [cell(0, 0, **{"demand.scale": s, "a.lead": n}) for s in (1, 2) for n in (3, 4)]
    assert by_conditions(cells) == [
        ({"demand.scale": 1}, cells[:2]),
        ({"demand.scale": 2}, cells[2:]),
    ]


def test_values_lie_by_size_only_when_they_share_a_unit():
    assert scale_of("k", ["30 s", "5 s"]).positions == {"5 s": 5, "30 s": 30}
    assert scale_of("k", ["30 s", "1 min"]).positions == {"30 s": 0, "1 min": 1}


def test_plots_are_redrawn_from_the_saved_files_alone_and_names_stay_text(inputs, tmp_path):
    name = r"<script>$\x$"
    with (inputs / "site.toml").open("a") as site:
        site.write(f"[strategies.'{name}']\ncrossings.main.gate_delay = '1 s'\n")
    (inputs / "two.toml").write_text(
        f"scenario = 'site.toml'\nstrategies = ['{name}']\nseeds = 1\nduration_s = 150\n[vary]\n"
        "demand.scale = [0.5, 1]\ncrossings.main.warning_time = ['25 s', '30 s']\n"
    )
    out = tmp_path / "out"
    results = cosim.batch(inputs / "two.toml", jobs=1, out=out)
    drawn = files_in(out / "plots")
    names = ("response-scale", "response-warning-time", "heat-map-scale-warning-time", "frontier")
    assert set(drawn) == {f"{plot}.{kind}" for plot in names for kind in ("png", "svg")}
    assert not any(b"<script" in content for content in drawn.values())
    assert {(row["strategy"], row["seed"], row["rule"]) for row in results.table("violations")} == {
        (name, 1, "early-gates")
    }
    least_s = min(row["clearance_margin_s"] for row in results.table("trains"))
    assert least_s in [row["clearance_margin_s"] for row in results.table("example_trains")]
    assumed = {row["key"]: row["value"] for row in results.table("assumptions")}
    assert assumed["demand.scale"] == "varied: 0.5, 1"
    for folder in (inputs, out / "store", out / "plots"):
        shutil.rmtree(folder)
    cosim.redraw(out)
    assert files_in(out / "plots") == drawn


@pytest.mark.parametrize(
    ("elapsed_s", "share", "said"),
    [(1, 0.5, ""), (9, 0, ""), (10, 0.25, "about 30 s left"), (3600, 0.25, "about 3.0 h left")],
)
def test_time_left(elapsed_s, share, said):
    assert time_left(elapsed_s, share) == said


def test_help_loads_neither_sumo_nor_matplotlib():
    command = [sys.executable, "-X", "importtime", "-m", "cosim", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "cosim.cli.studying" in loaded
    assert not loaded & {"libsumo", "traci", "sumolib", "sumo", "matplotlib", "numpy", "pandas"}
