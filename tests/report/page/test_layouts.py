"""The replay and the plots of sites with several directions and crossings."""

import pytest

import cosim
import layouts
from cosim.report.details import details_of
from cosim.report.plots.margin import margin_plot
from cosim.report.plots.queue import queue_plot
from cosim.report.plots.time_space import time_space_plot
from cosim.report.saved import read_saved


@pytest.fixture(scope="module")
def two_signals(tmp_path_factory):
    """Right turns keep the link full both ways, and the warning is too short to empty it."""
    folder, signal = tmp_path_factory.mktemp("two-signals"), layouts.two_phase(green_s=8)
    turning = {"west": layouts.flows(NBR=900), "east": layouts.flows(SBR=900)}
    storage = {"storage": "70 ft"}
    jammed = {
        "simulation": {"warmup": "2 min", "duration": "5 min"},
        "street": {"links": {"mill": {"length": "157 ft"}}, "crossings": {"mill": storage}},
        "demand": {"volumes": turning},
        "drivers": {"stop_on_tracks_share": 1},
        "crossings": {"mill": {"warning_time": "4 s"}},
        "trains": {"services": {"local": {"headway": "100 s"}}},
        "controllers": {"west": signal, "east": signal},
    }
    path = layouts.saved(folder, layouts.two_signals(), jammed)
    return cosim.run(path, out=folder / "out", plots=True)


def test_the_replay_marks_both_directions_and_times_both_signals(two_signals, open_report):
    train, page = two_signals.summary["example"]["train"], open_report(two_signals.folder)
    rows = [row for row in two_signals.table("trains") if row["train"] == train]
    assert [row["approach"] for row in rows if row["trapped"]] == ["EB", "WB"]
    marked = page.locator(".panel .trapped").evaluate_all("all => all.map(v => v.dataset.id)")
    trapped = " ".join(f"{row['trapped_vehicles']} {row['late_vehicles']}" for row in rows)
    assert sorted(marked) == sorted(trapped.split())
    assert page.locator(".panel .head").count() == 8
    labels = page.locator(".timing text").all_text_contents()
    assert {"west signal eb", "east signal eb"} <= set(labels)


def test_the_plots_name_each_direction_and_count_each_train_once(two_signals):
    saved = read_saved(two_signals.folder)
    for plot in (queue_plot, time_space_plot):
        titles = [axes.get_title() for axes in plot(saved, details_of(saved)).axes]
        assert [title.split("\n")[0] for title in titles] == ["as-built: EB", "as-built: WB"]
    (label,) = margin_plot(saved).axes[0].get_yticklabels()
    summary = two_signals.summary
    assert f"{summary['trains_with_trapped']} of {summary['trains']} trains" in label.get_text()


def test_the_gates_and_flashers_of_both_legs_move(tmp_path, open_report):
    short = {"simulation": {"warmup": "1 min", "duration": "4 min"}}
    path = layouts.saved(tmp_path, layouts.two_legs(), short)
    page = open_report(cosim.run(path, out=tmp_path / "out", plots=True).folder)

    def seen():
        arms_m = page.locator(".panel .arm").evaluate_all("all => all.map(a => a.getTotalLength())")
        return arms_m, page.locator(".panel .lit").count()

    assert seen() == (pytest.approx([3.66] * 4, abs=0.05), 4)
    page.click("#restart")
    assert seen() == (pytest.approx([0.15] * 4, abs=0.05), 0)
