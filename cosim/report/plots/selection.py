"""Which plots each kind of results gets."""

from collections.abc import Iterator
from itertools import combinations, islice

from matplotlib.figure import Figure

from cosim.judging.ranking import ranked, with_sampled_trains
from cosim.report.details import details_of
from cosim.report.plots.corridor import chains_of, corridor_plot
from cosim.report.plots.design import design_plot
from cosim.report.plots.frontier import frontier_plot
from cosim.report.plots.heat_map import heat_map_plot
from cosim.report.plots.levels import levels_plot
from cosim.report.plots.margin import margin_plot
from cosim.report.plots.margin_tail import margin_tail_plot
from cosim.report.plots.queue import queue_plot
from cosim.report.plots.response import response_plot
from cosim.report.plots.study_figures import file_names
from cosim.report.plots.sweep import sweep_plot
from cosim.report.plots.time_space import time_space_plot
from cosim.report.plots.timing_chart import timing_chart
from cosim.report.plots.track_diagram import track_diagram
from cosim.report.plots.tradeoff import tradeoff_plot
from cosim.report.saved import Saved
from cosim.results.runs.run import RunSummary
from cosim.results.runs.run_tables import EVENTS
from cosim.results.runs.trains import TRAINS
from cosim.results.studies.batch import BatchSummary
from cosim.results.studies.design import DesignSummary
from cosim.results.summaries import ComparingSummary, DrawnSummary
from cosim.results.tracing.trace import TraceSummary

Figures = Iterator[tuple[str, Figure]]
"""Each with the name of its file."""

_MOST_HEAT_MAPS = 6


def figures(saved: Saved[DrawnSummary]) -> Figures:
    summary = saved.summary
    if summary["kind"] == "trace":
        yield from _of_trace(saved.of_kind(summary))
    elif summary["kind"] == "sweep":
        yield "margin-by-cycle-second", sweep_plot(saved.of_kind(summary))
    elif summary["kind"] == "batch" or summary["kind"] == "design":
        yield from _of_cells(summary)
    else:
        yield from _of_runs(saved.of_kind(summary))


def _of_runs(saved: Saved[RunSummary | ComparingSummary]) -> Figures:
    summary = saved.summary
    if summary["kind"] != "run" and ranked(summary["strategies"]):
        yield "levels", levels_plot(summary)
        yield "trapping-vs-delay", tradeoff_plot(summary)
        if with_sampled_trains(summary["strategies"]):
            yield "margin-tail", margin_tail_plot(saved.of_kind(summary))
    if not saved.frame(TRAINS).empty:
        yield "clearance-margin", margin_plot(saved)
    if details := details_of(saved):
        yield "queue", queue_plot(saved, details)
        if "example" in saved.summary:
            yield "time-space", time_space_plot(saved, details)
            if any(chains_of(summary, detail) for detail in details):
                yield "corridor", corridor_plot(saved, details)


def _of_cells(summary: BatchSummary | DesignSummary) -> Figures:
    if summary["kind"] == "design":
        yield "design", design_plot(summary)
    else:
        names = file_names([key for key, values in summary["vary"].items() if len(values) > 1])
        for key, name in names.items():
            yield f"response-{name}", response_plot(summary, key)
        for across, up in islice(combinations(names, 2), _MOST_HEAT_MAPS):
            yield f"heat-map-{names[across]}-{names[up]}", heat_map_plot(summary, across, up)
    if ranked(summary["cells"]):
        yield "frontier", frontier_plot(summary)


def _of_trace(saved: Saved[TraceSummary]) -> Figures:
    summary, events = saved.summary, saved.frame(EVENTS)
    start_s, end_s = summary["chart_s"]
    asked_s = sorted({answer["time_s"] for answer in summary["why"]})
    subtitle = f"{summary['title']}: {summary['strategy']}."
    if (events["kind"] == "signal").any():
        subtitle += " No vehicles are simulated, so actuated signals see no calls."
    yield (
        "timing",
        timing_chart(events, (start_s, end_s), "Timing chart", subtitle, marks_s=asked_s),
    )
    yield "track", track_diagram(summary["layout"], summary["title"], summary["units"])
