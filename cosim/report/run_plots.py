"""Which plots a run or a comparison gets."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from cosim.report.margin_plot import margin_plot
from cosim.report.queue_plot import queue_plot
from cosim.report.saved import Saved
from cosim.report.time_space_plot import time_space_plot
from cosim.report.tradeoff_plot import tradeoff_plot


def figures(saved: Saved) -> Iterator[tuple[str, Figure]]:
    if not saved.table("trains").empty:
        if saved.summary["kind"] == "compare":
            yield "trapping-vs-delay", tradeoff_plot(saved)
        yield "clearance-margin", margin_plot(saved)
    if details := saved.details():
        yield "queue", queue_plot(saved, details)
        if "example" in saved.summary:
            yield "time-space", time_space_plot(saved, details)
